//! `skysift skyline`.

use super::flags::QueryFlags;
use super::session::{Session, cells, integer_field, label, row_fields};
use crate::output::Format;
use crate::runtime::Context;
use crate::{Query, Result, Skyline, Value, units};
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
        let skyline = session.table.skyline(&query)?;
        session.notify(&skyline.report());
        if session.plots() {
            self.draw(&mut session, &query, &skyline)?;
        }
        let rows = skyline.rows();
        if session.format == Format::Ids {
            let out = session.output();
            for &number in rows.numbers() {
                out.write(itoa::Buffer::new().format(number).as_bytes())?;
                out.write(b"\n")?;
            }
        } else {
            let dominators =
                query.skyline.band.and(skyline.dominators()).map(|counts| ("_dominators", counts));
            let extra = skyline.layers().map(|layers| ("_layer", layers)).or(dominators);
            let fields = row_fields(rows).chain(extra.map(|(name, _)| integer_field(name)));
            let level = |row: usize| extra.map(|(_, levels)| Value::Integer(levels[row].into()));
            let context = Context::new(&self.flags.run.resources());
            let mut sheet = session.sheet(fields)?;
            sheet.rows(rows.len(), |row| cells(rows, row).chain(level(row)), &context)?;
            sheet.finish()?;
        }
        session.finish(&skyline.report(), rows.len())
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
