//! Fuzzing the parsers of what people type and of what cells hold.

use crate::parse::{self, DateOrder, Mark};
use crate::{Ingest, Missing, Query, Resources, Store, Table, Value};
use std::sync::LazyLock;

const TABLE: &str = "\
a,b,big,day,at,clock,flag,city,\"size, m2\",none
1,0.5,18446744073709551615,2024-01-31,2024-01-31T10:00:00Z,10:30,true,Paris,30,
-2,inf,0,1969-12-31,1970-01-01T00:00:00.000000001Z,00:00,false,Zürich,41.5,
3,,7,,,,,,,
";

/// The same small table as a file and as a store.
struct Tables {
    file: Table,
    store: Table,
    _directory: tempfile::TempDir,
}

static SMALL: LazyLock<Tables> = LazyLock::new(|| {
    let directory = tempfile::tempdir().expect("a temporary directory");
    let path = directory.path().join("table.csv");
    std::fs::write(&path, TABLE).expect("a file");
    let resources = Resources::new().threads(1);
    let file = Table::open(&path).expect("a table").with_resources(&resources);
    let store = Store::at(directory.path().join("store"));
    store.ingest(&file, &Ingest::new()).expect("a store");
    let store = store.table().expect("a table").with_resources(&resources);
    Tables { file, store, _directory: directory }
});

/// Runs the text as an expression in each place that takes one. A store, which goes by the
/// expression's bounds, must answer as the file does.
pub fn expressions(text: &str) {
    let named = Query::new().compute("e", text).max(["b"]).missing(Missing::Worst);
    let queries = [
        named.clone().min(["e"]),
        named.filter("e is not missing").band(9),
        Query::new().max([text]).min(["a"]).sort([text]),
        Query::new().min(["a"]).band(9).filter(format!("{text} > a")),
    ];
    for query in queries {
        let [in_file, in_store] = [&SMALL.file, &SMALL.store].map(|table| {
            let skyline = table.skyline(&query).ok()?;
            let rows = skyline.rows();
            let last = |row| rows.value(row, rows.fields().len() - 1).as_f64();
            Some((rows.numbers().to_vec(), Vec::from_iter((0..rows.len()).map(last))))
        });
        assert_eq!(in_file, in_store, "{query:?}");
    }
    _ = SMALL.file.combos(&Query::new().max([format!("sum({text})")]), 2);
}

/// Runs the text as a `--where` and as a `--having`. A filter can only take rows away.
pub fn conditions(text: &str) {
    let table = &SMALL.file;
    let query = Query::new().min(["a"]).numbers_only();
    let kept = |text: String| {
        let skyline = table.skyline(&query.clone().band(9).filter(text)).ok()?;
        Some(skyline.rows().numbers().to_vec())
    };
    if let Some(rows) = kept(text.to_owned())
        && let Some(others) = kept(format!("not ({text})"))
    {
        assert!(!rows.iter().any(|row| others.contains(row)), "a row passes {text:?} both ways");
    }
    _ = table.combos(&query.having(text), 2);
}

/// Reads the text as a cell. A plain number must agree with the standard library's reading, and a
/// date or a time must read the same once printed.
pub fn values(text: &str) {
    let text = text.trim();
    _ = parse::spelling(text);
    if let Some(amount) = parse::number(text).and_then(|number| number.amount(Mark::Point)) {
        _ = (amount.to_integer(), amount.loses_digits());
        if let Ok(expected) = text.parse::<f64>() {
            assert_eq!(amount.to_f64(), expected, "{text:?}");
        }
    }
    if let Some(nanos) = parse::clock(text) {
        assert_eq!(parse::clock(&Value::Time(nanos).to_string()), Some(nanos), "{text:?}");
    }
    for order in [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd] {
        if let Some(nanos) = parse::moment(text).and_then(|moment| moment.nanos(order)) {
            // A zone can move a moment out of the years that have four digits.
            let again = parse::moment(&Value::Timestamp { nanos, utc: true }.to_string());
            assert!(again.is_none_or(|again| again.nanos(order) == Some(nanos)), "{text:?}");
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    #[test]
    fn the_seeds_show_no_bug() {
        for (target, run) in [
            ("conditions", super::conditions as fn(&str)),
            ("expressions", super::expressions),
            ("values", super::values),
        ] {
            for seed in fs::read_dir(format!("fuzz/seeds/{target}")).unwrap() {
                run(&fs::read_to_string(seed.unwrap().path()).unwrap());
            }
        }
    }
}
