//! The rows that combos are made of, their aggregates, and the problem that they pose.

use super::candidates::Fetched;
use super::evaluator::{Evaluator, Source};
use super::labels::Slots;
use super::pose::{Posed, pose};
use super::question::Question;
use super::required::Required;
use crate::query::Rows;
use crate::query::coordinates::Coordinate;
use crate::query::listing::sort_into;
use crate::scan::Access;
use crate::{Field, Result, Value};
use std::ops::RangeInclusive;

/// A set's *members* are indices among `rows`. The problem has the same rows in an order of its own.
pub(super) struct Pool {
    pub rows: Rows,
    pub posed: Posed,
    /// A map from a member to the problem's row.
    problem_rows: Vec<u32>,
    /// The aggregates that the answer shows, and how to work out each.
    pub fields: Vec<Field>,
    pub shown: Vec<Evaluator>,
}

impl Pool {
    pub(super) fn new(
        access: &Access<'_>,
        question: &Question,
        rows: Fetched,
        required: &Required,
        sizes: RangeInclusive<usize>,
        selection: &[usize],
    ) -> Result<Self> {
        let slots = Slots::new(&question.spec, access.schema());
        let source = Source {
            spec: &question.spec,
            slots: &slots,
            columns: &rows.columns,
            size: *sizes.end(),
            context: access.context,
        };
        let posed = pose(question, &source, &rows, required, sizes)?;
        let mut problem_rows = vec![0; posed.order.len()];
        for (row, &member) in (0..).zip(&posed.order) {
            problem_rows[member as usize] = row;
        }
        let shown = question.shown.iter().map(|measure| Evaluator::new(measure, &source));
        let shown: Vec<Evaluator> = shown.collect::<Result<_>>()?;
        let field =
            |each: &Evaluator| Field::new(each.measure.aggregate.name(&slots.schema), each.kind());
        let fields = shown.iter().map(field).collect();
        let rows =
            Rows::fetch_beside(access, rows.ids, selection, (&slots.columns, &rows.columns))?;
        Ok(Self { rows, posed, problem_rows, fields, shown })
    }

    /// The members that some of the problem's rows stand for, ascending.
    pub(super) fn members(&self, combo: &[u32]) -> Vec<u32> {
        let mut members = Vec::new();
        self.members_into(combo, &mut Vec::new(), &mut members);
        members
    }

    /// As [`Self::members`], with no allocation. `unsorted` is scratch space.
    #[inline]
    pub(super) fn members_into(
        &self,
        combo: &[u32],
        unsorted: &mut Vec<u32>,
        members: &mut Vec<u32>,
    ) {
        unsorted.clear();
        unsorted.extend(combo.iter().map(|&row| self.posed.order[row as usize]));
        members.resize(combo.len(), 0);
        sort_into(unsorted, members);
    }

    /// The problem's row for each member.
    pub(super) fn problem_rows(&self, members: &[u32]) -> Vec<u32> {
        members.iter().map(|&member| self.problem_rows[member as usize]).collect()
    }

    /// The shown aggregates of some members.
    pub(super) fn aggregates(&self, members: &[u32]) -> Vec<Value<'_>> {
        self.shown.iter().map(|shown| shown.value(members)).collect()
    }

    /// The criteria of some sets of members.
    pub(super) fn coordinates(&self, question: &Question, sets: &[Vec<u32>]) -> Vec<Coordinate> {
        let coordinate = |(field, shown): (&Field, &Evaluator)| {
            let criterion = shown.measure.criterion();
            let levels = criterion.and_then(|criterion| question.spec.levels(criterion.column));
            let values = sets.iter().map(|set| shown.value(set));
            Coordinate::new(field, shown.measure.maximise, levels, values)
        };
        self.fields.iter().zip(&self.shown).take(question.criteria.len()).map(coordinate).collect()
    }

    /// Sorts sets of members best first by the first criterion, then by the second and so on.
    pub(super) fn sort_key(&self, members: &[u32]) -> Vec<i128> {
        let criteria = &self.shown[..self.posed.problem.criteria];
        criteria.iter().map(|criterion| criterion.total_cost(members)).collect()
    }
}
