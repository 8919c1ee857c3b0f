//! Phase 1 alone, for a table that is held in parts.
//!
//! A row is pruned because of other rows, and those are still there when more rows are added. So the
//! candidates of a union are among the candidates of its parts, and any rows of the table that
//! include its candidates, in their order, give the table's answer.

use super::groups::checked_size;
use super::{Query, Table, combos, skyline};
use crate::kernel::{Keep, Rule};
use crate::scan::{Access, Scanned, Spec};
use crate::value::Schema;
use crate::{ColumnType, Field, Result};

/// What a query is put for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A skyline, a band or layers.
    Skyline,
    /// Groups of this size.
    Groups(usize),
    /// Combos of up to this size.
    Combos(usize),
    /// A cube, or an explanation.
    Cube,
}

/// The columns that a query uses, as indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Usage {
    /// Those that rows are compared on.
    pub criteria: Vec<usize>,
    /// All that the answer depends on, ascending.
    pub read: Vec<usize>,
    /// Those that the answer shows.
    pub selected: Vec<usize>,
}

/// What phase 1 leaves of one part of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pruned {
    /// The numbers of the rows that can matter, ascending.
    pub rows: Vec<u64>,
    /// How many rows were left out for a missing criterion.
    pub skipped: u64,
}

/// What a query scans for.
fn spec(query: &Query, schema: &Schema, purpose: Purpose) -> Result<Spec> {
    Ok(match purpose {
        Purpose::Skyline => skyline::pruning(query, schema)?.0,
        Purpose::Groups(_) => query.spec(schema)?,
        Purpose::Combos(size) => combos::spec(query, schema, size)?,
        Purpose::Cube => Spec { loose: true, ..query.spec(schema)? },
    })
}

/// Phase 1: the ids of the rows that it keeps.
fn candidates(access: &Access<'_>, query: &Query, purpose: Purpose) -> Result<(Vec<u64>, Scanned)> {
    let schema = access.schema();
    let rule = match purpose {
        Purpose::Skyline => skyline::pruning(query, &schema)?.1,
        Purpose::Groups(size) => Rule::new(Keep::Band(checked_size(size)?)),
        Purpose::Combos(size) => return combos::prune(access, query, size),
        Purpose::Cube => Rule::new(Keep::Unbeaten),
    };
    let (classes, scanned) = access.candidates(&spec(query, &schema, purpose)?, rule)?;
    Ok((classes.members().0, scanned))
}

/// Which of the columns with these names a query uses, so that no others need converting.
pub fn usage(query: &Query, names: Vec<String>, purpose: Purpose) -> Result<Usage> {
    let fields = names.into_iter().map(|name| Field::new(name, ColumnType::Empty));
    let schema = Schema { fields: fields.collect() };
    let spec = spec(query, &schema, purpose)?;
    let selected = query.selection(&schema)?;
    Ok(Usage { criteria: spec.criterion_columns(), read: spec.columns(), selected })
}

/// Runs phase 1 on one part of a table. It refuses a query that candidates cannot answer.
pub fn prune(part: &Table, query: &Query, purpose: Purpose) -> Result<Pruned> {
    let context = part.context();
    let access = Access::new(&part.data, &context);
    let (ids, scanned) = candidates(&access, query, purpose)?;
    let rows = ids.into_iter().map(|id| access.number(id)).collect();
    Ok(Pruned { rows, skipped: scanned.skipped })
}
