//! Signatures: points that coincide in a subspace's skyline, and the least subspaces that put just
//! those points there.
//!
//! A point that ties with no other is alone in every subspace, so its decisive subspaces are the
//! minimal members of its set. Only where points share values do they have to be grouped.

use super::membership::{Membership, subspace_order};
use crate::Result;
use crate::kernel::{Points, Subspaces};
use crate::message::{message, option};
use crate::runtime::Context;
use std::collections::BTreeMap;

/// A signature in terms of points.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Coincidence {
    /// Ascending.
    pub points: Vec<u32>,
    /// Every dimension in which they are all equal.
    pub subspace: u32,
    pub decisive: Vec<u32>,
}

/// All signatures of distinct points whose keys are ranks, in no particular order.
pub(crate) fn signatures(
    points: &Points,
    cube: &Membership,
    context: &Context,
) -> Result<Vec<Coincidence>> {
    let all = (1 << points.dimensions()) - 1;
    let ties = tied_dimensions(points);
    let tied: Vec<usize> = (0..points.len()).filter(|&point| ties[point] != 0).collect();
    // For each tied point, the subspaces where it is in the skyline with company.
    let mut shared = vec![Vec::new(); points.len()];
    let mut groups = BTreeMap::<(u32, u32), Coincidence>::new();
    let mut bytes = 0;
    // Ascending masks put each subspace after its subsets.
    for subspace in (1..=all).take_while(|_| !tied.is_empty()) {
        context.progress("grouping", subspace.into(), all.into())?;
        let members =
            tied.iter().filter(|&&p| subspace & !ties[p] == 0 && cube.of(p).contains(subspace));
        let mut members: Vec<u32> = members.map(|&point| point as u32).collect();
        let dimensions: Vec<usize> =
            (0..points.dimensions()).filter(|d| subspace >> d & 1 != 0).collect();
        let projection =
            |&point: &u32| dimensions.iter().map(move |&d| points.get(point as usize)[d]);
        members.sort_by(|a, b| projection(a).cmp(projection(b)));
        for group in
            members.chunk_by(|a, b| projection(a).eq(projection(b))).filter(|group| group.len() > 1)
        {
            let first = points.get(group[0] as usize);
            let agree =
                |d: &usize| group.iter().all(|&point| points.get(point as usize)[*d] == first[*d]);
            let whole = (0..first.len()).filter(agree).fold(0, |whole, d| whole | 1 << d);
            let fresh =
                || Coincidence { points: group.to_vec(), subspace: whole, decisive: Vec::new() };
            let decisive = &mut groups.entry((group[0], whole)).or_insert_with(fresh).decisive;
            if decisive.iter().all(|&smaller| smaller & !subspace != 0) {
                decisive.push(subspace);
            }
            group.iter().for_each(|&point| shared[point as usize].push(subspace));
            bytes += 8 * group.len();
        }
        context.require_memory(bytes, "the signatures", || {
            message!["use fewer criteria or a ", option("where"), " filter"]
        })?;
    }
    let alone = (0..points.len()).map(|point| {
        let mut set = Subspaces(cube.of(point).0.to_vec());
        shared[point]
            .iter()
            .for_each(|&subspace| set.0[subspace as usize / 64] ^= 1 << (subspace % 64));
        Coincidence {
            points: vec![point as u32],
            subspace: all,
            decisive: set.minimal().into_members().collect(),
        }
    });
    let mut signatures: Vec<_> =
        alone.filter(|alone| !alone.decisive.is_empty()).chain(groups.into_values()).collect();
    signatures.iter_mut().for_each(|signature| signature.decisive.sort_by_key(subspace_order));
    Ok(signatures)
}

/// For each point, the dimensions in which another has the same rank.
fn tied_dimensions(points: &Points) -> Vec<u32> {
    let mut ties = vec![0; points.len()];
    for dimension in 0..points.dimensions() {
        let mut holders =
            vec![0u32; points.column(dimension).max().map_or(0, |most| most as usize + 1)];
        points.column(dimension).for_each(|rank| holders[rank as usize] += 1);
        for (ties, rank) in ties.iter_mut().zip(points.column(dimension)) {
            *ties |= u32::from(holders[rank as usize] > 1) << dimension;
        }
    }
    ties
}
