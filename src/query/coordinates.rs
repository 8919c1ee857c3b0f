//! Criteria as plain numbers, for weighing rows and for drawing them.

use super::{Query, Rows, Table};
use crate::random::Random;
use crate::scan::{Access, Criterion, Missing, Places, Spec};
use crate::value::Column;
use crate::{ColumnType, Field, Result, Value};

/// The most rows in the sample behind a picture.
const SAMPLE: u64 = 2000;

/// One criterion of some rows.
#[derive(Clone, Debug)]
pub(crate) struct Coordinate {
    pub name: String,
    pub kind: ColumnType,
    pub maximise: bool,
    /// If the column has an order, value i is its level i.
    pub levels: Vec<String>,
    /// NaN is missing.
    pub values: Vec<f64>,
}

impl Coordinate {
    pub(super) fn new<'a>(
        field: &Field,
        maximise: bool,
        levels: Option<&[String]>,
        values: impl Iterator<Item = Value<'a>>,
    ) -> Self {
        let places = levels.map(Places::new);
        let number = |value: Value<'_>| match &places {
            Some(places) => places.of(value).map(|place| place as f64),
            None => value.as_f64(),
        };
        let values = values.map(|value| number(value).unwrap_or(f64::NAN)).collect();
        Self {
            name: field.name.clone(),
            kind: field.kind,
            maximise,
            levels: levels.unwrap_or_default().to_vec(),
            values,
        }
    }
}

/// Each criterion of the rows with ascending `ids`.
pub(super) fn coordinates(
    access: &Access<'_>,
    spec: &Spec,
    ids: &[u64],
) -> Result<Vec<Coordinate>> {
    let (columns, schema) = (access.fetch(ids, &spec.criterion_columns())?, access.schema());
    let coordinate = |(&Criterion { column, maximise }, values): (&Criterion, Column)| {
        Coordinate::new(
            &schema.fields[column],
            maximise,
            spec.levels(column),
            (0..ids.len()).map(|row| values.value(row)),
        )
    };
    Ok(spec.criteria.iter().zip(columns).map(coordinate).collect())
}

/// The ids of a seeded sample of the table's `total` rows, less those that take no part.
pub(super) fn sample(access: &Access<'_>, spec: &Spec, total: u64) -> Result<Vec<u64>> {
    let (strata, mut random) = (total.min(SAMPLE), Random::new(0));
    let edge = |stratum: u64| (u128::from(total) * u128::from(stratum) / u128::from(strata)) as u64;
    let ids = (0..strata).map(|stratum| {
        access.id_at(edge(stratum) + random.below(edge(stratum + 1) - edge(stratum)))
    });
    let mut ids: Vec<u64> = ids.collect::<Result<_>>()?;
    ids.sort_unstable();
    Ok(access.points(&Spec { missing: Missing::Skip, ..spec.clone() }, &ids)?.1)
}

impl Table {
    /// What a picture of an answer shows: the criteria of its rows, and of a sample of the table.
    pub(crate) fn scene(
        &self,
        query: &Query,
        rows: &Rows,
        total: u64,
    ) -> Result<[Vec<Coordinate>; 2]> {
        let (context, spec) = (self.context(), query.spec(&self.data.schema())?);
        let access = Access::new(&self.data, &context);
        // Ids belong to the table that was scanned, which may have been a temporary store.
        let ids = if matches!(*self.data, crate::scan::Data::Store(_)) {
            &rows.ids
        } else {
            &rows.numbers
        };
        Ok([
            coordinates(&access, &spec, ids)?,
            coordinates(&access, &spec, &sample(&access, &spec, total)?)?,
        ])
    }
}
