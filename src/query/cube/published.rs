//! Handing a published algorithm the candidates of a cube, or the whole table.

use super::candidates::{Candidates, criterion_names, cube_spec};
use crate::baselines::cube::{self as baselines, Method, Skylines};
use crate::kernel::{Points, Strip};
use crate::message::{message, option, switch};
use crate::query::answer::Meter;
use crate::query::{Query, Rows};
use crate::runtime::{Context, into_inner, lock};
use crate::scan::{Access, IdOf, Sink};
use crate::{Error, Result};
use std::sync::Mutex;

/// Each subspace's skyline by its mask, as indices among some points.
pub(super) fn skylines_of(
    method: Method,
    points: &Points,
    context: &Context,
) -> Result<Vec<Vec<u32>>> {
    let mut table = baselines::Table::new(points.dimensions(), context);
    points.iter().zip(0..).try_for_each(|(point, id)| table.push(point, id))?;
    let Skylines { ids, mut of_subspace } = baselines::skylines(method, &table)?;
    of_subspace.iter_mut().flatten().for_each(|row| *row = ids[*row as usize] as u32);
    Ok(of_subspace)
}

/// The rows that are in any skyline of the whole table, and each skyline as indices among them.
pub(super) fn unpruned(
    access: &Access<'_>,
    query: &Query,
    method: Method,
    meter: &mut Meter,
) -> Result<(Candidates, Vec<Vec<u32>>)> {
    let spec = cube_spec(query, &access.schema())?;
    let start = |_| {
        let table = Mutex::new(baselines::Table::new(spec.criteria.len(), access.context));
        Ok(Loader { table, flagged: spec.flagged_criteria(&access.schema()) })
    };
    // The algorithms' work depends on the order of the rows, which threads would shuffle.
    let one_thread = access.context.on_one_thread();
    let (loader, scanned) = access.within(&one_thread).scan(&spec, start)?;
    let table = into_inner(loader.table);
    access.note_left_out(&spec, scanned, table.len() as u64);
    meter.end_phase1(scanned, table.len());

    let Skylines { ids, of_subspace } = meter.time(|_| baselines::skylines(method, &table))?;
    let values = Rows::fetch(access, ids.clone(), &spec.criterion_columns())?;
    let names = criterion_names(&spec, &access.schema());
    let of_value = (0..ids.len() as u32).collect();
    Ok((Candidates { spec, names, ids, values, of_value }, of_subspace))
}

/// Copies a scan's points to the algorithms' table.
struct Loader {
    table: Mutex<baselines::Table>,
    /// The criteria that have a further dimension for being missing.
    flagged: Vec<usize>,
}

/// The algorithms take one key for each criterion, so no value may share the last key with the
/// missing ones. The keys above this one, which hardly any table has, move down a place.
const SPARE_KEY: u64 = 0xE3D1_5A7C_9B24_F681;

impl Sink for Loader {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let (criteria, flags) = strips.split_at(strips.len() - self.flagged.len());
        let mut point = vec![0; criteria.len()];
        let mut table = lock(&self.table);
        for row in 0..strips[0].values.len() {
            point.iter_mut().zip(criteria).for_each(|(key, strip)| *key = strip.get(row));
            for (&criterion, flag) in self.flagged.iter().zip(flags) {
                let key = &mut point[criterion];
                if *key == SPARE_KEY {
                    let worst = option("missing").set_to("worst");
                    let flaw = " cannot rank this table's largest integers under ";
                    return Err(Error::limit(message![switch("no-prune"), "{flaw}", worst]));
                }
                *key -= u64::from(*key > SPARE_KEY && flag.get(row) == 0);
            }
            table.push(&point, ids(row as u32)?)?;
        }
        Ok(Vec::new())
    }
}
