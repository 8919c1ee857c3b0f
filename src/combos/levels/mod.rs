//! The search for combos level by level, which keeps every tie in little space.
//!
//! Within a category, equal rows form a class and classes are taken best first. Level j holds the
//! sets of j rows that are worth extending: a set is dropped if another of its size is no worse on
//! every measure and ends at no later class, since that one can be extended in all the same ways.
//! The categories' fronts are then joined, count by count. Three things keep the fronts small:
//!
//! - with a sum among the criteria, a set that lacks a dominator of a member is never made;
//! - a set is dropped if its best completion would pass a cap;
//! - once its worst completion keeps to a cap, that measure stops telling sets apart.

mod arena;
mod classes;
mod join;
mod sweep;

pub(super) use arena::{Arena, Node};

use crate::Result;
use crate::combos::{Fold, Problem};
use crate::kernel::{Keep, Rule};
use crate::runtime::Context;
use arena::EMPTY;
use classes::{Category, Class, classify, partners};
use foldhash::HashMap;
use join::{Goal, Part, Window, join};
use std::sync::Arc;
use sweep::sweep;

/// A front that is worked out once and kept.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    /// Sets from one category, with their last class as one more measure.
    Level { category: usize, rows: usize },
    /// Sets from one category.
    Whole { category: usize, rows: usize },
    /// Sets from the categories up to and including this one.
    Through { category: usize, rows: usize },
}

/// Finds the combos of each size in turn, reusing the smaller sizes' fronts.
pub(super) struct Levels {
    pub(super) problem: Arc<Problem>,
    rule: Rule,
    pub(super) arena: Arena,
    classes: Vec<Class>,
    categories: Vec<Category>,
    /// For each capped measure, the sums of its smallest values and of its largest, by count.
    extremes: Vec<[Vec<i128>; 2]>,
    fronts: HashMap<Stage, Arc<[Node]>>,
}

impl Levels {
    /// A search that keeps every tie if a criterion is a sum, and else one set per value.
    pub(super) fn new(problem: Arc<Problem>, context: &Context) -> Result<Self> {
        let keeps_ties = problem.sums() > 0;
        Self::with_ties(problem, keeps_ties, context)
    }

    pub(super) fn with_ties(
        problem: Arc<Problem>,
        keeps_ties: bool,
        context: &Context,
    ) -> Result<Self> {
        let plain = Rule::new(Keep::Band(1));
        let rule = if keeps_ties {
            Rule { decisive: problem.sums(), ..plain }
        } else {
            Rule { twins: 1, ..plain }
        };
        let largest = *problem.sizes.end();
        let extremes = (problem.criteria..problem.folds.len()).map(|measure| {
            let mut values: Vec<i128> =
                (0..problem.len() as u32).map(|row| problem.row(row)[measure]).collect();
            values.sort_unstable();
            [running_sums(values.iter(), largest), running_sums(values.iter().rev(), largest)]
        });
        let extremes = extremes.collect();
        let mut arena =
            Arena::new(problem.folds.iter().map(|fold| fold.identity()).chain([0]).collect());
        let (classes, categories) = classify(&problem, rule, &mut arena, context)?;
        Ok(Self { problem, rule, arena, classes, categories, extremes, fronts: HashMap::default() })
    }

    /// The nodes of the combos of one size: one for each vector of the criteria's aggregates.
    pub(super) fn combos(&mut self, size: usize, context: &Context) -> Result<Vec<Node>> {
        let last = self.categories.len() - 1;
        // Nothing is added to a whole combo, so being better in any criterion decides.
        let rule = Rule { decisive: self.problem.criteria, ..self.rule };
        let goal = Goal { windows: self.windows(size, size..=size, None), rule };
        match last {
            0 if !self.problem.quotas[0].contains(&size) => Ok(Vec::new()),
            0 => self.whole(0, size, &goal, context),
            _ => self.through(last, size, &goal, context),
        }
    }

    fn front(&mut self, front: Stage, context: &Context) -> Result<Arc<[Node]>> {
        if let Some(nodes) = self.fronts.get(&front) {
            return Ok(nodes.clone());
        }
        let (Stage::Level { category, rows }
        | Stage::Whole { category, rows }
        | Stage::Through { category, rows }) = front;
        let ordered = matches!(front, Stage::Level { .. }).then_some(category);
        let mut windows = self.windows(rows, self.problem.sizes.clone(), ordered);
        // A raised sum counts on the rest of the combo being added as it is, so only the left side
        // of a join may be raised.
        if category > 0 && !matches!(front, Stage::Through { .. }) {
            let sums = windows.iter_mut().filter(|window| window.fold == Fold::Sum);
            sums.for_each(|window| window.enough = i128::MIN);
        }
        let goal = Goal { windows, rule: self.rule };
        let Category { least, most, .. } = self.categories[category];
        let nodes: Arc<[Node]> = match front {
            Stage::Through { category: 0, .. } => {
                self.front(Stage::Whole { category, rows }, context)?
            }
            Stage::Through { .. } => self.through(category, rows, &goal, context)?.into(),
            Stage::Whole { .. } if !(least..=most).contains(&rows) => [].into(),
            _ if rows == 0 => [EMPTY].into(),
            Stage::Whole { .. } => self.whole(category, rows, &goal, context)?.into(),
            Stage::Level { .. } => self.extend(category, rows, &goal, context)?.into(),
        };
        self.fronts.insert(front, nodes.clone());
        Ok(nodes)
    }

    /// A category's best sets. A level that larger sets will need anyway gives them at once.
    fn whole(
        &mut self,
        category: usize,
        rows: usize,
        goal: &Goal,
        context: &Context,
    ) -> Result<Vec<Node>> {
        if self.problem.sums() == 2 && self.problem.folds.len() == 2 {
            if !self.fronts.contains_key(&Stage::Whole { category, rows }) {
                let fronts =
                    sweep(&mut self.arena, &self.classes, &self.categories[category], context)?;
                let allowed = fronts.into_iter().enumerate().skip(self.categories[category].least);
                self.fronts.extend(
                    allowed.map(|(rows, nodes)| (Stage::Whole { category, rows }, nodes.into())),
                );
            }
            return Ok(self
                .fronts
                .get(&Stage::Whole { category, rows })
                .map_or(Vec::new(), |nodes| nodes.to_vec()));
        }
        if rows >= self.categories[category].most {
            return self.extend(category, rows, goal, context);
        }
        let level = self.front(Stage::Level { category, rows }, context)?;
        let part = Part { left: &[EMPTY], right: &level, partners: None };
        join(&mut self.arena, vec![part], goal, context)
    }

    /// Joins the earlier categories' sets with this one's.
    fn through(
        &mut self,
        category: usize,
        rows: usize,
        goal: &Goal,
        context: &Context,
    ) -> Result<Vec<Node>> {
        let Category { least, most, .. } = self.categories[category];
        let mut fronts = Vec::new();
        for own in least..=most.min(rows) {
            let earlier =
                self.front(Stage::Through { category: category - 1, rows: rows - own }, context)?;
            if !earlier.is_empty() {
                fronts.push((earlier, self.front(Stage::Whole { category, rows: own }, context)?));
            }
        }
        let parts = fronts.iter().map(|(left, right)| Part { left, right, partners: None });
        join(&mut self.arena, parts.collect(), goal, context)
    }

    /// Extends the sets of the levels below by copies of a later class.
    fn extend(
        &mut self,
        category: usize,
        rows: usize,
        goal: &Goal,
        context: &Context,
    ) -> Result<Vec<Node>> {
        let mut levels = Vec::new();
        for rows in 0..rows {
            levels.push(self.front(Stage::Level { category, rows }, context)?);
        }
        let classes = &self.classes;
        let parts = self.categories[category].copies.iter().zip(levels.iter().enumerate().rev());
        let parts = parts.map(|(copies, (held, level))| Part {
            left: level,
            right: &copies.nodes,
            partners: Some(Box::new(move |arena, node, more| {
                partners(classes, copies, held, arena, node, more)
            })),
        });
        join(&mut self.arena, parts.collect(), goal, context)
    }

    /// The windows for sets of `rows` rows on their way to any of `sizes`. The last is that of the
    /// last class, which counts only for a level of a category.
    fn windows(
        &self,
        rows: usize,
        sizes: std::ops::RangeInclusive<usize>,
        ordered: Option<usize>,
    ) -> Vec<Window> {
        let problem = &self.problem;
        let sizes = rows.max(*sizes.start())..=*sizes.end();
        let window = |(measure, &fold): (usize, &Fold)| {
            let Some(capped) = measure.checked_sub(problem.criteria) else {
                return Window { fold, enough: i128::MIN, most: i128::MAX };
            };
            let [smallest, largest] = &self.extremes[capped];
            let left = |size: usize, added: &[i128], open: i128| match (
                fold,
                problem.caps(size)[capped],
            ) {
                (Fold::Sum, cap) => cap - added[size - rows],
                (Fold::Best, _) if size > rows && open > 0 => open,
                (_, cap) => cap,
            };
            let most = sizes
                .clone()
                .map(|size| left(size, smallest, i128::MAX))
                .max()
                .unwrap_or(i128::MIN);
            let enough =
                sizes.clone().map(|size| left(size, largest, 0)).min().unwrap_or(i128::MIN);
            Window { fold, enough, most }
        };
        let last =
            ordered.map_or(self.classes.len() as u32, |category| self.last_class(category, rows));
        let enough = if ordered.is_some() { 0 } else { last.into() };
        let order = Window { fold: Fold::Worst, enough, most: last.into() };
        problem.folds.iter().enumerate().map(window).chain([order]).collect()
    }

    /// One more than the last class after which a set of `rows` can still reach its category's least.
    fn last_class(&self, category: usize, rows: usize) -> u32 {
        let Category { classes, least, .. } = &self.categories[category];
        let (mut end, mut reachable) = (classes.end, rows);
        while reachable < *least && end > classes.start {
            end -= 1;
            reachable += self.arena.classes[end as usize].len();
        }
        end
    }
}

/// The sums of the first 0, 1, ... `most` values.
fn running_sums<'a>(mut values: impl Iterator<Item = &'a i128>, most: usize) -> Vec<i128> {
    let mut sums = vec![0];
    (0..most).for_each(|count| sums.push(sums[count] + values.next().unwrap_or(&0)));
    sums
}
