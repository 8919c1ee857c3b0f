//! `--stats` and `--cold`.

use super::say;
use crate::{Report, StoreInfo, files, kernel};
use clap::Args;
use std::fmt::Display;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(Args)]
#[command(next_help_heading = "Measuring")]
pub(super) struct MeasureFlags {
    /// End standard error with one JSON object of rows, pages, work and times
    #[arg(long)]
    pub stats: bool,
    /// Evict the table's files from the page cache first, and keep temporary files out of it
    #[arg(long)]
    pub cold: bool,
}

/// Measures a command from its start.
pub(super) struct Stopwatch {
    is_wanted: bool,
    started: Instant,
    os_bytes_before: Option<u64>,
}

impl MeasureFlags {
    /// Starts on a command that reads `paths`.
    pub(super) fn start(&self, paths: &[PathBuf], quiet: bool) -> Stopwatch {
        if self.cold {
            let left_in_cache = paths.iter().filter(|path| !files::evict(path)).count();
            if left_in_cache > 0 && !quiet {
                say("note: --cold could not evict the table from the page cache");
            }
        }
        let os_bytes_before = self.stats.then(files::os_bytes_read).flatten();
        Stopwatch { is_wanted: self.stats, started: Instant::now(), os_bytes_before }
    }
}

impl Stopwatch {
    /// `results` is the size of the answer.
    pub(super) fn end_query(&self, report: &Report, results: impl Display) {
        self.end(&[
            ("algorithm", format!("{:?}", report.algorithm)),
            ("rows_total", report.rows_total.to_string()),
            ("rows_scanned", report.rows_scanned.to_string()),
            ("candidates", report.candidates.to_string()),
            ("results", results.to_string()),
            ("dominance_tests", or_null(report.dominance_tests)),
            ("sets_examined", or_null(report.sets_examined)),
            ("peak_queue", or_null(report.peak_queue)),
            ("pages_read", report.pages_read.to_string()),
            ("pages_written", report.pages_written.to_string()),
            ("phase1_ms", milliseconds(report.phase1)),
            ("phase2_ms", milliseconds(report.phase2)),
            ("reusable_ms", or_null(report.reusable.map(milliseconds))),
        ]);
    }

    pub(super) fn end_write(&self, info: &StoreInfo) {
        self.end(&[
            ("rows_total", info.rows.to_string()),
            ("store_bytes", info.bytes.to_string()),
            ("pages_read", info.pages_read.to_string()),
            ("pages_written", info.pages_written.to_string()),
        ]);
    }

    /// Prints a command's own entries, and then those that all have. Values are in JSON.
    fn end(&self, own: &[(&str, String)]) {
        if !self.is_wanted {
            return;
        }
        let os_bytes = files::os_bytes_read().zip(self.os_bytes_before);
        let shared = [
            ("os_bytes_read", or_null(os_bytes.map(|(now, before)| now - before))),
            ("simd", format!("{:?}", kernel::instruction_set())),
            ("total_ms", milliseconds(self.started.elapsed())),
        ];
        let entries = own.iter().chain(&shared).map(|(key, value)| format!("{key:?}:{value}"));
        say(&format!("{{{}}}", Vec::from_iter(entries).join(",")));
    }
}

fn milliseconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64() * 1e3)
}

fn or_null(value: Option<impl Display>) -> String {
    value.map_or("null".to_owned(), |value| value.to_string())
}
