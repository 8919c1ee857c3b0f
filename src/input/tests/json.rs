//! JSON in its usual shapes, sound and faulty.

use super::*;
use proptest::prelude::*;
use serde_json::json;

#[test]
fn every_shape_gives_the_same_table() {
    let clean = opened("a,b.c\n1,x\n2.5,\n").table();
    for text in [
        r#"{"a":1,"b":{"c":"x"}}{"a":2.5,"b":null}"#,
        "\u{feff}{\"a\": \"1\", \"b\": {\"c\": \"\\u0078\"}}\r\n\r\n{\"b\": {}, \"\\u0061\": 2.5}\r\n",
        r#" [ {"a":0,"b":{"c":"x"},"a":1}, {"a":2.5} ] "#,
        r#"[["a","b.c"],[1,"x"],[2.5]]"#,
        "[\"a\",\"b.c\"]\n[1,\"x\"]\n[2.5,null]\n",
        r#"{"count":2,"rows":[{"a":1,"b":{"c":"x"}},{"a":2.5}]}"#,
        r#"{"columns":["a","b.c"],"index":[0,1],"data":[[1,"x"],[2.5,null]]}"#,
        r#"{"a":[1,2.5],"b.c":["x",null]}"#,
        r#"{"a":{"0":1,"1":2.5},"b.c":{"0":"x"}}"#,
        r#"{"0":{"a":1,"b.c":"x"},"1":{"a":2.5}}"#,
    ] {
        assert_eq!(opened(text).table(), clean, "{text}");
    }
    let table =
        opened(r#"{"a":NaN,"b":-Infinity,"c":[1, {"d":"]"}],"e":1.234,"f":"1,5"}"#.repeat(2))
            .table();
    assert_eq!(table.rows[1], r#"|-inf|[1, {"d":"]"}]|1.234|1.5"#);
    assert_eq!(opened(r#"{"x":{"a":1},"y":{"a":2}}"#).table().rows, ["x|1", "y|2"]);
    assert_eq!(opened("[id],[n]\n[1],2\n").table().columns, "[id]:text [n]:integer");
}

#[test]
fn a_field_that_comes_late_is_told_of_or_read() {
    let text = format!("{}{{\"a\":2,\"b\":3}}\n", "{\"a\":1}\n".repeat(400));
    let opened = Opened::new(&[&text], &ReadOptions::new(), 8).unwrap();
    assert_eq!(opened.table().columns, "a:integer");
    assert!(
        opened.notices().starts_with("1.csv, line 401 has a field \"b\""),
        "{}",
        opened.notices()
    );
    let opened = Opened::new(&[&text], &ReadOptions::new().union(true), 8).unwrap();
    assert_eq!(opened.table().rows[400], "2|3");
}

#[test]
fn faulty_json_is_refused_by_its_place() {
    let lines = "{\"a\":1}\n".repeat(400);
    let array = format!("[{}", "{\"a\":1},".repeat(400));
    for (text, message) in [
        (
            format!("{lines}{{\"a\":2\n{lines}"),
            "line 401 is not valid JSON: a comma or } is missing",
        ),
        (format!("{lines}{{\"a\":\"x\n{lines}"), "line 401 is not valid JSON: the quote that ends"),
        (format!("{lines}[1]\n"), "line 401 is not valid JSON: the { that starts a record"),
        (
            format!("{lines}{{\"a\":{}", "[".repeat(9999)),
            "line 401 is nested deeper than the limit of 128",
        ),
        (array.clone(), "record 401 is not valid JSON: the ] that ends the array"),
        (format!("{array}{{\"a\":1}}] x"), "record 402 is not valid JSON: the end of the file"),
        ("{'a': 1}\n".into(), "line 1 is not valid JSON: a name in double quotes"),
        (format!("// Runs\n{lines}"), "is JSON below a comment"),
        ("```json\n[{\"a\":1}]\n```\n".into(), "is JSON below a comment or a code fence"),
        ("[]".into(), "holds no record with a field"),
    ] {
        let error = refusal(&[text], &ReadOptions::new());
        assert!(error.contains(message), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_serde_writes_reads_back_in_any_chunks(
        rows in prop::collection::vec(("[a\"\\\\\n{}\\[\\],é]{0,12}", any::<i64>()), 60..90),
        piece in 1..200usize,
        form in 0..4,
    ) {
        let records: Vec<_> = rows.iter().map(|(word, n)| json!({"in": {"n": n}, "word": format!("w{word}")})).collect();
        let text = match form {
            0 => records.iter().map(|record| format!("{record}\n")).collect(),
            1 => records.iter().map(|record| format!("{record:#}\n")).collect(),
            2 => json!(records).to_string(),
            _ => format!("{:#}", json!(records)),
        };
        let expected: Vec<_> = rows.iter().map(|(word, n)| format!("{n}|w{word}")).collect();
        let opened = Opened::new(&[text], &ReadOptions::new(), piece).unwrap();
        prop_assert_eq!(&opened.scan(|row| row % 3 == 0).unwrap().rows, &expected);
        prop_assert_eq!(opened.fetch(&[3, 60]), [expected[2].clone(), expected[59].clone()]);
        prop_assert_eq!(opened.fetch(&[59]), [expected[58].clone()]);
    }
}
