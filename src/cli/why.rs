//! `skysift why`.

use super::flags::QueryFlags;
use super::session::{Session, joined, json, json_strings, label};
use crate::output::{Format, printable};
use crate::{ColumnType, Dominator, Explanation, Field, Result, Subspace, Value, Verdict, units};
use clap::Args;

pub(super) const EXAMPLES: &str = "\
skysift why hotels.csv --min price,distance --max rating --rows 7
skysift why hotels.csv --min price,distance --max rating --rows 2,5,7 --format jsonl";

/// The subspaces that a sentence names.
const NAMED: usize = 12;

#[derive(Args)]
pub(super) struct Arguments {
    /// The rows to explain, by their _row numbers
    #[arg(long, value_name = "ROWS", value_delimiter = ',', required = true, value_parser = |text: &str| text.trim().parse::<u64>())]
    rows: Vec<u64>,
    #[command(flatten)]
    flags: QueryFlags,
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        let mut session = Session::open(&self.flags)?;
        let why = session.table.why(&session.query(true)?, &self.rows)?;
        session.notify(&why.report);
        if session.plots() {
            let mut front = session.subject(true).rows(&why.rows, why.report.rows_total)?.front();
            front.title = "Rows and their dominators".to_owned();
            front.tiers = vec!["asked about".to_owned(), "dominators".to_owned()];
            for (mark, number) in front.marks.iter_mut().zip(why.rows.numbers()) {
                mark.tier = (!self.rows.contains(number)).into();
            }
            session.draw(&front.svg())?;
        }
        let dominators = |verdict: &Verdict| {
            let mut rows: Vec<u64> =
                verdict.dominators.iter().map(|dominator| dominator.row).collect();
            rows.sort_unstable();
            joined(&rows, " ")
        };
        let lines = match session.format {
            Format::Jsonl => json_lines(&why),
            Format::Ids => why.verdicts.iter().map(dominators).collect(),
            // Sentences suit a pipe too, so a sheet has to be asked for.
            Format::Csv | Format::Parquet
                if self.flags.format.is_some() || self.flags.output.is_some() =>
            {
                session.print(&why.to_table())?;
                Vec::new()
            }
            _ => sentences(&why).iter().map(|line| printable(line).into_owned()).collect(),
        };
        lines.iter().try_for_each(|line| session.output().write(format!("{line}\n").as_bytes()))?;
        session.finish(&why.report, why.verdicts.len())
    }
}

/// Each criterion on which a dominator is better: its field, the two values and the margin.
fn advantages<'a>(
    why: &'a Explanation,
    row: u64,
    dominator: &Dominator,
) -> Vec<(&'a Field, [Value<'a>; 3])> {
    let value = |number, column| {
        why.criteria.position(number).map_or(Value::Missing, |row| why.criteria.value(row, column))
    };
    let all = why.criteria.fields().iter().zip(&dominator.margins).enumerate();
    let all = all.map(|(column, (field, &margin))| {
        (field, [value(dominator.row, column), value(row, column), margin])
    });
    all.filter(|(_, [theirs, own, _])| theirs != own).collect()
}

fn json_lines(why: &Explanation) -> Vec<String> {
    let subspaces = |all: &[Subspace]| {
        all.iter().map(|subspace| json_strings(subspace.criteria())).collect::<Vec<_>>().join(",")
    };
    let line = |verdict: &Verdict| {
        let dominator = |dominator: &Dominator| {
            let margins = advantages(why, verdict.row, dominator).into_iter();
            let margins = margins.map(|(field, [.., margin])| {
                format!("{}:{}", json(Value::Text(field.name())), json(margin))
            });
            format!(
                "{{\"row\":{},\"better_by\":{{{}}}}}",
                dominator.row,
                margins.collect::<Vec<_>>().join(",")
            )
        };
        format!(
            "{{\"row\":{},\"skyline\":{},\"dominator_count\":{},\"dominators\":[{}],\"subspace_count\":{},\"least_subspaces\":[{}]}}",
            verdict.row,
            verdict.dominator_count == 0,
            verdict.dominator_count,
            verdict.dominators.iter().map(dominator).collect::<Vec<_>>().join(","),
            verdict.subspace_count,
            subspaces(&verdict.least_subspaces),
        )
    };
    let together = (why.verdicts.len() > 1).then(|| {
        let swaps = why
            .swaps
            .iter()
            .map(|swap| format!("{{\"remove\":{},\"add\":{}}}", swap.remove, swap.add));
        format!(
            "{{\"rows\":[{}],\"shared_subspaces\":[{}],\"group\":{},\"swaps\":[{}]}}",
            joined(&asked(why), ","),
            subspaces(&why.shared),
            why.swaps.is_empty(),
            swaps.collect::<Vec<_>>().join(","),
        )
    });
    why.verdicts.iter().map(line).chain(together).collect()
}

fn asked(why: &Explanation) -> Vec<u64> {
    why.verdicts.iter().map(|verdict| verdict.row).collect()
}

fn sentences(why: &Explanation) -> Vec<String> {
    let name = |number: u64| match why.rows.position(number).and_then(|row| label(&why.rows, row)) {
        Some(label) => format!("{number} ({label})"),
        None => number.to_string(),
    };
    let mut lines = Vec::new();
    for Verdict { row, dominator_count, dominators, subspace_count, least_subspaces } in
        &why.verdicts
    {
        lines.extend((!lines.is_empty()).then(String::new));
        lines.push(match dominator_count {
            0 => format!("Row {} is in the skyline: no row dominates it.", name(*row)),
            count => format!(
                "Row {} is not in the skyline. It is dominated by {}:",
                name(*row),
                units::counted(count, "row")
            ),
        });
        for dominator in dominators {
            let phrases: Vec<String> =
                advantages(why, *row, dominator).into_iter().map(phrase).collect();
            lines.push(format!(
                "  row {} is better on {}",
                name(dominator.row),
                in_words(&phrases)
            ));
        }
        let unnamed = dominator_count - dominators.len() as u64;
        lines.extend(
            (unnamed > 0).then(|| format!("  and {} more (see --limit)", units::grouped(unnamed))),
        );
        let count = units::counted(subspace_count, "subspace");
        let least = subspace_names(least_subspaces).join(" or ");
        lines.push(match (subspace_count, dominator_count) {
            (0, _) => "No subset of the criteria makes it optimal.".to_owned(),
            (_, 0) => format!("It is optimal in {count}, starting from {least}."),
            _ => format!("Through ties it is still optimal in {count}, starting from {least}."),
        });
    }
    if why.verdicts.len() > 1 {
        let rows = in_words(&asked(why).iter().map(u64::to_string).collect::<Vec<_>>());
        lines.push(String::new());
        lines.push(match why.shared.len() {
            0 => format!("Rows {rows} are optimal together in no subspace."),
            count => format!(
                "Rows {rows} are all optimal in {}: {}.",
                units::counted(count, "subspace"),
                in_words(&subspace_names(&why.shared))
            ),
        });
        lines.push(match why.swaps.is_empty() {
            true => format!(
                "They form a group: no other {} rows beat them row for row.",
                why.verdicts.len()
            ),
            false => "They do not form a group. A swap improves them:".to_owned(),
        });
        lines.extend(why.swaps.iter().map(|swap| {
            format!("  replace row {} with row {}", name(swap.remove), name(swap.add))
        }));
    }
    lines
}

/// `price by 15 (80 against 95)`.
fn phrase((field, [theirs, own, margin]): (&Field, [Value<'_>; 3])) -> String {
    let by = match (margin, field.kind) {
        (Value::Missing, _) => String::new(),
        (_, ColumnType::Date) => format!(" by {}", units::counted(margin, "day")),
        (_, ColumnType::Time | ColumnType::Timestamp { .. } | ColumnType::Duration) => {
            format!(" by {margin} s")
        }
        (_, ColumnType::Quantity(unit)) => format!(" by {margin}{unit}"),
        _ => format!(" by {margin}"),
    };
    let own = if own == Value::Missing { "no value".to_owned() } else { own.to_string() };
    format!("{}{by} ({theirs} against {own})", field.name)
}

/// `a, b and c`.
fn in_words(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

fn subspace_names(subspaces: &[Subspace]) -> Vec<String> {
    let named = subspaces
        .iter()
        .take(NAMED)
        .map(|subspace| format!("{{{}}}", subspace.criteria().collect::<Vec<_>>().join(", ")));
    let rest = (subspaces.len() > NAMED).then(|| format!("{} more", subspaces.len() - NAMED));
    named.chain(rest).collect()
}
