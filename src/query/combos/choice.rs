//! Choosing from a front of combos, by their aggregates.

use super::aggregate::{Aggregate, Measure};
use super::pool::Pool;
use super::question::Question;
use crate::choose::{self, Scale};
use crate::combos::Front;
use crate::message::{message, option, switch};
use crate::query::Query;
use crate::query::choosing::{tidy, weights};
use crate::query::resolve::positive;
use crate::runtime::Context;
use crate::value::Schema;
use crate::{ColumnType, Error, Field, Result, Value};
use foldhash::HashMap;

/// How to choose from the front.
#[derive(Clone, Debug)]
pub(super) enum Choice {
    Pick(usize),
    /// The best so many, given a weight for each criterion.
    Top(usize, Vec<f64>),
}

/// What choosing found.
#[derive(Default)]
pub(super) struct Chosen {
    /// The values that it adds to each combo that it keeps, by the combo's ascending members.
    pub added: HashMap<Vec<u32>, Vec<Value<'static>>>,
    /// The members of each combo of the front that it chose from.
    pub among: Vec<Vec<u32>>,
}

impl Choice {
    /// `None` if the whole front is wanted, or the best by a lone criterion, which the search finds.
    pub(super) fn new(
        query: &Query,
        schema: &Schema,
        criteria: &[Measure],
    ) -> Result<Option<Self>> {
        let options = &query.choosing;
        let find = |name: &str| criterion_named(name, schema, criteria);
        let weights = weights(&options.weights, criteria.len(), find)?;
        if let Some(wanted) = options.pick {
            positive(wanted, option("pick"))?;
            return Ok(Some(Self::Pick(wanted)));
        }
        let Some(wanted) = options.top.filter(|_| criteria.len() > 1) else { return Ok(None) };
        positive(wanted, option("top"))?;
        if query.teams.all {
            return Err(Error::usage(message![
                option("top"),
                " with several criteria ranks one combo for each vector of aggregates; leave out ",
                switch("all")
            ]));
        }
        Ok(Some(Self::Top(wanted, weights)))
    }

    /// The columns that it adds.
    pub(super) fn fields(&self) -> Vec<Field> {
        match self {
            Self::Pick(_) => Vec::from(
                ["_pick", "_stands_for"].map(|name| Field::new(name, ColumnType::Integer)),
            ),
            Self::Top(..) => vec![Field::new("_score", ColumnType::Float)],
        }
    }

    /// Leaves just the chosen combos in the front, in the order in which they are chosen.
    pub(super) fn apply(
        &self,
        front: &mut Front,
        pool: &Pool,
        question: &Question,
        context: &Context,
    ) -> Result<Chosen> {
        let sets = Vec::from_iter(front.solutions.iter().map(|own| pool.members(&own.rows)));
        let mut costs = Vec::new();
        for coordinate in pool.coordinates(question, &sets) {
            let sign = if coordinate.maximise { -1.0 } else { 1.0 };
            let cost = |value: &f64| if value.is_nan() { f64::INFINITY } else { sign * value };
            costs.push(Vec::from_iter(coordinate.values.iter().map(cost)));
        }
        let mut kept = Vec::new();
        match self {
            Self::Pick(wanted) => {
                for (pick, turn) in choose::pick(costs, *wanted, context)?.into_iter().zip(1..) {
                    let added = [turn, pick.stands_for.into()].map(Value::Integer);
                    kept.push((pick.row, Vec::from(added)));
                }
            }
            Self::Top(wanted, weights) => {
                let scales = Vec::from_iter(costs.iter().map(|column| Scale::spanning(column)));
                for scored in choose::top(&costs, &scales, weights, *wanted) {
                    kept.push((scored.row, vec![Value::Float(tidy(scored.score))]));
                }
            }
        }
        front.solutions = kept.iter().map(|&(index, _)| front.solutions[index].clone()).collect();
        let added = kept.into_iter().map(|(index, added)| (sets[index].clone(), added)).collect();
        Ok(Chosen { added, among: sets })
    }
}

/// The place of the criterion with a name. A bare column is its sum, or else its only aggregate.
fn criterion_named(name: &str, schema: &Schema, criteria: &[Measure]) -> Result<Option<usize>> {
    let named = Aggregate::read_list(name, "weights", schema)?;
    let is_named = |measure: &Measure| named == std::slice::from_ref(&measure.aggregate);
    if let Some(place) = criteria.iter().position(is_named) {
        return Ok(Some(place));
    }
    let Some(column) = schema.position(name) else { return Ok(None) };
    let is_of_column =
        |&place: &usize| criteria[place].criterion().is_some_and(|own| own.column == column);
    let mut places = (0..criteria.len()).filter(is_of_column);
    Ok(places.next().filter(|_| places.next().is_none()))
}
