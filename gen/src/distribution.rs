//! How the values of one row relate to each other.
//!
//! The correlated and anti-correlated rows are those of Börzsönyi, Kossmann and Stocker (2001),
//! The Skyline Operator. A row starts on the diagonal of the unit cube, and each column passes a
//! random amount to the next, which keeps the sum. Spread along the diagonal and small transfers
//! make the columns agree; a narrow start and large transfers make them trade off.

use crate::random::Random;

/// A mean of this many uniform values stands in for a normal one in that paper's generator.
const BELL: usize = 12;
/// The standard deviation of the Gaussian columns, which puts six of them on each side of 0.5.
const DEVIATION: f64 = 1.0 / 12.0;

/// The joint distribution of a row. Every value is in [0, 1).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Distribution {
    /// Uniform and independent.
    #[default]
    Independent,
    /// A row that is good in one column tends to be good in all: small fronts.
    Correlated,
    /// A row that is good in one column tends to be bad in another: large fronts.
    AntiCorrelated,
    /// The first two columns are Gaussian with this correlation coefficient, and the rest are
    /// uniform and independent.
    Gaussian(f64),
}

impl Distribution {
    pub(crate) fn fill(self, row: &mut [f64], random: &mut Random) {
        while !self.try_fill(row, random) {}
    }

    /// Draws a row, and says whether it fell within the unit cube.
    fn try_fill(self, row: &mut [f64], random: &mut Random) -> bool {
        match self {
            Self::Independent => {
                row.fill_with(|| random.uniform());
                true
            }
            Self::Correlated => scatter(row, 0.5 + 0.5 * random.peak(row.len()), BELL, random),
            Self::AntiCorrelated => scatter(row, 0.5 + 0.25 * random.peak(BELL), 1, random),
            Self::Gaussian(coefficient) => {
                let first = random.gaussian();
                let noise = random.gaussian();
                let second = coefficient * first + (1.0 - coefficient * coefficient).sqrt() * noise;
                let pair = [first, second].map(|value| 0.5 + DEVIATION * value);
                row[..2].copy_from_slice(&pair);
                row[2..].fill_with(|| random.uniform());
                pair.into_iter().all(is_inside)
            }
        }
    }
}

/// Spreads a row around `centre` by transfers that are each a mean of `draws` uniform values.
fn scatter(row: &mut [f64], centre: f64, draws: usize, random: &mut Random) -> bool {
    let reach = centre.min(1.0 - centre);
    let mut given = reach * random.peak(draws);
    let last = row.len() - 1;
    let closing = given;
    row.iter_mut().enumerate().all(|(column, value)| {
        let taken = if column == last { closing } else { reach * random.peak(draws) };
        *value = centre + taken - given;
        given = taken;
        is_inside(*value)
    })
}

fn is_inside(value: f64) -> bool {
    (0.0..1.0).contains(&value)
}
