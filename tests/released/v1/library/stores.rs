//! Making and looking after a store.

use super::{cheap_and_good, front, path, shops};
use skysift::{ArrayColumn, ColumnType, Ingest, Query, ReadOptions, Resources, Result};
use skysift::{Progress, Store, Table, Value};
use std::ops::Range;
use std::sync::{Arc, Mutex};

fn numbers(range: Range<i64>) -> Result<Table> {
    Table::from_columns([ArrayColumn::integers("cost", range.collect())])
}

#[test]
fn a_store_describes_itself_and_answers_as_its_files_do() -> Result<()> {
    let directory = tempfile::tempdir().unwrap();
    let store = Store::at(directory.path().join("store")).clone();
    assert_eq!(store.path(), directory.path().join("store"));
    let options = Ingest::new().min(["cost"]).max(["score"]);
    let info = store.ingest_files([path("shops.csv")], &ReadOptions::new(), &options)?.clone();
    assert_eq!((info.rows, info.deltas, info.delta_rows), (7, 0, 0));
    assert!(info.format_version >= 1 && info.bytes > 0);
    let [name, _, cost, score] = &info.columns[..] else { panic!("four columns") };
    assert_eq!((cost.field.name(), cost.field.column_type()), ("cost", ColumnType::Integer));
    assert_eq!((cost.presorted_min, cost.presorted_max, cost.missing), (true, false, 1));
    assert_eq!((cost.least, cost.greatest), (Value::Integer(1), Value::Integer(5)));
    assert_eq!((score.presorted_min, score.presorted_max, score.missing), (false, true, 0));
    assert_eq!((name.least, name.greatest), (Value::Missing, Value::Missing));

    let before = store.table()?;
    assert_eq!(store.append_files([path("shops.csv")], &ReadOptions::new())?.rows, 14);
    assert_eq!(front(&before, &cheap_and_good()), [1, 2, 3, 5]);
    let after = Table::open(store.path())?;
    assert_eq!(front(&after, &cheap_and_good()), [1, 2, 3, 5, 8, 9, 10, 12]);

    let replaced = store.ingest(&shops(), &Ingest::default().force(true))?;
    assert_eq!(replaced.rows, 7);
    assert!(replaced.columns[2].presorted_min && replaced.columns[2].presorted_max);
    Ok(())
}

#[test]
fn appended_rows_wait_in_a_delta_until_compacted() -> Result<()> {
    let directory = tempfile::tempdir().unwrap();
    let steps = Arc::new(Mutex::new(Vec::<Progress>::new()));
    let seen = steps.clone();
    let resources = Resources::new().on_progress(move |step| seen.lock().unwrap().push(step));
    let store = Store::at(directory.path().join("store")).with_resources(&resources);
    store.ingest(&numbers(10..1010)?, &Ingest::new())?;

    let info = store.append(&numbers(0..2)?)?;
    assert_eq!((info.rows, info.deltas, info.delta_rows), (1002, 1, 2));
    assert_eq!(store.info()?.deltas, 1);
    assert_eq!(front(&store.table()?, &Query::new().min(["cost"])), [1001]);
    let info = store.compact()?;
    assert_eq!((info.rows, info.deltas, info.delta_rows), (1002, 0, 0));
    assert_eq!(store.verify()?.rows, 1002);
    assert_eq!(front(&store.table()?, &Query::new().min(["cost"])), [1001]);

    let steps = steps.lock().unwrap();
    assert!(steps.iter().any(|progress| !progress.step.is_empty() && progress.done > 0));
    Ok(())
}
