//! Families of row sets that have the same aggregates, as a graph in which they share their parts.

use crate::subsets::{Flow, Visit, binomial, for_each_subset};
use foldhash::{HashMap, HashMapExt};
use num_bigint::BigUint;
use std::ops::Range;

/// A family of sets of the same size.
pub(in crate::combos) type Node = u32;

/// The family whose only set is empty.
pub(super) const EMPTY: Node = 0;

/// Every set of one family joined with every set of another.
pub(super) type Pair = (Node, Node);

#[derive(Clone, Debug)]
enum Family {
    /// Any `copies` of a class of equal rows.
    Copies { class: u32, copies: usize },
    /// The union of some pairs, no two of which give the same set.
    Pairs(Range<usize>),
}

#[derive(Debug, Default)]
pub(in crate::combos) struct Arena {
    /// The number of values that each family has.
    width: usize,
    /// The rows of each class, ascending.
    pub classes: Vec<Vec<u32>>,
    families: Vec<Family>,
    values: Vec<i128>,
    pairs: Vec<Pair>,
}

impl Arena {
    /// An arena that holds [`EMPTY`], with the given values.
    pub(super) fn new(empty: Vec<i128>) -> Self {
        let families = vec![Family::Copies { class: 0, copies: 0 }];
        Self { width: empty.len(), classes: Vec::new(), families, values: empty, pairs: Vec::new() }
    }

    /// A copy that can count and list the sets, but has no values.
    pub(in crate::combos) fn without_values(&self) -> Self {
        let Self { classes, families, pairs, .. } = self;
        Self {
            classes: classes.clone(),
            families: families.clone(),
            pairs: pairs.clone(),
            ..Self::default()
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.families[..])
            + size_of_val(&self.values[..])
            + size_of_val(&self.pairs[..])
    }

    #[inline]
    pub(super) fn values(&self, node: Node) -> &[i128] {
        &self.values[node as usize * self.width..][..self.width]
    }

    pub(super) fn add_copies(&mut self, class: u32, copies: usize, values: &[i128]) -> Node {
        self.add(Family::Copies { class, copies }, values)
    }

    pub(super) fn add_pairs(&mut self, pairs: impl Iterator<Item = Pair>, values: &[i128]) -> Node {
        let start = self.pairs.len();
        self.pairs.extend(pairs);
        self.pairs[start..].sort_unstable();
        self.add(Family::Pairs(start..self.pairs.len()), values)
    }

    fn add(&mut self, family: Family, values: &[i128]) -> Node {
        self.values.extend_from_slice(values);
        self.families.push(family);
        self.families.len() as Node - 1
    }

    /// Adds to `classes` those that the node's sets draw on, and says whether all draw on the same.
    pub(super) fn sole_classes(&self, node: Node, classes: &mut Vec<u32>) -> bool {
        match &self.families[node as usize] {
            Family::Copies { class, copies } => classes.extend((*copies > 0).then_some(*class)),
            Family::Pairs(pairs) => {
                let &[(left, right)] = &self.pairs[pairs.clone()] else { return false };
                return self.sole_classes(left, classes) && self.sole_classes(right, classes);
            }
        }
        true
    }

    fn rows(&self, class: u32) -> &[u32] {
        self.classes.get(class as usize).map_or(&[], Vec::as_slice)
    }

    /// Works out something about each of `nodes` from the same about its parts: by `copies` for
    /// so many of a class's rows, and by `pairs` for a union of pairs.
    fn evaluate<T: Clone>(
        &self,
        nodes: &[Node],
        copies: impl Fn(&[u32], usize) -> T,
        pairs: impl Fn(&mut dyn Iterator<Item = (&T, &T)>) -> T,
    ) -> Vec<T> {
        let mut needed = Vec::new();
        let mut unseen = nodes.to_vec();
        let mut seen = vec![false; self.families.len()];
        while let Some(node) = unseen.pop() {
            if !std::mem::replace(&mut seen[node as usize], true) {
                needed.push(node);
                if let Family::Pairs(range) = &self.families[node as usize] {
                    unseen.extend(
                        self.pairs[range.clone()].iter().flat_map(|&(left, right)| [left, right]),
                    );
                }
            }
        }
        // Parts are added before the families made of them.
        needed.sort_unstable();
        let mut known = HashMap::<Node, T>::with_capacity(needed.len());
        for node in needed {
            let result = match &self.families[node as usize] {
                Family::Copies { class, copies: number } => copies(self.rows(*class), *number),
                Family::Pairs(range) => pairs(
                    &mut self.pairs[range.clone()]
                        .iter()
                        .map(|(left, right)| (&known[left], &known[right])),
                ),
            };
            known.insert(node, result);
        }
        nodes.iter().map(|node| known[node].clone()).collect()
    }

    /// The number of sets in all of `nodes`.
    pub(in crate::combos) fn count(&self, nodes: &[Node]) -> BigUint {
        let copies = |rows: &[u32], copies| binomial(rows.len() as u64, copies as u64);
        self.evaluate(nodes, copies, |pairs| pairs.map(|(left, right)| left * right).sum())
            .into_iter()
            .sum()
    }

    /// The lexicographically first set of each node, ascending.
    pub(in crate::combos) fn first_sets(&self, nodes: &[Node]) -> Vec<Vec<u32>> {
        let join = |(left, right): (&Vec<u32>, &Vec<u32>)| {
            let mut set = [&left[..], right].concat();
            set.sort_unstable();
            set
        };
        self.evaluate(
            nodes,
            |rows, copies| rows[..copies].to_vec(),
            |pairs| pairs.map(join).min().unwrap_or_default(),
        )
    }

    /// Visits every set of a node.
    pub(in crate::combos) fn list(&self, node: Node, visit: &mut Visit<'_>) -> Flow {
        self.complete(&mut vec![node], &mut Vec::new(), visit)
    }

    /// Extends `set` in every way by one set of each node on the agenda, and leaves both as they were.
    fn complete(&self, agenda: &mut Vec<Node>, set: &mut Vec<u32>, visit: &mut Visit<'_>) -> Flow {
        let Some(node) = agenda.pop() else { return visit(set) };
        match &self.families[node as usize] {
            Family::Copies { class, copies } => {
                for_each_subset(self.rows(*class), *copies, set, |set| {
                    self.complete(agenda, set, visit)
                })?;
            }
            Family::Pairs(pairs) => {
                for &(left, right) in &self.pairs[pairs.clone()] {
                    agenda.extend([right, left]);
                    self.complete(agenda, set, visit)?;
                    agenda.truncate(agenda.len() - 2);
                }
            }
        }
        agenda.push(node);
        Ok(())
    }
}
