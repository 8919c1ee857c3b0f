//! The commands that the docs and the help show.

use crate::command::{ROOT, Shell};
use std::fs;
use std::path::Path;

/// Whether `shown` is `actual`, where a line of `...` stands for any lines.
fn matches(shown: &[&str], actual: &[&str]) -> bool {
    match shown {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [line, rest @ ..] => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

/// Runs a page's `console` blocks in order, on a terminal, and returns how many commands they had.
fn run_page(path: &Path) -> usize {
    let (page, shell, mut commands) = (fs::read_to_string(path).unwrap(), Shell::new(), 0);
    for block in page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap()) {
        for example in block.replace("\\\n", "").split("\n$ ").skip(1) {
            let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
            let outcome =
                shell.run_on_terminal(&command.replace("cargo run --release --", "skysift"));
            let actual = outcome.err + &outcome.out;
            let [shown, lines] = [shown, &actual]
                .map(|text| Vec::from_iter(text.trim_end().lines().map(str::trim_end)));
            assert!(matches(&shown, &lines), "{}: `{command}` gives\n{actual}", path.display());
            assert_eq!(outcome.status != 0, actual.starts_with("error"), "{command}");
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_docs_show_what_commands_really_print() {
    let pages =
        fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|end| end == "md"));
    assert!(run_page(&Path::new(ROOT).join("README.md")) > 0);
    assert!(pages.map(|path| run_page(&path)).sum::<usize>() > 10);
}

#[test]
fn the_tour_runs() {
    let tour = Shell::new().output(&format!("SKYSIFT=skysift {ROOT}/examples/tour.sh"));
    assert!(tour.contains("Anchor Suites") && tour.contains("_group"), "{tour}");
}

#[test]
fn help_starts_with_examples_that_run() {
    let shell = Shell::new();
    shell.output("cp examples/*.csv .");
    for command in [
        "skyline",
        "groups",
        "combos",
        "cube",
        "why",
        "ingest",
        "append",
        "compact",
        "info",
        "verify",
        "completions",
        "",
    ] {
        let help = shell.output(&format!("skysift {command} --help")).replace("\\\n", "");
        let examples = help
            .split("Usage:")
            .next()
            .unwrap()
            .lines()
            .filter(|line| line.starts_with("  skysift "));
        let outputs: Vec<String> = examples.map(|example| shell.output(example)).collect();
        assert!(!outputs.is_empty(), "{help}");
    }
}
