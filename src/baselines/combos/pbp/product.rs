//! The Cartesian product of lists of sets, with forward checking of the caps.

use crate::Result;
use crate::baselines::combos::{Model, Number, Sets};
use crate::runtime::Counter;

/// Visits each union of one set from every factor. If the unions are whole combos or patterns of
/// a size, `capped` gives it, and a choice that leaves no way to keep to its caps goes no further.
pub(super) fn for_each_union<N: Number>(
    model: &Model<N>,
    factors: &[&Sets<N>],
    capped: Option<usize>,
    visit: impl FnMut(&[N], &[u32]) -> Result<()>,
) -> Result<()> {
    if factors.iter().any(|factor| factor.len() == 0) {
        return Ok(());
    }
    let capped = capped.filter(|_| model.width() > model.criteria);
    let capped = capped.map(|size| (size, least_after(model, factors)));
    let mut totals = model.blank().repeat(factors.len() + 1);
    Product { model, factors, capped, members: Vec::new(), visit }.choose(0, &mut totals)
}

/// For each factor, a bound below what the later ones add.
fn least_after<N: Number>(model: &Model<N>, factors: &[&Sets<N>]) -> Vec<Vec<N>> {
    let mut after = vec![model.blank(); factors.len()];
    for (place, factor) in factors.iter().enumerate().skip(1).rev() {
        let least = |measure: usize| factor.iter().map(|(vector, _)| vector[measure]).min();
        let least = Vec::from_iter((0..model.width()).filter_map(least));
        let (earlier, later) = after.split_at_mut(place);
        model.combine(&least, &later[0], &mut earlier[place - 1]);
    }
    after
}

struct Product<'a, N, V> {
    model: &'a Model<N>,
    factors: &'a [&'a Sets<N>],
    capped: Option<(usize, Vec<Vec<N>>)>,
    members: Vec<u32>,
    visit: V,
}

impl<N: Number, V: FnMut(&[N], &[u32]) -> Result<()>> Product<'_, N, V> {
    /// `totals` has the aggregates of the choices before `place`, then room for each later one's.
    fn choose(&mut self, place: usize, totals: &mut [N]) -> Result<()> {
        let (total, later) = totals.split_at_mut(self.model.width());
        let Some(factor) = self.factors.get(place) else {
            return (self.visit)(total, &self.members);
        };
        if place + 1 == self.factors.len() {
            Counter::SetsExamined.record(factor.len());
        }
        let chosen = self.members.len();
        for (vector, members) in factor.iter() {
            self.model.combine(total, vector, later);
            let fits = |(size, after): &(usize, Vec<Vec<N>>)| {
                self.model.allows_with(later, &after[place], *size)
            };
            if self.capped.as_ref().is_none_or(fits) {
                self.members.truncate(chosen);
                self.members.extend_from_slice(members);
                self.choose(place + 1, later)?;
            }
        }
        Ok(())
    }
}
