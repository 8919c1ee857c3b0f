use crate::model::{Case, Random, dominates, sorted};
use skysift::{ArrayColumn, Ingest, Missing, Query, Resources, Store, Table};
use std::collections::BTreeMap;

/// A part of the table, and a point.
type Class = (usize, Vec<i64>);

/// Each row of the answer with its number of dominators or its layer.
fn expected(case: &Case, by: bool, distinct: bool, layered: bool, most: u32) -> Vec<(u64, u32)> {
    let mut classes = BTreeMap::<_, Vec<u64>>::new();
    for (row, point) in case.points() {
        classes
            .entry((if by { case.kinds[row as usize - 1] } else { 0 }, point))
            .or_default()
            .push(row);
    }
    // Dominators come first, and those of a row that is kept are kept.
    let mut kept: Vec<(&Class, &Vec<u64>, u32)> = Vec::new();
    for (class, rows) in &classes {
        let above =
            kept.iter().filter(|(other, ..)| other.0 == class.0 && dominates(&other.1, &class.1));
        let level = match layered {
            true => 1 + above.map(|&(.., layer)| layer).max().unwrap_or(0),
            false => above.map(|(_, rows, _)| rows.len() as u32).sum(),
        };
        kept.extend((level <= most).then_some((class, rows, level)));
    }
    let each = |(_, rows, level): (_, &Vec<u64>, u32)| {
        Vec::from_iter(
            rows.iter().take(if distinct { 1 } else { usize::MAX }).map(|&row| (row, level)),
        )
    };
    sorted(kept.into_iter().flat_map(each))
}

fn check(seed: u64, rows: usize, algorithms: &[&str]) {
    let (case, mut random) = (Case::new(seed, rows), Random(!seed));
    let (by, distinct) = (random.below(3) == 0, random.below(3) == 0);
    let query = case.query().by(by.then_some("kind")).distinct(distinct);
    let deepest = if rows < 1000 { u32::MAX } else { 1 };
    for (layered, most) in [(false, 0), (false, 2), (true, 2), (true, deepest)] {
        let query = if layered {
            query.clone().layers(most as usize)
        } else {
            query.clone().band(most as usize + 1)
        };
        let expected = expected(&case, by, distinct, layered, most);
        for (table, &algorithm) in
            case.tables.iter().flat_map(|table| algorithms.iter().map(move |name| (table, name)))
        {
            if layered && algorithm == "bnl" {
                continue;
            }
            let found = table.skyline(&query.clone().algorithm(algorithm)).unwrap();
            let levels = found.layers().or(found.dominators()).unwrap().iter().copied();
            assert_eq!(
                Vec::from_iter(found.rows().numbers().iter().copied().zip(levels)),
                expected,
                "seed {seed}, {algorithm}, {query:?}"
            );
        }
    }
}

#[test]
fn every_algorithm_equals_the_definition() {
    (0..40).for_each(|seed| check(seed, 1 + 3 * seed as usize, &["auto", "bnl", "sfs"]));
    (40..44).for_each(|seed| check(seed, 50, &["presorted"]));
}

#[test]
fn larger_tables_equal_the_definition() {
    (0..12).for_each(|seed| check(seed, 9000, &["auto"]));
}

fn generated(rows: u64, columns: usize) -> Table {
    let columns =
        skysift_gen::Table::new(rows, columns).to_columns().unwrap().into_iter().enumerate();
    Table::from_columns(
        columns.map(|(place, values)| ArrayColumn::floats(format!("a{}", place + 1), values)),
    )
    .unwrap()
}

#[test]
fn a_store_stops_early_wherever_that_is_sound() {
    let (directory, table) = (tempfile::tempdir().unwrap(), generated(60_000, 3));
    let store = Store::at(directory.path().join("store"));
    store.ingest(&table, &Ingest::new()).unwrap();
    let plain = Query::new().min(["a1"]).max(["a2"]);
    for query in
        [plain.clone(), plain.clone().band(3), plain.clone().layers(2), plain.filter("a3 > 0.5")]
    {
        let [streamed, stored] =
            [&table, &store.table().unwrap()].map(|table| table.skyline(&query).unwrap());
        assert_eq!(streamed.rows().numbers(), stored.rows().numbers());
        assert!(stored.report().rows_scanned < 15_000, "{query:?}: {:?}", stored.report());
    }
}

#[test]
fn threads_do_not_change_the_answer() {
    let (table, query) = (generated(30_000, 6), Query::new().min(["a1,a2,a3,a4,a5,a6"]).band(2));
    let [one, many] = [1, 5].map(|threads| {
        table.with_resources(&Resources::new().threads(threads)).skyline(&query).unwrap()
    });
    assert!(one.rows().len() > 1000);
    assert_eq!(
        (one.rows().numbers(), one.dominators()),
        (many.rows().numbers(), many.dominators())
    );
}

#[test]
fn a_missing_value_is_worse_than_the_worst_integer() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("table.csv");
    std::fs::write(&path, format!("a,b\n,1\n{},1\n", i64::MAX)).unwrap();
    let front = Table::open(path)
        .unwrap()
        .skyline(&Query::new().min(["a,b"]).missing(Missing::Worst))
        .unwrap();
    assert_eq!(front.rows().numbers(), [2]);
}

#[test]
fn equal_rows_and_the_worst_order_stay_within_a_small_budget() {
    let table = Table::from_columns([
        ArrayColumn::integers("same", vec![7; 200_000]),
        ArrayColumn::integers("falling", (0..200_000).rev().collect()),
    ]);
    let table = table.unwrap().with_resources(&Resources::new().memory(1 << 20));
    assert_eq!(
        table.skyline(&Query::new().min(["same"]).distinct(true)).unwrap().rows().numbers(),
        [1]
    );
    assert_eq!(
        table.skyline(&Query::new().min(["same", "falling"])).unwrap().rows().numbers(),
        [200_000]
    );
    let error = table.skyline(&Query::new().min(["falling"]).layers(usize::MAX)).unwrap_err();
    assert!(error.to_string().contains("raise --memory"), "{error}");
}
