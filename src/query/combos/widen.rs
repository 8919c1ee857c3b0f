//! Finding the pruned rows that can be in tied combos.
//!
//! Where no criterion adds a column up, a dominated row can stand in for its dominator without
//! changing the combo's vector. It need only be no worse than the combo's worst values.

use super::answer::Setting;
use super::candidates::Fetched;
use super::pool::Pool;
use crate::Result;
use crate::combos::{Fold, Front};
use crate::kernel::Points;
use crate::scan::{Access, Spec, Within};

/// A pool with those rows too, and the same front in terms of it.
pub(super) struct Widened {
    pub pool: Pool,
    pub front: Front,
}

pub(super) fn widen(
    access: &Access<'_>,
    setting: &Setting,
    pool: &Pool,
    front: &Front,
    size: usize,
) -> Result<Widened> {
    let Setting { question, required, selection, meter, .. } = setting;
    let spec = Spec { loose: true, quiet: true, ..question.spec.clone() };
    let ids = &pool.rows.ids;
    let (points, _) = access.points(&spec, ids)?;
    let combos = front.solutions.iter().map(|solution| pool.members(&solution.rows));
    let combos: Vec<Vec<u32>> = combos.collect();

    let worst_members = question.criteria.iter().filter(|measure| measure.fold() == Fold::Worst);
    let limited = Vec::from_iter(worst_members.filter_map(|measure| measure.criterion()));
    let mut corners = Points::new(points.dimensions());
    for members in &combos {
        let mut corner = vec![u64::MAX; points.dimensions()];
        for (dimension, criterion) in spec.criteria.iter().enumerate() {
            let keys = members.iter().map(|&member| points.get(member as usize)[dimension]);
            if limited.contains(criterion) {
                corner[dimension] = keys.max().unwrap_or(u64::MAX);
            }
        }
        corners.push(&corner);
    }
    let row_bytes = 64 * (points.dimensions() + 1);
    let (within, _) = access.scan(&spec, |_| Within::new(&corners, row_bytes, &meter.context))?;
    let rows = Fetched::new(access, question, within.finish())?;
    let pool = Pool::new(access, question, rows, required, size..=size, selection)?;

    let wider_member =
        |&old: &u32| pool.rows.ids.partition_point(|&id| id < ids[old as usize]) as u32;
    let restate =
        |members: &Vec<u32>| pool.problem_rows(&Vec::from_iter(members.iter().map(wider_member)));
    let front = Front::of_representatives(combos.iter().map(restate).collect());
    Ok(Widened { pool, front })
}
