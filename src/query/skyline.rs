//! Phase 1 of a skyline, a band or layers.

use super::answer::Meter;
use super::choosing::{Choice, Costs};
use super::front::{Front, Level};
use super::resolve::positive;
use super::{Ingest, Query, Store, Table};
use crate::baselines::skyline::{Method, Run};
use crate::choose::epsilon;
use crate::kernel::{Classes, Ids, Keep};
use crate::message::{message, option};
use crate::options::Command;
use crate::runtime::Context;
use crate::scan::{Access, Data, Partition, Route, Scanned, Spec};
use crate::skyline::{self, Chunk, Found, Members, Wanted};
use crate::store::Snapshot;
use crate::value::Schema;
use crate::{Error, Result};
use std::sync::Arc;

#[derive(Clone, Copy)]
enum Algorithm {
    Auto,
    Presorted,
    Published(Method),
}

const ALGORITHMS: [(&str, Algorithm); 3] = [
    ("presorted", Algorithm::Presorted),
    ("bnl", Algorithm::Published(Method::Bnl)),
    ("sfs", Algorithm::Published(Method::Sfs)),
];

impl Table {
    /// The rows of a skyline query, without their columns.
    pub(super) fn front(&self, query: &Query) -> Result<Front> {
        query.check_options(Command::Skyline)?;
        let table = self.computed(query)?;
        let (name, algorithm) = query.choose(Algorithm::Auto, &ALGORITHMS)?;
        let schema = table.data.schema();
        let context = table.context();
        let wanted = wanted(query)?;
        let spec = spec(query, &schema)?;
        let selection = query.selection(&schema)?;
        let mut choice = Choice::new(query, &schema, &spec)?;
        let mut meter = Meter::start(name, &context);
        let data = match (algorithm, &*table.data) {
            (Algorithm::Presorted, Data::Stream(_)) => Arc::new(table.presort(&spec, &context)?),
            _ => table.data.clone(),
        };
        let route = match algorithm {
            Algorithm::Presorted => Route::Presorted,
            _ => Route::Shortest,
        };
        let access = Access::new(&data, &context).by_route(route);
        let (found, scanned) = match (algorithm, &choice.sizes) {
            (Algorithm::Published(_), Some(_)) => {
                let auto = option("algorithm").set_to("auto");
                return Err(Error::usage(message![
                    "{name} has no ",
                    option("epsilon"),
                    "; use ",
                    auto
                ]));
            }
            (Algorithm::Published(method), None) => published(&access, &spec, method, wanted)?,
            (_, Some(sizes)) => epsilon::find(&access, &spec, sizes, wanted.keep)?,
            (_, None) => skyline::find(&access, &spec, wanted)?,
        };
        let Found { members, points } = found;
        meter.end_phase1(scanned, members.len() as usize);
        if spec.measures_extents {
            choice.scales = Costs::table_scales(&access, &spec)?;
        }
        let mut known = Vec::new();
        if let Some(points) = points {
            let is_needed =
                |column: &usize| query.choosing.compares_rows() || selection.contains(column);
            for column in spec.criterion_columns().into_iter().filter(is_needed) {
                let values = access.column_from_keys(&spec, column, points.iter());
                known.extend(values.map(|values| (column, values)));
            }
        }
        drop(access);
        Ok(Front { data, spec, selection, choice, members, known, level: Level::of(query), meter })
    }

    /// A store of these files for one query. It lives on in its mappings once its directory is gone.
    pub(super) fn presort(&self, spec: &Spec, context: &Context) -> Result<Data> {
        let parent = context.files.temp_dir();
        let directory = tempfile::tempdir_in(parent)
            .map_err(|error| Error::io("create a directory in", parent, &error))?;
        let store = Store::at(directory.path().join("store"));
        let fields = self.schema().fields;
        let named = |maximise: bool| {
            let criteria = spec
                .criteria
                .iter()
                .filter(move |c| c.maximise == maximise && spec.levels(c.column).is_none());
            criteria.map(|criterion| fields[criterion.column].name())
        };
        let options = Ingest::new().min(named(false)).max(named(true)).with_every_column();
        store.ingest_from(|| super::store::stream(self), &options, context)?;
        Ok(Data::Store(Snapshot::open(store.path(), &context.files)?.into()))
    }
}

/// Which rows a skyline query wants.
fn wanted(query: &Query) -> Result<Wanted> {
    let keep = match (query.skyline.band, query.skyline.layers) {
        (Some(_), Some(_)) => {
            let choices = message![option("band"), " or ", option("layers")];
            return Err(Error::usage(message!["choose either ", choices]));
        }
        (_, Some(layers)) => Keep::Layers(positive(layers, option("layers"))?),
        (band, _) => Keep::Band(positive(band.unwrap_or(1), option("band"))?),
    };
    Ok(Wanted { keep, distinct: query.skyline.distinct })
}

/// The scan for a skyline query.
fn spec(query: &Query, schema: &Schema) -> Result<Spec> {
    let mut spec = query.spec(schema)?;
    spec.measures_extents = query.choosing.top.is_some();
    if !query.skyline.by.is_empty() {
        spec.partition = Partition::By(schema.find_all(&query.skyline.by)?);
    }
    Ok(spec)
}

/// The scan for a skyline, and which rows it keeps.
#[cfg(feature = "bindings")]
pub(super) fn pruning(query: &Query, schema: &Schema) -> Result<(Spec, crate::kernel::Rule)> {
    let rule = wanted(query)?.rule();
    Ok((spec(query, schema)?, rule))
}

/// The ids of the rows that one part of a table must keep for a skyline query.
#[cfg(feature = "bindings")]
pub(super) fn prune(access: &Access<'_>, query: &Query) -> Result<(Vec<u64>, Scanned)> {
    query.check_options(Command::Skyline)?;
    let schema = access.schema();
    let (spec, rule) = pruning(query, &schema)?;
    if let Some(sizes) = Choice::new(query, &schema, &spec)?.sizes {
        let (found, scanned) = epsilon::find(access, &spec, &sizes, rule.keep)?;
        return Ok((found.members.load()?.ids.clone(), scanned));
    }
    let (classes, scanned) = access.candidates(&spec, rule)?;
    Ok((classes.members().0, scanned))
}

/// As [`skyline::find`], by a published algorithm.
fn published(
    access: &Access<'_>,
    spec: &Spec,
    method: Method,
    wanted: Wanted,
) -> Result<(Found, Scanned)> {
    let start = |dimensions| Run::new(method, dimensions, wanted.keep, access.context);
    // The work of block nested loops depends on the order of the rows, which threads would shuffle.
    let one_thread = access.context.on_one_thread();
    let (run, scanned) = match method {
        Method::Bnl => access.within(&one_thread).scan(spec, start)?,
        Method::Sfs => access.scan(spec, start)?,
    };
    access.note_skipped(scanned);
    let (mut ids, mut levels): (Vec<u64>, Vec<u32>) = run.finish()?.into_iter().unzip();
    if wanted.distinct {
        let (points, _) = access.points(spec, &ids)?;
        let mut classes = Classes::of(&points, (0..ids.len() as u64).map(Ids::One).collect());
        classes.keep_first_ids();
        let (firsts, _) = classes.members();
        ids = firsts.iter().map(|&index| ids[index as usize]).collect();
        levels = firsts.iter().map(|&index| levels[index as usize]).collect();
    }
    Ok((Found { members: Members::from(Chunk { ids, levels }), points: None }, scanned))
}
