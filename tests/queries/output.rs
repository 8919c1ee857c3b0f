//! The forms that an answer takes.

use crate::command::Shell;

const FRONT: &str = "skysift skyline examples/hotels.csv --min price --max rating";

#[test]
#[cfg(feature = "parquet")]
fn a_parquet_answer_reads_back() {
    let shell = Shell::new();
    let expected = shell.output(&format!("{FRONT} --select hotel,price,rating | cut -d, -f2-"));
    shell.output(&format!("{FRONT} -o front.parquet"));
    assert_eq!(shell.output("skysift skyline front.parquet --min price --max rating --select hotel,price,rating | cut -d, -f2-"), expected);
    assert!(
        shell.output("skysift skyline front.parquet --min price").starts_with("_row,_row_2,hotel")
    );
}

#[test]
fn criteria_print_as_they_were_read() {
    let shell = Shell::new();
    shell.write("t.csv", "n,x,day,ok\n-3,0.25,2024-02-29,true\n7,1.5,1999-12-31,false\n");
    let printed = |command| shell.on_file_and_store(command, "t.csv", "--min n,day --max x,ok").out;
    assert_eq!(
        printed("skyline"),
        "_row,n,x,day,ok\n1,-3,0.25,2024-02-29,true\n2,7,1.5,1999-12-31,false\n"
    );
    assert!(printed("cube").ends_with("\n\"n,x,day,ok\",2,7,1.5,1999-12-31,false\n"));
}

#[test]
fn a_failed_query_leaves_its_output_alone() {
    let shell = Shell::new();
    shell.write("front.csv", "kept");
    assert_eq!(shell.run(&format!("{FRONT},nope -o front.csv --plot front.svg")).status, 2);
    assert_eq!(shell.output("cat front.csv; ls -A"), "keptcases\nexamples\nfront.csv\n");
}

#[test]
fn users_text_stays_text() {
    let shell = Shell::new();
    shell.write("t.csv", "name,a\n=1+1<b>\u{1b}[31m,-1\n");
    assert_eq!(
        shell.output("skysift skyline t.csv --min a --plot t.svg"),
        "_row,name,a\n1,'=1+1<b>\u{1b}[31m,-1\n"
    );
    assert!(shell.output("skysift skyline t.csv --min a --raw").contains("1,=1+1"));
    assert!(shell.output("cat t.svg").contains("&lt;b&gt;"));
    for command in ["skyline", "why --rows 1", "cube --subspace a", "groups -k 1 --format jsonl"] {
        let shown = shell.run_on_terminal(&format!("skysift {command} t.csv --min a")).out;
        assert!(shown.contains("=1+1") && !shown.contains('\u{1b}'), "{shown}");
    }
}

#[test]
fn stats_end_standard_error_as_json() {
    let outcome = Shell::new().run(&format!("{FRONT} --stats --cold --format ids"));
    let stats: serde_json::Value =
        serde_json::from_str(outcome.err.lines().last().unwrap()).unwrap();
    let keys = "algorithm candidates dominance_tests os_bytes_read pages_read pages_written peak_queue phase1_ms phase2_ms results reusable_ms rows_scanned rows_total sets_examined simd total_ms";
    assert_eq!(Vec::from_iter(stats.as_object().unwrap().keys().cloned()).join(" "), keys);
    assert_eq!(
        (&stats["rows_total"], &stats["results"]),
        (&60.into(), &outcome.out.lines().count().into())
    );
}

/// The sets of vector instructions that this processor has. There is always one to compare.
#[cfg(target_arch = "x86_64")]
fn vector_sets() -> Vec<&'static str> {
    assert!(is_x86_feature_detected!("avx2"), "this processor has no vector set to compare");
    let has_avx512 = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
    if has_avx512 { vec!["avx2", "avx512"] } else { vec!["avx2"] }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn every_instruction_set_gives_the_same_bytes() {
    let shell = Shell::new();
    let mut table = Vec::new();
    skysift_gen::Table::new(20_000, 8).write_csv(&mut table).unwrap();
    shell.write("t.csv", table);
    shell.output("skysift ingest t.csv -o store");
    // Asking for a set that the processor lacks runs another, so see which one really runs.
    for set in vector_sets().into_iter().chain(["portable"]) {
        let stats =
            shell.run(&format!("SKYSIFT_SIMD={set} skysift skyline store --min a1 --stats"));
        assert!(stats.err.contains(set), "{set}: {}", stats.err);
    }
    for query in [
        "skyline store --min a1,a2 --max a3 --band 2",
        "cube t.csv --min a1,a2,a3,a4,a5,a6,a7,a8 --where 'a1 < 0.02'",
    ] {
        let under =
            |set: &str| shell.output(&format!("SKYSIFT_SIMD={set} skysift {query} --format ids"));
        let portable = under("portable");
        assert!(portable.len() > 200);
        for set in vector_sets() {
            assert!(under(set) == portable, "{set}: {query}");
        }
    }
}

#[test]
fn a_narrow_terminal_keeps_the_criteria() {
    let shown = Shell::new().run_on_terminal(&format!("COLUMNS=34 {FRONT}")).out;
    assert_eq!(
        Vec::from_iter(shown.lines().next().unwrap().split_whitespace()),
        ["_row", "hotel", "price", "rating"]
    );
}
