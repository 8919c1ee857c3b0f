//! Pruning a stream of rows under rules on columns that have too many values to be parts.
//!
//! Rows pile up, and are now and then put to an [`Exchange`]. Those that go whatever their capped
//! values become the guards of a sieve, which rules out most later rows at once.

use super::exchange::{Capped, Entrants, Exchange, Fate};
use super::labels::{Roles, ValueNumbers};
use super::rules::Cap;
use crate::Result;
use crate::kernel::{Ids, Keep, Points, Rule, Sieve, Strip, sift};
use crate::message::{message, option};
use crate::runtime::{Context, into_inner, lock};
use crate::scan::{IdOf, Offered, Sink};
use crate::value::Column;
use std::sync::{Arc, Mutex};

/// Fewer new rows than this are not worth judging.
const LEAST_NEW: usize = 2048;

/// What a shortlist is told of a scan.
pub(super) struct Layout {
    /// The dimensions of a point but for those of its part, and whether it has a part.
    pub criteria: usize,
    pub is_partitioned: bool,
    /// The caps on columns that the parts do not tell apart, with the slot of each for its column.
    pub caps: Vec<Cap>,
    /// `None` if the rows of a part have the same role.
    pub roles: Option<Roles>,
}

pub(super) struct Shortlist<'a> {
    exchange: Exchange,
    layout: Layout,
    held: Mutex<Held>,
    sieve: Mutex<Option<Arc<Sieve>>>,
    context: &'a Context,
}

/// The rows that may be needed, as a list for each of their properties.
#[derive(Default)]
struct Held {
    keys: Vec<Vec<u64>>,
    ids: Vec<u64>,
    groups: Vec<u64>,
    capped: Vec<Column>,
    /// How many of them stayed when they were last judged.
    judged: usize,
    /// The keys of the guards, point after point.
    guards: Vec<u64>,
}

impl<'a> Shortlist<'a> {
    pub(super) fn new(exchange: Exchange, layout: Layout, context: &'a Context) -> Self {
        let held = Held { keys: vec![Vec::new(); layout.criteria], ..Held::default() };
        Self { exchange, layout, held: Mutex::new(held), sieve: Mutex::default(), context }
    }

    /// The ids of the rows that may be needed, ascending.
    pub(super) fn finish(self) -> Result<Vec<u64>> {
        self.judge(&mut lock(&self.held))?;
        let mut ids = into_inner(self.held).ids;
        ids.sort_unstable();
        Ok(ids)
    }

    /// Whether a sieve's points end in their group and its inverse.
    fn has_groups(&self) -> bool {
        self.layout.is_partitioned || self.layout.roles.is_some()
    }

    fn groups(&self, strips: &[Strip<'_, u64>], rows: Offered<'_>) -> Vec<u64> {
        let part = |point: usize| strips.get(self.layout.criteria).map_or(0, |s| s.get(point));
        let points = 0..strips[0].values.len();
        match &self.layout.roles {
            None => points.map(part).collect(),
            Some(roles) => {
                roles.number(rows.columns, points.map(|p| (rows.row(p as u32), part(p))))
            }
        }
    }

    /// Drops the rows that no answer needs.
    fn judge(&self, held: &mut Held) -> Result<()> {
        let capped = |(cap, column): (&Cap, &Column)| Capped {
            most: cap.most,
            values: ValueNumbers::new(column),
        };
        let capped: Vec<Capped> = self.layout.caps.iter().zip(&held.capped).map(capped).collect();
        let entrants =
            Entrants { keys: &held.keys, ids: &held.ids, groups: &held.groups, capped: &capped };
        let fates = self.exchange.judge(&entrants, self.context)?;
        let with_fate =
            |fate: Fate| Vec::from_iter((0..fates.len()).filter(|&row| fates[row] == fate));
        for row in with_fate(Fate::Guards).into_iter().filter(|_| self.layout.criteria > 0) {
            held.guards.extend(held.keys.iter().map(|keys| keys[row]));
            if self.has_groups() {
                held.guards.extend([held.groups[row], !held.groups[row]]);
            }
        }
        let staying = with_fate(Fate::Stays);
        for list in held.keys.iter_mut().chain([&mut held.ids, &mut held.groups]) {
            *list = staying.iter().map(|&row| list[row]).collect();
        }
        for column in &mut held.capped {
            *column = column.take(staying.iter().copied());
        }
        held.judged = staying.len();

        // Twice as many rows may pile up, and judging them takes a few copies of their keys.
        let values: usize = held.capped.iter().map(Column::bytes).sum();
        let bytes =
            2 * (values + held.judged * (32 * held.keys.len() + 96)) + 24 * held.guards.len();
        self.context.require_memory(bytes, "the candidate rows", || {
            message!["use fewer criteria, a smaller k or a ", option("where"), " filter"]
        })
    }

    /// Judges the rows, and makes a sieve of the best guards that is tuned for rows like `sample`.
    fn renew(&self, held: &mut Held, sample: &[Strip<'_, u64>]) -> Result<()> {
        self.judge(held)?;
        if held.guards.is_empty() {
            return Ok(());
        }
        let partition = self.has_groups().then_some(self.layout.criteria);
        let rule = Rule { twins: 1, partition, ..Rule::new(Keep::Band(1)) };
        let guards = Points::from_keys(sample.len(), std::mem::take(&mut held.guards));
        let ids = vec![Ids::One(0); guards.len()];
        let best = sift(guards, ids, rule, self.context)?;
        held.guards = best.points.keys().to_vec();
        *lock(&self.sieve) = Some(Arc::new(Sieve::new(&best, rule, sample, self.context)?));
        Ok(())
    }
}

impl Sink for Shortlist<'_> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        self.offer_rows(strips, ids, Offered::default())
    }

    fn offer_rows(
        &self,
        strips: &[Strip<'_, u64>],
        ids: &IdOf<'_>,
        rows: Offered<'_>,
    ) -> Result<Vec<u32>> {
        let groups = self.groups(strips, rows);
        let mut strips = strips[..self.layout.criteria].to_vec();
        if self.has_groups() {
            strips.extend([0, u64::MAX].map(|flip| Strip { values: &groups[..], flip }));
        }
        let mut passed = Vec::new();
        let sieve = lock(&self.sieve).clone();
        match sieve {
            Some(sieve) => sieve.pass(&strips, &mut passed),
            None => passed.extend(0..groups.len() as u32),
        }
        if passed.is_empty() {
            return Ok(passed);
        }
        let new_ids: Vec<u64> = passed.iter().map(|&point| ids(point)).collect::<Result<_>>()?;

        let mut held = lock(&self.held);
        held.ids.extend(new_ids);
        held.groups.extend(passed.iter().map(|&point| groups[point as usize]));
        for (keys, strip) in held.keys.iter_mut().zip(&strips) {
            keys.extend(passed.iter().map(|&point| strip.get(point as usize)));
        }
        for (place, cap) in self.layout.caps.iter().enumerate() {
            let values = rows.columns[cap.column].take(passed.iter().map(|&point| rows.row(point)));
            match held.capped.get_mut(place) {
                Some(column) => column.extend(&values),
                None => held.capped.push(values),
            }
        }
        if held.ids.len() >= 2 * held.judged + LEAST_NEW {
            self.renew(&mut held, &strips)?;
        }
        Ok(passed)
    }

    /// The scan knows nothing of roles, so a sieve that tells them apart is of no use to it.
    fn sieve(&self) -> Option<Arc<Sieve>> {
        lock(&self.sieve).clone().filter(|_| self.layout.roles.is_none())
    }

    fn refresh(&self, sample: &[Strip<'_, u64>]) -> Result<()> {
        let mut held = lock(&self.held);
        if self.layout.roles.is_none() && held.ids.len() > held.judged + held.judged / 8 {
            self.renew(&mut held, sample)?;
        }
        Ok(())
    }
}
