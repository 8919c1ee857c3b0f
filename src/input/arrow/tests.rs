//! Arrow arrays of every type read back as their values, from memory and from a spilled stream.

use super::*;
use crate::Resources;
use crate::input::Source;
use crate::input::tests::typed::{kinds, table};
use crate::runtime::Context;
use crate::value::Exposure;
use arrow_array::builder::{Int32Builder, MapBuilder, StringBuilder};
use arrow_array::types::{Int8Type, Int32Type};
use arrow_array::*;
use arrow_schema::{ArrowError, DataType};
use std::sync::Arc;

pub(in crate::input) fn batch(arrays: impl IntoIterator<Item = ArrayRef>) -> RecordBatch {
    let named = arrays.into_iter().enumerate().map(|(i, array)| (format!("c{i}"), array, true));
    RecordBatch::try_from_iter_with_nullable(named).unwrap()
}

pub(in crate::input) fn decimals(digits: Vec<Option<i128>>, scale: i8) -> ArrayRef {
    Arc::new(Decimal128Array::from(digits).with_precision_and_scale(38, scale).unwrap())
}

/// Arrays of a value and then a missing one, with the type and the value that each should give.
pub(in crate::input) fn samples() -> Vec<(ArrayRef, &'static str, &'static str)> {
    fn one<A: Array + From<Vec<Option<T>>> + 'static, T>(value: T) -> ArrayRef {
        Arc::new(A::from(vec![Some(value), None]))
    }
    let half = arrow_cast::cast(&Float32Array::from(vec![1.5, f32::NAN]), &DataType::Float16);
    let zoned = TimestampMillisecondArray::from(vec![Some(-1), None]).with_timezone("Asia/Tokyo");
    let list = [Some(vec![Some(1), None]), None];
    let mut map = MapBuilder::new(None, StringBuilder::new(), Int32Builder::new());
    map.keys().append_value("a\"b");
    map.values().append_value(1);
    [true, false].into_iter().for_each(|valid| map.append(valid).unwrap());
    let member = StructArray::from(batch([Arc::new(zoned.clone()) as ArrayRef]));
    let (fields, members, _) = member.into_parts();
    let record = StructArray::new(fields, members, zoned.nulls().cloned());
    let categories = DictionaryArray::<Int8Type>::from_iter([Some("low"), None]);
    vec![
        (Arc::new(NullArray::new(2)), "empty", "?"),
        (one::<BooleanArray, _>(true), "boolean", "true"),
        (one::<Int8Array, _>(-128), "integer", "-128"),
        (one::<UInt32Array, _>(u32::MAX), "integer", "4294967295"),
        (one::<UInt64Array, _>(u64::MAX), "unsigned", "18446744073709551615"),
        (half.unwrap(), "float32", "1.5"),
        (one::<Float32Array, _>(0.1), "float32", "0.1"),
        (Arc::new(Float64Array::from(vec![-0.0, -f64::NAN])), "float", "0"),
        (decimals(vec![Some(-1999), None], 2), "decimal(2)", "-19.99"),
        (one::<Date32Array, _>(19_782), "date", "2024-02-29"),
        (one::<Date64Array, _>(-86_400_000), "date", "1969-12-31"),
        (one::<Time32SecondArray, _>(61), "time", "00:01:01"),
        (one::<Time64MicrosecondArray, _>(1), "time", "00:00:00.000001"),
        (one::<TimestampSecondArray, _>(1), "timestamp", "1970-01-01T00:00:01"),
        (one::<TimestampNanosecondArray, _>(1), "timestamp(ns)", "1970-01-01T00:00:00.000000001"),
        (Arc::new(zoned), "timestamp(utc)", "1969-12-31T23:59:59.999Z"),
        (one::<DurationMillisecondArray, _>(-5), "duration(ms)", "-5"),
        (one::<LargeStringArray, _>("é"), "text", "é"),
        (one::<StringViewArray, _>("longer than a view"), "text", "longer than a view"),
        (one::<BinaryArray, _>(&b"plain"[..]), "text", "plain"),
        (one::<BinaryArray, _>(&b"\xff\x01"[..]), "text", "ff01"),
        (Arc::new(categories), "text", "low"),
        (Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(list)), "text", "[1,null]"),
        (Arc::new(map.finish()), "text", r#"{"a\"b":1}"#),
        (Arc::new(record), "text", r#"{"c0":"1969-12-31T23:59:59.999Z"}"#),
    ]
}

/// Checks a source of all the [`samples`].
pub(in crate::input) fn assert_samples(source: &dyn Source) {
    let (mut types, mut values): (Vec<_>, Vec<_>) =
        samples().into_iter().map(|s| (s.1, s.2)).unzip();
    // In a file, the struct's field is also a column of its own.
    if source.schema().fields.iter().any(|field| field.exposure == Exposure::Nested) {
        types.push("timestamp(utc)");
        values.push("1969-12-31T23:59:59.999Z");
    }
    let missing = vec!["?"; values.len()];
    assert_eq!(table(source, &Context::default()), [values.join("|"), missing.join("|")]);
    assert_eq!(kinds(source), types);
    assert!(source.schema().fields.iter().all(|f| f.kind.is_orderable() == f.why_text.is_none()));
}

fn held(array: ArrayRef) -> Box<dyn Source> {
    let batch = batch([array]);
    source(batch.schema(), vec![batch]).unwrap()
}

fn streamed(batches: Vec<RecordBatch>, context: &Context) -> Box<dyn Source> {
    let schema = batches[0].schema();
    stream(Box::new(RecordBatchIterator::new(batches.into_iter().map(Ok), schema)), context)
        .unwrap()
}

#[test]
fn every_type_converts_in_memory_and_through_disk() {
    let all = batch(samples().into_iter().map(|sample| sample.0));
    assert_samples(&*source(all.schema(), vec![all.slice(0, 1), all.slice(1, 1)]).unwrap());
    assert_samples(&*streamed(vec![all], &Context::new(&Resources::new().memory(1))));
}

#[test]
fn categories_of_numbers_are_text() {
    let values = Arc::new(Float64Array::from(vec![Some(2.5), None]));
    let source = held(Arc::new(DictionaryArray::new(Int8Array::from(vec![1, 0]), values)));
    assert_eq!(kinds(&*source), ["text"]);
    assert_eq!(table(&*source, &Context::default()), ["?", "2.5"]);
}

#[test]
fn a_long_decimal_widens_its_column_when_fetched() {
    let (source, context) = (held(decimals(vec![Some(15), Some(1 << 70)], 1)), Context::default());
    assert_eq!(source.fetch(&[1, 2], &[0], &context).unwrap()[0].value(0).to_string(), "1.5");
    assert_eq!(kinds(&*source), ["float"]);
    assert!(context.notices()[0].contains("rounded"));
    assert_eq!(table(&*held(decimals(vec![Some(15)], -2)), &context), ["1500"]);
}

#[test]
fn a_stream_spills_past_half_the_budget_and_widens_what_it_spilled() {
    let part = |digits: Vec<_>| batch([decimals(digits, 1)]);
    let mut batches: Vec<_> = (0..4).map(|i| part(vec![Some(10 * i + 5); 10_000])).collect();
    batches.push(part(vec![Some(10i128.pow(30))]));
    let context = Context::new(&Resources::new().memory(400_000));
    let source = streamed(batches, &context);
    assert!((50..70).contains(&context.files.pages_written()));
    let mut rows = table(&*source, &context);
    rows.dedup();
    assert_eq!(rows[..4], ["0.5", "1.5", "2.5", "3.5"]);
    assert_eq!(rows[4].parse(), Ok(1e29));
}

#[test]
fn a_time_out_of_range_is_an_error_unless_it_is_null() {
    let seconds = |valid: bool| {
        Arc::new(TimestampSecondArray::new(vec![i64::MAX].into(), Some(vec![valid].into())))
    };
    let context = Context::default();
    assert_eq!(table(&*held(seconds(false)), &context), ["?"]);
    let error = held(seconds(true)).fetch(&[1], &[0], &context).unwrap_err();
    assert!(error.to_string().starts_with(r#"the table, column "c0": a time is too far"#));
}

#[test]
fn a_failing_or_inconsistent_stream_is_an_error() {
    let schema = batch([decimals(Vec::new(), 1)]).schema();
    let failure = [Err(ArrowError::ComputeError("lost".into()))];
    let reader = Box::new(RecordBatchIterator::new(failure, schema.clone()));
    assert!(stream(reader, &Context::default()).err().unwrap().to_string().ends_with("lost"));
    assert!(source(schema, vec![batch([decimals(Vec::new(), 2)])]).is_err());
}
