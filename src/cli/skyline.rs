//! `skysift skyline`.

use super::flags::{KeepFlag, QueryFlags};
use super::session::Session;
use crate::output::plot::Command;
use crate::output::{Format, write_row_numbers};
use crate::{AnswerTable, Error, Result, units};
use clap::Args;

pub(super) const EXAMPLES: &str = "\
skysift skyline hotels.csv --min price --max rating
skysift skyline hotels.csv --min price,distance --max rating --by city --plot front.html
skysift skyline hotels.csv --min price --max comfort --order 'comfort=basic,good,luxury'
skysift skyline hotels.csv --min price --max rating --where 'distance < 2' --layers 3
skysift skyline hotels.csv --min price,distance --max rating --pick 5
skysift skyline hotels.csv --min price --max rating --top 3 --weights price=2";

/// A terminal that gets this many rows is told how to choose from them.
const MANY_ROWS: u64 = 200;

#[derive(Args)]
#[command(after_help = "Algorithms: auto, presorted, bnl, sfs")]
pub(super) struct Arguments {
    #[command(flatten)]
    flags: QueryFlags,
    #[command(flatten)]
    narrowing: KeepFlag,
}

impl Arguments {
    pub(super) fn run(&self, line: Option<Command>) -> Result<()> {
        let mut session = Session::open_with_page(&self.flags, line)?;
        let keep = &self.narrowing.keep;
        let mut query = session.query(!session.query.choosing.sums_up())?;
        if query.choosing.mark && session.format == Format::Ids {
            return Err(Error::usage(
                "--format ids cannot show the marks of --mark; leave one out",
            ));
        }
        if !keep.is_empty() {
            if query.choosing.sums_up() {
                return Err(Error::usage(
                    "--keep narrows the printed rows, so it cannot be used with --count or --hypervolume",
                ));
            }
            // The condition may test columns that the format does not print.
            query = session.query.clone();
        }
        let answer = session.keep(session.table.skyline_table(&query)?, keep)?;
        if session.plots() {
            let figure = match query.without_summary() {
                None => session.subject(!keep.is_empty()).skyline(&answer)?,
                Some(plain) => {
                    session.leave_off_page("keep");
                    session.subject(false).skyline(&session.table.skyline_table(&plain)?)?
                }
            };
            session.draw_figure(figure)?;
        }
        print(session, &answer)
    }
}

fn print(mut session: Session<'_>, answer: &AnswerTable<'_>) -> Result<()> {
    session.notify(&answer.report());
    let options = &session.query.choosing;
    if options.count || options.sums_up() && session.query.skyline.by.is_empty() {
        return print_number(session, answer);
    }
    let is_unchosen = !options.mark
        && !options.sums_up()
        && options.pick.or(options.top).or(options.limit).is_none();
    let lines = match session.format {
        Format::Ids if options.sums_up() => session.print(answer)?.lines,
        Format::Ids => write_row_numbers(answer, session.output())?,
        _ => session.print(answer)?.lines,
    };
    if is_unchosen && lines >= MANY_ROWS && session.out.is_terminal() {
        // The rows must be on the screen before the notice, or it would scroll away.
        session.output().flush()?;
        session.tell(&format!(
            "note: {} are many to choose from; --pick 5 gives five that stand for the rest, \
             and --top 5 the best by a weighted sum",
            units::counted(lines, "row")
        ));
    }
    session.finish(&answer.report(), lines)
}

/// Prints a count or a hypervolume alone, whatever the format.
fn print_number(mut session: Session<'_>, answer: &AnswerTable<'_>) -> Result<()> {
    let mut number = String::new();
    answer.for_each_batch(|batch| {
        number = batch.value(0, 0).to_string();
        Ok(())
    })?;
    session.output().write(format!("{number}\n").as_bytes())?;
    let report = answer.report();
    let results = if session.query.choosing.count { number } else { report.candidates.to_string() };
    session.finish(&report, results)
}
