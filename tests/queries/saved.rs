//! Tables as NumPy, pandas, R, Spark and spreadsheets save them, and directories of them.

use crate::command::{ROOT, Shell};
use std::fs;

/// The files in `cases/saved` that are not the table whose skyline is rows 1, 2 and 4.
const OTHERS: [&str; 16] = [
    "uncalculated-formulas.xlsx",
    "flipped-bit.parquet",
    "merged-cells.xlsx",
    "before-1900.xlsx",
    "total-in-second-column.xlsx",
    "hive-partitions",
    "run-a.csv",
    "run-b.csv",
    "table-beside-notes.csv",
    "no-header-one-word.csv",
    "versions.csv",
    "uuid.parquet",
    "period.parquet",
    "int128.parquet",
    "long-window.csv.zst",
    "padded.csv.gz",
];

fn ids(shell: &Shell, arguments: &str) -> String {
    let lines = shell.output(&format!("skysift skyline {arguments} --format ids"));
    lines.lines().collect::<Vec<_>>().join(" ")
}

#[test]
fn one_table_reads_alike_in_every_form() {
    let shell = Shell::new();
    for entry in fs::read_dir(format!("{ROOT}/tests/cases/saved")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let criteria = match name.as_str() {
            name if OTHERS.contains(&name) => continue,
            "aligned.dat" | "comments-between-runs.dat" | "array.npy" | "numbered-header.csv" => {
                "c1,c2"
            }
            "two-header-rows.csv" => "cost_mean,time_mean",
            "numbered-second-header.csv" => "values_0,values_1",
            "nested.json" | "struct.parquet" => "result.cost,result.time",
            _ => "cost,time",
        };
        assert_eq!(ids(&shell, &format!("cases/saved/{name} --min {criteria}")), "1 2 4", "{name}");
    }
}

#[test]
fn what_is_odd_is_read_rightly_or_told() {
    let shell = Shell::new();
    for (arguments, out, err) in [
        ("uncalculated-formulas.xlsx --min total", "", "is a formula with no stored result"),
        ("flipped-bit.parquet --min price", "", "a page fails its checksum"),
        ("merged-cells.xlsx --min price --by city", "2,Paris,b,90\n4,Lyon,d,70\n", ""),
        ("before-1900.xlsx --min built --select built", "2,1700-01-01\n", ""),
        ("total-in-second-column.xlsx --max gain", "3,,Total,12\n", "row 4 looks like totals"),
        ("hive-partitions --min price --by city --select city", "1,A\n3,B\n", ""),
        ("run-a.csv run-b.csv --min f1,f2", "", "pass --union"),
        (
            "run-a.csv run-b.csv --min f1,f2 --union --select _file,x2",
            "1,run-a.csv,\n3,run-b.csv,0.4\n",
            "",
        ),
        ("'run-*.csv' --min f1,f2 --union --select c2", "1,1\n3,4\n", ""),
        (
            "table-beside-notes.csv --max pts --select name",
            "1,a\n",
            "line 4: the table starts here",
        ),
        ("table-beside-notes.csv --max pts --select name --skip 3", "1,a\n", ""),
        ("no-header-one-word.csv --min c1", "1,2,7,6\n", "line 1 is taken as the header"),
        ("versions.csv --min cost --by version --select name", "1,a\n", "--type \"version=text\""),
        (
            "uuid.parquet --min x --where 'id = 550e8400-e29b-41d4-a716-446655440000' --select x",
            "1,1\n",
            "",
        ),
        ("period.parquet --min p --select p", "1,648\n", "periods, which print as numbers"),
        ("int128.parquet --min cost --select cost", "1,1\n", ""),
        ("long-window.csv.zst --min a", "1,3,4\n", ""),
        ("padded.csv.gz --min a", "2,1,2\n", ""),
    ] {
        let outcome = shell.run(&format!("cd cases/saved && skysift skyline {arguments}"));
        let rows = outcome.out.split_once('\n').map_or("", |(_, rows)| rows);
        assert_eq!(
            (rows, outcome.status),
            (out, i32::from(out.is_empty())),
            "{arguments}: {outcome:?}"
        );
        assert!(
            outcome.err.contains(err) && err.is_empty() == outcome.err.is_empty(),
            "{arguments}: {outcome:?}"
        );
    }
}

#[test]
fn a_directory_is_its_data_files_and_its_folders_are_columns() {
    let shell = Shell::new();
    for (path, text) in [
        ("set/city=New%20York/year=2023/a.csv", "price\n5\n3\n"),
        ("set/city=Oslo/year=2023/a.csv", "price\n4\nunknown\n"),
        ("set/city=Oslo/year=2024/a.jsonl", "{\"price\": 2}\n"),
        ("set/city=Oslo/year=2024/empty.csv", ""),
        ("set/city=Oslo/year=2024/.a.crc", "x"),
        ("set/_temporary/a.csv", "other\n1\n"),
        ("set/README.md", "Prices"),
    ] {
        fs::create_dir_all(shell.path(path).parent().unwrap()).unwrap();
        shell.write(path, text);
    }
    shell.output("ln -s .. set/city=Oslo/loop");
    let typed = "--min price --type price=integer";
    assert!(shell.run(&format!("skysift skyline set {typed}")).err.contains("\"unknown\""));
    shell.write("set/city=Oslo/year=2023/a.csv", "price\n4\n9\n");
    for (filter, read, rows) in [
        ("city = \"New York\"", 2, "2,3,New York,2023\n"),
        ("year > 2023 and price > 0", 1, "5,2,Oslo,2024\n"),
        ("year > 2023 or price > 3", 5, "5,2,Oslo,2024\n"),
    ] {
        let outcome =
            shell.run(&format!("skysift skyline set --min price --where '{filter}' --stats"));
        assert_eq!(outcome.out, format!("_row,price,city,year\n{rows}"), "{outcome:?}");
        assert!(outcome.err.contains(&format!("\"rows_scanned\":{read},")), "{outcome:?}");
    }
    assert_eq!(ids(&shell, "'set/**/*.csv' --min price --by city"), "2 3");
    assert_eq!(
        shell.output("skysift skyline set/*Oslo/*2023/a.csv --min price"),
        "_row,price\n1,4\n"
    );
    assert!(shell.run("skysift skyline 'set/*.xlsx' --min price").err.contains("no file matches"));

    shell.output("skysift ingest set -o store && skysift append store set/*York/*/a.csv");
    assert_eq!(ids(&shell, "store --min price --by city"), "2 5 7");
    assert!(!shell.output("skysift info store").contains("_file"));
    assert!(shell.run("skysift skyline set store --min price").err.contains("store is a store"));
}

#[test]
fn the_fields_of_a_struct_are_shown_when_they_count_and_are_stored() {
    let shell = Shell::new();
    let header = |table: &str| {
        let answer = shell.output(&format!("skysift skyline {table} --min result.cost"));
        answer.lines().next().unwrap().to_owned()
    };
    assert_eq!(header("cases/saved/struct.parquet"), "_row,name,result,result.cost");
    shell.output("skysift ingest cases/saved/struct.parquet -o store");
    assert_eq!(header("store"), "_row,name,result,result.cost,result.time");
}

#[test]
fn json_lines_that_were_written_read_back() {
    let shell = Shell::new();
    let all = "--min price --layers all --missing worst --select hotel,price,rating --format jsonl";
    let written =
        shell.output(&format!("skysift skyline examples/hotels.csv {all} | tee all.jsonl"));
    let again = shell.output(&format!("skysift skyline all.jsonl {all}"));
    let without_numbers = |text: &str| {
        Vec::from_iter(text.lines().map(|line| line.split_once(',').unwrap().1.to_owned()))
    };
    assert_eq!(without_numbers(&again), without_numbers(&written));
}

#[test]
fn info_shows_how_a_file_was_understood() {
    let shell = Shell::new();
    shell.write("t.csv", "Prices\ninn;price\nNorth;1,5\nSouth;\n");
    let described = shell.output("gzip t.csv && skysift info t.csv.gz");
    for line in
        ["t.csv.gz: 2 rows, 2 columns", "compression: gzip", "delimiter: ;", "header: line 2"]
    {
        assert!(described.lines().any(|other| other == line), "{described}");
    }
    let columns = shell.output("skysift info t.csv.gz --format csv");
    assert!(columns.contains("\nprice,float,1,1.5,1.5,"), "{columns}");
    let object: serde_json::Value =
        serde_json::from_str(&shell.output("skysift info t.csv.gz --format jsonl")).unwrap();
    assert_eq!(object["detected"]["delimiter"], ";");
}

#[test]
fn an_empty_answer_and_an_unwritten_format_are_explained() {
    let shell = Shell::new();
    shell.write("t.csv", "a,b\n1,\n2,NA\n");
    let outcome = shell.on_file_and_store("skyline", "t.csv", "--min a,b");
    assert!(
        outcome.err.contains("2 rows skipped for a missing criterion, as column \"b\" is empty"),
        "{outcome:?}"
    );
    assert!(
        shell.run("skysift skyline t.csv --min a -o t.feather").err.contains("t.feather gets CSV")
    );
}

#[test]
fn the_first_row_without_a_value_is_named_in_any_table() {
    use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
    use std::sync::Arc;
    let shell = Shell::new();
    // The later gaps lie in the last row group, and among the best rows.
    let gappy = (1..=1000).map(|row| (row != 450 && row < 990).then_some(row % 7));
    let batch = RecordBatch::try_from_iter([
        ("a", Arc::new(Int64Array::from_iter(gappy)) as ArrayRef),
        ("b", Arc::new(Int64Array::from_iter_values((1..=1000).rev()))),
        ("size", Arc::new(StringArray::from_iter_values((0..1000).map(|row| ["S", "L"][row % 2])))),
    ])
    .unwrap();
    let properties = parquet::file::properties::WriterProperties::builder()
        .set_max_row_group_row_count(Some(100));
    let file = fs::File::create(shell.path("t.parquet")).unwrap();
    let mut writer =
        parquet::arrow::ArrowWriter::try_new(file, batch.schema(), Some(properties.build()))
            .unwrap();
    writer.write(&batch).unwrap();
    writer.close().unwrap();
    shell.output("skysift ingest t.parquet -o store");
    for table in ["t.parquet", "store"] {
        for more in [
            "--threads 1",
            "--threads 3",
            "--by size",
            "--max size --order size=S,L",
            "--layers all",
        ] {
            let outcome =
                shell.run(&format!("skysift skyline {table} --min a,b --missing error {more}"));
            assert!(outcome.err.contains(&format!("{table}, row 450: ")), "{more}: {outcome:?}");
        }
    }
}
