//! The options of combos: the rules that a team must follow.

use super::Query;
use crate::combos::Quota;
use crate::options::Command::Combos;
use crate::options::grammar::{Parsed, pair, pairs, range, switch, text, whole, whole_number};
use crate::options::{Given, options};
use std::ops::RangeInclusive;

options! {
    pub(crate) struct TeamOptions in Query.teams;

    /// For combos: bounds on aggregates, such as `sum(cost) <= 830 and min(age) >= 21`.
    /// `count(club = Reds)` is the number of members that pass a condition.
    having(impl Into<String>): Vec<String> = text("BOUNDS")
        .help("Bound aggregates from either side: 'sum(cost) <= 830 and count(club = Reds) >= 2'")
        .of(&[Combos]);

    take: Vec<(String, Vec<(String, Quota)>)> =
        pair("COL=VALUE:N[-M],...", "position=GK:1,DEF:3-5", quotas)
            .help("How many rows to take of each category; the others are left out. Repeatable")
            .of(&[Combos]);

    split: Vec<(String, String)> = pair("COL=SEPARATOR", "position=/", separator)
        .help("A cell such as PG/SG lists the categories of --take that its row may fill")
        .of(&[Combos])
        .requires(&["take"]);

    at_most: Vec<(String, usize)> = pairs("COL=N", "club=3", whole_number)
        .help("No more than N members share a value of COL. Repeatable")
        .of(&[Combos]);

    /// For combos: every row that passes a condition, such as `name in (Ada, Bo)`, is a member.
    require(impl Into<String>): Vec<String> = text("CONDITION")
        .help("Every row that passes is a member: 'name in (Ada, Bo)'. Repeatable")
        .of(&[Combos]);

    /// For combos, with [`Self::top`]: each combo is the best that has at least this many members
    /// that are not in any one earlier combo.
    differ(usize): Option<usize> = whole("D")
        .help("With --top, each combo has at least D members that are not in any one earlier combo")
        .of(&[Combos])
        .requires(&["top"]);

    /// For combos: every combo, rather than one for each distinct vector of aggregates.
    all(bool): bool = switch()
        .help("Every combo, rather than one for each distinct vector of aggregates")
        .of(&[Combos]);

    /// For the algorithm `pbp`: the most children of a node of its R-tree, by default 4.
    fanout(usize): Option<usize> = whole("N")
        .help("For --algorithm pbp: the most children of a node of its R-tree [default: 4]")
        .heading("Measuring")
        .of(&[Combos]);
}

impl Query {
    /// For combos: how many rows to take with each value of a column. Other rows are left out.
    ///
    /// It replaces any earlier quotas. For quotas on several columns, use [`Self::also_take`].
    pub fn take(
        mut self,
        column: impl Into<String>,
        quotas: impl IntoIterator<Item = (impl Into<String>, RangeInclusive<usize>)>,
    ) -> Self {
        self.teams.take.clear();
        self.also_take(column, quotas)
    }

    /// For combos: as [`Self::take`], beside the quotas on other columns. It is a repeated `--take`.
    pub fn also_take(
        mut self,
        column: impl Into<String>,
        quotas: impl IntoIterator<Item = (impl Into<String>, RangeInclusive<usize>)>,
    ) -> Self {
        let quotas = quotas.into_iter().map(|(value, quota)| (value.into(), quota));
        self.teams.take.push((column.into(), quotas.collect()));
        self
    }

    /// For combos: a cell of this column, such as `PG/SG`, lists the categories that its row may
    /// fill. [`Combos::filling`](crate::Combos::filling) says which one each member does.
    pub fn split(mut self, column: impl Into<String>, separator: impl Into<String>) -> Self {
        self.teams.split.push((column.into(), separator.into()));
        self
    }

    /// For combos: no more than `most` members share a value of this column.
    pub fn at_most(mut self, column: impl Into<String>, most: usize) -> Self {
        self.teams.at_most.push((column.into(), most));
        self
    }
}

impl TeamOptions {
    /// The size of a team, if the quotas on some column are exact counts.
    pub(crate) fn implied_size(&self) -> Option<usize> {
        let is_exact = |(_, quota): &(String, Quota)| quota.start() == quota.end();
        let (_, quotas) = self.take.iter().find(|(_, quotas)| quotas.iter().all(is_exact))?;
        Some(quotas.iter().map(|(_, quota)| *quota.start()).fold(0, usize::saturating_add))
    }
}

fn separator(given: &Given) -> Parsed<String> {
    Ok(given.text()?.to_owned())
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
