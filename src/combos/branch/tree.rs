//! One depth-first pass over the combos that cost no more than a ceiling.

use super::partial::{Partial, to_float};
use super::programme::Programme;
use super::relaxation::{Proof, Relaxation};
use super::simplex::{Outcome, Simplex, TOLERANCE};
use crate::subsets::Flow;

/// How many nodes are searched between two calls of [`Goal::pause`].
const NODES_PER_PAUSE: u64 = 256;
/// A node with more open rows than this, after its penalties, is worth testing them one by one.
const MANY_OPEN: usize = 128;

/// Which combos a pass wants, and what becomes of them.
pub(super) trait Goal {
    /// The most that a wanted combo costs. It may fall during the pass.
    fn ceiling(&self) -> i128;

    /// Which of the combos that cost exactly the ceiling are wanted.
    fn ties(&self) -> Ties<'_>;

    /// Takes a valid combo, ascending, that costs no more than the ceiling.
    fn accept(&mut self, combo: &[u32], cost: i128) -> Flow;

    /// Called often, with the nodes searched and the memory in use.
    fn pause(&mut self, nodes: u64, bytes: usize) -> Flow;
}

#[derive(Clone, Copy)]
pub(super) enum Ties<'a> {
    All,
    /// Those that come before this combo in lexicographic order.
    Before(&'a [u32]),
    /// All, and they must come in lexicographic order. Nothing may cost less than the ceiling.
    InOrder,
}

/// A node whose branch without a row is yet to be searched.
struct Pending {
    node: Relaxation,
    /// How many rows had been taken.
    taken: usize,
}

pub(super) struct Tree<'a> {
    pub programme: Programme<'a>,
    /// The nodes searched, in all passes.
    pub nodes: u64,
    /// The relaxation of the whole programme, and the least cost that it proves.
    root: Relaxation,
    pub least_cost: f64,
    /// For each row that the root's prices favour taking or leaving, what the other choice costs.
    pub penalties: Vec<f64>,
    partial: Partial,
    simplex: Simplex,
    pending: Vec<Pending>,
    /// Relaxations that are done with, kept for their allocations.
    spare: Vec<Relaxation>,
    /// The rest is scratch space.
    places: Vec<usize>,
    charges: Vec<f64>,
    open_weights: Vec<i128>,
    combo: Vec<u32>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(programme: Programme<'a>) -> Self {
        let mut tree = Self {
            root: Relaxation::default(),
            partial: Partial::new(&programme),
            programme,
            nodes: 0,
            least_cost: f64::INFINITY,
            penalties: Vec::new(),
            simplex: Simplex::default(),
            pending: Vec::new(),
            spare: Vec::new(),
            places: Vec::new(),
            charges: Vec::new(),
            open_weights: Vec::new(),
            combo: Vec::new(),
        };
        let mut root = Relaxation::new(&tree.programme);
        let allowance = tree.allowance(tree.programme.greatest_cost);
        if let Some(proof) = tree.bound(&mut root, allowance) {
            tree.least_cost = proof.least;
            tree.penalties = root.columns.iter().map(|column| proof.penalty(column)).collect();
        }
        tree.root = root;
        tree
    }

    /// Hands the goal every combo that it wants.
    pub(super) fn search(&mut self, goal: &mut dyn Goal) -> Flow {
        if self.least_cost == f64::INFINITY {
            return Ok(());
        }
        self.spare.extend(self.pending.drain(..).map(|pending| pending.node));
        let mut root = self.spare.pop().unwrap_or_default();
        root.copy_from(&self.root, &mut self.places);
        self.pending.push(Pending { node: root, taken: 0 });
        while let Some(Pending { mut node, taken }) = self.pending.pop() {
            self.partial.truncate(&self.programme, taken);
            self.dive(&mut node, goal)?;
            self.spare.push(node);
        }
        Ok(())
    }

    /// Takes one row after another, and leaves each branch without the row for later.
    fn dive(&mut self, node: &mut Relaxation, goal: &mut dyn Goal) -> Flow {
        while self.partial.rows.len() < self.programme.size {
            // With no spare relaxation, this node will need more memory.
            if self.nodes.is_multiple_of(NODES_PER_PAUSE) || self.spare.is_empty() {
                goal.pause(self.nodes, self.bytes())?;
            }
            self.nodes += 1;
            let allowance = self.allowance(goal.ceiling());
            let Some(proof) = self.bound(node, allowance) else { return Ok(()) };
            // Costs are whole numbers, so with less than 1 to spare, a combo can only tie.
            let can_only_tie = proof.least > self.allowance(goal.ceiling() - 1);
            if !self.decide_by_penalties(node, &proof, allowance) {
                return Ok(());
            }
            if self.partial.rows.len() == self.programme.size {
                break;
            }
            self.leave_unaffordable_rows(node, goal.ceiling());
            let place = match goal.ties() {
                Ties::Before(last) if can_only_tie && !self.could_precede(node, last) => None,
                Ties::Before(_) if can_only_tie => first_open(node),
                Ties::InOrder => first_open(node),
                Ties::All | Ties::Before(_) => self.branching_place(node),
            };
            let Some(place) = place else { return Ok(()) };
            node.close(place);
            let row = node.columns[place].row;
            let mut without = self.spare.pop().unwrap_or_default();
            without.copy_from(node, &mut self.places);
            // Dropping the decided rows from this node too pays only if they are several.
            if without.columns.len() + 4 < node.columns.len() {
                node.copy_from(&without, &mut self.places);
            }
            self.pending.push(Pending { node: without, taken: self.partial.rows.len() });
            if !self.partial.take(&self.programme, row) {
                return Ok(());
            }
        }
        self.offer(goal)
    }

    /// What the open rows may cost under a ceiling, rounded up.
    fn allowance(&self, ceiling: i128) -> f64 {
        let allowance = to_float(ceiling - self.partial.cost);
        allowance + allowance.abs() * 4.0 * f64::EPSILON
    }

    /// Solves a node's relaxation. `None` if that proves that the open rows must pass `allowance`.
    fn bound(&mut self, node: &mut Relaxation, allowance: f64) -> Option<Proof> {
        let Self { programme, partial, simplex, charges, .. } = self;
        // The method goes a little past the allowance, so that the proof has room for rounding.
        let enough = allowance + 0.01 + allowance.abs() * 1e-9;
        let mut outcome = simplex.solve(node, programme, partial, enough);
        let mut proof = node.prove(programme, partial, charges);
        if outcome == Outcome::Abandoned && proof.least <= allowance {
            // Rounding has spoilt the basis. A fresh one may do better, and aims much higher.
            node.reset();
            outcome = simplex.solve(node, programme, partial, enough + allowance.abs() + 1.0);
            proof = node.prove(programme, partial, charges);
        }
        if proof.least > allowance {
            return None;
        }
        if outcome == Outcome::Abandoned {
            node.reset();
            proof = node.prove(programme, partial, charges);
        }
        Some(proof)
    }

    /// Takes or leaves each row for which the other choice would pass the allowance. Says whether
    /// the tallies have room for those taken.
    fn decide_by_penalties(
        &mut self,
        node: &mut Relaxation,
        proof: &Proof,
        allowance: f64,
    ) -> bool {
        let headroom = allowance - proof.least;
        for place in 0..node.columns.len() {
            let column = node.columns[place];
            if column.is_open && proof.penalty(&column) > headroom {
                node.close(place);
                if column.reduced_cost < 0.0 && !self.partial.take(&self.programme, column.row) {
                    return false;
                }
            }
        }
        true
    }

    /// Leaves each row that would pass the ceiling or a budget even beside the lightest others. Where
    /// cost follows a budget exactly, the penalties are all zero and only this rules rows out.
    fn leave_unaffordable_rows(&mut self, node: &mut Relaxation, ceiling: i128) {
        let Self { programme, partial, open_weights, .. } = self;
        let others = programme.size - partial.rows.len() - 1;
        let open = node.columns.iter().filter(|column| column.is_open);
        if open.count() <= MANY_OPEN {
            return;
        }
        let budgets = programme.budgets.iter().enumerate();
        let budgets = budgets.map(|(place, budget)| (&budget.weights, partial.unspent(place)));
        for (weights, room) in budgets.chain([(&programme.cost.weights, ceiling - partial.cost)]) {
            let open = node.columns.iter().filter(|column| column.is_open);
            open_weights.clear();
            open_weights.extend(open.map(|column| weights[column.row as usize]));
            if open_weights.len() <= others {
                return;
            }
            let (lightest, ..) = open_weights.select_nth_unstable(others);
            let most = room - lightest.iter().sum::<i128>();
            for place in 0..node.columns.len() {
                if weights[node.columns[place].row as usize] > most {
                    node.close(place);
                }
            }
        }
    }

    /// The open row to branch on. Of those taken in part it is the most valuable, which tends to
    /// weigh the most and so to move the bound furthest. If there is none, it is the most favoured.
    fn branching_place(&self, node: &Relaxation) -> Option<usize> {
        let columns = &node.columns;
        let is_open = |place: &usize| columns[*place].is_open;
        let shares = node.basis.iter().zip(&self.simplex.shares);
        let in_part = shares.filter(|&(_, &share)| share.min(1.0 - share) > TOLERANCE);
        let in_part = in_part.map(|(&place, _)| place).filter(is_open);
        in_part.min_by(|&a, &b| columns[a].cost.total_cmp(&columns[b].cost)).or_else(|| {
            let open = (0..columns.len()).filter(is_open);
            open.min_by(|&a, &b| columns[a].reduced_cost.total_cmp(&columns[b].reduced_cost))
        })
    }

    /// Whether the first combo below a node, valid or not, comes before `last`.
    fn could_precede(&mut self, node: &Relaxation, last: &[u32]) -> bool {
        let open = node.columns.iter().filter(|column| column.is_open).map(|column| column.row);
        self.combo.clone_from(&self.partial.rows);
        self.combo.extend(open.take(self.programme.size - self.partial.rows.len()));
        self.combo.sort_unstable();
        self.combo[..] < *last
    }

    /// Checks a full set of rows exactly, and hands it to the goal if it is a wanted combo.
    fn offer(&mut self, goal: &mut dyn Goal) -> Flow {
        let is_wanted = self.partial.cost <= goal.ceiling();
        if !is_wanted || !self.partial.is_combo(&mut self.programme, &mut self.combo) {
            return Ok(());
        }
        goal.accept(&self.combo, self.partial.cost)
    }

    /// The memory in use, with enough for one more node.
    fn bytes(&self) -> usize {
        let nodes = self.pending.iter().map(|pending| &pending.node).chain(&self.spare);
        self.programme.bytes() + 3 * self.root.bytes() + nodes.map(Relaxation::bytes).sum::<usize>()
    }
}

fn first_open(node: &Relaxation) -> Option<usize> {
    node.columns.iter().position(|column| column.is_open)
}
