//! Printing sets of rows: a line of ids for each set, or a line for each member.

use super::session::Session;
use crate::output::{Format, IdLines};
use crate::query::tabular::WhichSets;
use crate::subsets::{Flow, Visit, finished};
use crate::{AnswerTable, Combos, Groups, Result, Rows};

pub(super) fn print_groups(
    session: &mut Session<'_>,
    groups: &Groups,
    sets: WhichSets,
) -> Result<()> {
    if session.format == Format::Ids {
        print_ids(session, groups.rows(), &sets, |visit| groups.for_each(visit))?;
    } else {
        session.print(&groups.table_of_sets(sets))?;
    }
    Ok(())
}

/// Prints some sets of each of one or more answers. Returns how many there were.
pub(super) fn print_combos(
    session: &mut Session<'_>,
    answers: &[Combos],
    sets: WhichSets,
) -> Result<u64> {
    if session.format != Format::Ids {
        let printed = session.print(&Combos::table_of_sizes(answers, sets))?;
        return Ok(printed.sets);
    }
    let print =
        |combos: &Combos| print_ids(session, combos.rows(), &sets, |visit| combos.for_each(visit));
    answers.iter().map(print).sum()
}

/// Prints any table of sets. Returns how many sets it has.
pub(super) fn print_lines(session: &mut Session<'_>, answer: &AnswerTable<'_>) -> Result<u64> {
    if session.format != Format::Ids {
        return Ok(session.print(answer)?.sets);
    }
    let row_column = answer.header.row_column();
    let out = session.output();
    let mut sets = 0;
    answer.for_each_batch(|batch| {
        for line in 0..batch.len() {
            let begins_set = batch.set_starts.binary_search(&line).is_ok();
            let separator = match (begins_set, sets) {
                (true, 0) => "",
                (true, _) => "\n",
                (false, _) => " ",
            };
            sets += u64::from(begins_set);
            out.write(format!("{separator}{}", batch.value(line, row_column)).as_bytes())?;
        }
        Ok(())
    })?;
    out.write(if sets > 0 { b"\n" } else { b"" })?;
    Ok(sets)
}

/// Returns how many sets were printed.
fn print_ids(
    session: &mut Session<'_>,
    rows: &Rows,
    sets: &WhichSets,
    list_all: impl FnOnce(&mut Visit<'_>) -> Flow,
) -> Result<u64> {
    let lines = IdLines::new(rows.numbers());
    let out = session.output();
    let mut printed = 0;
    finished(sets.for_each(list_all, |members| {
        printed += 1;
        Ok(lines.write(members, out)?)
    }))?;
    Ok(printed)
}
