//! One writer at a time, and any number of readers.

use crate::{SKYSIFT, Sandbox, fail, succeed, table, tree};
use skysift::{Query, Table};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

#[test]
fn a_second_writer_is_told_so_until_the_first_one_dies() {
    let sandbox = Sandbox::with_store(&table(0..5));
    let mut first = sandbox.stalled("append s -");
    for write in ["append s base.csv", "compact s", "ingest base.csv -o s --force"] {
        sandbox.refused(write, &["s is locked by another writer"]);
    }
    assert_eq!(sandbox.ok("skyline s --max n --format ids"), "5\n");
    first.kill().unwrap();
    first.wait().unwrap();
    sandbox.ok("append s base.csv");
    assert_eq!(sandbox.rows(), 10);
}

#[test]
fn a_store_that_is_being_made_is_locked_too() {
    let sandbox = Sandbox::new();
    sandbox.write("base.csv", table(0..5));
    let first = sandbox.stalled("ingest - -o s");
    sandbox.refused("ingest base.csv -o s", &["s is locked by another writer"]);
    assert!(first.wait_with_output().unwrap().status.success());
    assert_eq!(sandbox.rows(), 20_000);
}

#[test]
fn readers_see_whole_versions_while_writers_come_and_go() {
    let sandbox = Sandbox::with_store(&table(0..200));
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for start in (200..300).step_by(4) {
                sandbox.write("new.csv", table(start..start + 4));
                sandbox.ok("append s new.csv");
            }
        });
        let mut last = 0;
        while !writer.is_finished() {
            let every_row = Query::new().min(["n"]).layers(usize::MAX).select(["t"]);
            let answer = Table::open(sandbox.path("s")).unwrap().skyline(&every_row).unwrap();
            let rows = answer.rows();
            assert!(rows.len() >= last && rows.len().is_multiple_of(4), "{} rows", rows.len());
            assert!((0..rows.len()).all(|n| rows.value(n, 0).to_string() == format!("row{n}")));
            last = rows.len();
        }
    });
    assert_eq!(sandbox.rows(), 300);
}

#[test]
fn a_read_only_store_can_be_queried() {
    let sandbox = Sandbox::with_store(&table(0..5));
    let set_mode = |name: &str, mode| {
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    };
    sandbox.names("s").iter().for_each(|name| set_mode(&format!("s/{name}"), 0o444));
    for (name, mode) in [("s", 0o555), (".", 0o755), ("base.csv", 0o444)] {
        set_mode(name, mode);
    }
    // Permissions do not bind root, so root runs a copy of the program as nobody.
    let is_root = rustix::process::geteuid().is_root();
    let program = if is_root { sandbox.path("skysift") } else { SKYSIFT.into() };
    if is_root {
        succeed(Command::new("install").arg(SKYSIFT).arg(&program));
    }
    let command = |arguments: &str| {
        let mut command = Command::new(&program);
        command.args(arguments.split(' ')).current_dir(sandbox.path("."));
        if is_root {
            command.uid(65534).gid(65534);
        }
        command
    };
    let before = tree(&sandbox.path("s"));
    assert_eq!(succeed(&mut command("skyline s --max n --format ids")), "5\n");
    succeed(&mut command("verify s"));
    fail(&mut command("append s base.csv"), &["Permission denied"]);
    assert!(tree(&sandbox.path("s")) == before);
    set_mode("s", 0o755);
}
