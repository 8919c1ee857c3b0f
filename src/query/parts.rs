//! Phase 1 alone, for a table that is held in parts.
//!
//! A row is pruned because of other rows, and those are still there when more rows are added. So the
//! candidates of a union are among the candidates of its parts, and any rows of the table that
//! include its candidates, in their order, give the table's answer.

use super::groups::checked_size;
use super::{Query, Table, combos, skyline};
use crate::kernel::{Keep, Rule};
use crate::message::{message, switch};
use crate::scan::{Access, Spec};
use crate::value::Schema;
use crate::{ColumnType, Error, Field, Result};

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

/// The scan, which rows it keeps, and whether the answer needs no others.
fn pruning(query: &Query, schema: &Schema, purpose: Purpose) -> Result<(Spec, Rule, bool)> {
    let (spec, rule) = match purpose {
        Purpose::Combos(size) => return combos::pruning(query, schema, size),
        Purpose::Skyline => skyline::pruning(query, schema)?,
        Purpose::Groups(size) => (query.spec(schema)?, Rule::new(Keep::Band(checked_size(size)?))),
        Purpose::Cube => (Spec { loose: true, ..query.spec(schema)? }, Rule::new(Keep::Unbeaten)),
    };
    Ok((spec, rule, true))
}

/// Which of the columns with these names a query uses, so that no others need converting.
pub fn usage(query: &Query, names: Vec<String>, purpose: Purpose) -> Result<Usage> {
    let fields = names.into_iter().map(|name| Field::new(name, ColumnType::Empty));
    let schema = Schema { fields: fields.collect() };
    let (spec, ..) = pruning(query, &schema, purpose)?;
    let selected = query.selection(&schema)?;
    Ok(Usage { criteria: spec.criterion_columns(), read: spec.columns(), selected })
}

/// Runs phase 1 on one part of a table. It refuses a query that candidates cannot answer.
pub fn prune(part: &Table, query: &Query, purpose: Purpose) -> Result<Pruned> {
    let (spec, rule, is_enough) = pruning(query, &part.schema(), purpose)?;
    if !is_enough {
        return Err(Error::usage(message![
            switch("all"),
            " cannot be answered from candidates when every criterion is a min or a max, as \
             a pruned row can be in a tied combo; leave it out, or add a sum"
        ]));
    }
    let context = part.context();
    let access = Access::new(&part.data, &context);
    let (classes, scanned) = access.candidates(&spec, rule)?;
    let rows = classes.members().0.into_iter().map(|id| access.number(id)).collect();
    Ok(Pruned { rows, skipped: scanned.skipped })
}
