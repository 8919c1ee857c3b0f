//! Bringing a cube up to date with new rows.

use super::{Candidates, Cube, gather};
use crate::kernel::{Keep, Rule, sift};
use crate::query::answer::Meter;
use crate::query::{Rows, Table};
use crate::scan::Access;
use crate::value::{Column, Extent, Schema};
use crate::{ColumnType, Error, Field, Result};

impl Cube {
    /// The cube of this one's table followed by `new_rows`, whose numbers run on from it. It is worked
    /// out from this cube's candidates and the new rows alone, as after a [`Store::append`](crate::Store::append).
    pub fn append(&self, new_rows: &Table) -> Result<Self> {
        let table = new_rows.computed(&self.query)?;
        let context = table.context();
        let mut meter = Meter::start(self.report().algorithm, &context);
        let access = Access::new(&table.data, &context);
        // The new rows' columns may be in another order.
        let selected = self.rows.fields.iter().map(|field| field.name.clone());
        let query = self.query.clone().numbers_only().select(selected);
        let (new, rows, mut scanned) = gather(&access, &query)?;

        let before = self.meter.scanned.total;
        let old = &self.candidates;
        let rows = concatenate(&self.rows, &rows, before)?;
        let moved = new.of_value.iter().map(|value| value + old.values.len() as u32);
        let all = Candidates {
            spec: old.spec.clone(),
            names: old.names.clone(),
            ids: rows.ids.clone(),
            values: concatenate(&old.values, &new.values, before)?,
            of_value: old.of_value.iter().copied().chain(moved).collect(),
        };
        let classes = all.classes(&context)?;
        let unbeaten = sift(classes.points, classes.ids, Rule::new(Keep::Unbeaten), &context)?;
        let (kept, _) = unbeaten.members();
        let kept: Vec<usize> = kept.into_iter().map(|row| row as usize).collect();

        scanned.total += before;
        meter.end_phase1(scanned, kept.len());
        let candidates = keep_candidates(all, &kept);
        Self::new(self.query.clone(), self.method, candidates, keep_rows(&rows, &kept), None, meter)
    }
}

/// `old` and then `new`, whose numbers follow row `before`. Columns match by name.
fn concatenate(old: &Rows, new: &Rows, before: u64) -> Result<Rows> {
    let mut numbers = old.numbers.clone();
    numbers.extend(new.numbers.iter().map(|number| before + number));
    let mut all = Rows { ids: numbers.clone(), numbers, ..Rows::default() };
    let new_schema = Schema { fields: new.fields.clone() };
    for (field, old) in old.fields.iter().zip(&old.columns) {
        let new = &new.columns[new_schema.find(&field.name)?];
        let Some(joined) = join(old, new) else {
            return Err(Error::input(format!(
                "column {:?} is {} in the cube but {} in the new rows",
                field.name,
                old.kind(),
                new.kind()
            )));
        };
        all.fields.push(Field { kind: joined.kind(), ..field.clone() });
        all.columns.push(joined);
    }
    Ok(all)
}

/// One column after the other, if some type holds both.
fn join(old: &Column, new: &Column) -> Option<Column> {
    let holds_both = |kind: &ColumnType| {
        [old, new].iter().all(|part| kind.holds(part.kind(), Extent::of(part.present_keys())))
    };
    let kind = if [old.kind(), new.kind()].contains(&ColumnType::Text) {
        ColumnType::Text
    } else {
        old.kind().joins(new.kind()).into_iter().find(holds_both)?
    };
    let mut joined = old.clone().widen(kind).ok()?;
    joined.extend(&new.clone().widen(kind).ok()?);
    Some(joined)
}

/// The candidates at some indices, with only the values that they have.
fn keep_candidates(all: Candidates, indices: &[usize]) -> Candidates {
    let value_of = |&row: &usize| all.of_value[row] as usize;
    let mut used: Vec<usize> = indices.iter().map(value_of).collect();
    used.sort_unstable();
    used.dedup();
    let new_value = |row| used.partition_point(|&value| value < value_of(row)) as u32;
    Candidates {
        ids: indices.iter().map(|&row| all.ids[row]).collect(),
        values: keep_rows(&all.values, &used),
        of_value: indices.iter().map(new_value).collect(),
        spec: all.spec,
        names: all.names,
    }
}

fn keep_rows(rows: &Rows, indices: &[usize]) -> Rows {
    let numbers: Vec<u64> = indices.iter().map(|&index| rows.numbers[index]).collect();
    let columns = rows.columns.iter().map(|column| column.take(indices.iter().copied())).collect();
    Rows { ids: numbers.clone(), numbers, fields: rows.fields.clone(), columns }
}
