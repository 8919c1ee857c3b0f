//! Criteria as plain numbers, for weighing rows and for drawing them.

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
        let mut coordinate = Self {
            name: field.name.clone(),
            kind: field.kind,
            maximise,
            levels: levels.unwrap_or_default().to_vec(),
            values: Vec::new(),
        };
        coordinate.values = values.map(coordinate.numbering()).collect();
        coordinate
    }

    /// Gives the number that stands for a value of this criterion.
    pub(crate) fn numbering(&self) -> impl Fn(Value<'_>) -> f64 + use<> {
        let places = (!self.levels.is_empty()).then(|| Places::new(&self.levels));
        move |value| {
            let number = match &places {
                Some(places) => places.of(value).map(|place| place as f64),
                None => value.as_f64(),
            };
            number.unwrap_or(f64::NAN)
        }
    }
}

/// Each criterion of the rows with ascending `ids`.
pub(super) fn coordinates(
    access: &Access<'_>,
    spec: &Spec,
    ids: &[u64],
) -> Result<Vec<Coordinate>> {
    let columns = access.fetch(ids, &spec.criterion_columns())?;
    let schema = access.schema();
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
    let strata = total.min(SAMPLE);
    let mut random = Random::new(0);
    let edge = |stratum: u64| (u128::from(total) * u128::from(stratum) / u128::from(strata)) as u64;
    let ids = (0..strata).map(|stratum| {
        access.id_at(edge(stratum) + random.below(edge(stratum + 1) - edge(stratum)))
    });
    let mut ids: Vec<u64> = ids.collect::<Result<_>>()?;
    ids.sort_unstable();
    Ok(access.points(&Spec { missing: Missing::Skip, ..spec.clone() }, &ids)?.1)
}
