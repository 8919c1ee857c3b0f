//! Finding the schema, the dictionaries and the record batches in an Arrow IPC file or stream.

use super::special::{WideColumn, declare_wide_integers_as_bytes};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_buffer::Buffer;
use arrow_ipc::convert::try_fb_to_schema;
use arrow_ipc::reader::{read_dictionary, read_footer_length, read_record_batch};
use arrow_ipc::{Message, root_as_footer, root_as_message};
use arrow_schema::{ArrowError, SchemaRef};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

pub(super) const FILE_MARK: &[u8] = b"ARROW1";

/// Stands before the length of each message's metadata.
const CONTINUATION: [u8; 4] = [0xff; 4];

type Decoded<T> = Result<T, ArrowError>;
type Dictionaries = HashMap<i64, ArrayRef>;

/// Where one message lies.
#[derive(Clone)]
struct Frame {
    metadata: Range<usize>,
    body: Range<usize>,
}

/// A record batch that has not been decoded.
pub(super) struct Block {
    frame: Frame,
    /// The dictionaries as they are at this point of a stream.
    dictionaries: Arc<Dictionaries>,
    pub rows_before: u64,
    pub rows: usize,
    /// What its columns take once they are decompressed, or zero if they can be read in place.
    pub unpacked_bytes: usize,
}

pub(super) struct Contents {
    bytes: Buffer,
    pub schema: SchemaRef,
    pub wide_columns: Vec<WideColumn>,
    pub blocks: Vec<Block>,
    pub rows: u64,
}

fn invalid(cause: impl ToString) -> ArrowError {
    ArrowError::IpcError(cause.to_string())
}

impl Contents {
    /// Dictionaries are decoded now, and together may take `memory` bytes.
    pub(super) fn read(bytes: Buffer, memory: usize) -> Decoded<Self> {
        let (mut metadata, frames) = if bytes.starts_with(FILE_MARK) {
            file_frames(&bytes)?
        } else {
            stream_frames(&bytes)?
        };
        let find: fn(&[u8]) -> Option<arrow_ipc::Schema<'_>> = match bytes.starts_with(FILE_MARK) {
            true => |footer| root_as_footer(footer).ok()?.schema(),
            false => |message| root_as_message(message).ok()?.header_as_schema(),
        };
        let wide_columns = declare_wide_integers_as_bytes(&mut metadata, find);
        let schema = find(&metadata).ok_or_else(|| invalid("it has no schema"))?;
        if !schema.endianness().equals_to_target_endianness() {
            return Err(invalid("it was written in the other byte order"));
        }
        let schema = Arc::new(try_fb_to_schema(schema)?);
        let mut contents = Self { bytes, schema, wide_columns, blocks: Vec::new(), rows: 0 };
        let mut dictionaries = Arc::new(Dictionaries::new());
        let mut dictionary_bytes = 0usize;
        for frame in frames {
            let message = message(&contents.bytes, &frame)?;
            let body = contents.body(&frame);
            if let Some(dictionary) = message.header_as_dictionary_batch() {
                let values =
                    dictionary.data().ok_or_else(|| invalid("a dictionary has no values"))?;
                dictionary_bytes = dictionary_bytes.saturating_add(unpacked_bytes(&values, &body));
                if dictionary_bytes > memory {
                    return Err(ArrowError::MemoryError(
                        "its dictionaries pass the memory budget".into(),
                    ));
                }
                let all = Arc::make_mut(&mut dictionaries);
                read_dictionary(&body, dictionary, &contents.schema, all, &message.version())?;
                continue;
            }
            let batch = message
                .header_as_record_batch()
                .ok_or_else(|| invalid("a second schema follows the first"))?;
            // Even a column of nulls alone takes a bit for each row in most writers.
            let rows = u32::try_from(batch.length())
                .map_err(|_| invalid("a row count is impossible"))? as usize;
            let unpacked_bytes = unpacked_bytes(&batch, &body);
            let dictionaries = dictionaries.clone();
            contents.blocks.push(Block {
                frame,
                dictionaries,
                rows_before: contents.rows,
                rows,
                unpacked_bytes,
            });
            contents.rows += rows as u64;
        }
        contents.blocks.retain(|block| block.rows > 0);
        Ok(contents)
    }

    fn body(&self, frame: &Frame) -> Buffer {
        self.bytes.slice_with_length(frame.body.start, frame.body.len())
    }

    /// The bytes of the file that a block takes.
    pub(super) fn stored_bytes(&self, block: &Block) -> usize {
        block.frame.body.len()
    }

    /// Some ascending columns of a block.
    pub(super) fn decode(&self, block: &Block, roots: &[usize]) -> Decoded<RecordBatch> {
        let message = message(&self.bytes, &block.frame)?;
        let batch = message.header_as_record_batch().ok_or_else(|| invalid("it has changed"))?;
        let body = self.body(&block.frame);
        read_record_batch(
            &body,
            batch,
            self.schema.clone(),
            &block.dictionaries,
            Some(roots),
            &message.version(),
        )
    }
}

fn message<'a>(bytes: &'a [u8], frame: &Frame) -> Decoded<Message<'a>> {
    root_as_message(&bytes[frame.metadata.clone()]).map_err(|_| invalid("a message is malformed"))
}

/// The message at `start`, unless that is the end of a stream.
fn frame_at(bytes: &[u8], start: usize) -> Decoded<Option<Frame>> {
    let cut_short = || invalid("a message lies past the end of the file");
    let word = |at: usize| {
        bytes.get(at..).and_then(<[u8]>::first_chunk::<4>).copied().ok_or_else(cut_short)
    };
    let length_at = if word(start)? == CONTINUATION { start + 4 } else { start };
    let length = u32::from_le_bytes(word(length_at)?) as usize;
    if length == 0 {
        return Ok(None);
    }
    let metadata = length_at + 4..length_at + 4 + length;
    let mut frame = Frame { body: metadata.end..metadata.end, metadata };
    if frame.body.end > bytes.len() {
        return Err(cut_short());
    }
    let body = usize::try_from(message(bytes, &frame)?.bodyLength()).ok();
    frame.body.end +=
        body.filter(|&body| body <= bytes.len() - frame.body.start).ok_or_else(cut_short)?;
    Ok(Some(frame))
}

/// A stream's first message, which holds its schema, and the places of the others.
fn stream_frames(bytes: &[u8]) -> Decoded<(Vec<u8>, Vec<Frame>)> {
    let mut frames = Vec::new();
    let mut at = 0;
    // A writer may close the stream without marking its end.
    while at < bytes.len() {
        let Some(frame) = frame_at(bytes, at)? else {
            if bytes[at..].iter().skip(8).any(|&byte| byte != 0) {
                return Err(invalid("more follows the end of the stream"));
            }
            break;
        };
        at = frame.body.end;
        frames.push(frame);
    }
    let (first, others) = frames.split_first().ok_or_else(|| invalid("it has no schema"))?;
    Ok((bytes[first.metadata.clone()].to_vec(), others.to_vec()))
}

/// A file's footer, which holds its schema, and the places of its dictionaries and then its batches.
fn file_frames(bytes: &[u8]) -> Decoded<(Vec<u8>, Vec<Frame>)> {
    let missing = || invalid("it has no footer");
    let (rest, tail) = bytes.split_last_chunk().ok_or_else(missing)?;
    let length = read_footer_length(*tail).map_err(|_| missing())?;
    let footer_bytes = &rest[rest.len().checked_sub(length).ok_or_else(missing)?..];
    let footer = root_as_footer(footer_bytes).map_err(|_| missing())?;
    let blocks = [footer.dictionaries(), footer.recordBatches()].into_iter().flatten().flatten();
    let frame = |block: &arrow_ipc::Block| {
        let start = usize::try_from(block.offset()).map_err(invalid)?;
        frame_at(bytes, start)?.ok_or_else(|| invalid("a message is empty"))
    };
    Ok((footer_bytes.to_vec(), blocks.map(frame).collect::<Decoded<_>>()?))
}

/// What the compressed buffers of a batch say that they hold. Each starts with that length.
fn unpacked_bytes(batch: &arrow_ipc::RecordBatch<'_>, body: &[u8]) -> usize {
    let declared = |buffer: &arrow_ipc::Buffer| {
        let length = body.get(usize::try_from(buffer.offset()).ok()?..)?.first_chunk()?;
        usize::try_from(i64::from_le_bytes(*length)).ok().filter(|_| buffer.length() >= 8)
    };
    let buffers = batch.buffers().filter(|_| batch.compression().is_some()).into_iter().flatten();
    buffers.filter_map(declared).fold(0, usize::saturating_add)
}
