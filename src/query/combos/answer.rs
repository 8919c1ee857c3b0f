//! The combos of one size, as the caller gets them.

use super::candidates::Fetched;
use super::choice::{Choice, Chosen};
use super::pool::Pool;
use super::question::Question;
use super::required::Required;
use crate::combos::{Front, Watch};
use crate::query::answer::Meter;
use crate::query::coordinates::{self, Coordinate};
use crate::query::scene::{Span, Weighing};
use crate::query::{Count, Report, Rows, Sets, Table};
use crate::random::Random;
use crate::runtime::Context;
use crate::scan::Access;
use crate::subsets::Flow;
use crate::{ColumnType, Error, Field, Result, Value};
use std::fmt;
use std::sync::Arc;

/// The random sets of rows that a picture shows behind the front.
const RANDOM_SETS: usize = 2000;

/// What the answers for all sizes share.
pub(super) struct Setting {
    pub table: Table,
    pub question: Question,
    pub required: Required,
    pub selection: Vec<usize>,
    pub meter: Meter,
}

/// The combos of one size, best first by the first criterion unless
/// [`Query::pick`](crate::Query::pick) or [`Query::top`](crate::Query::top) orders them. Clones are cheap.
#[derive(Clone)]
pub struct Combos {
    setting: Arc<Setting>,
    pool: Arc<Pool>,
    front: Arc<Front>,
    chosen: Arc<Chosen>,
    size: usize,
}

impl Combos {
    pub(super) fn new(
        setting: Arc<Setting>,
        pool: Arc<Pool>,
        front: Front,
        chosen: Chosen,
        size: usize,
    ) -> Self {
        Self { setting, pool, front: Arc::new(front), chosen: Arc::new(chosen), size }
    }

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
    ///
    /// # Errors
    ///
    /// If those are not [`Self::k`] of [`Self::rows`].
    pub fn aggregates(&self, combo: &[u64]) -> Result<Vec<Value<'_>>> {
        Ok(self.aggregates_of(&self.members(combo)?))
    }

    /// One way for a combo's rows to fill the quotas on a column that is
    /// [split](crate::Query::split): the category of each row in turn. It is the answer's `_as`.
    ///
    /// # Errors
    ///
    /// If the column is not split, or the rows are not a combo that can fill its quotas.
    pub fn filling(&self, column: &str, combo: &[u64]) -> Result<Vec<&str>> {
        let wanted = self.setting.table.data.schema().find(column)?;
        let mut splits = self.setting.question.rules.splits();
        let Some(split) = splits.position(|take| take.categories.column == wanted) else {
            return Err(Error::usage(format!("column {column:?} is not split in this query")));
        };
        self.filling_of(split, &self.members(combo)?).ok_or_else(|| not_a_combo(combo))
    }

    /// The number of combos that [`Self::iter`] gives. They are listed to be counted only under
    /// [`Query::all`](crate::Query::all) with rules beyond bounds on columns and one column's quotas.
    ///
    /// # Errors
    ///
    /// If counting is cancelled, or would pass the memory budget.
    pub fn count(&self) -> Result<Count> {
        if !self.setting.question.all {
            return Ok((self.front.solutions.len() as u64).into());
        }
        let count =
            |context: &Context| self.front.count(&self.pool.posed.problem, Watch::new(context));
        self.setting.meter.time(count).map(Count)
    }

    /// The combos, as ascending row numbers: one for each distinct vector of the criteria, or with
    /// [`Query::all`](crate::Query::all) every one, or those of [`Query::top`](crate::Query::top).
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

    pub(in crate::query) fn context(&self) -> &Context {
        &self.setting.meter.context
    }

    /// The indices among the rows of a combo's row numbers.
    fn members(&self, combo: &[u64]) -> Result<Vec<u32>> {
        let member = |&number: &u64| Some(self.rows().position(number)? as u32);
        let members: Option<Vec<u32>> = combo.iter().map(member).collect();
        members.filter(|members| members.len() == self.size).ok_or_else(|| not_a_combo(combo))
    }

    pub(crate) fn aggregates_of(&self, members: &[u32]) -> Vec<Value<'_>> {
        self.pool.aggregates(members)
    }

    /// The columns that choosing from the front adds, such as `_score`.
    pub(crate) fn choice_fields(&self) -> Vec<Field> {
        self.setting.question.choice.as_ref().map(Choice::fields).unwrap_or_default()
    }

    /// A combo's values in those columns, and then missing ones without end.
    pub(crate) fn choice_of(&self, members: &[u32]) -> impl Iterator<Item = Value<'_>> + use<'_> {
        let mut members = members.to_vec();
        members.sort_unstable();
        let added = self.chosen.added.get(&members).into_iter().flatten().copied();
        added.chain(std::iter::repeat(Value::Missing))
    }

    /// A column for each one that is split: `_as`, or with several, `_as_` and its name.
    pub(crate) fn filling_fields(&self) -> Vec<Field> {
        let schema = self.setting.table.data.schema();
        let splits = Vec::from_iter(self.setting.question.rules.splits());
        let name = |column: usize| match splits.len() {
            1 => "_as".to_owned(),
            _ => format!("_as_{}", schema.fields[column].name),
        };
        splits
            .iter()
            .map(|take| Field::new(name(take.categories.column), ColumnType::Text))
            .collect()
    }

    /// Each member's category in one of the split columns, if they can fill its quotas.
    pub(crate) fn filling_of(&self, split: usize, members: &[u32]) -> Option<Vec<&str>> {
        let names = &self.setting.question.rules.splits().nth(split)?.categories.names;
        let filling = &self.pool.posed.problem.rules.fillings[split];
        let categories = filling.assign(&self.pool.problem_rows(members)).ok()?;
        Some(categories.into_iter().map(|category| names[category].trim()).collect())
    }

    /// One combo for each solution, as ascending indices among the rows.
    pub(crate) fn representatives(&self) -> Vec<Vec<u32>> {
        self.front.solutions.iter().map(|solution| self.pool.members(&solution.rows)).collect()
    }

    /// Visits the combos, as ascending indices among the rows.
    pub(crate) fn for_each(&self, visit: &mut dyn FnMut(&[u32]) -> Flow) -> Flow {
        let mut unsorted = Vec::new();
        let mut members = Vec::new();
        let mut visit_combo = |combo: &[u32]| {
            self.pool.members_into(combo, &mut unsorted, &mut members);
            visit(&members)
        };
        if !self.setting.question.all {
            return self
                .front
                .solutions
                .iter()
                .try_for_each(|solution| visit_combo(&solution.rows));
        }
        self.setting.meter.time(|context| {
            self.front.list(&self.pool.posed.problem, Watch::new(context), &mut visit_combo)
        })
    }

    /// How `--top` weighs each criterion: over the whole front, whatever was chosen from it.
    pub(crate) fn weighings(&self) -> Vec<Weighing> {
        let question = &self.setting.question;
        let front = match question.choice {
            Some(_) => self.pool.coordinates(question, &self.chosen.among),
            None => self.pool.coordinates(question, &self.representatives()),
        };
        let weighing = |(place, criterion): (usize, &Coordinate)| Weighing {
            weight: match &question.choice {
                Some(Choice::Top(_, weights)) => weights[place],
                _ => 1.0,
            },
            spans: vec![Span::over(&criterion.values, self.size)],
        };
        front.iter().enumerate().map(weighing).collect()
    }

    /// What a picture shows behind the front: the criteria of sets of rows drawn at random.
    pub(crate) fn sample(&self) -> Result<Vec<Coordinate>> {
        let Setting { table, question, required, meter, .. } = &*self.setting;
        let access = Access::new(&table.data, &meter.context);
        let ids = coordinates::sample(&access, &question.spec, meter.scanned.total)?;
        let drawn = random_sets(ids.len(), self.size);
        let rows = Fetched::new(&access, question, ids)?;
        let sample = Pool::new(&access, question, rows, required, self.size..=self.size, &[])?;
        Ok(sample.coordinates(question, &drawn))
    }
}

/// Seeded sets of `size` of the indices below `total`.
fn random_sets(total: usize, size: usize) -> Vec<Vec<u32>> {
    if total < size {
        return Vec::new();
    }
    let mut rows = Vec::from_iter(0..total as u32);
    let mut random = Random::new(0);
    let draw = |_| {
        for place in 0..size {
            rows.swap(place, place + random.below((total - place) as u64) as usize);
        }
        rows[..size].to_vec()
    };
    (0..RANDOM_SETS).map(draw).collect()
}

fn not_a_combo(rows: &[u64]) -> Error {
    Error::usage(format!("rows {rows:?} are not a combo of this answer"))
}

impl fmt::Debug for Combos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Combos")
            .field("k", &self.size)
            .field("vectors", &self.front.solutions.len())
            .finish_non_exhaustive()
    }
}
