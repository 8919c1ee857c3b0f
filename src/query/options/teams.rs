//! The options of combos: the rules that a team must follow.

use super::Query;
use crate::combos::Quota;
use crate::options::Command::Combos;
use crate::options::grammar::{Parsed, pair, range, switch, text, whole_number};
use crate::options::{Given, options};
use std::ops::RangeInclusive;

options! {
    pub(crate) struct TeamOptions in Query.teams;

    /// For combos: bounds on aggregates, such as `sum(cost) <= 830 and min(age) >= 21`.
    having(impl Into<String>): Vec<String> = text("BOUNDS")
        .help("Bound aggregates from either side: 'sum(cost) <= 830 and min(age) >= 21'")
        .of(&[Combos]);

    take: Option<(String, Vec<(String, Quota)>)> =
        pair("COL=VALUE:N[-M],...", "position=GK:1,DEF:3-5", quotas)
            .help("How many rows to take of each category; the others are left out")
            .of(&[Combos]);

    /// For combos: every combo, rather than one for each distinct vector of aggregates.
    all(bool): bool = switch()
        .help("Every combo, rather than one for each distinct vector of aggregates")
        .of(&[Combos]);
}

impl Query {
    /// For combos: how many rows to take with each value of a column. Other rows are left out.
    pub fn take(
        mut self,
        column: impl Into<String>,
        quotas: impl IntoIterator<Item = (impl Into<String>, RangeInclusive<usize>)>,
    ) -> Self {
        let quotas = quotas.into_iter().map(|(value, quota)| (value.into(), quota));
        self.teams.take = Some((column.into(), quotas.collect()));
        self
    }
}

impl TeamOptions {
    /// The size of a team, if the quotas are exact counts.
    pub(crate) fn implied_size(&self) -> Option<usize> {
        let (_, quotas) = self.take.as_ref()?;
        let mut size = 0usize;
        for (_, quota) in quotas {
            if quota.start() != quota.end() {
                return None;
            }
            size = size.saturating_add(*quota.start());
        }
        Some(size)
    }
}

/// Reads `GK:1,DEF:3-5`, or Python's `{"GK": 1, "DEF": (3, 5)}`.
fn quotas(given: &Given) -> Parsed<Vec<(String, Quota)>> {
    const REMEDY: &str = "give each value a count or a range";
    let written = |item: &String| {
        let (value, quota) = item.rsplit_once(':').ok_or(REMEDY)?;
        Ok((value.to_owned(), range(quota).or(Err(REMEDY))?))
    };
    match given {
        Given::Written(_) => given.list()?.iter().map(written).collect(),
        Given::Pairs(pairs) => {
            pairs.iter().map(|(value, count)| Ok((value.clone(), python_quota(count)?))).collect()
        }
        _ => Err(r#"give a dict such as {"GK": 1, "DEF": (3, 5)}"#),
    }
}

fn python_quota(given: &Given) -> Parsed<Quota> {
    let count = |given: &Given| whole_number(given.text()?);
    match *given {
        Given::Range { start, stop, step: 1 } if (0..stop).contains(&start) => {
            Ok(start as usize..=stop as usize - 1)
        }
        Given::Range { .. } => Err("give a range of counts that has numbers and no gaps"),
        Given::List(ref ends) => match &ends[..] {
            [least, most] => Ok(count(least)?..=count(most)?),
            _ => Err("give a count, or the least and the most"),
        },
        _ => Ok(count(given)?..=count(given)?),
    }
}
