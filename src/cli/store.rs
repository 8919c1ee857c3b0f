//! The commands that make and look after stores.

use super::defined::Defined;
use super::flags::RunFlags;
use super::progress::Bar;
use super::stats::MeasureFlags;
use super::{print, say};
use crate::output::printable;
use crate::{ReadOptions, Resources, Result, Store, StoreInfo, units};
use clap::Args;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(Args)]
pub(super) struct Ingest {
    /// Files, directories or patterns, or - for standard input
    #[arg(value_name = "FILES", required = true)]
    files: Vec<PathBuf>,
    /// The store's directory
    #[arg(short, long, value_name = "STORE")]
    output: PathBuf,
    /// Presort just these columns for minimising, for shorter scans [default: all, both ways]
    #[arg(long, value_name = "COLS")]
    min: Vec<String>,
    /// Presort just these columns for maximising
    #[arg(long, value_name = "COLS")]
    max: Vec<String>,
    /// Replace the store if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    read: Defined<ReadOptions>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    measure: MeasureFlags,
}

#[derive(Args)]
pub(super) struct Append {
    /// The store's directory
    store: PathBuf,
    /// Files with the store's columns, in any order
    #[arg(value_name = "FILES", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    read: Defined<ReadOptions>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    measure: MeasureFlags,
}

#[derive(Args)]
pub(super) struct Compact {
    /// The store's directory
    store: PathBuf,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    measure: MeasureFlags,
}

#[derive(Args)]
pub(super) struct Verify {
    /// The store's directory
    store: PathBuf,
    #[command(flatten)]
    run: RunFlags,
}

/// Runs a write, and reports on it. Ctrl-C lets it clear up first; a second one does not wait.
fn write(
    path: &Path,
    inputs: &[PathBuf],
    flags: &RunFlags,
    measure: &MeasureFlags,
    work: impl FnOnce(&Store) -> Result<StoreInfo>,
) -> Result<()> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal ends the process, which the store survives as well.
        _ = signal_hook::flag::register_conditional_default(signal, interrupted.clone());
        _ = signal_hook::flag::register(signal, interrupted.clone());
    }
    let stopwatch = measure.start(inputs, flags.quiet);
    let resources = Resources { cold: measure.cold, ..flags.resources() };
    let (bar, resources) = Bar::attach(resources.cancel_on(interrupted), flags.quiet);
    let info =
        work(&Store::at(path).with_resources(&resources)).map_err(|error| match error.kind() {
            crate::ErrorKind::Cancelled => error.and("nothing was changed"),
            _ => error,
        })?;
    bar.stop();
    if !flags.quiet {
        info.notices.iter().for_each(|notice| say(&format!("note: {notice}")));
        say(&summary(path, &info));
    }
    stopwatch.end_write(&info);
    Ok(())
}

pub(super) fn summary(path: &Path, info: &StoreInfo) -> String {
    let deltas = match info.deltas {
        0 => String::new(),
        deltas => {
            format!(" ({} in {})", units::grouped(info.delta_rows), units::counted(deltas, "delta"))
        }
    };
    let rows = units::counted(info.rows, "row");
    let columns = units::counted(info.columns.len(), "column");
    format!("{}: {rows}{deltas}, {columns}, {}", path.display(), units::size(info.bytes))
}

impl Ingest {
    pub(super) fn run(&self) -> Result<()> {
        let options = crate::Ingest::new().min(&self.min).max(&self.max).force(self.force);
        write(&self.output, &self.files, &self.run, &self.measure, |store| {
            store.ingest_files(&self.files, &self.read.0, &options)
        })
    }
}

impl Append {
    pub(super) fn run(&self) -> Result<()> {
        write(&self.store, &self.files, &self.run, &self.measure, |store| {
            store.append_files(&self.files, &self.read.0)
        })
    }
}

impl Compact {
    pub(super) fn run(&self) -> Result<()> {
        let inputs = std::slice::from_ref(&self.store);
        write(&self.store, inputs, &self.run, &self.measure, Store::compact)
    }
}

impl Verify {
    pub(super) fn run(&self) -> Result<()> {
        let (bar, resources) = Bar::attach(self.run.resources(), self.run.quiet);
        let info = Store::at(&self.store).with_resources(&resources).verify()?;
        bar.stop();
        print(format!("ok: {}\n", printable(&summary(&self.store, &info))).as_bytes())
    }
}
