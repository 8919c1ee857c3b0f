//! Replaying transcripts of the `skysift` command. `../README.md` gives their form.

use super::sandbox::{copy_of, kept};
use rustix::pty::{self, OpenptFlags};
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Output, Stdio};

/// One command, and what the release answered.
struct Step {
    line: String,
    on_terminal: bool,
    expected: String,
}

fn parse(transcript: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for text in transcript.split_inclusive('\n').filter(|text| !text.starts_with("# ")) {
        match text.split_once("$ ") {
            Some((prompt @ ("" | "terminal"), line)) => steps.push(Step {
                line: line.trim_end().to_owned(),
                on_terminal: prompt == "terminal",
                expected: String::new(),
            }),
            _ => steps.last_mut().unwrap().expected.push_str(text),
        }
    }
    steps
}

fn shell(line: &str, directory: &Path) -> Command {
    let binaries = Path::new(env!("CARGO_BIN_EXE_skysift")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("bash");
    command.args(["-o", "pipefail", "-c", line]).current_dir(directory).stdin(Stdio::null());
    command.env("PATH", path).env("COLUMNS", "100").env("LC_ALL", "C");
    command
}

fn run_on_terminal(mut command: Command) -> Output {
    let controller = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&controller).unwrap();
    pty::unlockpt(&controller).unwrap();
    let name = pty::ptsname(&controller, Vec::new()).unwrap().into_string().unwrap();
    let terminal = File::options().write(true).open(name).unwrap();
    let child = command.stdout(terminal).stderr(Stdio::piped()).spawn().unwrap();
    // Reading ends, in an error, once the last writer is gone. The command holds one.
    drop(command);
    let mut shown = Vec::new();
    _ = File::from(controller).read_to_end(&mut shown);
    shown.retain(|&byte| byte != b'\r');
    Output { stdout: shown, ..child.wait_with_output().unwrap() }
}

/// Runs a line that must succeed.
pub fn run(line: &str, directory: &Path) {
    let output = shell(line, directory).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
}

/// Runs a transcript's commands in `directory`, and fails with all that answer differently.
pub fn replay(transcript: &Path, directory: &Path) {
    let steps = parse(&fs::read_to_string(transcript).unwrap());
    assert!(!steps.is_empty());
    let mut differences = String::new();
    for Step { line, on_terminal, expected } in steps {
        let mut command = shell(&line, directory);
        let output = if on_terminal { run_on_terminal(command) } else { command.output().unwrap() };
        let mut actual = String::from_utf8_lossy(&output.stdout).into_owned();
        if !output.status.success() {
            actual += &format!("[exit {}]\n", output.status.code().unwrap_or(-1));
        }
        if actual != expected {
            let errors = String::from_utf8_lossy(&output.stderr);
            differences += &format!(
                "\n$ {line}\n-- released:\n{expected}-- now:\n{actual}-- standard error:\n{errors}"
            );
        }
    }
    assert!(differences.is_empty(), "{}:{differences}", transcript.display());
}

macro_rules! transcripts {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            let directory = copy_of(&kept("released/v1/tables"));
            let transcript = format!("released/v1/transcripts/{}.txt", stringify!($name));
            replay(&kept(&transcript), directory.path());
        }
    )*};
}

transcripts!(skyline, groups, combos, cube, why, stores, reading, output, running);
