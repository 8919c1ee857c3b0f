//! Phase 1 alone, for a table that is held in parts.
//!
//! A row is pruned because of other rows, and those are still there when more rows are added. So the
//! candidates of a union are among the candidates of its parts, and any rows of the table that
//! include its candidates, in their order, give the table's answer.

use super::groups::checked_size;
use super::{Query, Table, combos, skyline};
use crate::kernel::{Keep, Rule, dominates};
use crate::runtime::{Context, lock, pieces};
use crate::scan::{Access, LeftOut, Scanned, Spec};
use crate::value::Schema;
use crate::{ColumnType, Error, Field, Notice, Result};

/// The rows that are searched at a time for a column's extremes.
const PIECE_ROWS: usize = 1 << 15;

/// What a query is put for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A skyline, a band or layers.
    Skyline,
    /// Groups of this size.
    Groups(usize),
    /// Combos of up to this size.
    Combos(usize),
    /// A cube.
    Cube,
    /// An explanation of this many rows. Each part is given with copies of them at its end.
    Why(usize),
}

/// The columns that a query uses, as indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Usage {
    /// All that the answer depends on, ascending.
    pub read: Vec<usize>,
    /// Those that the answer shows.
    pub selected: Vec<usize>,
    /// The names of the computed columns that it shows as well.
    pub computed: Vec<String>,
}

/// What phase 1 leaves of one part of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pruned {
    /// The numbers of the rows that can matter, ascending.
    pub rows: Vec<u64>,
    /// How many rows were left out for a missing criterion.
    pub skipped: u64,
    /// For an explanation, how many of the part's own rows dominate each of those asked about.
    pub dominators: Vec<u64>,
    /// The rows that filters and quotas left out, for [`left_out_notices`] to read.
    pub left_out: String,
}

/// What a query scans for.
fn spec(query: &Query, schema: &Schema, purpose: Purpose) -> Result<Spec> {
    Ok(match purpose {
        Purpose::Skyline => skyline::pruning(query, schema)?.0,
        Purpose::Groups(_) => query.spec(schema)?,
        Purpose::Combos(size) => combos::spec(query, schema, size)?,
        Purpose::Cube | Purpose::Why(_) => Spec { loose: true, ..query.spec(schema)? },
    })
}

/// Phase 1: the ids of the rows that it keeps.
fn candidates(access: &Access<'_>, query: &Query, purpose: Purpose) -> Result<(Vec<u64>, Scanned)> {
    let schema = access.schema();
    let rule = match purpose {
        Purpose::Skyline => return skyline::prune(access, query),
        Purpose::Groups(size) => Rule::new(Keep::Band(checked_size(size)?)),
        Purpose::Combos(size) => return combos::prune(access, query, size),
        Purpose::Cube | Purpose::Why(_) => Rule::new(Keep::Unbeaten),
    };
    let (classes, scanned) = access.candidates(&spec(query, &schema, purpose)?, rule)?;
    Ok((classes.members().0, scanned))
}

/// Which of the columns with these names a query uses, so that no others need converting.
pub fn usage(query: &Query, names: Vec<String>, purpose: Purpose) -> Result<Usage> {
    let fields = names.into_iter().map(|name| Field::new(name, ColumnType::Empty));
    let stored = Schema { fields: fields.collect() };
    let scope = query.scope(&stored)?;
    let schema = scope.schema();
    let mut used = spec(query, schema, purpose)?.columns();
    used.extend(super::choosing::sort_columns(query, schema)?);
    // Every expression is checked when the query runs, whether or not the answer needs it.
    used.extend(stored.fields.len()..schema.fields.len());
    let (selected, computed): (Vec<usize>, Vec<usize>) =
        query.selection(schema)?.into_iter().partition(|&column| column < stored.fields.len());
    let computed = computed.iter().map(|&column| schema.fields[column].name.clone()).collect();
    Ok(Usage { read: schema.stored_inputs(&used), selected, computed })
}

/// The rows that one part of a table must keep. It refuses a query that candidates cannot answer.
pub fn prune(part: &Table, query: &Query, purpose: Purpose) -> Result<Pruned> {
    let part = part.computed(query)?;
    let context = part.context();
    let access = Access::new(&part.data, &context);
    if access.is_store() {
        return Err(Error::usage("a store is a whole table, not a part of one"));
    }
    if query.common.no_prune {
        let flaw = " cannot be used on a table in parts, as each part must be pruned";
        return Err(Error::usage(crate::message::message![
            crate::message::switch("no-prune"),
            "{flaw}"
        ]));
    }
    let (mut ids, scanned) = candidates(&access, query, purpose)?;
    let left_out = serde_json::to_string(&*lock(&access.left_out)).map_err(unreadable)?;
    let spec = spec(query, &access.schema(), purpose)?;
    let mut own_rows = scanned.total;
    let mut dominators = Vec::new();
    match purpose {
        Purpose::Skyline if query.choosing.top.is_none() => {}
        Purpose::Cube => {}
        Purpose::Skyline | Purpose::Groups(_) => ids.extend(extremes(&access, &spec, own_rows)?),
        // A table with no feasible combo is not the error that one with too few rows is.
        Purpose::Combos(size) => ids.extend(1..=own_rows.min(size as u64)),
        Purpose::Why(asked) => {
            own_rows = own_rows.saturating_sub(asked as u64);
            let copies = Vec::from_iter(own_rows + 1..=scanned.total);
            dominators = keep_dominators(&access, query, &copies, &mut ids)?;
        }
    }
    ids.retain(|&id| id <= own_rows);
    ids.sort_unstable();
    ids.dedup();
    Ok(Pruned { rows: ids, skipped: scanned.skipped, dominators, left_out })
}

/// The notices of the rows that were left out of a whole table, given each part's [`Pruned::left_out`].
pub fn left_out_notices(parts: &[String]) -> Result<Vec<Notice>> {
    let mut whole = LeftOut::default();
    for part in parts {
        whole.add(serde_json::from_str(part).map_err(unreadable)?);
    }
    let context = Context::default();
    whole.report(&context);
    Ok(context.notice_details())
}

fn unreadable(error: serde_json::Error) -> Error {
    Error::input(format!(
        "a part's report is unreadable ({error}); use one version of skysift on all machines"
    ))
}

/// The rows with each criterion's least and greatest finite values, by which `top` scales it.
fn extremes(access: &Access<'_>, spec: &Spec, total: u64) -> Result<Vec<u64>> {
    let mut rows = Vec::new();
    for column in spec.criterion_columns() {
        // Each piece's ends, as a key and a row.
        let mut ends: Vec<(u64, u64)> = Vec::new();
        for piece in pieces(1..total as usize + 1, PIECE_ROWS) {
            let ids = Vec::from_iter(piece.start as u64..piece.end as u64);
            let values = &access.fetch(&ids, &[column])?[0];
            let keys = ids.iter().enumerate().filter_map(|(row, &id)| Some((values.key(row)?, id)));
            let kind = values.kind();
            let finite = keys.filter(|&(key, _)| kind.is_orderable() && kind.is_finite(key));
            ends.extend(finite.clone().min());
            ends.extend(finite.max());
        }
        rows.extend([ends.iter().min(), ends.iter().max()].into_iter().flatten().map(|end| end.1));
    }
    Ok(rows)
}

/// Adds to `kept` the dominators that an explanation of the rows `asked` could name. Returns how many
/// dominators each of those rows has, other than the rows themselves.
fn keep_dominators(
    access: &Access<'_>,
    query: &Query,
    asked: &[u64],
    kept: &mut Vec<u64>,
) -> Result<Vec<u64>> {
    let spec = query.spec(&access.schema())?;
    let (targets, _) = access.points(&spec, asked)?;
    // The rows asked about and their copies may all come first, and one other must still be found.
    let most = super::why::named_dominators(query).saturating_add(2 * asked.len());
    let mut counts = Vec::new();
    for (found, target) in access.dominators(&spec, &targets, most)?.into_iter().zip(targets.iter())
    {
        let copies = targets.iter().filter(|other| dominates(other, target)).count();
        counts.push(found.count - copies as u64);
        kept.extend(found.first);
    }
    Ok(counts)
}
