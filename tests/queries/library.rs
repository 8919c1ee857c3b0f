//! Tables from Rust's own data, and answers written from Rust.

use skysift::{
    AnswerTable, ArrayColumn, ErrorKind, Ingest, OutputFormat, Query, Resources, SliceColumn,
    Store, Table,
};
use std::fmt::Write;
use std::sync::Arc;

pub fn csv(answer: &AnswerTable<'_>) -> String {
    let mut bytes = Vec::new();
    answer.write(OutputFormat::Csv, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn cheap_and_starred() -> Query {
    Query::new().min(["price"]).max(["stars"])
}

#[test]
fn slices_are_borrowed_only_for_the_call() {
    let prices = vec![Some(80.5f32), None, Some(f32::NAN), Some(120.0), Some(130.0)];
    let stars = vec![3u8, 5, 5, 4, 4];
    let names = [Some("a"), Some("b"), Some("c"), None, Some("e")];
    let columns = [
        SliceColumn::new("price", &prices),
        SliceColumn::new("stars", &stars),
        SliceColumn::new("name", &names),
    ];
    let keep_both = |table: &Table| Ok((table.skyline(&cheap_and_starred())?, table.clone()));
    let (front, escaped) = Table::with_slices(columns, keep_both).unwrap();
    drop((prices, stars));
    assert_eq!(csv(&front.to_table()), "_row,price,stars,name\n1,80.5,3,a\n4,120,4,\n");
    assert!(front.report().notices[0].starts_with("2 rows skipped"));
    assert_eq!(escaped.skyline(&cheap_and_starred()).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn shared_and_nullable_columns_are_written_as_json_lines() {
    let prices: Arc<[i32]> = [-5, 7].into();
    let columns = [
        ArrayColumn::new("price", prices),
        ArrayColumn::new("stars", vec![1u64, u64::MAX]),
        ArrayColumn::new("open", vec![None, Some(true)]),
    ];
    let answer = Table::from_columns(columns).unwrap().skyline_table(&cheap_and_starred()).unwrap();
    let mut lines = Vec::new();
    answer.write(OutputFormat::JsonLines, &mut lines).unwrap();
    let expected = "{\"_row\":1,\"price\":-5,\"stars\":1,\"open\":null}\n\
                    {\"_row\":2,\"price\":7,\"stars\":18446744073709551615,\"open\":true}\n";
    assert_eq!(String::from_utf8(lines).unwrap(), expected);
    let full = answer.write(OutputFormat::Csv, &mut [0; 4][..]).unwrap_err();
    assert_eq!(full.io_kind(), Some(std::io::ErrorKind::WriteZero));
    assert_eq!(answer.save("front.xlsx").unwrap_err().kind(), ErrorKind::Usage);
}

#[cfg(feature = "parquet")]
#[test]
fn an_arrow_stream_is_a_table() {
    use arrow_array::ffi_stream::FFI_ArrowArrayStream;
    use arrow_array::{ArrayRef, Int32Array, RecordBatch, RecordBatchIterator};

    let column = |values: [Option<i32>; 3]| Arc::new(Int32Array::from_iter(values)) as ArrayRef;
    let prices = column([Some(1), None, Some(3)]);
    let stars = column([Some(1), Some(9), Some(2)]);
    let batch = RecordBatch::try_from_iter([("price", prices), ("stars", stars)]).unwrap();
    let reader = RecordBatchIterator::new([Ok(batch.clone()), Ok(batch.clone())], batch.schema());
    let mut stream = FFI_ArrowArrayStream::new(Box::new(reader));
    // SAFETY: this is a live stream, which nothing else uses.
    let table = unsafe { Table::from_arrow_stream((&raw mut stream).cast(), &Resources::new()) };
    let front = table.unwrap().skyline(&cheap_and_starred()).unwrap();
    assert_eq!(front.rows().numbers(), [1, 3, 4, 6]);
}

/// The last row makes a column of integers one of floats, long after the first are written.
#[test]
fn an_answer_past_the_budget_is_written_from_files_and_stores() {
    const ROWS: usize = 6000;
    let directory = tempfile::tempdir().unwrap();
    let wide: String = (0..30).map(|column| format!(",c{column}")).collect();
    let mut text = format!("price,stars,late{wide}\n");
    for row in 0..ROWS {
        let late = if row + 1 == ROWS { 0.5 } else { row as f64 };
        writeln!(text, "{},{},{late}{}", row % 9, row % 9 - row % 9 / 8, ",1".repeat(30)).unwrap();
    }
    let path = directory.path().join("table.csv");
    std::fs::write(&path, text).unwrap();
    let store = Store::at(directory.path().join("store"));
    store.ingest(&Table::open(&path).unwrap(), &Ingest::new().min(["price"])).unwrap();
    let query = cheap_and_starred().band(2);
    let expected = csv(&Table::open(&path).unwrap().skyline(&query).unwrap().to_table());
    assert_eq!(expected.lines().count(), 1 + ROWS - ROWS / 9);
    for table in [Table::open(&path).unwrap(), store.table().unwrap()] {
        let table = table.with_resources(&Resources::new().memory(1 << 20));
        assert_eq!(table.skyline(&query).unwrap_err().kind(), ErrorKind::Limit);
        let answer = table.skyline_table(&query).unwrap();
        assert!(csv(&answer) == expected);
        if cfg!(feature = "parquet") {
            let saved = directory.path().join("answer.parquet");
            answer.save(&saved).unwrap();
            let late = Table::open(&saved).unwrap().skyline(&Query::new().max(["_row"])).unwrap();
            assert_eq!(late.rows().value(0, 3), skysift::Value::Float(0.5));
        }
    }
}
