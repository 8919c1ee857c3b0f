//! Checking a whole store: every checksum, and everything that a query takes on trust.

use super::build::{Depths, Tally};
use super::list::ListReader;
use super::manifest::{CODES, Presorted, extent};
use super::{Reader, SegmentReader, Snapshot};
use crate::Result;
use crate::random::Random;
use crate::runtime::Context;
use crate::value::{Column, ColumnType, Extent, key};

const PIECE: usize = 1 << 16;

pub(crate) fn verify(snapshot: &Snapshot, context: &Context) -> Result<()> {
    let reader = Reader::new(snapshot, &context.files);
    let files: Vec<_> = reader.segments.iter().flat_map(|segment| &segment.pages).collect();
    context.map(files.len(), |file| {
        context.progress("checking files", file as u64, files.len() as u64)?;
        files[file].check_all()
    })?;
    let columns = snapshot.manifest.columns.len();
    context.map(columns, |column| {
        context.progress("checking columns", column as u64, columns as u64)?;
        reader
            .segments
            .iter()
            .try_for_each(|segment| verify_column(segment, column, &reader, context))
    })?;
    verify_numbers(&reader.segments[0])
}

/// A checksum of a multiset: the same keys give the same sum in any order.
fn fingerprint(sum: u64, keys: impl Iterator<Item = u64>) -> u64 {
    keys.fold(sum, |sum, key| sum.wrapping_add(Random::new(key).word()))
}

fn verify_numbers(base: &SegmentReader<'_>) -> Result<()> {
    let mut sum = 0;
    for rows in base.pieces(PIECE) {
        sum = fingerprint(sum, base.number_column(rows)?.present_keys());
    }
    match base.entry.numbers {
        Some(numbers) if sum != fingerprint(0, 1..=base.rows as u64) => {
            Err(base.damaged(numbers, "a row number is wrong"))
        }
        _ => Ok(()),
    }
}

fn verify_column(
    segment: &SegmentReader<'_>,
    column: usize,
    reader: &Reader<'_>,
    context: &Context,
) -> Result<()> {
    let stored = &segment.entry.columns[column];
    let flaw = |what| {
        Err(segment.damaged(
            stored.values,
            format_args!("column {:?} {what}", reader.manifest.columns[column].name),
        ))
    };
    let code_bounds: &[[u64; 2]] =
        stored.presorted.map_or(Ok(&[][..]), |p| segment.slice(p.code_bounds, 0..CODES))?;
    let (mut tally, mut sum) = (Tally::new(stored.kind, segment.band_ends()), 0);
    for rows in segment.pieces(PIECE) {
        context.check()?;
        segment.prefetch_codes(column, rows.clone());
        let values = segment.read_stored(column, rows.clone())?;
        if !values.present_keys().all(|key| is_valid(stored.kind, key)) {
            return flaw("has a key that its type cannot have");
        }
        tally.add(&values);
        sum = fingerprint(sum, values.present_keys());
        if !codes_fit(&values, segment.codes(column, rows)?, code_bounds) {
            return flaw("has a key outside the bounds of its code");
        }
        segment.widen(column, values)?;
    }
    let (summary, bounds) = tally.finish();
    if summary != stored.summary {
        return flaw("does not match its summary in the manifest");
    }
    if stored
        .bounds
        .is_some_and(|section| segment.slice(section, 0..bounds.len()).ok() != Some(&bounds[..]))
    {
        return flaw("does not match its bounds");
    }
    let Some(presorted) = stored.presorted else { return Ok(()) };
    if summary.extent.is_some() && !code_bounds.is_sorted_by(|a, b| a[0] <= b[0] && a[1] <= b[1]) {
        return flaw("has codes out of order");
    }
    let present = segment.rows as u64 - summary.missing;
    let entry = &reader.manifest.columns[column];
    verify_list(
        segment,
        presorted,
        (present, sum),
        &bounds,
        Depths { min: entry.min, max: entry.max },
    )
}

/// Whether some value of a type has this key.
fn is_valid(kind: ColumnType, key: u64) -> bool {
    let is_key_of = |value: f64| !value.is_nan() && key::from_f64(value) == key;
    match kind {
        ColumnType::Empty => false,
        ColumnType::Boolean => key <= 1,
        ColumnType::Float => is_key_of(key::to_f64(key)),
        ColumnType::Float32 => is_key_of((key::to_f64(key) as f32).into()),
        _ => true,
    }
}

fn codes_fit(values: &Column, codes: &[u8], bounds: &[[u64; 2]]) -> bool {
    let fits = |key, [low, high]: [u64; 2]| (low..=high).contains(&key);
    codes
        .iter()
        .enumerate()
        .all(|(row, &code)| values.key(row).is_none_or(|key| fits(key, bounds[usize::from(code)])))
}

/// Checks that a list is the column's keys in order, and that the table is in presorted order: from
/// a band on, no key is nearer to a presorted end of the list than the band's depth.
fn verify_list(
    segment: &SegmentReader<'_>,
    presorted: Presorted,
    (present, sum): (u64, u64),
    bounds: &[[u64; 2]],
    depths: Depths,
) -> Result<()> {
    let flaw = |what| Err(segment.damaged(presorted.list, what));
    // At each of these positions, the list's key must lie within the extent.
    let mut checks = Vec::new();
    for (&[depth, _], &pair) in segment.entry.bands.iter().zip(bounds) {
        let Some(Extent { low, high }) = extent(pair) else { continue };
        if depth >= present {
            return flaw("the table is not in the order of its lists");
        }
        checks.extend(depths.min.then_some((depth, 0..=low)));
        checks.extend(depths.max.then_some((present - 1 - depth, high..=u64::MAX)));
    }
    checks.sort_by_key(|&(position, _)| std::cmp::Reverse(position));
    let mut list = ListReader::new(segment, presorted.list);
    let (mut seen, mut list_sum, mut last) = (0, 0, 0);
    while let Some(keys) = list.next_block()? {
        if keys[0] < last {
            return flaw("its list is out of order");
        }
        while let Some((position, allowed)) =
            checks.pop_if(|(position, _)| *position < seen + keys.len() as u64)
        {
            if !allowed.contains(&keys[(position - seen) as usize]) {
                return flaw("the table is not in the order of its lists");
            }
        }
        (seen, last) = (seen + keys.len() as u64, keys[keys.len() - 1]);
        list_sum = fingerprint(list_sum, keys.into_iter());
    }
    if (seen, list_sum) == (present, sum) {
        Ok(())
    } else {
        flaw("its list does not hold the column's values")
    }
}
