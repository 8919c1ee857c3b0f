//! Row counts at and around each size that the code treats specially, up to the largest.

use super::{mixed_store, scratch};
use crate::files::{Files, PAGE, Seal};
use crate::input::{Pass, Request, Source, Visitor};
use crate::runtime::Context;
use crate::store::manifest::{Manifest, Section};
use crate::store::{self, MAX_ROWS, Positions, Reader, Snapshot};
use crate::value::{Column, Schema};
use crate::{
    ArrayColumn, ColumnType, ErrorKind, Field, Ingest, Query, Resources, Result, Store, Table,
};

/// Distinct values in no order, but that the last row has the least and the first the greatest.
fn table(rows: usize) -> Table {
    let value = |row: usize| match row {
        _ if row + 1 == rows => -1,
        0 => i64::MAX,
        _ => (row as i64 * 2_654_435_761) % (1 << 32),
    };
    Table::from_columns([ArrayColumn::integers("a", (0..rows).map(value).collect())]).unwrap()
}

/// Makes a store of `rows` rows, and then, if asked, of one more by a merge.
fn check(rows: usize, resources: &Resources, merges: bool) {
    let directory = scratch();
    let store = Store::at(directory.path().join("store"));
    let best =
        |query: Query| store.table().unwrap().skyline(&query).unwrap().rows().numbers().to_vec();
    let writer = store.with_resources(resources);
    writer.ingest(&table(rows), &Ingest::new()).unwrap();
    assert_eq!(store.verify().unwrap().rows, rows as u64);
    let mut least = Vec::from_iter((rows > 0).then_some(rows as u64));
    assert_eq!(best(Query::new().min(["a"])), least);
    assert_eq!(best(Query::new().max(["a"])), Vec::from_iter((rows > 0).then_some(1)));
    if merges {
        writer.append(&table(1)).and_then(|_| writer.compact()).unwrap();
        assert_eq!(store.verify().unwrap().rows, rows as u64 + 1);
        least.push(rows as u64 + 1);
        assert_eq!(best(Query::new().min(["a"])), least);
    }
}

fn around(sizes: impl IntoIterator<Item = usize>) -> impl Iterator<Item = usize> {
    sizes.into_iter().flat_map(|size| size - 1..=size + 1)
}

#[test]
fn around_bitmaps_codes_pages_and_blocks() {
    // A file's first page has room for 504 keys, or 1008 row numbers.
    around([1, 8, 64, 100, 128, 200, 255, 257, 504, 512, 1008, 1024, 2048, 4096, 8192])
        .for_each(|rows| check(rows, &Resources::new(), true));
}

#[test]
fn around_sorted_runs_and_merge_passes() {
    // This much memory sorts 448 keys at a time, and merges two runs at a time.
    around([1, 2, 3, 4, 5, 8].map(|runs| 448 * runs))
        .for_each(|rows| check(rows, &Resources::new().memory(4096), true));
}

#[test]
fn around_tasks_and_pieces() {
    around([1 << 15, 1 << 16]).for_each(|rows| check(rows, &Resources::new(), true));
}

#[test]
fn past_a_wave() {
    check((1 << 19) + 1, &Resources::new(), false);
}

#[test]
fn files_that_end_around_a_page_or_a_write() {
    let directory = scratch();
    let files = Files::new(std::env::temp_dir(), None);
    for length in around([PAGE, 2 << 20, 4 << 20]) {
        let path = directory.path().join(length.to_string());
        let mut writer = files.create_checked(path.clone(), 2).unwrap();
        let payload = b"0123456".repeat(length / 7)[..length - 12].to_vec();
        payload.chunks(100_000).try_for_each(|bytes| writer.write(bytes)).unwrap();
        let file = files.map_checked(path, writer.finish().unwrap()).unwrap();
        let pages = crate::files::Pages::new(&file, &files);
        pages.check_all(2).unwrap();
        assert!(pages.bytes(12..length as u64).unwrap() == payload);
        assert!(pages.bytes(0..length as u64 + 1).is_err());
    }
}

/// A real manifest whose base claims `rows` rows, each section with a stretch of file to itself.
fn inflated(manifest: &Manifest, rows: u64) -> Manifest {
    let mut manifest = manifest.clone();
    let base = &mut manifest.segments[0];
    let mut end = 0;
    let mut place = |section: &mut Section, length: u64| {
        end += 1 << 36;
        section.start = end;
        section.length = length;
    };
    place(base.numbers.as_mut().unwrap(), 4 * rows);
    for column in &mut base.columns {
        column.missing.iter_mut().for_each(|missing| place(missing, rows.div_ceil(8)));
        column.codes.iter_mut().for_each(|codes| place(&mut codes.codes, rows));
    }
    base.files.iter_mut().for_each(|file| file.length = 1 << 42);
    base.rows = rows;
    base.bands.last_mut().unwrap().end = rows;
    manifest
}

#[test]
fn offsets_and_positions_hold_up_to_the_most_rows() {
    let directory = scratch();
    let files = Context::default().files;
    let mut snapshot = Snapshot::open(mixed_store(directory.path(), 30).path(), &files).unwrap();
    let small = snapshot.manifest.clone();
    let decoded = |rows| Manifest::decode(&inflated(&small, rows).encode()?, directory.path());
    assert!(decoded(MAX_ROWS).is_err(), "the delta's row is one too many");
    for rows in [4_000_000_000, MAX_ROWS - 1] {
        snapshot.manifest = decoded(rows).unwrap();
        let numbers = snapshot.manifest.segments[0].numbers.unwrap();
        assert_eq!(numbers.part(4 * (rows - 1)..4 * rows).unwrap().end, numbers.start + 4 * rows);
        // The delta is real, and now lies after all those rows.
        let reader = Reader::new(&snapshot, &files);
        assert_eq!(reader.position(rows + 1).unwrap(), Some(rows as usize));
        let id = reader.segment_at(rows as usize).ids(&[0]).unwrap()[0];
        assert_eq!((id >> 32, u64::from(id as u32)), (rows + 1, rows));
        assert_eq!(
            reader.take(2, &Positions::new([id as u32].into_iter())).unwrap().text(0),
            "Rome"
        );
    }
    assert_eq!(Seal { length: 32_000_000_000, salt: 0 }.file_length(), 32_031_250_000);
}

/// A table of which only the size may be asked.
struct Huge(u64);

impl Source for Huge {
    fn schema(&self) -> Schema {
        Schema {
            fields: (0..16_000).map(|n| Field::new(n.to_string(), ColumnType::Float)).collect(),
        }
    }

    fn rows(&self) -> Option<u64> {
        Some(self.0)
    }

    fn scan(&self, _: &Request<'_>, _: &Context, _: &Visitor<'_>) -> Result<Pass> {
        panic!("the refusal came too late")
    }

    fn fetch(&self, _: &[u64], _: &[usize], _: &Context) -> Result<Vec<Column>> {
        panic!("the refusal came too late")
    }

    fn locate(&self, row: u64, _: &Context) -> crate::message::Message {
        row.to_string().into()
    }
}

#[test]
fn a_table_too_large_for_the_disk_or_the_format_is_refused_unread() {
    let directory = scratch();
    for (rows, reason) in [(4_000_000_000, "free"), (MAX_ROWS + 1, "at most 4,294,967,295 rows")] {
        let open = || Ok(Box::new(Huge(rows)) as Box<dyn Source>);
        let path = directory.path().join("s");
        let error =
            store::ingest(open, &path, store::Wishes::default(), &Context::default()).unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(reason), "{error}");
        assert!(super::names(directory.path()).is_empty());
    }
}
