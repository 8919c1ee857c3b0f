//! Choosing the method that suits a problem.
//!
//! | The problem | The method |
//! |---|---|
//! | Best members that one combo can all reach; two worst members | [`extremes`] |
//! | Many best members, and nearly as many rows in a combo | [`maxima`] |
//! | One sum under caps | [`branch`] and bound |
//! | Any other without [`Rules`](super::Rules) | [`Levels`] |
//! | Many criteria, and rules that can be put as quotas and a few caps | Levels too |
//! | Rules, and few criteria or large combos | Branch and bound in [`regions`] |
//! | Rules, many criteria and small combos | [`branch::front`] |

use super::archive::Archive;
use super::best::{Top, top};
use super::branch::{self, Scope};
use super::levels::Levels;
use super::{Fold, Front, Problem, Watch, extremes, maxima, regions};
use crate::Result;
use std::sync::Arc;

/// Levels are sure to be quick if they can have no more sets than this in all.
const FEW_SETS: f64 = 1e9;
/// The nodes that branch and bound gets before such levels take over.
const PATIENCE: u64 = 20_000;
/// With three criteria, combos are tried in turn if they are no more than this. Regions cost a few
/// times more with each further criterion, and so this grows by a factor for each.
const FEW_COMBOS: f64 = 3e8;
const FEW_COMBOS_GROWTH: f64 = 30.0;
/// Branch and bound lists up to this many ties of the best combo. Levels take over from there.
const FEW_TIES: usize = 10_000;
/// Levels can take this many sides of tallies as further measures.
const FEW_SIDES: usize = 3;
/// Levels join one category after another, and can take this many that come from tallies.
const FEW_CATEGORIES: usize = 200;

/// Finds the combos of each of a problem's sizes in turn.
pub(crate) struct Engine {
    problem: Arc<Problem>,
    /// The same problem without rules, if that suits levels.
    plain: Option<Arc<Problem>>,
    /// Kept from one size to the next.
    levels: Option<Levels>,
}

impl Engine {
    pub(crate) fn new(problem: Arc<Problem>) -> Self {
        let plain = match problem.rules.is_empty() {
            true => Some(problem.clone()),
            false => without_rules(&problem).map(Arc::new),
        };
        Self { problem, plain, levels: None }
    }

    /// The front for one of the problem's sizes. It can be counted and listed only with `all_ties`.
    pub(crate) fn front(&mut self, size: usize, all_ties: bool, watch: Watch<'_>) -> Result<Front> {
        let problem = &*self.problem.clone();
        let watch = watch.holding(problem.bytes());
        if let Some(vectors) = extremes::two_worst(problem, size) {
            return Front::reaching(problem, vectors, size, watch);
        }
        if let Some(ideal) = extremes::ideal(problem)
            && extremes::cover(problem, &ideal, size, &Vec::from_iter(0..problem.len() as u32))
                .is_some()
        {
            return Front::reaching(problem, vec![ideal], size, watch);
        }
        if maxima::suits(problem, size) {
            return Front::reaching(problem, maxima::front(problem, size, watch)?, size, watch);
        }
        let Some(plain) = &self.plain else { return under_rules(problem, size, watch) };
        if let Some(front) = one_capped_sum(problem, size, all_ties, watch)? {
            return Ok(front);
        }
        let levels = match &mut self.levels {
            Some(levels) => levels,
            None => self.levels.insert(Levels::new(plain.clone(), watch.context)?),
        };
        Front::from_levels(problem, levels, size, all_ties, watch)
    }

    /// The best combos by the problem's one criterion, best first.
    pub(crate) fn top(&self, size: usize, wanted: Top, watch: Watch<'_>) -> Result<Front> {
        let watch = watch.holding(self.problem.bytes());
        Ok(Front::of_representatives(top(&self.problem, size, wanted, watch)?))
    }
}

/// The same problem with its tallies as quotas and further measures, if levels are then likely to
/// beat the other methods.
fn without_rules(problem: &Problem) -> Option<Problem> {
    if problem.criteria <= 2 || !problem.rules.fillings.is_empty() {
        return None;
    }
    let has_few_sides =
        |problem: &Problem| problem.rules.sides(*problem.sizes.end()).len() <= FEW_SIDES;
    if has_few_sides(problem) {
        return Some(problem.with_tallies_as_caps());
    }
    let divided = problem.with_tallies_as_quotas()?;
    let suits = divided.quotas.len() <= FEW_CATEGORIES && has_few_sides(&divided);
    suits.then(|| divided.with_tallies_as_caps())
}

fn under_rules(problem: &Problem, size: usize, watch: Watch<'_>) -> Result<Front> {
    let few = FEW_COMBOS * FEW_COMBOS_GROWTH.powi(problem.criteria as i32 - 3);
    if problem.criteria > 2 && problem.subsets(size) <= few {
        return by_trying_all(problem, size, watch);
    }
    by_regions(problem, size, watch)
}

pub(super) fn by_trying_all(problem: &Problem, size: usize, watch: Watch<'_>) -> Result<Front> {
    let combos = branch::front(problem, size, watch)?;
    if problem.sums() > 0 {
        return Ok(Front::of_representatives(combos));
    }
    Front::adopt(problem, combos, watch)
}

pub(super) fn by_regions(problem: &Problem, size: usize, watch: Watch<'_>) -> Result<Front> {
    let mut archive = Archive::new(problem, size);
    for combo in regions::candidates(problem, size, watch)? {
        archive.add(&problem.vector(&combo), &combo, watch.context)?;
    }
    Ok(Front::of_representatives(archive.finish(watch.context)?))
}

/// The front of one summed criterion under caps on sums, unless levels would be the quicker.
fn one_capped_sum(
    problem: &Problem,
    size: usize,
    all_ties: bool,
    watch: Watch<'_>,
) -> Result<Option<Front>> {
    if problem.criteria > 1 || problem.sums() == 0 || !problem.folds[1..].contains(&Fold::Sum) {
        return Ok(None);
    }
    // Levels keep any number of ties in little space, which branching cannot.
    let has_few_sets = most_sets(problem, size) <= FEW_SETS;
    if has_few_sets && all_ties {
        return Ok(None);
    }
    let scope = Scope { problem, size, ceilings: &[i128::MAX], tallies: &[] };
    let patience = if has_few_sets { PATIENCE } else { u64::MAX };
    let Some(best) = branch::best_within(scope, Some(0), 1, patience, watch)? else {
        return Ok(None);
    };
    if let (true, [combo]) = (all_ties, &best[..]) {
        let ceilings = &problem.vector(combo);
        let ties = branch::best(Scope { ceilings, ..scope }, Some(0), FEW_TIES, watch)?;
        return (ties.len() < FEW_TIES).then(|| Front::adopt(problem, ties, watch)).transpose();
    }
    Ok(Some(Front::of_representatives(best)))
}

/// A bound on the sets that levels keep for one criterion: one for each size, last row and vector
/// of the capped measures.
fn most_sets(problem: &Problem, size: usize) -> f64 {
    let values_of = |measure: usize| {
        let column = problem.column(measure);
        let lowest = column.iter().min().copied().unwrap_or(0);
        let highest = column.iter().max().copied().unwrap_or(0);
        let step = column
            .iter()
            .fold(0, |step, value| branch::greatest_common_divisor(value - lowest, step));
        let steps = ((highest - lowest) / step.max(1)) as f64;
        1.0 + if problem.folds[measure] == Fold::Sum { steps * size as f64 } else { steps }
    };
    (size * problem.len()) as f64 * (1..problem.folds.len()).map(values_of).product::<f64>()
}

/// What a short search shows.
pub(crate) enum Probe {
    Found(Vec<u32>),
    Infeasible,
    Undecided,
}

/// Looks briefly for a combo, whatever its criteria. With `least`, it is one with the least sum of
/// that capped measure, whose cap is ignored.
pub(crate) fn probe(
    problem: &Problem,
    size: usize,
    least: Option<usize>,
    watch: Watch<'_>,
) -> Result<Probe> {
    let mut caps = problem.caps(size).to_vec();
    if let Some(measure) = least {
        caps[measure - problem.criteria] = i128::MAX;
    }
    let problem = &Problem { sizes: size..=size, caps: vec![caps], ..problem.clone() };
    let ceilings = &vec![i128::MAX; problem.criteria];
    let scope = Scope { problem, size, ceilings, tallies: &[] };
    Ok(match branch::best_within(scope, least, 1, PATIENCE, watch)? {
        Some(mut combos) => combos.pop().map_or(Probe::Infeasible, Probe::Found),
        None => Probe::Undecided,
    })
}
