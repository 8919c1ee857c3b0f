//! Reading back a source whose columns come with their types.

use crate::Result;
use crate::input::source::MayMatter;
use crate::input::{Pass, Request, Source};
use crate::runtime::{Context, into_inner, lock};
use crate::value::Column;
use std::sync::Mutex;

/// The printed rows of some columns, with `|` between values and `?` for a missing one.
pub(in crate::input) fn lines(columns: &[Column]) -> Vec<String> {
    let cell = |column: &Column, row| match column.is_missing(row) {
        true => "?".into(),
        false => column.value(row).to_string(),
    };
    let line = |row| columns.iter().map(|column| cell(column, row)).collect::<Vec<_>>().join("|");
    (0..columns.first().map_or(0, Column::len)).map(line).collect()
}

/// The rows that a complete scan visits, in order and with their numbers.
pub(in crate::input) fn visited(
    source: &dyn Source,
    columns: &[usize],
    may_matter: Option<&MayMatter<'_>>,
    context: &Context,
) -> Result<Vec<(u64, String)>> {
    let (schema, rows) = (source.schema(), Mutex::new(Vec::new()));
    let pass = source.scan(&Request { columns, may_matter }, context, &|batch| {
        for (column, &index) in batch.columns.iter().zip(columns) {
            assert_eq!((column.kind(), column.len()), (schema.fields[index].kind, batch.rows));
        }
        lock(&rows).extend((batch.first_row..).zip(lines(&batch.columns)));
        Ok(Vec::new())
    })?;
    if pass == Pass::Widened {
        return visited(source, columns, may_matter, context);
    }
    assert_eq!(pass, Pass::Complete { rows: source.rows().unwrap() });
    let mut rows = into_inner(rows);
    rows.sort();
    Ok(rows)
}

/// Every row, after checking that each is visited once and that fetching agrees with scanning.
pub(in crate::input) fn table(source: &dyn Source, context: &Context) -> Vec<String> {
    let columns: Vec<_> = (0..source.schema().fields.len()).collect();
    let rows = visited(source, &columns, None, context).unwrap();
    assert!(rows.iter().map(|row| row.0).eq(1..=source.rows().unwrap()));
    for step in [2, 1999] {
        let (numbers, expected): (Vec<_>, Vec<_>) = rows.iter().step_by(step).cloned().unzip();
        assert_eq!(lines(&source.fetch(&numbers, &columns, context).unwrap()), expected);
    }
    rows.into_iter().map(|(_, line)| line).collect()
}

pub(in crate::input) fn kinds(source: &dyn Source) -> Vec<String> {
    source.schema().fields.iter().map(|field| field.kind.to_string()).collect()
}
