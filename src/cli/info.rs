//! `skysift info`: what a store holds, or how some files are understood.

use super::defined::Defined;
use super::flags::RunFlags;
use super::progress::Bar;
use super::session::{integer_field, json, json_strings, text_field};
use super::store::summary;
use super::{print, say};
use crate::input::{Census, Detected};
use crate::output::{Destination, Format, Sheet, printable};
use crate::{ColumnInfo, ReadOptions, Result, Store, StoreInfo, Table, Value, store, units};
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Args)]
pub(super) struct Arguments {
    /// A store, or files, directories and patterns, or - for standard input
    #[arg(value_name = "TABLE", required = true)]
    table: Vec<PathBuf>,
    /// jsonl gives one object; table and csv give a line for each column
    #[arg(long, default_value = "table", value_parser = ["table", "csv", "jsonl"])]
    format: String,
    #[command(flatten)]
    read: Defined<ReadOptions>,
    #[command(flatten)]
    run: RunFlags,
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        match &self.table[..] {
            [path] if store::is_store(path) => self.describe_store(path),
            _ => self.describe_files(),
        }
    }

    fn describe_store(&self, path: &Path) -> Result<()> {
        let info = Store::at(path).with_resources(&self.run.resources()).info()?;
        if self.format == "jsonl" {
            return print(store_json(&info).as_bytes());
        }
        let heading = format!("{}, format version {}", summary(path, &info), info.format_version);
        let presorted = |column: &ColumnInfo| presorted(column).join(" ");
        self.print_columns(&[heading], &info.columns, "presorted", &presorted)
    }

    fn describe_files(&self) -> Result<()> {
        let (bar, resources) = Bar::attach(self.run.resources(), self.run.quiet);
        let (census, notices) =
            Table::open_with(&self.table, &self.read.0, &resources)?.census()?;
        bar.stop();
        for notice in notices.iter().filter(|_| !self.run.quiet) {
            say(&format!("note: {notice}"));
        }
        let Census { rows, detected, columns } = census;
        let columns: Vec<_> = columns.into_iter().map(ColumnInfo::of_file).collect();
        if self.format == "jsonl" {
            return print(files_json(rows, &detected, &columns).as_bytes());
        }
        let names =
            Vec::from_iter(self.table.iter().take(3).map(|path| path.display().to_string()));
        let more = if self.table.len() > names.len() { ", ..." } else { "" };
        let rows = units::counted(rows, "row");
        let width = units::counted(columns.len(), "column");
        let mut heading = vec![format!("{}{more}: {rows}, {width}", names.join(", "))];
        heading.extend(detected.iter().map(|Detected { what, value }| format!("{what}: {value}")));
        self.print_columns(&heading, &columns, "note", &note)
    }

    /// Prints a line for each column. `extra` fills the one field in which stores and files differ.
    fn print_columns(
        &self,
        heading: &[String],
        columns: &[ColumnInfo],
        extra_name: &str,
        extra: &dyn Fn(&ColumnInfo) -> String,
    ) -> Result<()> {
        let mut out = Destination::stdout();
        let format = if self.format == "csv" { Format::Csv } else { Format::Table };
        if format == Format::Table {
            for line in heading.iter().map(String::as_str).chain([""]) {
                out.write(format!("{}\n", printable(line)).as_bytes())?;
            }
        }
        // A note is long, so it goes last.
        let place = if extra_name == "note" { 5 } else { 2 };
        let mut fields = vec![
            text_field("column"),
            text_field("type"),
            integer_field("missing"),
            text_field("least"),
            text_field("greatest"),
        ];
        fields.insert(place, text_field(extra_name));
        let mut sheet = Sheet::new(&mut out, format, &fields, false)?;
        for column in columns {
            let kind = column.field.kind.to_string();
            let least = column.least.to_string();
            let greatest = column.greatest.to_string();
            let extra = extra(column);
            let mut values = vec![
                Value::Text(column.field.name()),
                Value::Text(&kind),
                Value::Integer(column.missing.into()),
                Value::Text(&least),
                Value::Text(&greatest),
            ];
            values.insert(place, Value::Text(&extra));
            sheet.row(&values)?;
        }
        sheet.finish()?;
        out.commit()
    }
}

fn presorted(column: &ColumnInfo) -> Vec<&'static str> {
    [column.presorted_min.then_some("min"), column.presorted_max.then_some("max")]
        .into_iter()
        .flatten()
        .collect()
}

/// What a column's type does not tell: the order of its categories.
fn note(column: &ColumnInfo) -> String {
    column.field.levels.as_ref().map_or_else(String::new, |levels| levels.join(" < "))
}

/// A column as an object. `extra` is one more member, as it is written.
fn column_json(column: &ColumnInfo, extra: &str) -> String {
    format!(
        "{{\"name\":{},\"type\":{},{extra},\"missing\":{},\"least\":{},\"greatest\":{}}}",
        json(Value::Text(column.field.name())),
        json(Value::Text(&column.field.kind.to_string())),
        column.missing,
        json(column.least),
        json(column.greatest),
    )
}

fn store_json(info: &StoreInfo) -> String {
    let column = |column: &ColumnInfo| {
        column_json(
            column,
            &format!("\"presorted\":{}", json_strings(presorted(column).into_iter())),
        )
    };
    let StoreInfo { format_version, rows, deltas, delta_rows, bytes, .. } = info;
    let columns = info.columns.iter().map(column).collect::<Vec<_>>().join(",");
    format!(
        "{{\"format_version\":{format_version},\"rows\":{rows},\"deltas\":{deltas},\"delta_rows\":{delta_rows},\"bytes\":{bytes},\"columns\":[{columns}]}}\n"
    )
}

fn files_json(rows: u64, detected: &[Detected], columns: &[ColumnInfo]) -> String {
    let fact = |fact: &Detected| {
        format!("\"{}\":{}", fact.what.replace(' ', "_"), json(Value::Text(&fact.value)))
    };
    let column = |column: &ColumnInfo| {
        let why = column.field.why_text.as_ref().map(ToString::to_string);
        let why = json(why.as_deref().map_or(Value::Missing, Value::Text));
        column_json(column, &format!("\"why_text\":{why}"))
    };
    let detected = detected.iter().map(fact).collect::<Vec<_>>().join(",");
    let columns = columns.iter().map(column).collect::<Vec<_>>().join(",");
    format!("{{\"rows\":{rows},\"detected\":{{{detected}}},\"columns\":[{columns}]}}\n")
}
