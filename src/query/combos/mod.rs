//! Combos: best teams and portfolios.

mod pool;
mod question;
mod totals;

use super::answer::Meter;
use super::coordinates::{self, Coordinate};
use super::groups::checked_size;
use super::listing::sort_into;
use super::resolve::too_few_rows;
use super::{Count, Query, Report, Rows, Sets, Table};
use crate::baselines::combos::{Method, Solver};
use crate::combos::{Fold, Front, Search};
use crate::kernel::Points;
use crate::message::message;
use crate::options::Command;
use crate::random::Random;
use crate::scan::{Access, Partition, Scanned, Spec, Within};
use crate::subsets::Flow;
use crate::{Error, Field, Result, Value};
use pool::Pool;
use question::Question;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

const ALGORITHMS: [(&str, Option<Method>); 6] = [
    ("osm", Some(Method::Osm)),
    ("wcm", Some(Method::Wcm)),
    ("css", Some(Method::Css)),
    ("pbp", Some(Method::Pbp)),
    ("bbs", Some(Method::Bbs)),
    ("brute", Some(Method::Brute)),
];

enum Engine {
    Auto(Box<Search>),
    Published(Box<Solver>),
}

/// What the answers for all sizes share.
struct Setting {
    table: Table,
    question: Question,
    selection: Vec<usize>,
    all: bool,
    meter: Meter,
}

/// The combos of each size in turn, from [`Table::combos_by_size`]. Each size is worked out when it
/// is asked for, and builds on the sizes before it.
pub struct ComboSearch {
    setting: Arc<Setting>,
    pool: Arc<Pool>,
    engine: Engine,
    sizes: RangeInclusive<usize>,
}

/// The combos of one size, best first by the first criterion. Clones are cheap.
#[derive(Clone)]
pub struct Combos {
    setting: Arc<Setting>,
    pool: Arc<Pool>,
    front: Arc<Front>,
    size: usize,
}

impl Table {
    /// The sets of `k` rows whose aggregates no other `k` rows dominate.
    ///
    /// ```
    /// use skysift::{Query, Table};
    ///
    /// let query = Query::new()
    ///     .max(["sum(points)"])
    ///     .having("sum(cost) <= 300")
    ///     .take("position", [("GK", 1..=1), ("DEF", 1..=2), ("MID", 1..=2), ("FWD", 1..=2)]);
    /// let teams = Table::open("examples/players.csv")?.combos(&query, 5)?;
    /// for team in teams.iter() {
    ///     let team = team?;
    ///     println!("rows {team:?} score {}", teams.aggregates(&team)?[0]);
    /// }
    /// # Ok::<(), skysift::Error>(())
    /// ```
    pub fn combos(&self, query: &Query, k: usize) -> Result<Combos> {
        self.combos_by_size(query, k..=k)?.solve(k)
    }

    /// As [`Self::combos`] for each of several sizes, reading the table once.
    pub fn combos_by_size(
        &self,
        query: &Query,
        sizes: RangeInclusive<usize>,
    ) -> Result<ComboSearch> {
        let ((name, method), schema, context) =
            (query.choose(None, &ALGORITHMS)?, self.data.schema(), self.context());
        let (access, mut meter) = (Access::new(&self.data, &context), Meter::start(name, &context));
        let selection = query.selection(&schema)?;
        let (question, ids, scanned) = candidates(&access, query, &sizes)?;
        meter.end_phase1(scanned, ids.len());
        let rows = if question.is_constrained(query) { scanned.total } else { ids.len() as u64 };
        if rows < *sizes.end() as u64 {
            return Err(too_few_rows(rows, "combo", *sizes.end()));
        }
        let pool = Arc::new(Pool::new(&access, &question, ids, sizes.clone(), &selection)?);
        if let Partition::Named(column, names) = &question.spec.partition {
            for (_, name) in names
                .iter()
                .enumerate()
                .filter(|(category, _)| !pool.problem.categories.contains(category))
            {
                context.notice(format!(
                    "no row that takes part has {name:?} in column {:?}",
                    schema.fields[*column].name
                ));
            }
        }
        let engine = meter.time(|context| match method {
            None => Search::new(pool.problem.clone(), context).map(Box::new).map(Engine::Auto),
            Some(method) => Solver::new(method, pool.problem.clone(), query.teams.all, context)
                .map(Box::new)
                .map(Engine::Published),
        })?;
        let setting = Arc::new(Setting {
            table: self.clone(),
            question,
            selection,
            all: query.teams.all,
            meter,
        });
        Ok(ComboSearch { setting, pool, engine, sizes })
    }
}

/// Phase 1: the ids of the rows that the combos of any of `sizes` can need.
fn candidates(
    access: &Access<'_>,
    query: &Query,
    sizes: &RangeInclusive<usize>,
) -> Result<(Question, Vec<u64>, Scanned)> {
    query.check_options(Command::Combos)?;
    checked_size(*sizes.start()).and(checked_size(*sizes.end()))?;
    if sizes.is_empty() {
        return Err(Error::usage(format!(
            "k runs from {} down to {}; put the smaller first",
            sizes.start(),
            sizes.end()
        )));
    }
    let question = Question::new(query, &access.schema())?;
    let (classes, scanned) =
        access.candidates(&question.spec, question.rule(*sizes.end(), query.teams.all))?;
    Ok((question, classes.members().0, scanned))
}

/// The scan for combos of up to `size` rows, and whether its candidates are all that they need.
#[cfg(feature = "bindings")]
pub(super) fn pruning(
    query: &Query,
    schema: &crate::value::Schema,
    size: usize,
) -> Result<(Spec, crate::kernel::Rule, bool)> {
    checked_size(size)?;
    let question = Question::new(query, schema)?;
    let (rule, is_enough) =
        (question.rule(size, query.teams.all), !query.teams.all || question.has_sum());
    Ok((question.spec, rule, is_enough))
}

impl ComboSearch {
    fn solve(&mut self, size: usize) -> Result<Combos> {
        let Setting { question, meter, all, .. } = &*self.setting;
        let mut pool = self.pool.clone();
        let mut front = meter.time(|context| match &mut self.engine {
            Engine::Auto(search) => search.solve(size, *all, context),
            Engine::Published(solver) => {
                Front::adopt(&pool.problem, solver.solve(size, context)?, context)
            }
        })?;
        front.solutions.sort_by_cached_key(|solution| pool.order(&solution.rows));
        if front.solutions.is_empty() {
            meter
                .context
                .notice(message!["no combo of {size} is feasible: ", question.obstacle(size)]);
        } else if *all && !question.has_sum() {
            pool = Arc::new(self.widen(&mut front, size)?);
        }
        Ok(Combos { setting: self.setting.clone(), pool, front: Arc::new(front), size })
    }

    /// Under minima and maxima a pruned row can be in a tied combo, if it is no worse than the
    /// combo's worst values. This scans for such rows, and restates the front in terms of them.
    fn widen(&self, front: &mut Front, size: usize) -> Result<Pool> {
        let Setting { table, question, selection, meter, .. } = &*self.setting;
        let (access, spec) = (
            Access::new(&table.data, &meter.context),
            Spec { loose: true, ..question.spec.clone() },
        );
        let (points, ids) = (access.points(&spec, &self.pool.rows.ids)?.0, &self.pool.rows.ids);
        let is_limited = |dimension: usize| {
            question.criteria.iter().any(|measure| {
                measure.fold() == Fold::Worst
                    && spec.criteria.get(dimension) == Some(&measure.criterion())
            })
        };
        let mut corners = Points::new(points.dimensions());
        for solution in &front.solutions {
            let worst = |d: usize| {
                solution
                    .rows
                    .iter()
                    .map(|&row| points.get(row as usize)[d])
                    .max()
                    .filter(|_| is_limited(d))
            };
            corners.push(
                &(0..points.dimensions()).map(|d| worst(d).unwrap_or(u64::MAX)).collect::<Vec<_>>(),
            );
        }
        let row_bytes = 64 * (points.dimensions() + 1);
        let wider =
            access.scan(&spec, |_| Within::new(&corners, row_bytes, &meter.context))?.0.finish();
        for row in front.solutions.iter_mut().flat_map(|solution| &mut solution.rows) {
            *row = wider.partition_point(|&id| id < ids[*row as usize]) as u32;
        }
        Pool::new(&access, question, wider, size..=size, selection)
    }
}

impl Iterator for ComboSearch {
    type Item = Result<Combos>;

    fn next(&mut self) -> Option<Result<Combos>> {
        self.sizes.next().map(|size| self.solve(size))
    }
}

impl Combos {
    /// The number of rows in each combo.
    pub fn k(&self) -> usize {
        self.size
    }

    /// The rows that combos are made of.
    pub fn rows(&self) -> &Rows {
        &self.pool.rows
    }

    /// The aggregates, named like `sum(points)`: the criteria, then the others that are bounded.
    pub fn fields(&self) -> &[Field] {
        &self.pool.fields
    }

    /// The value of each of [`Self::fields`] for a combo, given its row numbers.
    pub fn aggregates(&self, combo: &[u64]) -> Result<Vec<Value<'_>>> {
        let members: Option<Vec<u32>> =
            combo.iter().map(|&number| Some(self.rows().position(number)? as u32)).collect();
        let members = members.filter(|members| members.len() == self.size);
        Ok(self.aggregates_of(&members.ok_or_else(|| {
            Error::usage(format!("rows {combo:?} are not a combo of this answer"))
        })?))
    }

    /// The number of combos that [`Self::iter`] gives, found without listing them.
    pub fn count(&self) -> Result<Count> {
        if !self.setting.all {
            return Ok((self.front.solutions.len() as u64).into());
        }
        self.setting.meter.time(|context| self.front.count(&self.pool.problem, context)).map(Count)
    }

    /// The combos, as ascending row numbers: one for each distinct vector of the criteria, or with
    /// [`Query::all`] every one.
    pub fn iter(&self) -> Sets {
        let combos = self.clone();
        Sets::new(move |push| {
            combos.for_each(&mut |members| push(combos.rows().numbers_of(members)))
        })
    }

    /// The work done so far, and notices for the user.
    pub fn report(&self) -> Report {
        self.setting.meter.report()
    }

    pub(super) fn context(&self) -> &crate::runtime::Context {
        &self.setting.meter.context
    }

    pub(crate) fn aggregates_of(&self, members: &[u32]) -> Vec<Value<'_>> {
        self.pool.aggregates(members)
    }

    /// Visits the combos, as ascending indices among the rows.
    pub(crate) fn for_each(&self, visit: &mut dyn FnMut(&[u32]) -> Flow) -> Flow {
        let (Setting { all, meter, .. }, mut sorted) = (&*self.setting, vec![0; self.size]);
        if !all {
            return self.front.solutions.iter().try_for_each(|solution| visit(&solution.rows));
        }
        let mut in_order = |set: &[u32]| {
            sort_into(set, &mut sorted);
            visit(&sorted)
        };
        meter.time(|context| {
            self.front.solutions.iter().try_for_each(|solution| {
                self.front.list(solution, &self.pool.problem, context, &mut in_order)
            })
        })
    }

    /// What a picture shows: the criteria of the front, and of sets of rows drawn at random.
    pub(crate) fn scene(&self) -> Result<[Vec<Coordinate>; 2]> {
        let Setting { table, question, meter, .. } = &*self.setting;
        let access = Access::new(&table.data, &meter.context);
        let ids = coordinates::sample(&access, &question.spec, meter.scanned.total)?;
        let (mut rows, mut random) = (Vec::from_iter(0..ids.len() as u32), Random::new(0));
        let mut draw = |_| {
            let total = rows.len();
            (0..self.size).for_each(|place| {
                rows.swap(place, place + random.below((total - place) as u64) as usize)
            });
            rows[..self.size].to_vec()
        };
        let drawn: Vec<Vec<u32>> =
            (0..if ids.len() < self.size { 0 } else { 2000 }).map(&mut draw).collect();
        let sample = Pool::new(&access, question, ids, self.size..=self.size, &[])?;
        let front: Vec<Vec<u32>> =
            self.front.solutions.iter().map(|solution| solution.rows.clone()).collect();
        Ok([self.pool.coordinates(question, &front), sample.coordinates(question, &drawn)])
    }
}

impl fmt::Debug for ComboSearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ComboSearch").field("sizes", &self.sizes).finish_non_exhaustive()
    }
}

impl fmt::Debug for Combos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Combos")
            .field("k", &self.size)
            .field("vectors", &self.front.solutions.len())
            .finish_non_exhaustive()
    }
}
