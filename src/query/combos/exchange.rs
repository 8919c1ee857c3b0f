//! Which rows can always give way to a better one, whatever the rules? No answer needs those.
//!
//! Rows have the same *role* if they name the same categories and pass the same counted conditions.
//! A member can be exchanged for a dominator of its role, unless that one is a member already or a
//! cap on one of its values is full. So a row can go if it has more dominators than can be blocked:
//!
//! - **Alike.** Dominators that share all its capped values are blocked only by being members.
//! - **Spread.** Take dominators with no value more often than its cap. A full cap blocks no more of
//!   them than it takes members to fill, so each capped column blocks at most k - 1.
//!
//! The N best combos need N exchanges, and combos that must differ need one that is in no earlier
//! combo. Of equal rows the earlier is the better.

use super::labels::ValueNumbers;
use super::question::Question;
use crate::Result;
use crate::combos::Top;
use crate::kernel::{Index, Keep, Points, Rule};
use crate::runtime::Context;
use std::ops::ControlFlow;

/// Once a row is known to go, the search for a spread ends after this many times its size.
const SPREAD_PATIENCE: usize = 4;

/// What it takes for a row to give way.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    size: usize,
    /// The most members that have one role.
    most_alike: usize,
    /// How many dominators must be left unblocked.
    spare: usize,
    /// Where ties are wanted, a dominator must be strictly better in one of so many leading keys.
    decisive: Option<usize>,
}

/// Rows to judge, as a list for each of their properties.
pub(super) struct Entrants<'a> {
    pub keys: &'a [Vec<u64>],
    pub ids: &'a [u64],
    /// Rows are compared only within their group, all of which have one role.
    pub groups: &'a [u64],
    pub capped: &'a [Capped],
}

/// A capped column.
pub(super) struct Capped {
    pub most: usize,
    pub values: ValueNumbers,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Stays,
    Goes,
    /// It goes, and so does any row of its group that it dominates, whatever that one's values.
    Guards,
}

impl Exchange {
    /// For combos of up to `size` rows.
    pub(super) fn new(question: &Question, size: usize) -> Self {
        let most_alike = question.rules.most_alike(size);
        let spare = match question.rules.top {
            None => 1,
            Some(Top { count, differ: 1 }) => count,
            Some(Top { count, .. }) => (count - 1).saturating_mul(most_alike).saturating_add(1),
        };
        let decisive = Some(question.summed_columns).filter(|&sums| question.all && sums > 0);
        Self { size, most_alike, spare: spare.min(u32::MAX as usize / 2), decisive }
    }

    /// The number of dominators that rule a row out, where all are alike.
    pub(super) fn band(&self) -> usize {
        self.most_alike - 1 + self.spare
    }

    /// The kernel's rule for rows that are all alike.
    pub(super) fn rule(&self) -> Rule {
        let band = Rule::new(Keep::Band(self.band().try_into().unwrap_or(u32::MAX)));
        match self.decisive {
            Some(decisive) => Rule { decisive, ..band },
            None => Rule { twins: self.band(), ..band },
        }
    }

    pub(super) fn judge(&self, entrants: &Entrants<'_>, context: &Context) -> Result<Vec<Fate>> {
        let Entrants { keys, ids, groups, .. } = *entrants;
        let point = |row: usize| keys.iter().map(move |column| column[row]);
        let mut order: Vec<usize> = (0..ids.len()).collect();
        order.sort_unstable_by(|&a, &b| {
            groups[a].cmp(&groups[b]).then_with(|| point(a).cmp(point(b))).then(ids[a].cmp(&ids[b]))
        });
        let mut fates = vec![Fate::Stays; ids.len()];
        for group in order.chunk_by(|&a, &b| groups[a] == groups[b]) {
            if group.len() > self.spare {
                for (&row, fate) in group.iter().zip(self.judge_group(entrants, group, context)?) {
                    fates[row] = fate;
                }
            }
        }
        Ok(fates)
    }

    /// `group` is in lexicographic order, so each row comes after its dominators.
    fn judge_group(
        &self,
        entrants: &Entrants<'_>,
        group: &[usize],
        context: &Context,
    ) -> Result<Vec<Fate>> {
        // A further key, the standing, is lower in just those rows that count as better.
        let ties = |a: &usize, b: &usize| {
            self.decisive
                .is_some_and(|d| entrants.keys[..d].iter().all(|keys| keys[*a] == keys[*b]))
        };
        let mut points = Points::new(entrants.keys.len() + 1);
        let mut point = Vec::new();
        for (standing, tied) in (1..).zip(group.chunk_by(ties)) {
            for &row in tied {
                point.clear();
                point.extend(entrants.keys.iter().map(|keys| keys[row]).chain([standing]));
                points.push(&point);
            }
        }
        let index = Index::new(&points, None, context)?;
        let fates = context.map_ranges(group.len(), 2048, |places| {
            context.check()?;
            let mut count = DominatorCount::new(self, entrants.capped);
            let mut corner = Vec::new();
            let mut fates = Vec::new();
            for place in places {
                corner.clear();
                corner.extend_from_slice(points.get(place));
                corner[entrants.keys.len()] -= 1;
                count.start(group[place]);
                index.below(&corner, |slot| count.add(group[index.original(slot)]));
                fates.push(count.fate());
            }
            Ok(fates)
        })?;
        Ok(fates.concat())
    }
}

/// Counts one row's dominators, until its fate is known.
struct DominatorCount<'a> {
    exchange: &'a Exchange,
    capped: &'a [Capped],
    row: usize,
    seen: usize,
    /// How many more are needed that are alike, that are spread but for the row's own values, and
    /// that are spread.
    alike_needed: usize,
    spread_or_own_needed: usize,
    spread_needed: usize,
    /// For each capped column and value, how many dominators in the spread have it.
    used: Vec<Vec<u32>>,
    /// The dominators in the spread.
    chosen: Vec<usize>,
}

impl<'a> DominatorCount<'a> {
    fn new(exchange: &'a Exchange, capped: &'a [Capped]) -> Self {
        Self {
            exchange,
            capped,
            row: 0,
            seen: 0,
            alike_needed: 0,
            spread_or_own_needed: 0,
            spread_needed: 0,
            used: capped.iter().map(|column| vec![0; column.values.distinct]).collect(),
            chosen: Vec::new(),
        }
    }

    fn spread_size(&self) -> usize {
        match self.capped.len() {
            0 => self.exchange.band(),
            columns => columns * (self.exchange.size - 1) + self.exchange.spare,
        }
    }

    fn start(&mut self, row: usize) {
        for dominator in self.chosen.drain(..) {
            for (column, used) in self.capped.iter().zip(&mut self.used) {
                if let Some(value) = column.values.of(dominator) {
                    used[value] = 0;
                }
            }
        }
        let own_caps = self.capped.iter().filter(|column| column.values.of(row).is_some());
        let alike_members =
            own_caps.map(|column| column.most).fold(self.exchange.most_alike, usize::min);
        self.row = row;
        self.seen = 0;
        self.alike_needed = alike_members - 1 + self.exchange.spare;
        self.spread_needed = self.spread_size();
        self.spread_or_own_needed = self.spread_needed;
    }

    #[inline]
    fn add(&mut self, dominator: usize) -> ControlFlow<()> {
        let mut is_alike = true;
        let mut fits = true;
        let mut fits_or_is_own = true;
        for (column, used) in self.capped.iter().zip(&self.used) {
            let value = column.values.of(dominator);
            let is_own = value == column.values.of(self.row);
            let has_room = value.is_none_or(|value| (used[value] as usize) < column.most);
            is_alike &= is_own;
            fits &= has_room;
            // The row frees a place under its own value's cap when it leaves.
            fits_or_is_own &= has_room || is_own;
        }
        if fits_or_is_own {
            self.chosen.push(dominator);
            for (column, used) in self.capped.iter().zip(&mut self.used) {
                if let Some(value) = column.values.of(dominator) {
                    used[value] += 1;
                }
            }
        }
        self.seen += 1;
        self.alike_needed = self.alike_needed.saturating_sub(is_alike.into());
        self.spread_or_own_needed = self.spread_or_own_needed.saturating_sub(fits_or_is_own.into());
        self.spread_needed -= usize::from(fits);
        match self.fate() {
            Fate::Guards => ControlFlow::Break(()),
            Fate::Goes if self.seen > SPREAD_PATIENCE * self.spread_size() => {
                ControlFlow::Break(())
            }
            Fate::Goes | Fate::Stays => ControlFlow::Continue(()),
        }
    }

    fn fate(&self) -> Fate {
        if self.spread_needed == 0 {
            Fate::Guards
        } else if self.alike_needed == 0 || self.spread_or_own_needed == 0 {
            Fate::Goes
        } else {
            Fate::Stays
        }
    }
}
