//! `skysift cube`.

use super::flags::QueryFlags;
use super::session::{Session, integer_field, joined, json_strings, text_field};
use crate::output::{Format, IdLines, plot};
use crate::{AnswerTable, Cube, Query, Result, Rows, Signature, Subspace, Value};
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
        let shows_columns = !self.signatures && !is_summary && session.format != Format::Jsonl;
        let query = session.query(shows_columns)?;
        if !is_whole
            && !self.signatures
            && !session.plots()
            && query.is_automatic()
            && !query.common.no_prune
        {
            return self.run_chosen(session, &query);
        }
        let cube = session.table.cube(&query)?;
        session.notify(&cube.report());
        let subspaces = if is_whole {
            cube.subspaces()
        } else {
            self.move_from(cube.subspace(&self.subspace)?, &mut session)
        };
        let needs_signatures = self.signatures || session.plots();
        let mut signatures = if needs_signatures { cube.signatures()? } else { Vec::new() };
        if session.plots() {
            draw(&mut session, &cube, &signatures)?;
        }
        let results = if self.signatures {
            signatures.retain(|signature| {
                is_whole || subspaces.iter().any(|subspace| signature.holds_in(subspace))
            });
            print_signatures(&mut session, &signatures)?;
            signatures.len()
        } else if is_summary {
            print_summary(&mut session, &cube, &subspaces)?
        } else {
            let skylines = subspaces.iter().zip(cube.skylines(&subspaces));
            print_skylines(&mut session, cube.rows(), skylines, &cube.to_table(&subspaces))?
        };
        session.finish(&cube.report(), results)
    }

    /// Prints the skylines that `--subspace` asks for, without working out the rest of the cube.
    fn run_chosen(&self, mut session: Session<'_>, query: &Query) -> Result<()> {
        let named = session.table.subspace(query, &self.subspace)?;
        let subspaces = self.move_from(named, &mut session);
        let chosen = session.table.chosen_skylines(query, subspaces)?;
        session.notify(&chosen.report());
        let skylines = chosen.subspaces.iter().zip(chosen.skylines.iter().cloned());
        let results = print_skylines(&mut session, &chosen.rows, skylines, &chosen.to_table())?;
        session.finish(&chosen.report(), results)
    }

    /// The named subspace, or those that `--roll-up` or `--drill-down` lead to from it.
    fn move_from(&self, named: Subspace, session: &mut Session<'_>) -> Vec<Subspace> {
        let subspaces = match named {
            _ if self.roll_up => named.roll_up(),
            _ if self.drill_down => named.drill_down(),
            _ => vec![named],
        };
        if subspaces.is_empty() {
            session.tell("note: there is no subspace in that direction");
        }
        subspaces
    }
}

fn draw(session: &mut Session<'_>, cube: &Cube, signatures: &[Signature]) -> Result<()> {
    let times_decisive = |place: usize| {
        let decides = |signature: &&Signature| {
            signature.decisive.iter().any(|least| least.mask >> place & 1 != 0)
        };
        signatures.iter().filter(decides).count() as u64
    };
    let counts: Vec<u64> = (0..cube.criteria().len()).map(times_decisive).collect();
    session.draw(&plot::cube(cube.criteria(), &cube.sizes(), &counts))
}

/// Prints skylines, which are indices among `rows`, or else the same as a `table`. Returns the
/// number of rows, summed over the skylines.
fn print_skylines<'a>(
    session: &mut Session<'_>,
    rows: &Rows,
    skylines: impl Iterator<Item = (&'a Subspace, Vec<u32>)>,
    table: &AnswerTable<'_>,
) -> Result<usize> {
    let mut total = 0;
    match session.format {
        Format::Ids => {
            let lines = IdLines::new(rows.numbers());
            for (_, members) in skylines {
                total += members.len();
                lines.write(&members, session.output())?;
            }
        }
        Format::Jsonl => {
            for (subspace, members) in skylines {
                total += members.len();
                let names = json_strings(subspace.criteria());
                let numbers = joined(&rows.numbers_of(&members), ",");
                let line = format!("{{\"subspace\":{names},\"rows\":[{numbers}]}}\n");
                session.output().write(line.as_bytes())?;
            }
        }
        _ => total = session.print(table)?.lines as usize,
    }
    Ok(total)
}

/// Prints a line for each subspace. Returns the number of rows, summed over the skylines.
fn print_summary(session: &mut Session<'_>, cube: &Cube, subspaces: &[Subspace]) -> Result<usize> {
    let fields = [text_field("subspace"), integer_field("size"), text_field("rows")];
    let mut sheet = session.sheet(fields)?;
    let mut total = 0;
    for (subspace, members) in subspaces.iter().zip(cube.skylines(subspaces)) {
        total += members.len();
        let shown = cube.rows().numbers_of(&members[..members.len().min(PREVIEW)]);
        let more = if members.len() > PREVIEW { " ..." } else { "" };
        sheet.row(&[
            Value::Text(&subspace.to_string()),
            Value::Integer(members.len() as i128),
            Value::Text(&(joined(&shown, " ") + more)),
        ])?;
    }
    sheet.finish()?;
    Ok(total)
}

fn print_signatures(session: &mut Session<'_>, signatures: &[Signature]) -> Result<()> {
    match session.format {
        Format::Ids => signatures.iter().try_for_each(|found| {
            session.output().write((joined(&found.rows, " ") + "\n").as_bytes())
        }),
        Format::Jsonl => {
            // Signatures are many, and name the same few subspaces again and again.
            let mut names = foldhash::HashMap::default();
            let mut line = String::new();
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
