//! `skysift combos`.

use super::flags::{QueryFlags, split_list};
use super::session::Session;
use super::sets::SetPrinter;
use crate::{Combos, Error, Query, Result, units};
use clap::{ArgMatches, Args};
use num_bigint::BigUint;
use std::ops::RangeInclusive;

pub(super) const EXAMPLES: &str = "\
skysift combos players.csv -k 3 --max points --min cost
skysift combos players.csv -k 2..4 --max 'sum(points),min(minutes)' --count
skysift combos players.csv -k 11 --max points --having 'sum(cost) <= 830' \\
    --take position=GK:1,DEF:3-5,MID:2-5,FWD:1-3

A criterion is sum(COL), avg(COL), min(COL) or max(COL); a bare column means its sum.";

type Range = RangeInclusive<usize>;

#[derive(Args)]
#[command(after_help = "Algorithms: auto, osm, wcm, css, pbp, bbs, brute")]
pub(super) struct Arguments {
    /// The number of rows in a combo, or a range such as 2..5 [default: all that --take asks for]
    #[arg(short, value_name = "K", value_parser = range, required_unless_present = "take")]
    k: Option<Range>,
    /// Bound aggregates from either side: 'sum(cost) <= 830 and min(age) >= 21'
    #[arg(long, value_name = "BOUNDS")]
    having: Vec<String>,
    /// How many rows to take of each category; the others are left out
    #[arg(long, value_name = "COL=VALUE:N[-M],...", value_parser = take)]
    take: Option<Take>,
    /// Every combo, rather than one for each distinct vector of aggregates
    #[arg(long)]
    all: bool,
    /// Print only the exact number of combos, a line for each k
    #[arg(long, conflicts_with = "limit")]
    count: bool,
    /// Print the first N combos of each k
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    flags: QueryFlags,
}

#[derive(Clone)]
struct Take {
    column: String,
    quotas: Vec<(String, Range)>,
}

fn range(text: &str) -> Result<Range, &'static str> {
    let (low, high) =
        ["..=", "..", "-"].iter().find_map(|dots| text.split_once(dots)).unwrap_or((text, text));
    let number = |text: &str| text.trim().parse().or(Err("give a number, or a range such as 2..5"));
    Ok(number(low)?..=number(high)?)
}

fn take(text: &str) -> Result<Take, &'static str> {
    const FORM: &str = "write it like position=GK:1,DEF:3-5";
    let (column, quotas) = text.split_once('=').ok_or(FORM)?;
    let quota = |item: String| {
        let (value, quota) = item.rsplit_once(':').ok_or(FORM)?;
        Ok((value.to_owned(), range(quota).or(Err(FORM))?))
    };
    Ok(Take {
        column: column.to_owned(),
        quotas: split_list(quotas).into_iter().map(quota).collect::<Result<_, &str>>()?,
    })
}

impl Arguments {
    fn sizes(&self) -> Result<Range> {
        let quotas = || self.take.iter().flat_map(|take| &take.quotas).map(|(_, quota)| quota);
        let total = quotas().fold(0usize, |total, quota| total.saturating_add(*quota.start()));
        let implied = quotas().all(|quota| quota.start() == quota.end()).then_some(total..=total);
        self.k
            .clone()
            .or(implied)
            .ok_or_else(|| Error::usage("--take has a range, so give the size with -k"))
    }

    pub(super) fn run(&self, matches: &ArgMatches) -> Result<()> {
        let (sizes, mut session) = (self.sizes()?, Session::open(&self.flags, matches)?);
        let query =
            self.having.iter().fold(session.query(!self.count)?.all(self.all), Query::having);
        let query = self
            .take
            .iter()
            .fold(query, |query, take| query.take(&take.column, take.quotas.clone()));
        let answers: Vec<Combos> =
            session.table.combos_by_size(&query, sizes)?.collect::<Result<_>>()?;
        let Some(last) = answers.last() else { return Ok(()) };
        session.notify(&last.report());
        if session.plots() {
            draw(&mut session, &answers)?;
        }
        let mut results = BigUint::ZERO;
        if self.count {
            for combos in &answers {
                let count = combos.count()?;
                session.output().write(format!("{count}\n").as_bytes())?;
                results += count.0;
            }
        } else {
            let mut printer =
                SetPrinter::new(&mut session, last.rows(), last.fields(), answers.len() > 1)?;
            for combos in &answers {
                printer.print(
                    combos.rows(),
                    self.limit,
                    |members| combos.aggregates_of(members),
                    |visit| combos.for_each(visit),
                )?;
            }
            results += printer.finish()?;
        }
        session.finish(&last.report(), results)
    }
}

/// Draws the fronts, the largest size first, over random sets of that size.
fn draw(session: &mut Session<'_>, answers: &[Combos]) -> Result<()> {
    let mut scenes = answers.iter().rev().map(Combos::scene);
    let Some(mut scene) = scenes.next().transpose()? else { return Ok(()) };
    let mut tiers = vec![0; scene[0][0].values.len()];
    for (smaller, tier) in scenes.zip(1..) {
        let [front, _] = smaller?;
        scene[0].iter_mut().zip(front).for_each(|(all, more)| all.values.extend(more.values));
        tiers.resize(scene[0][0].values.len(), tier);
    }
    let names: Vec<String> =
        answers.iter().rev().map(|combos| format!("combos of {}", combos.k())).collect();
    let title = format!("The front of {}", units::counted(tiers.len(), "combo"));
    session.draw_front(&title, &scene, &names, true, |mark| (tiers[mark], None))
}
