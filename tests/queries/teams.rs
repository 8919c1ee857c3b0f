//! Team rules on the command line: small worked cases, notices and refusals.

use crate::command::{Outcome, Shell};

const SQUAD: &str = "--max pts --take pos=D:2,F:2 --having 'sum(cost) <= 22'";

fn run(file: &str, options: &str) -> Outcome {
    Shell::new().on_file_and_store("combos", &format!("cases/teams/{file}.csv"), options)
}

/// The combos in the order given, each as its row numbers.
fn ids(file: &str, options: &str) -> String {
    let outcome = run(file, &format!("{options} --format ids"));
    assert_eq!(outcome.status, 0, "{outcome:?}");
    Vec::from_iter(outcome.out.lines()).join(", ")
}

#[track_caller]
fn assert_says(outcome: &Outcome, status: i32, phrase: &str) {
    assert!(outcome.status == status && outcome.err.contains(phrase), "{phrase}: {outcome:?}");
}

#[test]
fn each_rule_changes_the_best_squad() {
    for (rule, expected) in [
        ("", "1 2 5 6"),
        ("--at-most club=2", "1 3 5 7"),
        ("--having 'count(club = blue) >= 2'", "1 3 5 7"),
        ("--take club=red:2,blue:2", "1 3 5 7"),
        ("--require 'name = h'", "1 2 5 8"),
        ("--top 3", "1 2 5 6, 1 3 5 6, 1 2 5 7"),
        ("--top 2 --differ 2", "1 2 5 6, 1 3 5 7"),
    ] {
        assert_eq!(ids("squad", &format!("{SQUAD} {rule}")), expected, "{rule}");
    }
}

#[test]
fn a_cap_on_names_keeps_a_player_from_two_slots() {
    let options = "--max pts --take slot=CPT:1,FLEX:1 --having 'sum(cost) <= 15'";
    assert_eq!(ids("captain", options), "1 2");
    assert_eq!(ids("captain", &format!("{options} --at-most name=1")), "1 4");
}

#[test]
fn a_shared_position_is_filled_or_named_in_a_notice() {
    let options = "--max pts --take pos=G:1,F:1 --select name";
    let split = run("two-positions", &format!("{options} --split pos=/"));
    assert_eq!(split.out, "_group,_row,name,_as,sum(pts)\n1,1,a,F,70\n1,2,b,G,70\n");
    assert_eq!(split.err, "");
    let whole = run("two-positions", options);
    assert_eq!(whole.out, "_group,_row,name,sum(pts)\n1,2,b,50\n1,3,c,50\n");
    assert_says(&whole, 0, "--take left out 1 row whose \"pos\" is \"G/F\"");
    assert_says(&whole, 0, "--split \"pos=/\"");
}

#[test]
fn a_filter_says_how_many_rows_failed_only_for_a_missing_value() {
    let strict = run("squad", &format!("{SQUAD} --where 'status != out' --format ids"));
    assert_eq!(strict.out, "3 4 7 8\n");
    assert_says(&strict, 0, "left out 3 rows only because \"status\" is missing");
    assert_says(&strict, 0, "or status is missing");
    let remedy = "--where 'status != out or status is missing' --format ids";
    let lenient = run("squad", &format!("{SQUAD} {remedy}"));
    assert_eq!((&*lenient.out, &*lenient.err), ("1 2 5 7\n", ""));
    // Row 5 fails the other test too.
    let both = run("squad", &format!("{SQUAD} --where 'status != out and cost < 7'"));
    assert_says(&both, 0, "left out 2 rows only because");
}

#[test]
fn a_rule_that_cannot_be_met_is_named() {
    for (options, reason) in [
        ("--take pos=D:5,F:1", "asks for 5 rows with \"D\" in column \"pos\", and has 4"),
        ("-k 3 --take pos=D:2,F:2", "ask for at least 4 rows"),
        ("-k 4 --at-most club=1", "allows at most 3 rows"),
        ("--take pos=D:2,F:2 --at-most club=1", "allows at most 3 rows"),
        ("-k 2 --require 'club = red'", "more than 2 rows meet --require"),
        ("--take pos=D:2 --require 'name = e'", "the required row with name \"e\" lacks"),
        ("-k 4 --require 'name in (a, b)' --at-most club=1", "alone break the cap of --at-most"),
        ("-k 3 --require 'name in (e, f)' --having 'sum(cost) <= 12'", "as they come to 13"),
        ("-k 3 --at-most club=1 --having 'sum(cost) <= 10'", "the nearest possible is 11"),
        ("-k 3 --having 'count(club = blue) >= 3'", "count(club = blue) >= 3"),
    ] {
        let outcome = run("squad", &format!("--max pts {options} --format ids"));
        assert_eq!(outcome.out, "", "{options}");
        assert_says(&outcome, 0, reason);
    }
}

#[test]
fn a_misspelt_required_name_gets_a_notice() {
    let outcome = run("squad", &format!("{SQUAD} --require 'name in (h, zz)'"));
    assert_says(&outcome, 0, "no row has \"zz\" in column \"name\"");
}

#[test]
fn a_published_algorithm_refuses_a_rule_that_it_cannot_take() {
    for rule in [
        "--at-most club=2",
        "--require 'name = h'",
        "--split pos=/",
        "--take club=red:4",
        "--top 2",
    ] {
        let outcome = run("squad", &format!("{SQUAD} {rule} --algorithm osm"));
        assert_says(&outcome, 2, "osm cannot");
        assert_says(&outcome, 2, rule.split(' ').next().unwrap());
    }
    let counted = "--having 'count(club = blue) >= 2'";
    for algorithm in ["osm", "css", "pbp", "bbs", "brute"] {
        assert_eq!(ids("squad", &format!("{SQUAD} {counted} --algorithm {algorithm}")), "1 3 5 7");
    }
}

#[test]
fn a_rule_that_makes_no_sense_is_refused() {
    for (rule, flaw) in [
        ("--at-most club=0", "--at-most for \"club\""),
        ("--at-most clubs=1", "\"clubs\""),
        ("--take pos=D:1", "given twice"),
        ("--split club=/", "has no effect"),
        ("--top 0", "--top"),
        ("--differ 2", "--top"),
        ("--min cost --top 2 --differ 2", "single criterion"),
        ("--require 'name ='", "--require"),
    ] {
        let outcome = run("squad", &format!("{SQUAD} {rule}"));
        assert!(outcome.status != 0 && outcome.err.contains(flaw), "{rule}: {outcome:?}");
    }
}
