//! Running shell lines that use the `skysift` command.

use rustix::pty::{self, OpenptFlags};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// An empty working directory with links to `examples` and `cases`.
pub struct Shell(TempDir);

impl Shell {
    pub fn new() -> Self {
        let directory = tempfile::tempdir().unwrap();
        for (name, target) in [("examples", "examples"), ("cases", "tests/cases")] {
            std::os::unix::fs::symlink(Path::new(ROOT).join(target), directory.path().join(name))
                .unwrap();
        }
        Self(directory)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_skysift")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap_or_default());
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("COLUMNS", "100")
            .stdin(Stdio::null());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        let output = self.command(line).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            status: output.status.code().unwrap_or(-1),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    /// Runs a line with a terminal as its standard output.
    pub fn run_on_terminal(&self, line: &str) -> Outcome {
        let controller = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&controller).and_then(|()| pty::unlockpt(&controller)).unwrap();
        let name = pty::ptsname(&controller, Vec::new()).unwrap().into_string().unwrap();
        let terminal = File::options().write(true).open(name).unwrap();
        let child = self.command(line).stdout(terminal).stderr(Stdio::piped()).spawn().unwrap();
        let mut shown = Vec::new();
        // Reading ends in an error once the last writer is gone.
        _ = File::from(controller).read_to_end(&mut shown);
        let output = child.wait_with_output().unwrap();
        let out = String::from_utf8_lossy(&shown).replace("\r\n", "\n");
        Outcome {
            status: output.status.code().unwrap_or(-1),
            out,
            err: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// The standard output of a line that must succeed.
    pub fn output(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.status, 0, "{line}: {outcome:?}");
        outcome.out
    }

    /// Runs `skysift COMMAND TABLE OPTIONS` on a file and on its store, which must agree.
    pub fn on_file_and_store(&self, command: &str, file: &str, options: &str) -> Outcome {
        self.output(&format!("skysift ingest {file} -o store --force"));
        let [from_file, from_store] =
            [file, "store"].map(|table| self.run(&format!("skysift {command} {table} {options}")));
        assert_eq!(
            (from_file.status, &from_file.out, &from_file.err),
            (from_store.status, &from_store.out, &from_store.err)
        );
        from_file
    }

    /// The answer's lines of ids, sorted and joined by commas.
    pub fn ids(&self, command: &str, file: &str, options: &str) -> String {
        let outcome = self.on_file_and_store(command, file, &format!("{options} --format ids"));
        assert_eq!(outcome.status, 0, "{outcome:?}");
        let mut lines: Vec<&str> = outcome.out.lines().collect();
        lines.sort_by_key(|line| {
            line.split(' ').map(|id| id.parse::<u64>().unwrap()).collect::<Vec<_>>()
        });
        lines.join(", ")
    }
}
