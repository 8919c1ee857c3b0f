//! Parquet files read back as they were written, with no more reading than is needed.

use super::*;
use crate::input::arrow::tests::{assert_samples, batch, decimals, samples};
use crate::input::tests::typed::{kinds, lines, table, visited};
use crate::runtime::lock;
use crate::value::Extent;
use crate::{ErrorKind, Resources};
use arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch, UInt32Array, UInt64Array};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::data_type::{Int96, Int96Type};
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder, WriterVersion};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use std::sync::{Arc, Mutex};

fn written(batch: &RecordBatch, properties: WriterPropertiesBuilder) -> Vec<u8> {
    let properties = Some(properties.build());
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), properties).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

fn groups_of(rows: usize) -> WriterPropertiesBuilder {
    WriterProperties::builder().set_max_row_group_row_count(Some(rows))
}

fn opened(bytes: Vec<u8>) -> Result<Box<dyn Source>> {
    open(Origin::in_memory("t.parquet", bytes), &Context::default())
}

fn counting(rows: i64) -> ArrayRef {
    Arc::new(Int64Array::from_iter_values(1..=rows))
}

#[test]
fn every_type_reads_in_every_codec_and_page_version() {
    let all = batch(samples().into_iter().map(|sample| sample.0));
    let codecs = [
        Compression::UNCOMPRESSED,
        Compression::SNAPPY,
        Compression::LZ4,
        Compression::LZ4_RAW,
        Compression::GZIP(Default::default()),
        Compression::ZSTD(Default::default()),
        Compression::BROTLI(Default::default()),
    ];
    for codec in codecs {
        for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
            let properties = groups_of(2).set_compression(codec).set_writer_version(version);
            assert_samples(&*opened(written(&all, properties)).unwrap());
        }
    }
}

#[test]
fn a_generated_file_holds_the_generators_values() {
    let (generated, mut bytes) = (skysift_gen::Table::new(1000, 2), Vec::new());
    generated.write_parquet(&mut bytes).unwrap();
    let rows = table(&*opened(bytes).unwrap(), &Context::default());
    let values = rows.iter().map(|row| row.split_once('|').unwrap().1.parse::<f64>().unwrap());
    assert_eq!(values.collect::<Vec<_>>(), generated.to_columns().unwrap()[1]);
}

#[test]
fn one_long_row_group_is_shared_and_only_wanted_pages_are_read() {
    let properties = groups_of(1 << 20).set_dictionary_enabled(false);
    let bytes = written(&batch([counting(200_000), counting(200_000)]), properties);
    let (pages, source) = (bytes.len() as u64 / 4096, opened(bytes).unwrap());
    let context = Context::new(&Resources::new().threads(4));
    let rows = visited(&*source, &[1], None, &context).unwrap();
    assert!(rows.into_iter().eq((1..=200_000).map(|row| (row, row.to_string()))));
    assert!(context.files.pages_read() < pages * 6 / 10);
    let context = Context::default();
    let fetched = source.fetch(&[1, 2, 200_000], &[1, 0], &context).unwrap();
    assert_eq!(lines(&fetched), ["1|1", "2|2", "200000|200000"]);
    assert!(context.files.pages_read() < pages / 4);
}

#[test]
fn row_groups_that_cannot_matter_are_skipped() {
    let source = opened(written(&batch([counting(6)]), groups_of(2))).unwrap();
    let three = crate::value::key::from_i64(3);
    let may_hold_three =
        |extents: &[Option<Extent>]| extents[0].is_none_or(|e| (e.low..=e.high).contains(&three));
    let rows = visited(&*source, &[0], Some(&may_hold_three), &Context::default()).unwrap();
    assert_eq!(rows, [(3, "3".into()), (4, "4".into())]);
}

#[test]
fn statistics_bound_the_values_in_their_own_order() {
    let arrays: [ArrayRef; 5] = [
        Arc::new(UInt32Array::from(vec![u32::MAX, 1])),
        Arc::new(UInt64Array::from(vec![u64::MAX, 1])),
        Arc::new(Float64Array::from(vec![f64::NAN, -0.0])),
        Arc::new(Float64Array::from(vec![f64::NAN; 2])),
        decimals(vec![Some(5), Some(-300)], 1),
    ];
    let (source, seen) = (opened(written(&batch(arrays), groups_of(2))).unwrap(), Mutex::default());
    let record = |extents: &[Option<Extent>]| {
        let print = |(extent, field): (&Option<Extent>, crate::Field)| match extent {
            Some(e) => format!("{} {}", field.kind.value(e.low), field.kind.value(e.high)),
            None => "any".into(),
        };
        *lock(&seen) = extents.iter().zip(source.schema().fields).map(print).collect::<Vec<_>>();
        true
    };
    visited(&*source, &[0, 1, 2, 3, 4], Some(&record), &Context::default()).unwrap();
    assert_eq!(*lock(&seen), ["1 4294967295", "1 18446744073709551615", "0 0", "any", "-30.0 0.5"]);
}

#[test]
fn a_long_decimal_in_a_late_row_group_widens_the_column() {
    let digits = decimals(vec![Some(125), None, Some(1 << 64)], 2);
    let (source, context) =
        (opened(written(&batch([digits]), groups_of(1))).unwrap(), Context::default());
    assert_eq!(kinds(&*source), ["decimal(2)"]);
    assert_eq!(table(&*source, &context)[..2], ["1.25", "?"]);
    assert_eq!(kinds(&*source), ["float"]);
    assert!(context.notices()[0].starts_with(r#"t.parquet, column "c0": some decimals"#));
}

#[test]
fn int96_is_in_microseconds_unless_it_has_nanoseconds() {
    let read = |nanos: u32, julian_day: u32| {
        let schema = parse_message_type("message m { required int96 t; }").unwrap();
        let mut file =
            SerializedFileWriter::new(Vec::new(), schema.into(), Arc::default()).unwrap();
        let mut group = file.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        let stamp = Int96::from(vec![nanos, 0, julian_day]);
        column.typed::<Int96Type>().write_batch(&[stamp], None, None).unwrap();
        column.close().unwrap();
        group.close().unwrap();
        table(&*opened(file.into_inner().unwrap()).unwrap(), &Context::default())
    };
    assert_eq!(read(1000, 5_373_484), ["9999-12-31T00:00:00.000001"]);
    assert_eq!(read(1, 2_440_588), ["1970-01-01T00:00:00.000000001"]);
}

#[test]
fn repeated_names_are_made_distinct_and_no_rows_is_no_fault() {
    let empty = RecordBatch::try_from_iter([("a", counting(0)), ("a", counting(0))]).unwrap();
    let source = opened(written(&empty, groups_of(1))).unwrap();
    assert_eq!(source.schema().fields[1].name, "a_2");
    assert!(table(&*source, &Context::default()).is_empty());
}

#[test]
fn damage_anywhere_is_an_error_that_names_the_file_or_goes_unseen() {
    let arrays = [counting(2), decimals(vec![Some(1), None], 1), samples().remove(22).0];
    let bytes = written(&batch(arrays), groups_of(2));
    let read = |bytes| visited(&*opened(bytes)?, &[0, 1, 2], Some(&|_| true), &Context::default());
    for at in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[at] ^= 1 << (at % 8);
        let cut = read(bytes[..at].to_vec()).unwrap_err();
        let outcome = opened(damaged.clone()).map(|source| source.schema().fields.len());
        let error = if matches!(outcome, Ok(3)) { read(damaged).err() } else { outcome.err() };
        for error in error.into_iter().chain([cut]) {
            assert_eq!(error.kind(), ErrorKind::Input, "{error}");
            assert!(error.to_string().starts_with("t.parquet"), "{error}");
        }
    }
}
