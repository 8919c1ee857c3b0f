//! `skysift cube`.

use super::flags::QueryFlags;
use super::session::{Session, integer_field, joined, json_strings, text_field};
use crate::output::{Format, IdLines, plot};
use crate::{Cube, Result, Signature, Subspace, Value};
use clap::Args;

pub(super) const EXAMPLES: &str = "\
skysift cube hotels.csv --min price,distance --max rating
skysift cube hotels.csv --min price,distance --max rating --signatures --plot cube.svg
skysift cube hotels.csv --min price,distance --max rating --subspace price --roll-up";

/// The row numbers that a summary shows of each skyline.
const PREVIEW: usize = 10;

#[derive(Args)]
#[command(after_help = "Algorithms: auto, bus, tds, bnls, sfss, dcs")]
pub(super) struct Arguments {
    /// Print the rows that coincide in a skyline, with the subspaces that put them there
    #[arg(long)]
    signatures: bool,
    /// Print only this subset of the criteria
    #[arg(long, value_name = "COLS")]
    subspace: Vec<String>,
    /// Move from --subspace to those with one more criterion
    #[arg(long, requires = "subspace", conflicts_with = "drill_down")]
    roll_up: bool,
    /// Move from --subspace to those with one criterion fewer
    #[arg(long, requires = "subspace")]
    drill_down: bool,
    #[command(flatten)]
    flags: QueryFlags,
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        let mut session = Session::open(&self.flags)?;
        let is_whole = self.subspace.is_empty();
        let is_summary = is_whole && session.format == Format::Table;
        let cube = session.table.cube(
            &session.query(!self.signatures && !is_summary && session.format != Format::Jsonl)?,
        )?;
        session.notify(&cube.report());
        let subspaces = match (!is_whole).then(|| cube.subspace(&self.subspace)).transpose()? {
            None => cube.subspaces(),
            Some(subspace) if self.roll_up => subspace.roll_up(),
            Some(subspace) if self.drill_down => subspace.drill_down(),
            Some(subspace) => vec![subspace],
        };
        if subspaces.is_empty() {
            session.tell("note: there is no subspace in that direction");
        }
        let mut signatures =
            if self.signatures || session.plots() { cube.signatures()? } else { Vec::new() };
        if session.plots() {
            let decides = |signature: &&Signature, place: usize| {
                signature.decisive.iter().any(|least| least.mask >> place & 1 != 0)
            };
            let often = (0..cube.criteria().len())
                .map(|place| signatures.iter().filter(|s| decides(s, place)).count() as u64);
            session.draw(&plot::cube(
                cube.criteria(),
                &cube.sizes(),
                &often.collect::<Vec<_>>(),
            ))?;
        }
        let results = if self.signatures {
            signatures.retain(|signature| {
                is_whole || subspaces.iter().any(|subspace| signature.holds_in(subspace))
            });
            print_signatures(&mut session, &signatures)?;
            signatures.len()
        } else {
            print_skylines(&mut session, &cube, &subspaces, is_summary)?
        };
        session.finish(&cube.report(), results)
    }
}

/// Returns the number of rows, summed over the skylines.
fn print_skylines(
    session: &mut Session<'_>,
    cube: &Cube,
    subspaces: &[Subspace],
    is_summary: bool,
) -> Result<usize> {
    if !is_summary && !matches!(session.format, Format::Ids | Format::Jsonl) {
        return session.print(&cube.to_table(subspaces)).map(|printed| printed.lines as usize);
    }
    let rows = cube.rows();
    let mut total = 0;
    let mut skylines = cube.skylines(subspaces).inspect(|(_, members)| total += members.len());
    match session.format {
        Format::Ids => {
            let (lines, out) = (IdLines::new(rows.numbers()), session.output());
            skylines.try_for_each(|(_, members)| lines.write(&members, out))?;
        }
        Format::Jsonl => skylines.try_for_each(|(subspace, members)| {
            let (names, numbers) =
                (json_strings(subspace.criteria()), joined(&rows.numbers_of(&members), ","));
            session
                .output()
                .write(format!("{{\"subspace\":{names},\"rows\":[{numbers}]}}\n").as_bytes())
        })?,
        _ => {
            let mut sheet = session.sheet([
                text_field("subspace"),
                integer_field("size"),
                text_field("rows"),
            ])?;
            for (subspace, members) in &mut skylines {
                let more = if members.len() > PREVIEW { " ..." } else { "" };
                let preview =
                    joined(&rows.numbers_of(&members[..members.len().min(PREVIEW)]), " ") + more;
                sheet.row(&[
                    Value::Text(&subspace.to_string()),
                    Value::Integer(members.len() as i128),
                    Value::Text(&preview),
                ])?;
            }
            sheet.finish()?;
        }
    }
    drop(skylines);
    Ok(total)
}

fn print_signatures(session: &mut Session<'_>, signatures: &[Signature]) -> Result<()> {
    match session.format {
        Format::Ids => signatures.iter().try_for_each(|found| {
            session.output().write((joined(&found.rows, " ") + "\n").as_bytes())
        }),
        Format::Jsonl => {
            // Signatures are many, and name the same few subspaces again and again.
            let (mut names, mut line) = (foldhash::HashMap::default(), String::new());
            let mut push = |subspace: &Subspace, line: &mut String| {
                line.push_str(
                    names.entry(subspace.mask).or_insert_with(|| json_strings(subspace.criteria())),
                );
            };
            signatures.iter().try_for_each(|Signature { rows, subspace, decisive }| {
                line.clear();
                line.extend(["{\"rows\":[", &joined(rows, ","), "],\"subspace\":"]);
                push(subspace, &mut line);
                for (place, least) in decisive.iter().enumerate() {
                    line.push_str(if place == 0 { ",\"decisive\":[" } else { "," });
                    push(least, &mut line);
                }
                line.push_str("]}\n");
                session.output().write(line.as_bytes())
            })
        }
        _ => {
            let mut sheet = session.sheet(["rows", "subspace", "decisive"].map(text_field))?;
            for Signature { rows, subspace, decisive } in signatures {
                let decisive =
                    decisive.iter().map(Subspace::to_string).collect::<Vec<_>>().join(" | ");
                sheet.row(
                    &[&joined(rows, " "), &subspace.to_string(), &decisive]
                        .map(|text| Value::Text(text)),
                )?;
            }
            sheet.finish()
        }
    }
}
