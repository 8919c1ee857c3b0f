//! Rows of values, streamed in any of the tabular formats.

#[cfg(feature = "parquet")]
use super::parquet::Parquet;
use super::{Destination, csv::Dialect, json::Objects, table::Table};
use crate::message::{message, option};
use crate::runtime::{Context, pieces};
use crate::{Error, Field, Result, Value};
use std::path::Path;

/// The values that a thread spells in one go, and how many such tasks it gets between writes.
const TASK_VALUES: usize = 8192;
const TASKS_PER_THREAD: usize = 8;

/// How an answer is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Aligned columns, to read
    Table,
    /// Comma-separated values, or tab-separated in a .tsv file
    Csv,
    /// One JSON object per line
    Jsonl,
    /// A Parquet file
    Parquet,
    /// Row numbers only, a line per row, group or combo
    Ids,
}

impl Format {
    /// The format that a file's extension asks for.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        match extension(path)?.as_str() {
            "txt" => Some(Self::Table),
            "csv" | "tsv" => Some(Self::Csv),
            "jsonl" | "ndjson" => Some(Self::Jsonl),
            "parquet" | "pq" => Some(Self::Parquet),
            "ids" => Some(Self::Ids),
            _ => None,
        }
    }
}

fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

/// Writes rows as they come, in bounded memory.
pub(crate) struct Sheet<'a> {
    out: &'a mut Destination,
    encoder: Encoder,
    line: String,
    /// The CSV of the repeated parts of lines, by their keys. Empty until first seen.
    repeated: Vec<String>,
}

enum Encoder {
    Table(Table),
    Csv(Dialect),
    Jsonl(Objects),
    #[cfg(feature = "parquet")]
    Parquet(Box<Parquet>),
}

impl<'a> Sheet<'a> {
    /// With `raw`, CSV keeps text that a spreadsheet would run as a formula.
    pub(crate) fn new(
        out: &'a mut Destination,
        format: Format,
        fields: &[Field],
        raw: bool,
    ) -> Result<Self> {
        let mut line = String::new();
        let encoder = match format {
            Format::Table => Encoder::Table(Table::new(fields, out.width())),
            Format::Csv => {
                let is_tsv = extension(out.path()).is_some_and(|extension| extension == "tsv");
                let delimiter = if is_tsv { b'\t' } else { b',' };
                let dialect = Dialect { delimiter, raw, terminal: out.is_terminal() };
                let names: Vec<_> = fields.iter().map(|field| Value::Text(field.name())).collect();
                dialect.push_line(&names, &mut line);
                out.write(line.as_bytes())?;
                Encoder::Csv(dialect)
            }
            Format::Jsonl => Encoder::Jsonl(Objects::new(fields)),
            Format::Parquet if out.is_terminal() => {
                let file = option("o").set_to("FILE.parquet");
                return Err(Error::usage(message!["Parquet is not for a terminal; add ", file]));
            }
            #[cfg(feature = "parquet")]
            Format::Parquet => Encoder::Parquet(Box::new(Parquet::new(fields)?)),
            #[cfg(not(feature = "parquet"))]
            Format::Parquet => {
                return Err(Error::usage(message![
                    "this build cannot write Parquet; use ",
                    option("format").set_to("csv"),
                    ", or build with the \"parquet\" feature"
                ]));
            }
            Format::Ids => {
                return Err(Error::usage(message![
                    "this answer has no form as row numbers; use ",
                    option("format").one_of(&["table", "csv", "jsonl"])
                ]));
            }
        };
        Ok(Self { out, encoder, line, repeated: Vec::new() })
    }

    /// Marks the columns that a table leaves out first if it must.
    pub(crate) fn with_minor(mut self, minor: Vec<bool>) -> Self {
        if let Encoder::Table(table) = &mut self.encoder {
            table.minor = minor;
        }
        self
    }

    /// Adds a row, with a value per field.
    pub(crate) fn row(&mut self, values: &[Value<'_>]) -> Result<()> {
        self.line.clear();
        match &mut self.encoder {
            Encoder::Table(table) => return table.row(values, self.out),
            Encoder::Csv(dialect) => dialect.push_line(values, &mut self.line),
            Encoder::Jsonl(objects) => objects.push_line(values, &mut self.line),
            #[cfg(feature = "parquet")]
            Encoder::Parquet(parquet) => return parquet.row(values, self.out),
        }
        self.out.write(self.line.as_bytes())
    }

    /// Adds `count` rows. Lines of text are spelt on all threads, a few thousand values at a time.
    pub(crate) fn rows<'v, Row: Iterator<Item = Value<'v>>>(
        &mut self,
        count: usize,
        row: impl Fn(usize) -> Row + Sync,
        context: &Context,
    ) -> Result<()> {
        let push_line: &(dyn Fn(&[Value<'_>], &mut String) + Sync) = match &self.encoder {
            Encoder::Csv(dialect) => &|values, text| dialect.push_line(values, text),
            Encoder::Jsonl(objects) => &|values, text| objects.push_line(values, text),
            _ => {
                let mut values = Vec::new();
                return (0..count).try_for_each(|index| {
                    values.clear();
                    values.extend(row(index));
                    self.row(&values)
                });
            }
        };
        let step =
            (0..count).next().map_or(1, |first| TASK_VALUES.div_ceil(row(first).count().max(1)));
        for wave in pieces(0..count, step * TASKS_PER_THREAD * context.threads) {
            let texts = context.map_each(pieces(wave, step), |part| {
                let (mut text, mut values) = (String::with_capacity(16 * TASK_VALUES), Vec::new());
                for index in part {
                    values.clear();
                    values.extend(row(index));
                    push_line(&values, &mut text);
                }
                Ok(text)
            })?;
            texts.iter().try_for_each(|text| self.out.write(text.as_bytes()))?;
        }
        Ok(())
    }

    /// A row of some values and then `rest`, which is the same whenever `key` is. CSV prints it once.
    pub(crate) fn row_with<'v>(
        &mut self,
        values: &[Value<'v>],
        key: usize,
        rest: impl Iterator<Item = Value<'v>>,
    ) -> Result<()> {
        let Encoder::Csv(dialect) = &self.encoder else {
            return self.row(&values.iter().copied().chain(rest).collect::<Vec<_>>());
        };
        if self.repeated.len() <= key {
            self.repeated.resize(key + 1, String::new());
        }
        if self.repeated[key].is_empty() {
            dialect.push_line(&rest.collect::<Vec<_>>(), &mut self.repeated[key]);
        }
        self.line.clear();
        dialect.push_line(values, &mut self.line);
        self.line.pop();
        self.line.push(dialect.delimiter.into());
        self.line.push_str(&self.repeated[key]);
        self.out.write(self.line.as_bytes())
    }

    /// Says that the next row starts a new group. A table leaves a blank line.
    pub(crate) fn divide(&mut self) {
        if let Encoder::Table(table) = &mut self.encoder {
            table.divide();
        }
    }

    /// Hands the rest to the destination, which is then ready to commit.
    pub(crate) fn finish(self) -> Result<()> {
        match self.encoder {
            Encoder::Table(table) => table.finish(self.out),
            Encoder::Csv(_) | Encoder::Jsonl(_) => Ok(()),
            #[cfg(feature = "parquet")]
            Encoder::Parquet(parquet) => parquet.finish(self.out),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ColumnType;
    use crate::output::destination::written;

    #[test]
    fn many_rows_at_once_print_as_they_do_one_by_one() {
        let fields = [Field::new("n", ColumnType::Integer), Field::new("t", ColumnType::Text)];
        let row = |index: usize| [Value::Integer(index as i128), Value::Text("a,b")];
        let context = Context::new(&crate::Resources::new().threads(2));
        for format in [Format::Csv, Format::Jsonl] {
            for count in [0, 1, TASK_VALUES * TASKS_PER_THREAD + 1] {
                let [together, singly] = [true, false].map(|together| {
                    written("rows.txt", |out| {
                        let mut sheet = Sheet::new(out, format, &fields, false).unwrap();
                        if together {
                            sheet.rows(count, |index| row(index).into_iter(), &context).unwrap();
                        } else {
                            (0..count).for_each(|index| sheet.row(&row(index)).unwrap());
                        }
                        sheet.finish().unwrap();
                    })
                });
                assert!(together == singly, "{count} rows as {format:?}");
            }
        }
    }

    fn saved_as(name: &str) -> String {
        let fields = [Field::new("=name", ColumnType::Text), Field::new("n", ColumnType::Float)];
        let bytes = written(name, |out| {
            let format = Format::of_path(Path::new(name)).unwrap();
            let mut sheet = Sheet::new(out, format, &fields, false).unwrap();
            for row in [[Value::Text("a,b"), Value::Float(1.5)], [Value::Text("c"), Value::Missing]]
            {
                sheet.divide();
                sheet.row(&row).unwrap();
            }
            sheet.finish().unwrap();
        });
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn the_extension_chooses_the_format() {
        assert_eq!(saved_as("a.csv"), "'=name,n\n\"a,b\",1.5\nc,\n");
        assert_eq!(saved_as("a.TSV"), "'=name\tn\na,b\t1.5\nc\t\n");
        assert_eq!(
            saved_as("a.ndjson"),
            "{\"=name\":\"a,b\",\"n\":1.5}\n{\"=name\":\"c\",\"n\":null}\n"
        );
        assert_eq!(saved_as("a.txt"), "=name    n\n─────  ───\na,b    1.5\n\nc\n");
        assert_eq!(Format::of_path(Path::new("a.xlsx")), None);
    }
}
