//! Writers that are killed, or stopped with Ctrl-C.

use crate::{Sandbox, table};
use rustix::process::{Pid, Signal, kill_process};
use std::time::Duration;

const ROWS: u64 = 10_000;
/// The manifest, three columns, two lists and the row numbers.
const FILES: usize = 7;

/// A write may end before its signal arrives, so the series is repeated up to this many times.
const MOST_ROUNDS: usize = 20;

/// Signals a write once it has made each number of files in turn, until both signals have stopped
/// one. It starts from no store if `old` is zero, else from one with a delta.
fn interrupt(write: &str, old: u64, new: u64) {
    let signals = [Signal::KILL, Signal::INT];
    let mut landed = Vec::new();
    for _ in 0..MOST_ROUNDS {
        for (files, signal) in (0..FILES).zip(signals.into_iter().cycle()) {
            if is_stopped(write, old, new, files, signal) {
                landed.push(signal);
            }
        }
        if signals.iter().all(|signal| landed.contains(signal)) {
            return;
        }
    }
    panic!("`{write}` ended before its signal each time, but for {landed:?}");
}

/// Signals a write once it has made so many files, and checks what it leaves. Says whether the
/// signal came in time.
fn is_stopped(write: &str, old: u64, new: u64, files: usize, signal: Signal) -> bool {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", table(0..ROWS));
    sandbox.write("one.csv", table(0..1));
    if old > 0 {
        sandbox.write("base.csv", table(0..old - 1));
        sandbox.ok("ingest base.csv -o s");
        sandbox.ok("append s one.csv");
    }
    let all = || [".", "s", ".s.skysift-draft"].map(|directory| sandbox.names(directory));
    let (before, mut child) = (all(), sandbox.spawn(write));
    while all().concat().len() <= before.concat().len() + files
        && child.try_wait().unwrap().is_none()
    {
        std::thread::sleep(Duration::from_micros(500));
    }
    if child.try_wait().unwrap().is_none() {
        kill_process(Pid::from_child(&child), signal).unwrap();
    }
    let output = child.wait_with_output().unwrap();
    let rows = if sandbox.path("s").exists() { sandbox.rows() } else { 0 };
    match output.status.code() {
        Some(0) => assert_eq!(rows, new),
        Some(_) => {
            assert!(String::from_utf8_lossy(&output.stderr).contains("nothing was changed"));
            assert_eq!((rows, all()), (old, before));
        }
        None => assert!(signal == Signal::KILL && [old, new].contains(&rows), "{rows} rows"),
    }
    sandbox.ok(if rows == 0 { "ingest one.csv -o s" } else { "compact s" });
    assert_eq!((sandbox.rows(), sandbox.names("s").len()), (rows.max(1), FILES));
    assert!(!sandbox.path(".s.skysift-draft").exists());
    !output.status.success()
}

#[test]
fn during_ingest() {
    interrupt("ingest rows.csv -o s", 0, ROWS);
}

#[test]
fn during_replacement() {
    interrupt("ingest rows.csv -o s --force", 100, ROWS);
}

#[test]
fn during_an_append_that_merges() {
    interrupt("append s rows.csv", 100, 100 + ROWS);
}

#[test]
fn during_compaction() {
    interrupt("compact s", 5000, 5000);
}

#[test]
fn a_pipe_that_ends_with_the_interrupt_is_not_taken_for_the_whole_table() {
    let sandbox = Sandbox::with_store(&table(0..5));
    for signal in [Signal::INT, Signal::TERM] {
        let child = sandbox.stalled("append s -");
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
        assert_eq!(sandbox.rows(), 5);
    }
}
