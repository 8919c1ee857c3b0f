//! Opening tables, and the types and values in them.

use super::{cheap_and_good, front, path};
use skysift::{
    ArrayColumn, ColumnType, Field, Query, ReadOptions, Resources, Result, Table, Value,
};

/// Every cell of a row, as it prints. `column` is any that is orderable.
fn first_row(table: &Table, column: &str) -> Result<Vec<String>> {
    let skyline = table.skyline(&Query::new().min([column]).layers(usize::MAX))?;
    let rows = skyline.rows();
    Ok((0..rows.fields().len()).map(|column| rows.value(0, column).to_string()).collect())
}

fn open(name: &str, options: ReadOptions) -> Result<Table> {
    Table::open_with([path(name)], &options, &Resources::default())
}

#[test]
fn columns_in_memory() -> Result<()> {
    let table = Table::from_columns(vec![
        ArrayColumn::floats("cost", vec![1.5, f64::NAN, 0.5]),
        ArrayColumn::integers("score", vec![i64::MAX, 0, i64::MAX - 1]).clone(),
        ArrayColumn::unsigned("serial", vec![u64::MAX, 0, 1]),
        ArrayColumn::booleans("open", vec![true, false, false]),
        ArrayColumn::text(String::from("name"), vec!["a".into(), "b".into(), "c".into()]),
    ])?;
    let types: Vec<_> = table.fields().iter().map(Field::column_type).collect();
    use ColumnType::{Boolean, Float, Integer, Text, Unsigned};
    assert_eq!(types, [Float, Integer, Unsigned, Boolean, Text]);
    let skyline = table.clone().skyline(&cheap_and_good())?;
    assert_eq!(skyline.rows().numbers(), [1, 3]);
    assert_eq!(
        [0, 1, 2, 3, 4].map(|column| skyline.rows().value(0, column)),
        [
            Value::Float(1.5),
            Value::Integer(i64::MAX.into()),
            Value::Integer(u64::MAX.into()),
            Value::Boolean(true),
            Value::Text("a"),
        ]
    );
    Ok(())
}

#[test]
fn several_files_are_one_table() -> Result<()> {
    let directory = tempfile::tempdir().unwrap();
    let resources = Resources::new().threads(1).memory(64 << 20).temp_dir(directory.path());
    let paths = [path("shops.csv"), path("shops.csv")];
    let table = Table::open_with(&paths, &ReadOptions::default(), &resources)?;
    assert_eq!(front(&table, &cheap_and_good()), [1, 2, 3, 5, 8, 9, 10, 12]);
    let table = table.with_resources(&resources.clone().threads(3));
    assert_eq!(front(&table, &cheap_and_good().distinct(true)), [1, 2, 5]);
    Ok(())
}

#[test]
fn read_options_override_what_is_detected() -> Result<()> {
    let options = ReadOptions::new()
        .header(true)
        .delimiter(';')
        .decimal(',')
        .encoding("windows-1252")
        .date_order("dmy")
        .column_type("zip", "integer");
    assert_ne!(options, ReadOptions::new());
    let table = open("european.csv", options.clone())?;
    assert_eq!(first_row(&table, "price")?, ["Café", "1.234", "2024-04-03", "501"]);

    let headless = open("shops.csv", ReadOptions::new().header(false))?;
    assert_eq!(headless.fields()[3].name(), "c4");
    for sheet in ["second", "2"] {
        let table = open("book.xlsx", ReadOptions::new().sheet(sheet))?;
        assert_eq!(first_row(&table, "cost")?, ["far", "30", "1.5"]);
    }
    Ok(())
}

#[cfg(feature = "parquet")]
#[test]
fn every_type_of_column_gives_its_kind_of_value() -> Result<()> {
    let nanos = 86_400_000_000_000;
    let expected = [
        (ColumnType::Empty, "empty", Value::Missing),
        (ColumnType::Boolean, "boolean", Value::Boolean(true)),
        (ColumnType::Integer, "integer", Value::Integer(-3)),
        (ColumnType::Unsigned, "unsigned", Value::Integer(u64::MAX.into())),
        (ColumnType::Float32, "float32", Value::Float32(0.1)),
        (ColumnType::Float, "float", Value::Float(2.5)),
        (ColumnType::Decimal(2), "decimal(2)", Value::Decimal { digits: 1250, scale: 2 }),
        (ColumnType::Date, "date", Value::Date(19_782)),
        (ColumnType::Time, "time", Value::Time(3_600_500_000_000)),
        (
            ColumnType::Timestamp { nanos: false, utc: false },
            "timestamp",
            Value::Timestamp { nanos, utc: false },
        ),
        (
            ColumnType::Timestamp { nanos: true, utc: true },
            "timestamp(ns,utc)",
            Value::Timestamp { nanos: nanos + 1, utc: true },
        ),
        (ColumnType::Text, "text", Value::Text("東京")),
    ];
    let query = Query::new().min(["integer"]);
    let skyline = Table::open(path("types.parquet"))?.skyline(&query)?;
    for (column, (kind, name, value)) in expected.into_iter().enumerate() {
        let field = skyline.rows().fields()[column].clone();
        assert_eq!((field.column_type(), kind.to_string().as_str()), (kind, name));
        assert_eq!(kind.is_orderable(), name != "text");
        assert_eq!(skyline.rows().value(0, column), value);
    }
    Ok(())
}

#[test]
fn values_print_and_convert() {
    let cases = [
        (Value::Missing, "", None),
        (Value::Boolean(true), "true", Some(1.0)),
        (Value::Integer(-3), "-3", Some(-3.0)),
        (Value::Float32(0.1), "0.1", Some(0.1)),
        (Value::Float(21.0), "21", Some(21.0)),
        (Value::Float(f64::NEG_INFINITY), "-inf", Some(f64::NEG_INFINITY)),
        (Value::Decimal { digits: -50, scale: 3 }, "-0.050", Some(-0.05)),
        (Value::Date(19_782), "2024-02-29", Some(19_782.0)),
        (Value::Time(3_600_500_000_000), "01:00:00.5", Some(3_600.5e9)),
        (Value::Timestamp { nanos: -1_000_000_000, utc: true }, "1969-12-31T23:59:59Z", Some(-1e9)),
        (Value::Timestamp { nanos: 0, utc: false }, "1970-01-01T00:00:00", Some(0.0)),
        (Value::Text("12"), "12", None),
    ];
    for (value, printed, number) in cases {
        assert_eq!((value.to_string().as_str(), value.as_f64()), (printed, number));
    }
}
