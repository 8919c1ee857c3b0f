//! The commit protocol: add files, make them durable, then replace the manifest.

use super::manifest::{FileEntry, MANIFEST, Manifest, Section, generation_of};
use super::snapshot::read_manifest;
use crate::files::CheckedWriter;
use crate::runtime::Context;
use crate::{Error, Result};
use std::fs::File;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

const NEXT_MANIFEST: &str = "manifest.next";

/// Whether a store makes files of this name.
pub(super) fn is_own(name: &str) -> bool {
    [MANIFEST, NEXT_MANIFEST].contains(&name) || generation_of(name).is_some()
}

/// The right to change a store. However it ends, what the manifest does not name is removed.
pub(super) struct Transaction<'a> {
    pub directory: PathBuf,
    pub generation: u64,
    context: &'a Context,
    lock: File,
    /// Whether a commit is seen only once the directory has been renamed.
    is_draft: bool,
}

impl<'a> Transaction<'a> {
    /// Locks `directory`, which is or will become `store`, and clears what earlier writers left.
    pub(super) fn begin(directory: &Path, store: &Path, context: &'a Context) -> Result<Self> {
        let lock = context.files.lock(directory, store)?;
        let is_draft = directory != store;
        let mut transaction =
            Self { directory: directory.to_owned(), generation: 1, context, lock, is_draft };
        transaction.sweep()?;
        let names = context.files.list(directory)?;
        transaction.generation +=
            names.iter().filter_map(|name| generation_of(name)).max().unwrap_or(0);
        Ok(transaction)
    }

    /// Starts the file for one part of this generation, such as `c2.col`. `index` is the place that
    /// it will have among its segment's files.
    pub(super) fn create(&self, part: &str, index: usize, version: u32) -> Result<NewFile> {
        let name = format!("{:06}-{part}", self.generation);
        let writer = self.context.files.create_checked(self.directory.join(&name), version)?;
        Ok(NewFile { name, index, version, writer })
    }

    /// Makes `manifest` the store's. Before the rename a crash leaves the old version, and after
    /// the last sync the new one.
    pub(super) fn commit(&self, manifest: &Manifest) -> Result<()> {
        let files = &self.context.files;
        let directory = &self.directory;
        let added: Vec<_> = manifest
            .files()
            .filter(|file| generation_of(&file.name) == Some(self.generation))
            .collect();
        for (done, file) in added.iter().enumerate() {
            self.context.progress("syncing", done as u64, added.len() as u64)?;
            files.sync(&directory.join(&file.name))?;
        }
        let next = directory.join(NEXT_MANIFEST);
        let bytes = manifest.encode()?;
        // A manifest that readers would refuse must not replace one that they accept.
        Manifest::decode(&bytes, &next)?;
        files.write(&next, &bytes)?;
        files.sync(directory)?;
        // The store's maker may have died before syncing its name. The parent need not be readable.
        _ = files.sync(&directory.join(".."));
        files.rename(&next, &directory.join(MANIFEST))?;
        files.sync(directory).map_err(|error| if self.is_draft { error } else { unsure(error) })
    }

    /// Removes the store's files that its manifest does not name. A damaged manifest spares them all.
    fn sweep(&self) -> Result<()> {
        let files = &self.context.files;
        let directory = &self.directory;
        let mut names = files.list(directory)?;
        if names.iter().any(|name| name == MANIFEST) {
            match Manifest::decode(&read_manifest(directory, files)?, directory) {
                Ok(manifest) => {
                    let named: foldhash::HashSet<&str> =
                        manifest.files().map(|file| &*file.name).collect();
                    names.retain(|name| name != MANIFEST && !named.contains(&**name));
                }
                Err(_) => names.retain(|name| name == NEXT_MANIFEST),
            }
        }
        names.retain(|name| is_own(name));
        if !names.is_empty() {
            // A power loss must not bring back a manifest whose files are gone.
            files.sync(directory)?;
        }
        names.iter().try_for_each(|name| files.remove(&directory.join(name)))
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        // What cannot be removed now harms nothing, and the next writer tries again.
        if self.lock.metadata().is_ok_and(|directory| directory.nlink() > 0) {
            _ = self.sweep();
        }
        // Closing is not enough if a child that was forked meanwhile shares the descriptor.
        _ = self.lock.unlock();
    }
}

/// Says that a failure came after the change became visible, so that nobody appends twice.
pub(super) fn unsure(error: Error) -> Error {
    error.and("the change is made, but may not survive a power loss")
}

/// A data file being written.
pub(super) struct NewFile {
    name: String,
    index: usize,
    pub version: u32,
    pub writer: CheckedWriter,
}

impl NewFile {
    /// Makes a section of whatever `write` writes.
    pub(super) fn section(
        &mut self,
        write: impl FnOnce(&mut CheckedWriter) -> Result<()>,
    ) -> Result<Section> {
        let start = self.writer.start_section()?;
        write(&mut self.writer)?;
        Ok(self.section_from(start))
    }

    pub(super) fn write_section(&mut self, bytes: &[u8]) -> Result<Section> {
        self.section(|writer| writer.write(bytes))
    }

    /// The section of all that was written since `start`.
    pub(super) fn section_from(&self, start: u64) -> Section {
        Section { file: self.index, start, length: self.writer.position() - start }
    }

    pub(super) fn finish(self) -> Result<FileEntry> {
        let seal = self.writer.finish()?;
        Ok(FileEntry { name: self.name, length: seal.length, salt: seal.salt })
    }
}
