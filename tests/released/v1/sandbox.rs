//! The kept files, and temporary copies of them.

use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// A path under `tests/`.
pub fn kept(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(path)
}

/// A temporary directory with a copy of everything in `folder`.
pub fn copy_of(folder: &Path) -> TempDir {
    let directory = tempfile::tempdir().unwrap();
    copy_contents(folder, directory.path());
    directory
}

fn copy_contents(from: &Path, to: &Path) {
    for entry in fs::read_dir(from).unwrap() {
        let source = entry.unwrap().path();
        let target = to.join(source.file_name().unwrap());
        if source.is_dir() {
            fs::create_dir(&target).unwrap();
            copy_contents(&source, &target);
        } else {
            fs::write(&target, fs::read(&source).unwrap()).unwrap();
        }
    }
}
