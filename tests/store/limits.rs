//! Few open files, little memory and too little disk.

use crate::{SKYSIFT, Sandbox, fail, succeed, table};
use std::fs::File;
use std::process::Command;

#[test]
fn a_wide_table_needs_few_open_files() {
    let line = |cell: &dyn Fn(usize) -> String| (0..100).map(cell).collect::<Vec<_>>().join(",");
    let rows = (0..30).map(|row| line(&|column| ((row + column) % 30).to_string()) + "\n");
    let sandbox = Sandbox::new();
    sandbox.write("wide.csv", line(&|n| format!("x{n}")) + "\n" + &rows.collect::<String>());
    let limited = |arguments: &str| {
        let script = format!("ulimit -n 20 && exec \"$0\" {arguments} --threads 4");
        succeed(Command::new("sh").args(["-c", &script, SKYSIFT]).current_dir(sandbox.path(".")))
    };
    for command in ["ingest wide.csv -o s", "append s wide.csv", "verify s"] {
        limited(command);
    }
    assert_eq!(limited("skyline s --min x99 --format ids"), "22\n52\n");
}

#[test]
fn little_memory_makes_the_same_store() {
    // With 1 MiB a list is sorted in three runs, which take two passes to merge.
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", table(0..240_000));
    let made = ["1MiB", "32MiB"].map(|memory| {
        sandbox.ok(&format!("ingest rows.csv -o s --force --min a --memory {memory}"));
        // Each file has a salt of its own, so the checksums at its end differ.
        let payload = |name: &String| {
            let bytes = std::fs::read(sandbox.path(&format!("s/{name}"))).unwrap();
            bytes[..bytes.len() - 4 * bytes.len().div_ceil(4100)].to_vec()
        };
        sandbox
            .names("s")
            .iter()
            .filter(|name| *name != "manifest")
            .map(payload)
            .collect::<Vec<_>>()
    });
    assert!(made[0] == made[1]);
    assert_eq!(sandbox.rows(), 240_000);
}

#[test]
fn a_text_file_too_large_for_the_disk_is_refused_before_it_is_read() {
    // Its start shows about two bytes a value, and the rest of it is a hole.
    let sandbox = Sandbox::new();
    sandbox.write("huge.csv", format!("a,b\n{}", "1,2\n".repeat(400_000)));
    let disk = rustix::fs::statvfs(sandbox.path(".")).unwrap();
    let file = File::options().write(true).open(sandbox.path("huge.csv")).unwrap();
    file.set_len(disk.f_bavail * disk.f_frsize).unwrap();
    fail(&mut sandbox.command("ingest huge.csv -o s"), &["needs", "free"]);
    assert_eq!(sandbox.names("."), ["huge.csv"]);
}
