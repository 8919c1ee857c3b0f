//! Saying why no combo is feasible.
//!
//! The plain reasons are tried first. After those, a short search without each rule in turn shows
//! whether that rule alone is in the way.

use super::pool::Pool;
use super::pose::Origin;
use super::question::{Bound, Limit, Question};
use super::required::Required;
use super::rules::Take;
use crate::combos::{Fold, Probe, Problem, Tally, Watch, probe};
use crate::message::{Message, message, option};
use crate::scan::Access;
use crate::units::counted;
use crate::{Result, Value};

/// What a reason is looked for in.
pub(super) struct Infeasible<'a> {
    pub access: &'a Access<'a>,
    pub question: &'a Question,
    pub pool: &'a Pool,
    pub required: &'a Required,
    pub size: usize,
}

impl Infeasible<'_> {
    pub(super) fn reason(&self) -> Result<Message> {
        let mut takes = self.question.rules.takes.iter().enumerate();
        if let Some(reason) = takes.find_map(|(place, take)| self.in_quotas(place, take)) {
            return Ok(reason);
        }
        if let Some(reason) = self.in_finding_required_rows()? {
            return Ok(reason);
        }
        if let Some(reason) = self.in_required_rows().or_else(|| self.in_caps()) {
            return Ok(reason);
        }
        if let Some(reason) = self.in_one_sum()? {
            return Ok(reason);
        }
        Ok(self.in_one_rule()?.unwrap_or_else(|| self.in_all_rules()))
    }

    fn problem(&self) -> &Problem {
        &self.pool.posed.problem
    }

    fn column_name(&self, column: usize) -> String {
        self.access.schema().fields[column].name.clone()
    }

    fn probe(&self, problem: &Problem, least: Option<usize>) -> Result<Probe> {
        probe(problem, self.size, least, Watch::new(self.access.context))
    }

    fn in_quotas(&self, place: usize, take: &Take) -> Option<Message> {
        let least = take.quotas.iter().map(|quota| *quota.start()).fold(0, usize::saturating_add);
        let most = take.quotas.iter().map(|quota| *quota.end()).fold(0, usize::saturating_add);
        if least > self.size {
            return Some(message![
                "the quotas of ",
                option("take"),
                " ask for at least {least} rows"
            ]);
        }
        if most < self.size {
            return Some(message!["the quotas of ", option("take"), " allow at most {most} rows"]);
        }
        // Under a cap, rows beyond it may have been pruned.
        let known_up_to = self.question.rules.caps.iter().map(|cap| cap.most).min();
        let supplies = self.pool.posed.rows_of_categories(self.question, place);
        for ((value, quota), rows) in take.categories.names.iter().zip(&take.quotas).zip(supplies) {
            if rows.len() < *quota.start() && known_up_to.is_none_or(|most| rows.len() < most) {
                let wanted = counted(quota.start(), "row");
                let name = self.column_name(take.categories.column);
                let found = rows.len();
                let message = message![
                    option("take"),
                    " asks for {wanted} with {value:?} in column {name:?}, and has {found} to choose from"
                ];
                return Some(message.in_column(name).with_value(value));
            }
        }
        None
    }

    /// Too many required rows, or one that takes no part.
    fn in_finding_required_rows(&self) -> Result<Option<Message>> {
        let Required { ids, taking_part } = self.required;
        if ids.len() > self.size {
            let rows = counted(self.size, "row");
            return Ok(Some(message!["more than {rows} meet ", option("require")]));
        }
        let Some(&id) = ids.iter().find(|id| !taking_part.contains(id)) else { return Ok(None) };
        // The row is named by its values, as its number means nothing among a cluster's candidates.
        let mut columns = Vec::new();
        self.question.rules.required.iter().for_each(|each| each.condition.columns(&mut columns));
        columns.sort_unstable();
        columns.dedup();
        let mut cells = Vec::new();
        for (&column, values) in columns.iter().zip(self.access.fetch(&[id], &columns)?) {
            cells.push(format!("{} {:?}", self.column_name(column), values.value(0).to_string()));
        }
        let cells = cells.join(" and ");
        Ok(Some(message![
            "the required row with {cells} lacks a criterion, or is left out by ",
            option("take"),
            " or ",
            option("having")
        ]))
    }

    /// A rule that the required rows break by themselves.
    fn in_required_rows(&self) -> Option<Message> {
        let size = self.size;
        let (_, required) = self.tallies().find(|(origin, _)| *origin == Origin::Required)?;
        let required = &required.rows;
        let is_overfull = |tally: &Tally| tally.count(required) > *tally.allowed.end();
        let first_quotas = Tally::of_categories(&self.problem().categories, &self.problem().quotas);
        let first_quotas = first_quotas.iter().map(|tally| (Origin::Take(0), tally));
        if let Some((origin, _)) = self.tallies().chain(first_quotas).find(|(_, t)| is_overfull(t))
        {
            return Some(message!["the required rows alone break ", self.rule(origin)]);
        }
        for (measure, bound) in self.capped_sums() {
            let cap = self.problem().caps(size)[measure - self.problem().criteria];
            let can_fall = self.problem().column(measure).iter().any(|&cost| cost < 0);
            let is_average = bound.measure.aggregate.is_average();
            if !can_fall && !is_average && self.problem().aggregate(required, measure) > cap {
                let total = self.value(bound, required);
                let text = &bound.text;
                let broken = message![option("having"), " {text:?}, as they come to {total}"];
                return Some(message!["the required rows alone break ", broken]);
            }
        }
        None
    }

    /// A cap on a column with too few values. Only the tightest is tried, since pruning leaves each
    /// value as many rows as that one allows.
    fn in_caps(&self) -> Option<Message> {
        let rules = &self.question.rules;
        let (place, cap) = rules.caps.iter().enumerate().min_by_key(|(_, cap)| cap.most)?;
        let tallies = self.tallies().filter(|(origin, _)| *origin == Origin::Cap(place));
        let barred = tallies.map(|(_, tally)| tally.rows.len().saturating_sub(cap.most));
        let most = self.problem().len() - barred.sum::<usize>();
        let is_in_the_way = (cap.most..self.size).contains(&most);
        (is_in_the_way && cap.most <= rules.most_alike(self.size)).then(|| {
            message![self.rule(Origin::Cap(place)), " allows at most ", counted(most, "row")]
        })
    }

    /// A bound on a sum that the other rules leave no way to meet.
    fn in_one_sum(&self) -> Result<Option<Message>> {
        for (measure, bound) in self.capped_sums() {
            // Against a bound on its other side, the nearest total is a subset-sum problem.
            let mut bounds = self.question.bounds.iter();
            let is_opposed = |other: &Bound| {
                other.measure.aggregate == bound.measure.aggregate && other.measure != bound.measure
            };
            if !bounds.any(is_opposed)
                && let Probe::Found(combo) = self.probe(self.problem(), Some(measure))?
            {
                let text = &bound.text;
                let nearest = self.value(bound, &combo);
                let flaw =
                    message![" {text:?} cannot be met, as the nearest possible is {nearest}"];
                return Ok(Some(message![option("having"), flaw]));
            }
        }
        Ok(None)
    }

    /// A rule without which some combo is feasible.
    fn in_one_rule(&self) -> Result<Option<Message>> {
        let mut origins = self.pool.posed.origins.clone();
        origins.dedup();
        for origin in origins {
            let mut relaxed = self.problem().clone();
            let others = self.tallies().filter(|(other, _)| *other != origin);
            relaxed.rules.tallies = others.map(|(_, tally)| tally.clone()).collect();
            if let Probe::Found(_) = self.probe(&relaxed, None)? {
                return Ok(Some(message![
                    "none keeps to ",
                    self.rule(origin),
                    " within the other limits"
                ]));
            }
        }
        Ok(None)
    }

    fn in_all_rules(&self) -> Message {
        let rules = &self.question.rules;
        if !rules.takes.is_empty() {
            message![
                "no set of rows fills the quotas of ",
                option("take"),
                " within the other limits"
            ]
        } else if rules.caps.is_empty() && rules.required.is_empty() {
            message!["no set of rows keeps to ", option("having")]
        } else {
            message!["no set of rows keeps to all the rules at once"]
        }
    }

    fn tallies(&self) -> impl Iterator<Item = (Origin, &Tally)> {
        self.pool.posed.origins.iter().copied().zip(&self.problem().rules.tallies)
    }

    /// The problem's capped measures that are sums, each with its bound.
    fn capped_sums(&self) -> impl Iterator<Item = (usize, &Bound)> {
        let bounds = self.pool.posed.capped.iter().map(|&place| &self.question.bounds[place]);
        let is_sum = |bound: &Bound| {
            bound.measure.fold() == Fold::Sum && matches!(bound.limit, Limit::Total { .. })
        };
        (self.problem().criteria..).zip(bounds).filter(move |(_, bound)| is_sum(bound))
    }

    /// A bound's aggregate over some of the problem's rows.
    fn value(&self, bound: &Bound, rows: &[u32]) -> Value<'_> {
        let mut shown = self.pool.shown.iter();
        let evaluator = shown.find(|shown| shown.measure.aggregate == bound.measure.aggregate);
        evaluator.map_or(Value::Missing, |evaluator| evaluator.value(&self.pool.members(rows)))
    }

    /// A rule as the user gave it.
    fn rule(&self, origin: Origin) -> Message {
        let Question { rules, bounds, .. } = self.question;
        match origin {
            Origin::Take(place) => {
                let name = self.column_name(rules.takes[place].categories.column);
                message!["the quotas of ", option("take"), " on {name:?}"]
            }
            Origin::Cap(place) => {
                let name = self.column_name(rules.caps[place].column);
                message!["the cap of ", option("at-most"), " on {name:?}"]
            }
            Origin::Bound(place) => {
                let text = &bounds[place].text;
                message![option("having"), " {text:?}"]
            }
            Origin::Required => option("require").into(),
        }
    }
}
