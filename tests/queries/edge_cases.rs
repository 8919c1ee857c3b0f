//! Kinds of input that trip Pareto code.

use crate::command::Shell;

#[test]
fn values_at_the_edges_compare_exactly() {
    let shell = Shell::new();
    let cases = [
        ("skyline", "nan-first", "--min a,b", "2"),
        ("skyline", "infinities", "--min a,b", "1, 2, 4"),
        ("skyline", "big-integers", "--min a,b", "2"),
        ("skyline", "unsigned", "--max a,b", "2"),
        ("skyline", "negative-zero", "--min a,b", "2"),
        ("skyline", "ties", "--min a,b", "2, 3"),
        ("skyline", "ties", "--min a", "1, 2, 3"),
        ("groups", "best-first", "-k 1 --min a,b", "1"),
        ("skyline", "header-only", "--min a,b", ""),
        ("combos", "decimal-sums", "-k 2 --min a,b --all", "1 2, 1 3, 1 4, 3 4"),
        ("skyline", "money", "--min price --max rating", "1, 3"),
    ];
    for (command, file, options, expected) in cases {
        assert_eq!(
            shell.ids(command, &format!("cases/edges/{file}.csv"), options),
            expected,
            "{file}"
        );
    }
}

#[test]
fn skipped_rows_get_a_notice() {
    for (file, options) in [("nan-first", "--min a,b"), ("money", "--min price --max rating")] {
        let outcome =
            Shell::new().on_file_and_store("skyline", &format!("cases/edges/{file}.csv"), options);
        assert!(outcome.err.contains("1 row skipped"), "{outcome:?}");
    }
}

#[test]
fn a_late_fraction_widens_the_column() {
    let shell = Shell::new();
    shell.write("t.csv", format!("a,b\n{}0.5,1\n", "1,1\n".repeat(400_000)));
    assert_eq!(shell.output("skysift skyline - --min a,b < t.csv"), "_row,a,b\n400001,0.5,1\n");
}

#[test]
fn every_query_accepts_an_empty_table() {
    let shell = Shell::new();
    for command in
        ["skyline --layers all", "skyline --by b --plot a.svg", "cube --signatures --plot b.svg"]
    {
        let outcome =
            shell.on_file_and_store(command, "cases/edges/header-only.csv", "--min a --format ids");
        assert_eq!((outcome.status, &*outcome.out), (0, ""), "{outcome:?}");
    }
}

#[test]
fn na_in_ordered_text_is_missing_unless_it_is_a_level() {
    let shell = Shell::new();
    shell.write("t.csv", "a,size\n1,NA\n2,small\n3,\n4,large\n");
    let ids = |options| shell.ids("skyline", "t.csv", &format!("--min a --max size {options}"));
    assert_eq!(ids("--order size=small,large"), "2, 4");
    assert_eq!(ids("--order size=small,large --missing worst"), "1, 2, 4");
    assert_eq!(ids("--order size=small,large,NA"), "1");
}
