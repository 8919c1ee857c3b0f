//! Adding rows as a delta, and merging deltas into the base.

use super::build::{Staged, Stored, write_base, write_delta};
use super::manifest::{MAX_ROWS, Manifest};
use super::transaction::Transaction;
use super::{Reader, Snapshot};
use crate::files::FORMAT_VERSION;
use crate::input::Source;
use crate::message::{Message, file, message, option};
use crate::runtime::Context;
use crate::value::{ColumnType, Exposure, Extent, Field, Schema, listed};
use crate::{Error, Result, units};
use std::path::Path;

/// Deltas are merged into the base once they hold one row in this many.
const DELTA_SHARE: u64 = 20;
/// More deltas than this are joined into one, to keep opening cheap.
const MAX_DELTAS: usize = 32;

/// Appends the rows of the source that `open` makes, given the store's columns. Returns how many.
pub(crate) fn append<S: std::ops::Deref<Target = dyn Source>>(
    open: impl FnOnce(Schema) -> Result<S>,
    path: &Path,
    context: &Context,
) -> Result<u64> {
    let (transaction, Snapshot { mut manifest, .. }) = begin(path, context)?;
    let source = open(manifest.schema())?;
    let order = match_columns(&manifest.schema(), &source.schema(), path)?;
    let staged = Staged::new(&*source, &order, path, context, |_| Ok(()))?;
    if staged.rows == 0 {
        return Ok(0);
    }
    if manifest.rows() + staged.rows > MAX_ROWS {
        return Err(Error::limit(format!(
            "a store holds at most {} rows; start another",
            units::grouped(MAX_ROWS)
        )));
    }
    let delta = write_delta(&staged, manifest.version, &transaction, context)?;
    for (column, (field, stored)) in staged.schema.fields.iter().zip(&delta.columns).enumerate() {
        widen(&mut manifest, column, field, stored.summary.extent, path)?;
    }
    manifest.segments.push(delta);
    manifest.generation = transaction.generation;

    let mut transaction = transaction;
    let in_deltas = manifest.rows() - manifest.segments[0].rows;
    if in_deltas * DELTA_SHARE >= manifest.rows() {
        manifest = merge(manifest, 0, &transaction, context)?;
    } else if manifest.segments.len() > 1 + MAX_DELTAS {
        transaction.generation += 1;
        manifest = merge(manifest, 1, &transaction, context)?;
    }
    transaction.commit(&manifest)?;
    Ok(staged.rows)
}

/// Merges all deltas into the base, and brings a store of an older format up to date.
pub(crate) fn compact(path: &Path, context: &Context) -> Result<()> {
    let (transaction, Snapshot { manifest, .. }) = begin(path, context)?;
    if manifest.segments.len() > 1 || manifest.version < FORMAT_VERSION {
        transaction.commit(&merge(manifest, 0, &transaction, context)?)?;
    }
    Ok(())
}

fn begin<'a>(path: &Path, context: &'a Context) -> Result<(Transaction<'a>, Snapshot)> {
    // Nothing may be cleared from a directory that is not a sound store.
    Snapshot::open(path, &context.files)?;
    Ok((Transaction::begin(path, path, context)?, Snapshot::open(path, &context.files)?))
}

/// The manifest in which the segments from `first` on are one. A new base is of the newest format.
fn merge(
    manifest: Manifest,
    first: usize,
    transaction: &Transaction<'_>,
    context: &Context,
) -> Result<Manifest> {
    let snapshot = Snapshot::map(&transaction.directory, manifest, &context.files)?;
    let reader = Reader::new(&snapshot, &context.files);
    let feed = Stored::new(&reader, first);
    let mut manifest = snapshot.manifest.clone();
    let merged = match first {
        0 => write_base(&feed, &manifest.columns, Some(&reader.segments[0]), transaction, context)?,
        _ => write_delta(&feed, manifest.version, transaction, context)?,
    };
    if first == 0 && manifest.version < FORMAT_VERSION {
        manifest.version = FORMAT_VERSION;
        context.notice(format!(
            "the store is rewritten in format version {FORMAT_VERSION}, which older releases cannot read"
        ));
    }
    manifest.segments.splice(first.., [merged]);
    manifest.generation = transaction.generation;
    Ok(manifest)
}

/// For each of the store's columns, the new rows' column of that name.
fn match_columns(store: &Schema, new: &Schema, path: &Path) -> Result<Vec<usize>> {
    let order: Vec<Option<usize>> =
        store.fields.iter().map(|field| new.position(&field.name)).collect();
    let mut uses = vec![0; new.fields.len()];
    order.iter().flatten().for_each(|&column| uses[column] += 1);
    let absent = store
        .fields
        .iter()
        .zip(&order)
        .filter(|(_, column)| column.is_none_or(|column| uses[column] > 1));
    let absent: Vec<&str> = absent.map(|(field, _)| field.name()).collect();
    let extra: Vec<&str> = new
        .fields
        .iter()
        .zip(&uses)
        .filter(|(field, uses)| **uses == 0 && field.exposure == Exposure::Shown)
        .map(|(field, _)| field.name())
        .collect();
    let flaws = [("lack", absent), ("have the unknown", extra)]
        .into_iter()
        .filter(|(_, names)| !names.is_empty());
    let describe = |(flaw, names): (&str, Vec<&str>)| {
        let noun = if names.len() == 1 { "column" } else { "columns" };
        format!("{flaw} {noun} {}", listed(names.into_iter()))
    };
    let flaws: Vec<_> = flaws.map(describe).collect();
    if flaws.is_empty() {
        return Ok(order.into_iter().flatten().collect());
    }
    Err(Error::input(format!(
        "cannot append to {}: the new rows {}; give them the store's columns",
        path.display(),
        flaws.join(" and ")
    )))
}

/// Gives a column a type that holds its new values too.
fn widen(
    manifest: &mut Manifest,
    column: usize,
    new: &Field,
    keys: Option<Extent>,
    path: &Path,
) -> Result<()> {
    let holds_all = |kind: &ColumnType| {
        let old = manifest.segments.iter().map(|segment| &segment.columns[column]);
        let mut parts =
            old.map(|stored| (stored.kind, stored.summary.extent)).chain([(new.kind, keys)]);
        parts.all(|(from, keys)| kind.holds(from, keys))
    };
    let joins = manifest.columns[column].kind.joins(new.kind);
    let found = joins.iter().copied().find(holds_all);
    let entry = &mut manifest.columns[column];
    let Some(kind) = found else {
        let why = match &new.why_text {
            Some(why) => why.clone(),
            None if joins.is_empty() => {
                message!["convert them, or name the type with ", option("type")]
            }
            None => "no type holds both without losing digits".into(),
        };
        let clash = format!(
            "column {:?} is {} in the store but {} in the new rows",
            entry.name, entry.kind, new.kind
        );
        let message = message!["cannot append to ", file(path), ": {clash}: ", why];
        return Err(Error::input(message.in_column(&entry.name)));
    };
    if kind == ColumnType::Text && entry.kind != kind {
        entry.min = false;
        entry.max = false;
        entry.why_text = new.why_text.as_ref().map(Message::to_string);
    }
    entry.kind = kind;
    Ok(())
}
