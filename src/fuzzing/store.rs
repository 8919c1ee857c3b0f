//! Fuzzing a store whose checksums are right, whatever else is wrong with it.

use super::forgery::{Forgery, HEADER, sealed};
use crate::store::Manifest;
use crate::{Ingest, Missing, Query, ReadOptions, Resources, Result, Store, Table};
use serde_json::{Value, json};
use std::path::Path;
use std::sync::LazyLock;

/// A base and a delta, with every kind of section, ties, missing values and a widened column.
static VERSION_2: LazyLock<Forgery> = LazyLock::new(|| {
    let directory = tempfile::tempdir().expect("a temporary directory");
    let store = Store::at(directory.path().join("store"));
    let path = directory.path().join("a.csv");
    let row = |n: usize| {
        let b = if n % 50 == 1 { String::new() } else { format!("{}.5", n * 7 % 283) };
        let t = ["é", "low", ""][n % 3];
        format!("{},{b},{t},2024-01-1{},note {n}\n", n % 29, n % 4)
    };
    let write = |rows: &str| std::fs::write(&path, format!("a,b,t,d,n\n{rows}")).expect("a file");
    write(&(0..270).map(row).collect::<String>());
    store.ingest_files([&path], &ReadOptions::new(), &Ingest::new()).expect("a store");
    write("0.5,,low,2024-02-01,\n");
    store.append_files([&path], &ReadOptions::new()).expect("a delta");
    Forgery::read(store.path()).expect("a sound store")
});

/// A smaller store with the same first four columns, which the first release wrote.
static VERSION_1: LazyLock<Forgery> = LazyLock::new(|| {
    let store = concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/version-1");
    Forgery::read(Path::new(store)).expect("a sound store")
});

const TYPES: [&str; 16] = [
    "empty",
    "boolean",
    "integer",
    "unsigned",
    "float32",
    "float",
    "decimal(38)",
    "date",
    "time",
    "timestamp",
    "timestamp(ns,utc)",
    "duration",
    "duration(ms)",
    "duration(1s)",
    "quantity(1 kg)",
    "text",
];

/// Input that starts like a manifest is decoded as one. Any other is a list of edits to a small
/// store, of version 1 if a byte is left over, which is then verified, queried and compacted.
pub fn store(bytes: &[u8]) {
    if bytes.starts_with(b"SKYSIFTM") {
        if let Ok(manifest) = Manifest::decode(&sealed(bytes), Path::new("manifest")) {
            (0..manifest.columns.len()).for_each(|column| _ = manifest.extent(column, true));
        }
        return;
    }
    let mut forgery = if bytes.len() % 4 == 1 { VERSION_1.clone() } else { VERSION_2.clone() };
    bytes.as_chunks().0.iter().take(8).for_each(|&edit| apply(&mut forgery, edit));
    let directory = tempfile::tempdir().expect("a temporary directory");
    forgery.write(directory.path()).expect("a forged store");
    exercise(&Store::at(directory.path()).with_resources(&Resources::new().threads(1)));
}

fn apply(forgery: &mut Forgery, [target, low, high, byte]: [u8; 4]) {
    let place = usize::from(u16::from_le_bytes([low, high]));
    let choice = usize::from(target / 4);
    if target == u8::MAX {
        forgery.header[place % HEADER] = byte;
    } else if target % 4 < 2 {
        let mut all = Vec::new();
        leaves(&mut forgery.manifest, &mut all);
        let place = place % all.len();
        *all[place] = altered(all[place], choice, byte);
    } else {
        let file = choice % forgery.files.len();
        let (_, payload) = forgery.files.values_mut().nth(file).expect("a file");
        let start = place % payload.len();
        let (start, width) = if target % 4 == 2 { (start, 1) } else { (start / 8 * 8, 8) };
        payload.iter_mut().skip(start).take(width).for_each(|old| *old = byte);
    }
}

fn leaves<'a>(value: &'a mut Value, all: &mut Vec<&'a mut Value>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| leaves(item, all)),
        Value::Object(members) => members.values_mut().for_each(|member| leaves(member, all)),
        leaf => all.push(leaf),
    }
}

fn altered(leaf: &Value, choice: usize, byte: u8) -> Value {
    match (leaf, leaf.as_u64()) {
        (Value::Bool(flag), _) => json!(!flag),
        (Value::String(_), _) => json!(TYPES[usize::from(byte) % TYPES.len()]),
        (_, Some(number)) => json!(match choice % 4 {
            0 => byte.into(),
            1 => number.wrapping_add_signed((byte as i8).into()),
            2 => number ^ 1 << (byte % 64),
            _ => u64::MAX >> (byte % 64),
        }),
        _ => json!([]),
    }
}

/// Nothing may panic, and a store that verifies must answer as it does once compacted.
fn exercise(store: &Store) {
    let Ok(table) = store.table() else { return };
    let verified = store.verify().is_ok();
    let before = answers(&table);
    let compacted = store.compact().and_then(|_| store.verify());
    if verified {
        compacted.expect("a sound store compacts");
        assert_eq!(before, answers(&store.table().expect("a compacted store opens")));
    }
}

fn answers(table: &Table) -> Vec<Option<Vec<String>>> {
    let both = Query::new().min(["a"]).max(["b"]);
    _ = table.groups(&both, 2).and_then(|groups| groups.count());
    _ = table.combos(&both, 2);
    _ = table.why(&both, &[3]);
    let printed = |query: Query| -> Result<Vec<String>> {
        let skyline = table.skyline(&query)?;
        let rows = skyline.rows();
        let cells = |row| (0..rows.fields().len()).map(move |column| rows.value(row, column));
        let line = |row| cells(row).map(|value| format!("{value},")).collect::<String>();
        Ok((0..rows.len()).map(|row| format!("{}:{}", rows.numbers()[row], line(row))).collect())
    };
    let queries = [
        both.clone().band(2).filter("a > 2 or b < 4"),
        Query::new().min(["a", "b"]).filter("t = low"),
        both.by(["t"]).missing(Missing::Worst),
        Query::new().max(["d"]).min(["t"]).order("t", ["low", "é"]).layers(usize::MAX),
    ];
    queries.into_iter().map(|query| printed(query).ok()).collect()
}

#[cfg(test)]
mod tests {
    use crate::random::Random;

    #[test]
    fn random_edits_show_no_bug() {
        let mut random = Random::new(1);
        super::store(&[]);
        (0..90)
            .for_each(|round| super::store(&random.word().to_le_bytes()[..[4, 5, 8][round % 3]]));
    }
}
