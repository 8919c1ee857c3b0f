//! The exact type of every function and field. This file has only to compile.
//!
//! A generic function is called from one with the same bounds, so its own cannot be tightened.

#![allow(dead_code)]

use skysift::{
    ArrayColumn, ColumnInfo, ColumnType, ComboSearch, Combos, Count, Cube, Dominator, Error,
    ErrorKind, Explanation, Family, Field, Groups, Ingest, Missing, Progress, Query, ReadOptions,
    Report, Resources, Result, Rows, Sets, Signature, Skyline, Store, StoreInfo, Subspace, Swap,
    Table, Value, Verdict,
};
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

const _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
const _: fn(Result<u8, String>) -> std::result::Result<u8, String> = |result| result;
const _: fn(&Error) -> ErrorKind = Error::kind;
const _: fn(&Error) -> Option<std::io::ErrorKind> = Error::io_kind;

fn command_line(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    skysift::run_command_line(arguments)
}

const _: fn() -> Query = Query::new;
const _: fn(Query, Missing) -> Query = Query::missing;
const _: fn(Query) -> Query = Query::numbers_only;
const _: fn(Query, usize) -> Query = Query::band;
const _: fn(Query, usize) -> Query = Query::layers;
const _: fn(Query, usize) -> Query = Query::limit;
const _: fn(Query, bool) -> Query = Query::distinct;
const _: fn(Query, bool) -> Query = Query::all;

fn query<Text, List, Quotas>(text: fn() -> Text, list: fn() -> List, quotas: Quotas)
where
    Text: Into<String>,
    List: IntoIterator<Item: Into<String>>,
    Quotas: IntoIterator<Item = (Text, RangeInclusive<usize>)>,
{
    let _: fn(Query, List) -> Query = Query::min;
    let _: fn(Query, List) -> Query = Query::max;
    let _: fn(Query, List) -> Query = Query::select;
    let _: fn(Query, List) -> Query = Query::by;
    let _: fn(Query, Text) -> Query = Query::filter;
    let _: fn(Query, Text) -> Query = Query::algorithm;
    let _: fn(Query, Text) -> Query = Query::having;
    let _: Query = Query::new().order(text(), list());
    let _: Query = Query::new().take("a column named by another type of text", quotas);
    let _: Query = Query::new().take(text(), [("a value", 1..=2)]);
}

const _: fn() -> ReadOptions = ReadOptions::new;
const _: fn(ReadOptions, bool) -> ReadOptions = ReadOptions::header;
const _: fn(ReadOptions, char) -> ReadOptions = ReadOptions::delimiter;
const _: fn(ReadOptions, char) -> ReadOptions = ReadOptions::decimal;

fn read_options<Text: Into<String>, Other: Into<String>>() {
    let _: fn(ReadOptions, Text) -> ReadOptions = ReadOptions::encoding;
    let _: fn(ReadOptions, Text) -> ReadOptions = ReadOptions::sheet;
    let _: fn(ReadOptions, Text) -> ReadOptions = ReadOptions::date_order;
    let _: fn(ReadOptions, Text, Other) -> ReadOptions = ReadOptions::column_type;
}

const _: fn() -> Resources = Resources::new;
const _: fn(Resources, usize) -> Resources = Resources::threads;
const _: fn(Resources, u64) -> Resources = Resources::memory;
const _: fn(Resources, Arc<AtomicBool>) -> Resources = Resources::cancel_on;

fn resources<Place: Into<PathBuf>, Callback: Fn(Progress) + Send + Sync + 'static>() {
    let _: fn(Resources, Place) -> Resources = Resources::temp_dir;
    let _: fn(Resources, Callback) -> Resources = Resources::on_progress;
}

fn array_columns<Name: Into<String>>() {
    let _: fn(Name, Vec<f64>) -> ArrayColumn = ArrayColumn::floats;
    let _: fn(Name, Vec<i64>) -> ArrayColumn = ArrayColumn::integers;
    let _: fn(Name, Vec<u64>) -> ArrayColumn = ArrayColumn::unsigned;
    let _: fn(Name, Vec<bool>) -> ArrayColumn = ArrayColumn::booleans;
    let _: fn(Name, Vec<String>) -> ArrayColumn = ArrayColumn::text;
}

const _: fn(&Table, &Resources) -> Table = Table::with_resources;
const _: fn(&Table) -> Vec<Field> = Table::fields;
const _: fn(&Table, &Query) -> Result<Skyline> = Table::skyline;
const _: fn(&Table, &Query, usize) -> Result<Groups> = Table::groups;
const _: fn(&Table, &Query, usize) -> Result<Combos> = Table::combos;
const _: fn(&Table, &Query, RangeInclusive<usize>) -> Result<ComboSearch> = Table::combos_by_size;
const _: fn(&Table, &Query) -> Result<Cube> = Table::cube;
const _: fn(&Table, &Query, &[u64]) -> Result<Explanation> = Table::why;

fn tables<One, Paths, Columns>()
where
    One: AsRef<Path>,
    Paths: IntoIterator<Item: AsRef<Path>>,
    Columns: IntoIterator<Item = ArrayColumn>,
{
    let _: fn(One) -> Result<Table> = Table::open;
    let _: fn(Paths, &ReadOptions, &Resources) -> Result<Table> = Table::open_with;
    let _: fn(Columns) -> Result<Table> = Table::from_columns;
}

const _: fn(&Field) -> &str = Field::name;
const _: fn(&Field) -> ColumnType = Field::column_type;
const _: fn(ColumnType) -> bool = ColumnType::is_orderable;
const _: fn(&Value<'static>) -> Option<f64> = Value::as_f64;
const _: fn(&Count) -> Option<u128> = Count::to_u128;
const _: fn(u64) -> Count = Count::from;

const _: fn(bool) -> Value<'static> = Value::Boolean;
const _: fn(i128) -> Value<'static> = Value::Integer;
const _: fn(f32) -> Value<'static> = Value::Float32;
const _: fn(f64) -> Value<'static> = Value::Float;
const _: fn(i128, u32) -> Value<'static> = |digits, scale| Value::Decimal { digits, scale };
const _: fn(i64) -> Value<'static> = Value::Date;
const _: fn(i64) -> Value<'static> = Value::Time;
const _: fn(i128, bool) -> Value<'static> = |nanos, utc| Value::Timestamp { nanos, utc };
const _: fn(&str) -> Value<'_> = |text| Value::Text(text);
const _: fn(u8) -> ColumnType = ColumnType::Decimal;
const _: fn(bool, bool) -> ColumnType = |nanos, utc| ColumnType::Timestamp { nanos, utc };

fn a_value_may_be_lent_for_less_long<'a>(value: Value<'static>) -> Value<'a> {
    value
}

const _: fn(&Rows) -> usize = Rows::len;
const _: fn(&Rows) -> bool = Rows::is_empty;
const _: fn(&Rows) -> &[u64] = Rows::numbers;
const _: fn(&Rows, u64) -> Option<usize> = Rows::position;
const _: fn(&Rows) -> &[Field] = Rows::fields;
const _: fn(&Rows, usize, usize) -> Value<'_> = Rows::value;

const _: fn(&Skyline) -> &Rows = Skyline::rows;
const _: fn(&Skyline) -> Option<&[u32]> = Skyline::dominators;
const _: fn(&Skyline) -> Option<&[u32]> = Skyline::layers;
const _: fn(&Skyline) -> Report = Skyline::report;

const _: fn(&Groups) -> &Rows = Groups::rows;
const _: fn(&Groups) -> Vec<u64> = Groups::skyline;
const _: fn(&Groups) -> Result<Count> = Groups::count;
const _: fn(&Groups) -> Sets<Vec<u64>> = Groups::iter;
const _: fn(&Groups) -> Sets<Family> = Groups::families;
const _: fn(&Groups, usize, u64) -> Result<Vec<Vec<u64>>> = Groups::sample;
const _: fn(&Groups, usize, &[(&str, f64)]) -> Result<Vec<Vec<u64>>> = Groups::top;
const _: fn(&Groups) -> Report = Groups::report;
const _: fn(&Family) -> Count = Family::count;
const _: fn(&mut Sets) -> Option<Result<Vec<u64>>> = Iterator::next;

fn sets_of_anything<T>(sets: Sets<T>) -> impl Iterator<Item = Result<T>> {
    sets
}

const _: fn(&mut ComboSearch) -> Option<Result<Combos>> = Iterator::next;
const _: fn(&Combos) -> usize = Combos::k;
const _: fn(&Combos) -> &Rows = Combos::rows;
const _: fn(&Combos) -> &[Field] = Combos::fields;
const _: for<'a> fn(&'a Combos, &[u64]) -> Result<Vec<Value<'a>>> = Combos::aggregates;
const _: fn(&Combos) -> Result<Count> = Combos::count;
const _: fn(&Combos) -> Sets = Combos::iter;
const _: fn(&Combos) -> Report = Combos::report;

const _: fn(&Cube) -> &Rows = Cube::rows;
const _: fn(&Cube) -> Vec<Subspace> = Cube::subspaces;
const _: fn(&Cube, &Subspace) -> Vec<u64> = Cube::skyline;
const _: fn(&Cube, u64) -> Vec<Subspace> = Cube::subspaces_of;
const _: fn(&Cube) -> Result<Vec<Signature>> = Cube::signatures;
const _: fn(&Cube, &Table) -> Result<Cube> = Cube::append;
const _: fn(&Cube) -> Report = Cube::report;
const _: fn(&Subspace) -> Vec<Subspace> = Subspace::roll_up;
const _: fn(&Subspace) -> Vec<Subspace> = Subspace::drill_down;
const _: fn(&Signature, &Subspace) -> bool = Signature::holds_in;

fn subspace<List: IntoIterator<Item: Into<String>>>() {
    let _: fn(&Cube, List) -> Result<Subspace> = Cube::subspace;
}

fn criteria(subspace: &Subspace) -> impl Iterator<Item = &str> + Send + Sync + Unpin {
    subspace.criteria()
}

const _: fn() -> Ingest = Ingest::new;
const _: fn(Ingest, bool) -> Ingest = Ingest::force;
const _: fn(&Store, &Resources) -> Store = Store::with_resources;
const _: fn(&Store) -> &Path = Store::path;
const _: fn(&Store) -> Result<Table> = Store::table;
const _: fn(&Store, &Table, &Ingest) -> Result<StoreInfo> = Store::ingest;
const _: fn(&Store, &Table) -> Result<StoreInfo> = Store::append;
const _: fn(&Store) -> Result<StoreInfo> = Store::compact;
const _: fn(&Store) -> Result<StoreInfo> = Store::info;
const _: fn(&Store) -> Result<StoreInfo> = Store::verify;

fn stores<Place, Paths, List>()
where
    Place: Into<PathBuf>,
    Paths: IntoIterator<Item: AsRef<Path>>,
    List: IntoIterator<Item: Into<String>>,
{
    let _: fn(Ingest, List) -> Ingest = Ingest::min;
    let _: fn(Ingest, List) -> Ingest = Ingest::max;
    let _: fn(Place) -> Store = Store::at;
    let _: fn(&Store, Paths, &ReadOptions, &Ingest) -> Result<StoreInfo> = Store::ingest_files;
    let _: fn(&Store, Paths, &ReadOptions) -> Result<StoreInfo> = Store::append_files;
}

/// Each field has exactly this type, can be written to, and can be moved out.
macro_rules! fields {
    ($owner:ty { $($field:ident: $kind:ty),* $(,)? }) => {$(
        const _: fn(&mut $owner) -> *mut $kind = |owner| &raw mut owner.$field;
        const _: fn($owner) -> $kind = |owner| owner.$field;
    )*};
}

fields!(Progress { step: &'static str, done: u64, total: u64 });
fields!(Report {
    algorithm: &'static str,
    rows_total: u64,
    rows_scanned: u64,
    candidates: u64,
    pages_read: u64,
    pages_written: u64,
    simd: &'static str,
    phase1: Duration,
    phase2: Duration,
    notices: Vec<String>,
});
fields!(Family { fixed: Vec<u64>, choose: usize, free: usize });
fields!(Signature { rows: Vec<u64>, subspace: Subspace, decisive: Vec<Subspace> });
fields!(Explanation {
    criteria: Rows,
    rows: Rows,
    verdicts: Vec<Verdict>,
    shared: Vec<Subspace>,
    swaps: Vec<Swap>,
    report: Report,
});
fields!(Verdict {
    row: u64,
    dominator_count: u64,
    dominators: Vec<Dominator>,
    subspace_count: u64,
    least_subspaces: Vec<Subspace>,
});
fields!(Dominator { row: u64, margins: Vec<Value<'static>> });
fields!(Swap { remove: u64, add: u64 });
fields!(StoreInfo {
    format_version: u32,
    rows: u64,
    deltas: usize,
    delta_rows: u64,
    bytes: u64,
    columns: Vec<ColumnInfo>,
    notices: Vec<String>,
});
fields!(ColumnInfo {
    field: Field,
    presorted_min: bool,
    presorted_max: bool,
    missing: u64,
    least: Value<'static>,
    greatest: Value<'static>,
});
