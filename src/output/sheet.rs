//! Rows of values, streamed in any of the tabular formats.

#[cfg(feature = "parquet")]
use super::parquet::Parquet;
use super::{Destination, csv::Dialect, json::Objects, table::Table};
use crate::message::{message, option};
use crate::query::tabular::Repeats;
use crate::query::tabular::with_distinct_names;
use crate::runtime::{Context, pieces};
use crate::{AnswerBatch, AnswerTable, Error, Field, Result, Value};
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
    /// The CSV of each of the rows that lines repeat. It is empty until the row is first seen.
    spelt_rows: Vec<String>,
    /// The address of those rows, to notice when an answer moves on to others.
    spelt_rows_address: usize,
}

/// The size of an answer that has been written.
#[derive(Clone, Copy, Default)]
pub(crate) struct Printed {
    pub lines: u64,
    /// The groups, combos or subspaces that those lines make up.
    pub sets: u64,
}

enum Encoder {
    Table(Table),
    Csv(Dialect),
    Jsonl(Objects),
    #[cfg(feature = "parquet")]
    Parquet(Box<Parquet>),
}

impl<'a> Sheet<'a> {
    /// A name that is taken gets a number. With `raw`, CSV keeps text that a spreadsheet would run as a formula.
    pub(crate) fn new(
        out: &'a mut Destination,
        format: Format,
        fields: &[Field],
        raw: bool,
    ) -> Result<Self> {
        let fields = &with_distinct_names(fields);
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
        Ok(Self { out, encoder, line, spelt_rows: Vec::new(), spelt_rows_address: 0 })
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

    /// Writes a whole answer that has this sheet's fields.
    pub(crate) fn print(mut self, answer: &AnswerTable<'_>) -> Result<Printed> {
        let mut printed = Printed::default();
        answer.for_each_batch(|batch| {
            printed.lines += batch.len as u64;
            printed.sets += batch.set_starts.len() as u64;
            self.batch(batch, &answer.context)
        })?;
        self.finish().map(|()| printed)
    }

    fn batch(&mut self, batch: &AnswerBatch<'_>, context: &Context) -> Result<()> {
        match (&mut self.encoder, &batch.repeats) {
            (&mut Encoder::Csv(dialect), Some(repeats)) => {
                self.write_repeating(batch, repeats, dialect)
            }
            (Encoder::Csv(dialect), None) => spell_lines(
                batch,
                |values, text| dialect.push_line(values, text),
                self.out,
                context,
            ),
            (Encoder::Jsonl(objects), _) => spell_lines(
                batch,
                |values, text| objects.push_line(values, text),
                self.out,
                context,
            ),
            #[cfg(feature = "parquet")]
            (Encoder::Parquet(parquet), _) => parquet.batch(batch, self.out, context),
            (Encoder::Table(_), _) => {
                for line in 0..batch.len {
                    if batch.set_starts.binary_search(&line).is_ok() {
                        self.divide();
                    }
                    self.row(&Vec::from_iter(batch.line(line)))?;
                }
                context.check()
            }
        }
    }

    /// Writes CSV lines whose rows come up again and again, spelling each row once.
    fn write_repeating(
        &mut self,
        batch: &AnswerBatch<'_>,
        repeats: &Repeats<'_>,
        dialect: Dialect,
    ) -> Result<()> {
        let address = std::ptr::from_ref(repeats.rows).addr();
        if self.spelt_rows_address != address {
            self.spelt_rows_address = address;
            self.spelt_rows = vec![String::new(); repeats.rows.len()];
        }
        let before = &batch.columns[..repeats.columns.start];
        let repeated = &batch.columns[repeats.columns.clone()];
        let after = &batch.columns[repeats.columns.end..];
        for (line, &row) in repeats.indices.iter().enumerate() {
            let spelt = &mut self.spelt_rows[row as usize];
            if spelt.is_empty() {
                repeated.iter().for_each(|cells| dialect.push_cell(&cells.value(line), spelt));
            }
            self.line.clear();
            before.iter().for_each(|cells| dialect.push_cell(&cells.value(line), &mut self.line));
            self.line.push_str(spelt);
            after.iter().for_each(|cells| dialect.push_cell(&cells.value(line), &mut self.line));
            Dialect::end_line(&mut self.line);
            self.out.write(self.line.as_bytes())?;
        }
        Ok(())
    }

    /// Says that the next row starts a new group. A table leaves a blank line.
    fn divide(&mut self) {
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

/// Spells a batch's lines on all threads, a few thousand values at a time, and writes them.
fn spell_lines(
    batch: &AnswerBatch<'_>,
    push_line: impl Fn(&[Value<'_>], &mut String) + Sync,
    out: &mut Destination,
    context: &Context,
) -> Result<()> {
    let task_lines = TASK_VALUES.div_ceil(batch.columns.len());
    for wave in pieces(0..batch.len, task_lines * TASKS_PER_THREAD * context.threads) {
        let texts = context.map_each(pieces(wave, task_lines), |lines| {
            let mut text = String::with_capacity(20 * lines.len() * batch.columns.len());
            let mut values = Vec::new();
            for line in lines {
                values.clear();
                values.extend(batch.line(line));
                push_line(&values, &mut text);
            }
            Ok(text)
        })?;
        texts.iter().try_for_each(|text| out.write(text.as_bytes()))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ColumnType;
    use crate::output::destination::written;
    use crate::query::tabular::{Cells, Values};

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
                            let columns = [0, 1].map(|column| {
                                Vec::from_iter((0..count).map(|index| row(index)[column]))
                            });
                            let cells = columns.iter().map(|all| Cells::of(Values::Loose(all)));
                            sheet.batch(&AnswerBatch::new(count, cells), &context).unwrap();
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
