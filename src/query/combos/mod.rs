//! Combos: best teams and portfolios.
//!
//! A [`Question`] is read from the query. Phase 1 finds its [`candidates`], which make a [`Pool`]
//! and pose a problem in integers. The engine, or a published algorithm, solves that for each size.

mod aggregate;
mod answer;
mod candidates;
mod choice;
mod evaluator;
mod exchange;
mod labels;
mod obstacle;
mod pool;
mod pose;
mod question;
mod required;
mod rules;
mod shortlist;
mod totals;
mod widen;

pub use answer::Combos;

use super::answer::Meter;
use super::groups::checked_size;
use super::resolve::too_few_rows;
use super::{Query, Table};
use crate::baselines::combos::{Method, Solver, USUAL_FANOUT};
use crate::combos::{Engine, Front, Watch};
use crate::message::{message, option};
use crate::options::Command;
use crate::runtime::Context;
use crate::scan::{Access, Scanned};
use crate::value::Schema;
use crate::{Error, Result};
use answer::Setting;
use candidates::Candidates;
use choice::Chosen;
use obstacle::Infeasible;
use pool::Pool;
use question::Question;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A node has a pattern for each way to take k rows from its children, and all are held.
const MAX_FANOUT: usize = 64;

const ALGORITHMS: [(&str, Option<Method>); 6] = [
    ("osm", Some(Method::Osm)),
    ("wcm", Some(Method::Wcm)),
    ("css", Some(Method::Css)),
    ("pbp", Some(Method::Pbp(USUAL_FANOUT))),
    ("bbs", Some(Method::Bbs)),
    ("brute", Some(Method::Brute)),
];

enum Algorithm {
    Auto(Box<Engine>),
    Published(Box<Solver>),
}

/// The combos of each size in turn, from [`Table::combos_by_size`]. Each size is worked out when it
/// is asked for, and builds on the sizes before it.
pub struct ComboSearch {
    setting: Arc<Setting>,
    pool: Arc<Pool>,
    algorithm: Algorithm,
    sizes: RangeInclusive<usize>,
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
    ///     .take("position", [("GK", 1..=1), ("DEF", 1..=2), ("MID", 1..=2), ("FWD", 1..=2)])
    ///     .require("player = Gk-03")
    ///     .top(3);
    /// let teams = Table::open("examples/players.csv")?.combos(&query, 5)?;
    /// for team in teams.iter() {
    ///     let team = team?;
    ///     println!("rows {team:?} score {}", teams.aggregates(&team)?[0]);
    /// }
    /// # Ok::<(), skysift::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the query does not suit the table, the table cannot be read, or the search would pass the
    /// memory budget. Rules that no combo can keep to give an empty answer and a notice.
    pub fn combos(&self, query: &Query, k: usize) -> Result<Combos> {
        self.combos_by_size(query, k..=k)?.solve(k)
    }

    /// As [`Self::combos`] for each of several sizes, reading the table once.
    ///
    /// # Errors
    ///
    /// As [`Self::combos`].
    pub fn combos_by_size(
        &self,
        query: &Query,
        sizes: RangeInclusive<usize>,
    ) -> Result<ComboSearch> {
        let table = self.computed(query)?;
        let (name, method) = query.choose(None, &ALGORITHMS)?;
        let method = with_fanout(method, query.teams.fanout)?;
        let schema = table.data.schema();
        let selection = query.selection(&schema)?;
        let question = read_question(query, &schema, &sizes)?;
        if let Some(task) = question.rules.beyond_published().filter(|_| method.is_some()) {
            let auto = option("algorithm").set_to("auto");
            return Err(Error::usage(message!["{name} cannot ", task, "; ", auto, " can"]));
        }

        let context = table.context();
        let access = Access::new(&table.data, &context);
        let mut meter = Meter::start(name, &context);
        let largest = *sizes.end();
        let find = if query.common.no_prune { candidates::unpruned } else { candidates::find };
        let Candidates { rows, required, scanned } = find(&access, &question, largest)?;
        meter.end_phase1(Scanned { read: access.rows_read(), ..scanned }, rows.ids.len());
        let usable = if question.is_constrained() { scanned.total } else { rows.ids.len() as u64 };
        if usable < largest as u64 {
            return Err(too_few_rows(usable, "combo", largest));
        }
        required.note_unmet(&access, &question, &rows, largest)?;
        let pool = Pool::new(&access, &question, rows, &required, sizes.clone(), &selection)?;
        note_empty_categories(&question, &pool, &schema, &context);

        let problem = pool.posed.problem.clone();
        let algorithm = match method {
            None => Algorithm::Auto(Box::new(Engine::new(problem))),
            Some(method) => {
                let problem = Arc::new(problem.with_tallies_as_caps());
                let start = |context: &Context| Solver::new(method, problem, question.all, context);
                Algorithm::Published(Box::new(meter.time(start)?))
            }
        };
        let setting = Setting { table, question, required, selection, meter };
        Ok(ComboSearch { setting: Arc::new(setting), pool: Arc::new(pool), algorithm, sizes })
    }
}

fn with_fanout(method: Option<Method>, fanout: Option<usize>) -> Result<Option<Method>> {
    match (method, fanout) {
        (_, None) => Ok(method),
        (Some(Method::Pbp(_)), Some(fanout @ 2..=MAX_FANOUT)) => Ok(Some(Method::Pbp(fanout))),
        (Some(Method::Pbp(_)), Some(_)) => {
            Err(Error::usage(message![option("fanout"), " must be from 2 to {MAX_FANOUT}"]))
        }
        _ => {
            let pbp = option("algorithm").set_to("pbp");
            Err(Error::usage(message![option("fanout"), " has no effect without ", pbp]))
        }
    }
}

fn read_question(
    query: &Query,
    schema: &Schema,
    sizes: &RangeInclusive<usize>,
) -> Result<Question> {
    query.check_options(Command::Combos)?;
    let smallest = checked_size(*sizes.start())?;
    let largest = checked_size(*sizes.end())?;
    if sizes.is_empty() {
        let message = format!("k runs from {smallest} down to {largest}; put the smaller first");
        return Err(Error::usage(message));
    }
    Question::new(query, schema)
}

/// A category that no row has is likely to be misspelt.
fn note_empty_categories(question: &Question, pool: &Pool, schema: &Schema, context: &Context) {
    for (place, take) in question.rules.takes.iter().enumerate() {
        let column = &schema.fields[take.categories.column].name;
        let supplies = pool.posed.rows_of_categories(question, place);
        for (name, rows) in take.categories.names.iter().zip(supplies) {
            if rows.is_empty() {
                context.notice(format!("no row that takes part has {name:?} in column {column:?}"));
            }
        }
    }
}

/// What is scanned for combos of up to `size` rows.
#[cfg(feature = "bindings")]
pub(super) fn spec(query: &Query, schema: &Schema, size: usize) -> Result<crate::scan::Spec> {
    Ok(read_question(query, schema, &(size..=size))?.spec)
}

/// The ids of the rows that one part of a table must keep, for combos of up to `size` rows.
#[cfg(feature = "bindings")]
pub(super) fn prune(
    access: &Access<'_>,
    query: &Query,
    size: usize,
) -> Result<(Vec<u64>, Scanned)> {
    let question = read_question(query, &access.schema(), &(size..=size))?;
    if question.ties_need_pruned_rows() {
        return Err(Error::usage(message![
            crate::message::switch("all"),
            " cannot be answered from candidates when every criterion is a min, a max or a count, \
             as a pruned row can be in a tied combo; leave it out, or add a sum"
        ]));
    }
    let Candidates { rows, required, scanned } = candidates::find_in_part(access, &question, size)?;
    let mut ids = [rows.ids, required.ids].concat();
    ids.sort_unstable();
    ids.dedup();
    Ok((ids, scanned))
}

impl ComboSearch {
    fn solve(&mut self, size: usize) -> Result<Combos> {
        let setting = self.setting.clone();
        let Setting { table, question, required, meter, .. } = &*setting;
        let mut front = meter.time(|context| self.search(size, context))?;
        let mut pool = self.pool.clone();
        if front.solutions.is_empty() {
            let reason = meter.scan_again(&table.data, |access| {
                Infeasible { access, question, pool: &pool, required, size }.reason()
            })?;
            meter.context.notice(message!["no combo of {size} is feasible: ", reason]);
        } else if question.ties_need_pruned_rows() {
            let wider = meter.scan_again(&table.data, |access| {
                widen::widen(access, &setting, &pool, &front, size)
            })?;
            pool = Arc::new(wider.pool);
            front = wider.front;
        }
        let mut chosen = Chosen::default();
        if let Some(choice) = &question.choice {
            chosen = meter.time(|context| choice.apply(&mut front, &pool, question, context))?;
        }
        Ok(Combos::new(setting, pool, front, chosen, size))
    }

    /// The solutions for one size, in the order of the answer.
    fn search(&mut self, size: usize, context: &Context) -> Result<Front> {
        let question = &self.setting.question;
        let pool = &*self.pool;
        let total = |combo: &[u32]| pool.shown[0].value(&pool.members(combo)).as_f64();
        // With several criteria, no combo is the best so far.
        let watch = match question.criteria.len() {
            1 => Watch::new(context).with_gauge(&total),
            _ => Watch::new(context),
        };
        let mut front = match (&mut self.algorithm, question.rules.top) {
            (Algorithm::Auto(engine), Some(top)) => return engine.top(size, top, watch),
            (Algorithm::Auto(engine), None) => engine.front(size, question.all, watch)?,
            (Algorithm::Published(solver), _) => {
                Front::adopt(&pool.posed.problem, solver.solve(size, context)?, watch)?
            }
        };
        front.solutions.sort_by_cached_key(|solution| pool.sort_key(&pool.members(&solution.rows)));
        Ok(front)
    }
}

impl Iterator for ComboSearch {
    type Item = Result<Combos>;

    fn next(&mut self) -> Option<Result<Combos>> {
        self.sizes.next().map(|size| self.solve(size))
    }
}

impl fmt::Debug for ComboSearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ComboSearch").field("sizes", &self.sizes).finish_non_exhaustive()
    }
}
