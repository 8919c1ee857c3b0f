//! The engine's own search for combos.
//!
//! Within a category, equal rows form a class and classes are taken best first. Level j holds the
//! sets of j rows that are worth extending: a set is dropped if another of its size is no worse on
//! every measure and ends at no later class, since that one can be extended in all the same ways.
//! The categories' fronts are then joined, count by count. Three things keep the fronts small:
//!
//! - with a sum among the criteria, a set that lacks a dominator of a member is never made;
//! - a set is dropped if its best completion would pass a cap;
//! - once its worst completion keeps to a cap, that measure stops telling sets apart.

use super::arena::{Arena, EMPTY, Node};
use super::join::{Goal, Part, Window, join};
use super::{Fold, Problem};
use crate::Result;
use crate::kernel::{Ids, Index, Keep, Points, Rule, ranks, sift};
use crate::runtime::Context;
use foldhash::HashMap;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

/// A class of equal rows.
struct Class {
    /// The classes that beat it for good, and how many rows they have.
    parents: Vec<u32>,
    dominators: usize,
    /// The classes that have it as their last parent.
    children: Vec<u32>,
}

/// The same number of copies of each class that has as many rows: first those with no dominator,
/// then the rest, each kind in order.
struct Copies {
    nodes: Vec<Node>,
    classes: Vec<u32>,
    free: usize,
}

struct Category {
    classes: Range<u32>,
    /// The fewest and the most rows that it can give to a combo.
    least: usize,
    most: usize,
    /// For one copy, two copies and so on.
    copies: Vec<Copies>,
}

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
pub(crate) struct Search {
    pub(super) problem: Arc<Problem>,
    rule: Rule,
    pub(super) arena: Arena,
    classes: Vec<Class>,
    categories: Vec<Category>,
    /// For each capped measure, the sums of its smallest values and of its largest, by count.
    extremes: Vec<[Vec<i128>; 2]>,
    fronts: HashMap<Stage, Arc<[Node]>>,
}

impl Search {
    /// A search that keeps every tie if a criterion is a sum, and else one set per value.
    pub(crate) fn new(problem: Arc<Problem>, context: &Context) -> Result<Self> {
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
        let mut search = Self {
            rule,
            arena: Arena::new(
                problem.folds.iter().map(|fold| fold.identity()).chain([0]).collect(),
            ),
            classes: Vec::new(),
            categories: Vec::new(),
            extremes: extremes.collect(),
            fronts: HashMap::default(),
            problem,
        };
        (0..search.problem.quotas.len())
            .try_for_each(|category| search.add_category(category, context))?;
        Ok(search)
    }

    fn add_category(&mut self, category: usize, context: &Context) -> Result<()> {
        let problem = self.problem.clone();
        let others = || {
            problem
                .quotas
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != category)
                .map(|(_, q)| q)
        };
        let others_most = others().fold(0usize, |total, quota| total.saturating_add(*quota.end()));
        let others_least =
            others().fold(0usize, |total, quota| total.saturating_add(*quota.start()));
        let least = problem
            .sizes
            .start()
            .saturating_sub(others_most)
            .max(*problem.quotas[category].start());
        let most =
            problem.sizes.end().saturating_sub(others_least).min(*problem.quotas[category].end());

        let rows: Vec<u32> = (0..problem.len() as u32)
            .filter(|&row| problem.categories[row as usize] == category)
            .collect();
        let measures =
            (0..problem.folds.len()).map(|m| ranks(rows.iter().map(|&row| problem.row(row)[m])));
        let points =
            Points::from_columns(&measures.chain([vec![0; rows.len()]]).collect::<Vec<_>>());
        let ids = rows.iter().map(|&row| Ids::One(row.into())).collect();
        let rule = Rule { keep: Keep::Band(most.max(1) as u32), twins: usize::MAX, ..self.rule };
        let band = sift(points, ids, rule, context)?;

        // A class's ranks add up to more than those of any that dominates it.
        let mut order: Vec<usize> = (0..band.len()).collect();
        order.sort_by_key(|&class| band.points.get(class).iter().sum::<u64>());
        let points = band.points.take(order.iter().copied());
        let index = Index::new(&points, None, context)?;
        let (first, sums) = (self.classes.len(), problem.sums());
        for (point, &class) in points.iter().zip(&order) {
            let dominators = if sums > 0 { band.levels[class] as usize } else { 0 };
            let mut parents = Vec::new();
            if dominators > 0 {
                index.below(point, |slot| {
                    parents.extend(
                        (index.point(slot)[..sums] != point[..sums])
                            .then_some((first + index.original(slot)) as u32),
                    );
                    ControlFlow::Continue(())
                });
            }
            if let Some(&last) = parents.iter().max() {
                let child = self.classes.len() as u32;
                self.classes[last as usize].children.push(child);
            }
            self.classes.push(Class { parents, dominators, children: Vec::new() });
            let mut rows: Vec<u32> =
                band.ids[class].as_slice().iter().map(|&id| id as u32).collect();
            rows.sort_unstable();
            self.arena.classes.push(rows);
        }
        let classes = first as u32..self.classes.len() as u32;
        let copies = (1..=most).map(|copies| self.copies(classes.clone(), copies));
        let copies = copies.take_while(|copies| !copies.nodes.is_empty()).collect();
        self.categories.push(Category { classes, least, most, copies });
        Ok(())
    }

    fn copies(&mut self, classes: Range<u32>, copies: usize) -> Copies {
        let is_free = |class: u32| self.classes[class as usize].dominators == 0;
        let mut classes: Vec<u32> =
            classes.filter(|&class| self.arena.classes[class as usize].len() >= copies).collect();
        classes.sort_by_key(|&class| !is_free(class));
        let free = classes.partition_point(|&class| is_free(class));
        let node = |&class: &u32| {
            let mut values = self.problem.aggregates(&self.arena.classes[class as usize][..copies]);
            values.push(i128::from(class) + 1);
            self.arena.add_copies(class, copies, &values)
        };
        Copies { nodes: classes.iter().map(node).collect(), classes, free }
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

/// The copies that may follow the sets of `node`, which have `held` rows: those of a later class
/// whose dominators, if it has any, could all be in the set.
fn partners(
    classes: &[Class],
    copies: &Copies,
    held: usize,
    arena: &Arena,
    node: Node,
    more: &mut Vec<usize>,
) -> Range<usize> {
    let next = arena.values(node).last().map_or(0, |&next| next as u32);
    let (free, dependent) = copies.classes.split_at(copies.free);
    let fits = |class: u32| class >= next && classes[class as usize].dominators <= held;
    let mut members = Vec::new();
    if !dependent.is_empty() && arena.sole_classes(node, &mut members) {
        let children = members.iter().flat_map(|&member| &classes[member as usize].children);
        let is_closed = |class: u32| {
            classes[class as usize].parents.iter().all(|parent| members.contains(parent))
        };
        let places = children
            .filter(|&&child| fits(child) && is_closed(child))
            .flat_map(|child| dependent.binary_search(child));
        more.extend(places.map(|place| copies.free + place));
    } else {
        more.extend(
            (copies.free..copies.classes.len()).filter(|&place| fits(copies.classes[place])),
        );
    }
    free.partition_point(|&class| class < next)..copies.free
}
