//! The skylines of a few subspaces, without the rest of the cube.

use super::candidates::{criterion_names, cube_spec};
use crate::kernel::{Collector, Keep, Rule, Strip};
use crate::options::Command;
use crate::query::answer::Meter;
use crate::query::{Query, Report, Rows, Subspace, Table};
use crate::runtime::Context;
use crate::scan::{Access, IdOf, Missing, Scanned, Sink, Spec};
use crate::skyline::{self, Wanted};
use crate::{Field, Result};

/// The answer to [`Table::chosen_skylines`].
pub(crate) struct ChosenSkylines {
    /// The rows that are in any of the skylines.
    pub rows: Rows,
    pub subspaces: Vec<Subspace>,
    /// Each subspace's skyline, as ascending indices among the rows.
    pub skylines: Vec<Vec<u32>>,
    meter: Meter,
}

impl ChosenSkylines {
    pub(crate) fn report(&self) -> Report {
        self.meter.report()
    }

    pub(in crate::query) fn context(&self) -> &Context {
        &self.meter.context
    }
}

impl Table {
    /// The subspace of some of a cube's criteria.
    pub(crate) fn subspace(&self, query: &Query, criteria: &[String]) -> Result<Subspace> {
        query.check_options(Command::Cube)?;
        let schema = self.schema_for(query)?;
        let spec = cube_spec(query, &schema)?;
        let field = |column: usize| schema.fields[column].clone();
        let fields: Vec<Field> = spec.criterion_columns().into_iter().map(field).collect();
        Subspace::named(criteria, fields, &criterion_names(&spec, &schema))
    }

    /// The skylines that the query's cube has for some subspaces.
    pub(crate) fn chosen_skylines(
        &self,
        query: &Query,
        subspaces: Vec<Subspace>,
    ) -> Result<ChosenSkylines> {
        let table = self.computed(query)?;
        let schema = table.data.schema();
        let context = table.context();
        let spec = cube_spec(query, &schema)?;
        let selection = query.selection(&schema)?;
        let access = Access::new(&table.data, &context);
        let mut meter = Meter::start("auto", &context);

        // A row that lacks any criterion of the cube is in none of its skylines.
        let may_lack = |&column: &usize| spec.levels(column).is_some() || access.may_lack(column);
        let may_lose_rows =
            spec.missing != Missing::Worst && spec.criterion_columns().iter().any(may_lack);
        let (id_lists, scanned) = if may_lose_rows || subspaces.is_empty() {
            in_one_scan(&access, &spec, &subspaces)?
        } else {
            in_a_scan_each(&access, &spec, &subspaces)?
        };

        let mut ids = id_lists.concat();
        ids.sort_unstable();
        ids.dedup();
        let index = |id: &u64| ids.partition_point(|other| other < id) as u32;
        let skylines = id_lists.iter().map(|list| list.iter().map(index).collect()).collect();
        meter.end_phase1(scanned, ids.len());
        let rows = Rows::fetch(&access, ids, &selection)?;
        Ok(ChosenSkylines { rows, subspaces, skylines, meter })
    }
}

/// Each subspace's ids, by a skyline query that names only its own criteria.
fn in_a_scan_each(
    access: &Access<'_>,
    spec: &Spec,
    subspaces: &[Subspace],
) -> Result<(Vec<Vec<u64>>, Scanned)> {
    let wanted = Wanted { keep: Keep::Band(1), distinct: false };
    let mut id_lists = Vec::new();
    let mut all = Scanned::default();
    for subspace in subspaces {
        let criteria = subspace.places().map(|place| spec.criteria[place]).collect();
        let (found, scanned) = skyline::find(access, &Spec { criteria, ..spec.clone() }, wanted)?;
        access.require_room(found.members.len() as usize, 2)?;
        id_lists.push(found.members.load()?.ids.clone());
        all = Scanned { read: all.read + scanned.read, ..scanned };
    }
    Ok((id_lists, all))
}

/// Each subspace's ids, by one scan of all the criteria.
fn in_one_scan(
    access: &Access<'_>,
    spec: &Spec,
    subspaces: &[Subspace],
) -> Result<(Vec<Vec<u64>>, Scanned)> {
    let share = access.context.with_memory(access.context.memory / subspaces.len().max(1));
    let projection = |subspace: &Subspace| {
        let dimensions: Vec<usize> = subspace.places().collect();
        let collector = Collector::new(dimensions.len(), Rule::new(Keep::Band(1)), &share);
        Projection { dimensions, collector }
    };
    let start = |_| Ok(Projections(subspaces.iter().map(projection).collect()));
    let (Projections(projections), scanned) = access.scan(spec, start)?;
    let mut id_lists = Vec::new();
    for projection in projections {
        let (ids, _) = projection.collector.finish()?.members();
        access.note_left_out(spec, scanned, ids.len() as u64);
        id_lists.push(ids);
    }
    Ok((id_lists, scanned))
}

/// Collects the skyline of some of the points' dimensions.
struct Projection {
    dimensions: Vec<usize>,
    collector: Collector,
}

struct Projections(Vec<Projection>);

impl Sink for Projections {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let mut held = Vec::new();
        for Projection { dimensions, collector } in &self.0 {
            let own: Vec<_> = dimensions.iter().map(|&dimension| strips[dimension]).collect();
            held.extend(collector.offer(&own, ids)?);
        }
        held.sort_unstable();
        held.dedup();
        Ok(held)
    }
}
