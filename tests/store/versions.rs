//! A store of each version of the format. They are never made again: every release must read them.

use crate::Sandbox;
use skysift::{Store, Table};
use std::fs;
use std::path::PathBuf;

/// Each version, and the rows of its store.
const VERSIONS: [(u32, u64); 2] = [(1, 62), (2, 10_020)];

fn kept(version: u32, name: &str) -> PathBuf {
    format!("tests/stores/v{version}/{name}").into()
}

fn copy(version: u32) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("s")).unwrap();
    for entry in fs::read_dir(kept(version, "store")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), sandbox.path("s").join(entry.file_name())).unwrap();
    }
    sandbox
}

/// Each command in the transcript must print what follows it there.
fn assert_answers(sandbox: &Sandbox, version: u32) {
    let transcript = fs::read_to_string(kept(version, "answers.txt")).unwrap();
    let cases: Vec<_> =
        transcript.split("$ skysift ").flat_map(|case| case.split_once('\n')).collect();
    assert!(cases.len() >= 10);
    for (arguments, expected) in cases {
        assert_eq!(sandbox.ok(arguments), expected, "{arguments}");
    }
}

fn format_version(sandbox: &Sandbox) -> u32 {
    Store::at(sandbox.path("s")).verify().unwrap().format_version
}

#[test]
fn each_opens_whole_verifies_and_answers() {
    for (version, rows) in VERSIONS {
        let sandbox = copy(version);
        let info = Store::at(sandbox.path("s")).verify().unwrap();
        assert_eq!((info.format_version, info.rows, info.deltas), (version, rows, 1));
        let columns = fs::read_to_string(kept(version, "columns.csv")).unwrap();
        assert_eq!(sandbox.ok("info s --format csv"), columns);
        assert_answers(&sandbox, version);
    }
}

#[test]
fn each_takes_an_append_as_it_is_and_is_compacted_to_the_newest_version() {
    for (version, rows) in VERSIONS {
        let sandbox = copy(version);
        let columns = Table::open(sandbox.path("s")).unwrap().fields();
        let names: Vec<_> = columns.iter().map(|field| field.name()).collect();
        // The transcript's queries leave this row out.
        let cell = |&name: &&str| if name == "empty" { "-7" } else { "" };
        let cells: Vec<_> = names.iter().map(cell).collect();
        sandbox.write("new.csv", format!("{}\n{}\n", names.join(","), cells.join(",")));
        for (write, version_after) in [("append s new.csv", version), ("compact s", 2)] {
            sandbox.ok(write);
            assert_eq!((sandbox.rows(), format_version(&sandbox)), (rows + 1, version_after));
            let new_row = format!("_row,empty\n{},-7\n", rows + 1);
            assert_eq!(sandbox.ok("skyline s --min empty --select empty"), new_row);
            assert_answers(&sandbox, version);
        }
    }
}

#[test]
fn a_store_of_version_1_is_compacted_even_if_it_has_no_delta() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("s")).unwrap();
    for entry in fs::read_dir("tests/stores/v1-more/no_delta/store").unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), sandbox.path("s").join(entry.file_name())).unwrap();
    }
    assert_eq!(Store::at(sandbox.path("s")).info().unwrap().deltas, 0);
    assert!(sandbox.ok("info s --format jsonl").contains(r#""format_version":1"#));
    let notices = Store::at(sandbox.path("s")).compact().unwrap().notices;
    assert!(notices[0].contains("format version 2"), "{notices:?}");
    assert_eq!(format_version(&sandbox), 2);
}
