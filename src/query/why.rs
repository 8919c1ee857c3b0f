//! Explaining why rows are, or are not, optimal.

use super::answer::Meter;
use super::cube::Candidates;
use super::subspace::subspaces;
use super::{Query, Report, Rows, Subspace, Table};
use crate::cube::MAX_CUBE_CRITERIA;
use crate::kernel::{Index, Subspaces};
use crate::message::{message, option, row};
use crate::options::Command;
use crate::scan::{Access, Dominators, Scanned, Spec};
use crate::value::Column;
use crate::value::decimal::Decimal;
use crate::{Error, Result, Value, units};

const DEFAULT_LIMIT: usize = 20;

/// The answer to [`Table::why`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The criteria of every row that is named here.
    pub criteria: Rows,
    /// The selected columns of the same rows.
    pub rows: Rows,
    /// One for each row that was asked about, ascending.
    pub verdicts: Vec<Verdict>,
    /// The subspaces in whose skyline all of those rows are, smallest first.
    pub shared: Vec<Subspace>,
    /// Ways to improve the rows as a set. They form a group exactly when there is none.
    pub swaps: Vec<Swap>,
    /// The work done, and notices for the user.
    pub report: Report,
}

/// How one row stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// Its number.
    pub row: u64,
    /// How many rows dominate it. It is in the skyline if none does.
    pub dominator_count: u64,
    /// The first few of those, best first by the first criterion.
    pub dominators: Vec<Dominator>,
    /// How many subspaces have it in their skyline. With ties, a dominated row can be in some.
    pub subspace_count: u64,
    /// Those of them that are not another with one more criterion, smallest first.
    pub least_subspaces: Vec<Subspace>,
}

/// A row that dominates another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dominator {
    /// Its number.
    pub row: u64,
    /// By how much it is better on each criterion: exactly for numbers, in days for dates and in
    /// seconds for times. Where values have no difference to speak of, it is [`Value::Missing`].
    pub margins: Vec<Value<'static>>,
}

/// A member of a set, and a row outside it that dominates that member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Swap {
    /// The number of the row to take out.
    pub remove: u64,
    /// The number of the row to put in.
    pub add: u64,
}

impl Table {
    /// For each of some rows, given by number: who dominates it, and which subspaces make it optimal.
    /// For them together: the subspaces that they share, and whether they form a group.
    ///
    /// ```
    /// use skysift::{Query, Table};
    ///
    /// let query = Query::new().min(["price"]).max(["rating"]);
    /// let why = Table::open("examples/hotels.csv")?.why(&query, &[7])?;
    /// println!("{} hotels beat row 7", why.verdicts[0].dominator_count);
    /// # Ok::<(), skysift::Error>(())
    /// ```
    pub fn why(&self, query: &Query, rows: &[u64]) -> Result<Explanation> {
        query.check_options(Command::Why)?;
        let table = self.computed(query)?;
        let schema = table.data.schema();
        let context = table.context();
        let spec = query.spec(&schema)?;
        let selection = query.selection(&schema)?;
        if spec.criteria.len() > MAX_CUBE_CRITERIA {
            return Err(Error::usage(format!(
                "why takes at most {MAX_CUBE_CRITERIA} criteria; leave some out"
            )));
        }
        let (name, ()) = query.choose((), &[])?;
        let access = Access::new(&table.data, &context);
        let mut meter = Meter::start(name, &context);
        let (candidates, scanned) = Candidates::find(&access, query)?;
        let ids = ids_of(&access, rows, scanned.total)?;
        let limit = named_dominators(query);
        // However many of the set's own rows come first, one from outside it is among these.
        let found = dominators(&access, &spec, &ids, limit.saturating_add(ids.len()))?;
        meter.end_phase1(Scanned { read: access.rows_read(), ..scanned }, candidates.ids.len());
        let sets = meter.time(|_| subspaces_of(&access, &candidates, &ids))?;

        let mut named = ids.clone();
        let mut swaps = Vec::new();
        for (&id, dominators) in ids.iter().zip(&found) {
            named.extend(dominators.first.iter().take(limit));
            let is_outsider = |other: &&u64| ids.binary_search(other).is_err();
            if let Some(&better) = dominators.first.iter().find(is_outsider) {
                named.push(better);
                swaps.push(Swap { remove: access.number(id), add: access.number(better) });
            }
        }
        named.sort_unstable();
        named.dedup();
        let columns = spec.criterion_columns();
        let criteria = Rows::fetch(&access, named.clone(), &columns)?;

        let place = |id: u64| named.partition_point(|&other| other < id);
        let mut verdicts = Vec::new();
        for ((&id, dominators), set) in ids.iter().zip(&found).zip(&sets) {
            let dominator = |&other: &u64| {
                let margin = |column| margin(column, place(id), place(other));
                let margins = criteria.columns.iter().map(margin).collect();
                Dominator { row: access.number(other), margins }
            };
            verdicts.push(Verdict {
                row: access.number(id),
                dominator_count: dominators.count,
                dominators: dominators.first.iter().take(limit).map(dominator).collect(),
                subspace_count: set.0.iter().map(|word| u64::from(word.count_ones())).sum(),
                least_subspaces: subspaces(&candidates.names, set.minimal().into_members()),
            });
        }
        let is_shared = |&mask: &u32| sets.iter().all(|set| set.contains(mask));
        let shared = sets[0].clone().into_members().filter(is_shared);
        let known = (&columns[..], &criteria.columns[..]);
        Ok(Explanation {
            verdicts,
            shared: subspaces(&candidates.names, shared),
            swaps,
            rows: Rows::fetch_beside(&access, named.clone(), &selection, known)?,
            criteria,
            report: meter.report(),
        })
    }
}

/// The most dominators that are named for each row.
pub(super) fn named_dominators(query: &Query) -> usize {
    query.choosing.limit.unwrap_or(DEFAULT_LIMIT)
}

fn ids_of(access: &Access<'_>, numbers: &[u64], total: u64) -> Result<Vec<u64>> {
    let id = |&number: &u64| match number {
        0 => Err(Error::usage("rows are numbered from 1")),
        _ if number > total => Err(Error::input(message![
            "there is no ",
            row(number),
            "; the table has ",
            units::counted(total, "row")
        ])),
        _ => access.id(number),
    };
    let mut ids: Vec<u64> = numbers.iter().map(id).collect::<Result<_>>()?;
    ids.sort_unstable();
    ids.dedup();
    if ids.is_empty() {
        Err(Error::usage(message!["name at least one row with ", option("rows")]))
    } else {
        Ok(ids)
    }
}

/// For each row, how many dominators it has and the ids of the first `most`.
fn dominators(
    access: &Access<'_>,
    spec: &Spec,
    ids: &[u64],
    most: usize,
) -> Result<Vec<Dominators>> {
    let (targets, taking_part) = access.points(spec, ids)?;
    if let Some(&id) = ids.iter().find(|id| taking_part.binary_search(id).is_err()) {
        let mut message = message![row(access.number(id)), " takes no part: "];
        if !spec.conditions.is_empty() {
            message.push(message!["it fails ", option("where"), ", or "]);
        }
        message.push(message!["a criterion is missing (see ", option("missing"), ")"]);
        return Err(Error::input(message));
    }
    access.dominators(spec, &targets, most)
}

/// For each row, the subspaces in whose skyline it is.
fn subspaces_of(
    access: &Access<'_>,
    candidates: &Candidates,
    ids: &[u64],
) -> Result<Vec<Subspaces>> {
    let classes = candidates.classes(access.context)?;
    let index = Index::new(&classes.points, None, access.context)?;
    let (_, of_class) = classes.members();
    let slot_of = |id: &u64| {
        let class = of_class[candidates.ids.binary_search(id).ok()?] as usize;
        (0..index.len()).find(|&slot| index.original(slot) == class)
    };
    let set = |id: &u64| {
        let mut set = Subspaces(vec![0; Subspaces::words(candidates.names.len())]);
        if let Some(slot) = slot_of(id) {
            index.skyline_subspaces(slot..slot + 1, &mut set.0);
        }
        set
    };
    Ok(ids.iter().map(set).collect())
}

/// The distance between two rows' values.
fn margin(column: &Column, a: usize, b: usize) -> Value<'static> {
    let number = |row| match column.value(row) {
        Value::Boolean(_) => None,
        Value::Date(days) => Some(Decimal::new(days.into(), 0)),
        Value::Time(nanos) => Some(Decimal::new(nanos.into(), -9)),
        Value::Timestamp { nanos, .. } => Some(Decimal::new(nanos, -9)),
        value => Decimal::of(value),
    };
    let (Some(x), Some(y)) = (number(a), number(b)) else { return Value::Missing };
    let unit = x.exponent.min(y.exponent).min(0);
    if unit < -38 || x.magnitude().max(y.magnitude()) - unit > 37 {
        let float = |row| column.value(row).as_f64().unwrap_or(0.0);
        return Value::Float((float(a) - float(b)).abs());
    }
    let difference = Decimal::new((x.floor(unit).value - y.floor(unit).value).abs(), unit);
    match difference.exponent {
        0.. => Value::Integer(difference.floor(0).value),
        exponent => Value::Decimal { digits: difference.digits, scale: exponent.unsigned_abs() },
    }
}
