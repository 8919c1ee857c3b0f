//! The rows that combos are made of, and the problem in integers that they pose.

use super::question::{Bound, Function, Measure, Question};
use super::totals::Totals;
use crate::combos::{Fold, Problem};
use crate::filter::Predicate;
use crate::query::Rows;
use crate::query::coordinates::Coordinate;
use crate::scan::{Access, Partition, Places};
use crate::value::Column;
use crate::{ColumnType, Error, Field, Result, Value};
use std::ops::RangeInclusive;
use std::sync::Arc;

pub(super) struct Pool {
    pub rows: Rows,
    pub problem: Arc<Problem>,
    /// The aggregates that the answer shows, and how to work out each.
    pub fields: Vec<Field>,
    shown: Vec<Evaluator>,
}

/// Works out one measure of a set of rows.
enum Evaluator {
    Sum {
        measure: Measure,
        totals: Totals,
    },
    /// Each row's rank, best first.
    Extreme {
        measure: Measure,
        ranks: Vec<u64>,
        column: Column,
    },
}

impl Evaluator {
    fn cost(&self, row: usize) -> i128 {
        match self {
            Self::Sum { measure, totals } => totals.cost(row, measure.maximise),
            Self::Extreme { ranks, .. } => ranks[row].into(),
        }
    }

    fn kind(&self) -> ColumnType {
        match self {
            Self::Sum { measure, .. } if measure.aggregate.function == Function::Avg => {
                ColumnType::Float
            }
            Self::Sum { totals, .. } => totals.kind(),
            Self::Extreme { column, .. } => column.kind(),
        }
    }

    fn value(&self, rows: &[u32]) -> Value<'_> {
        match self {
            Self::Sum { measure, totals } if measure.aggregate.function == Function::Avg => {
                average(totals.sum(rows), rows.len())
            }
            Self::Sum { totals, .. } => totals.sum(rows),
            Self::Extreme { measure, ranks, column } => {
                let rows = rows.iter().map(|&row| (ranks[row as usize], row as usize));
                let extreme = if measure.fold() == Fold::Best { rows.min() } else { rows.max() };
                extreme.map_or(Value::Missing, |(_, row)| column.value(row))
            }
        }
    }
}

/// Divides in decimal where that is exact, so that a sum of 0.3 over three rows is 0.1.
fn average(sum: Value<'_>, rows: usize) -> Value<'static> {
    let decimal = crate::value::decimal::Decimal::of(sum).and_then(|sum| {
        let spare = 37 - sum.magnitude() + sum.exponent;
        let digits =
            sum.digits.checked_mul(10i128.checked_pow(spare.try_into().ok()?)?)? / rows as i128;
        format!("{digits}e{}", sum.exponent - spare).parse().ok()
    });
    decimal.or(sum.as_f64().map(|sum| sum / rows as f64)).map_or(Value::Missing, Value::Float)
}

impl Pool {
    /// The pool of the rows with ascending `ids`.
    pub(super) fn new(
        access: &Access<'_>,
        question: &Question,
        ids: Vec<u64>,
        sizes: RangeInclusive<usize>,
        selection: &[usize],
    ) -> Result<Self> {
        let (spec, needed) = (&question.spec, question.spec.columns());
        let (columns, schema) = (access.fetch(&ids, &needed)?, access.schema());
        let slot = |column: usize| needed.partition_point(|&other| other < column);
        let totals = |column: usize| {
            let Field { name, kind, .. } = &schema.fields[column];
            if !kind.is_numeric() || spec.levels(column).is_some() {
                return Err(Error::input(format!(
                    "column {name:?} holds no numbers to add up; use min({name}) or max({name})"
                )));
            }
            Ok(Totals::new(&columns[slot(column)], name, *sizes.end(), access.context))
        };
        let evaluator = |&measure: &Measure| {
            let column = measure.aggregate.column;
            let values = &columns[slot(column)];
            if !measure.aggregate.adds_up() {
                let ranks = crate::scan::ranks(values, measure.maximise, spec.levels(column));
                return Ok(Evaluator::Extreme { measure, ranks, column: values.clone() });
            }
            Ok(Evaluator::Sum { measure, totals: totals(column)? })
        };
        let each_row = 0..ids.len();
        let (mut folds, mut costs, mut caps) =
            (Vec::new(), Vec::<Vec<i128>>::new(), vec![Vec::new(); sizes.clone().count()]);
        for measure in question.sums_first() {
            let evaluator = evaluator(&measure)?;
            folds.push(measure.fold());
            costs.push(each_row.clone().map(|row| evaluator.cost(row)).collect());
        }
        for (measure, bound) in &question.bounds {
            folds.push(measure.fold());
            match bound {
                &Bound::Total { number, strict } => {
                    let totals = totals(measure.aggregate.column)?;
                    costs.push(
                        each_row.clone().map(|row| totals.cost(row, measure.maximise)).collect(),
                    );
                    for (size, caps) in sizes.clone().zip(&mut caps) {
                        let times =
                            if measure.aggregate.function == Function::Avg { size } else { 1 };
                        caps.push(totals.cap(number, times, measure.maximise, strict));
                    }
                }
                Bound::Some(condition) => {
                    let binder =
                        |column: usize| (slot(column), &schema.fields[column], spec.levels(column));
                    let predicate = Predicate::bind(condition, &binder)?;
                    costs.push(
                        each_row
                            .clone()
                            .map(|row| (!predicate.matches(&columns, row)).into())
                            .collect(),
                    );
                    caps.iter_mut().for_each(|caps| caps.push(0));
                }
            }
        }
        let categories = match &spec.partition {
            Partition::Named(column, names) => {
                let (places, values) = (Places::new(names), &columns[slot(*column)]);
                each_row
                    .clone()
                    .map(|row| places.of(values.value(row)).unwrap_or(0) as usize)
                    .collect()
            }
            _ => vec![0; ids.len()],
        };
        let shown: Vec<Evaluator> = question.shown.iter().map(evaluator).collect::<Result<_>>()?;
        let field = |(measure, shown): (&Measure, &Evaluator)| {
            Field::new(measure.aggregate.name(&schema), shown.kind())
        };
        let values = each_row.flat_map(|row| costs.iter().map(move |costs| costs[row])).collect();
        let problem = Problem {
            folds,
            criteria: question.criteria.len(),
            values,
            sizes,
            caps,
            categories,
            quotas: question.quotas.clone(),
        };
        let fields = question.shown.iter().zip(&shown).map(field).collect();
        Ok(Self {
            rows: Rows::fetch_beside(access, ids, selection, (&needed, &columns))?,
            problem: Arc::new(problem),
            fields,
            shown,
        })
    }

    /// The shown aggregates of some of the rows.
    pub(super) fn aggregates(&self, rows: &[u32]) -> Vec<Value<'_>> {
        self.shown.iter().map(|shown| shown.value(rows)).collect()
    }

    /// The criteria of some sets of the rows.
    pub(super) fn coordinates(&self, question: &Question, sets: &[Vec<u32>]) -> Vec<Coordinate> {
        let coordinate = |(measure, (field, shown)): (&Measure, (&Field, &Evaluator))| {
            let values = sets.iter().map(|set| shown.value(set));
            Coordinate::new(
                field,
                measure.maximise,
                question.spec.levels(measure.aggregate.column),
                values,
            )
        };
        question.criteria.iter().zip(self.fields.iter().zip(&self.shown)).map(coordinate).collect()
    }

    /// Sorts combos best first by the first criterion, then by the second and so on.
    pub(super) fn order(&self, rows: &[u32]) -> Vec<i128> {
        let total = |shown: &Evaluator| {
            let (Evaluator::Sum { measure, .. } | Evaluator::Extreme { measure, .. }) = shown;
            let fold = measure.fold();
            rows.iter()
                .fold(fold.identity(), |total, &row| fold.apply(total, shown.cost(row as usize)))
        };
        self.shown[..self.problem.criteria].iter().map(total).collect()
    }
}
