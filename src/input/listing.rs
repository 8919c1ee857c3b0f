//! From the paths that a user gives to the files that they stand for: directories and patterns.

use super::format::is_table_extension;
use crate::message::{by_front_end, file, message, option};
use crate::runtime::Context;
use crate::units::counted;
use crate::{Error, Result};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

/// What Hive calls the folder of the rows that have no value.
const NO_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

/// A file of the table.
pub(super) struct Listed {
    pub path: PathBuf,
    pub partitions: Vec<Partition>,
}

/// What a folder named `key=value` says of the files below it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Partition {
    pub key: String,
    pub value: String,
    /// Whether the folder was found in a directory or by a pattern, and not spelt out by the user.
    pub was_found: bool,
}

/// The files that `paths` stand for, in order. `is_store` tells the directories that hold no files.
pub(super) fn list(
    paths: &[PathBuf],
    is_store: &dyn Fn(&Path) -> bool,
    context: &Context,
) -> Result<Vec<Listed>> {
    let mut listed = Vec::new();
    for given in paths {
        let is_pattern = is_pattern(given) && fs::symlink_metadata(given).is_err();
        // The components before the first wildcard are as good as spelt out.
        let spelt = given
            .iter()
            .take_while(|part| !(is_pattern && self::is_pattern(part.as_ref())))
            .count();
        let matches = if is_pattern { expand(given)? } else { vec![given.clone()] };
        for path in matches {
            let mut files = vec![path.clone()];
            if path.is_dir() {
                files = Walk { is_store, context, visited: HashSet::new() }.data_files(&path)?;
            }
            listed.extend(
                files.into_iter().map(|path| Listed { partitions: partitions(&path, spelt), path }),
            );
        }
    }
    Ok(listed)
}

fn is_pattern(path: &Path) -> bool {
    path.to_str().is_some_and(|text| text.contains(['*', '?', '[']))
}

/// Whether a name is that of a marker, a checksum or the like, as `_SUCCESS` and `.part-0.crc` are.
pub(super) fn is_hidden(name: &str) -> bool {
    name.starts_with(['_', '.']) && !name.contains('=')
}

/// What a pattern matches, in name order. A path that is no valid pattern is left as it is.
fn expand(pattern: &Path) -> Result<Vec<PathBuf>> {
    let Ok(found) = glob::glob(&pattern.to_string_lossy()) else { return Ok(vec![pattern.into()]) };
    let spelt: HashSet<_> = pattern.iter().collect();
    let wants_hidden = pattern.file_name().is_some_and(|name| is_hidden(&name.to_string_lossy()));
    let is_shown = |path: &Path| {
        wants_hidden
            || path.iter().all(|part| spelt.contains(part) || !is_hidden(&part.to_string_lossy()))
    };
    let mut paths = Vec::new();
    for path in found {
        let path = path.map_err(|error| Error::io("read", error.path(), error.error()))?;
        // After `**`, a folder and the files in it both match. It stands for them already.
        let is_covered = paths.iter().rev().take(1).any(|last: &PathBuf| path.starts_with(last));
        let is_empty = path.metadata().is_ok_and(|found| found.is_file() && found.len() == 0);
        if is_shown(&path) && !is_covered && !is_empty && !goes_round(&path) {
            paths.push(path);
        }
    }
    let folders: HashSet<PathBuf> = paths.iter().filter(|path| path.is_dir()).cloned().collect();
    paths.retain(|path| !path.ancestors().skip(1).any(|folder| folders.contains(folder)));
    if paths.is_empty() {
        let error = std::io::Error::new(std::io::ErrorKind::NotFound, "no file matches it");
        return Err(Error::io("open", pattern, &error));
    }
    paths.sort();
    Ok(paths)
}

/// Whether a path takes a link back to a folder that it has passed already, as `**` may.
fn goes_round(path: &Path) -> bool {
    path.ancestors().filter(|ancestor| ancestor.is_symlink()).any(|link| {
        let mut passed = link.ancestors().skip(1).filter_map(|folder| folder.canonicalize().ok());
        link.canonicalize().is_ok_and(|target| passed.any(|folder| folder == target))
    })
}

struct Walk<'a> {
    is_store: &'a dyn Fn(&Path) -> bool,
    context: &'a Context,
    /// The real paths of the directories entered, as a link may lead back to one.
    visited: HashSet<PathBuf>,
}

impl Walk<'_> {
    fn data_files(mut self, directory: &Path) -> Result<Vec<PathBuf>> {
        let mut found = Vec::new();
        self.enter(directory, &mut found)?;
        let found = data_files(&directory.display().to_string(), found, self.context);
        if found.is_empty() {
            let command = message!["`skysift ingest FILES ", option("o").set_to("STORE"), "`"];
            return Err(Error::input(message![
                file(directory),
                " is not a store, and holds no data files; ",
                by_front_end(command, "skysift.ingest()"),
                " makes a store"
            ]));
        }
        Ok(found)
    }

    fn enter(&mut self, directory: &Path, found: &mut Vec<PathBuf>) -> Result<()> {
        let failure = |error| Error::io("read", directory, &error);
        self.context.check()?;
        if (self.is_store)(directory) {
            return Err(Error::usage(message![
                file(directory),
                " is a store, where files are needed; a store can only be queried on its own"
            ]));
        }
        if !self.visited.insert(directory.canonicalize().map_err(failure)?) {
            return Ok(());
        }
        let entries = fs::read_dir(directory).map_err(failure)?;
        let names = entries.map(|entry| Ok(entry?.file_name()));
        let mut names = names.collect::<std::io::Result<Vec<_>>>().map_err(failure)?;
        names.sort();
        if names.iter().any(|name| name == "_delta_log" || name == ".hoodie") {
            self.context.notice(message![
                file(directory),
                " has a transaction log, which is not read, so rows that were deleted or replaced may be among the rest"
            ]);
        }
        for name in names.iter().filter(|name| !is_hidden(&name.to_string_lossy())) {
            let path = directory.join(name);
            let metadata = fs::metadata(&path).map_err(|error| Error::io("read", &path, &error))?;
            if metadata.is_dir() {
                self.enter(&path, found)?;
            } else if metadata.is_file() && metadata.len() > 0 {
                // Spark writes a file of no bytes for a part with no rows.
                found.push(path);
            }
        }
        Ok(())
    }
}

/// Those of the files in `place` that look like tables. The others are left out with a notice.
pub(super) fn data_files(place: &str, paths: Vec<PathBuf>, context: &Context) -> Vec<PathBuf> {
    let is_notes = |path: &PathBuf| {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        ["readme", "license", "licence", "changelog"].contains(&stem.as_str())
    };
    let is_known = |path: &PathBuf| {
        !is_notes(path)
            && path.extension().is_some_and(|end| is_table_extension(&end.to_string_lossy()))
    };
    // Hive's files have no extension, and optimisers make up their own.
    let any_known = paths.iter().any(is_known);
    let is_data = |path: &PathBuf| if any_known { is_known(path) } else { !is_notes(path) };
    let (data, others): (Vec<_>, Vec<_>) = paths.into_iter().partition(is_data);
    if let Some(first) = others.first().filter(|_| !data.is_empty()) {
        let count = counted(others.len(), "file");
        let first = first.file_name().unwrap_or_default().display();
        context.notice(message![
            file(place),
            ": left out {count} with no table's name, such as {first}"
        ]);
    }
    data
}

/// What the folders of a path say. The first `spelt` of its components are the user's own words.
fn partitions(path: &Path, spelt: usize) -> Vec<Partition> {
    let folders = path.parent().into_iter().flat_map(Path::iter).enumerate();
    let partition = |(depth, folder): (usize, &std::ffi::OsStr)| {
        let (key, value) = folder.to_str()?.split_once('=').filter(|(key, _)| !key.is_empty())?;
        let value = if value == NO_VALUE { String::new() } else { unescaped(value) };
        Some(Partition { key: unescaped(key), value, was_found: depth >= spelt })
    };
    folders.filter_map(partition).collect()
}

/// Hive writes `/`, `=`, `:` and some other characters of a folder's name as `%2F` and so on.
fn unescaped(name: &str) -> String {
    let mut bytes = Vec::new();
    let mut at = 0;
    while let Some(&byte) = name.as_bytes().get(at) {
        let digits =
            name.get(at + 1..at + 3).filter(|digits| byte == b'%' && !digits.starts_with('+'));
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(byte));
        at += if escaped.is_some() { 3 } else { 1 };
    }
    String::from_utf8(bytes).unwrap_or_else(|_| name.to_owned())
}
