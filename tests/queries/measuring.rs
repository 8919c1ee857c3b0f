//! `--no-prune`, the counts of work, and the rest of `--stats`.

use crate::command::Shell;
use serde_json::Value;

fn stats(shell: &Shell, arguments: &str) -> Value {
    let outcome = shell.run(&format!("skysift {arguments} --stats"));
    assert_eq!(outcome.status, 0, "{arguments}: {}", outcome.err);
    serde_json::from_str(outcome.err.lines().last().unwrap()).unwrap()
}

fn with_table(rows: u64, columns: usize) -> Shell {
    let shell = Shell::new();
    let mut table = Vec::new();
    skysift_gen::Table::new(rows, columns).write_csv(&mut table).unwrap();
    shell.write("t.csv", table);
    shell
}

#[test]
fn without_pruning_bbs_indexes_every_combination() {
    let shell = with_table(40, 2);
    let query = "combos t.csv -k 3 --min a1,a2 --algorithm bbs";
    let pruned = stats(&shell, query);
    let whole = stats(&shell, &format!("{query} --no-prune"));
    assert_eq!(whole["candidates"], 40);
    assert_eq!(whole["sets_examined"], 40 * 39 * 38 / 6);
    assert_eq!(whole["results"], pruned["results"]);
    assert!(whole["pages_written"].as_u64() > pruned["pages_written"].as_u64());
    assert!(whole["peak_queue"].as_u64() > Some(1));
}

#[test]
fn without_pruning_each_cube_algorithm_reads_its_own_pages() {
    let shell = with_table(20_000, 3);
    let query = "cube t.csv --min a1,a2,a3 --format ids --memory 1MiB";
    let expected = shell.output(&format!("skysift {query}"));
    let pages = ["tds", "bnls", "bus", "sfss"].map(|name| {
        let query = format!("{query} --algorithm {name} --no-prune");
        let pages = stats(&shell, &format!("{query} -o ids"))["pages_read"].as_u64();
        assert_eq!(shell.output("cat ids"), expected, "{name}");
        pages
    });
    assert!(pages.is_sorted_by(|a, b| a < b), "{pages:?}");
}

#[test]
fn without_pruning_a_missing_value_is_still_worse_than_any() {
    let shell = Shell::new();
    shell.write("t.csv", "a,b,ok\n9223372036854775807,2,false\n,1,\n");
    let query = "skysift cube t.csv --min a,b --max ok --missing worst --format ids";
    let unpruned = shell.output(&format!("{query} --algorithm bus --no-prune"));
    assert_eq!(unpruned, shell.output(query));
}

#[test]
fn gpr_stops_where_its_paper_does() {
    let shell = Shell::new();
    shell.output("skysift ingest cases/gpr.csv -o store --min a1,a2,a3");
    let gpr = stats(&shell, "groups store -k 3 --min a1,a2 --count --algorithm gpr");
    // In the paper's example, the tenth row ends the scan before it is compared.
    assert_eq!(gpr["rows_scanned"], 9);
    assert_eq!(gpr["candidates"], 7);
    assert_eq!(gpr["results"], 11);
    assert!(gpr["reusable_ms"].is_number());
}

#[test]
fn counts_of_work_repeat_and_are_null_where_they_do_not_apply() {
    let shell = with_table(150, 3);
    let cases = [
        ("skyline", "auto", 0),
        ("skyline", "bnl", 1),
        ("skyline", "sfs", 1),
        ("groups -k 3 --count", "auto", 0),
        ("groups -k 3 --count", "gpr", 2),
        ("groups -k 3 --count", "lu", 2),
        ("groups -k 3 --count", "p-mds", 2),
        ("combos -k 2", "auto", 0),
        ("combos -k 2 --no-prune", "osm", 2),
        ("combos -k 2 --no-prune", "css", 2),
        ("combos -k 2 --no-prune --fanout 6", "pbp", 3),
        ("cube --no-prune", "bus", 1),
        ("cube --no-prune", "tds", 1),
    ];
    for (command, algorithm, applying) in cases {
        let counts = |threads: usize| {
            let options = format!("--min a1,a2,a3 --algorithm {algorithm} --threads {threads}");
            let stats = stats(&shell, &format!("{command} t.csv {options}"));
            ["dominance_tests", "sets_examined", "peak_queue"].map(|key| stats[key].as_u64())
        };
        let first = counts(1);
        assert_eq!(first, counts(3), "{algorithm}");
        assert!(first[..applying].iter().all(|&count| count > Some(0)), "{algorithm}: {first:?}");
        assert!(first[applying..].iter().all(Option::is_none), "{algorithm}: {first:?}");
    }
}

#[test]
fn on_a_front_of_n_rows_nested_loops_test_each_pair_once() {
    let shell = Shell::new();
    shell.output("(echo a,b; seq 20 | sed 's/.*/&,&/') > t.csv");
    for query in
        ["skyline --algorithm bnl", "skyline --algorithm sfs", "groups -k 2 --algorithm gpr"]
    {
        let stats = stats(&shell, &format!("{query} t.csv --min a --max b"));
        assert_eq!(stats["dominance_tests"], 20 * 19 / 2, "{query}");
    }
}

#[test]
fn second_scans_are_counted() {
    let shell = with_table(100, 2);
    let combos = "combos t.csv -k 2 --min 'max(a1),max(a2)'";
    assert_eq!(stats(&shell, combos)["rows_scanned"], 100);
    assert_eq!(stats(&shell, &format!("{combos} --all"))["rows_scanned"], 200);
    assert_eq!(stats(&shell, "why t.csv --rows 1 --min a1,a2")["rows_scanned"], 200);
}

#[test]
fn writes_have_stats() {
    let shell = with_table(100, 2);
    for (line, rows) in [("ingest t.csv -o s --cold", 100), ("append s t.csv", 200)] {
        let stats = stats(&shell, line);
        assert_eq!(stats["rows_total"], rows);
        assert!(
            stats["pages_read"].as_u64() > Some(0) && stats["pages_written"].as_u64() > Some(0)
        );
    }
    assert!(stats(&shell, "compact s")["store_bytes"].as_u64() > Some(0));
}

#[test]
fn options_that_would_have_no_effect_are_refused() {
    let shell = with_table(10, 2);
    for (arguments, words) in [
        ("cube --no-prune --subspace a1", "choose a published one"),
        ("combos -k 2 --fanout 8 --algorithm osm", "--algorithm pbp"),
        ("combos -k 2 --fanout 1 --algorithm pbp", "from 2 to 64"),
    ] {
        let outcome = shell.run(&format!("skysift {arguments} t.csv --min a1,a2"));
        assert!(outcome.status == 2 && outcome.err.contains(words), "{outcome:?}");
    }
}
