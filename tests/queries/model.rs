//! Small random tables full of ties, and the definitions that answers are checked against.

use skysift::{Ingest, Missing, Query, Store, Table};
use std::fmt::Write;
use tempfile::TempDir;

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(1).wrapping_mul(6_364_136_223_846_793_005).rotate_left(29);
        (self.0.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 33) as usize % bound
    }
}

pub const NAMES: [&str; 4] = ["whole", "tenths", "day", "grade"];
pub const GRADES: [&str; 5] = ["poor", "fair", "good", "fine", "best"];

/// A table with a criterion of each of four types, a `kind` to split by and a `keep` to filter on.
pub struct Case {
    /// Each criterion as an integer in its own order: tenths, days, or places among the grades.
    pub values: Vec<[Option<i64>; 4]>,
    pub kinds: Vec<usize>,
    keeps: Vec<bool>,
    /// Columns, ascending, and whether each is maximised.
    pub criteria: Vec<(usize, bool)>,
    pub missing: Missing,
    filtered: bool,
    /// The file, and a store of it.
    pub tables: [Table; 2],
    _directory: TempDir,
}

impl Case {
    pub fn new(seed: u64, rows: usize) -> Self {
        let mut random = Random(seed);
        let (levels, gappy) = ([3, 6, 28][random.below(3)], random.below(2) == 0);
        let mut value = |column: usize| {
            let value = random
                .below([levels * (1 + rows / 200), levels * (1 + rows / 20), levels, 5][column])
                as i64;
            (!gappy || random.below(12) > 0).then_some(if column < 2 { value - 2 } else { value })
        };
        // The first row has every value, so that every column has its type.
        let first = [Some(1), Some(1), Some(1), Some(1)];
        let values: Vec<_> =
            [first].into_iter().chain((1..rows).map(|_| [0, 1, 2, 3].map(&mut value))).collect();
        let kinds: Vec<usize> = (0..rows).map(|_| random.below(3)).collect();
        let keeps: Vec<bool> = (0..rows).map(|_| random.below(4) > 0).collect();
        let mut text = format!("{},kind,keep\n", NAMES.join(","));
        for (row, values) in values.iter().enumerate() {
            for (column, value) in values.iter().enumerate() {
                let cell = |value: i64| match column {
                    0 => value.to_string(),
                    1 => format!("{:.1}", value as f64 / 10.0),
                    2 => format!("2024-02-{:02}", value + 1),
                    _ => GRADES[value as usize].to_owned(),
                };
                write!(text, "{},", value.map(cell).unwrap_or_default()).unwrap();
            }
            writeln!(text, "k{},{}", kinds[row], u8::from(keeps[row])).unwrap();
        }
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("table.csv"), text).unwrap();
        let (file, store) = (
            Table::open(directory.path().join("table.csv")).unwrap(),
            Store::at(directory.path().join("store")),
        );
        let presorts =
            [Ingest::new(), Ingest::new(), Ingest::new().min(["whole,day"]).max(["tenths"])];
        store.ingest(&file, &presorts[random.below(3)]).unwrap();
        let chosen = 1 + random.below(15);
        Self {
            criteria: (0..4)
                .filter(|column| chosen >> column & 1 != 0)
                .map(|column| (column, random.below(2) == 0))
                .collect(),
            missing: [Missing::Skip, Missing::Worst][random.below(2)],
            filtered: random.below(3) == 0,
            tables: [file, store.table().unwrap()],
            values,
            kinds,
            keeps,
            _directory: directory,
        }
    }

    /// The query, with each criterion's name passed through `spell`.
    pub fn query_with(&self, spell: impl Fn(usize) -> String) -> Query {
        let mut query = Query::new().missing(self.missing);
        for &(column, maximise) in &self.criteria {
            query = if maximise { query.max([spell(column)]) } else { query.min([spell(column)]) };
            query = if column == 3 { query.order("grade", GRADES) } else { query };
        }
        if self.filtered {
            query.filter("keep = 1 and (whole >= 0 or whole is missing)")
        } else {
            query
        }
    }

    pub fn query(&self) -> Query {
        self.query_with(|column| NAMES[column].to_owned())
    }

    /// The number and the criteria, lower being better, of each row that takes part.
    pub fn points(&self) -> Vec<(u64, Vec<i64>)> {
        let passes = |&row: &usize| {
            !self.filtered || self.keeps[row] && self.values[row][0].is_none_or(|whole| whole >= 0)
        };
        let point = |row: usize| {
            let key = |&(column, maximise): &(usize, bool)| {
                let turned =
                    self.values[row][column].map(|value| if maximise { -value } else { value });
                turned.or((self.missing == Missing::Worst).then_some(1_000_000))
            };
            Some((row as u64 + 1, self.criteria.iter().map(key).collect::<Option<_>>()?))
        };
        (0..self.values.len()).filter(passes).filter_map(point).collect()
    }
}

pub fn dominates(a: &[i64], b: &[i64]) -> bool {
    a != b && a.iter().zip(b).all(|(a, b)| a <= b)
}

/// Every `size` of the indices below `count`.
pub fn subsets(count: usize, size: usize) -> Vec<Vec<usize>> {
    let members = |mask: u32| (0..count).filter(|index| mask >> index & 1 != 0).collect();
    (0..1u32 << count).filter(|mask| mask.count_ones() as usize == size).map(members).collect()
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}
