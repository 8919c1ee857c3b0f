//! Which kind of error each failure is.

use super::super::sandbox::{copy_of, kept};
use super::{cheap_and_good, path, shops};
use skysift::{ArrayColumn, ErrorKind, Ingest, Missing, Query, Resources, Result, Store, Table};
use std::fs::{self, File};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

fn kind<T: std::fmt::Debug>(result: Result<T>) -> ErrorKind {
    let error = result.unwrap_err();
    assert!(!error.to_string().is_empty());
    error.kind()
}

#[test]
fn the_kinds_keep_their_numbers() {
    use ErrorKind::{Cancelled, Damaged, Exists, Input, Io, Limit, Locked, Usage, Version};
    let kinds = [Usage, Input, Io, Damaged, Version, Locked, Exists, Limit, Cancelled];
    assert_eq!(kinds.map(|kind| kind as u8), [0, 1, 2, 3, 4, 5, 6, 7, 8]);
}

#[test]
fn a_wrong_request_is_usage() {
    for query in [
        Query::new(),
        Query::new().min(["nosuch"]),
        cheap_and_good().filter("cost <"),
        cheap_and_good().algorithm("nosuch"),
        cheap_and_good().band(0),
        cheap_and_good().band(2).layers(2),
        cheap_and_good().having("sum(cost) < 3"),
    ] {
        assert_eq!(kind(shops().skyline(&query)), ErrorKind::Usage, "{query:?}");
    }
    assert_eq!(kind(shops().groups(&cheap_and_good(), 0)), ErrorKind::Usage);
    let combos = shops().combos(&cheap_and_good(), 2).unwrap();
    assert_eq!(kind(combos.aggregates(&[1])), ErrorKind::Usage);
    let cube = shops().cube(&cheap_and_good()).unwrap();
    assert_eq!(kind(cube.subspace(["name"])), ErrorKind::Usage);
    let uneven = [ArrayColumn::integers("a", vec![1]), ArrayColumn::integers("b", vec![])];
    assert_eq!(kind(Table::from_columns(uneven)), ErrorKind::Usage);
}

#[test]
fn a_table_that_cannot_answer_is_input() {
    assert_eq!(kind(shops().skyline(&Query::new().min(["name"]))), ErrorKind::Input);
    assert_eq!(kind(shops().skyline(&cheap_and_good().missing(Missing::Error))), ErrorKind::Input);
    assert_eq!(kind(shops().groups(&cheap_and_good(), 8)), ErrorKind::Input);
    assert_eq!(shops().groups(&cheap_and_good(), 8).unwrap_err().io_kind(), None);
}

#[test]
fn a_file_that_is_not_there_is_io() {
    let error = Table::open(path("nosuch.csv")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
    assert_eq!(error.io_kind(), Some(std::io::ErrorKind::NotFound));
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert!(boxed.to_string().contains("nosuch.csv"));
}

#[test]
fn an_answer_that_no_memory_could_hold_is_a_limit() {
    let column = |name| ArrayColumn::integers(name, (0..140).collect());
    let table = Table::from_columns([column("cost"), column("score")]).unwrap();
    let groups = table.groups(&cheap_and_good(), 20).unwrap();
    assert_eq!(kind(groups.sample(1 << 50, 0)), ErrorKind::Limit);
}

#[test]
fn work_can_be_cancelled() {
    let resources = Resources::new().cancel_on(Arc::new(AtomicBool::new(true)));
    let table = shops().with_resources(&resources);
    assert_eq!(kind(table.skyline(&cheap_and_good())), ErrorKind::Cancelled);
}

#[test]
fn a_store_may_exist_or_be_locked_or_damaged_or_too_new() {
    let copy = copy_of(&kept("stores/v1-more/no_delta"));
    let store = Store::at(copy.path().join("store"));
    assert_eq!(kind(store.ingest(&shops(), &Ingest::new())), ErrorKind::Exists);

    let writer = File::open(store.path()).unwrap();
    writer.lock().unwrap();
    assert_eq!(kind(store.compact()), ErrorKind::Locked);
    writer.unlock().unwrap();

    let overwrite = |name: &str, offset: usize| {
        let mut bytes = fs::read(store.path().join(name)).unwrap();
        bytes[offset..offset + 4].copy_from_slice(&[0x7f; 4]);
        fs::write(store.path().join(name), bytes).unwrap();
    };
    overwrite("000001-c1.col", 100);
    assert_eq!(kind(store.verify()), ErrorKind::Damaged);
    // In every version of the format, the version is at this place.
    overwrite("manifest", 8);
    assert_eq!(kind(store.info()), ErrorKind::Version);
}

#[test]
fn the_command_line_can_be_run_in_this_process() {
    let directory = tempfile::tempdir().unwrap();
    let output = directory.path().join("front");
    let table = path("shops.csv");
    let mut arguments = vec!["skysift", "skyline", table.to_str().unwrap(), "--max", "score"];
    arguments.extend(["--format", "ids", "-o", output.to_str().unwrap()]);
    assert_eq!(skysift::run_command_line(arguments), 0);
    assert_eq!(fs::read_to_string(output).unwrap(), "5\n");
}
