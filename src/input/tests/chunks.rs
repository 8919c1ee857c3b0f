//! Where chunks are cut must make no difference to what is scanned, fetched or located.

use super::*;
use proptest::prelude::*;

/// A row's text cell, its number, its line end, and whether a blank line follows.
type Row = (String, i64, &'static str, bool);

fn rows() -> impl Strategy<Value = Vec<Row>> {
    let line_end = prop::sample::select(vec!["\n", "\r\n", "\r"]);
    prop::collection::vec(("[a\"\r\n, é]{0,70}", any::<i64>(), line_end, any::<bool>()), 1..30)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn written_rows_read_back(rows in rows(), piece in 1..200usize, kept_every in 1..4u64) {
        let (mut text, mut lines) = ("word,number\n".to_owned(), Vec::new());
        for (word, number, line_end, blank) in &rows {
            lines.push(text.replace("\r\n", "\n").split(['\r', '\n']).count());
            let line_ends = line_end.repeat(1 + usize::from(*blank));
            text += &format!("\"w{}\",{number}{line_ends}", word.replace('"', "\"\""));
        }
        let expected: Vec<_> = rows.iter().map(|(word, number, ..)| format!("w{word}|{number}")).collect();
        let wanted: Vec<u64> = (2..=rows.len() as u64).step_by(2).collect();
        let picked: Vec<_> = wanted.iter().map(|&row| expected[row as usize - 1].clone()).collect();

        let opened = Opened::new(&[&text], &ReadOptions::new().header(true), piece).unwrap();
        prop_assert_eq!(&opened.fetch(&wanted), &picked);
        prop_assert_eq!(opened.scan(|row| row % kept_every == 0).unwrap().rows, expected);
        prop_assert_eq!(opened.fetch(&wanted), picked);
        for (row, line) in (1..).zip(lines) {
            prop_assert_eq!(opened.source.locate(row, &opened.context).to_string(), format!("1.csv, line {line}"));
        }
    }

    #[test]
    fn any_text_gives_the_same_rows_or_none_in_any_chunks(
        body in "([a1\"]{0,2}[,\n\r ]?){0,40}",
        piece in 1..40usize,
    ) {
        let text = format!("a,b,c\n{}{body}", "x,x,x\n".repeat(20));
        let [whole, cut] = [SAMPLES[0], piece].map(|piece| {
            let opened = Opened::new(&[&text], &ReadOptions::new().delimiter(','), piece)?;
            opened.scan(|_| false).map(|table| table.rows)
        }).map(Result::ok);
        prop_assert_eq!(whole, cut);
    }

    #[test]
    fn any_text_is_fetched_as_it_was_scanned(text in "[-a01\",;.\t\n\r #é]{0,60}", piece in 1..80usize) {
        if let Ok(opened) = Opened::new(&[&text], &ReadOptions::new(), piece)
            && let Ok(table) = opened.scan(|_| piece % 2 == 0)
        {
            prop_assert_eq!(opened.fetch(&(1..=table.rows.len() as u64).collect::<Vec<_>>()), table.rows);
        }
    }
}

#[test]
fn a_record_is_read_whole_up_to_the_limit() {
    let file = |field: &str| format!("a,b\n1,\"{field}\"\n2,y\n");
    let field = "x\n".repeat(300_000);
    assert_eq!(opened(file(&field)).table().rows, [format!("1|{field}"), "2|y".to_owned()]);
    let text = format!("a,b\n{}{}", "1,x\n".repeat(40_000), file(&"x".repeat(65 << 20)));
    let opened = Opened::new(&[text], &ReadOptions::new().encoding("utf-8"), SAMPLES[0]).unwrap();
    let error = opened.scan(|_| false).unwrap_err().to_string();
    assert!(
        error.starts_with("1.csv, line 40003: a quote is not closed") && error.contains("64 MiB")
    );
}

#[test]
fn a_fetch_reads_nothing_for_hinted_rows_and_one_chunk_for_another() {
    let text = format!("a,b\n{}", "123456,7\n".repeat(20_000));
    let opened = Opened::new(&[text], &ReadOptions::new(), 4096).unwrap();
    opened.scan(|row| row % 1000 == 0).unwrap();
    let scanned = opened.context.files.pages_read();
    assert_eq!(opened.fetch(&[1000, 17_000]), ["123456|7"; 2]);
    assert_eq!(opened.context.files.pages_read(), scanned);
    assert_eq!(opened.fetch(&[17_001]), ["123456|7"]);
    assert!(opened.context.files.pages_read() <= scanned + 2);
}
