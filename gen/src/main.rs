//! The `skysift-gen` command.

use clap::{Parser, ValueEnum};
use skysift_gen::{Distribution, Table};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  skysift-gen -o big.parquet --rows 1e8 --columns 10
  skysift-gen -o hard.csv --rows 1e6 --columns 6 --distribution anti-correlated
  skysift-gen --rows 20 --columns 3 --levels 5 --duplicates 0.2";

/// Writes a seeded random table with columns a1, a2, ... of numbers in [0, 1)
#[derive(Parser)]
#[command(version, before_help = EXAMPLES)]
struct Arguments {
    /// A .csv or .parquet file [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace FILE if it exists
    #[arg(long)]
    force: bool,
    /// The number of rows, such as 5000 or 1e8
    #[arg(long, value_name = "N", value_parser = count)]
    rows: u64,
    /// The number of columns
    #[arg(long, value_name = "N", default_value_t = 10)]
    columns: usize,
    /// How the values of a row relate
    #[arg(long, value_enum, default_value = "independent")]
    distribution: Shape,
    /// Make a1 and a2 Gaussian with this correlation coefficient, and the rest independent
    #[arg(long, value_name = "C", conflicts_with = "distribution", allow_negative_numbers = true)]
    correlation: Option<f64>,
    /// The share of rows that repeat an earlier row
    #[arg(long, value_name = "RATIO", default_value_t = 0.0)]
    duplicates: f64,
    /// Write integers from 0 to N - 1, for many ties
    #[arg(long, value_name = "N")]
    levels: Option<u32>,
    /// The same seed and options give the same bytes
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    Independent,
    Correlated,
    AntiCorrelated,
}

impl Arguments {
    fn table(&self) -> Table {
        let distribution = match (self.correlation, self.distribution) {
            (Some(coefficient), _) => Distribution::Gaussian(coefficient),
            (None, Shape::Independent) => Distribution::Independent,
            (None, Shape::Correlated) => Distribution::Correlated,
            (None, Shape::AntiCorrelated) => Distribution::AntiCorrelated,
        };
        let Self { rows, columns, duplicates, levels, seed, .. } = *self;
        Table { rows, columns, distribution, duplicates, levels, seed }
    }
}

fn count(text: &str) -> Result<u64, &'static str> {
    let is_whole = |number: &f64| (0.0..=1e15).contains(number) && number.fract() == 0.0;
    let number = text.replace('_', "").parse().ok().filter(is_whole);
    number.map(|number| number as u64).ok_or("expected a whole number, such as 5000 or 1e8")
}

/// The file gets its name only when it is whole, so an interrupted run leaves no short table.
fn write_file(table: &Table, path: &Path, force: bool) -> io::Result<()> {
    let write = match path.extension().and_then(|extension| extension.to_str()) {
        Some("csv") => Table::write_csv,
        Some("parquet") => Table::write_parquet,
        _ => return Err(io::Error::other("its name must end in .csv or .parquet")),
    };
    if !force && path.exists() {
        return Err(io::Error::other("it exists; pass --force to replace it"));
    }
    let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
    let written = write(table, File::create_new(&partial)?);
    written.and_then(|()| fs::rename(&partial, path)).inspect_err(|_| {
        fs::remove_file(&partial).ok();
    })
}

fn run(arguments: &Arguments) -> io::Result<()> {
    let table = arguments.table();
    table.check()?;
    let Some(path) = &arguments.output else { return table.write_csv(io::stdout().lock()) };
    write_file(&table, path, arguments.force)
        .map_err(|error| io::Error::other(format!("cannot write {}: {error}", path.display())))
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("error: {error}");
            ExitCode::from(if error.kind() == io::ErrorKind::InvalidInput { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}
