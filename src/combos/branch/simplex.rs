//! The dual simplex method, which picks the prices of a [`Relaxation`].
//!
//! Of hundreds of constraints only a few are tight at once, so only those are in the basis. Each
//! step finds something that the shares violate, and moves the prices against it for as long as
//! the bound rises. Rows whose reduced cost changes sign on the way flip between none and whole.

use super::partial::Partial;
use super::programme::Programme;
use super::relaxation::{Relaxation, Share, Tight};

/// A smaller violation is put down to rounding.
pub(super) const TOLERANCE: f64 = 1e-7;
/// A smaller rate is too unsure to divide by.
const LEAST_PIVOT: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The shares keep to every constraint.
    Solved,
    /// The prices seem to prove the node hopeless, or the method stalled. The shares mean nothing.
    Abandoned,
}

#[derive(Clone, Copy)]
enum Fault {
    /// The share of the basic column at this place in the basis is too large, or too small.
    Above(usize),
    Below(usize),
    Broken(Tight),
}

/// The worst fault so far.
struct Violation {
    fault: Option<Fault>,
    amount: f64,
}

impl Violation {
    #[inline]
    fn consider(&mut self, amount: f64, fault: impl FnOnce() -> Fault) {
        if amount > self.amount {
            *self = Self { fault: Some(fault()), amount };
        }
    }
}

#[derive(Clone, Copy)]
enum Entering {
    Column(usize),
    /// The slack of a tight constraint, whose price has come down to zero.
    Slack(usize),
}

/// The length of step at which a reduced cost or a price reaches zero.
#[derive(Clone, Copy)]
struct Breakpoint {
    step: f64,
    entering: Entering,
}

/// Scratch space, and the shares that were last worked out.
#[derive(Default)]
pub(super) struct Simplex {
    /// The share of each basic column.
    pub shares: Vec<f64>,
    /// What the shares use of each constraint, and the tallies of which they use any.
    usage: Vec<f64>,
    used_tallies: Vec<u32>,
    /// How fast each price changes along the step, and each reduced cost.
    direction: Vec<f64>,
    rates: Vec<f64>,
    breakpoints: Vec<Breakpoint>,
    vector: Vec<f64>,
    product: Vec<f64>,
}

impl Simplex {
    /// Raises the bound as far as it goes, or until it passes `allowance`.
    pub(super) fn solve(
        &mut self,
        node: &mut Relaxation,
        programme: &Programme<'_>,
        partial: &Partial,
        allowance: f64,
    ) -> Outcome {
        for _ in 0..100 + 4 * programme.constraints() {
            let cost = self.find_shares(node, programme, partial);
            if cost > allowance {
                return Outcome::Abandoned;
            }
            let violation = self.worst_violation(node, programme, partial);
            let Some(fault) = violation.fault else { return Outcome::Solved };
            let leaving = self.aim(node, programme, fault);
            let Some(entering) = self.step(node, violation.amount, allowance - cost) else {
                return Outcome::Abandoned;
            };
            if let Some(&place) = node.basis.get(leaving) {
                let column = &mut node.columns[place];
                let is_whole = column.is_open && matches!(fault, Fault::Above(_));
                column.share = if is_whole { Share::Whole } else { Share::None };
            }
            self.exchange(node, leaving, entering);
        }
        Outcome::Abandoned
    }

    /// Works out the basic shares and the usage of every constraint. Returns what the shares cost.
    fn find_shares(
        &mut self,
        node: &Relaxation,
        programme: &Programme<'_>,
        partial: &Partial,
    ) -> f64 {
        let budgets = programme.budgets.len();
        self.usage.resize(programme.constraints(), 0.0);
        self.usage[..budgets].fill(0.0);
        for tally in self.used_tallies.drain(..) {
            self.usage[budgets + tally as usize] = 0.0;
        }
        let mut cost = 0.0;
        for column in node.columns.iter().filter(|column| column.share == Share::Whole) {
            self.add_usage(programme, column.row, 1.0);
            cost += column.cost;
        }
        let unused = |tight: &Tight| {
            tight.limit(programme, partial) - tight.sign() * self.usage[tight.constraint]
        };
        self.vector.clear();
        self.vector.extend(node.tight.iter().map(unused));
        node.inverse.multiply(&self.vector, &mut self.shares);
        for (basic, &place) in node.basis.iter().enumerate() {
            let column = &node.columns[place];
            self.add_usage(programme, column.row, self.shares[basic]);
            cost += self.shares[basic] * column.cost;
        }
        cost
    }

    #[inline]
    fn add_usage(&mut self, programme: &Programme<'_>, row: u32, share: f64) {
        let (budgets, tallies) = self.usage.split_at_mut(programme.budgets.len());
        for (usage, budget) in budgets.iter_mut().zip(&programme.budgets) {
            *usage += share * budget.scaled[row as usize];
        }
        for &tally in &programme.tallies_of[row as usize] {
            let usage = &mut tallies[tally as usize];
            if *usage == 0.0 {
                self.used_tallies.push(tally);
            }
            *usage += share;
        }
    }

    fn worst_violation(
        &self,
        node: &Relaxation,
        programme: &Programme<'_>,
        partial: &Partial,
    ) -> Violation {
        let mut worst = Violation { fault: None, amount: TOLERANCE };
        for (basic, (&place, &share)) in node.basis.iter().zip(&self.shares).enumerate() {
            let most = if node.columns[place].is_open { 1.0 } else { 0.0 };
            worst.consider(share - most, || Fault::Above(basic));
            worst.consider(-share, || Fault::Below(basic));
        }
        let budgets = programme.budgets.len();
        let tallies = self.used_tallies.iter().chain(&programme.floors);
        for constraint in (0..budgets).chain(tallies.map(|&tally| budgets + tally as usize)) {
            let room = partial.room(programme, constraint);
            let usage = self.usage[constraint];
            let excess = (usage - room.most).max(room.least - usage);
            if excess > worst.amount && node.tight.iter().all(|t| t.constraint != constraint) {
                let is_floor = usage < room.least;
                let is_equation = room.least == room.most;
                let tight = Tight { constraint, is_floor, is_equation, price: 0.0 };
                worst.consider(excess, || Fault::Broken(tight));
            }
        }
        worst
    }

    /// Sets the direction in which the prices work against a fault. Returns the place in the basis
    /// of the variable that leaves it. A broken constraint becomes tight, and that is its slack.
    fn aim(&mut self, node: &mut Relaxation, programme: &Programme<'_>, fault: Fault) -> usize {
        let leaving = match fault {
            Fault::Above(basic) | Fault::Below(basic) => basic,
            Fault::Broken(tight) => {
                self.make_tight(node, programme, tight);
                node.basis.len()
            }
        };
        let sign = if matches!(fault, Fault::Above(_)) { -1.0 } else { 1.0 };
        self.direction.clear();
        self.direction.extend(node.inverse.row(leaving).iter().map(|entry| sign * entry));
        node.combine_weights(self.direction.iter().copied(), &mut self.rates);
        leaving
    }

    fn make_tight(&mut self, node: &mut Relaxation, programme: &Programme<'_>, tight: Tight) {
        let rows = node.columns.iter().map(|column| column.row as usize);
        match tight.constraint.checked_sub(programme.budgets.len()) {
            None => {
                let scaled = &programme.budgets[tight.constraint].scaled;
                node.weights.extend(rows.map(|row| scaled[row]));
            }
            Some(tally) => {
                let counts = |row: usize| programme.tallies_of[row].contains(&(tally as u32));
                node.weights.extend(rows.map(|row| if counts(row) { tight.sign() } else { 0.0 }));
            }
        }
        let weights = node.weights_of(node.tight.len());
        self.vector.clear();
        self.vector.extend(node.basis.iter().map(|&place| weights[place]));
        node.inverse.grow(&self.vector);
        node.tight.push(tight);
    }

    /// Moves the prices until the bound, which at first rises at `slope`, stops rising. Returns what
    /// stopped it, or `None` if nothing did and the bound rose by more than `headroom`.
    fn step(&mut self, node: &mut Relaxation, mut slope: f64, headroom: f64) -> Option<Entering> {
        self.find_breakpoints(node);
        let mut step = 0.0;
        let entering = loop {
            let Some(next) = self.take_nearest_breakpoint() else {
                step += 2.0 * (headroom + 1.0) / slope;
                break None;
            };
            step = next.step;
            let Entering::Column(place) = next.entering else { break Some(next.entering) };
            slope -= self.rates[place].abs();
            if slope <= TOLERANCE {
                break Some(next.entering);
            }
            let share = &mut node.columns[place].share;
            *share = if *share == Share::Whole { Share::None } else { Share::Whole };
        };
        for (column, rate) in node.columns.iter_mut().zip(&self.rates) {
            column.reduced_cost += step * rate;
        }
        for (tight, rate) in node.tight.iter_mut().zip(&self.direction) {
            tight.price += step * rate;
            if !tight.is_equation {
                tight.price = tight.price.max(0.0);
            }
        }
        entering
    }

    fn find_breakpoints(&mut self, node: &Relaxation) {
        self.breakpoints.clear();
        for (place, (column, &rate)) in node.columns.iter().zip(&self.rates).enumerate() {
            let nears_zero = match column.share {
                Share::None => column.is_open && rate < -LEAST_PIVOT,
                Share::Whole => rate > LEAST_PIVOT,
                Share::Basic => false,
            };
            if nears_zero {
                let step = (-column.reduced_cost / rate).max(0.0);
                self.breakpoints.push(Breakpoint { step, entering: Entering::Column(place) });
            }
        }
        for (place, (tight, &rate)) in node.tight.iter().zip(&self.direction).enumerate() {
            if !tight.is_equation && rate < -LEAST_PIVOT {
                let step = -tight.price / rate;
                self.breakpoints.push(Breakpoint { step, entering: Entering::Slack(place) });
            }
        }
    }

    /// A step passes few breakpoints, so they are not worth sorting.
    fn take_nearest_breakpoint(&mut self) -> Option<Breakpoint> {
        let mut nearest = 0;
        let mut shortest = self.breakpoints.first()?.step;
        for (place, breakpoint) in self.breakpoints.iter().enumerate() {
            if breakpoint.step < shortest {
                nearest = place;
                shortest = breakpoint.step;
            }
        }
        Some(self.breakpoints.swap_remove(nearest))
    }

    /// Puts a variable into the basis, at the place `leaving`.
    fn exchange(&mut self, node: &mut Relaxation, leaving: usize, entering: Entering) {
        let weight = |tight: usize| match entering {
            Entering::Column(place) => node.weights_of(tight)[place],
            Entering::Slack(own) => f64::from(tight == own),
        };
        self.vector.clear();
        self.vector.extend((0..node.tight.len()).map(weight));
        node.inverse.multiply(&self.vector, &mut self.product);
        node.inverse.pivot(leaving, &self.product);
        // A constraint that has just become tight has no place in the basis yet.
        node.basis.resize(node.tight.len(), 0);
        match entering {
            Entering::Column(place) => {
                node.columns[place].share = Share::Basic;
                node.basis[leaving] = place;
            }
            Entering::Slack(tight) => {
                let width = node.columns.len();
                node.inverse.shrink(leaving, tight);
                node.basis.remove(leaving);
                node.tight.remove(tight);
                node.weights.drain(tight * width..(tight + 1) * width);
            }
        }
    }
}
