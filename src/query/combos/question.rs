//! Reading a combos query: its aggregates, its bounds and its quotas.

use crate::combos::{Fold, Quota};
use crate::filter::{Comparison, Condition, Cursor, bare_number};
use crate::kernel::{Keep, Rule};
use crate::message::{Message, message, option};
use crate::query::Query;
use crate::query::resolve::both_ways;
use crate::scan::{Criterion, Partition, Spec};
use crate::value::Schema;
use crate::value::decimal::Decimal;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Sum,
    Avg,
    Min,
    Max,
}

const FUNCTIONS: [(&str, Function); 4] = [
    ("sum", Function::Sum),
    ("avg", Function::Avg),
    ("min", Function::Min),
    ("max", Function::Max),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Aggregate {
    pub function: Function,
    pub column: usize,
}

impl Aggregate {
    pub(super) fn name(self, schema: &Schema) -> String {
        let function = FUNCTIONS
            .iter()
            .find(|(_, function)| *function == self.function)
            .map_or("", |(name, _)| name);
        format!("{function}({})", schema.fields[self.column].name)
    }

    pub(super) fn adds_up(self) -> bool {
        matches!(self.function, Function::Sum | Function::Avg)
    }
}

/// An aggregate that is wanted high or low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Measure {
    pub aggregate: Aggregate,
    pub maximise: bool,
}

impl Measure {
    pub(super) fn fold(self) -> Fold {
        match self.aggregate.function {
            Function::Sum | Function::Avg => Fold::Sum,
            function if (function == Function::Max) == self.maximise => Fold::Best,
            _ => Fold::Worst,
        }
    }

    pub(super) fn criterion(self) -> Criterion {
        Criterion { column: self.aggregate.column, maximise: self.maximise }
    }
}

/// A bound on one side of a measure.
#[derive(Clone, Debug)]
pub(super) enum Bound {
    /// A sum or an average is no worse than a number or, if it is strict, better.
    Total { number: Decimal, strict: bool },
    /// Some member passes a condition.
    Some(Condition),
}

#[derive(Clone, Debug)]
pub(super) struct Question {
    /// In the order given.
    pub criteria: Vec<Measure>,
    /// The bounds that cannot be checked row by row. Those that can are in the spec.
    pub bounds: Vec<(Measure, Bound)>,
    /// The aggregates that the answer shows: the criteria, then the others that are bounded.
    pub shown: Vec<Measure>,
    pub quotas: Vec<Quota>,
    /// A capped measure is one more criterion for pruning. The criteria that add up come first.
    pub spec: Spec,
    /// How many of those there are.
    sums: usize,
}

impl Question {
    pub(super) fn new(query: &Query, schema: &Schema) -> Result<Self> {
        let mut criteria: Vec<Measure> = Vec::new();
        for (list, maximise) in &query.common.criteria {
            for item in schema.split(list, |item| call(item).map_or(item, |(_, column)| column)) {
                let aggregate = match call(item).filter(|_| schema.position(item).is_none()) {
                    Some((function, column)) => {
                        Aggregate { function, column: schema.find(column)? }
                    }
                    None => {
                        let hint = |error: Error| {
                            if item.contains('(') {
                                error.and("the aggregates are sum, avg, min and max")
                            } else {
                                error
                            }
                        };
                        Aggregate {
                            function: Function::Sum,
                            column: schema.find(item).map_err(hint)?,
                        }
                    }
                };
                match criteria.iter().find(|measure| measure.aggregate == aggregate) {
                    None => criteria.push(Measure { aggregate, maximise: *maximise }),
                    Some(measure) if measure.maximise == *maximise => {}
                    Some(_) => return Err(both_ways(&aggregate.name(schema))),
                }
            }
        }
        let mut question = Self {
            shown: criteria.clone(),
            criteria,
            bounds: Vec::new(),
            quotas: vec![0..=usize::MAX],
            spec: Spec::default(),
            sums: 0,
        };
        query.teams.having.iter().try_for_each(|text| question.read_having(text, schema))?;

        let mut pruning = Vec::new();
        let bounded = question
            .bounds
            .iter()
            .map(|(measure, _)| *measure)
            .filter(|_| !question.criteria.is_empty());
        for (place, measure) in question.sums_first().into_iter().chain(bounded).enumerate() {
            if !pruning.contains(&measure.criterion()) {
                pruning.push(measure.criterion());
                question.sums +=
                    usize::from(place < question.criteria.len() && measure.fold() == Fold::Sum);
            }
        }
        question.spec =
            query.spec_with(pruning, std::mem::take(&mut question.spec.conditions), schema)?;
        if let Some((column, quotas)) = &query.teams.take {
            question.read_quotas(schema.find(column)?, quotas)?;
        }
        Ok(question)
    }

    pub(super) fn sums_first(&self) -> Vec<Measure> {
        let mut measures = self.criteria.clone();
        measures.sort_by_key(|measure| measure.fold() != Fold::Sum);
        measures
    }

    pub(super) fn has_sum(&self) -> bool {
        self.sums > 0
    }

    /// Whether anything but the number of rows can leave no combo at all.
    pub(super) fn is_constrained(&self, query: &Query) -> bool {
        !query.teams.having.is_empty() || !matches!(self.spec.partition, Partition::Whole)
    }

    /// Why there may be no combo of a size.
    pub(super) fn obstacle(&self, size: usize) -> Message {
        let total = |side: fn(&Quota) -> &usize| {
            self.quotas.iter().fold(0usize, |total, quota| total.saturating_add(*side(quota)))
        };
        match (total(Quota::start), total(Quota::end)) {
            (least, _) if least > size => {
                message!["the quotas of ", option("take"), " ask for at least {least} rows"]
            }
            (_, most) if most < size => {
                message!["the quotas of ", option("take"), " allow at most {most} rows"]
            }
            _ if matches!(self.spec.partition, Partition::Whole) => {
                message!["no set of rows keeps to ", option("having")]
            }
            _ => message![
                "no set of rows fills the quotas of ",
                option("take"),
                " within the other limits"
            ],
        }
    }

    /// Input pruning: a row with `size` dominators can give way to one that is not in its combo. For
    /// every tied combo, that row has to be strictly better in a sum.
    pub(super) fn rule(&self, size: usize, all: bool) -> Rule {
        let most =
            self.quotas.iter().map(|quota| *quota.end()).max().unwrap_or(size).clamp(1, size);
        let band = Rule::new(Keep::Band(most as u32));
        if all && self.has_sum() {
            Rule { decisive: self.sums, ..band }
        } else {
            Rule { twins: most, ..band }
        }
    }

    fn read_having(&mut self, text: &str, schema: &Schema) -> Result<()> {
        let mut cursor = Cursor::new("having", text);
        loop {
            let aggregate = read_aggregate(&mut cursor, schema)?;
            for (comparison, value) in cursor.bounds()? {
                let sides: &[Comparison] = match comparison {
                    Comparison::Unequal => {
                        return Err(Error::usage(message![
                            option("having"),
                            " takes < <= = >= > and between, but not !="
                        ]));
                    }
                    Comparison::Equal => &[Comparison::AtMost, Comparison::AtLeast],
                    _ => &[comparison],
                };
                sides
                    .iter()
                    .try_for_each(|&side| self.add_bound(aggregate, side, &value, schema))?;
            }
            if !cursor.word("and") {
                return cursor.end("\"and\" or the end");
            }
        }
    }

    fn add_bound(
        &mut self,
        aggregate: Aggregate,
        comparison: Comparison,
        value: &str,
        schema: &Schema,
    ) -> Result<()> {
        let measure = Measure {
            aggregate,
            maximise: matches!(comparison, Comparison::Greater | Comparison::AtLeast),
        };
        if self.shown.iter().all(|shown| shown.aggregate != aggregate) {
            self.shown.push(measure);
        }
        let condition =
            Condition::Compare { column: aggregate.column, comparison, value: value.to_owned() };
        match measure.fold() {
            Fold::Worst => self.spec.conditions.push(condition),
            Fold::Best => self.bounds.push((measure, Bound::Some(condition))),
            Fold::Sum => {
                let no_number = || {
                    let name = aggregate.name(schema);
                    Error::usage(message![
                        option("having"),
                        " compares {name} with {value:?}, which is not a number of up to 35 digits"
                    ])
                };
                let strict = matches!(comparison, Comparison::Less | Comparison::Greater);
                // An average's bound is multiplied by k, which must not overflow.
                let number = Decimal::parse(bare_number(value))
                    .filter(|number| number.digits.unsigned_abs() < 10u128.pow(35))
                    .ok_or_else(no_number)?;
                self.bounds.push((measure, Bound::Total { number, strict }));
            }
        }
        Ok(())
    }

    fn read_quotas(&mut self, column: usize, quotas: &[(String, Quota)]) -> Result<()> {
        let mut seen = foldhash::HashSet::default();
        if let Some((name, _)) = quotas.iter().find(|(name, _)| !seen.insert(name.trim())) {
            return Err(Error::usage(message![option("take"), " names {name:?} twice"]));
        }
        if let Some((name, quota)) = quotas.iter().find(|(_, quota)| quota.is_empty()) {
            let range = format!("{}-{}", quota.start(), quota.end());
            return Err(Error::usage(message![
                option("take"),
                " gives {name:?} the empty range {range}"
            ]));
        }
        if quotas.is_empty() {
            return Err(Error::usage(message![option("take"), " names no category"]));
        }
        let names;
        (names, self.quotas) = quotas.iter().cloned().unzip();
        self.spec.partition = Partition::Named(column, names);
        Ok(())
    }
}

/// Splits `sum(points)` into its function and its column.
fn call(item: &str) -> Option<(Function, &str)> {
    let (name, rest) = item.trim().split_once('(')?;
    let (_, function) =
        FUNCTIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim_end()))?;
    Some((*function, rest.strip_suffix(')')?))
}

fn read_aggregate(cursor: &mut Cursor<'_>, schema: &Schema) -> Result<Aggregate> {
    if let Some(column) = cursor.header(schema, |mut rest| rest.bounds().is_ok()) {
        return Ok(Aggregate { function: Function::Sum, column });
    }
    let Some(&(_, function)) = FUNCTIONS.iter().find(|(name, _)| cursor.word(name)) else {
        return Ok(Aggregate {
            function: Function::Sum,
            column: schema.find(&cursor.value("an aggregate such as sum(cost)")?)?,
        });
    };
    cursor.require("(")?;
    let column = match cursor.header(schema, |mut rest| rest.symbol(")")) {
        Some(column) => column,
        None => schema.find(&cursor.value("a column")?)?,
    };
    cursor.require(")")?;
    Ok(Aggregate { function, column })
}
