//! The rows that a search takes from: classes of equal rows, best first within each category.

use super::arena::{Arena, Node};
use crate::Result;
use crate::combos::{Problem, Quota};
use crate::kernel::{Classes, Ids, Index, Keep, Points, Rule, ranks, sift};
use crate::runtime::Context;
use std::ops::{ControlFlow, Range};

/// A class of equal rows.
pub(super) struct Class {
    /// The classes that dominate it and are strictly better in a sum, and how many rows they have.
    /// A set with this class but without all those rows is never among the best.
    pub parents: Vec<u32>,
    pub dominators: usize,
    /// The classes that have it as their last parent.
    pub children: Vec<u32>,
}

/// The same number of copies of each class that has as many rows: first those with no dominator,
/// then the rest, each kind in order.
pub(super) struct Copies {
    pub nodes: Vec<Node>,
    pub classes: Vec<u32>,
    /// How many of the classes have no dominator.
    pub free: usize,
}

pub(super) struct Category {
    pub classes: Range<u32>,
    /// The fewest and the most rows that it can give to a combo.
    pub least: usize,
    pub most: usize,
    /// For one copy, two copies and so on.
    pub copies: Vec<Copies>,
}

impl Copies {
    pub(super) fn node_of(&self, class: u32) -> Option<Node> {
        let (free, dependent) = self.classes.split_at(self.free);
        let place = match free.binary_search(&class) {
            Ok(place) => place,
            Err(_) => self.free + dependent.binary_search(&class).ok()?,
        };
        Some(self.nodes[place])
    }
}

/// Sorts a problem's rows into classes, leaving out those that the rule shows no combo to need.
pub(super) fn classify(
    problem: &Problem,
    rule: Rule,
    arena: &mut Arena,
    context: &Context,
) -> Result<(Vec<Class>, Vec<Category>)> {
    let mut classifier = Classifier { problem, rule, arena, classes: Vec::new() };
    let categories = (0..problem.quotas.len())
        .map(|category| classifier.add(category, context))
        .collect::<Result<_>>()?;
    Ok((classifier.classes, categories))
}

struct Classifier<'a> {
    problem: &'a Problem,
    rule: Rule,
    arena: &'a mut Arena,
    classes: Vec<Class>,
}

impl Classifier<'_> {
    fn add(&mut self, category: usize, context: &Context) -> Result<Category> {
        let share = self.share(category);
        let most = *share.end();
        let band = self.band(category, most, context)?;

        // A class's ranks add up to more than those of any that dominates it.
        let mut order: Vec<usize> = (0..band.len()).collect();
        order.sort_by_key(|&class| band.points.get(class).iter().sum::<u64>());
        let points = band.points.take(order.iter().copied());
        let index = Index::new(&points, None, context)?;
        let first = self.classes.len();
        let sums = self.problem.sums();
        for (point, &class) in points.iter().zip(&order) {
            let dominators = if sums > 0 { band.levels[class] as usize } else { 0 };
            let mut parents = Vec::new();
            if dominators > 0 {
                index.below(point, |slot| {
                    if index.point(slot)[..sums] != point[..sums] {
                        parents.push((first + index.original(slot)) as u32);
                    }
                    ControlFlow::Continue(())
                });
            }
            self.add_class(&band.ids[class], parents, dominators);
        }
        let classes = first as u32..self.classes.len() as u32;
        let copies = (1..=most).map(|copies| self.copies(classes.clone(), copies));
        let copies = copies.take_while(|copies| !copies.nodes.is_empty()).collect();
        Ok(Category { classes, least: *share.start(), most, copies })
    }

    /// How many rows a category can give, within its own quota and what the others leave.
    fn share(&self, category: usize) -> Quota {
        let Problem { quotas, sizes, .. } = self.problem;
        let mut least = *sizes.start();
        let mut most = *sizes.end();
        for (other, quota) in quotas.iter().enumerate() {
            if other != category {
                least = least.saturating_sub(*quota.end());
                most = most.saturating_sub(*quota.start());
            }
        }
        least.max(*quotas[category].start())..=most.min(*quotas[category].end())
    }

    /// A category's rows that have fewer than `most` dominators, with their ranks as keys.
    fn band(&self, category: usize, most: usize, context: &Context) -> Result<Classes> {
        let problem = self.problem;
        let mut rows = Vec::from_iter(0..problem.len() as u32);
        rows.retain(|&row| problem.categories[row as usize] == category);
        let ranks_in = |measure: usize| ranks(rows.iter().map(|&row| problem.row(row)[measure]));
        let mut columns = Vec::from_iter((0..problem.folds.len()).map(ranks_in));
        // The kernel needs a dimension, and a problem may have no measure.
        columns.push(vec![0; rows.len()]);
        let ids = rows.iter().map(|&row| Ids::One(row.into())).collect();
        let rule = Rule { keep: Keep::Band(most.max(1) as u32), twins: usize::MAX, ..self.rule };
        sift(Points::from_columns(&columns), ids, rule, context)
    }

    fn add_class(&mut self, rows: &Ids, parents: Vec<u32>, dominators: usize) {
        let class = self.classes.len() as u32;
        if let Some(&last) = parents.iter().max() {
            self.classes[last as usize].children.push(class);
        }
        self.classes.push(Class { parents, dominators, children: Vec::new() });
        let mut rows: Vec<u32> = rows.as_slice().iter().map(|&row| row as u32).collect();
        rows.sort_unstable();
        self.arena.classes.push(rows);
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
}

/// The copies that may follow the sets of `node`, which have `held` rows: those of a later class
/// whose dominators, if it has any, could all be in the set. They are given by their places in
/// `copies`: the range that is returned, and those added to `more`.
pub(super) fn partners(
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
        // All the sets have the same classes, so only those classes' children can qualify.
        let children = members.iter().flat_map(|&member| &classes[member as usize].children);
        let has_all_parents = |class: u32| {
            classes[class as usize].parents.iter().all(|parent| members.contains(parent))
        };
        let places = children
            .filter(|&&child| fits(child) && has_all_parents(child))
            .flat_map(|child| dependent.binary_search(child));
        more.extend(places.map(|place| copies.free + place));
    } else {
        more.extend(
            (copies.free..copies.classes.len()).filter(|&place| fits(copies.classes[place])),
        );
    }
    free.partition_point(|&class| class < next)..copies.free
}
