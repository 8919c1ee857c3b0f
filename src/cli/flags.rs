//! The flags that several commands share, and the library's options that they stand for.

use crate::output::Format;
use crate::runtime::LEAST_MEMORY;
use crate::{Error, Missing, Query, ReadOptions, Resources, Result, units};
use clap::{ArgMatches, Args, ValueEnum};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// The flags of every query.
#[derive(Args)]
pub(super) struct QueryFlags {
    /// A store; CSV, TSV, Parquet or xlsx files; or - for standard input
    #[arg(value_name = "TABLE", required = true, help_heading = None)]
    pub table: Vec<PathBuf>,

    /// Columns where lower is better, separated by commas
    #[arg(long, value_name = "COLS", help_heading = "Criteria")]
    min: Vec<String>,
    /// Columns where higher is better
    #[arg(long, value_name = "COLS", help_heading = "Criteria")]
    max: Vec<String>,
    /// Rank a text column by its values, lowest first: 'cut=Fair,Good,Ideal'
    #[arg(long, value_name = "COL=VALUES", help_heading = "Criteria")]
    order: Vec<String>,
    /// Use only the rows that pass: 'stars >= 3 and city in ("Paris", "Lyon")'
    #[arg(long = "where", value_name = "CONDITION", help_heading = "Criteria")]
    conditions: Vec<String>,
    /// What to do with a row whose criterion is empty or NaN
    #[arg(long, value_name = "POLICY", default_value = "skip", help_heading = "Criteria")]
    missing: MissingFlag,

    /// Columns to print [default: all]
    #[arg(long, value_name = "COLS", help_heading = "Output")]
    select: Vec<String>,
    /// [default: from the file's extension, else table on a terminal, else csv]
    #[arg(long, help_heading = "Output")]
    pub format: Option<Format>,
    /// Write to a file, whole or not at all
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Draw the answer
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Write CSV text as it is, even where a spreadsheet would run it as a formula
    #[arg(long, help_heading = "Output")]
    pub raw: bool,

    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub run: RunFlags,

    /// End standard error with one JSON object of rows, pages and times
    #[arg(long, help_heading = "Measuring")]
    pub stats: bool,
    /// Evict the table's files from the page cache first
    #[arg(long, help_heading = "Measuring")]
    pub cold: bool,
    /// Run a published algorithm; all give the same answer [default: auto]
    #[arg(long, value_name = "NAME", help_heading = "Measuring")]
    algorithm: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MissingFlag {
    Skip,
    Worst,
    Error,
}

impl QueryFlags {
    /// `matches` tells in which order `--min` and `--max` were given.
    pub(super) fn query(&self, matches: &ArgMatches) -> Result<Query> {
        let given = |flag, lists: &[String], maximise| {
            let places = matches.indices_of(flag).into_iter().flatten();
            places.zip(lists.to_vec()).map(move |(place, list)| (place, list, maximise))
        };
        let mut criteria: Vec<_> =
            given("min", &self.min, false).chain(given("max", &self.max, true)).collect();
        criteria.sort();
        let mut query = Query::new().missing(match self.missing {
            MissingFlag::Skip => Missing::Skip,
            MissingFlag::Worst => Missing::Worst,
            MissingFlag::Error => Missing::Error,
        });
        for (_, list, maximise) in criteria {
            query = if maximise { query.max([list]) } else { query.min([list]) };
        }
        for order in &self.order {
            let wrong = || {
                Error::usage(format!("--order {order:?} should look like 'cut=Fair,Good,Ideal'"))
            };
            let (column, levels) = order.split_once('=').ok_or_else(wrong)?;
            query = query.order(column, split_list(levels));
        }
        query = self.conditions.iter().fold(query, Query::filter);
        if !self.select.is_empty() {
            query = query.select(&self.select);
        }
        Ok(self.algorithm.iter().fold(query, Query::algorithm))
    }
}

/// Splits at the commas that are not within double quotes, and drops those quotes.
pub(super) fn split_list(list: &str) -> Vec<String> {
    let mut is_quoted = false;
    let at_separator = |character: char| {
        is_quoted ^= character == '"';
        character == ',' && !is_quoted
    };
    let items = list.split(at_separator).map(str::trim).filter(|item| !item.is_empty());
    items.map(|item| item.replace("\"\"", "\0").replace('"', "").replace('\0', "\"")).collect()
}

/// Overrides for what is otherwise detected.
#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub(super) struct ReadFlags {
    /// The first line is data, and the columns are c1, c2, ...
    #[arg(long)]
    no_header: bool,
    /// The first line is the header, even if it looks like data
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The character between fields, or "tab"
    #[arg(long, value_name = "CHAR", value_parser = character)]
    delimiter: Option<char>,
    /// The decimal mark: . or ,
    #[arg(long, value_name = "CHAR", value_parser = character)]
    decimal: Option<char>,
    /// The order of a date like 03/04/2024: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    date_order: Option<String>,
    /// The text encoding, such as utf-16 or windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook, by name or number
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// A column's type: text, integer, unsigned, float, boolean, date, time or timestamp
    #[arg(long = "type", value_name = "COL=TYPE", value_parser = column_type)]
    types: Vec<(String, String)>,
}

impl ReadFlags {
    pub(super) fn options(&self) -> ReadOptions {
        ReadOptions {
            header: (self.header || self.no_header).then_some(self.header),
            delimiter: self.delimiter,
            decimal: self.decimal,
            encoding: self.encoding.clone(),
            sheet: self.sheet.clone(),
            date_order: self.date_order.clone(),
            types: self.types.clone(),
            ..ReadOptions::new()
        }
    }
}

fn character(text: &str) -> Result<char, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "tab" | "\\t" => Ok('\t'),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "pipe" => Ok('|'),
        "space" => Ok(' '),
        "point" | "dot" => Ok('.'),
        _ => text.parse().or(Err("give one character")),
    }
}

fn column_type(text: &str) -> Result<(String, String), &'static str> {
    let (column, kind) = text.rsplit_once('=').ok_or("write it like zip=text")?;
    Ok((column.to_owned(), kind.trim().to_owned()))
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
