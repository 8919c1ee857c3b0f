//! Every way of screening a store gives what a scan of the file gives.

use super::{lines, scratch};
use crate::expression::tests::random_expression;
use crate::random::Random;
use crate::{Ingest, Missing, Query, ReadOptions, Resources, Result, Store, Table};
use std::fmt::Write;

const NUMBERS: [&str; 7] = ["u", "v", "w", "few", "day", "cost", "gappy"];
const FILTERS: [&str; 11] = [
    "u > 0.3 and v > 0.3",
    "day between 700 and 1100 and mode = air",
    "few != 3 and (mode in (rail, sea) or u < 0.1)",
    "gappy is missing or gappy > 900",
    "mode is missing",
    "city >= c4 and city != c500",
    "note < 'note 3'",
    "note is not missing and cost < 9000",
    "cost > 1000000",
    "day not in (5, 6, 1000)",
    "not (w > 0.02 and few > 1)",
];

/// Independent doubles, columns of few and of many values, a conflict, gaps and all kinds of text.
fn csv(rows: usize, random: &mut Random) -> String {
    let mut csv = format!("{},mode,grade,city,note\n", NUMBERS.join(","));
    for _ in 0..rows {
        let [u, v, w] = [(); 3].map(|()| random.below(1 << 30) as f64 / f64::from(1 << 30));
        let few = 1 + random.below(12);
        let day = random.below(2000);
        let cost = few * (900 + random.below(1200));
        let gappy = random.below(1300).checked_sub(300).map_or(String::new(), |n| n.to_string());
        let mode = ["air", "rail", "sea", ""][random.below(4) as usize];
        let grade = ["mid", "low", "top", "mid", ""][random.below(5) as usize];
        let city = random.below(600);
        let note = random.below(1 << 20);
        writeln!(csv, "{u},{v},{w},{few},{day},{cost},{gappy},{mode},{grade},c{city},note {note}")
            .unwrap();
    }
    csv
}

fn pick<T: Copy>(random: &mut Random, options: &[T]) -> T {
    options[random.below(options.len() as u64) as usize]
}

fn random_query(random: &mut Random) -> Query {
    let mut query = Query::new();
    let mut columns = NUMBERS.to_vec();
    for _ in 0..pick(random, &[1, 2, 2, 3, 3]) {
        let column = [columns.swap_remove(random.below(columns.len() as u64) as usize)];
        query = if random.below(2) == 0 { query.min(column) } else { query.max(column) };
    }
    if random.below(6) == 0 {
        query = query.max(["grade"]).order("grade", ["low", "mid", "top"]);
    }
    if random.below(2) == 0 {
        query = query.filter(pick(random, &FILTERS));
    }
    query.missing(pick(random, &[Missing::Skip, Missing::Skip, Missing::Worst, Missing::Error]))
}

/// The answer to one of several kinds of question, with its notices.
fn answer(table: &Table, query: &Query, kind: u64) -> Result<Vec<String>> {
    let query = query.clone();
    let query = match kind {
        0 => query.band(3),
        1 => query.layers(2),
        2 => query.by(["mode"]),
        3 => query.by(["few", "grade"]).band(2),
        4 => {
            let why = table.why(&query.limit(3), &[11, 2500])?;
            return Ok(why.verdicts.iter().map(|verdict| format!("{verdict:?}")).collect());
        }
        _ => query,
    };
    let skyline = table.skyline(&query)?;
    let mut notices = skyline.report().notices;
    notices.retain(|notice| !notice.contains("presorted"));
    Ok([lines(skyline.rows()), notices].concat())
}

#[test]
fn a_store_answers_as_its_file_does() {
    let ingests = [Ingest::new(), Ingest::new().min(["u,v,w,cost"]).max(["few,day"])];
    for (seed, ingest) in (0..).zip(ingests) {
        let directory = scratch();
        let mut random = Random::new(seed);
        let paths = ["base.csv", "delta.csv"].map(|name| directory.path().join(name));
        std::fs::write(&paths[0], csv(5000, &mut random)).unwrap();
        std::fs::write(&paths[1], csv(250, &mut random)).unwrap();
        let store = Store::at(directory.path().join("store"));
        store.ingest_files(&paths[..1], &ReadOptions::new(), &ingest).unwrap();
        assert_eq!(store.append_files(&paths[1..], &ReadOptions::new()).unwrap().deltas, 1);
        store.verify().unwrap();
        let files = Table::open_with(&paths, &ReadOptions::new(), &Resources::new()).unwrap();
        let stored = store.table().unwrap();
        for round in 0..80 {
            let query = random_query(&mut random);
            // An error names a line in a file and a row in a store, but it is the same row.
            let [found, expected] = [&stored, &files].map(|table| {
                answer(table, &query, round % 8).map_err(|e| (e.kind(), e.message().row()))
            });
            assert_eq!(found, expected, "kind {}: {query:?}", round % 8);
        }
    }
}

#[test]
fn the_width_of_a_table_does_not_lengthen_a_scan() {
    let scanned = |columns: usize| {
        let column = |index: usize| {
            let mut random = Random::new(index as u64);
            let values = (0..8000).map(|_| random.below(1 << 40) as i64).collect();
            crate::ArrayColumn::integers(format!("a{index}"), values)
        };
        let directory = scratch();
        let store = Store::at(directory.path().join("store"));
        store
            .ingest(&Table::from_columns((0..columns).map(column)).unwrap(), &Ingest::new())
            .unwrap();
        let query = Query::new().min(["a0"]).max(["a1"]);
        store.table().unwrap().skyline(&query).unwrap().report().rows_scanned
    };
    let narrow = scanned(3);
    assert!(narrow < 600 && scanned(20) == narrow, "{narrow}");
}

/// A store's answer on expressions is that of a file in which their values are written out, and
/// for which the scan therefore has no bounds to go by.
#[test]
fn bounds_on_expressions_lose_no_row() {
    let directory = scratch();
    let mut random = Random::new(5);
    let paths = ["base.csv", "delta.csv", "values.csv"].map(|name| directory.path().join(name));
    std::fs::write(&paths[0], csv(2600, &mut random)).unwrap();
    std::fs::write(&paths[1], csv(100, &mut random)).unwrap();
    let store = Store::at(directory.path().join("store"));
    store.ingest_files(&paths[..1], &ReadOptions::new(), &Ingest::new()).unwrap();
    store.append_files(&paths[1..2], &ReadOptions::new()).unwrap();
    let stored = store.table().unwrap();
    let files = Table::open_with(&paths[..2], &ReadOptions::new(), &Resources::new()).unwrap();
    for round in 0..48 {
        let mut lets = Query::new();
        for name in ["p", "q", "r"] {
            let expression = match random_expression(&mut random, &NUMBERS, 2) {
                expression if random.below(6) == 0 => format!("if(mode = air, {expression}, u)"),
                expression => expression,
            };
            lets = lets.compute(name, expression);
        }
        let everything =
            lets.clone().min(["few"]).layers(usize::MAX).select(["p,q,r,u,few,mode,grade"]);
        let values = lines(files.skyline(&everything).unwrap().rows()).join("\n");
        std::fs::write(&paths[2], format!("row,p,q,r,u,few,mode,grade\n{values}\n")).unwrap();
        let written = Table::open(&paths[2]).unwrap();

        let second = pick(&mut random, &["q", "q", "u"]);
        let filter = pick(&mut random, &["few > 0", "r > 1", "r < u", "r is missing or few = 1"]);
        let missing =
            pick(&mut random, &[Missing::Skip, Missing::Skip, Missing::Worst, Missing::Error]);
        let ask = |table: &Table, query: Query| {
            let query =
                query.min(["p"]).max([second]).filter(filter).missing(missing).numbers_only();
            answer(table, &query, round % 8).map_err(|e| (e.kind(), e.message().row()))
        };
        // The margins of an explanation show the types, which a file of values may have narrowed.
        let expected =
            if round % 8 == 4 { ask(&files, lets.clone()) } else { ask(&written, Query::new()) };
        assert_eq!(ask(&stored, lets.clone()), expected, "{round} {filter} {second} {lets:?}");
        assert_eq!(ask(&files, lets.clone()), expected, "{round} {filter} {second} {lets:?}");
    }
}
