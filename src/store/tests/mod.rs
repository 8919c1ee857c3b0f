//! Can a store be trusted? Tests of failures, crashes, damage and long histories.

mod boundaries;
mod crashes;
mod damage;
mod disk;
mod forged;
mod model;
mod order;
mod screening;

use crate::{Ingest, Query, ReadOptions, Result, Rows, Store, StoreInfo, Table};
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// A directory for one test, in memory if possible, as these tests sync thousands of times.
fn scratch() -> TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

/// Calls `read` with a file that holds `text`.
fn with_csv<T>(text: &str, read: impl FnOnce([PathBuf; 1], &ReadOptions) -> T) -> T {
    let directory = scratch();
    let path = directory.path().join("rows.csv");
    fs::write(&path, text).unwrap();
    read([path], &ReadOptions::new().header(true))
}

fn ingest(store: &Store, csv: &str, options: &Ingest) -> Result<StoreInfo> {
    with_csv(csv, |paths, read| store.ingest_files(paths, read, options))
}

fn append(store: &Store, csv: &str) -> Result<StoreInfo> {
    with_csv(csv, |paths, read| store.append_files(paths, read))
}

/// Each row's number and cells, as a line of CSV.
fn lines(rows: &Rows) -> Vec<String> {
    let line = |row: usize| {
        let cells = (0..rows.fields().len()).map(|column| format!(",{}", rows.value(row, column)));
        format!("{}{}", rows.numbers()[row], cells.collect::<String>())
    };
    (0..rows.len()).map(line).collect()
}

fn answer(table: &Table, query: &Query) -> Result<Vec<String>> {
    Ok(lines(table.skyline(query)?.rows()))
}

/// The sorted names in a directory.
fn names(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// A store with a base of `rows` rows and a delta. From 300 rows on it has every kind of section:
/// `a` has exact codes, `b` missing values, `t` a dictionary, `c` subcodes and keys, and `note`
/// compressed text.
fn mixed_store(directory: &Path, rows: usize) -> Store {
    let row = |n: usize| {
        let b = if n % 7 == 3 { String::new() } else { (n * 37 % 101).to_string() };
        let t = ["Köln", "Oslo", ""][n % 3];
        format!("{},{b},{t},{},the note of row {n}\n", n * 13 % 50, n * 7919 % 10_007 * 1000)
    };
    let store = Store::at(directory.join("store"));
    let csv = format!("{MIXED_HEADER}{}", (0..rows).map(row).collect::<String>());
    ingest(&store, &csv, &Ingest::new()).unwrap();
    assert_eq!(append(&store, &format!("{MIXED_HEADER}-1,50,Rome,5,\n")).unwrap().deltas, 1);
    store
}

const MIXED_HEADER: &str = "a,b,t,c,note\n";
