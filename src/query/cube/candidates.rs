//! Phase 1 of a cube: the rows that nothing beats strictly on every criterion.

use crate::cube::MAX_CUBE_CRITERIA;
use crate::kernel::{Classes, Ids, Keep, Points, Rule};
use crate::query::{Query, Rows};
use crate::runtime::Context;
use crate::scan::{Access, Missing, Scanned, Spec, ranks};
use crate::value::Schema;
use crate::{Error, Result};
use std::sync::Arc;

/// The rows that a cube needs, with their criteria.
pub(in crate::query) struct Candidates {
    pub spec: Spec,
    pub names: Arc<[String]>,
    /// The rows' ids, ascending.
    pub ids: Vec<u64>,
    /// Where criteria have few values, most rows are candidates and most of those are equal. So the
    /// criteria are held for one of each set of equal rows.
    pub(super) values: Rows,
    /// Each row's index among the values.
    pub(super) of_value: Vec<u32>,
}

/// The scan of a cube, whose criteria are in the order of the table's columns.
pub(super) fn cube_spec(query: &Query, schema: &Schema) -> Result<Spec> {
    let mut spec = query.spec(schema)?;
    let count = spec.criteria.len();
    if count > MAX_CUBE_CRITERIA {
        return Err(Error::usage(format!(
            "a cube has at most {MAX_CUBE_CRITERIA} criteria, not {count}; leave some out"
        )));
    }
    spec.criteria.sort_by_key(|criterion| criterion.column);
    Ok(spec)
}

pub(super) fn criterion_names(spec: &Spec, schema: &Schema) -> Arc<[String]> {
    spec.criteria.iter().map(|criterion| schema.fields[criterion.column].name.clone()).collect()
}

impl Candidates {
    pub(in crate::query) fn find(access: &Access<'_>, query: &Query) -> Result<(Self, Scanned)> {
        let schema = access.schema();
        let spec = Spec { loose: true, ..cube_spec(query, &schema)? };
        let (classes, scanned) = access.candidates(&spec, Rule::new(Keep::Unbeaten))?;
        let (ids, of_class) = classes.members();

        // A loose scan lets a missing value tie with the worst one, so its classes may be too coarse.
        let classes_are_exact = spec.missing != Missing::Worst;
        let mut value_of_class: Vec<Option<u32>> = vec![None; classes.len()];
        let mut representatives = Vec::new();
        let mut of_value = Vec::with_capacity(ids.len());
        for (row, &class) in of_class.iter().enumerate() {
            let known = &mut value_of_class[class as usize];
            if known.is_none() || !classes_are_exact {
                *known = Some(representatives.len() as u32);
                representatives.push(row);
            }
            of_value.extend(*known);
        }

        let point = |&row: &usize| classes.points.get(of_class[row] as usize);
        let known =
            |column| access.column_from_keys(&spec, column, representatives.iter().map(point));
        let their_ids = representatives.iter().map(|&row| ids[row]).collect();
        let values = Rows::fetch_unless(access, their_ids, &spec.criterion_columns(), known)?;
        let names = criterion_names(&spec, &schema);
        Ok((Self { spec, names, ids, values, of_value }, scanned))
    }

    /// Some columns of all the rows.
    pub(super) fn rows(&self, access: &Access<'_>, selection: &[usize]) -> Result<Rows> {
        let columns = self.spec.criterion_columns();
        let known = |column: usize| {
            // Rows at one level of an order may spell it differently.
            let is_plain = self.spec.levels(column).is_none();
            let place = columns.iter().position(|&other| is_plain && other == column)?;
            Some(self.values.columns[place].take(self.of_value.iter().map(|&at| at as usize)))
        };
        Rows::fetch_unless(access, self.ids.clone(), selection, known)
    }

    /// The distinct points, in ranks. Their ids are indices among the rows.
    pub(in crate::query) fn classes(&self, context: &Context) -> Result<Classes> {
        let criteria = self.spec.criteria.iter().zip(&self.values.columns);
        let columns = context.map_each(criteria, |(criterion, values)| {
            Ok(ranks(values, criterion.maximise, self.spec.levels(criterion.column)))
        })?;
        let mut rows_of_value = vec![Vec::new(); self.values.len()];
        for (row, &value) in (0..).zip(&self.of_value) {
            rows_of_value[value as usize].push(row);
        }
        let ids = rows_of_value.into_iter().map(Ids::Many).collect();
        Ok(Classes::of(&Points::from_columns(&columns), ids))
    }
}
