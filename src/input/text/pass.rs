//! One parallel pass over the records of a file.
//!
//! Workers take turns to read a chunk and cut it after its last whole record. Each then indexes
//! its chunk, learns from the holder of the chunk before which row and line it starts at, and
//! tells the holder of the next. So a worker only ever waits for one that is already indexing.

use super::doubts::Doubts;
use super::file::{Place, TextFile};
use super::records::Records;
use super::split::{Index, MAX_RECORD};
use crate::input::packing::Packing;
use crate::input::settings::Share;
use crate::input::stream::Stream;
use crate::runtime::{Context, into_inner, lock};
use crate::{Error, Result};
use std::ops::{ControlFlow, Range};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

/// The most that a worker needs for its chunk, its index and a batch.
const WORKER_MEMORY: usize = 12 << 20;

/// Takes the number of a chunk's first row and its records. It may end the pass early, though the
/// chunks before are still all seen.
pub(super) type Work<'a> = dyn Fn(u64, &Records<'_>) -> Result<ControlFlow<()>> + Sync + 'a;

/// The places between which the chunks of a file lie.
pub(super) type Chunks = Vec<Range<Place>>;

/// The part of a pass that workers take turns at.
struct Feed<'a> {
    stream: Stream<'a>,
    /// The offset of the next chunk.
    offset: u64,
    /// The start of a record that the last chunk left over.
    carry: Vec<u8>,
    /// The chunks to read, if not all.
    plan: Option<std::slice::Iter<'a, Range<Place>>>,
    /// Tells where the last chunk ends. It is `None` when the pass is over.
    baton: Option<Receiver<Place>>,
}

/// A worker's claim on the chunk in its buffer.
struct Turn {
    start: Receiver<Place>,
    end: Sender<Place>,
    is_last: bool,
}

/// What a chunk turned out to hold.
struct Report {
    span: Range<Place>,
    is_last: bool,
    doubts: Doubts,
}

fn baton_at(place: Place) -> Receiver<Place> {
    let (sender, receiver) = channel();
    sender.send(place).ok();
    receiver
}

impl Feed<'_> {
    fn next(&mut self, file: &TextFile, buffer: &mut Vec<u8>) -> Result<Option<Turn>> {
        let Some(mut start) = self.baton.take() else { return Ok(None) };
        let is_last = match self.plan.as_mut().map(Iterator::next) {
            Some(None) => return Ok(None),
            Some(Some(span)) => {
                self.stream.skip(span.start.offset - self.offset)?;
                self.stream.refill(buffer, 0, (span.end.offset - span.start.offset) as usize)?;
                (self.offset, start) = (span.start.offset, baton_at(span.start));
                false
            }
            None => self.cut(file, buffer)?,
        };
        self.offset += buffer.len() as u64;
        let (end, baton) = channel();
        self.baton = Some(baton).filter(|_| !is_last);
        Ok(Some(Turn { start, end, is_last }))
    }

    /// Fills the buffer with whole records, and says whether they are the last.
    fn cut(&mut self, file: &TextFile, buffer: &mut Vec<u8>) -> Result<bool> {
        let mut keep = self.carry.len();
        buffer.resize(buffer.len().max(keep), 0);
        buffer[..keep].copy_from_slice(&self.carry);
        self.carry.clear();
        loop {
            // Growing by a part keeps the time linear, and takes in few rows after a long record.
            let more = (keep / 8).min(MAX_RECORD.saturating_sub(keep)).max(file.chunk);
            if self.stream.refill(buffer, keep, more)? {
                return Ok(true);
            }
            if let Some(len) = file.whole_records(buffer) {
                self.carry.extend(buffer.drain(len..));
                return Ok(false);
            }
            keep = buffer.len();
            if keep > MAX_RECORD + 1 {
                // Indexing will refuse it, and knows the line.
                return Ok(true);
            }
        }
    }
}

struct Pass<'a> {
    file: &'a TextFile,
    context: &'a Context,
    work: &'a Work<'a>,
    feed: Mutex<Feed<'a>>,
    reports: Mutex<Vec<Report>>,
    /// Each with the offset of its chunk.
    errors: Mutex<Vec<(u64, Error)>>,
}

impl Pass<'_> {
    fn run_worker(&self) {
        let mut buffer = Vec::new();
        let mut index = Index::default();
        loop {
            let mut feed = lock(&self.feed);
            let offset = feed.offset;
            let done = feed.stream.position();
            let turn = feed.next(self.file, &mut buffer);
            drop(feed);
            let flow = turn.and_then(|turn| {
                let Some(turn) = turn else { return Ok(ControlFlow::Break(())) };
                let flow = self.process(turn, &buffer, &mut index)?;
                let Share { before, len, total } = self.file.share;
                self.context.progress("reading", before + done.min(len), total)?;
                Ok(flow)
            });
            if !matches!(flow, Ok(ControlFlow::Continue(()))) {
                lock(&self.errors).extend(flow.err().map(|error| (offset, error)));
                lock(&self.feed).baton = None;
                return;
            }
        }
    }

    fn process(&self, turn: Turn, bytes: &[u8], index: &mut Index) -> Result<ControlFlow<()>> {
        let file = self.file;
        let built = file.index(bytes, index);
        // No word comes if an earlier chunk has failed.
        let Ok(start) = turn.start.recv() else { return Ok(ControlFlow::Break(())) };
        let end = Place {
            offset: start.offset + bytes.len() as u64,
            row: start.row + index.records.len() as u64,
            line: start.line + index.lines,
        };
        if built.is_ok() {
            turn.end.send(end).ok();
        }
        let text = file.number(bytes, index, built, start.line)?;
        let records = Records { text, index, dialect: file.dialect };
        let doubts = file.check(&records, start.line, turn.is_last)?;
        let report = Report { span: start..end, is_last: turn.is_last, doubts };
        lock(&self.reports).push(report);
        (self.work)(start.row, &records)
    }
}

impl TextFile {
    /// Hands `work` the chunks in `plan`, or else all. Of several errors the earliest in the file
    /// is given. If the whole file was read, the result is its chunks.
    pub(super) fn pass(
        &self,
        plan: Option<&[Range<Place>]>,
        context: &Context,
        work: &Work<'_>,
    ) -> Result<Option<Chunks>> {
        let mut stream = Stream::new(&self.text, context)?;
        stream.skip(self.start.offset)?;
        let feed = Mutex::new(Feed {
            stream,
            offset: self.start.offset,
            carry: Vec::new(),
            plan: plan.map(<[_]>::iter),
            baton: Some(baton_at(self.start)),
        });
        let (reports, errors) = Default::default();
        let pass = Pass { file: self, context, work, feed, reports, errors };
        let is_small =
            self.text.packing == Packing::Plain && self.text.origin.len() < self.chunk as u64;
        let workers =
            if is_small { 1 } else { (context.memory / WORKER_MEMORY).clamp(1, context.threads) };
        context.map(workers, |_| {
            pass.run_worker();
            Ok(())
        })?;
        if let Some((_, error)) =
            into_inner(pass.errors).into_iter().min_by_key(|&(offset, _)| offset)
        {
            return Err(error);
        }
        let mut reports = into_inner(pass.reports);
        reports.sort_by_key(|report| (report.span.start.offset, report.is_last));
        if !reports.last().is_some_and(|report| report.is_last) {
            return Ok(None);
        }
        self.announce(reports.iter().map(|report| &report.doubts), context);
        Ok(Some(reports.into_iter().map(|report| report.span).collect()))
    }
}
