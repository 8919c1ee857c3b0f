//! `skysift skyline`.

use super::flags::QueryFlags;
use super::session::{Session, label};
use crate::output::{Format, write_row_numbers};
use crate::{AnswerTable, Query, Result, Skyline, units};
use clap::Args;

pub(super) const EXAMPLES: &str = "\
skysift skyline hotels.csv --min price --max rating
skysift skyline hotels.csv --min price,distance --max rating --by city --plot front.svg
skysift skyline hotels.csv --min price --max comfort --order 'comfort=basic,good,luxury'
skysift skyline hotels.csv --min price --max rating --where 'distance < 2' --layers 3";

#[derive(Args)]
#[command(after_help = "Algorithms: auto, presorted, bnl, sfs")]
pub(super) struct Arguments {
    #[command(flatten)]
    flags: QueryFlags,
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        let mut session = Session::open(&self.flags)?;
        let query = session.query(true)?;
        if session.plots() {
            let skyline = session.table.skyline(&query)?;
            self.draw(&mut session, &query, &skyline)?;
            return print(session, &skyline.to_table());
        }
        let answer = session.table.skyline_table(&query)?;
        print(session, &answer)
    }

    fn draw(&self, session: &mut Session<'_>, query: &Query, skyline: &Skyline) -> Result<()> {
        let (rows, total) = (skyline.rows(), skyline.report().rows_total);
        let tier = |row: usize| {
            skyline.layers().map_or(0, |layers| layers[row] - 1)
                + skyline.dominators().map_or(0, |counts| counts[row])
        };
        let name = |tier: u32| match (tier, query.skyline.layers) {
            (0, _) => "skyline".to_owned(),
            (_, Some(_)) => format!("layer {}", tier + 1),
            (_, None) => units::counted(tier, "dominator"),
        };
        let tiers: Vec<String> =
            (0..=(0..rows.len()).map(tier).max().unwrap_or(0)).map(name).collect();
        let title =
            format!("The best {} of {}", units::grouped(rows.len()), units::counted(total, "row"));
        let scene = session.table.scene(query, rows, total)?;
        session.draw_front(&title, &scene, &tiers, query.skyline.by.is_empty(), |row| {
            (tier(row), label(rows, row))
        })
    }
}

fn print(mut session: Session<'_>, answer: &AnswerTable<'_>) -> Result<()> {
    session.notify(&answer.report());
    let lines = match session.format {
        Format::Ids => write_row_numbers(answer, session.output())?,
        _ => session.print(answer)?.lines,
    };
    session.finish(&answer.report(), lines)
}
