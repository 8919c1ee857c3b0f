//! A spec bound to column types: it turns batches of rows into points.
//!
//! A point has a key per criterion. Under `Missing::Worst` a missing value gets the worst key, which
//! an integer can have too, so a further dimension tells those two apart. A partition adds a part's
//! number and its inverse, so that rows in different parts never dominate each other; or, for a
//! sink that keeps parts apart itself, the two words of the part's key.

use super::numbering::Places;
use super::parts::{Numbering, PartKeys};
use super::{Categories, Criterion, Matcher, Missing, Offered, Partition, Sink, Spec};
use crate::filter::{Condition, Predicate};
use crate::kernel::{Points, Sieve, Strip};
use crate::message::{Message, message, option};
use crate::runtime::lock;
use crate::value::{Column, Extent, Schema, listed};
use crate::{Error, Result, Value, parse};
use std::borrow::Cow;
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
        let is_placeholder = |levels: &Places| matches!(column.value(row), Value::Text(text) if parse::is_missing(text.trim()) && levels.of_name(text).is_none());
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

/// A row that cannot be ranked, and why.
pub(super) struct Flaw {
    pub row: usize,
    pub message: Message,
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

/// The rows of a batch that take part, as a column of keys per dimension.
pub(crate) struct Prepared<'a> {
    /// Which rows they are, unless they are all.
    rows: Option<Vec<u32>>,
    keys: Vec<(Cow<'a, [u64]>, u64)>,
    /// The rows that were left out for a missing criterion alone.
    pub skipped: u64,
}

/// What became of a batch that was handed to a sink.
pub(super) struct Fed {
    /// The rows that the sink may keep, ascending.
    pub held: Vec<u32>,
    /// How many were left out for a missing criterion alone.
    pub skipped: u64,
    /// Whether the conditions or the categories left any row out.
    pub has_omissions: bool,
}

impl Prepared<'_> {
    pub(crate) fn strips(&self) -> Vec<Strip<'_, u64>> {
        self.keys.iter().map(|(values, flip)| Strip { values, flip: *flip }).collect()
    }

    pub(crate) fn len(&self) -> usize {
        self.keys[0].0.len()
    }

    /// The batch's row for one of these.
    pub(crate) fn row(&self, index: u32) -> u32 {
        self.rows.as_ref().map_or(index, |rows| rows[index as usize])
    }

    pub(super) fn points(&self) -> Points {
        Points::gather(&self.strips(), 0..self.len())
    }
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

    /// Hands a batch's points to the sink.
    pub(super) fn feed(
        &self,
        columns: &[Column],
        ids: &dyn Fn(u32) -> Result<u64>,
        sink: &dyn Sink,
    ) -> Result<Fed> {
        let prepared = self.prepare_or_note(columns, ids)?;
        let rows = Offered { columns, rows: prepared.rows.as_deref() };
        let mut held =
            sink.offer_rows(&prepared.strips(), &|index| ids(prepared.row(index)), rows)?;
        held.iter_mut().for_each(|index| *index = prepared.row(*index));
        let has_omissions = prepared.len() as u64 + prepared.skipped < columns[0].len() as u64;
        Ok(Fed { held, skipped: prepared.skipped, has_omissions })
    }

    /// As [`Self::prepare`], keeping a flaw for [`Self::take_flaw`], as its place takes time to find.
    pub(super) fn prepare_or_note<'c>(
        &self,
        columns: &'c [Column],
        ids: &dyn Fn(u32) -> Result<u64>,
    ) -> Result<Prepared<'c>> {
        self.prepare(columns).or_else(|Flaw { row, message }| {
            let id = ids(row as u32)?;
            let mut earliest = lock(&self.flaw);
            if earliest.as_ref().is_none_or(|(other, _)| id < *other) {
                *earliest = Some((id, message.clone()));
            }
            Err(Error::input(message))
        })
    }

    pub(super) fn has_flaw(&self) -> bool {
        lock(&self.flaw).is_some()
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

    pub(super) fn take_flaw(&self) -> Option<(u64, Message)> {
        lock(&self.flaw).take()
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

    /// The rows of a batch that [`Self::admits`] holds for.
    fn admitted(&self, columns: &[Column]) -> Vec<u32> {
        let total = columns[0].len();
        let mut rows = Vec::from_iter(0..total as u32);
        if let Some(predicate) = &self.predicate {
            // There is no branch here to mispredict.
            let mut kept = 0;
            for (row, passes) in (0..).zip(predicate.matches_each(columns, 0..total)) {
                rows[kept] = row;
                kept += usize::from(passes);
            }
            rows.truncate(kept);
        }
        for test in &self.categories {
            rows.retain(|&row| test.admits(columns, row as usize));
        }
        rows
    }

    /// The points of the rows that take part, given a column for each slot.
    pub(super) fn prepare<'c>(&self, columns: &'c [Column]) -> Result<Prepared<'c>, Flaw> {
        let total = columns[0].len();
        let is_selective = self.predicate.is_some() || !self.categories.is_empty();
        let mut rows: Option<Vec<u32>> = is_selective.then(|| self.admitted(columns));
        let mut skipped = 0;
        let can_lack =
            |axis: &&Axis| columns[axis.slot].missing().is_some() || axis.levels.is_some();
        let gappy: Vec<&Axis> = self.axes.iter().filter(can_lack).collect();
        if self.spec.missing != Missing::Worst && !gappy.is_empty() {
            let rows = rows.get_or_insert_with(|| (0..total as u32).collect());
            let gap = |&row: &u32| gappy.iter().find(|axis| axis.lacks(columns, row as usize));
            if self.spec.missing == Missing::Error
                && let Some((row, axis)) =
                    rows.iter().find_map(|row| Some((*row as usize, gap(row)?)))
            {
                let name = self.name(axis);
                let message = message![
                    "column {name:?} has no value; fill it in, or use ",
                    option("missing").set_to("skip"),
                    " or ",
                    option("missing").set_to("worst")
                ];
                return Err(Flaw { row, message: message.in_column(name) });
            }
            let before = rows.len();
            rows.retain(|row| gap(row).is_none());
            skipped = (before - rows.len()) as u64;
        }
        let count = rows.as_ref().map_or(total, Vec::len);
        let each =
            || (0..count).map(|index| rows.as_ref().map_or(index, |rows| rows[index] as usize));

        let mut keys = Vec::with_capacity(self.dimensions());
        for axis in &self.axes {
            let column = &columns[axis.slot];
            let worst = !axis.criterion.flip();
            let values = match &axis.levels {
                None if rows.is_none() && column.missing().is_none() => {
                    Cow::Borrowed(column.keys())
                }
                None => each().map(|row| column.key(row).unwrap_or(worst)).collect(),
                Some(levels) => {
                    let level = |row| match levels.of(column.value(row)) {
                        Some(level) => Ok(level),
                        None if axis.lacks(columns, row) => Ok(worst),
                        None => Err(self.unlisted(axis, row, &column.value(row).to_string())),
                    };
                    each().map(level).collect::<Result<_, _>>()?
                }
            };
            keys.push((values, axis.criterion.flip()));
        }
        for axis in self.flagged.iter().map(|&axis| &self.axes[axis]) {
            keys.push((each().map(|row| axis.lacks(columns, row).into()).collect(), 0));
        }
        let partition: Vec<&Column> =
            self.partition_slots.iter().map(|&slot| &columns[slot]).collect();
        let parts: Option<Vec<u64>> = match &self.parts {
            Parts::Whole => None,
            Parts::Keyed => {
                let mut part_keys = PartKeys::new(&partition);
                let pairs = each().map(|row| <(u64, u64)>::from(part_keys.of(row)));
                let (first, second): (Vec<u64>, Vec<u64>) = pairs.unzip();
                keys.extend([(first.into(), 0), (second.into(), 0)]);
                None
            }
            Parts::By(numbering) => Some(numbering.number(&partition, each())),
            Parts::Named(_) => {
                Some(each().filter_map(|row| self.known_part(&partition, row)).collect())
            }
        };
        if let Some(parts) = parts {
            keys.push((parts.clone().into(), 0));
            keys.push((parts.into(), u64::MAX));
        }
        Ok(Prepared { rows, keys, skipped })
    }

    pub(super) fn name(&self, axis: &Axis) -> &str {
        &self.schema.fields[axis.criterion.column].name
    }

    fn unlisted(&self, axis: &Axis, row: usize, value: &str) -> Flaw {
        let levels =
            self.spec.levels(axis.criterion.column).unwrap_or_default().iter().map(String::as_str);
        let (name, levels) = (self.name(axis), listed(levels));
        let message = message![
            "{value:?} in column {name:?} is not in its ",
            option("order"),
            " ({levels}); add it, or leave it out with ",
            option("where")
        ];
        Flaw { row, message: message.in_column(name).with_value(value) }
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
