//! Writing an answer from Rust: to a file, or to any writer.

use super::{Destination, Format, Sheet};
use crate::{AnswerTable, Error, Result};
use std::io::Write;
use std::path::Path;
use std::sync::mpsc::sync_channel;

/// Searches recurse, so the thread that lists an answer gets as much stack as a main thread.
const STACK_BYTES: usize = 8 << 20;

/// A format that an [`AnswerTable`] can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    /// Comma-separated values. Text that a spreadsheet would run gets an apostrophe before it.
    Csv,
    /// Comma-separated values, with all text as it is.
    RawCsv,
    /// One JSON object for each line.
    JsonLines,
    /// A Parquet file. It needs the `parquet` feature.
    Parquet,
    /// Aligned columns, to read.
    Text,
}

impl AnswerTable<'_> {
    /// Writes the answer as the command line would, in bounded memory.
    ///
    /// # Errors
    ///
    /// If `writer` fails, if the table can no longer be read, or if a value does not fit the format.
    pub fn write(&self, format: OutputFormat, mut writer: impl Write) -> Result<()> {
        let is_raw = format == OutputFormat::RawCsv;
        let format = match format {
            OutputFormat::Csv | OutputFormat::RawCsv => Format::Csv,
            OutputFormat::JsonLines => Format::Jsonl,
            OutputFormat::Parquet => Format::Parquet,
            OutputFormat::Text => Format::Table,
        };
        // Batches arrive on any thread, but a writer may be tied to this one, as a locked stdout is.
        let (sender, pieces) = sync_channel(2);
        let encode = move || self.write_to(Destination::channel(sender), format, is_raw);
        std::thread::scope(|scope| {
            let encoder = std::thread::Builder::new().stack_size(STACK_BYTES);
            let encoder = encoder
                .spawn_scoped(scope, encode)
                .map_err(|error| Error::limit(format!("cannot start a thread: {error}")))?;
            let written = pieces.into_iter().try_for_each(|piece| writer.write_all(&piece));
            let encoded = encoder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            written
                .and_then(|()| writer.flush())
                .map_err(|error| Error::io("write to", Path::new("the output"), &error))?;
            encoded
        })
    }

    /// Writes the answer to a file, whole or not at all. The extension gives the format: `.csv`,
    /// `.tsv`, `.jsonl`, `.parquet` or `.txt`.
    ///
    /// # Errors
    ///
    /// If the extension is none of those, and otherwise as [`Self::write`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = Format::of_path(path).filter(|&format| format != Format::Ids);
        let format = format.ok_or_else(|| {
            Error::usage(format!(
                "{} names no format that skysift writes; use .csv, .tsv, .jsonl, .parquet or .txt",
                path.display()
            ))
        })?;
        self.write_to(Destination::file(path)?, format, false)
    }

    fn write_to(&self, mut out: Destination, format: Format, is_raw: bool) -> Result<()> {
        Sheet::new(&mut out, format, self.fields(), is_raw)?.print(self)?;
        out.commit()
    }
}
