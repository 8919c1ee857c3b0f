//! A category's fronts when the criteria are just two sums, such as points against cost.
//!
//! Such a front is a staircase: sorted by the first sum, the second falls. So no index is needed.
//! Classes are taken in order, and each moves the staircases of fewer rows by its own values and
//! merges them into those of more.

use super::arena::{Arena, EMPTY, Node};
use super::classes::{Category, Class};
use crate::Result;
use crate::combos::watch::require_memory;
use crate::runtime::Context;

#[derive(Clone, Copy)]
struct Step {
    sums: [i128; 2],
    /// The bits of the classes that any of its sets draws on. Classes may share a bit.
    classes: u128,
    node: Node,
}

fn bit(class: u32) -> u128 {
    1 << (class % 128)
}

/// The category's front for each number of rows up to its most.
pub(super) fn sweep(
    arena: &mut Arena,
    classes: &[Class],
    category: &Category,
    context: &Context,
) -> Result<Vec<Vec<Node>>> {
    let mut stairs = vec![Vec::new(); category.most + 1];
    stairs[0].push(Step { sums: [0, 0], classes: 0, node: EMPTY });
    let mut moved = Vec::new();
    let mut merged = Vec::new();
    for class in category.classes.clone() {
        let done = class - category.classes.start;
        context.progress("combining", done.into(), category.classes.len() as u64)?;
        let steps: usize = stairs.iter().map(Vec::len).sum();
        require_memory(context, arena.bytes() + 2 * steps * size_of::<Step>())?;
        let Class { parents, dominators, .. } = &classes[class as usize];
        let needed = parents.iter().fold(0, |needed, &parent| needed | bit(parent));
        // The nodes of one copy of this class, two copies and so on.
        let leaves: Vec<Node> =
            category.copies.iter().map_while(|copies| copies.node_of(class)).collect();
        // Going down, the staircases that are read do not have this class yet.
        for rows in (1..=category.most).rev() {
            for (&leaf, held) in leaves.iter().zip((*dominators..rows).rev()) {
                let own = [arena.values(leaf)[0], arena.values(leaf)[1]];
                let with_parents =
                    stairs[held].iter().filter(|step: &&Step| step.classes & needed == needed);
                moved.clear();
                moved.extend(with_parents.map(|step| Step {
                    sums: [step.sums[0] + own[0], step.sums[1] + own[1]],
                    classes: step.classes | bit(class),
                    node: step.node,
                }));
                if !moved.is_empty() {
                    merge(&stairs[rows], &moved, leaf, arena, &mut merged);
                    std::mem::swap(&mut stairs[rows], &mut merged);
                }
            }
        }
    }
    Ok(stairs.into_iter().map(|steps| steps.into_iter().map(|step| step.node).collect()).collect())
}

/// Merges two staircases. The nodes of the `new` steps still lack `leaf`.
fn merge(mut old: &[Step], new: &[Step], leaf: Node, arena: &mut Arena, merged: &mut Vec<Step>) {
    merged.clear();
    let mut lowest = i128::MAX;
    for step in new {
        let before = old.iter().take_while(|other| other.sums < step.sums).count();
        keep_below(&old[..before], &mut lowest, merged);
        old = &old[before..];
        if step.sums[1] < lowest {
            lowest = step.sums[1];
            // An old step with the same sums is one more way to reach them.
            let twin = old.first().filter(|other| other.sums == step.sums);
            let pairs = twin.map(|twin| (twin.node, EMPTY)).into_iter().chain([(step.node, leaf)]);
            let node = arena.add_pairs(pairs, &[step.sums[0], step.sums[1], 0]);
            merged.push(Step {
                node,
                classes: step.classes | twin.map_or(0, |twin| twin.classes),
                ..*step
            });
        }
    }
    keep_below(old, &mut lowest, merged);
}

/// Appends the part of a staircase that is below `lowest` in the second sum.
#[inline]
fn keep_below(steps: &[Step], lowest: &mut i128, merged: &mut Vec<Step>) {
    let above = steps.iter().take_while(|step| step.sums[1] >= *lowest).count();
    if let [.., last] = &steps[above..] {
        *lowest = last.sums[1];
        merged.extend_from_slice(&steps[above..]);
    }
}
