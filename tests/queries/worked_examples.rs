//! The examples of the five papers, with their mistakes corrected by brute force.

use crate::command::Shell;

#[test]
fn g_skyline_groups() {
    let shell = Shell::new();
    assert_eq!(
        shell.ids("skyline", "cases/gpr.csv", "--min a1,a2 --band 3"),
        "1, 2, 3, 5, 7, 10, 11"
    );
    let expected =
        "1 3 7, 1 5 7, 1 7 10, 1 7 11, 2 7 10, 3 5 7, 3 7 10, 3 7 11, 5 7 10, 5 7 11, 7 10 11";
    assert_eq!(shell.ids("groups", "cases/gpr.csv", "-k 3 --min a1,a2"), expected);
    assert_eq!(shell.output("skysift groups store -k 3 --min a1,a2 --count"), "11\n");
}

#[test]
fn combos_under_sum_min_and_max() {
    let shell = Shell::new();
    let combos = |criteria| {
        shell.ids("combos", "cases/aggregates.csv", &format!("-k 2 --all --max '{criteria}'"))
    };
    assert_eq!(combos("a1,a2"), "1 4, 2 4, 3 4");
    assert_eq!(combos("min(a1),min(a2)"), "2 4, 2 5, 3 4, 4 5");
    assert_eq!(combos("max(a1),max(a2)"), "1 2");
    assert_eq!(shell.ids("combos", "cases/stocks.csv", "-k 2 --min cost,risk"), "1 2, 2 3, 2 6");
    assert_eq!(
        shell.ids("combos", "cases/stocks.csv", "-k 3 --min cost,risk"),
        "1 2 3, 1 2 6, 2 3 4, 2 3 6"
    );
}

#[test]
fn a_floor_needs_rows_outside_the_band() {
    let shell = Shell::new();
    shell.write("t.csv", "a,b\n1,1\n2,2\n3,3\n4,4\n5,5\n");
    assert_eq!(shell.ids("combos", "t.csv", "-k 2 --min a,b --having 'sum(a) >= 8'"), "3 5");
}

#[test]
fn the_cube_and_its_signatures() {
    let shell = Shell::new();
    let cube = |flags: &str| {
        shell.on_file_and_store("cube", "cases/cube.csv", &format!("--min a,c,d {flags}")).out
    };
    assert_eq!(cube("--format ids"), "3\n2\n3 4\n1 2 3 4\n3\n2 4\n1 2 3 4\n");
    let signatures = [
        r#"{"rows":[1],"subspace":["a","c","d"],"decisive":[["a","c"]]}"#,
        r#"{"rows":[2],"subspace":["a","c","d"],"decisive":[["c"]]}"#,
        r#"{"rows":[3],"subspace":["a","c","d"],"decisive":[["a"]]}"#,
        r#"{"rows":[4],"subspace":["a","c","d"],"decisive":[["a","c"],["c","d"]]}"#,
        r#"{"rows":[3,4],"subspace":["d"],"decisive":[["d"]]}"#,
    ];
    assert_eq!(cube("--signatures --format jsonl").lines().collect::<Vec<_>>(), signatures);
}
