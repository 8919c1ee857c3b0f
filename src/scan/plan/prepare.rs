//! Turning one batch of rows into points, by a plan.

use super::{Axis, Parts, Plan};
use crate::kernel::{Points, Strip};
use crate::message::{Message, message, option};
use crate::runtime::lock;
use crate::scan::parts::PartKeys;
use crate::scan::{Missing, Offered, Sink};
use crate::value::{Column, listed};
use crate::{Error, Result};
use std::borrow::Cow;

/// A row that cannot be ranked, and why.
pub(in crate::scan) struct Flaw {
    pub row: usize,
    pub message: Message,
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
pub(in crate::scan) struct Fed {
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

    pub(in crate::scan) fn points(&self) -> Points {
        Points::gather(&self.strips(), 0..self.len())
    }
}

impl Plan<'_> {
    /// Hands a batch's points to the sink.
    pub(in crate::scan) fn feed(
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
    pub(in crate::scan) fn prepare_or_note<'c>(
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

    pub(in crate::scan) fn has_flaw(&self) -> bool {
        lock(&self.flaw).is_some()
    }

    pub(in crate::scan) fn take_flaw(&self) -> Option<(u64, Message)> {
        lock(&self.flaw).take()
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
    pub(in crate::scan) fn prepare<'c>(&self, columns: &'c [Column]) -> Result<Prepared<'c>, Flaw> {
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

    fn unlisted(&self, axis: &Axis, row: usize, value: &str) -> Flaw {
        let levels =
            self.spec.levels(axis.criterion.column).unwrap_or_default().iter().map(String::as_str);
        let name = self.name(axis);
        let levels = listed(levels);
        let message = message![
            "{value:?} in column {name:?} is not in its ",
            option("order"),
            " ({levels}); add it, or leave it out with ",
            option("where")
        ];
        Flaw { row, message: message.in_column(name).with_value(value) }
    }
}
