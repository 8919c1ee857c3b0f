//! Seeded synthetic tables: the same description always gives the same values and the same bytes.
//!
//! ```
//! use skysift_gen::{Distribution, Table};
//!
//! let table = Table { distribution: Distribution::AntiCorrelated, ..Table::new(1000, 4) };
//! let columns = table.to_columns()?;
//! assert_eq!((columns.len(), columns[0].len()), (4, 1000));
//! # Ok::<(), std::io::Error>(())
//! ```

mod distribution;
mod random;
mod write;

pub use distribution::Distribution;

use random::Random;
use std::io;
use std::ops::Range;

const MAX_COLUMNS: usize = 16_384;
/// The share of anti-correlated draws that fall within the unit cube shrinks with every column.
const MAX_ANTI_CORRELATED_COLUMNS: usize = 64;

/// The description of a table whose columns are called `a1`, `a2` and so on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Table {
    /// The number of rows. A longer table starts with the rows of a shorter one.
    pub rows: u64,
    /// The number of columns.
    pub columns: usize,
    /// How the values of a row relate.
    pub distribution: Distribution,
    /// The chance that a row repeats an earlier one.
    pub duplicates: f64,
    /// If set, values are the integers from 0 to one less than this, in place of [0, 1).
    pub levels: Option<u32>,
    /// Different seeds give unrelated tables.
    pub seed: u64,
}

impl Table {
    /// Independent uniform columns, with no duplicates and seed 1.
    pub fn new(rows: u64, columns: usize) -> Self {
        let distribution = Distribution::Independent;
        Self { rows, columns, distribution, duplicates: 0.0, levels: None, seed: 1 }
    }

    /// The names of the columns.
    pub fn names(&self) -> Vec<String> {
        (1..=self.columns).map(|number| format!("a{number}")).collect()
    }

    /// The values that the files hold, column by column. Fails if the description is impossible.
    pub fn to_columns(&self) -> io::Result<Vec<Vec<f64>>> {
        self.check()?;
        Ok(self.block(0..self.rows))
    }

    /// Fails if the description is impossible, and says why.
    pub fn check(&self) -> io::Result<()> {
        let problem = match self.distribution {
            _ if !(1..=MAX_COLUMNS).contains(&self.columns) => {
                format!("--columns must be from 1 to {MAX_COLUMNS}, not {}", self.columns)
            }
            _ if !(0.0..=1.0).contains(&self.duplicates) => {
                format!("--duplicates must be from 0 to 1, not {}", self.duplicates)
            }
            _ if self.levels == Some(0) => "--levels must be at least 1".into(),
            Distribution::AntiCorrelated if self.columns > MAX_ANTI_CORRELATED_COLUMNS => {
                format!("anti-correlated tables have at most {MAX_ANTI_CORRELATED_COLUMNS} columns")
            }
            Distribution::Gaussian(_) if self.columns < 2 => {
                "--correlation needs at least 2 columns".into()
            }
            Distribution::Gaussian(coefficient) if !(-1.0..=1.0).contains(&coefficient) => {
                format!("--correlation must be from -1 to 1, not {coefficient}")
            }
            _ => return Ok(()),
        };
        Err(io::Error::new(io::ErrorKind::InvalidInput, problem))
    }

    /// The columns of some rows.
    fn block(&self, rows: Range<u64>) -> Vec<Vec<f64>> {
        let len = (rows.end - rows.start) as usize;
        let mut columns: Vec<_> = (0..self.columns).map(|_| Vec::with_capacity(len)).collect();
        let mut values = vec![0.0; self.columns];
        for row in rows {
            self.fill(row, &mut values);
            columns.iter_mut().zip(&values).for_each(|(column, &value)| column.push(value));
        }
        columns
    }

    /// A duplicate takes the stream of an earlier row, so no row needs to be remembered.
    fn fill(&self, mut row: u64, values: &mut [f64]) {
        let mut random = Random::for_row(self.seed, row);
        while random.uniform() < self.duplicates && row > 0 {
            row = random.below(row);
            random = Random::for_row(self.seed, row);
        }
        self.distribution.fill(values, &mut random);
        if let Some(levels) = self.levels {
            for value in values {
                *value = ((*value * f64::from(levels)) as u32).into();
            }
        }
    }
}
