//! Phase 1 of a skyline, a band or layers.

use super::answer::Meter;
use super::front::{Front, Level};
use super::members::Members;
use super::resolve::positive;
use super::{Ingest, Query, Store, Table};
use crate::baselines::skyline::{Method, Run};
use crate::kernel::{Classes, Ids, Keep, Rule};
use crate::message::{message, option};
use crate::options::Command;
use crate::runtime::Context;
use crate::scan::{Access, Data, Partition, Route, Scanned, Spec};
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
        let (name, algorithm) = query.choose(Algorithm::Auto, &ALGORITHMS)?;
        let (schema, context) = (self.data.schema(), self.context());
        let ((spec, rule), selection) = (pruning(query, &schema)?, query.selection(&schema)?);
        let mut meter = Meter::start(name, &context);
        let data = match (algorithm, &*self.data) {
            (Algorithm::Presorted, Data::Stream(_)) => Arc::new(self.presort(&spec, &context)?),
            _ => self.data.clone(),
        };
        let route = match algorithm {
            Algorithm::Presorted => Route::Presorted,
            _ => Route::Shortest,
        };
        let access = Access::new(&data, &context).by_route(route);
        let mut known = Vec::new();
        let members = if let Algorithm::Published(method) = algorithm {
            let (ids, levels, scanned) =
                published(&access, &spec, method, rule.keep, query.skyline.distinct)?;
            meter.end_phase1(scanned, ids.len());
            Members::new(ids, levels)
        } else {
            let (mut classes, scanned) = access.candidates(&spec, rule)?;
            let (ids, of_class) = members(&mut classes, query.skyline.distinct);
            meter.end_phase1(scanned, ids.len());
            for &column in &selection {
                let values = access.recall(&spec, column, &classes.points, &of_class);
                known.extend(values.map(|values| (column, values)));
            }
            let levels = of_class.iter().map(|&class| classes.levels[class as usize]).collect();
            Members::new(ids, levels)
        };
        drop(access);
        Ok(Front { data, spec, selection, members, known, level: Level::of(query), meter })
    }

    /// A store of these files for one query. It lives on in its mappings once its directory is gone.
    fn presort(&self, spec: &Spec, context: &Context) -> Result<Data> {
        let parent = context.files.temp_dir();
        let directory = tempfile::tempdir_in(parent)
            .map_err(|error| Error::io("create a directory in", parent, &error))?;
        let (store, fields) = (Store::at(directory.path().join("store")), self.fields());
        let named = |maximise: bool| {
            let criteria = spec
                .criteria
                .iter()
                .filter(move |c| c.maximise == maximise && spec.levels(c.column).is_none());
            criteria.map(|criterion| fields[criterion.column].name())
        };
        store.ingest_from(
            || super::store::stream(self),
            &Ingest::new().min(named(false)).max(named(true)),
            context,
        )?;
        Snapshot::open(store.path(), &context.files).map(Data::Store)
    }
}

/// The scan for a skyline, and which rows it keeps.
pub(super) fn pruning(query: &Query, schema: &Schema) -> Result<(Spec, Rule)> {
    let keep = match (query.skyline.band, query.skyline.layers) {
        (Some(_), Some(_)) => {
            return Err(Error::usage(message![
                "choose either ",
                option("band"),
                " or ",
                option("layers")
            ]));
        }
        (_, Some(layers)) => Keep::Layers(positive(layers, option("layers"))?),
        (band, _) => Keep::Band(positive(band.unwrap_or(1), option("band"))?),
    };
    let mut spec = query.spec(schema)?;
    if !query.skyline.by.is_empty() {
        spec.partition = Partition::By(schema.find_all(&query.skyline.by)?);
    }
    let twins = if query.skyline.distinct { query.skyline.band.unwrap_or(1) } else { usize::MAX };
    Ok((spec, Rule { twins, ..Rule::new(keep) }))
}

/// The ids, ascending, and the class of each.
fn members(classes: &mut Classes, distinct: bool) -> (Vec<u64>, Vec<u32>) {
    if distinct {
        classes.ids.iter_mut().for_each(|ids| {
            *ids = Ids::One(ids.as_slice().iter().fold(u64::MAX, |a, &b| a.min(b)))
        });
    }
    classes.members()
}

fn published(
    access: &Access<'_>,
    spec: &Spec,
    method: Method,
    keep: Keep,
    distinct: bool,
) -> Result<(Vec<u64>, Vec<u32>, Scanned)> {
    let (run, scanned) =
        access.scan(spec, |dimensions| Run::new(method, dimensions, keep, access.context))?;
    access.note_skipped(scanned);
    let (ids, levels): (Vec<u64>, Vec<u32>) = run.finish()?.into_iter().unzip();
    if !distinct {
        return Ok((ids, levels, scanned));
    }
    let mut classes =
        Classes::of(&access.points(spec, &ids)?.0, (0..ids.len() as u64).map(Ids::One).collect());
    let (ids, levels) = members(&mut classes, true)
        .0
        .into_iter()
        .map(|row| (ids[row as usize], levels[row as usize]))
        .unzip();
    Ok((ids, levels, scanned))
}
