//! What a picture needs from a table besides the answer: more columns of the answer's rows, a
//! sample, and how the score weighs the criteria.

use super::choosing::criterion_weights;
use super::coordinates::{Coordinate, coordinates, sample};
use super::tabular::Order;
use super::{Query, Table};
use crate::Result;
use crate::scan::Access;
use crate::value::{Column, Extent};
use serde::Serialize;

/// The columns that a query gives a meaning to, as indices in the table.
pub(crate) struct Roles {
    pub criteria: Vec<usize>,
    pub by: Vec<usize>,
}

/// The score scales a criterion over a span, and multiplies it by `weight`.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Weighing {
    pub weight: f64,
    /// One for rows, and one for each size of combos.
    pub spans: Vec<Span>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Span {
    /// The members of the combos that it is for, or 0 for rows.
    pub size: usize,
    pub low: f64,
    pub high: f64,
}

impl Span {
    /// From the least to the greatest of some values that are finite.
    pub(super) fn over(values: &[f64], size: usize) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let low = finite().reduce(f64::min).unwrap_or(0.0);
        Self { size, low, high: finite().reduce(f64::max).unwrap_or(0.0) }
    }
}

impl Query {
    /// The query for the rows that this one only marks or sums up. `None` if it lists them itself.
    pub(crate) fn without_summary(&self) -> Option<Self> {
        let mut plain = self.clone().mark(false).count(false);
        plain.choosing.hypervolume.clear();
        (self.choosing.mark || self.choosing.sums_up()).then_some(plain)
    }

    /// Whether the answer is only some of a front.
    pub(crate) fn chooses(&self) -> bool {
        let options = &self.choosing;
        options.pick.or(options.top).or(options.limit).is_some() || !options.epsilon.is_empty()
    }
}

impl Table {
    pub(crate) fn roles(&self, query: &Query) -> Result<Roles> {
        let schema = self.schema();
        let criteria = query.spec(&schema)?.criterion_columns();
        Ok(Roles { criteria, by: schema.find_all(&query.skyline.by)? })
    }

    /// Some columns of the rows with these numbers, which may come in any order and repeat.
    pub(crate) fn columns_of(&self, numbers: &[u64], columns: &[usize]) -> Result<Vec<Column>> {
        let context = self.context();
        let access = Access::new(&self.data, &context);
        let mut ascending = numbers.to_vec();
        ascending.sort_unstable();
        ascending.dedup();
        let ids = ascending.iter().map(|&number| access.id(number)).collect::<Result<Vec<_>>>()?;
        let place = |number: &u64| ascending.partition_point(|other| other < number);
        let fetched = access.fetch(&ids, columns)?;
        Ok(fetched.iter().map(|column| column.take(numbers.iter().map(place))).collect())
    }

    /// The criteria of a seeded sample of the table's `total` rows.
    pub(crate) fn sample(&self, query: &Query, total: u64) -> Result<Vec<Coordinate>> {
        let context = self.context();
        let access = Access::new(&self.data, &context);
        let spec = query.spec(&self.schema())?;
        coordinates(&access, &spec, &sample(&access, &spec, total)?)
    }

    /// One for each of the `criteria` of a skyline query.
    pub(crate) fn weighings(
        &self,
        query: &Query,
        criteria: &[Coordinate],
    ) -> Result<Vec<Weighing>> {
        let context = self.context();
        let extents = Access::new(&self.data, &context).extents(&self.roles(query)?.criteria)?;
        let schema = self.schema();
        let weights = criterion_weights(&query.choosing.weights, &schema, &query.spec(&schema)?)?;
        let weighing = |((criterion, extent), weight): ((&Coordinate, Option<Extent>), f64)| {
            let number = |key| criterion.kind.value(key).as_f64().unwrap_or(0.0);
            let ends = match (criterion.levels.len(), extent) {
                (0, None) => [0.0; 2],
                (0, Some(extent)) => [number(extent.low), number(extent.high)],
                (levels, _) => [0.0, (levels - 1) as f64],
            };
            Weighing { weight, spans: vec![Span::over(&ends, 0)] }
        };
        Ok(criteria.iter().zip(extents).zip(weights).map(weighing).collect())
    }

    /// The orders that a query gives to columns, under those columns' own names.
    pub(crate) fn orders(&self, query: &Query) -> Result<Vec<Order>> {
        let schema = self.schema_for(query)?;
        let order = |(name, levels): &(String, Vec<String>)| {
            let column = schema.fields[schema.find(name)?].name.clone();
            Ok(Order { column, levels: levels.clone() })
        };
        query.common.orders.iter().map(order).collect()
    }
}
