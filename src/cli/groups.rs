//! `skysift groups`.

use super::flags::QueryFlags;
use super::session::{Session, integer_field, joined, label, text_field};
use super::sets::print_groups;
use crate::output::Format;
use crate::query::tabular::WhichSets;
use crate::subsets::finished;
use crate::{Count, Error, Family, Groups, Result, Value, units};
use clap::{ArgGroup, Args};

pub(super) const EXAMPLES: &str = "\
skysift groups hotels.csv -k 3 --min price --max rating
skysift groups hotels.csv -k 5 --min price,distance --max rating --count
skysift groups hotels.csv -k 3 --min price --max rating --top 5 --weights price=2
skysift groups hotels.csv -k 3 --min price --max rating --sample 4 --seed 7 --format ids";

/// The groups that a terminal shows unasked.
const PREVIEW: u64 = 20;
/// The most groups that are listed unasked.
const MOST_UNASKED: u64 = 1_000_000;

#[derive(Args)]
#[command(group = ArgGroup::new("mode").args(["count", "limit", "all", "top", "sample", "families"]))]
#[command(
    after_help = "Algorithms: auto, gpr, gpr-basic, p-mds, g-mds, lu, point-wise, unit-wise, sp"
)]
pub(super) struct Arguments {
    /// The number of rows in a group
    #[arg(short, value_name = "K", value_parser = group_size)]
    k: usize,
    /// Print only the exact number of groups
    #[arg(long)]
    count: bool,
    /// Print the first N groups
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Print every group, however many there are
    #[arg(long)]
    all: bool,
    /// Print the N best groups by a weighted sum of the criteria, each scaled to its range
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Print N different groups, drawn uniformly
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// The seed for --sample [default: 0]
    #[arg(long, value_name = "S", requires = "sample")]
    seed: Option<u64>,
    /// Describe all groups as families: fixed rows, plus any few of the other skyline rows
    #[arg(long)]
    families: bool,
    #[command(flatten)]
    flags: QueryFlags,
}

fn group_size(text: &str) -> Result<usize, &'static str> {
    text.parse().or(Err("give one whole number; only combos takes a range of sizes"))
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        if self.top.is_none() && !self.flags.query.0.skyline.weights.is_empty() {
            return Err(Error::usage("--weights has no effect without --top"));
        }
        let mut session = Session::open(&self.flags)?;
        // The weights rank the answer, and are no part of the query.
        let weights = std::mem::take(&mut session.query.skyline.weights);
        let weights: Vec<_> = weights.iter().map(|(name, weight)| (&**name, *weight)).collect();
        let groups =
            session.table.groups(&session.query(!self.count && !self.families)?, self.k)?;
        // Counting can take long for a large k, and is wasted if nobody will see the count.
        let is_seen = !self.flags.run.quiet
            || self.flags.stats
            || session.plots()
            || self.limit.is_none() && self.top.is_none();
        let count = if !is_seen {
            Count::default()
        } else if self.count {
            groups.count()?
        } else {
            groups.quick_count()?
        };
        if session.plots() {
            self.draw(&mut session, &groups, &count)?;
        }
        if self.count {
            session.notify(&groups.report());
            session.output().write(format!("{count}\n").as_bytes())?;
            return session.finish(&groups.report(), count);
        }
        let chosen = match (self.top, self.sample) {
            (Some(top), _) => Some(groups.top(top, &weights)?),
            (_, Some(sample)) => Some(groups.sample(sample, self.seed.unwrap_or(0))?),
            _ => None,
        };
        let is_unasked = chosen.is_none() && self.limit.is_none() && !self.all;
        let preview = (is_unasked && session.out.is_terminal()).then_some(PREVIEW);
        let heading = format!("{} of {}", units::counted(&count, "group"), self.k);
        if is_unasked && !self.families && preview.is_none() && count > MOST_UNASKED.into() {
            return Err(Error::limit(format!(
                "there are {count} groups, too many to list unasked; use --count, --limit N, --top N, --sample N, --families or --all"
            )));
        }
        match preview.filter(|&preview| count > preview.into() && !self.families) {
            Some(preview) => session.tell(&format!(
                "{heading}; the first {preview} follow (see --limit, --top, --sample and --all)"
            )),
            None => session.tell(&heading),
        }
        session.notify(&groups.report());
        if self.families {
            print_families(&mut session, &groups)?;
        } else {
            let sets = match &chosen {
                Some(chosen) => WhichSets::given(chosen, groups.rows())?,
                None => WhichSets::First(self.limit.or(preview)),
            };
            print_groups(&mut session, &groups, sets)?;
        }
        session.finish(&groups.report(), count)
    }

    fn draw(&self, session: &mut Session<'_>, groups: &Groups, count: &Count) -> Result<()> {
        let (rows, skyline) = (groups.rows(), groups.skyline());
        let scene = session.table.scene(&session.query, rows, groups.report().rows_total)?;
        let title = format!("The rows of {} of {}", units::counted(count, "group"), self.k);
        let tiers = ["skyline".to_owned(), "only with their dominators".to_owned()];
        let describe = |row: usize| {
            (skyline.binary_search(&rows.numbers()[row]).is_err().into(), label(rows, row))
        };
        session.draw_front(&title, &scene, &tiers, true, describe)
    }
}

fn print_families(session: &mut Session<'_>, groups: &Groups) -> Result<()> {
    if let format @ (Format::Ids | Format::Jsonl) = session.format {
        let (out, mut skyline) = (session.output(), Some(groups.skyline()));
        return finished(groups.for_each_family(&mut |family| {
            let Family { fixed, choose, free } = &family;
            let line = match format {
                Format::Ids if *choose == 0 => format!("{}\n", joined(fixed, " ")),
                Format::Ids => format!("{} + any {choose} of {free}\n", joined(fixed, " ")).trim_start().to_owned(),
                _ => {
                    let skyline = skyline.take().map_or(String::new(), |rows| format!(",\"skyline\":[{}]", joined(&rows, ",")));
                    format!("{{\"fixed\":[{}],\"choose\":{choose},\"free\":{free},\"groups\":{}{skyline}}}\n", joined(fixed, ","), family.count())
                }
            };
            Ok(out.write(line.as_bytes())?)
        }));
    }
    // A count can be too large for any number type.
    let mut sheet = session.sheet([
        text_field("fixed"),
        integer_field("choose"),
        integer_field("free"),
        text_field("groups"),
    ])?;
    finished(groups.for_each_family(&mut |family| {
        let [choose, free] =
            [family.choose, family.free].map(|number| Value::Integer(number as i128));
        Ok(sheet.row(&[
            Value::Text(&joined(&family.fixed, " ")),
            choose,
            free,
            Value::Text(&family.count().to_string()),
        ])?)
    }))?;
    sheet.finish()
}
