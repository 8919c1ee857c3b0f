//! `skysift combos`.

use super::flags::{KeepFlag, QueryFlags};
use super::session::Session;
use super::sets::{print_combos, print_lines};
use crate::options::grammar::range;
use crate::output::plot::{Command, MOST_ITEMS};
use crate::query::tabular::WhichSets;
use crate::{Combos, Error, Result};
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
    #[arg(long, conflicts_with_all = ["limit", "keep"])]
    count: bool,
    /// Print the first N combos of each k
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    flags: QueryFlags,
    #[command(flatten)]
    narrowing: KeepFlag,
}

impl Arguments {
    fn sizes(&self) -> Result<Range> {
        let implied = self.flags.query.0.teams.implied_size().map(|size| size..=size);
        let sizes = self.k.clone().or(implied);
        sizes.ok_or_else(|| Error::usage("give the size with -k, unless --take has exact counts"))
    }

    pub(super) fn run(&self, line: Option<Command>) -> Result<()> {
        let sizes = self.sizes()?;
        let mut session = Session::open_with_page(&self.flags, line)?;
        let keep = &self.narrowing.keep;
        let query =
            if keep.is_empty() { session.query(!self.count)? } else { session.query.clone() };
        let answers: Vec<Combos> =
            session.table.combos_by_size(&query, sizes)?.collect::<Result<_>>()?;
        let Some(last) = answers.last() else { return Ok(()) };
        session.notify(&last.report());
        if session.plots() {
            self.draw(&mut session, &answers)?;
        }
        let mut results = BigUint::ZERO;
        if self.count {
            for combos in &answers {
                let count = combos.count()?;
                session.output().write(format!("{count}\n").as_bytes())?;
                results += count.0;
            }
        } else if keep.is_empty() {
            results += print_combos(&mut session, &answers, WhichSets::First(self.limit))?;
        } else {
            let all = Combos::table_of_sizes(&answers, WhichSets::First(self.limit));
            let kept = session.keep(all, keep)?;
            results += print_lines(&mut session, &kept)?;
        }
        session.finish(&last.report(), results)
    }

    /// Draws the whole front of each size, whatever `--limit` says.
    fn draw(&self, session: &mut Session<'_>, answers: &[Combos]) -> Result<()> {
        session.leave_off_page("limit");
        let mut count = BigUint::ZERO;
        for combos in answers {
            count += combos.count()?.0;
        }
        let mut answers = answers.to_vec();
        if session.query.teams.all && count > MOST_ITEMS.into() {
            // Tied combos can be beyond counting, and would all be drawn in one place.
            session.tell("note: the plot has one combo for each distinct vector of aggregates");
            session.leave_off_page("all");
            let untied = session.query.clone().all(false);
            answers =
                session.table.combos_by_size(&untied, self.sizes()?)?.collect::<Result<_>>()?;
        }
        let keep = &self.narrowing.keep;
        let lines = session.keep(Combos::table_of_sizes(&answers, WhichSets::First(None)), keep)?;
        let figure = session.subject(!keep.is_empty()).combos(&lines, &answers)?;
        session.draw_figure(figure)
    }
}
