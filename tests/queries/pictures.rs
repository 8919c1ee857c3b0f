//! `--plot`, `--label` and `--keep`. `tests/page` drives the page itself.

use crate::command::Shell;

const FRONT: &str = "skysift skyline examples/hotels.csv --min price --max rating";

#[test]
fn text_names_the_points_only_if_it_tells_them_apart() {
    let shell = Shell::new();
    shell.write("t.csv", "cut,name,a,b\nFair,first,1,1\nFair,second,2,2\n");
    let picture = |options: &str| {
        shell.output(&format!("skysift skyline t.csv --min a --max b {options} --plot t.svg"));
        shell.output("cat t.svg")
    };
    assert!(picture("").contains(">second<") && !picture("").contains("Fair"));
    assert!(!picture("--select cut").contains("Fair"));
    assert!(picture("--label cut,name --select a").contains(">Fair second<"));
}

#[test]
fn a_store_draws_the_rows_that_its_file_does() {
    let shell = Shell::new();
    shell.output("skysift ingest examples/hotels.csv -o store");
    let columns = |table: &str| {
        let options = "--min price --max rating --by city --label hotel --select comfort";
        shell.output(&format!("skysift skyline {table} {options} --plot page.html"));
        let page = shell.output("cat page.html");
        let (_, data) = page.split_once("application/json\">").unwrap();
        let (data, _) = data.split_once("</script>").unwrap();
        serde_json::from_str::<serde_json::Value>(data).unwrap()["columns"].take()
    };
    assert!(columns("store").to_string().contains("Anchor Suites"));
    assert_eq!(columns("store"), columns("examples/hotels.csv"));
}

#[test]
fn keep_narrows_an_answer_and_lets_no_other_row_in() {
    let shell = Shell::new();
    let rows = |options: &str| shell.output(&format!("{FRONT} {options} --format ids"));
    assert_eq!(rows("--keep 'price > 199'"), "12\n");
    assert_ne!(rows("--where 'price > 199'"), "12\n");
    assert_eq!(rows("--layers 2 --keep '_layer = 1'"), rows(""));

    let teams = "skysift combos examples/players.csv -k 3 --max points --min cost --format ids";
    let all = shell.output(teams);
    let second = all.lines().nth(1).unwrap();
    assert_eq!(shell.output(&format!("{teams} --keep '_group = 2'")), format!("{second}\n"));
}

#[test]
fn a_plot_that_cannot_be_drawn_is_refused() {
    let shell = Shell::new();
    for (line, words) in [
        (format!("{FRONT} --plot front.png"), "should end in .svg"),
        (format!("{FRONT} --plot front.svg --label town"), "town"),
        (format!("{FRONT} --keep 'town = 1'"), "no column \"town\""),
        ("skysift cube examples/hotels.csv --min price --plot c.html".into(), "only skyline and"),
    ] {
        let outcome = shell.run(&line);
        assert!(outcome.status == 2 && outcome.err.contains(words), "{line}: {outcome:?}");
    }
}
