//! `skysift groups`.

use super::flags::QueryFlags;
use super::session::{Session, integer_field, joined, text_field};
use super::sets::print_groups;
use crate::output::Format;
use crate::query::tabular::WhichSets;
use crate::subsets::finished;
use crate::{Count, Error, Family, Groups, Result, Value, units};
use clap::{ArgGroup, Args};
use std::time::Duration;

pub(super) const EXAMPLES: &str = "\
skysift groups hotels.csv -k 3 --min price --max rating
skysift groups hotels.csv -k 5 --min price,distance --max rating --count
skysift groups hotels.csv -k 3 --min price --max rating --top 5 --weights price=2
skysift groups hotels.csv -k 3 --min price --max rating --sample 4 --seed 7 --format ids";

/// The groups that a terminal shows unasked.
const PREVIEW: u64 = 20;
/// The most groups that are listed unasked.
const MOST_UNASKED: u64 = 1_000_000;
/// How long groups are counted unasked.
const PATIENCE: Duration = Duration::from_secs(1);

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
        if self.top.is_none() && !self.flags.query.0.choosing.weights.is_empty() {
            return Err(Error::usage("--weights has no effect without --top"));
        }
        let mut session = Session::open(&self.flags)?;
        // The weights rank the answer, and are no part of the query.
        let weights = std::mem::take(&mut session.query.choosing.weights);
        let weights: Vec<_> = weights.iter().map(|(name, weight)| (&**name, *weight)).collect();
        let groups =
            session.table.groups(&session.query(!self.count && !self.families)?, self.k)?;
        let count = self.count_if_worthwhile(&session, &groups)?;
        if session.plots() {
            self.draw(&mut session, &groups, count.as_ref())?;
        }
        if let Some(count) = count.as_ref().filter(|_| self.count) {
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
        let are_more_than = |limit: u64| match &count {
            Some(count) => Ok(*count > limit.into()),
            None => groups.are_more_than(limit),
        };
        if is_unasked && !self.families && preview.is_none() && are_more_than(MOST_UNASKED)? {
            let number = count.map_or(format!("over {MOST_UNASKED}"), |count| count.to_string());
            return Err(Error::limit(format!(
                "there are {number} groups, too many to list unasked; use --count, --limit N, --top N, --sample N, --families or --all"
            )));
        }
        let mut heading = self.heading(count.as_ref());
        if count.is_none() {
            heading.push_str(", which take a while to count (see --count)");
        }
        if let Some(preview) = preview
            && !self.families
            && are_more_than(preview)?
        {
            heading +=
                &format!("; the first {preview} follow (see --limit, --top, --sample and --all)");
        }
        session.tell(&heading);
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
        session.finish(&groups.report(), count.unwrap_or_default())
    }

    /// The number of groups. Counting can take long for a large k, so a count that nobody asked
    /// for gives way after a moment.
    fn count_if_worthwhile(&self, session: &Session<'_>, groups: &Groups) -> Result<Option<Count>> {
        let is_bounded = self.limit.is_some() || self.top.is_some();
        if self.count {
            groups.count().map(Some)
        } else if self.flags.measure.stats || self.sample.is_some() {
            groups.quick_count().map(Some)
        } else if self.flags.run.quiet && is_bounded && !session.plots() {
            Ok(None)
        } else {
            groups.count_within(PATIENCE)
        }
    }

    fn heading(&self, count: Option<&Count>) -> String {
        let groups = count.map_or("groups".to_owned(), |count| units::counted(count, "group"));
        format!("{groups} of {}", self.k)
    }

    fn draw(
        &self,
        session: &mut Session<'_>,
        groups: &Groups,
        count: Option<&Count>,
    ) -> Result<()> {
        let rows = groups.rows();
        let skyline = groups.skyline();
        let mut front = session.subject(false).rows(rows, groups.report().rows_total)?.front();
        front.title = format!("The rows of {}", self.heading(count));
        front.tiers = vec!["skyline".to_owned(), "only with their dominators".to_owned()];
        for (mark, number) in front.marks.iter_mut().zip(rows.numbers()) {
            mark.tier = skyline.binary_search(number).is_err().into();
        }
        session.draw(&front.svg())
    }
}

fn print_families(session: &mut Session<'_>, groups: &Groups) -> Result<()> {
    if let format @ (Format::Ids | Format::Jsonl) = session.format {
        let out = session.output();
        let mut skyline = Some(groups.skyline());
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
