//! One version of a store, mapped whole, so that later writes cannot disturb it.

use super::manifest::{MANIFEST, Manifest, generation_of};
use crate::files::{CheckedFile, Files};
use crate::message::{by_front_end, file, message, option};
use crate::{Error, Result};
use std::io::ErrorKind::NotFound;
use std::path::{Path, PathBuf};

pub(crate) struct Snapshot {
    pub path: PathBuf,
    pub manifest: Manifest,
    /// Each segment's files.
    pub(super) files: Vec<Vec<CheckedFile>>,
}

impl Snapshot {
    /// Takes no lock and writes nothing.
    pub(crate) fn open(path: &Path, files: &Files) -> Result<Self> {
        let mut bytes = read_manifest(path, files)?;
        loop {
            let error =
                match Self::map(path, Manifest::decode(&bytes, &path.join(MANIFEST))?, files) {
                    Ok(snapshot) => return Ok(snapshot),
                    Err(error) => error,
                };
            // A writer may have committed, and removed the old files, since the manifest was read.
            let newer = read_manifest(path, files)?;
            if newer == bytes {
                return Err(error);
            }
            bytes = newer;
        }
    }

    pub(super) fn map(path: &Path, manifest: Manifest, files: &Files) -> Result<Self> {
        let map = |file: &super::manifest::FileEntry| {
            let path = path.join(&file.name);
            let missing = |error: Error| match error.io_kind() {
                Some(NotFound) => Error::damaged(&path, "it is missing"),
                _ => error,
            };
            files.map_checked(path.clone(), file.seal()).map_err(missing)
        };
        let mapped =
            manifest.segments.iter().map(|segment| segment.files.iter().map(map).collect());
        Ok(Self { path: path.to_owned(), files: mapped.collect::<Result<_>>()?, manifest })
    }

    /// The bytes that the store's files take.
    pub(crate) fn bytes(&self) -> u64 {
        self.manifest.files().map(|file| file.seal().file_length()).sum()
    }
}

/// Whether a path is a store's directory, even a damaged one, and not a directory of data files.
pub(crate) fn is_store(path: &Path) -> bool {
    let is_own = |entry: std::fs::DirEntry| {
        entry.file_name().to_str().is_some_and(|name| generation_of(name).is_some())
    };
    path.join(MANIFEST).is_file()
        || std::fs::read_dir(path).is_ok_and(|entries| entries.flatten().any(is_own))
}

pub(super) fn read_manifest(store: &Path, files: &Files) -> Result<Vec<u8>> {
    let path = store.join(MANIFEST);
    if path.is_file() {
        return files.read(&path);
    }
    if !store.is_file() && files.list(store)?.iter().any(|name| generation_of(name).is_some()) {
        return Err(Error::damaged(&path, "it is missing"));
    }
    let command = message!["`skysift ingest FILES ", option("o").set_to("STORE"), "`"];
    let ingest = by_front_end(command, "skysift.ingest()");
    Err(Error::input(message![file(store), " is not a store; ", ingest, " makes one"]))
}
