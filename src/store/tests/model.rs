//! Random histories of a store, against a table in memory and the definition of a band.

use super::{append, ingest, lines, scratch};
use crate::random::Random;
use crate::{Ingest, Missing, Query, Resources, Store};

const COLUMNS: [&str; 3] = ["a", "b", "c"];

#[derive(Clone)]
struct Row {
    values: [Option<f64>; 3],
    text: &'static str,
}

/// A `--where`, and what it means.
type Filter = (&'static str, fn(&Row) -> bool);

const FILTERS: [Filter; 6] = [
    ("a >= 2", |row| row.values[0].is_some_and(|a| a >= 2.0)),
    ("t = north", |row| row.text == "north"),
    ("b is missing", |row| row.values[1].is_none()),
    ("not c between -1 and 1.5", |row| row.values[2].is_some_and(|c| !(-1.0..=1.5).contains(&c))),
    ("a < 1 or c > 0", |row| {
        row.values[0].is_some_and(|a| a < 1.0) || row.values[2].is_some_and(|c| c > 0.0)
    }),
    ("b != 0 and t != north", |row| row.values[1].is_some_and(|b| b != 0.0) && row.text == "süd"),
];

impl Row {
    fn cells(&self) -> [String; 4] {
        let [a, b, c] = self.values.map(|value| value.map_or(String::new(), |v| v.to_string()));
        [a, b, c, self.text.into()]
    }
}

struct History {
    random: Random,
    store: Store,
    rows: Vec<Row>,
    /// How many distinct values a column may have.
    spreads: &'static [u64],
    stopped_early: usize,
}

impl History {
    fn new(seed: u64, directory: &std::path::Path, spreads: &'static [u64]) -> Self {
        let resources = Resources::new().threads(1 + seed as usize % 3);
        let store = Store::at(directory.join("store")).with_resources(&resources);
        Self { random: Random::new(seed), store, rows: Vec::new(), spreads, stopped_early: 0 }
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.below(options.len() as u64) as usize]
    }

    /// Adds rows to the model, and gives them as CSV with the columns in some order. A column may
    /// be empty, whole numbers or quarters, so that later rows widen it.
    fn grow(&mut self, count: usize, shift: usize) -> String {
        let shapes = [(); 3].map(|()| {
            let gaps = self.pick(&[0, 0, 0, 0, 1, 5, 30, if count < 1000 { 100 } else { 0 }]);
            (self.pick(self.spreads), self.pick(&[1.0, 1.0, 1.0, 0.25]), gaps)
        });
        let line = |mut cells: [String; 4]| {
            cells.rotate_left(shift);
            cells.join(",") + "\n"
        };
        let mut csv = line(["a", "b", "c", "t"].map(String::from));
        for _ in 0..count {
            let values = shapes.map(|(spread, unit, gaps)| {
                let value = (self.random.below(spread) as f64 - (spread / 3) as f64) * unit;
                (self.random.below(100) >= gaps).then_some(value)
            });
            let is_blank = values == [None; 3];
            let row = Row { values, text: self.pick(&["", "north", "süd"][is_blank.into()..]) };
            csv += &line(row.cells());
            self.rows.push(row);
        }
        csv
    }

    fn ingest(&mut self, count: usize) {
        self.rows.clear();
        let options = match self.random.below(5) {
            0 => Ingest::new().min(COLUMNS),
            1 => Ingest::new().max(COLUMNS),
            2 => Ingest::new().min(["a"]).max(["b"]),
            _ => Ingest::new(),
        };
        let csv = self.grow(count, 0);
        ingest(&self.store, &csv, &options.force(true)).unwrap();
    }

    /// Returns the number of deltas.
    fn append(&mut self, count: usize) -> usize {
        let shift = self.random.below(4) as usize;
        let csv = self.grow(count, shift);
        let info = append(&self.store, &csv).unwrap();
        assert_eq!(info.rows, self.rows.len() as u64);
        assert!(info.delta_rows * 20 < info.rows.max(1));
        info.deltas
    }

    fn query(&mut self) {
        let band = self.pick(&[1, 1, 2, 4]);
        let worst = self.random.below(3) == 0;
        let missing = if worst { Missing::Worst } else { Missing::Skip };
        let mut query = Query::new().band(band).missing(missing);
        let mut signs = Vec::new();
        for &column in self.pick(&[&[0, 1][..], &[1, 2], &[2, 0], &[0, 1, 2], &[1]]) {
            let sign = self.pick(&[1.0, -1.0]);
            let name = [COLUMNS[column]];
            query = if sign > 0.0 { query.min(name) } else { query.max(name) };
            signs.push((column, sign));
        }
        let filter = FILTERS.get(self.random.below(2 * FILTERS.len() as u64) as usize);
        if let Some((text, _)) = filter {
            query = query.filter(*text);
        }
        let point = |(index, row): (usize, &Row)| {
            let cost = |&(column, sign): &(usize, f64)| {
                row.values[column]
                    .map(|value| (4.0 * value * sign) as i64)
                    .or(worst.then_some(i64::MAX))
            };
            let point: Option<Vec<i64>> = signs.iter().map(cost).collect();
            Some((point.filter(|_| filter.is_none_or(|(_, passes)| passes(row)))?, index))
        };
        let members = band_of(self.rows.iter().enumerate().filter_map(point).collect(), band);
        let line =
            |&(row, _): &(usize, u32)| format!("{},{}", row + 1, self.rows[row].cells().join(","));
        let found = self.store.table().unwrap().skyline(&query).unwrap();
        assert_eq!(lines(found.rows()), members.iter().map(line).collect::<Vec<_>>(), "{query:?}");
        assert!(
            members.iter().map(|(_, count)| count).eq(found.dominators().unwrap()),
            "{query:?}"
        );
        self.stopped_early += usize::from(found.report().rows_scanned < self.rows.len() as u64 / 2);
    }

    fn check(&mut self, queries: usize) {
        self.store.verify().unwrap();
        (0..queries).for_each(|_| self.query());
    }
}

/// The rows with fewer than `band` dominators, and how many. In sorted order a row's dominators
/// come before it, and if one is outside the band then `band` others are inside.
fn band_of(mut points: Vec<(Vec<i64>, usize)>, band: usize) -> Vec<(usize, u32)> {
    points.sort_unstable();
    let mut kept = Vec::<(&[i64], usize)>::new();
    let mut members = Vec::new();
    for equal in points.chunk_by(|a, b| a.0 == b.0) {
        let point = &equal[0].0;
        let better = kept.iter().filter(|(other, _)| other.iter().zip(point).all(|(a, b)| a <= b));
        let dominators: usize = better.take(band).map(|(_, rows)| rows).sum();
        if dominators < band {
            kept.push((point, equal.len()));
            members.extend(equal.iter().map(|&(_, row)| (row, dominators as u32)));
        }
    }
    members.sort_unstable();
    members
}

#[test]
fn small_tables_full_of_ties() {
    for seed in 0..25 {
        let directory = scratch();
        let mut history = History::new(seed, directory.path(), &[1, 2, 5, 40]);
        for step in 0..10 {
            let many = history.pick(&[0, 1, 30, 200]);
            let few = history.pick(&[0, 1, 1, 3, 20]);
            match if step == 0 { 0 } else { history.random.below(8) } {
                0 => history.ingest(many),
                1 => assert_eq!(history.store.compact().unwrap().deltas, 0),
                _ => _ = history.append(few),
            }
            history.check(3);
        }
    }
}

#[test]
fn tables_large_enough_to_stop_early() {
    let mut stopped_early = 0;
    for seed in 0..4 {
        let directory = scratch();
        let mut history = History::new(seed, directory.path(), &[6, 300, 1 << 20, 1 << 20]);
        history.ingest(20_000 + 3000 * seed as usize);
        history.check(5);
        assert_eq!([history.append(300), history.append(7)], [1, 2]);
        history.check(6);
        history.store.compact().unwrap();
        history.check(5);
        stopped_early += history.stopped_early;
    }
    assert!(stopped_early >= 10, "only {stopped_early} scans stopped early");
}

#[test]
fn many_deltas_are_joined_into_one() {
    let directory = scratch();
    let mut history = History::new(7, directory.path(), &[5, 1000]);
    history.ingest(1500);
    for appended in 0..70 {
        assert_eq!(history.append(1), appended % 32 + 1);
        if appended % 32 < 2 || appended % 32 == 31 {
            history.check(3);
        }
    }
    history.store.compact().unwrap();
    history.check(3);
}
