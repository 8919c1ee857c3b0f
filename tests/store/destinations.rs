//! What a write may replace, and what it must leave alone.

use crate::{Sandbox, fail, table};
use std::fs;
use std::os::unix::fs::symlink;

#[test]
fn a_store_is_replaced_only_with_force() {
    let sandbox = Sandbox::with_store(&table(0..5));
    sandbox.write("new.csv", table(0..3));
    sandbox.write("s/notes.txt", "mine");
    sandbox.refused("ingest new.csv -o s", &["already exists", "--force"]);
    sandbox.refused("ingest absent.csv -o s --force", &["absent.csv"]);
    sandbox.ok("ingest new.csv -o s --force");
    assert_eq!(sandbox.rows(), 3);
    assert_eq!(fs::read(sandbox.path("s/notes.txt")).unwrap(), b"mine");
}

#[test]
fn force_replaces_nothing_but_a_store() {
    let sandbox = Sandbox::with_store(&table(0..5));
    for (directory, file) in [("photos", "a.jpg"), ("app", "manifest"), ("lookalike", "1-c0.col")] {
        fs::create_dir(sandbox.path(directory)).unwrap();
        sandbox.write(&format!("{directory}/{file}"), "mine");
    }
    symlink("nowhere", sandbox.path("dangling")).unwrap();
    for path in ["photos", "app", "lookalike", "dangling", "base.csv", ".", "s/manifest"] {
        sandbox.refused(&format!("ingest base.csv -o {path} --force"), &["is not a store"]);
        sandbox.refused(&format!("append {path} base.csv"), &[path]);
        sandbox.refused(&format!("compact {path}"), &[path]);
    }
}

#[test]
fn force_replaces_a_damaged_store() {
    let sandbox = Sandbox::with_store(&table(0..5));
    let files = sandbox.names("s").len();
    sandbox.write("s/manifest", "");
    sandbox.refused("append s base.csv", &["manifest is damaged"]);
    sandbox.ok("ingest base.csv -o s --force");
    assert_eq!((sandbox.rows(), sandbox.names("s").len()), (5, files));
}

#[test]
fn an_empty_directory_becomes_the_store_unless_it_is_in_use() {
    let sandbox = Sandbox::new();
    sandbox.write("base.csv", table(0..5));
    fs::create_dir(sandbox.path("s")).unwrap();
    let mut inside = sandbox.command("ingest ../base.csv -o .");
    fail(inside.current_dir(sandbox.path("s")), &["current directory"]);
    sandbox.ok("ingest base.csv -o s/");
    assert_eq!(sandbox.rows(), 5);
}

#[test]
fn a_link_in_the_place_of_the_draft_is_not_followed() {
    let sandbox = Sandbox::with_store(&table(0..5));
    symlink("s", sandbox.path(".other.skysift-draft")).unwrap();
    sandbox.refused("ingest base.csv -o other", &[".other.skysift-draft"]);
}

#[test]
fn a_newer_format_is_refused_clearly() {
    let sandbox = Sandbox::with_store(&table(0..5));
    sandbox.write("s/manifest", b"SKYSIFTM\x03\0\0\0in a layout that is yet to be thought of");
    for command in ["info s", "verify s", "skyline s --min a", "append s base.csv", "compact s"] {
        sandbox.refused(command, &["format version 3", "upgrade"]);
    }
}
