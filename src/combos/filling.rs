//! Quotas on categories, where a row may fill any one of several.
//!
//! Whether a combo can fill the quotas is a bipartite matching. By Hall's theorem it fails only if,
//! for some set of categories, too many members can play nowhere else. So the quotas amount to one
//! [`Tally`] for each set of categories, and a failed matching shows which of them was broken.

use super::{Quota, Tally};
use std::collections::{BTreeMap, VecDeque};

/// With up to this many categories, the tally of every set of them is worked out at the start.
const FEW_CATEGORIES: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Filling {
    pub quotas: Vec<Quota>,
    /// The distinct lists of categories that rows may fill.
    pub roles: Vec<Vec<usize>>,
    /// Each row's index in `roles`.
    pub role_of: Vec<usize>,
}

impl Filling {
    /// The categories that a row may fill.
    pub(crate) fn categories(&self, row: u32) -> &[usize] {
        &self.roles[self.role_of[row as usize]]
    }

    /// A category for each member such that every quota is met, or else a tally that the combo
    /// breaks and no valid combo of its size does.
    pub(crate) fn assign(&self, combo: &[u32]) -> Result<Vec<usize>, Tally> {
        let mut matching = Matching::new(self, combo);
        // The floors are filled first. Placing more members never takes one from a category.
        let floors: Vec<usize> = self.quotas.iter().map(|quota| *quota.start()).collect();
        let stuck = matching.place_all(&floors);
        if matching.loads != floors {
            return Err(self.tally(&stuck, combo.len()));
        }
        let ceilings: Vec<usize> = self.quotas.iter().map(|quota| *quota.end()).collect();
        let stuck = matching.place_all(&ceilings);
        let places: Option<Vec<usize>> = matching.places.into_iter().collect();
        places.ok_or_else(|| self.tally(&stuck, combo.len()))
    }

    /// Whether only valid combos keep to all of [`Self::tallies`], so that no matching is needed.
    pub(super) fn has_all_tallies(&self) -> bool {
        self.quotas.len() <= FEW_CATEGORIES
    }

    /// Tallies that every valid combo keeps to.
    pub(super) fn tallies(&self, size: usize) -> Vec<Tally> {
        // Of the sets that confine the same roles, only the tightest matters.
        let mut tightest = BTreeMap::<Vec<bool>, Option<usize>>::new();
        for set in self.telling_sets() {
            let room = self.room(&set, size);
            let known = tightest.entry(self.confined_roles(&set)).or_insert(room);
            *known = room.min(*known);
        }
        let tallies = tightest.iter().map(|(roles, &room)| self.tally_of_roles(roles, room));
        tallies.filter(|tally| tally.can_bind(size)).collect()
    }

    /// Sets of categories, as a flag for each: all the sets, or else those likeliest to bind.
    fn telling_sets(&self) -> Vec<Vec<bool>> {
        let count = self.quotas.len();
        let set_where = |holds: &dyn Fn(usize) -> bool| (0..count).map(holds).collect();
        if self.has_all_tallies() {
            let set_of = |bits: usize| set_where(&|category| bits >> category & 1 == 1);
            return (0..1 << count).map(set_of).collect();
        }
        let mut sets = vec![vec![false; count], vec![true; count]];
        for one in 0..count {
            sets.push(set_where(&|category| category == one));
            sets.push(set_where(&|category| category != one));
        }
        for role in self.roles.iter().take(1 << FEW_CATEGORIES) {
            sets.push(set_where(&|category| role.contains(&category)));
        }
        sets
    }

    /// The most members that a set of categories can take: no more than its own quotas allow, nor
    /// than the other quotas leave. `None` if the others alone ask for more than `size`.
    fn room(&self, set: &[bool], size: usize) -> Option<usize> {
        let mut allowed = 0usize;
        let mut left = size;
        for (quota, &is_inside) in self.quotas.iter().zip(set) {
            if is_inside {
                allowed = allowed.saturating_add(*quota.end());
            } else {
                left = left.checked_sub(*quota.start())?;
            }
        }
        Some(allowed.min(left))
    }

    /// For each role, whether all its categories are in the set.
    fn confined_roles(&self, set: &[bool]) -> Vec<bool> {
        self.roles.iter().map(|role| role.iter().all(|&category| set[category])).collect()
    }

    fn tally(&self, set: &[bool], size: usize) -> Tally {
        self.tally_of_roles(&self.confined_roles(set), self.room(set, size))
    }

    fn tally_of_roles(&self, roles: &[bool], room: Option<usize>) -> Tally {
        let Some(room) = room else { return Tally::impossible() };
        let rows = (0..).zip(&self.role_of).filter(|&(_, &role)| roles[role]);
        Tally::at_most(room, rows.map(|(row, _)| row).collect())
    }
}

/// Some of a combo's members, each placed in a category.
struct Matching<'a> {
    /// The categories that each member may fill.
    choices: Vec<&'a [usize]>,
    places: Vec<Option<usize>>,
    /// The number of members in each category.
    loads: Vec<usize>,
}

impl<'a> Matching<'a> {
    fn new(filling: &'a Filling, combo: &[u32]) -> Self {
        Self {
            choices: combo.iter().map(|&row| filling.categories(row)).collect(),
            places: vec![None; combo.len()],
            loads: vec![0; filling.quotas.len()],
        }
    }

    /// Places as many more members as `capacities` allow. Returns a flag for each category: whether
    /// the members that are left over tried it, and found it full of members with nowhere else to go.
    fn place_all(&mut self, capacities: &[usize]) -> Vec<bool> {
        let mut stuck = vec![false; capacities.len()];
        for member in 0..self.places.len() {
            if self.places[member].is_none()
                && let Err(tried) = self.place(member, capacities)
            {
                tried.into_iter().for_each(|category| stuck[category] = true);
            }
        }
        stuck
    }

    /// Finds a member a place, moving others along if need be. Fails with the categories tried.
    fn place(&mut self, member: usize, capacities: &[usize]) -> Result<(), Vec<usize>> {
        // For each category that was reached, the member who would move into it.
        let mut newcomers = vec![None; capacities.len()];
        let mut movers = VecDeque::from([member]);
        while let Some(mover) = movers.pop_front() {
            for &category in self.choices[mover] {
                if newcomers[category].is_some() {
                    continue;
                }
                newcomers[category] = Some(mover);
                if self.loads[category] < capacities[category] {
                    self.move_along(category, &newcomers);
                    return Ok(());
                }
                let members = 0..self.places.len();
                movers.extend(members.filter(|&other| self.places[other] == Some(category)));
            }
        }
        Err((0..capacities.len()).filter(|&category| newcomers[category].is_some()).collect())
    }

    /// Moves its newcomer into a category with room, then another into the place vacated, and so on.
    fn move_along(&mut self, with_room: usize, newcomers: &[Option<usize>]) {
        self.loads[with_room] += 1;
        let mut vacancy = Some(with_room);
        while let Some(category) = vacancy
            && let Some(newcomer) = newcomers[category]
        {
            vacancy = self.places[newcomer].replace(category);
        }
    }
}
