//! A store that version 1 of the format wrote. It is never made again: every release must read it.

use crate::Sandbox;
use std::fs;
use std::path::Path;

const KEPT: &str = "tests/stores/v1";

fn copy() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("s")).unwrap();
    for entry in fs::read_dir(Path::new(KEPT).join("store")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), sandbox.path("s").join(entry.file_name())).unwrap();
    }
    sandbox
}

/// Each command in the transcript must print what follows it there.
fn assert_answers(sandbox: &Sandbox) {
    let transcript = fs::read_to_string(Path::new(KEPT).join("answers.txt")).unwrap();
    let cases: Vec<_> =
        transcript.split("$ skysift ").flat_map(|case| case.split_once('\n')).collect();
    assert!(cases.len() > 10);
    for (arguments, expected) in cases {
        assert_eq!(sandbox.ok(arguments), expected, "{arguments}");
    }
}

#[test]
fn it_opens_whole_verifies_and_answers() {
    let sandbox = copy();
    let info = skysift::Store::at(sandbox.path("s")).verify().unwrap();
    assert_eq!((info.format_version, info.rows, info.deltas), (1, 62, 1));
    let columns = fs::read_to_string(Path::new(KEPT).join("columns.csv")).unwrap();
    assert_eq!(sandbox.ok("info s --format csv"), columns);
    assert_answers(&sandbox);
}

#[test]
fn it_can_be_appended_to_and_compacted() {
    let sandbox = copy();
    let columns = skysift::Table::open(sandbox.path("s")).unwrap().fields();
    let names: Vec<_> = columns.iter().map(|field| field.name()).collect();
    // The transcript's queries leave this row out.
    let cells: Vec<_> = names.iter().map(|&name| if name == "empty" { "7" } else { "" }).collect();
    sandbox.write("new.csv", format!("{}\n{}\n", names.join(","), cells.join(",")));
    for write in ["append s new.csv", "compact s"] {
        sandbox.ok(write);
        assert_eq!(sandbox.rows(), 63);
        assert_eq!(sandbox.ok("skyline s --min empty --select empty"), "_row,empty\n63,7\n");
        assert_answers(&sandbox);
    }
}
