//! The rows that a search has taken so far, and exactly how much of each constraint they use.

use super::programme::Programme;

/// What the rows still to be taken may add to a constraint, in the relaxation's units.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub least: f64,
    pub most: f64,
}

pub(super) struct Partial {
    /// In the order taken.
    pub rows: Vec<u32>,
    pub cost: i128,
    /// What is left of each budget.
    unspent: Vec<i128>,
    /// The members that each tally counts.
    counts: Vec<usize>,
}

impl Partial {
    pub(super) fn new(programme: &Programme<'_>) -> Self {
        Self {
            rows: Vec::new(),
            cost: 0,
            unspent: programme.budgets.iter().map(|budget| budget.most).collect(),
            counts: vec![0; programme.tallies.len()],
        }
    }

    /// Takes a row, and says whether all the tallies that count it still have room.
    pub(super) fn take(&mut self, programme: &Programme<'_>, row: u32) -> bool {
        self.rows.push(row);
        self.cost += programme.cost.weights[row as usize];
        for (unspent, budget) in self.unspent.iter_mut().zip(&programme.budgets) {
            *unspent -= budget.weights[row as usize];
        }
        let mut has_room = true;
        for &tally in &programme.tallies_of[row as usize] {
            let count = &mut self.counts[tally as usize];
            *count += 1;
            has_room &= *count <= *programme.tallies[tally as usize].allowed.end();
        }
        has_room
    }

    /// Gives back all but the first `kept` rows.
    pub(super) fn truncate(&mut self, programme: &Programme<'_>, kept: usize) {
        for row in self.rows.drain(kept..) {
            self.cost -= programme.cost.weights[row as usize];
            for (unspent, budget) in self.unspent.iter_mut().zip(&programme.budgets) {
                *unspent += budget.weights[row as usize];
            }
            for &tally in &programme.tallies_of[row as usize] {
                self.counts[tally as usize] -= 1;
            }
        }
    }

    /// Whether the rows taken are a valid combo, which is left in `combo`, ascending. If they fail
    /// a filling, the programme learns the tally that they broke.
    pub(super) fn is_combo(&mut self, programme: &mut Programme<'_>, combo: &mut Vec<u32>) -> bool {
        if !self.keeps_to_constraints(programme) {
            return false;
        }
        combo.clone_from(&self.rows);
        combo.sort_unstable();
        let mut fillings = programme.fillings.iter().filter(|filling| !filling.has_all_tallies());
        let Some(broken) = fillings.find_map(|filling| filling.assign(combo).err()) else {
            return true;
        };
        self.counts.push(broken.count(combo));
        programme.add(broken);
        false
    }

    pub(super) fn unspent(&self, budget: usize) -> i128 {
        self.unspent[budget]
    }

    /// How many more of its rows a tally asks for.
    pub(super) fn shortfall(&self, programme: &Programme<'_>, tally: usize) -> usize {
        programme.tallies[tally].allowed.start().saturating_sub(self.counts[tally])
    }

    fn keeps_to_constraints(&self, programme: &Programme<'_>) -> bool {
        let mut tallies = programme.tallies.iter().zip(&self.counts);
        self.unspent.iter().all(|&unspent| unspent >= 0)
            && tallies.all(|(tally, count)| tally.allowed.contains(count))
    }

    #[inline]
    pub(super) fn room(&self, programme: &Programme<'_>, constraint: usize) -> Room {
        let Some(tally) = constraint.checked_sub(self.unspent.len()) else {
            let most = to_float(self.unspent[constraint]) * programme.budgets[constraint].scale;
            return Room { least: f64::NEG_INFINITY, most };
        };
        let allowed = &programme.tallies[tally].allowed;
        let left =
            |limit: usize| (limit.min(u32::MAX as usize) as i64 - self.counts[tally] as i64) as f64;
        Room { least: left(*allowed.start()), most: left(*allowed.end()) }
    }
}

/// As `as f64`, which is a slow library call for 128 bits.
#[inline]
pub(super) fn to_float(number: i128) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(number: i128) -> f64 {
        number as f64
    }
    i64::try_from(number).map_or_else(|_| wide(number), |narrow| narrow as f64)
}
