//! The flags that several commands share. Those of the library's options come from its tables.

use super::defined::Defined;
use super::stats::MeasureFlags;
use crate::output::Format;
use crate::runtime::LEAST_MEMORY;
use crate::{Query, ReadOptions, Resources, units};
use clap::Args;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// The flags of every query.
#[derive(Args)]
pub(super) struct QueryFlags {
    /// A store; files, directories or patterns; or - for standard input
    #[arg(value_name = "TABLE", required = true, help_heading = None)]
    pub table: Vec<PathBuf>,

    #[command(flatten)]
    pub query: Defined<Query>,

    /// [default: from the file's extension, else table on a terminal, else csv]
    #[arg(long, help_heading = "Output")]
    pub format: Option<Format>,
    /// Write to a file, whole or not at all
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Draw the answer: FILE.svg is a picture, and for skyline and combos FILE.html is a page to explore
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Columns that name the points of the plot [default: text that tells the rows apart]
    #[arg(long, value_name = "COLS", requires = "plot", help_heading = "Output")]
    pub label: Vec<String>,
    /// Write CSV text as it is, even where a spreadsheet would run it as a formula
    #[arg(long, help_heading = "Output")]
    pub raw: bool,

    #[command(flatten)]
    pub read: Defined<ReadOptions>,
    #[command(flatten)]
    pub run: RunFlags,
    #[command(flatten)]
    pub measure: MeasureFlags,
}

/// The flag that narrows a skyline or a front of combos once it is found.
#[derive(Args)]
pub(super) struct KeepFlag {
    /// Print only the answer's lines that pass. Unlike --where, it lets no other row in
    #[arg(long, value_name = "CONDITION", help_heading = "Output")]
    pub keep: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub(super) struct RunFlags {
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The memory budget
    #[arg(long, value_name = "SIZE", default_value = "1GiB", value_parser = memory)]
    memory: u64,
    /// Where temporary files go [default: beside a store being written, else the system's]
    #[arg(long, value_name = "DIR", value_parser = directory)]
    temp_dir: Option<PathBuf>,
    /// No progress and no notices
    #[arg(short, long)]
    pub quiet: bool,
}

impl RunFlags {
    pub(super) fn resources(&self) -> Resources {
        Resources {
            threads: self.threads.map(usize::from),
            memory: Some(self.memory),
            temp_dir: self.temp_dir.clone(),
            ..Resources::new()
        }
    }
}

fn memory(text: &str) -> Result<u64, String> {
    let bytes = units::parse_size(text).ok_or("write it like 512MiB or 2GiB")?;
    if bytes < LEAST_MEMORY {
        Err(format!("give at least {}", units::size(LEAST_MEMORY)))
    } else {
        Ok(bytes)
    }
}

fn directory(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such directory")
}
