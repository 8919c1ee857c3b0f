//! A combos question with one objective, as a 0/1 linear programme.

use crate::combos::{Filling, Fold, Problem, Tally};

/// The most that the nudges which break ties in the relaxation add to a combo's cost.
pub(super) const NUDGE: f64 = 1.0 / 1024.0;

/// Which combos a search is about.
#[derive(Clone, Copy)]
pub(in crate::combos) struct Scope<'a> {
    pub problem: &'a Problem,
    pub size: usize,
    /// The most that each criterion may be. `i128::MAX` leaves it open.
    pub ceilings: &'a [i128],
    /// Tallies to keep to, beside the problem's own.
    pub tallies: &'a [Tally],
}

/// A summed measure in its smallest integers. All combos have the same size, so the same number
/// can be taken from every row without changing how they compare.
pub(super) struct Reduced {
    /// A row's value is `base + step * weight`.
    pub weights: Vec<i128>,
    base: i128,
    step: i128,
}

impl Reduced {
    /// Takes the value of rank `base_rank` among `rows` as the base. Other rows weigh nothing.
    fn new(values: &[i128], rows: &[u32], base_rank: usize) -> Self {
        let mut ranked: Vec<i128> = rows.iter().map(|&row| values[row as usize]).collect();
        let base =
            if base_rank < ranked.len() { *ranked.select_nth_unstable(base_rank).1 } else { 0 };
        let mut step = 0;
        for value in &ranked {
            step = greatest_common_divisor((value - base).abs(), step);
            if step == 1 {
                break;
            }
        }
        let step = step.max(1);
        let mut weights = vec![0; values.len()];
        for &row in rows {
            weights[row as usize] = (values[row as usize] - base) / step;
        }
        Self { weights, base, step }
    }

    /// The most that the weights of `size` rows may add up to, for their values to stay within `cap`.
    pub(super) fn reduce(&self, cap: i128, size: usize) -> i128 {
        cap.saturating_sub(self.base * size as i128).div_euclid(self.step)
    }
}

pub(in crate::combos) fn greatest_common_divisor(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        let remainder = a % b;
        a = b;
        b = remainder;
    }
    a
}

/// A cap on a sum of weights.
pub(super) struct Budget {
    pub weights: Vec<i128>,
    pub most: i128,
    /// What brings a typical weight near to 1, and the weights times that.
    pub scale: f64,
    pub scaled: Vec<f64>,
}

impl Budget {
    /// `None` if no `size` of the rows could pass the cap.
    fn new(values: &[i128], cap: i128, rows: &[u32], size: usize) -> Option<Self> {
        let reduced = Reduced::new(values, rows, rows.len() / 2);
        let most = reduced.reduce(cap, size);
        let weights = reduced.weights;
        if most >= greatest_total(&weights, rows, size) {
            return None;
        }
        let mut sizes: Vec<i128> = weights.iter().map(|w| w.abs()).filter(|&w| w > 0).collect();
        let middle = sizes.len() / 2;
        let typical = if sizes.is_empty() { 1 } else { *sizes.select_nth_unstable(middle).1 };
        let scale = 1.0 / typical as f64;
        let scaled = weights.iter().map(|&weight| weight as f64 * scale).collect();
        Some(Self { weights, most, scale, scaled })
    }
}

/// The most that the weights of `size` of the rows add up to.
fn greatest_total(weights: &[i128], rows: &[u32], size: usize) -> i128 {
    let mut own: Vec<i128> = rows.iter().map(|&row| weights[row as usize]).collect();
    let skipped = own.len().saturating_sub(size);
    if skipped > 0 {
        own.select_nth_unstable(skipped - 1);
    }
    own[skipped..].iter().sum()
}

/// Choose `size` of `rows`, at the least cost, within the budgets, tallies and fillings.
///
/// Constraints are numbered: first the budgets, then the tallies.
pub(super) struct Programme<'a> {
    pub size: usize,
    /// The rows that may be taken, ascending.
    pub rows: Vec<u32>,
    pub cost: Reduced,
    /// No combo costs more.
    pub greatest_cost: i128,
    pub budgets: Vec<Budget>,
    pub tallies: Vec<Tally>,
    /// For each row, the tallies that count it.
    pub tallies_of: Vec<Vec<u32>>,
    /// The tallies that can be broken by taking too few rows.
    pub floors: Vec<u32>,
    pub fillings: &'a [Filling],
}

impl<'a> Programme<'a> {
    /// `objective` is a summed measure. Without one, all combos cost the same.
    pub(super) fn new(scope: Scope<'a>, objective: Option<usize>) -> Self {
        let Scope { problem, size, .. } = scope;
        let caps: Vec<i128> = scope.ceilings.iter().chain(problem.caps(size)).copied().collect();
        let capped = |fold: Fold| {
            let caps = &caps;
            (0..caps.len()).filter(move |&m| problem.folds[m] == fold && caps[m] < i128::MAX)
        };
        let is_within = |row: u32, measure: usize| problem.row(row)[measure] <= caps[measure];

        // A cap on a combo's worst value is a cap on every member's.
        let mut rows: Vec<u32> = (0..problem.len() as u32).collect();
        for measure in capped(Fold::Worst) {
            rows.retain(|&row| is_within(row, measure));
        }
        let costs = objective.map_or_else(|| vec![0; problem.len()], |m| problem.column(m));
        // With this base, the rows of negative cost are about a combo's worth.
        let cost = Reduced::new(&costs, &rows, size - 1);
        let budgets = capped(Fold::Sum)
            .filter(|&measure| Some(measure) != objective)
            .filter_map(|measure| Budget::new(&problem.column(measure), caps[measure], &rows, size))
            .collect();

        let mut tallies = vec![Tally { rows: rows.clone(), allowed: size..=size }];
        // A cap on a combo's best value needs one member within it.
        for measure in capped(Fold::Best) {
            let within = rows.iter().copied().filter(|&row| is_within(row, measure));
            tallies.push(Tally::at_least(1, within.collect()));
        }
        tallies.extend(Tally::of_categories(&problem.categories, &problem.quotas));
        tallies.extend(problem.rules.tallies.iter().chain(scope.tallies).cloned());
        tallies.extend(problem.rules.fillings.iter().flat_map(|filling| filling.tallies(size)));

        let mut programme = Self {
            size,
            greatest_cost: greatest_total(&cost.weights, &rows, size),
            rows,
            cost,
            budgets,
            tallies: Vec::new(),
            tallies_of: vec![Vec::new(); problem.len()],
            floors: Vec::new(),
            fillings: &problem.rules.fillings,
        };
        for tally in tallies.into_iter().filter(|tally| tally.can_bind(size)) {
            programme.add(tally);
        }
        programme
    }

    pub(super) fn add(&mut self, tally: Tally) {
        let number = self.tallies.len() as u32;
        for &row in &tally.rows {
            self.tallies_of[row as usize].push(number);
        }
        if *tally.allowed.start() > 0 {
            self.floors.push(number);
        }
        self.tallies.push(tally);
    }

    pub(super) fn constraints(&self) -> usize {
        self.budgets.len() + self.tallies.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let counted: usize = self.tallies.iter().map(|tally| tally.rows.len() + 8).sum();
        12 * counted + self.tallies_of.len() * (64 + 24 * self.budgets.len())
    }
}
