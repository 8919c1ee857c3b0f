//! Files as people save them, read through [`Source`] as a query would.

mod chunks;
mod dialects;
mod files;
mod json;
mod layouts;
pub(super) mod typed;
mod types;

use super::settings::Settings;
use super::*;
use crate::runtime::{Context, into_inner, lock};
use crate::value::{Batch, Column};
use crate::{Error, Result};
use std::sync::Mutex;

/// A sample that takes in any of the tests' files, and one that takes in only a few lines.
const SAMPLES: [usize; 2] = [1 << 17, 8];

/// Some files in memory, called `1.csv`, `2.csv` and so on.
struct Opened {
    source: Box<dyn Source>,
    context: Context,
}

/// All that was read, printed.
#[derive(Debug, PartialEq)]
struct Table {
    /// `a:integer b:text`.
    columns: String,
    /// The cells of each row, joined by `|`.
    rows: Vec<String>,
    restarts: usize,
}

impl Opened {
    /// `piece` is the size of both the sample and the chunks.
    fn new(files: &[impl AsRef<[u8]>], options: &ReadOptions, piece: usize) -> Result<Self> {
        let context = Context::new(&crate::Resources::new().threads(3));
        Ok(Self { source: open_in_pieces(files, options, piece, &context)?, context })
    }

    fn all_columns(&self) -> Vec<usize> {
        self.source.schema().shown()
    }

    /// Scans every column, hinting at the rows that `keep` picks.
    fn scan(&self, keep: impl Fn(u64) -> bool + Sync) -> Result<Table> {
        let request = Request { columns: &self.all_columns(), may_matter: None };
        self.source.settle(request.columns, &self.context)?;
        let mut restarts = 0;
        loop {
            let batches = Mutex::new(Vec::new());
            let schema = self.source.schema();
            let fields: Vec<_> =
                request.columns.iter().map(|&column| &schema.fields[column]).collect();
            let pass = self.source.scan(&request, &self.context, &|batch: &Batch| {
                assert!(batch.columns.iter().map(Column::kind).eq(fields.iter().map(|f| f.kind)));
                lock(&batches).extend((batch.first_row..).zip(printed(&batch.columns)));
                Ok((0..batch.rows as u32)
                    .filter(|&i| keep(batch.first_row + u64::from(i)))
                    .collect())
            })?;
            if let Pass::Complete { rows } = pass {
                let mut numbered = into_inner(batches);
                numbered.sort();
                assert!(numbered.iter().map(|(row, _)| *row).eq(1..=rows));
                let columns: Vec<_> =
                    fields.iter().map(|f| format!("{}:{}", f.name, f.kind)).collect();
                let rows = numbered.into_iter().map(|(_, row)| row).collect();
                return Ok(Table { columns: columns.join(" "), rows, restarts });
            }
            restarts += 1;
            assert_eq!(restarts, 1);
        }
    }

    fn table(&self) -> Table {
        self.scan(|_| false).unwrap()
    }

    fn fetch(&self, rows: &[u64]) -> Vec<String> {
        printed(&self.source.fetch(rows, &self.all_columns(), &self.context).unwrap())
    }

    fn why_text(&self, column: usize) -> String {
        self.source.schema().fields[column].why_text.as_ref().unwrap().to_string()
    }

    fn notices(&self) -> String {
        self.context.notices().join("\n")
    }
}

fn printed(columns: &[Column]) -> Vec<String> {
    let cells =
        |row| columns.iter().map(|column| column.value(row).to_string()).collect::<Vec<_>>();
    (0..columns[0].len()).map(|row| cells(row).join("|")).collect()
}

fn opened(bytes: impl AsRef<[u8]>) -> Opened {
    Opened::new(&[bytes], &ReadOptions::new(), SAMPLES[0]).unwrap()
}

/// The error from opening or scanning, which must be the same however much is sampled.
fn refusal(files: &[impl AsRef<[u8]>], options: &ReadOptions) -> String {
    let [large, small] = SAMPLES.map(|piece| {
        Opened::new(files, options, piece)
            .and_then(|opened| opened.scan(|_| false))
            .unwrap_err()
            .to_string()
    });
    assert_eq!(large, small);
    large
}
