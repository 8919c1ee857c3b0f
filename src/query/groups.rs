//! G-Skyline groups.

use super::answer::Meter;
use super::choosing::{Costs, criterion_weights};
use super::listing::sort_into;
use super::resolve::{positive, too_few_rows};
use super::{Count, Query, Report, Rows, Sets, Table};
use crate::baselines::groups::{COUNTERS, Gpr, Method, Prepared, Run};
use crate::groups::{self, Graph, Reuse};
use crate::kernel::{Keep, Rule};
use crate::message::{message, option};
use crate::options::Command;
use crate::runtime::{Context, into_inner};
use crate::scan::{Access, Data, Route, Spec};
use crate::subsets::{Flow, Halt, Visit, binomial, finished, for_each_subset};
use crate::{Error, Result};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

/// The largest group. Searches go one call deeper for each member.
pub(super) const MAX_SIZE: usize = 1000;

#[derive(Clone, Copy)]
enum Algorithm {
    /// Lists as `gpr` does, and counts by formula.
    Auto,
    Gpr(Reuse),
    Published(Method),
}

const ALGORITHMS: [(&str, Algorithm); 8] = [
    ("gpr", Algorithm::Gpr(Reuse::Subsets)),
    ("gpr-basic", Algorithm::Gpr(Reuse::Nothing)),
    ("p-mds", Algorithm::Published(Method::PMds)),
    ("g-mds", Algorithm::Published(Method::GMds)),
    ("lu", Algorithm::Published(Method::Lu)),
    ("point-wise", Algorithm::Published(Method::PointWise)),
    ("unit-wise", Algorithm::Published(Method::UnitWise)),
    ("sp", Algorithm::Published(Method::Sp)),
];

enum Search {
    Auto(Graph),
    Gpr(Graph, Reuse),
    Published(Prepared),
}

/// The answer to [`Table::groups`]. There can be more groups than could ever be listed, so it holds
/// the candidate rows, and works out what it is asked for. Clones are cheap.
#[derive(Clone)]
pub struct Groups(Arc<Inner>);

struct Inner {
    /// The table that the ids belong to, which may be a temporary store.
    table: Table,
    spec: Spec,
    size: usize,
    rows: Rows,
    search: Search,
    count: OnceLock<Count>,
    meter: Meter,
}

/// Many groups at once: some fixed rows, and any `choose` of the skyline's other rows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Family {
    /// The numbers of the rows that are in all these groups, ascending.
    pub fixed: Vec<u64>,
    /// How many more rows each group has.
    pub choose: usize,
    /// How many skyline rows are not among the fixed ones.
    pub free: usize,
}

impl Family {
    /// The number of groups in the family.
    pub fn count(&self) -> Count {
        Count(binomial(self.free as u64, self.choose as u64))
    }
}

impl Table {
    /// The G-Skyline groups: the sets of `k` rows that no other `k` rows beat row for row.
    ///
    /// ```
    /// use skysift::{Query, Table};
    ///
    /// let query = Query::new().min(["price"]).max(["rating"]);
    /// let groups = Table::open("examples/hotels.csv")?.groups(&query, 3)?;
    /// println!("{} groups", groups.count()?);
    /// for group in groups.iter().take(5) {
    ///     println!("rows {:?}", group?);
    /// }
    /// # Ok::<(), skysift::Error>(())
    /// ```
    pub fn groups(&self, query: &Query, k: usize) -> Result<Groups> {
        query.check_options(Command::Groups)?;
        let mut table = self.computed(query)?;
        let (name, algorithm) = query.choose(Algorithm::Auto, &ALGORITHMS)?;
        let band = checked_size(k)?;
        let schema = table.data.schema();
        let context = table.context();
        let spec = query.spec(&schema)?;
        let selection = query.selection(&schema)?;
        let mut meter = Meter::start(name, &context);
        if let (Algorithm::Gpr(_), Data::Stream(_)) = (algorithm, &*table.data) {
            table.data = Arc::new(table.presort(&spec, &context)?);
        }
        let one_thread = context.on_one_thread();
        let access = match algorithm {
            Algorithm::Gpr(_) => Access::new(&table.data, &one_thread).by_route(Route::InOrder),
            _ => Access::new(&table.data, &context),
        };
        let (ids, search) = match algorithm {
            Algorithm::Auto => {
                let (classes, scanned) = access.candidates(&spec, Rule::new(Keep::Band(band)))?;
                let (ids, of_class) = classes.members();
                meter.end_phase1(scanned, ids.len());
                let graph =
                    meter.time(|context| Graph::new(&classes.points, &of_class, k, context))?;
                (ids, Search::Auto(graph))
            }
            Algorithm::Gpr(reuse) => {
                let start = |dimensions| Ok(Mutex::new(Gpr::new(dimensions, k, &context)));
                let (gpr, scanned) = access.scan(&spec, start)?;
                let found = into_inner(gpr).finish()?;
                access.note_left_out(&spec, scanned, found.ids.len() as u64);
                meter.end_phase1(scanned, found.ids.len());
                (found.ids, Search::Gpr(found.graph, reuse))
            }
            Algorithm::Published(method) => {
                let (run, scanned) =
                    access.scan(&spec, |dimensions| Run::new(method, dimensions, k, &context))?;
                access.note_skipped(scanned);
                let prepared = run.finish()?;
                meter.end_phase1(scanned, prepared.ids().len());
                (prepared.ids().to_vec(), Search::Published(prepared))
            }
        };
        // Band k has at least k rows, if the table has.
        if ids.len() < k {
            return Err(too_few_rows(ids.len() as u64, "group", k));
        }
        let rows = Rows::fetch(&access, ids, &selection)?;
        drop(access);
        Ok(Groups(Arc::new(Inner {
            table,
            spec,
            size: k,
            rows,
            search,
            count: OnceLock::new(),
            meter,
        })))
    }
}

pub(super) fn checked_size(size: usize) -> Result<u32> {
    if size > MAX_SIZE {
        return Err(Error::usage(format!(
            "k is {size}, more than the limit of {MAX_SIZE}; choose a smaller k"
        )));
    }
    positive(size, "k")
}

impl Groups {
    /// The rows that groups are made of.
    pub fn rows(&self) -> &Rows {
        &self.0.rows
    }

    /// The numbers of the rows that nothing dominates, ascending.
    pub fn skyline(&self) -> Vec<u64> {
        self.rows().numbers_of(self.skyline_members())
    }

    /// The exact number of groups. `auto` finds it without listing them; a named algorithm
    /// enumerates all but those made of skyline rows alone.
    pub fn count(&self) -> Result<Count> {
        match self.0.search {
            Search::Auto(_) => self.quick_count(),
            _ => self.0.meter.time(|context| self.enumerate(context)),
        }
    }

    /// The number of groups, by formula wherever there is a graph to apply it to.
    pub(crate) fn quick_count(&self) -> Result<Count> {
        self.0.meter.time(|context| self.remembered_count(context))
    }

    /// As [`Self::quick_count`], unless that takes longer than `patience`.
    pub(crate) fn count_within(&self, patience: Duration) -> Result<Option<Count>> {
        let count = |context: &Context| self.remembered_count(context);
        self.0.meter.time(|context| context.within(patience, count))
    }

    /// Whether there are more groups than `limit`, by listing that many.
    pub(crate) fn are_more_than(&self, limit: u64) -> Result<bool> {
        let mut seen = 0;
        finished(self.for_each(|_| {
            seen += 1;
            if seen > limit { Err(Halt::Enough) } else { Ok(()) }
        }))?;
        Ok(seen > limit)
    }

    fn remembered_count(&self, context: &Context) -> Result<Count> {
        if let Some(count) = self.0.count.get() {
            return Ok(count.clone());
        }
        let count = match &self.0.search {
            Search::Auto(graph) | Search::Gpr(graph, _) => Count(groups::count(graph, context)?),
            Search::Published(_) => self.enumerate(context)?,
        };
        Ok(self.0.count.get_or_init(|| count).clone())
    }

    fn enumerate(&self, context: &Context) -> Result<Count> {
        let mut mixed = 0u64;
        let mut tally = |_: &[u32]| {
            mixed += 1;
            Ok(())
        };
        finished(self.list_mixed(context, &mut tally))?;
        Ok(Count(binomial(self.skyline_members().len() as u64, self.0.size as u64) + mixed))
    }

    /// Every group, as ascending row numbers. Those made of skyline rows alone come first.
    pub fn iter(&self) -> Sets {
        let groups = self.clone();
        Sets::new(move |push| groups.for_each(|members| push(groups.rows().numbers_of(members))))
    }

    /// All the groups, in far fewer families. Each group is in exactly one.
    pub fn families(&self) -> Sets<Family> {
        let groups = self.clone();
        Sets::new(move |push| groups.for_each_family(push))
    }

    /// `n` different groups, drawn uniformly; or all, if there are no more. The seed fixes the draw.
    pub fn sample(&self, n: usize, seed: u64) -> Result<Vec<Vec<u64>>> {
        let graph = self.graph("sample")?;
        let total = self.quick_count()?;
        let drawn =
            self.0.meter.time(|context| groups::sample(graph, &total.0, n, seed, context))?;
        Ok(drawn.iter().map(|members| self.rows().numbers_of(members)).collect())
    }

    /// The `n` best groups, best first, by a weighted sum of the criteria over their members.
    ///
    /// Each criterion is first scaled to run from 0 to 1 over its column's finite values in the
    /// whole table. One that `weights` does not name has weight 1.
    pub fn top(&self, n: usize, weights: &[(&str, f64)]) -> Result<Vec<Vec<u64>>> {
        let graph = self.graph("rank")?;
        let costs = self.costs(weights)?;
        let best = self.0.meter.time(|context| groups::top(graph, &costs, n, context))?;
        Ok(best.iter().map(|(_, members)| self.rows().numbers_of(members)).collect())
    }

    /// The work done so far, and notices for the user.
    pub fn report(&self) -> Report {
        self.0.meter.report()
    }

    pub(super) fn context(&self) -> &Context {
        &self.0.meter.context
    }

    /// Visits every group, as ascending indices among the rows.
    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(&[u32]) -> Flow) -> Flow {
        self.0.meter.time(|context| {
            let skyline = self.skyline_members();
            let mut sorted = vec![0; self.0.size];
            for (place, &first) in skyline.iter().enumerate() {
                context.check()?;
                for_each_subset(&skyline[place + 1..], self.0.size - 1, &mut vec![first], |set| {
                    visit(set)
                })?;
            }
            self.list_mixed(context, &mut |set| {
                sort_into(set, &mut sorted);
                visit(&sorted)
            })
        })
    }

    pub(crate) fn for_each_family(&self, visit: &mut dyn FnMut(Family) -> Flow) -> Flow {
        let graph = self.graph("summarise")?;
        self.0.meter.time(|context| {
            groups::for_each_family(graph, context, &mut |core| {
                let taken =
                    core.iter().filter(|row| graph.skyline.binary_search(row).is_ok()).count();
                let mut fixed = self.rows().numbers_of(core);
                fixed.sort_unstable();
                visit(Family {
                    fixed,
                    choose: graph.size - core.len(),
                    free: graph.skyline.len() - taken,
                })
            })
        })
    }

    fn skyline_members(&self) -> &[u32] {
        match &self.0.search {
            Search::Auto(graph) | Search::Gpr(graph, _) => &graph.skyline,
            Search::Published(prepared) => prepared.skyline(),
        }
    }

    fn list_mixed(&self, context: &Context, visit: &mut Visit<'_>) -> Flow {
        match &self.0.search {
            Search::Auto(graph) => groups::list_mixed(graph, Reuse::Subsets, context, visit),
            Search::Gpr(graph, reuse) => {
                context.count_work(COUNTERS, || groups::list_mixed(graph, *reuse, context, visit))
            }
            Search::Published(prepared) => prepared.list_mixed(context, visit),
        }
    }

    fn graph(&self, verb: &str) -> Result<&Graph> {
        match &self.0.search {
            Search::Auto(graph) | Search::Gpr(graph, _) => Ok(graph),
            Search::Published(_) => {
                let name = self.report().algorithm;
                Err(Error::usage(message![
                    "{name} can list and count groups, but not {verb} them; use ",
                    option("algorithm").set_to("auto")
                ]))
            }
        }
    }

    /// Each row's weighted distance from the best values, as an integer so that sums are exact.
    fn costs(&self, weights: &[(&str, f64)]) -> Result<Vec<u64>> {
        let Inner { table, spec, rows, meter, .. } = &*self.0;
        let access = Access::new(&table.data, &meter.context);
        let schema = access.schema();
        let weights = criterion_weights(weights, &schema, spec)?;
        let heaviest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let columns = access.fetch(&rows.ids, &spec.criterion_columns())?;
        let scales = Costs::table_scales(&access, spec)?;
        let mut totals = vec![0; rows.len()];
        for (index, &criterion) in spec.criteria.iter().enumerate() {
            let share = weights[index] / heaviest;
            let costs = Costs::new(spec, criterion).of_column(&columns[index]);
            for (total, cost) in totals.iter_mut().zip(costs) {
                *total += (scales[index].apply(cost) * share * 2f64.powi(52)) as u64;
            }
        }
        Ok(totals)
    }
}

impl std::fmt::Debug for Groups {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Groups")
            .field("k", &self.0.size)
            .field("candidates", &self.rows().len())
            .finish_non_exhaustive()
    }
}
