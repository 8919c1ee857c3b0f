//! `skysift skyline`.

use super::flags::QueryFlags;
use super::session::{Session, cells, integer_field, label, row_fields};
use crate::output::Format;
use crate::runtime::Context;
use crate::{Query, Result, Skyline, Value, units};
use clap::{ArgMatches, Args};

pub(super) const EXAMPLES: &str = "\
skysift skyline hotels.csv --min price --max rating
skysift skyline hotels.csv --min price,distance --max rating --by city --plot front.svg
skysift skyline hotels.csv --min price --max comfort --order 'comfort=basic,good,luxury'
skysift skyline hotels.csv --min price --max rating --where 'distance < 2' --layers 3";

#[derive(Args)]
#[command(after_help = "Algorithms: auto, presorted, bnl, sfs")]
pub(super) struct Arguments {
    /// Keep the rows with fewer than K dominators
    #[arg(long, value_name = "K", conflicts_with = "layers")]
    band: Option<usize>,
    /// Keep the first N layers: the skyline, the skyline of the rest, and so on
    #[arg(long, value_name = "N|all", value_parser = layers)]
    layers: Option<usize>,
    /// Find a skyline for each combination of values of these columns
    #[arg(long, value_name = "COLS")]
    by: Vec<String>,
    /// Keep only the first of rows that are equal on every criterion
    #[arg(long)]
    distinct: bool,
    #[command(flatten)]
    flags: QueryFlags,
}

fn layers(text: &str) -> Result<usize, &'static str> {
    if text.eq_ignore_ascii_case("all") {
        Ok(usize::MAX)
    } else {
        text.parse().or(Err("give a number, or all"))
    }
}

impl Arguments {
    pub(super) fn run(&self, matches: &ArgMatches) -> Result<()> {
        let mut session = Session::open(&self.flags, matches)?;
        let query = session.query(true)?.by(&self.by).distinct(self.distinct);
        let query = self
            .layers
            .into_iter()
            .fold(self.band.into_iter().fold(query, Query::band), Query::layers);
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
                self.band.and(skyline.dominators()).map(|counts| ("_dominators", counts));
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
        let name = |tier: u32| match (tier, self.layers) {
            (0, _) => "skyline".to_owned(),
            (_, Some(_)) => format!("layer {}", tier + 1),
            (_, None) => units::counted(tier, "dominator"),
        };
        let tiers: Vec<String> =
            (0..=(0..rows.len()).map(tier).max().unwrap_or(0)).map(name).collect();
        let title =
            format!("The best {} of {}", units::grouped(rows.len()), units::counted(total, "row"));
        let scene = session.table.scene(query, rows, total)?;
        session.draw_front(&title, &scene, &tiers, self.by.is_empty(), |row| {
            (tier(row), label(rows, row))
        })
    }
}
