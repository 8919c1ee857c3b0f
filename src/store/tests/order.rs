//! The presorted order itself.

use super::{ingest, scratch};
use crate::runtime::Context;
use crate::store::manifest::DepthBand;
use crate::store::{Reader, Snapshot};
use crate::{Ingest, Store};

/// Each band's least depth and row numbers, in a store of this table.
fn bands(csv: &str, options: &Ingest) -> Vec<(u64, Vec<u64>)> {
    let directory = scratch();
    let files = Context::default().files;
    let store = Store::at(directory.path().join("store"));
    ingest(&store, csv, options).unwrap();
    let snapshot = Snapshot::open(store.path(), &files).unwrap();
    let reader = Reader::new(&snapshot, &files);
    let mut start = 0;
    let band = |&DepthBand { depth, end }: &DepthBand| {
        let rows = std::mem::replace(&mut start, end as usize)..end as usize;
        (depth, reader.segments[0].numbers(rows).unwrap())
    };
    snapshot.manifest.segments[0].bands.iter().map(band).collect()
}

#[test]
fn the_worked_example_has_its_published_order() {
    let csv = std::fs::read_to_string("tests/cases/gpr.csv").unwrap();
    let bands = bands(&csv, &Ingest::new().min(["a1,a2,a3"]));
    let rows: Vec<_> = bands.iter().map(|(_, rows)| &rows[..]).collect();
    assert_eq!(rows, [&[3, 6, 11][..], &[1, 7], &[4, 5], &[2, 10], &[9], &[8], &[12]]);
}

#[test]
fn a_boolean_column_gives_only_d_rows_by_depth_d() {
    let cells: String = (0..5000).map(|row| format!("{}\n", row % 3 == 0)).collect();
    let directions =
        [(Ingest::new().min(["f"]), 1), (Ingest::new().max(["f"]), 1), (Ingest::new(), 2)];
    for (options, ends) in directions {
        let mut before = 0;
        for (depth, rows) in bands(&format!("f\n{cells}"), &options) {
            assert_eq!(before, ends * depth);
            before += rows.len() as u64;
        }
        assert_eq!(before, 5000);
    }
}

#[test]
fn rows_on_no_list_come_last() {
    let bands = bands("a,t\n,x\n2,y\n1,z\n", &Ingest::new().min(["a"]));
    assert_eq!(bands[..2], [(0, vec![3]), (1, vec![2])]);
    assert!(bands[2].0 > crate::store::MAX_ROWS && bands[2].1 == [1]);
}
