//! What a file's footer says: its columns, its row groups and the bounds of their values.

use super::bytes::Reader;
use crate::input::arrow::{
    Place, Special, Types, WideColumn, declare_wide_integers_as_bytes, kind_of,
};
use crate::value::{ColumnType, Extent};
use arrow_array::ArrayRef;
use arrow_schema::{DataType, SchemaRef};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::arrow::arrow_reader::statistics::StatisticsConverter;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, parquet_to_arrow_schema};
use parquet::basic::{ColumnOrder, ConvertedType, LogicalType, SortOrder, Type as Physical};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{
    ColumnChunkMetaData, FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataReader,
};
use parquet::file::statistics::Statistics;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};
use std::ops::Range;
use std::sync::Arc;

pub(super) struct Footer {
    /// The layout that is decoded. Some columns are plain bytes in it: see [`raw_bytes`].
    pub decoded: ArrowReaderMetadata,
    /// The columns as the file declares them.
    pub declared: SchemaRef,
    /// The rows before each row group, and last the rows in all.
    pub starts: Vec<u64>,
    /// Where each column's chunks are in a row group. A nested column may have several.
    leaves: Vec<Range<usize>>,
    wide_columns: Vec<WideColumn>,
    /// The file's own metadata, without its row groups.
    pub file: FileMetaData,
}

impl Footer {
    pub(super) fn read(reader: &Reader) -> Result<Self> {
        let metadata = ParquetMetaDataReader::new().parse_and_finish(reader)?;
        let file = metadata.file_metadata().clone();
        let mut rows = 0i64;
        let mut starts = vec![0];
        for group in metadata.row_groups() {
            let end = rows.checked_add(group.num_rows()).filter(|&end| end >= rows);
            rows = end.ok_or_else(|| ParquetError::General("a row count is impossible".into()))?;
            starts.push(rows as u64);
        }
        let mut notes = file.key_value_metadata().cloned();
        let wide_columns = notes.iter_mut().flatten().flat_map(wide_columns).collect();
        // The Arrow types that a writer has noted only refine Parquet's, so the file reads without.
        let declared =
            parquet_to_arrow_schema(file.schema_descr(), notes.as_ref()).or_else(|_| {
                notes = None;
                parquet_to_arrow_schema(file.schema_descr(), None)
            })?;
        let columns = file.schema().get_fields().iter().map(raw_bytes).collect::<Result<_>>()?;
        let root = Type::group_type_builder(file.schema().name()).with_fields(columns).build()?;
        let schema = Arc::new(SchemaDescriptor::new(Arc::new(root)));
        let roots: Vec<_> =
            (0..schema.num_columns()).map(|leaf| schema.get_column_root_idx(leaf)).collect();
        let first_leaf = |column| roots.partition_point(|&root| root < column);
        let leaves = (0..declared.fields().len()).map(|c| first_leaf(c)..first_leaf(c + 1));
        if declared.fields().len() != file.schema().get_fields().len() {
            return Err(ParquetError::General("a column is a group with no members".into()));
        }
        let orders = file.column_orders().cloned();
        let decoded = FileMetaData::new(file.version(), rows, None, notes, schema, orders);
        let metadata = ParquetMetaData::new(decoded, metadata.into_builder().take_row_groups());
        let decoded = ArrowReaderMetadata::try_new(metadata.into(), ArrowReaderOptions::new())?;
        Ok(Self {
            decoded,
            leaves: leaves.collect(),
            declared: declared.into(),
            starts,
            wide_columns,
            file,
        })
    }

    /// Where the chunks of a column, or of a field within one, are in a row group.
    pub(super) fn leaves(&self, place: &Place) -> Range<usize> {
        let all = self.leaves[place.root].clone();
        let schema = self.file.schema_descr();
        let is_within =
            |&leaf: &usize| schema.columns()[leaf].path().parts()[1..].starts_with(&place.path);
        let Some(first) = all.clone().find(is_within) else { return all };
        first..first + (first..all.end).take_while(is_within).count()
    }

    /// What Parquet's own type, or Polars' note, says of a column that Arrow's type does not.
    pub(super) fn special(&self, place: &Place) -> Option<Special> {
        if place.field.data_type().is_nested() {
            return None;
        }
        if let Some(wide) = self.wide_columns.iter().find(|wide| wide.root == place.root) {
            return Some(wide.special);
        }
        let leaf = self.file.schema_descr().columns().get(self.leaves(place).start)?;
        matches!(leaf.logical_type_ref(), Some(LogicalType::Uuid)).then_some(Special::Uuid)
    }

    pub(super) fn rows(&self) -> u64 {
        self.starts.last().copied().unwrap_or(0)
    }

    pub(super) fn groups(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn group_rows(&self, group: usize) -> usize {
        (self.starts[group + 1] - self.starts[group]) as usize
    }

    /// The type that a column starts with. A dictionary is only an encoding here.
    pub(super) fn kind(&self, place: &Place, declared: &DataType) -> ColumnType {
        match (declared, self.decoded.schema().field(place.root).data_type()) {
            (DataType::Dictionary(_, values), _) => self.kind(place, values),
            (DataType::Timestamp(_, zone), DataType::FixedSizeBinary(_)) => {
                ColumnType::Timestamp { nanos: false, utc: zone.is_some() }
            }
            _ => kind_of(declared),
        }
    }

    pub(super) fn chunks(&self, group: usize, leaves: Range<usize>) -> &[ColumnChunkMetaData] {
        let chunks = self.decoded.metadata().row_group(group).columns();
        chunks.get(leaves).unwrap_or_default()
    }

    /// Bounds on the keys of a column within a row group, if its statistics can be trusted.
    ///
    /// A NaN is a missing value, which no extent covers; as a bound it voids the statistics. Both
    /// zeros share a key, so the sign of a zero bound does not matter.
    pub(super) fn extent(
        &self,
        group: usize,
        column: usize,
        place: &Place,
        types: &Types,
    ) -> Option<Extent> {
        let metadata = self.decoded.metadata();
        let leaves = self.leaves(place);
        let leaf = leaves.start;
        let field = if place.path.is_empty() {
            self.decoded.schema().field(place.root)
        } else {
            &place.field
        };
        let [chunk] = self.chunks(group, leaves) else { return None };
        let order = metadata.file_metadata().column_order(leaf);
        if place.special.is_some()
            || !self.kind(place, field.data_type()).is_orderable()
            || !is_sound(chunk.statistics()?, chunk.column_descr().sort_order(), order)
        {
            return None;
        }
        let bounds =
            StatisticsConverter::from_column_index(leaf, field, self.decoded.parquet_schema())
                .ok()?;
        let key = |bound: Result<ArrayRef>| types.try_convert(column, &bound.ok()?)?.key(0);
        let low = key(bounds.row_group_mins([metadata.row_group(group)]))?;
        let high = key(bounds.row_group_maxes([metadata.row_group(group)]))?;
        (low <= high).then_some(Extent { low, high })
    }
}

/// Whether a minimum and maximum were found in the order of the column's values.
fn is_sound(statistics: &Statistics, natural: SortOrder, order: ColumnOrder) -> bool {
    // The deprecated fields, and files that declare no order, compare everything as signed.
    let is_legacy = statistics.is_min_max_deprecated() || order == ColumnOrder::UNDEFINED;
    match statistics.physical_type() {
        _ if order == ColumnOrder::UNKNOWN => false,
        Physical::INT96 => false,
        Physical::BOOLEAN | Physical::FLOAT | Physical::DOUBLE => true,
        Physical::INT32 | Physical::INT64 => !is_legacy || natural == SortOrder::SIGNED,
        // A number with its last bytes cut off is another number, not a bound.
        Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY => {
            !is_legacy && statistics.min_is_exact() && statistics.max_is_exact()
        }
    }
}

/// The columns of 128-bit integers, if this is the note that holds the Arrow schema. It is rewritten
/// so that Arrow can read it.
fn wide_columns(note: &mut KeyValue) -> Vec<WideColumn> {
    let encoded = note.value.as_ref().filter(|_| note.key == ARROW_SCHEMA_META_KEY);
    let Some(Ok(mut bytes)) = encoded.map(|encoded| BASE64_STANDARD.decode(encoded)) else {
        return Vec::new();
    };
    // The message may follow a marker and its own length.
    let start = if bytes.len() > 8 && bytes.starts_with(&[0xff; 4]) { 8 } else { 0 };
    let columns = declare_wide_integers_as_bytes(&mut bytes[start..], |message| {
        arrow_ipc::root_as_message(message).ok()?.header_as_schema()
    });
    if !columns.is_empty() {
        note.value = Some(BASE64_STANDARD.encode(bytes));
    }
    columns
}

/// Declares an INT96 or an interval as the twelve bytes that it is stored as. The parquet crate
/// would drop an interval's months. For an INT96 it would fix a unit in advance, and then either
/// drop nanoseconds or wrap around after the year 2262.
fn raw_bytes(column: &TypePtr) -> Result<TypePtr> {
    let info = column.get_basic_info();
    let is_twelve_bytes = column.is_primitive()
        && (column.get_physical_type() == Physical::INT96
            || info.converted_type() == ConvertedType::INTERVAL);
    if !is_twelve_bytes || info.repetition() == parquet::basic::Repetition::REPEATED {
        return Ok(column.clone());
    }
    let bytes = Type::primitive_type_builder(column.name(), Physical::FIXED_LEN_BYTE_ARRAY);
    Ok(Arc::new(bytes.with_length(12).with_repetition(info.repetition()).build()?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use SortOrder::{SIGNED, UNSIGNED};
    use parquet::data_type::ByteArray;
    use parquet::file::statistics::ValueStatistics;

    #[test]
    fn signed_comparisons_of_unsigned_values_are_not_trusted() {
        let integers = |deprecated| Statistics::int32(Some(1), Some(2), None, None, deprecated);
        let declared = ColumnOrder::TYPE_DEFINED_ORDER;
        assert!(is_sound(&integers(true), SIGNED, ColumnOrder::UNDEFINED));
        assert!(is_sound(&integers(false), UNSIGNED, declared(UNSIGNED)));
        assert!(!is_sound(&integers(true), UNSIGNED, declared(UNSIGNED)));
        assert!(!is_sound(&integers(false), UNSIGNED, ColumnOrder::UNDEFINED));
        assert!(!is_sound(&integers(false), SIGNED, ColumnOrder::UNKNOWN));
    }

    #[test]
    fn truncated_bounds_are_not_trusted() {
        let is_trusted = |exact| {
            let bound = || Some(ByteArray::from(vec![1]));
            let bounds = ValueStatistics::new(bound(), bound(), None, None, false);
            let statistics = Statistics::ByteArray(bounds.with_max_is_exact(exact));
            is_sound(&statistics, SIGNED, ColumnOrder::TYPE_DEFINED_ORDER(SIGNED))
        };
        assert!(is_trusted(true) && !is_trusted(false));
    }
}
