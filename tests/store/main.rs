//! Stores, as real processes use them.

#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod appending;
mod destinations;
mod interrupted;
mod limits;
mod sharing;
mod versions;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

const SKYSIFT: &str = env!("CARGO_BIN_EXE_skysift");

/// A directory to run commands in. Their arguments are split at spaces.
struct Sandbox(tempfile::TempDir);

impl Sandbox {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the store `s` of this table.
    fn with_store(csv: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("base.csv", csv);
        sandbox.ok("ingest base.csv -o s");
        sandbox
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(SKYSIFT);
        command.args(arguments.split(' ')).current_dir(&self.0);
        command
    }

    fn ok(&self, arguments: &str) -> String {
        succeed(&mut self.command(arguments))
    }

    /// Expects an ordinary failure whose message has all of `words`, and that changes no file.
    fn refused(&self, arguments: &str, words: &[&str]) {
        let before = tree(self.0.path());
        fail(&mut self.command(arguments), words);
        assert!(tree(self.0.path()) == before, "`{arguments}` changed something");
    }

    fn spawn(&self, arguments: &str) -> Child {
        self.command(arguments).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// Starts a write of standard input, and returns once it has read more than a pipe holds, and
    /// so has the lock.
    fn stalled(&self, arguments: &str) -> Child {
        let mut child = self.spawn(arguments);
        child.stdin.as_mut().unwrap().write_all(table(0..20_000).as_bytes()).unwrap();
        child
    }

    fn names(&self, directory: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(directory)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.map(|e| e.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The number of rows in the store `s`, which must verify.
    fn rows(&self) -> u64 {
        skysift::Store::at(self.path("s")).verify().unwrap().rows
    }
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn fail(command: &mut Command, words: &[&str]) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{command:?}: {message}");
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}

/// Everything under a directory, with the bytes of each file.
fn tree(directory: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let mut all = BTreeMap::new();
    for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
        if entry.file_type().unwrap().is_dir() {
            all.extend(tree(&entry.path()));
        }
        all.insert(entry.path(), fs::read(entry.path()).ok());
    }
    all
}

/// A table in which `n` counts the rows, and `a` is in no order.
fn table(rows: std::ops::Range<u64>) -> String {
    let row = |n| format!("{n},{},row{n}\n", n * 2_654_435_761 % 1_000_003);
    format!("n,a,t\n{}", rows.map(row).collect::<String>())
}
