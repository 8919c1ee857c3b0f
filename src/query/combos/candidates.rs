//! Phase 1: the rows that the combos can need.
//!
//! Under rules, each combination of values of the ruled columns is a part of the scan, and keeps a
//! band of its own. A column that makes too many parts is left to a [`Shortlist`] instead, and the
//! scan starts again. What is left is thinned once more in memory, across the parts.

use super::exchange::{Capped, Entrants, Exchange, Fate};
use super::labels::{Roles, Slots, ValueNumbers};
use super::question::Question;
use super::required::Required;
use super::rules::Cap;
use super::shortlist::{Layout, Shortlist};
use crate::kernel::{Collector, Keep, Rule, Sieve, Strip};
use crate::message::{message, switch};
use crate::runtime::{Context, into_inner, lock};
use crate::scan::{self, Access, IdOf, Offered, Partition, Scanned, Sink, Spec};
use crate::value::Column;
use crate::{Error, Result};
use std::sync::{Arc, Mutex};

/// The bands of all parts may add up to this, and there may always be a few parts.
const MOST_BANDS: usize = 1 << 14;
const FEW_PARTS: usize = 64;

/// Some rows, with their values in each column that the question's spec reads.
pub(super) struct Fetched {
    /// Ascending.
    pub ids: Vec<u64>,
    pub columns: Vec<Column>,
}

impl Fetched {
    pub(super) fn new(access: &Access<'_>, question: &Question, ids: Vec<u64>) -> Result<Self> {
        Ok(Self { columns: access.fetch(&ids, &question.spec.columns())?, ids })
    }

    /// Each row's rank in each of the spec's criteria.
    pub(super) fn ranks(&self, spec: &Spec, slots: &Slots<'_>) -> Vec<Vec<u64>> {
        let ranks = |criterion: &scan::Criterion| {
            let values = &self.columns[slots.of(criterion.column)];
            scan::ranks(values, criterion.maximise, spec.levels(criterion.column))
        };
        spec.criteria.iter().map(ranks).collect()
    }
}

pub(super) struct Candidates {
    pub rows: Fetched,
    pub required: Required,
    pub scanned: Scanned,
}

/// The rows that the combos of up to `size` rows can need, in a whole table.
pub(super) fn find(access: &Access<'_>, question: &Question, size: usize) -> Result<Candidates> {
    if question.has_only_maxima() {
        // A dominated row adds nothing to its dominator's maxima. It can only make up the numbers.
        let skyline = Rule { twins: size, ..Rule::new(Keep::Band(1)) };
        let (classes, scanned) = access.candidates(&question.spec, skyline)?;
        let (ids, _) = classes.members();
        if ids.len() >= size {
            let rows = Fetched::new(access, question, ids)?;
            return Ok(Candidates { rows, required: Required::default(), scanned });
        }
    }
    find_in_part(access, question, size)
}

/// Every row that takes part, for a published algorithm that is to do its own pruning.
pub(super) fn unpruned(
    access: &Access<'_>,
    question: &Question,
    size: usize,
) -> Result<Candidates> {
    let mut spec = question.spec.clone();
    if spec.criteria.is_empty() {
        // A scan needs some dimension.
        spec.partition = Partition::By(Vec::new());
    }
    let start =
        |dimensions| Ok(EveryRow { ids: Mutex::default(), dimensions, context: access.context });
    let (every_row, scanned) = access.scan(&spec, start)?;
    let mut ids = into_inner(every_row.ids);
    ids.sort_unstable();
    access.note_left_out(&spec, scanned, ids.len() as u64);
    let required = Required::find(access, question, size)?;
    Ok(Candidates { rows: Fetched::new(access, question, ids)?, required, scanned })
}

struct EveryRow<'a> {
    ids: Mutex<Vec<u64>>,
    dimensions: usize,
    context: &'a Context,
}

impl Sink for EveryRow<'_> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let rows = Vec::from_iter(0..strips[0].values.len() as u32);
        let mut all = lock(&self.ids);
        for &row in &rows {
            all.push(ids(row)?);
        }
        // Each value is held as a key, as a rank and as an exact integer, several times over.
        let bytes = all.len() * 64 * (self.dimensions + 1);
        let narrow = || message!["leave out ", switch("no-prune")];
        self.context.require_memory(bytes, "the rows of the table", narrow)?;
        Ok(rows)
    }
}

/// As [`find`], in what may be only a part of the table.
pub(super) fn find_in_part(
    access: &Access<'_>,
    question: &Question,
    size: usize,
) -> Result<Candidates> {
    let exchange = Exchange::new(question, size);
    if question.is_plain() {
        let (classes, scanned) = access.candidates(&question.spec, exchange.rule())?;
        let rows = Fetched::new(access, question, classes.members().0)?;
        return Ok(Candidates { rows, required: Required::default(), scanned });
    }
    let required = Required::find(access, question, size)?;
    let caps: Vec<Cap> =
        question.rules.caps.iter().copied().filter(|cap| cap.most < size).collect();
    let (mut ids, scanned) = scan_under_rules(access, question, &caps, exchange)?;
    access.note_left_out(&question.spec, scanned, ids.len() as u64);
    ids.extend(&required.taking_part);
    ids.sort_unstable();
    ids.dedup();
    let rows = Fetched::new(access, question, ids)?;
    let rows = thin(access, question, &caps, exchange, rows, &required)?;
    Ok(Candidates { rows, required, scanned })
}

/// The columns that a row's role depends on.
fn role_columns(question: &Question) -> Vec<usize> {
    let mut columns = Vec::from_iter(question.spec.categories.iter().map(|each| each.column));
    question.counted().for_each(|written| written.condition.columns(&mut columns));
    columns
}

fn scan_under_rules(
    access: &Access<'_>,
    question: &Question,
    caps: &[Cap],
    exchange: Exchange,
) -> Result<(Vec<u64>, Scanned)> {
    let mut part_columns = role_columns(question);
    part_columns.extend(caps.iter().map(|cap| cap.column));
    part_columns.sort_unstable();
    part_columns.dedup();
    loop {
        let has_parts = !part_columns.is_empty() || question.spec.criteria.is_empty();
        let partition =
            if has_parts { Partition::By(part_columns.clone()) } else { Partition::Whole };
        let spec = Spec { partition, ..question.spec.clone() };
        let slots = Slots::new(&spec, access.schema());
        let limit = PartLimit {
            most: (MOST_BANDS / exchange.band()).max(FEW_PARTS) as u64,
            slots: part_columns.iter().map(|&column| slots.of(column)).collect(),
            widest: Mutex::default(),
        };
        let outcome = scan_by_parts(access, question, &spec, caps, exchange, &limit);
        match into_inner(limit.widest) {
            Some(widest) => part_columns.remove(widest),
            None => return outcome,
        };
    }
}

fn scan_by_parts(
    access: &Access<'_>,
    question: &Question,
    spec: &Spec,
    caps: &[Cap],
    exchange: Exchange,
    limit: &PartLimit,
) -> Result<(Vec<u64>, Scanned)> {
    let is_partitioned = !matches!(spec.partition, Partition::Whole);
    let is_in_parts = |column: &usize| spec.partition.columns().contains(column);
    let parts_tell_roles = role_columns(question).iter().all(is_in_parts);
    let other_caps = || caps.iter().filter(|cap| !is_in_parts(&cap.column));
    if parts_tell_roles && other_caps().next().is_none() && !spec.criteria.is_empty() {
        let (limited, scanned) = access.scan(spec, |dimensions| {
            let rule =
                Rule { partition: is_partitioned.then(|| dimensions - 2), ..exchange.rule() };
            Ok(Limited { sink: Collector::new(dimensions, rule, access.context), limit })
        })?;
        return Ok((limited.sink.finish()?.members().0, scanned));
    }
    let (limited, scanned) = access.scan(spec, |dimensions| {
        let slots = Slots::new(spec, access.schema());
        let layout = Layout {
            criteria: if is_partitioned { dimensions - 2 } else { dimensions },
            is_partitioned,
            caps: other_caps().map(|&cap| Cap { column: slots.of(cap.column), ..cap }).collect(),
            roles: (!parts_tell_roles).then(|| Roles::new(question, &slots)).transpose()?,
        };
        Ok(Limited { sink: Shortlist::new(exchange, layout, access.context), limit })
    })?;
    Ok((limited.sink.finish()?, scanned))
}

/// Drops the rows that give way to dominators with other values.
fn thin(
    access: &Access<'_>,
    question: &Question,
    caps: &[Cap],
    exchange: Exchange,
    rows: Fetched,
    required: &Required,
) -> Result<Fetched> {
    if caps.is_empty() && question.counted().next().is_none() {
        return Ok(rows);
    }
    let slots = Slots::new(&question.spec, access.schema());
    let each_row = 0..rows.ids.len();
    let capped = |cap: &Cap| Capped {
        most: cap.most,
        values: ValueNumbers::new(&rows.columns[slots.of(cap.column)]),
    };
    let in_one_part = each_row.clone().map(|row| (row, 0));
    let entrants = Entrants {
        keys: &rows.ranks(&question.spec, &slots),
        ids: &rows.ids,
        groups: &Roles::new(question, &slots)?.number(&rows.columns, in_one_part),
        capped: &Vec::from_iter(caps.iter().map(capped)),
    };
    let fates = exchange.judge(&entrants, access.context)?;
    let is_required = |row: usize| required.taking_part.binary_search(&rows.ids[row]).is_ok();
    let kept =
        Vec::from_iter(each_row.filter(|&row| fates[row] == Fate::Stays || is_required(row)));
    Ok(Fetched {
        ids: kept.iter().map(|&row| rows.ids[row]).collect(),
        columns: rows.columns.iter().map(|column| column.take(kept.iter().copied())).collect(),
    })
}

/// The most parts that a scan may make.
struct PartLimit {
    most: u64,
    /// The slots of the columns that make the parts.
    slots: Vec<usize>,
    /// Once the limit is passed, the place among those of the column with the most values.
    widest: Mutex<Option<usize>>,
}

/// A sink that ends the scan once it has too many parts.
struct Limited<'a, S> {
    sink: S,
    limit: &'a PartLimit,
}

impl<S: Sink> Sink for Limited<'_, S> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        self.sink.offer(strips, ids)
    }

    fn offer_rows(
        &self,
        strips: &[Strip<'_, u64>],
        ids: &IdOf<'_>,
        rows: Offered<'_>,
    ) -> Result<Vec<u32>> {
        let PartLimit { most, slots, widest } = self.limit;
        // Parts are numbered from zero, in the last dimension but one.
        if !slots.is_empty() && strips[strips.len() - 2].values.iter().any(|part| part >= most) {
            let distinct = |&place: &usize| ValueNumbers::new(&rows.columns[slots[place]]).distinct;
            *lock(widest) = (0..slots.len()).max_by_key(distinct);
            return Err(Error::limit("the rules make too many parts"));
        }
        self.sink.offer_rows(strips, ids, rows)
    }

    fn sieve(&self) -> Option<Arc<Sieve>> {
        self.sink.sieve()
    }

    fn refresh(&self, sample: &[Strip<'_, u64>]) -> Result<()> {
        self.sink.refresh(sample)
    }
}
