//! Replaying `transcript.txt`. `../README.md` gives its form.

use super::FOLDER;
use std::path::Path;
use std::process::Command;

#[test]
fn every_added_flag_answers_as_released() {
    let directory = tempfile::tempdir().unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_skysift")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let run = |line: &str| {
        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-c", line]).current_dir(directory.path());
        let output = command.env("PATH", &path).env("LC_ALL", "C").output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    run(&format!("cp -R '{FOLDER}/tables/.' ."));

    let lines = include_str!("transcript.txt").lines().filter(|line| !line.starts_with("# "));
    let transcript: String = lines.map(|line| format!("\n{line}")).collect();
    let steps: Vec<&str> = transcript.split("\n$ ").skip(1).collect();
    assert!(steps.len() > 30);
    for step in steps {
        let (line, expected) = step.split_once('\n').unwrap();
        assert_eq!(run(line), format!("{expected}\n"), "{line}");
    }
}
