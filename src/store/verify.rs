//! Checking a whole store: every checksum, and everything that a query takes on trust.

use super::build::{Depths, Tally};
use super::codebook::subcode_extent;
use super::list::ListReader;
use super::manifest::{CODES, ListEnd, Section, extent};
use super::{Reader, SegmentReader, Snapshot};
use crate::Result;
use crate::random::Random;
use crate::runtime::{Context, pieces};
use crate::value::{ColumnType, Extent, key};
use std::ops::Range;

const PIECE: usize = 1 << 16;

pub(crate) fn verify(snapshot: &Snapshot, context: &Context) -> Result<()> {
    let reader = Reader::new(snapshot, &context.files);
    let files: Vec<_> = reader.segments.iter().flat_map(|segment| &segment.pages).collect();
    context.map(files.len(), |file| {
        context.progress("checking files", file as u64, files.len() as u64)?;
        files[file].check_all(snapshot.manifest.version)
    })?;
    let table = &snapshot.manifest.columns;
    context.map(table.len(), |column| {
        context.progress("checking columns", column as u64, table.len() as u64)?;
        let depths = Depths { min: table[column].min, max: table[column].max };
        let check = |segment| ColumnCheck { segment, column, context }.run(depths);
        reader.segments.iter().try_for_each(check)
    })?;
    verify_numbers(&reader.segments[0])
}

/// A checksum of a multiset: the same keys give the same sum in any order.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Fingerprint {
    count: u64,
    sum: u64,
}

impl Fingerprint {
    fn add(&mut self, keys: impl IntoIterator<Item = u64>) {
        for key in keys {
            self.count += 1;
            self.sum = self.sum.wrapping_add(Random::new(key).word());
        }
    }
}

fn verify_numbers(base: &SegmentReader<'_>) -> Result<()> {
    let mut found = Fingerprint::default();
    for rows in base.pieces(PIECE) {
        found.add(base.numbers(rows)?);
    }
    let mut expected = Fingerprint::default();
    expected.add(1..=base.rows as u64);
    match base.entry.numbers {
        Some(numbers) if found != expected => Err(base.damaged(numbers, "a row number is wrong")),
        _ => Ok(()),
    }
}

/// The check of one column of one segment.
struct ColumnCheck<'a> {
    segment: &'a SegmentReader<'a>,
    column: usize,
    context: &'a Context,
}

impl ColumnCheck<'_> {
    fn require(&self, holds: bool, flaw: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.segment.damaged_column(self.column, flaw)) }
    }

    fn run(&self, depths: Depths) -> Result<()> {
        let Self { segment, column, .. } = *self;
        let stored = &segment.entry.columns[column];
        let band_ends = segment.entry.numbers.map(|_| segment.band_ends());
        let mut tally = Tally::new(stored.kind, band_ends, segment.version);
        let mut keys = Fingerprint::default();
        let mut code_sizes = [0; CODES];
        let code_extents = self.code_extents()?;
        for rows in segment.pieces(PIECE) {
            self.context.check()?;
            let values = segment.read_stored(column, rows.clone())?;
            let are_valid = values.present_keys().all(|key| is_valid(stored.kind, key));
            self.require(are_valid, "has a key that its type cannot have")?;
            tally.add(&values);
            keys.add(values.present_keys());
            if stored.codes.is_some() {
                self.check_codes(&code_extents, rows, &mut code_sizes)?;
            }
            segment.widen(column, values)?;
        }
        let (summary, bounds) = tally.finish();
        self.require(summary == stored.summary, "does not match its summary in the manifest")?;
        let bounds = bounds.unwrap_or_default();
        if let Some(section) = stored.bounds {
            let found: &[[u64; 2]] = segment.slice(section, 0..bounds.len())?;
            self.require(found == bounds, "does not match its bounds")?;
        }
        if let Some(list) = stored.list {
            verify_list(segment, list, keys, &bounds, depths)?;
        }
        // A query counts a column's values by its codes, and so its parts.
        let are_used = segment.version == 1
            || code_extents.iter().any(|extent| extent.low < extent.high)
            || !code_sizes[..code_extents.len()].contains(&0);
        self.require(are_used, "has a code that no row has")?;
        stored.ends.iter().try_for_each(|end| self.check_list_end(end, &code_sizes))
    }

    /// The extent of each code, once they are known to be in order.
    fn code_extents(&self) -> Result<Vec<Extent>> {
        let Self { segment, column, .. } = *self;
        let stored = &segment.entry.columns[column];
        let extents = segment.codebook(column)?.map(|codebook| codebook.stored.clone());
        // A column of version 1 that has no value has codes that stand for nothing.
        let may_lack =
            stored.codes.is_none() || segment.version == 1 && stored.summary.extent.is_none();
        let are_ordered = extents.as_ref().map_or(may_lack, |extents| match segment.version {
            1 => extents.is_sorted_by(|a, b| a.low <= b.low && a.high <= b.high),
            _ => extents.is_sorted_by(|a, b| a.high < b.low),
        });
        self.require(are_ordered, "has codes out of order")?;
        let extents = extents.unwrap_or_default();
        let last_place = extents.last().map(|extent| extent.high);
        let fits = |dictionary: &crate::value::Column| last_place < Some(dictionary.len() as u64);
        self.require(
            segment.dictionary(column)?.is_none_or(fits),
            "points outside its dictionary",
        )?;
        Ok(extents)
    }

    /// Checks that some rows' codes and subcodes hold their keys, and counts the rows of each code.
    fn check_codes(
        &self,
        extents: &[Extent],
        rows: Range<usize>,
        sizes: &mut [usize],
    ) -> Result<()> {
        let Self { segment, column, .. } = *self;
        segment.prefetch_codes(column, rows.clone());
        segment.prefetch_subcodes(column, rows.clone());
        let keys = segment.read_keys(column, rows.clone())?;
        let codes = segment.codes(column, rows.clone())?;
        let subcodes = segment.subcodes(column, rows)?;
        let fits = |(row, &code): (usize, &u8)| {
            let Some(key) = keys.key(row) else {
                return segment.version == 1 || usize::from(code) == extents.len();
            };
            let narrow =
                |&extent| subcodes.get(row).map_or(extent, |&sub| subcode_extent(extent, sub));
            let extent = extents.get(usize::from(code)).map(narrow);
            // Without keys of its own, a column has only its codes to tell them.
            let is_told = |extent: Extent| extent.low == extent.high;
            let has_keys = segment.entry.columns[column].keys.is_some();
            extent.is_some_and(|extent| {
                (extent.low..=extent.high).contains(&key) && (has_keys || is_told(extent))
            })
        };
        codes.iter().for_each(|&code| sizes[usize::from(code)] += 1);
        self.require(codes.iter().enumerate().all(fits), "has a key outside the bounds of its code")
    }

    /// Checks that each run of a list end is all the rows of its code, with their other codes.
    fn check_list_end(&self, stored: &ListEnd, code_sizes: &[usize]) -> Result<()> {
        let Self { segment, column, .. } = *self;
        let wrong =
            || segment.damaged(stored.positions, "the end of a list does not match the table");
        let end = segment.list_end(column, stored.maximise)?.ok_or_else(wrong)?;
        let mut coded = Vec::new();
        for other in 0..segment.entry.columns.len() {
            let codes = segment.codes(other, 0..segment.rows)?;
            coded.extend((!codes.is_empty()).then_some((other, codes)));
        }
        for run in 0..end.runs() {
            let entries = end.entries_before(run)..end.entries_before(run + 1);
            if entries.len() != code_sizes[usize::from(end.code_of(run))] {
                return Err(wrong());
            }
            let mut last = None;
            for entries in pieces(entries, PIECE) {
                self.context.check()?;
                let positions: &[u32] = segment.slice(stored.positions, entries.clone())?;
                if last >= positions.first() || !positions.is_sorted_by(|a, b| a < b) {
                    return Err(wrong());
                }
                last = positions.last();
                for &(other, codes) in &coded {
                    let in_table = positions.iter().map(|&position| codes.get(position as usize));
                    if !in_table.eq(end.codes(other, entries.clone())?.iter().map(Some)) {
                        return Err(wrong());
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether some value of a type has this key.
fn is_valid(kind: ColumnType, key: u64) -> bool {
    let is_key_of = |value: f64| !value.is_nan() && key::from_f64(value) == key;
    match kind {
        ColumnType::Empty => false,
        ColumnType::Boolean => key <= 1,
        ColumnType::Float | ColumnType::Quantity(_) => is_key_of(key::to_f64(key)),
        ColumnType::Float32 => is_key_of((key::to_f64(key) as f32).into()),
        _ => true,
    }
}

/// Checks that a list is the column's keys in order, and that the table is in presorted order: from
/// a band on, no key is nearer to a presorted end of the list than the band's depth.
fn verify_list(
    segment: &SegmentReader<'_>,
    section: Section,
    column_keys: Fingerprint,
    bounds: &[[u64; 2]],
    depths: Depths,
) -> Result<()> {
    let flaw = |what| Err(segment.damaged(section, what));
    let present = column_keys.count;
    // At each of these positions, the list's key must lie within the extent.
    let mut checks = Vec::new();
    for (band, &pair) in segment.entry.bands.iter().zip(bounds) {
        let Some(Extent { low, high }) = extent(pair) else { continue };
        if band.depth >= present {
            return flaw("the table is not in the order of its lists");
        }
        checks.extend(depths.min.then_some((band.depth, 0..=low)));
        checks.extend(depths.max.then_some((present - 1 - band.depth, high..=u64::MAX)));
    }
    checks.sort_by_key(|&(position, _)| std::cmp::Reverse(position));
    let mut list = ListReader::new(segment, section);
    let mut seen = Fingerprint::default();
    let mut last = 0;
    while let Some(keys) = list.next_block()? {
        if keys[0] < last {
            return flaw("its list is out of order");
        }
        while let Some((position, allowed)) =
            checks.pop_if(|(position, _)| *position < seen.count + keys.len() as u64)
        {
            if !allowed.contains(&keys[(position - seen.count) as usize]) {
                return flaw("the table is not in the order of its lists");
            }
        }
        last = keys[keys.len() - 1];
        seen.add(keys);
    }
    if seen == column_keys { Ok(()) } else { flaw("its list does not hold the column's values") }
}
