//! Reading a combos query: its criteria, its bounds and its rules.

use super::aggregate::{Aggregate, Measure, Written};
use super::choice::Choice;
use super::rules::TeamRules;
use crate::combos::Fold;
use crate::filter::{Comparison, Condition, Cursor, bare_number};
use crate::message::{message, option};
use crate::query::Query;
use crate::query::resolve::{both_ways, no_criteria};
use crate::scan::{Criterion, Partition, Spec};
use crate::value::Schema;
use crate::value::decimal::Decimal;
use crate::{Error, Result};

/// A bound on one side of a measure.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub measure: Measure,
    pub limit: Limit,
    /// Such as `sum(cost) <= 830`.
    pub text: String,
}

#[derive(Clone, Debug)]
pub(super) enum Limit {
    /// A sum, an average or a count is no worse than a number or, if it is strict, better.
    Total { number: Decimal, strict: bool },
    /// Some member passes a condition.
    SomeMember(Condition),
    /// Every member does, so the other rows take no part.
    EveryMember(Condition),
}

#[derive(Clone, Debug)]
pub(super) struct Question {
    /// In the order given.
    pub criteria: Vec<Measure>,
    pub bounds: Vec<Bound>,
    /// The aggregates that the answer shows: the criteria, then the others that are bounded.
    pub shown: Vec<Measure>,
    pub rules: TeamRules,
    pub choice: Option<Choice>,
    /// Whether every tied combo is wanted.
    pub all: bool,
    /// A bounded measure is one more criterion for pruning. The criteria that add up come first.
    pub spec: Spec,
    /// How many of the spec's criteria add up.
    pub summed_columns: usize,
}

impl Question {
    pub(super) fn new(query: &Query, schema: &Schema) -> Result<Self> {
        let criteria = read_criteria(query, schema)?;
        let mut bounds = Vec::new();
        for text in &query.teams.having {
            read_having(text, schema, &mut bounds)?;
        }
        let mut shown = criteria.clone();
        for Bound { measure, .. } in &bounds {
            if shown.iter().all(|known| known.aggregate != measure.aggregate) {
                shown.push(measure.clone());
            }
        }
        let rules = TeamRules::new(query, schema, criteria.len())?;
        let all = query.teams.all && rules.top.is_none();
        let choice = Choice::new(query, schema, &criteria)?;
        let mut question = Self {
            criteria,
            bounds,
            shown,
            rules,
            choice,
            all,
            spec: Spec::default(),
            summed_columns: 0,
        };
        let sums = question.criteria.iter().filter(|measure| measure.fold() == Fold::Sum);
        question.summed_columns = distinct_criteria(sums).len();
        question.spec = query.with_filters(question.bare_spec(), schema)?;
        Ok(question)
    }

    /// The scan, but for the query's filters and orders.
    fn bare_spec(&self) -> Spec {
        let mut spec = Spec::default();
        let mut measures = self.sums_first();
        for Bound { measure, limit, .. } in &self.bounds {
            match limit {
                Limit::EveryMember(condition) => spec.conditions.push(condition.clone()),
                Limit::Total { .. } | Limit::SomeMember(_) => measures.push(measure),
            }
        }
        spec.criteria = distinct_criteria(measures.into_iter());
        spec.categories = self.rules.takes.iter().map(|take| take.categories.clone()).collect();
        spec.carried = self.rules.caps.iter().map(|cap| cap.column).collect();
        for written in self.counted().chain(&self.rules.required) {
            written.condition.columns(&mut spec.carried);
        }
        spec.partition = match &spec.categories[..] {
            [only] if only.separator.is_none() => Partition::Named(only.column, only.names.clone()),
            // A point needs a dimension, and the number of its part is one.
            _ if spec.criteria.is_empty() => Partition::By(Vec::new()),
            _ => Partition::Whole,
        };
        spec
    }

    /// The criteria in the order that a problem has them.
    pub(super) fn sums_first(&self) -> Vec<&Measure> {
        let mut measures = Vec::from_iter(&self.criteria);
        measures.sort_by_key(|measure| measure.fold() != Fold::Sum);
        measures
    }

    /// The condition of each `count`.
    pub(super) fn counted(&self) -> impl Iterator<Item = &Written> {
        self.shown.iter().filter_map(|measure| match &measure.aggregate {
            Aggregate::Count(written) => Some(written),
            Aggregate::Of { .. } => None,
        })
    }

    /// Whether it asks for no more than bounds on columns and one column's quotas.
    pub(super) fn is_plain(&self) -> bool {
        self.rules.beyond_published().is_none() && self.counted().next().is_none()
    }

    /// Whether anything but the number of rows can leave no combo at all.
    pub(super) fn is_constrained(&self) -> bool {
        let TeamRules { takes, caps, required, .. } = &self.rules;
        !(self.bounds.is_empty() && takes.is_empty() && caps.is_empty() && required.is_empty())
    }

    /// Whether every criterion is a combo's best member, and any rows make a combo.
    pub(super) fn has_only_maxima(&self) -> bool {
        let is_per_row = |bound: &Bound| matches!(bound.limit, Limit::EveryMember(_));
        self.is_plain()
            && self.rules.takes.is_empty()
            && self.bounds.iter().all(is_per_row)
            && self.criteria.iter().all(|measure| measure.fold() == Fold::Best)
    }

    /// Whether a row that phase 1 prunes can be in a tied combo that is wanted.
    pub(super) fn ties_need_pruned_rows(&self) -> bool {
        self.all && self.summed_columns == 0
    }
}

fn distinct_criteria<'a>(measures: impl Iterator<Item = &'a Measure>) -> Vec<Criterion> {
    let mut criteria = Vec::new();
    for criterion in measures.filter_map(Measure::criterion) {
        if !criteria.contains(&criterion) {
            criteria.push(criterion);
        }
    }
    criteria
}

fn read_criteria(query: &Query, schema: &Schema) -> Result<Vec<Measure>> {
    let mut criteria: Vec<Measure> = Vec::new();
    for &(ref list, maximise) in &query.common.criteria {
        for aggregate in Aggregate::read_list(list, if maximise { "max" } else { "min" }, schema)? {
            match criteria.iter().find(|measure| measure.aggregate == aggregate) {
                None => criteria.push(Measure { aggregate, maximise }),
                Some(measure) if measure.maximise == maximise => {}
                Some(_) => return Err(both_ways(&aggregate.name(schema))),
            }
        }
    }
    if criteria.is_empty() {
        return Err(no_criteria(schema));
    }
    Ok(criteria)
}

fn read_having(text: &str, schema: &Schema, bounds: &mut Vec<Bound>) -> Result<()> {
    let mut cursor = Cursor::new("having", text);
    loop {
        let aggregate = Aggregate::read(&mut cursor, schema)?;
        for (comparison, value) in cursor.bounds()? {
            let sides: &[Comparison] = match comparison {
                Comparison::Unequal => {
                    let flaw = " takes < <= = >= > and between, but not !=";
                    return Err(Error::usage(message![option("having"), flaw]));
                }
                Comparison::Equal => &[Comparison::AtMost, Comparison::AtLeast],
                _ => &[comparison],
            };
            for &side in sides {
                bounds.push(Bound::new(&aggregate, side, &value, schema)?);
            }
        }
        if !cursor.word("and") {
            return cursor.end("\"and\" or the end");
        }
    }
}

impl Bound {
    fn new(aggregate: &Aggregate, side: Comparison, value: &str, schema: &Schema) -> Result<Self> {
        let maximise = matches!(side, Comparison::Greater | Comparison::AtLeast);
        let strict = matches!(side, Comparison::Less | Comparison::Greater);
        let measure = Measure { aggregate: aggregate.clone(), maximise };
        let name = aggregate.name(schema);
        let compare = |column| Condition::Compare { column, comparison: side, value: value.into() };
        let limit = match (aggregate, measure.fold()) {
            (&Aggregate::Of { column, .. }, Fold::Worst) => Limit::EveryMember(compare(column)),
            (&Aggregate::Of { column, .. }, Fold::Best) => Limit::SomeMember(compare(column)),
            _ => Limit::Total { number: read_total(&name, value)?, strict },
        };
        let symbol = if maximise { ">" } else { "<" };
        let or_equal = if strict { "" } else { "=" };
        Ok(Self { measure, limit, text: format!("{name} {symbol}{or_equal} {value}") })
    }
}

fn read_total(name: &str, value: &str) -> Result<Decimal> {
    // An average's bound is multiplied by k, which must not overflow.
    let number = Decimal::parse(bare_number(value));
    number.filter(|number| number.digits.unsigned_abs() < 10u128.pow(35)).ok_or_else(|| {
        Error::usage(message![
            option("having"),
            " compares {name} with {value:?}, which is not a number of up to 35 digits"
        ])
    })
}
