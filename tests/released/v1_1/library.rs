//! A program that uses every Rust item that the release added.

use super::FOLDER;
use skysift::{
    AnswerBatch, AnswerTable, ArrayColumn, ArrayValue, ColumnType, Combos, Figure, Ingest, Mention,
    Message, Notice, NoticeKind, OutputFormat, Progress, Query, ReadOptions, Report, Resources,
    Skyline, SliceColumn, Store, Table, Unit, Value,
};
use std::error::Error as _;
use std::path::Path;
use std::time::Duration;

fn table(name: &str) -> Table {
    Table::open(format!("{FOLDER}/tables/{name}")).unwrap()
}

fn shops() -> Query {
    Query::new().min(["cost"]).max(["score"])
}

fn front(query: Query) -> Skyline {
    table("shops.csv").skyline(&query).unwrap()
}

fn teams(query: Query, k: usize) -> Combos {
    table("squad.csv").combos(&query.max(["points"]), k).unwrap()
}

fn listed(combos: Combos) -> Vec<Vec<u64>> {
    combos.iter().collect::<Result<_, _>>().unwrap()
}

fn written(answer: &AnswerTable<'_>, format: OutputFormat) -> String {
    let mut bytes = Vec::new();
    answer.write(format, &mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

fn csv(answer: &AnswerTable<'_>) -> String {
    written(answer, OutputFormat::Csv)
}

#[test]
fn choosing_from_a_skyline() {
    let picked = front(shops().pick(2));
    assert_eq!(picked.rows().numbers(), [2, 5]);
    assert_eq!(picked.picks(), Some(&[1u64, 2][..]));
    assert_eq!(picked.stands_for(), Some(&[3u64, 1][..]));
    let best = front(shops().top(2).weights([("score", 3.0)]));
    assert_eq!(best.order(), [1usize, 0]);
    assert_eq!(best.scores().unwrap()[1], 3.25f64);
    assert_eq!(front(shops().epsilon([("cost", 3.0), ("score", 5.0)])).rows().numbers(), [2, 5]);
    assert_eq!(front(shops().sort(["score desc"]).limit(1)).rows().numbers(), [5]);
    assert_eq!(front(shops().distinct(true).crowding(true)).crowding().unwrap()[1], 2.0f64);
    assert_eq!(front(shops().hypervolume([("cost", 6), ("score", 0)])).hypervolume(), Some(30.0));
    let computed = Query::new().compute("value", "score / cost").max(["value"]);
    assert_eq!(front(computed).rows().numbers(), [2, 3]);

    let answer = |query: Query| csv(&table("shops.csv").skyline_table(&query).unwrap());
    assert_eq!(answer(shops().count(true)).lines().last(), Some("4"));
    assert!(answer(shops().mark(true).select(["name"])).contains("1,A,true,\n"));
}

#[test]
fn team_rules() {
    let any = Query::new;
    assert_eq!(listed(teams(any().at_most("club", 2), 3)), [[1, 2, 4]]);
    assert_eq!(listed(teams(any().require("name = Flo"), 2)), [[1, 6]]);
    assert_eq!(listed(teams(any().top(2).differ(2), 2)), [[1, 2], [3, 4]]);
    let positions = || any().take("position", [("G", 1..=1), ("F", 1..=1)]);
    let clubs = [("Reds", 1..=1), ("Blues", 1..=1)];
    assert_eq!(listed(teams(positions().also_take("club", clubs), 2)), [[1, 4]]);
    let shared = teams(positions().split("position", "/"), 2);
    assert_eq!(shared.filling("position", &[1, 2]).unwrap(), ["G", "F"]);
}

#[test]
fn answers_as_tables() {
    let shops_table = table("shops.csv");
    let query = shops().select(["name"]);
    let answer: AnswerTable<'static> = shops_table.skyline_table(&query).unwrap();
    assert_eq!(answer.fields()[1].name(), "name");
    let mut lines = 0;
    let count = |batch: &AnswerBatch<'_>| {
        assert!(batch.is_empty() || matches!(batch.value(0, 1), Value::Text(_)));
        lines += batch.len();
        Ok(())
    };
    answer.for_each_batch(count).unwrap();
    assert_eq!((lines, answer.report().rows_total), (4, 7));

    let last = answer.keep("_row > 3").unwrap();
    assert_eq!(csv(&last), "_row,name\n5,E\n");
    assert_eq!(written(&last, OutputFormat::RawCsv), "_row,name\n5,E\n");
    assert_eq!(written(&last, OutputFormat::JsonLines), "{\"_row\":5,\"name\":\"E\"}\n");
    assert!(written(&last, OutputFormat::Text).starts_with("_row  name"));
    #[cfg(feature = "parquet")]
    assert!(written(&last, OutputFormat::Parquet).starts_with("PAR1"));
    let directory = tempfile::tempdir().unwrap();
    last.save(directory.path().join("last.csv")).unwrap();
    assert_eq!(std::fs::read_to_string(directory.path().join("last.csv")).unwrap(), csv(&last));

    assert!(csv(&front(query.clone()).to_table()).starts_with("_row,name\n1,A\n"));
    let groups = shops_table.groups(&query, 2).unwrap();
    assert_eq!(csv(&groups.to_table(Some(1))).lines().count(), 3);
    assert_eq!(csv(&groups.table_of(&[vec![1, 5]]).unwrap()), "_group,_row,name\n1,1,A\n1,5,E\n");
    let combos = teams(Query::new().select(["name"]), 2);
    assert_eq!(
        csv(&combos.to_table(None)),
        "_group,_row,name,sum(points)\n1,1,Ada,48\n1,2,Bo,48\n"
    );
    assert_eq!(csv(&combos.table_of(&[vec![1, 2]]).unwrap()), csv(&combos.to_table(None)));
    let cube = shops_table.cube(&query).unwrap();
    assert_eq!(csv(&cube.to_table(&cube.subspaces()[..1])), "_subspace,_row,name\ncost,1,A\n");
    let why = shops_table.why(&query, &[4]).unwrap();
    assert_eq!(csv(&why.to_table()).lines().count(), 3);
}

#[test]
fn borrowed_and_nullable_columns() {
    fn column<'a, T: ArrayValue>(name: &str, values: &'a [T]) -> SliceColumn<'a> {
        SliceColumn::new(name, values)
    }
    let costs = [Some(2.0f32), None, Some(1.0)];
    let scores = [1u8, 9, 1];
    let names = ["a", "b", "c"];
    let columns = [column("cost", &costs), column("score", &scores), column("name", &names)];
    let found = Table::with_slices(columns, |table| table.skyline(&shops())).unwrap();
    assert_eq!(found.rows().numbers(), [3]);
    let owned = [
        ArrayColumn::new("cost", vec![None, Some(1i32)]),
        ArrayColumn::new("score", vec![2u64, 1]),
    ];
    assert_eq!(
        Table::from_columns(owned).unwrap().skyline(&shops()).unwrap().rows().numbers(),
        [2]
    );
    #[cfg(feature = "parquet")]
    let _: unsafe fn(*mut std::ffi::c_void, &Resources) -> skysift::Result<Table> =
        Table::from_arrow_stream;
}

#[test]
fn errors_and_notices_as_data() {
    let error = table("shops.csv").skyline(&shops().missing(skysift::Missing::Error)).unwrap_err();
    let message: &Message = error.message();
    assert!(message.file().is_some_and(|file: &Path| file.ends_with("shops.csv")));
    assert_eq!((message.line(), message.column()), (Some(8u64), Some("cost")));
    let _: (Option<u64>, Option<&str>) = (message.row(), message.value());
    assert_eq!(message.to_string(), error.to_string());
    assert!(Table::open("no such file").unwrap_err().source().is_some());

    let skipped: Vec<Notice> = front(shops()).report().notice_details;
    assert_eq!(skipped[0].kind(), NoticeKind::RowsSkipped);
    let mention: &Mention = skipped[0].message().options()[0];
    assert_eq!((mention.name(), mention.value()), ("missing", Some("worst")));
    let kinds =
        |query| Vec::from_iter(front(query).report().notice_details.iter().map(Notice::kind));
    assert!(kinds(shops().filter("score > 9")).contains(&NoticeKind::NoRowPasses));
    assert!(
        kinds(Query::new().max(["score"]).filter("cost != 9")).contains(&NoticeKind::RowsLeftOut)
    );
    assert_ne!(NoticeKind::Other, NoticeKind::RowsSkipped);
}

#[test]
fn reading_options_and_units() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("runs.txt");
    std::fs::write(&path, "a title\nv v\nx y\n% no row\n2   1\n1 2\n").unwrap();
    let options = ReadOptions::new().split_at_spaces().skip(1).header_rows(2).comment("%");
    let options = options.quote("none").escape("\\").union(true);
    let runs = Table::open_with(&[path], &options, &Resources::new()).unwrap();
    assert_eq!(runs.skyline(&Query::new().min(["v_x"])).unwrap().rows().numbers(), [2]);

    let laps = table("laps.csv").skyline(&Query::new().min(["took"])).unwrap();
    let rows = laps.rows();
    assert_eq!(rows.fields()[1].column_type(), ColumnType::Duration);
    assert_eq!(rows.value(0, 1), Value::Duration(1_500_000_000));
    let Value::Quantity { amount, unit } = rows.value(0, 2) else { panic!("no quantity") };
    assert_eq!((amount, unit.symbol()), (2.0f64, "kg"));
    assert_eq!(rows.fields()[2].column_type(), ColumnType::Quantity(unit));
    let _: fn(Unit) -> ColumnType = ColumnType::Ticks;
}

#[test]
fn figures() {
    let figure: Figure = table("shops.csv").plot(&shops(), &["name"]).unwrap();
    assert!(figure.svg().contains("<svg") && figure.html().contains("<html"));
    let directory = tempfile::tempdir().unwrap();
    figure.save(directory.path().join("front.svg")).unwrap();
    assert_eq!(std::fs::read_to_string(directory.path().join("front.svg")).unwrap(), figure.svg());
}

#[test]
fn measuring() {
    let report: Report = teams(Query::new().algorithm("bbs").no_prune(true), 2).report();
    let counts: [Option<u64>; 3] =
        [report.dominance_tests, report.sets_examined, report.peak_queue];
    assert!(counts.iter().all(Option::is_some));
    assert_eq!(report.reusable, None::<Duration>);
    let _ = |progress: &Progress| -> Option<f64> { progress.best };

    let directory = tempfile::tempdir().unwrap();
    let store = Store::at(directory.path().join("store"));
    let info = store.ingest(&table("shops.csv"), &Ingest::new()).unwrap();
    assert!(info.pages_read > 0u64 && info.pages_written > 0u64);
    assert_eq!(info.notice_details, Vec::<Notice>::new());
}

#[test]
fn traits() {
    fn shared<T: Send + Sync + std::fmt::Debug>() {}
    fn data<T: Clone + Eq + Send + Sync + std::fmt::Debug>() {}
    shared::<Figure>();
    shared::<AnswerTable<'static>>();
    data::<Message>();
    data::<Mention>();
    data::<Notice>();
    data::<NoticeKind>();
    data::<OutputFormat>();
    data::<Unit>();
}
