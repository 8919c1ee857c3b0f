//! Stating a question about some rows as a problem in integers.

use super::aggregate::Aggregate;
use super::candidates::Fetched;
use super::evaluator::{Evaluator, Source};
use super::labels::ValueNumbers;
use super::question::{Bound, Limit, Question};
use super::required::Required;
use super::rules::Take;
use crate::Result;
use crate::combos::{Filling, Problem, Rules, Tally};
use crate::scan::Matcher;
use crate::value::Column;
use foldhash::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The option that a tally comes from, by its place among the question's takes, caps or bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Take(usize),
    Cap(usize),
    Bound(usize),
    Required,
}

pub(super) struct Posed {
    pub problem: Arc<Problem>,
    /// A map from the problem's row to the fetched row.
    pub order: Vec<u32>,
    /// Where each of the problem's tallies comes from.
    pub origins: Vec<Origin>,
    /// For each capped measure, its place among the question's bounds.
    pub capped: Vec<usize>,
}

impl Posed {
    /// For each category of one of the question's takes, the problem's rows that can fill it.
    pub(super) fn rows_of_categories(&self, question: &Question, take: usize) -> Vec<Vec<u32>> {
        let takes = &question.rules.takes;
        let problem = &self.problem;
        if takes[take].is_split() {
            let earlier_splits = takes[..take].iter().filter(|take| take.is_split()).count();
            let filling = &problem.rules.fillings[earlier_splits];
            let mut rows_of = vec![Vec::new(); filling.quotas.len()];
            for row in 0..problem.len() as u32 {
                filling.categories(row).iter().for_each(|&category| rows_of[category].push(row));
            }
            return rows_of;
        }
        if take == 0 {
            let tallies = Tally::of_categories(&problem.categories, &problem.quotas);
            return tallies.into_iter().map(|tally| tally.rows).collect();
        }
        let tallies = self.origins.iter().zip(&problem.rules.tallies);
        let own = tallies.filter(|(origin, _)| **origin == Origin::Take(take));
        own.map(|(_, tally)| tally.rows.clone()).collect()
    }
}

pub(super) fn pose(
    question: &Question,
    source: &Source<'_>,
    rows: &Fetched,
    required: &Required,
    sizes: RangeInclusive<usize>,
) -> Result<Posed> {
    let mut order: Vec<u32> = (0..rows.ids.len() as u32).collect();
    if !question.is_plain() {
        // Of tied combos, the search picks the one with the earliest rows. With each row after its
        // dominators, that is the same combo however many rows were pruned.
        let ranks = rows.ranks(&question.spec, source.slots);
        let point = |row: u32| ranks.iter().map(move |ranks| ranks[row as usize]);
        order.sort_by(|&a, &b| point(a).cmp(point(b)));
    }
    let problem = Problem {
        folds: Vec::new(),
        criteria: question.criteria.len(),
        values: Vec::new(),
        caps: vec![Vec::new(); sizes.clone().count()],
        sizes,
        categories: vec![0; order.len()],
        quotas: vec![0..=usize::MAX],
        rules: Rules::default(),
    };
    let mut poser = Poser {
        source,
        problem,
        order,
        costs: Vec::new(),
        origins: Vec::new(),
        capped: Vec::new(),
    };
    for measure in question.sums_first() {
        let evaluator = Evaluator::new(measure, source)?;
        poser.problem.folds.push(measure.fold());
        poser.costs.push(poser.order.iter().map(|&row| evaluator.cost(row)).collect());
    }
    for (place, bound) in question.bounds.iter().enumerate() {
        poser.add_bound(place, bound)?;
    }
    for (place, take) in question.rules.takes.iter().enumerate() {
        poser.add_take(place, take);
    }
    for (place, cap) in question.rules.caps.iter().enumerate() {
        poser.add_cap(place, cap.column, cap.most);
    }
    if !question.rules.required.is_empty() {
        let members = poser.rows_where(|row| required.ids.binary_search(&rows.ids[row]).is_ok());
        poser.add_tally(Origin::Required, Tally::at_least(required.ids.len(), members));
    }
    Ok(poser.finish())
}

struct Poser<'a> {
    source: &'a Source<'a>,
    problem: Problem,
    order: Vec<u32>,
    /// Each measure of each of the problem's rows.
    costs: Vec<Vec<i128>>,
    origins: Vec<Origin>,
    capped: Vec<usize>,
}

impl<'a> Poser<'a> {
    fn column(&self, column: usize) -> &'a Column {
        &self.source.columns[self.source.slots.of(column)]
    }

    /// The problem's rows whose fetched rows pass a test.
    fn rows_where(&self, passes: impl Fn(usize) -> bool) -> Vec<u32> {
        let rows = (0..).zip(&self.order).filter(|&(_, &fetched)| passes(fetched as usize));
        rows.map(|(row, _)| row).collect()
    }

    fn add_tally(&mut self, origin: Origin, tally: Tally) {
        self.origins.push(origin);
        self.problem.rules.tallies.push(tally);
    }

    fn add_bound(&mut self, place: usize, bound: &Bound) -> Result<()> {
        let Source { slots, columns, .. } = *self.source;
        let maximise = bound.measure.maximise;
        let rows = self.order.iter().map(|&row| row as usize);
        match (&bound.limit, &bound.measure.aggregate) {
            (Limit::EveryMember(_), _) => return Ok(()),
            (Limit::SomeMember(condition), _) => {
                // The best member must cost nothing, and only the rows that pass do.
                let passes = slots.test(condition, columns)?;
                self.costs.push(rows.map(|row| (!passes[row]).into()).collect());
                self.problem.caps.iter_mut().for_each(|caps| caps.push(0));
            }
            (&Limit::Total { number, strict }, count @ Aggregate::Count(_)) => {
                let ones = self.source.totals(count)?;
                let counted = self.rows_where(|row| ones.cost(row, false) > 0);
                // This is a cap on the count or, if it is maximised, on the negated count.
                let cap = ones.cap(number, 1, maximise, strict);
                let tally = match maximise {
                    true => Tally::at_least((-cap).max(0) as usize, counted),
                    false if cap < 0 => Tally::impossible(),
                    false => Tally::at_most(cap as usize, counted),
                };
                self.add_tally(Origin::Bound(place), tally);
                return Ok(());
            }
            (&Limit::Total { number, strict }, aggregate) => {
                let totals = self.source.totals(aggregate)?;
                self.costs.push(rows.map(|row| totals.cost(row, maximise)).collect());
                for (size, caps) in self.problem.sizes.clone().zip(&mut self.problem.caps) {
                    let times = if aggregate.is_average() { size } else { 1 };
                    caps.push(totals.cap(number, times, maximise, strict));
                }
            }
        }
        self.problem.folds.push(bound.measure.fold());
        self.capped.push(place);
        Ok(())
    }

    fn add_take(&mut self, place: usize, take: &Take) {
        let matcher = Matcher::new(&take.categories);
        let column = self.column(take.categories.column);
        let named = self.order.iter().map(|&row| matcher.named(column.value(row as usize)));
        if take.is_split() {
            let mut filling =
                Filling { quotas: take.quotas.clone(), roles: Vec::new(), role_of: Vec::new() };
            let mut known = HashMap::<Vec<usize>, usize>::default();
            for role in named {
                let number = known.entry(role).or_insert_with_key(|role| {
                    filling.roles.push(role.clone());
                    filling.roles.len() - 1
                });
                filling.role_of.push(*number);
            }
            self.problem.rules.fillings.push(filling);
            return;
        }
        let categories: Vec<usize> =
            named.map(|named| named.first().copied().unwrap_or(0)).collect();
        if place == 0 {
            self.problem.categories = categories;
            self.problem.quotas = take.quotas.clone();
            return;
        }
        for tally in Tally::of_categories(&categories, &take.quotas) {
            self.add_tally(Origin::Take(place), tally);
        }
    }

    fn add_cap(&mut self, place: usize, column: usize, most: usize) {
        let values = ValueNumbers::new(self.column(column));
        let mut rows_of = vec![Vec::new(); values.distinct];
        for (row, &fetched) in (0..).zip(&self.order) {
            if let Some(value) = values.of(fetched as usize) {
                rows_of[value].push(row);
            }
        }
        rows_of.retain(|rows| rows.len() > most);
        // With no tally at all, the choice among tied combos would depend on which rows were pruned.
        if rows_of.is_empty() {
            rows_of.push(Vec::new());
        }
        for rows in rows_of {
            self.add_tally(Origin::Cap(place), Tally::at_most(most, rows));
        }
    }

    fn finish(self) -> Posed {
        let Self { mut problem, order, costs, origins, capped, .. } = self;
        for row in 0..order.len() {
            problem.values.extend(costs.iter().map(|costs| costs[row]));
        }
        Posed { problem: Arc::new(problem), order, origins, capped }
    }
}
