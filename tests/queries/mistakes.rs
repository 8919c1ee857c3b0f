//! What users get wrong, and what they are told.

use crate::command::Shell;

#[test]
fn each_mistake_gets_its_status_and_its_remedy() {
    let shell = Shell::new();
    shell.write("t.csv", "price,cut,day\n5,Good,2024-01-01\n,Fair,2024-01-02\n7,Odd,2024-01-03\n");
    let cases = [
        ("skyline t.csv --min prise", 2, "did you mean \"price\"?"),
        ("skyline t.csv", 2, "at least one criterion"),
        ("skyline t.csv --min price --max price", 2, "both minimised and maximised"),
        ("skyline t.csv --min price --band 0", 2, "--band must be at least 1"),
        ("skyline t.csv --min price --select nope --format ids", 2, "no column \"nope\""),
        ("skyline t.csv --min price --algorithm tds", 2, "choose from auto, presorted, bnl, sfs"),
        ("skyline t.csv --min price --where 'price >'", 2, "--where, character 8"),
        ("skyline t.csv --min price --order cut=Fair,Good", 2, "name the column in --min or --max"),
        ("skyline t.csv --min price -o t.csv", 2, "part of the table being read"),
        ("skyline t.csv --min price -o t.xlsx", 2, "does not write"),
        ("skyline t.csv --min cut", 1, "--order"),
        (
            "skyline t.csv --max cut --order cut=Fair,Good",
            1,
            "t.csv, line 4: \"Odd\" in column \"cut\"",
        ),
        (
            "skyline t.csv --min price --missing error",
            1,
            "t.csv, line 3: column \"price\" has no value",
        ),
        ("skyline absent.csv --min price", 1, "cannot open absent.csv"),
        ("skyline cases --min price", 1, "to read what a file lacks as missing, pass --union"),
        ("groups t.csv --min price -k 0", 2, "k must be at least 1"),
        ("groups cases/edges/best-first.csv --min a,b -k 4", 1, "3 rows cannot make a group of 4"),
        ("groups t.csv --min price -k 1 --top 1 --weights day=2", 2, "not a criterion"),
        ("groups t.csv --min price -k 1 --count --all", 2, "cannot be used with"),
        ("combos t.csv --min price -k 2 --algorithm wcm", 2, "wcm"),
        ("combos t.csv --min day -k 2", 1, "use min(day) or max(day)"),
        ("combos t.csv --min price -k 2 --having 'sum(price) != 3'", 2, "not !="),
        ("combos t.csv --min price --take cut=Good:1-2", 2, "give the size with -k"),
        ("cube t.csv --min price --subspace day", 2, "a subspace is made of criteria"),
        ("why t.csv --min price --rows 9", 1, "there is no row 9"),
        ("why t.csv --min price --rows 2", 1, "row 2 takes no part"),
        ("ingest t.csv -o s --min cut", 1, "cannot be presorted"),
    ];
    for (arguments, status, remedy) in cases {
        let outcome = shell.run(&format!("skysift {arguments}"));
        assert!(
            outcome.status == status && outcome.out.is_empty() && outcome.err.contains(remedy),
            "{arguments}: {outcome:?}"
        );
    }
}

#[test]
fn a_store_finds_the_errors_in_rows_that_it_need_not_read() {
    let shell = Shell::new();
    let rows: String = (0..9000).map(|row| format!("{row},{row},Good\n")).collect();
    shell.write("t.csv", format!("a,b,cut\n{rows}9001,,Odd\n"));
    shell.output("skysift ingest t.csv -o store --min a,b");
    for options in ["--min a,b --missing error", "--min a --max cut --order cut=Fair,Good"] {
        let outcome = shell.run(&format!("skysift skyline store {options}"));
        assert!(outcome.status == 1 && outcome.err.contains("store, row 9001"), "{outcome:?}");
    }
}
