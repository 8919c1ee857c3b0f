//! Making a store, or replacing one.

use super::build::{Staged, write_base};
use super::manifest::{ColumnEntry, MAGIC, MANIFEST, Manifest, generation_of};
use super::transaction::{Transaction, is_own, unsure};
use crate::files::{FORMAT_VERSION, Files, on_one_device};
use crate::input::Source;
use crate::message::{Message, by_front_end, file, message, switch};
use crate::runtime::Context;
use crate::value::{Exposure, Schema};
use crate::{Error, ErrorKind, Result};
use std::path::{Path, PathBuf};

/// Writes the store at `path`, with the columns named by `min` and `max` presorted, or else all.
/// What a new store is to be like.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wishes<'a> {
    /// The columns to presort in each direction. If both are empty, all are presorted in both.
    pub min: &'a [String],
    pub max: &'a [String],
    /// Whether it may replace a store.
    pub force: bool,
    /// Whether it holds the columns that are there only for the asking.
    pub has_every_column: bool,
}

/// The source is opened only once the destination is known to be free.
pub(crate) fn ingest<S: std::ops::Deref<Target = dyn Source>>(
    open: impl FnOnce() -> Result<S>,
    path: &Path,
    wishes: Wishes<'_>,
    context: &Context,
) -> Result<()> {
    let Wishes { min, max, force, has_every_column } = wishes;
    let write = |transaction: &Transaction<'_>| {
        let source = open()?;
        let schema = source.schema();
        let min = schema.find_all(min)?;
        let max = schema.find_all(max)?;
        let chosen = [&min[..], &max].concat();
        let is_kept = |column: &usize| {
            has_every_column
                || schema.fields[*column].exposure != Exposure::OnRequest
                || chosen.contains(column)
        };
        let kept: Vec<usize> = (0..schema.fields.len()).filter(is_kept).collect();
        let staged =
            Staged::new(&*source, &kept, &transaction.directory, context, |schema: &Schema| {
                chosen
                    .iter()
                    .try_for_each(|&column| schema.fields[column].require_orderable("be presorted"))
            })?;
        let entry = |(column, field): (&usize, &crate::Field)| {
            let wanted = |named: &[usize]| {
                if chosen.is_empty() { field.kind.is_orderable() } else { named.contains(column) }
            };
            let name = field.name.clone();
            let why_text = field.why_text.as_ref().map(Message::to_string);
            ColumnEntry { name, kind: field.kind, why_text, min: wanted(&min), max: wanted(&max) }
        };
        let columns: Vec<_> = kept.iter().zip(&staged.schema.fields).map(entry).collect();
        let base = write_base(&staged, &columns, None, transaction, context)?;
        transaction.commit(&Manifest {
            version: FORMAT_VERSION,
            generation: transaction.generation,
            columns,
            segments: vec![base],
        })
    };
    match occupant(path, &context.files)? {
        Occupant::Store if force => write(&Transaction::begin(path, path, context)?),
        Occupant::Nothing => create(path, context, write),
        occupant => Err(occupied(path, occupant)),
    }
}

/// Builds the store in a hidden directory beside `path` and renames it, so that `path` never holds
/// half a store.
fn create(
    path: &Path,
    context: &Context,
    write: impl FnOnce(&Transaction<'_>) -> Result<()>,
) -> Result<()> {
    let files = &context.files;
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let name = target
        .file_name()
        .ok_or_else(|| Error::usage(format!("{} cannot be a store's name", path.display())))?;
    let parent = parent(&target);
    let draft = parent.join(format!(".{}.skysift-draft", name.to_string_lossy()));
    if !parent.is_dir() {
        return Err(Error::input(format!(
            "cannot create {}: there is no directory {}",
            path.display(),
            parent.display()
        )));
    }
    refuse_if_in_use(path, &target)?;
    files.create_directory(&draft)?;
    let transaction = Transaction::begin(&draft, path, context)?;
    let built = match occupant(path, files) {
        Ok(Occupant::Nothing) => write(&transaction).and_then(|()| files.rename(&draft, &target)),
        occupant => occupant.and_then(|occupant| Err(occupied(path, occupant))),
    };
    if built.is_err() {
        // What stays behind is cleared by the next ingest to the same path.
        for name in files.list(&draft).unwrap_or_default().iter().filter(|name| is_own(name)) {
            _ = files.remove(&draft.join(name));
        }
        _ = files.remove(&draft);
        return built;
    }
    // A draft that was complete when its writer died leaves files that the new manifest does not name.
    let mut transaction = transaction;
    transaction.directory = target;
    files.sync(&parent).map_err(unsure)
}

/// An empty directory is replaced by a rename, which would fail on a mount point, and would leave
/// the user's shell in a directory that is gone.
fn refuse_if_in_use(path: &Path, target: &Path) -> Result<()> {
    let what = if std::env::current_dir().is_ok_and(|current| current == target) {
        "the current directory"
    } else if target.exists() && !on_one_device(target, &parent(target)) {
        "a mount point"
    } else {
        return Ok(());
    };
    let inside = path.join("store");
    let path = path.display();
    Err(Error::input(format!(
        "{path} is {what}, so it cannot become a store; choose a path inside it, such as {}",
        inside.display()
    )))
}

/// The directory that holds `path`.
pub(crate) fn parent(path: &Path) -> PathBuf {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
        .to_owned()
}

#[derive(Clone, Copy)]
enum Occupant {
    /// Nothing, or an empty directory.
    Nothing,
    /// A store, perhaps a damaged one.
    Store,
    Other,
}

fn occupant(path: &Path, files: &Files) -> Result<Occupant> {
    if !path.is_dir() {
        return Ok(if path.symlink_metadata().is_ok() {
            Occupant::Other
        } else {
            Occupant::Nothing
        });
    }
    let names = files.list(path)?;
    let manifest = path.join(MANIFEST);
    let only_own = names.iter().all(|name| is_own(name))
        && names.iter().any(|name| generation_of(name).is_some());
    Ok(match names.is_empty() {
        true => Occupant::Nothing,
        false if only_own || manifest.is_file() && files.read(&manifest)?.starts_with(&MAGIC) => {
            Occupant::Store
        }
        false => Occupant::Other,
    })
}

fn occupied(path: &Path, occupant: Occupant) -> Error {
    let advice = match occupant {
        Occupant::Store => {
            message![
                "; add rows with ",
                by_front_end("`skysift append`", "Store.append()"),
                ", or replace it with ",
                switch("force")
            ]
        }
        _ => {
            message![
                " and is not a store, so not even ",
                switch("force"),
                " replaces it; choose another path"
            ]
        }
    };
    Error::new(ErrorKind::Exists, message![file(path), " already exists", advice])
}
