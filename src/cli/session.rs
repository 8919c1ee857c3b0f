//! What every query command does before and after it has its answer.

use super::flags::QueryFlags;
use super::plot::PlotFile;
use super::progress::Bar;
use super::say;
use super::stats::Stopwatch;
use crate::output::plot::{Command, Figure, Subject};
use crate::output::{Destination, Format, Printed, Sheet};
use crate::query::tabular::Counting;
use crate::{
    AnswerTable, ColumnType, Error, Field, Query, Report, Resources, Result, Rows, Table, Value,
};
use std::fmt::Display;
use std::path::Path;

pub(super) struct Session<'a> {
    pub table: Table,
    pub query: Query,
    pub format: Format,
    pub out: Destination,
    flags: &'a QueryFlags,
    plot: Option<PlotFile>,
    bar: Bar,
    notices_shown: usize,
    stopwatch: Stopwatch,
}

impl<'a> Session<'a> {
    /// Opens the table, once the outputs are known to be writable.
    pub(super) fn open(flags: &'a QueryFlags) -> Result<Self> {
        Self::open_with_page(flags, None)
    }

    /// As [`Self::open`], for a command that can draw a page, which will show `line`.
    pub(super) fn open_with_page(flags: &'a QueryFlags, line: Option<Command>) -> Result<Self> {
        let query = flags.query.0.clone();
        let file =
            |path: &Path| refuse_to_overwrite(path, flags).and_then(|()| Destination::file(path));
        let named = flags.output.as_deref().filter(|&path| path != Path::new("-"));
        let is_foreign = |path: &&Path| {
            path.extension().is_some_and(|end| {
                ["xlsx", "xls", "json", "gz", "zst", "zip"]
                    .iter()
                    .any(|other| end.eq_ignore_ascii_case(other))
            })
        };
        if let Some(path) = named.filter(is_foreign).filter(|_| flags.format.is_none()) {
            return Err(Error::usage(format!(
                "{} names a format that skysift does not write; use .csv, .tsv, .jsonl or .parquet",
                path.display()
            )));
        }
        let out = named.map_or_else(|| Ok(Destination::stdout()), file)?;
        let mut plot = None;
        if let Some(path) = &flags.plot {
            let is_page = PlotFile::is_page(path, line.is_some())?;
            plot = Some(PlotFile { out: file(path)?, page: line.filter(|_| is_page) });
        }
        let usual = if out.is_terminal() { Format::Table } else { Format::Csv };
        let format = flags.format.or_else(|| named.and_then(Format::of_path)).unwrap_or(usual);
        if let Some(path) = named.filter(|_| flags.format.is_none() && !flags.run.quiet)
            && names_unwritten_format(path)
        {
            say(&format!(
                "note: {} gets CSV, as skysift does not write that format; use .csv, .tsv, .jsonl or .parquet",
                path.display()
            ));
        }
        let stopwatch = flags.measure.start(&flags.table, flags.run.quiet);
        let resources = Resources { cold: flags.measure.cold, ..flags.run.resources() };
        let (bar, resources) = Bar::attach(resources, flags.run.quiet);
        let table = Table::open_with(&flags.table, &flags.read.0, &resources)?;
        Ok(Self { table, query, format, out, flags, plot, bar, notices_shown: 0, stopwatch })
    }

    /// The query, sparing it the columns unless they will be printed or name the marks of a plot.
    pub(super) fn query(&self, prints_columns: bool) -> Result<Query> {
        if prints_columns && self.format != Format::Ids || self.plots() {
            return Ok(self.query.clone());
        }
        self.query.selection(&self.table.schema_for(&self.query)?)?;
        Ok(self.query.clone().numbers_only())
    }

    /// Tells the user something, unless they asked for quiet.
    pub(super) fn tell(&self, line: &str) {
        if !self.flags.run.quiet {
            self.bar.clear();
            say(line);
        }
    }

    /// Shows the notices that are new.
    pub(super) fn notify(&mut self, report: &Report) {
        report
            .notices
            .iter()
            .skip(self.notices_shown)
            .for_each(|notice| self.tell(&format!("note: {notice}")));
        self.notices_shown = report.notices.len();
    }

    /// Where the answer goes, with the progress bar out of its way.
    pub(super) fn output(&mut self) -> &mut Destination {
        if self.out.is_terminal() {
            self.bar.stop();
        }
        &mut self.out
    }

    /// A sheet of the given columns. A name that is taken gets a number.
    pub(super) fn sheet(&mut self, fields: impl IntoIterator<Item = Field>) -> Result<Sheet<'_>> {
        let fields = Vec::from_iter(fields);
        let format = self.format;
        let raw = self.flags.raw;
        let schema = self.table.schema_for(&self.query)?;
        let criteria =
            self.query.spec(&schema).map(|spec| spec.criterion_columns()).unwrap_or_default();
        // A narrow terminal first gives up the table's own columns that are no criterion.
        let is_minor = |field: &Field| {
            format == Format::Table
                && schema.position(&field.name).is_some_and(|column| !criteria.contains(&column))
        };
        let minor = fields.iter().map(is_minor).collect();
        Ok(Sheet::new(self.output(), format, &fields, raw)?.with_minor(minor))
    }

    /// Prints an answer in the format that was asked for.
    pub(super) fn print(&mut self, answer: &AnswerTable<'_>) -> Result<Printed> {
        self.sheet(answer.fields().to_vec())?.print(answer)
    }

    pub(super) fn plots(&self) -> bool {
        self.plot.is_some()
    }

    pub(super) fn draw(&mut self, svg: &str) -> Result<()> {
        self.plot.as_mut().map_or(Ok(()), |plot| plot.out.write(svg.as_bytes()))
    }

    pub(super) fn draw_figure(&mut self, figure: Figure) -> Result<()> {
        self.plot.as_mut().map_or(Ok(()), |plot| plot.write(figure))
    }

    /// Leaves a flag out of the command that the page shows.
    pub(super) fn leave_off_page(&mut self, name: &str) {
        if let Some(command) = self.plot.as_mut().and_then(|plot| plot.page.as_mut()) {
            command.options.retain(|option| option.name != name);
        }
    }

    /// What the plot is made for. `is_narrowed` says that it shows only some of an answer.
    pub(super) fn subject(&self, is_narrowed: bool) -> Subject<'_> {
        let is_for_page = self.plot.as_ref().is_some_and(|plot| plot.page.is_some());
        let label = &self.flags.label;
        Subject { table: &self.table, query: &self.query, label, is_for_page, is_narrowed }
    }

    /// The lines of an answer that pass every one of the `conditions`.
    pub(super) fn keep<'t>(
        &self,
        answer: AnswerTable<'t>,
        conditions: &[String],
    ) -> Result<AnswerTable<'t>> {
        conditions.iter().try_fold(answer, |answer, condition| {
            answer.keep_in_order(condition, &self.table.orders(&self.query)?, Counting::FromOne)
        })
    }

    /// Commits the outputs. `results` is the size of the answer.
    pub(super) fn finish(mut self, report: &Report, results: impl Display) -> Result<()> {
        self.bar.stop();
        self.notify(report);
        self.plot.map_or(Ok(()), |plot| plot.out.commit())?;
        self.out.commit()?;
        self.stopwatch.end_query(report, results);
        Ok(())
    }
}

/// An answer must not replace the table that it came from.
fn refuse_to_overwrite(output: &Path, flags: &QueryFlags) -> Result<()> {
    let Some(target) = output.canonicalize().ok().filter(|target| target.is_file()) else {
        return Ok(());
    };
    if flags
        .table
        .iter()
        .flat_map(|input| input.canonicalize())
        .any(|input| target.starts_with(input))
    {
        return Err(Error::usage(format!(
            "{} is part of the table being read; write to another file",
            output.display()
        )));
    }
    Ok(())
}

pub(super) fn integer_field(name: &str) -> Field {
    Field::new(name, ColumnType::Integer)
}

pub(super) fn text_field(name: &str) -> Field {
    Field::new(name, ColumnType::Text)
}

/// What to call a row: the value of its first text column.
pub(super) fn label(rows: &Rows, row: usize) -> Option<String> {
    let column = rows.columns.iter().find(|column| column.kind() == ColumnType::Text)?;
    Some(column.text(row).to_owned()).filter(|text| !text.is_empty())
}

/// Numbers with a separator between them.
pub(super) fn joined(numbers: &[u64], separator: &str) -> String {
    let mut text = String::new();
    for (place, &number) in numbers.iter().enumerate() {
        text.push_str(if place == 0 { "" } else { separator });
        text.push_str(itoa::Buffer::new().format(number));
    }
    text
}

/// A JSON array of strings.
pub(super) fn json_strings<'s>(strings: impl Iterator<Item = &'s str>) -> String {
    format!("[{}]", strings.map(|text| json(Value::Text(text))).collect::<Vec<_>>().join(","))
}

pub(super) fn json(value: Value<'_>) -> String {
    let mut json = String::new();
    crate::output::json_value(&value, &mut json);
    json
}

/// Whether a path's extension promises a format that is not written.
fn names_unwritten_format(path: &Path) -> bool {
    const EXTENSIONS: &[&str] = &[
        "feather", "arrow", "arrows", "ipc", "npy", "npz", "ods", "xlsb", "xlsm", "orc", "avro",
        "md", "html", "xml", "bz2", "xz", "sqlite", "db", "pkl",
    ];
    let Some(extension) = path.extension() else { return false };
    EXTENSIONS.iter().any(|other| extension.eq_ignore_ascii_case(other))
}
