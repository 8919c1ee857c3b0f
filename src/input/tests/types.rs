//! Inferring types, and widening them for values beyond the sample.

use super::*;
use crate::value::{ColumnType, Field};

/// A column `a` with `first` on lines 2 to 21 and `last` on line 22.
fn column(first: &str, last: &str) -> String {
    format!("a\tb\n{}{last}\tx\n", format!("{first}\tx\n").repeat(20))
}

/// The type, the first and the last value, which must be the same however much is sampled.
fn read(first: &str, last: &str, options: &ReadOptions) -> (String, Opened) {
    let [large, small] = SAMPLES.map(|piece| {
        let opened = Opened::new(&[column(first, last)], options, piece).unwrap();
        let Table { columns, rows, .. } = opened.table();
        let summary = format!("{} {} {}", &columns[2..], rows[0], rows[20]);
        (summary.replace(" b:text", "").replace("|x", ""), opened)
    });
    assert_eq!((&large.0, large.1.source.schema()), (&small.0, small.1.source.schema()));
    small
}

#[test]
fn a_late_value_widens_the_type_or_settles_the_spelling() {
    for (first, last, expected) in [
        ("1", "2.5", "float 1 2.5"),
        ("1", "-inf", "float 1 -inf"),
        ("-1", "9007199254740993", "integer -1 9007199254740993"),
        ("1", "18446744073709551615", "unsigned 1 18446744073709551615"),
        ("1", "NA", "integer 1 "),
        ("", "1e3", "float  1000"),
        ("NA", "DE", "text NA DE"),
        ("1,234", "2,5", "float 1.234 2.5"),
        ("1,234", "2.5", "float 1234 2.5"),
        ("1.234", "2,5", "float 1234 2.5"),
        ("1.234", "2", "float 1.234 2"),
        ("$1,050", "$99", "integer 1050 99"),
        ("91%", "0", "integer 91 0"),
        ("TRUE", "false", "boolean true false"),
        ("03/04/2024", "25/04/2024", "date 2024-04-03 2024-04-25"),
        ("03/04/2024", "4/25/2024", "date 2024-03-04 2024-04-25"),
        ("03.04.2024", "2024-04-05", "date 2024-04-03 2024-04-05"),
        ("2024-01-01", "2024-01-01 10:00", "timestamp 2024-01-01T00:00:00 2024-01-01T10:00:00"),
        ("9:30", "1:00 PM", "time 09:30:00 13:00:00"),
        ("0 days 00:01:30", "-1 days +23:59:00", "duration 0:01:30 -0:01:00"),
        ("1:30", "1:23.456", "duration 0:01:30 0:01:23.456"),
        ("23:00:00", "25:00:00", "duration 23:00:00 25:00:00"),
        ("59:30", "1:02:03", "duration 0:59:30 1:02:03"),
        ("45s", "1m30s", "duration 0:00:45 0:01:30"),
        ("1.1s", "335ms", "duration(1ms) 1100ms 335ms"),
        ("1990s", "2000s", "duration(1s) 1990s 2000s"),
        ("0", "1,5 kg", "quantity(1 kg) 0 kg 1.5 kg"),
        ("2 GiB", "512 MiB", "quantity(1 MiB) 2048 MiB 512 MiB"),
    ] {
        assert_eq!(read(first, last, &ReadOptions::new()).0, expected);
    }
}

#[test]
fn what_cannot_be_ordered_stays_verbatim_and_says_why() {
    for (first, last, why) in [
        ("1.50", "abc", "line 22, column 1: \"abc\" is not a number; correct it"),
        ("2024-01-01", "7", "line 22, column 1: \"7\" is not a date"),
        ("12", "007", "line 22, column 1: \"007\" has a leading zero"),
        ("9007199254740993", "0.5", "line 2, column 1: \"9007199254740993\" has more digits"),
        ("-1", "18446744073709551615", "has more digits than a float keeps"),
        (
            "12",
            "1,234",
            "line 22, column 1: \"1,234\" reads as two different numbers; pass --decimal",
        ),
        ("1.5", "2,5", "\"2,5\" differs from the earlier \"1.5\" in its decimal mark"),
        ("$5", "€5", "\"€5\" differs from the earlier \"$5\" in its unit"),
        ("91%", "0.5", "in its unit"),
        (
            "03/04/2024",
            "05/06/2024",
            "line 2, column 1: \"03/04/2024\" reads as more than one date",
        ),
        ("25/04/2024", "04/25/2024", "in its order of day and month"),
        ("2024-01-01 10:00", "2024-01-01 10:00Z", "in having a time zone"),
        ("5 kg", "700 g", "\"700 g\" differs from the earlier \"5 kg\" in its unit"),
        ("5", "7 kg", "line 22, column 1: \"7 kg\" is not a number"),
        ("5 kg", "7", "line 22, column 1: \"7\" is not a number with a unit"),
        ("3:45", "25:10", "--type \"a=duration\" to read it as minutes and seconds"),
        ("59.8", "1:02.3", "to read bare numbers as seconds"),
        ("Good", "7", "\"Good\" is not a number or a date; rank the column's values with --order"),
    ] {
        let (summary, opened) = read(first, last, &ReadOptions::new());
        assert_eq!(summary, format!("text {first} {last}"));
        assert!(opened.why_text(0).contains(why), "{}", opened.why_text(0));
        let looks_orderable = !["007", "700 g"].contains(&last) && first != "Good";
        assert_eq!(opened.notices().contains("\"a\" is read as text"), looks_orderable, "{why}");
    }
}

#[test]
fn flags_settle_spellings_and_types() {
    let typed = |name| ReadOptions::new().column_type("A", name);
    for (first, last, options, expected) in [
        ("12", "1,234", ReadOptions::new().decimal(','), "float 12 1.234"),
        ("12", "1,234", ReadOptions::new().decimal('.'), "integer 12 1234"),
        ("03/04/05", "3/4/05", ReadOptions::new().date_order("mdy"), "date 2005-03-04 2005-03-04"),
        ("007", "12.0", typed("int"), "integer 7 12"),
        ("1.50", "NA", typed("string"), "text 1.50 NA"),
        ("$5", "€6", typed("number"), "float 5 6"),
        ("1,234", "2,5", typed("number"), "float 1.234 2.5"),
        ("Yes", "0", typed("bool"), "boolean true false"),
        ("59.8", "25:10", typed("duration"), "duration 0:00:59.8 0:25:10"),
        ("2 s", "500 ms", typed("integer"), "integer 2000 500"),
        ("20240131", "", typed("date"), "date 2024-01-31 "),
    ] {
        assert_eq!(read(first, last, &options).0, expected);
    }
    let error = refusal(&[column("1", "2.5")], &typed("integer"));
    assert!(error.starts_with("1.csv, line 22, column 1: \"2.5\" is not a 64-bit integer"));
    assert!(refusal(&[column("1,234", "5")], &typed("float")).contains("--decimal"));
}

#[test]
fn a_store_s_types_are_preferred() {
    let expecting =
        |kind| ReadOptions { expected: vec![Field::new("a", kind)], ..ReadOptions::new() };
    assert_eq!(read("1.50", "NA", &expecting(ColumnType::Text)).0, "text 1.50 NA");
    assert_eq!(read("1", "0", &expecting(ColumnType::Boolean)).0, "boolean true false");
    assert_eq!(read("1", "2", &expecting(ColumnType::Boolean)).0, "integer 1 2");
}

#[test]
fn other_columns_settle_the_decimal_mark() {
    let text = format!("power;ratio\n{}96,000;0,06\n", "96,000;1\n".repeat(20));
    for piece in SAMPLES {
        let opened = Opened::new(&[&text], &ReadOptions::new(), piece).unwrap();
        opened.source.settle(&[0], &opened.context).unwrap();
        assert_eq!(opened.fetch(&[21]), ["96|0.06"]);
    }
}

#[test]
fn a_fetch_widens_what_its_rows_need() {
    let opened = Opened::new(&[column("1.50", "abc")], &ReadOptions::new(), SAMPLES[1]).unwrap();
    assert_eq!(opened.fetch(&[1]), ["1.5|x"]);
    assert_eq!(opened.fetch(&[1, 21]), ["1.50|x", "abc|x"]);
}

#[test]
fn a_visitor_s_error_counts_only_before_the_first_contradiction() {
    let text = format!("{}{}", column("1", "abc"), "1\tx\n".repeat(20));
    for (failing_row, fails) in [(10, true), (25, false)] {
        let opened = Opened::new(&[&text], &ReadOptions::new(), SAMPLES[1]).unwrap();
        let request = Request { columns: &[0], may_matter: None };
        let pass = opened.source.scan(&request, &opened.context, &|batch| {
            (batch.first_row < failing_row).then(Vec::new).ok_or_else(|| Error::input("missing"))
        });
        assert_eq!(pass.ok(), (!fails).then_some(Pass::Widened));
    }
}
