//! The groups with the lowest total cost.
//!
//! No row costs less than one that dominates it, so in order of cost every prefix of a group holds
//! its own dominators. The search takes rows in that order, and gives up on a prefix once even the
//! next rows in line could not bring it among the best found.

use super::graph::Graph;
use crate::Result;
use crate::runtime::Context;
use std::collections::BinaryHeap;

/// The `wanted` cheapest groups with their costs, cheapest first, given each row's cost.
pub(crate) fn top(
    graph: &Graph,
    costs: &[u64],
    wanted: usize,
    context: &Context,
) -> Result<Vec<(u128, Vec<u32>)>> {
    let mut order: Vec<u32> = (0..graph.len() as u32).collect();
    order.sort_by_key(|&row| (costs[row as usize], graph.parents(row).len()));
    let mut running = vec![0u128];
    for (place, &row) in order.iter().enumerate() {
        running.push(running[place] + u128::from(costs[row as usize]));
    }
    // Places in the order stand for rows until the end, so that the first of equal costs wins.
    let mut best = BinaryHeap::<(u128, Vec<usize>)>::new();
    let mut places = Vec::new();
    let mut held = vec![false; graph.len()];
    let mut next = 0;
    let mut cost = 0;
    for step in 0u64.. {
        if step % 65_536 == 0 {
            context.check()?;
            context.require_memory(
                best.len() * (8 * graph.size + 64),
                "the best groups",
                || "ask for fewer",
            )?;
        }
        let room = graph.size - places.len();
        let bound = running.get(next + room).map(|end| cost + end - running[next]);
        let hopeful = bound.is_some_and(|bound| {
            best.len() < wanted || best.peek().is_some_and(|worst| bound < worst.0)
        });
        if hopeful && room > 0 {
            let row = order[next];
            if graph.parents(row).iter().all(|&parent| held[parent as usize]) {
                held[row as usize] = true;
                cost += u128::from(costs[row as usize]);
                places.push(next);
            }
            next += 1;
            continue;
        }
        if hopeful {
            best.push((cost, places.clone()));
            if best.len() > wanted {
                best.pop();
            }
        }
        let Some(place) = places.pop() else { break };
        held[order[place] as usize] = false;
        cost -= u128::from(costs[order[place] as usize]);
        next = place + 1;
    }
    let rows = |(cost, places): (u128, Vec<usize>)| {
        let mut rows: Vec<u32> = places.into_iter().map(|place| order[place]).collect();
        rows.sort_unstable();
        (cost, rows)
    };
    Ok(best.into_sorted_vec().into_iter().map(rows).collect())
}
