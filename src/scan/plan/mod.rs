//! A spec bound to column types: it turns batches of rows into points.
//!
//! A point has a key per criterion. Under `Missing::Worst` a missing value gets the worst key, which
//! an integer can have too, so a further dimension tells those two apart. A partition adds a part's
//! number and its inverse, so that rows in different parts never dominate each other; or, for a
//! sink that keeps parts apart itself, the two words of the part's key.

mod prepare;

pub(crate) use prepare::Prepared;

use super::numbering::Places;
use super::parts::Numbering;
use super::{Categories, Criterion, Matcher, Partition, Spec};
use crate::filter::{Condition, Predicate};
use crate::kernel::Sieve;
use crate::message::{Message, message, option};
use crate::value::{Column, Extent, Schema};
use crate::{Result, Value, parse};
use std::sync::Mutex;

/// A criterion, and the slot of its column among those read.
pub(super) struct Axis {
    pub criterion: Criterion,
    pub slot: usize,
    pub levels: Option<Places>,
}

impl Axis {
    /// Whether a row has no value. In ordered text, so has one of `NA` and the like that is no level.
    #[inline]
    fn lacks(&self, columns: &[Column], row: usize) -> bool {
        let column = &columns[self.slot];
        let is_placeholder = |levels: &Places| match column.value(row) {
            Value::Text(text) => parse::is_missing(text.trim()) && levels.of_name(text).is_none(),
            _ => false,
        };
        column.is_missing(row) || self.levels.as_ref().is_some_and(is_placeholder)
    }

    /// The best key within an extent of the column's own keys.
    pub(super) fn best(&self, extent: Option<Extent>) -> u64 {
        match (&self.levels, extent) {
            (Some(levels), _) if self.criterion.maximise => !levels.highest(),
            (None, Some(extent)) => {
                if self.criterion.maximise {
                    !extent.high
                } else {
                    extent.low
                }
            }
            _ => 0,
        }
    }
}

/// A column whose value must name a category.
pub(super) struct CategoryTest {
    pub slot: usize,
    matcher: Matcher,
    /// Whether it is the rows that name none that pass.
    pub is_negated: bool,
}

impl CategoryTest {
    #[inline]
    pub(super) fn accepts(&self, value: Value<'_>) -> bool {
        self.matcher.names_any(value) != self.is_negated
    }

    #[inline]
    pub(super) fn admits(&self, columns: &[Column], row: usize) -> bool {
        self.accepts(columns[self.slot].value(row))
    }
}

enum Parts {
    Whole,
    By(Numbering),
    Keyed,
    Named(Places),
}

pub(super) struct Plan<'a> {
    pub spec: &'a Spec,
    pub schema: Schema,
    /// The table's column in each slot.
    pub columns: Vec<usize>,
    pub axes: Vec<Axis>,
    pub predicate: Option<Predicate>,
    pub categories: Vec<CategoryTest>,
    /// The axes that get a dimension for being missing.
    flagged: Vec<usize>,
    parts: Parts,
    /// The slots of the columns that tell the parts apart.
    partition_slots: Vec<usize>,
    /// The earliest row that ended the scan, by its id.
    flaw: Mutex<Option<(u64, Message)>>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(spec: &'a Spec, schema: Schema) -> Result<Self> {
        let columns = spec.columns();
        let slot = |column: usize| columns.partition_point(|&other| other < column);
        let axis = |&criterion: &Criterion| {
            let field = &schema.fields[criterion.column];
            let levels = spec.levels(criterion.column);
            if levels.is_none() {
                field.require_orderable("be a criterion").map_err(|error| {
                    let example =
                        option("order").list_for_column(&field.name, &["low", "middle", "high"]);
                    error.and(message!["an order looks like ", example])
                })?;
            }
            Ok(Axis { criterion, slot: slot(criterion.column), levels: levels.map(Places::new) })
        };
        let axes: Vec<Axis> = spec.criteria.iter().map(axis).collect::<Result<_>>()?;
        let binder = |column: usize| (slot(column), &schema.fields[column], spec.levels(column));
        let predicate = match &spec.conditions[..] {
            [] => None,
            [only] => Some(Predicate::bind(only, &binder)?),
            all => Some(Predicate::bind(&Condition::All(all.to_vec()), &binder)?),
        };
        let flagged = spec.flagged_criteria(&schema);
        let parts = match &spec.partition {
            Partition::Whole => Parts::Whole,
            Partition::By(_) => Parts::By(Numbering::default()),
            Partition::Keyed(_) => Parts::Keyed,
            Partition::Named(_, names) => Parts::Named(Places::new(names)),
        };
        let partition_slots = spec.partition.columns().iter().map(|&column| slot(column)).collect();
        let category_test = |categories: &Categories| CategoryTest {
            slot: slot(categories.column),
            matcher: Matcher::new(categories),
            is_negated: false,
        };
        let categories = spec.categories.iter().map(category_test).collect();
        let flaw = Mutex::default();
        Ok(Self {
            spec,
            schema,
            columns,
            axes,
            predicate,
            categories,
            flagged,
            parts,
            partition_slots,
            flaw,
        })
    }

    pub(super) fn dimensions(&self) -> usize {
        self.axes.len() + self.flagged.len() + if self.is_partitioned() { 2 } else { 0 }
    }

    fn is_partitioned(&self) -> bool {
        !matches!(self.parts, Parts::Whole)
    }

    /// The dimension that holds a row's part, if there are parts. The next holds its inverse.
    pub(super) fn part_dimension(&self) -> Option<usize> {
        self.is_partitioned().then(|| self.axes.len() + self.flagged.len())
    }

    pub(super) fn partition_slots(&self) -> &[usize] {
        &self.partition_slots
    }

    /// The part of a row, given just the partition's columns, unless that part is new or unwanted.
    pub(super) fn known_part(&self, columns: &[&Column], row: usize) -> Option<u64> {
        match &self.parts {
            Parts::Whole => Some(0),
            Parts::By(numbering) => numbering.find(columns, row),
            Parts::Keyed => None,
            Parts::Named(places) => places.of(columns[0].value(row)),
        }
    }

    /// The number of parts that are known to be wanted.
    pub(super) fn parts(&self) -> u64 {
        match &self.parts {
            Parts::Whole => 1,
            Parts::By(numbering) => numbering.len(),
            Parts::Keyed => 0,
            Parts::Named(places) => places.highest() + 1,
        }
    }

    /// Whether a row could be wanted whose keys lie within each slot's extent.
    pub(super) fn may_match(&self, known: &dyn Fn(usize) -> Option<Extent>) -> bool {
        self.predicate.as_ref().is_none_or(|predicate| predicate.may_match(known))
    }

    /// The best point that a row of the first part could have, given each slot's extent.
    pub(super) fn best_point(&self, known: &dyn Fn(usize) -> Option<Extent>) -> Vec<u64> {
        let mut point: Vec<u64> =
            self.axes.iter().map(|axis| axis.best(known(axis.slot))).collect();
        point.resize(self.dimensions(), 0);
        self.complete_point(&mut point, |_| false, 0);
        point
    }

    /// Fills in a point's dimensions after those of the criteria, given which slots are missing.
    #[inline]
    pub(super) fn complete_point(
        &self,
        point: &mut [u64],
        is_missing: impl Fn(usize) -> bool,
        part: u64,
    ) {
        let (flags, parts) = point[self.axes.len()..].split_at_mut(self.flagged.len());
        for (flag, &axis) in flags.iter_mut().zip(&self.flagged) {
            *flag = is_missing(self.axes[axis].slot).into();
        }
        if let [number, inverse] = parts {
            *number = part;
            *inverse = !part;
        }
    }

    /// Whether the sieve rejects a best point, and so every worse one, in each part known so far.
    pub(super) fn rejects_in_every_part(&self, sieve: &Sieve, mut point: Vec<u64>) -> bool {
        (0..self.parts()).all(|part| {
            self.complete_point(&mut point, |_| false, part);
            sieve.rejects(&point)
        })
    }

    /// Whether a row could pass the conditions, given the values of some slots as columns of one row.
    pub(super) fn may_pass_with(&self, constants: &[Option<Column>]) -> bool {
        let slot = |column: usize| self.columns.partition_point(|&other| other < column);
        let binder =
            |column: usize| (slot(column), &self.schema.fields[column], self.spec.levels(column));
        let unknown = Column::new(crate::ColumnType::Empty);
        let row: Vec<_> =
            constants.iter().map(|value| value.as_ref().unwrap_or(&unknown).clone()).collect();
        // A missing value is read on, so that the rows which it alone leaves out are counted.
        let is_known = |column: usize| {
            constants[slot(column)].as_ref().is_some_and(|value| !value.is_missing(0))
        };
        let fails = |condition: &Condition| {
            let mut columns = Vec::new();
            condition.columns(&mut columns);
            columns.into_iter().all(is_known)
                && Predicate::bind(condition, &binder).is_ok_and(|test| !test.matches(&row, 0))
        };
        self.spec.conditions.iter().all(|condition| may_hold(condition, &fails))
    }

    /// Whether a row passes the conditions and is in wanted categories, given a column for each slot.
    #[inline]
    pub(super) fn admits(&self, columns: &[Column], row: usize) -> bool {
        self.passes_conditions(columns, row)
            && self.categories.iter().all(|test| test.admits(columns, row))
    }

    #[inline]
    pub(super) fn passes_conditions(&self, columns: &[Column], row: usize) -> bool {
        self.predicate.as_ref().is_none_or(|predicate| predicate.matches(columns, row))
    }

    pub(super) fn name(&self, axis: &Axis) -> &str {
        &self.schema.fields[axis.criterion.column].name
    }
}

/// Whether a condition could hold, given which of its comparisons are sure to fail.
fn may_hold(condition: &Condition, fails: &dyn Fn(&Condition) -> bool) -> bool {
    match condition {
        Condition::All(parts) => parts.iter().all(|part| may_hold(part, fails)),
        Condition::Any(parts) => parts.iter().any(|part| may_hold(part, fails)),
        comparison => !fails(comparison),
    }
}
