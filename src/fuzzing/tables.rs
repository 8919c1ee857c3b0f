//! Fuzzing the readers of files.

use crate::input::{self, Pass, Request, Source};
use crate::runtime::{Context, into_inner, lock};
use crate::value::Column;
use crate::{ReadOptions, Resources, Result};
use std::sync::Mutex;

/// A file of a few bytes can declare any number of rows that have no values.
const MOST_ROWS: u64 = 10_000;

/// Reads the bytes as a file of whatever format they look like. If they can be scanned, each row
/// must be fetched as it was scanned.
pub fn tables(bytes: &[u8]) {
    let context = Context::new(&Resources::new().threads(1).memory(16 << 20));
    for piece in [4096, 16] {
        let Ok(source) = input::open_in_pieces(&[bytes], &ReadOptions::new(), piece, &context)
        else {
            continue;
        };
        let columns = source.schema().shown();
        if source.rows() < Some(MOST_ROWS)
            && !columns.is_empty()
            && let Ok(scanned) = scanned(&*source, &columns, &context)
        {
            let numbers = Vec::from_iter(1..=scanned.len() as u64);
            let fetched =
                source.fetch(&numbers, &columns, &context).expect("rows that were scanned");
            assert_eq!(printed(&fetched), scanned);
        }
    }
}

fn scanned(source: &dyn Source, columns: &[usize], context: &Context) -> Result<Vec<String>> {
    source.settle(columns, context)?;
    loop {
        let rows = Mutex::new(Vec::new());
        let pass = source.scan(&Request { columns, may_matter: None }, context, &|batch| {
            lock(&rows).extend(printed(&batch.columns));
            Ok(Vec::from_iter(0..batch.rows as u32))
        })?;
        if pass != Pass::Widened {
            return Ok(into_inner(rows));
        }
    }
}

fn printed(columns: &[Column]) -> Vec<String> {
    let row = |row| columns.iter().map(|column| format!("{}|", column.value(row))).collect();
    (0..columns[0].len()).map(row).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;

    #[test]
    fn saved_files_with_any_one_fault_show_no_bug() {
        for entry in fs::read_dir("tests/cases/saved").unwrap() {
            let Ok(bytes) = fs::read(entry.unwrap().path()) else { continue };
            super::tables(&bytes);
            for at in (0..bytes.len()).step_by(bytes.len() / 12 + 1) {
                super::tables(&bytes[..at]);
                let mut changed = bytes.clone();
                changed[at] = b"\"#\n \\{9\xff"[at % 8];
                super::tables(&changed);
            }
        }
    }
}
