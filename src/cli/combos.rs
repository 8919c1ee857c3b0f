//! `skysift combos`.

use super::flags::QueryFlags;
use super::session::Session;
use super::sets::print_combos;
use crate::options::grammar::range;
use crate::query::tabular::WhichSets;
use crate::{Combos, Error, Result, units};
use clap::Args;
use num_bigint::BigUint;
use std::ops::RangeInclusive;

pub(super) const EXAMPLES: &str = "\
skysift combos players.csv -k 3 --max points --min cost
skysift combos players.csv -k 2..4 --max 'sum(points),min(minutes)' --count
skysift combos players.csv -k 11 --max points --having 'sum(cost) <= 830' \\
    --take position=GK:1,DEF:3-5,MID:2-5,FWD:1-3
skysift combos league.csv --max points --having 'sum(cost) <= 1000' \\
    --take position=GK:2,DEF:5,MID:5,FWD:3 --split position=/ \\
    --at-most club=3 --require 'player = Quill' --top 20 --differ 2

A criterion is sum(COL), avg(COL), min(COL), max(COL) or count(CONDITION); a bare column means its sum.";

type Range = RangeInclusive<usize>;

#[derive(Args)]
#[command(after_help = "Algorithms: auto, osm, wcm, css, pbp, bbs, brute")]
pub(super) struct Arguments {
    /// The number of rows in a combo, or a range such as 2..5 [default: all that --take asks for]
    #[arg(short, value_name = "K", value_parser = range)]
    k: Option<Range>,
    /// Print only the exact number of combos, a line for each k
    #[arg(long, conflicts_with = "limit")]
    count: bool,
    /// Print the first N combos of each k
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    flags: QueryFlags,
}

impl Arguments {
    fn sizes(&self) -> Result<Range> {
        let implied = self.flags.query.0.teams.implied_size().map(|size| size..=size);
        let sizes = self.k.clone().or(implied);
        sizes.ok_or_else(|| Error::usage("give the size with -k, unless --take has exact counts"))
    }

    pub(super) fn run(&self) -> Result<()> {
        let sizes = self.sizes()?;
        let mut session = Session::open(&self.flags)?;
        let query = session.query(!self.count)?;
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
            results += print_combos(&mut session, &answers, WhichSets::First(self.limit))?;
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
