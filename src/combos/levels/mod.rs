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
use std::ops::RangeInclusive;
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

/// The least and the most that so many further rows can add to a sum, by their number.
struct Completions {
    least: Vec<i128>,
    most: Vec<i128>,
}

impl Completions {
    fn new(mut values: Vec<i128>, rows: usize) -> Self {
        values.sort_unstable();
        Self {
            least: running_sums(values.iter(), rows),
            most: running_sums(values.iter().rev(), rows),
        }
    }
}

/// Finds the combos of each size in turn, reusing the smaller sizes' fronts.
pub(super) struct Levels {
    pub(super) problem: Arc<Problem>,
    rule: Rule,
    pub(super) arena: Arena,
    classes: Vec<Class>,
    categories: Vec<Category>,
    /// One for each capped measure.
    completions: Vec<Completions>,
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
        let capped = problem.criteria..problem.folds.len();
        let completions =
            capped.map(|measure| Completions::new(problem.column(measure), largest)).collect();
        // After the measures comes one more value: the first class that may still join the set.
        let mut empty_set = problem.aggregates(&[]);
        empty_set.push(0);
        let mut arena = Arena::new(empty_set);
        let (classes, categories) = classify(&problem, rule, &mut arena, context)?;
        let fronts = HashMap::default();
        Ok(Self { problem, rule, arena, classes, categories, completions, fronts })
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

    fn front(&mut self, stage: Stage, context: &Context) -> Result<Arc<[Node]>> {
        if let Some(nodes) = self.fronts.get(&stage) {
            return Ok(nodes.clone());
        }
        let (Stage::Level { category, rows }
        | Stage::Whole { category, rows }
        | Stage::Through { category, rows }) = stage;
        let level_of = matches!(stage, Stage::Level { .. }).then_some(category);
        let mut windows = self.windows(rows, self.problem.sizes.clone(), level_of);
        // Raising a sum to `enough` assumes that the rest of the combo is added with its true values.
        // So of the two sides of a join, only the left may be raised.
        if category > 0 && !matches!(stage, Stage::Through { .. }) {
            let sums = windows.iter_mut().filter(|window| window.fold == Fold::Sum);
            sums.for_each(|window| window.enough = i128::MIN);
        }
        let goal = Goal { windows, rule: self.rule };
        let Category { least, most, .. } = self.categories[category];
        let nodes: Arc<[Node]> = match stage {
            Stage::Through { category: 0, .. } => {
                self.front(Stage::Whole { category, rows }, context)?
            }
            Stage::Through { .. } => self.through(category, rows, &goal, context)?.into(),
            Stage::Whole { .. } if !(least..=most).contains(&rows) => [].into(),
            _ if rows == 0 => [EMPTY].into(),
            Stage::Whole { .. } => self.whole(category, rows, &goal, context)?.into(),
            Stage::Level { .. } => self.extend(category, rows, &goal, context)?.into(),
        };
        self.fronts.insert(stage, nodes.clone());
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
            return self.whole_by_sweep(category, rows, context);
        }
        if rows >= self.categories[category].most {
            return self.extend(category, rows, goal, context);
        }
        let level = self.front(Stage::Level { category, rows }, context)?;
        let part = Part { left: &[EMPTY], right: &level, partners: None };
        join(&mut self.arena, vec![part], goal, context)
    }

    /// As [`Self::whole`], for two sums. One sweep gives the sets of every size.
    fn whole_by_sweep(
        &mut self,
        category: usize,
        rows: usize,
        context: &Context,
    ) -> Result<Vec<Node>> {
        let wanted = Stage::Whole { category, rows };
        if !self.fronts.contains_key(&wanted) {
            let own = &self.categories[category];
            let fronts = sweep(&mut self.arena, &self.classes, own, context)?;
            for (rows, nodes) in fronts.into_iter().enumerate().skip(own.least) {
                self.fronts.insert(Stage::Whole { category, rows }, nodes.into());
            }
        }
        Ok(self.fronts.get(&wanted).map_or(Vec::new(), |nodes| nodes.to_vec()))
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
        // One copy goes with the level just below, two copies with the one below that, and so on.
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

    /// A window for each measure, for sets of `rows` rows on their way to any of `sizes`. One more is
    /// for their last class, which tells sets apart only in a level of the category `level_of`.
    fn windows(
        &self,
        rows: usize,
        sizes: RangeInclusive<usize>,
        level_of: Option<usize>,
    ) -> Vec<Window> {
        let problem = &self.problem;
        let sizes = rows.max(*sizes.start())..=*sizes.end();
        let mut windows = Vec::new();
        for &fold in &problem.folds[..problem.criteria] {
            windows.push(Window { fold, enough: i128::MIN, most: i128::MAX });
        }
        for capped in 0..self.completions.len() {
            windows.push(self.capped_window(capped, rows, sizes.clone()));
        }
        let all_classes = self.classes.len() as i128;
        windows.push(match level_of {
            Some(category) => Window {
                fold: Fold::Worst,
                enough: 0,
                most: self.last_class(category, rows).into(),
            },
            None => Window { fold: Fold::Worst, enough: all_classes, most: all_classes },
        });
        windows
    }

    fn capped_window(&self, capped: usize, rows: usize, sizes: RangeInclusive<usize>) -> Window {
        let fold = self.problem.folds[self.problem.criteria + capped];
        let completions = &self.completions[capped];
        let cap = |size: usize| self.problem.caps(size)[capped];
        // The most that a set can have for its best completion to keep to the cap, and for its worst.
        let at_best = |size: usize| match fold {
            Fold::Sum => cap(size) - completions.least[size - rows],
            Fold::Best if size > rows => i128::MAX,
            Fold::Best | Fold::Worst => cap(size),
        };
        let at_worst = |size: usize| match fold {
            Fold::Sum => cap(size) - completions.most[size - rows],
            Fold::Best | Fold::Worst => cap(size),
        };
        Window {
            fold,
            enough: sizes.clone().map(at_worst).min().unwrap_or(i128::MIN),
            most: sizes.map(at_best).max().unwrap_or(i128::MIN),
        }
    }

    /// One more than the last class after which a set of `rows` can still reach its category's least.
    fn last_class(&self, category: usize, rows: usize) -> u32 {
        let Category { classes, least, .. } = &self.categories[category];
        let mut end = classes.end;
        let mut reachable = rows;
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
    for count in 0..most {
        sums.push(sums[count] + values.next().unwrap_or(&0));
    }
    sums
}
