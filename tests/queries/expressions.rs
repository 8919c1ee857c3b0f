//! Expressions in every query, on files and on stores.

use crate::command::Shell;

const MODELS: &str = "cases/models.csv";

#[test]
fn computed_criteria_and_conditions() {
    let shell = Shell::new();
    for (options, expected) in [
        ("--min '3*in_price + out_price' --max score", "1, 2, 3, 4, 5"),
        ("--min 'abs(ph - 7)' --max score", "5"),
        ("--min 'least(in_price, out_price),abs(ph - 7)'", "1, 5"),
        ("--min out_price --max score --where 'out_price > in_price'", "1, 3, 4, 5"),
        ("--let 'p=-out_price' --max p,score --keep 'score > -p * 20'", "2"),
        ("--max score --by 'floor(ph / 4)'", "4, 5, 6"),
        ("--max 'score / (ph - 7)' --missing worst --layers 2", "3, 7"),
    ] {
        assert_eq!(shell.ids("skyline", MODELS, options), expected, "{options}");
    }
}

#[test]
fn a_named_column_is_printed_and_an_inline_one_is_not() {
    let options = "--let 'blend = 3*in_price + out_price' --let 'dear=blend > 9' \
                   --min 'blend,abs(ph - 7)' --max score --sort 'least(ph, 7.2) desc,blend' --limit 2";
    let outcome = Shell::new().on_file_and_store("skyline", MODELS, options);
    let expected = "_row,model,in_price,out_price,score,ph,blend,dear\n\
                    3,m3,1,4,70,7.4,7,false\n4,m4,2,4.02,70.1,9,10.02,true\n";
    assert_eq!(outcome.out, expected);
    assert!(outcome.err.contains("1 row skipped"), "{outcome:?}");
}

#[test]
fn a_picture_has_an_axis_for_each_expression() {
    let shell = Shell::new();
    let criteria = "--let 'p=2*out_price' --min p --max 'score/ph' --label p";
    for command in ["skyline", "combos -k 2", "groups -k 2"] {
        let svg =
            shell.output(&format!("skysift {command} {MODELS} {criteria} --plot a.svg; cat a.svg"));
        assert!(
            svg.contains("<svg") && svg.split("<svg").nth(1).unwrap().contains("score/ph"),
            "{command}"
        );
    }
    shell.output(&format!("skysift skyline {MODELS} {criteria} --plot a.html"));
}

/// Each query gives on expressions what it gives on a file in which their values are written out.
#[test]
fn every_query_treats_an_expression_as_a_column() {
    let shell = Shell::new();
    let lets = "--let 'worth = points / cost' --let 'fee = 2*cost + floor(minutes / 100)' \
                --let \"side = if(position in (GK, DEF), 'back', 'front')\"";
    let players = "examples/players.csv";
    shell.output(&format!("skysift skyline {players} {lets} --min cost --layers all -o all.csv"));
    shell.output(&format!("skysift ingest {players} -o store"));
    for question in [
        "skyline {T} --max '{W}' --min '{F}' --band 2 --by side",
        "skyline {T} --max '{W}' --min '{F}' --algorithm presorted --where 'points > ({F})'",
        "skyline {T} --max '{W}' --min '{F}' --algorithm sfs --layers 2",
        "skyline {T} --max '{W}' --min '{F}' --top 3 --weights '{W}=2'",
        "skyline {T} --max '{W}' --min '{F}' --epsilon '{F}=20' --pick 2",
        "skyline {T} --max '{W}' --min '{F}' --mark --select player,fee",
        "groups {T} -k 3 --max '{W}' --min '{F}' --top 4",
        "combos {T} -k 3 --max 'sum({W}),min(points)' --having 'avg({F}) <= 140'",
        "combos {T} --max points --take side=back:2,front:2 --having 'count({W} > 1.5) <= 1 and {F} < 600'",
        "combos {T} -k 3 --max points --at-most side=2 --require '{F} = 95'",
        "combos {T} -k 2 --max 'sum(({W})),avg(`points`)' --having '({F}) <= 300'",
        "cube {T} --max '{W},minutes' --min '{F}' --subspace '{W},{F}'",
        "why {T} --max '{W}' --min '{F}' --rows 1,7",
    ] {
        let ask = |table: &str, worth: &str, fee: &str| {
            let line = question.replace("{T}", table).replace("{W}", worth).replace("{F}", fee);
            let format = if question.contains("--mark") { "csv" } else { "ids" };
            shell.output(&format!("skysift {line} --format {format}"))
        };
        let expected = ask("all.csv", "worth", "fee");
        assert!(!expected.is_empty(), "{question}");
        for table in [players, "store"].map(|table| format!("{table} {lets}")) {
            assert_eq!(ask(&table, "worth", "fee"), expected, "{question}");
            let inline = ask(&table, "points/cost", "2*cost + floor(minutes / 100)");
            assert_eq!(inline, expected, "{question}");
        }
    }
}

/// The last row, far past the sample that types come from, changes the type of the product.
#[test]
fn a_late_overflow_widens_the_whole_column() {
    let shell = Shell::new();
    let rows: String = (1..30_000).map(|n| format!("{n},{}\n", n % 7)).collect();
    for (last, greatest) in
        [("3037000500,3037000500", "9223372037000250000"), ("0.5,1e300", "5e+299")]
    {
        shell.write("late.csv", format!("a,b\n{rows}{last}\n"));
        let outcome =
            shell.on_file_and_store("skyline", "late.csv", "--let 'p=a*b' --max p --select p");
        assert_eq!(outcome.out, format!("_row,p\n30000,{greatest}\n"));
    }
}

#[test]
fn a_store_spares_most_keys() {
    let shell = Shell::new();
    let value = |row: u64, column: u64| {
        (row * 4 + column)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(31)
            .wrapping_mul(0xbf58_476d_1ce4_e5b9)
            >> 24
    };
    let line = |row| format!("{},{},{}\n", value(row, 0), value(row, 1), value(row, 2));
    shell.write("wide.csv", format!("a,b,c\n{}", (0..100_000).map(line).collect::<String>()));
    shell.output("skysift ingest wide.csv -o store");
    let pages = |options: &str| {
        let outcome = shell.run(&format!("skysift skyline store {options} --format ids --stats"));
        let stats: serde_json::Value =
            serde_json::from_str(outcome.err.lines().last().unwrap()).unwrap();
        stats["pages_read"].as_u64().unwrap()
    };
    let all_keys = pages("--min 'a + b,c' --algorithm bnl");
    for options in ["--min 'a + b,c'", "--min a,c --where 'a + b < 9e10'"] {
        assert!(pages(options) < all_keys / 2, "{options}: {} of {all_keys}", pages(options));
    }
}
