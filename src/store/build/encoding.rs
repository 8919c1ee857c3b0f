//! How a column is to be stored, chosen from a look at all its values.

use super::codes::{Coder, code_positions, exact_extents, extents_from, most_exact_codes};
use super::feed::Feed;
use crate::Result;
use crate::runtime::Context;
use crate::store::manifest::CODES;
use crate::store::packed::width_of;
use crate::store::read::MAX_ENTRY_BYTES;
use crate::store::worthwhile;
use crate::value::{Column, ColumnType, Extent};
use foldhash::{HashMap, HashSet};

/// About this many keys place the codes of a column that has no sorted list.
const KEY_SAMPLE: u64 = 1 << 16;
/// A code and a subcode tell this many entries of a dictionary apart.
const MAX_ENTRIES: usize = (CODES - 1) * CODES;
/// A query may load a dictionary whole, so it is kept small.
const MAX_DICTIONARY_BYTES: usize = 1 << 20;
/// Symbols are chosen on about this many strings, cut to this many bytes.
const TEXT_SAMPLE: u64 = 1024;
const SAMPLED_BYTES: usize = 512;
/// Less text than this does not pay for a table of symbols.
const LEAST_COMPRESSED: u64 = worthwhile(8192) as u64;

pub(super) enum Encoding {
    Keys(KeyEncoding),
    /// Text with few distinct values. Its keys are places in the dictionary.
    Dictionary(Dictionary, KeyEncoding),
    /// A string for each row, perhaps compressed.
    Text(Option<Box<fsst::Compressor>>),
}

pub(super) struct KeyEncoding {
    pub coder: Option<Coder>,
    /// The least key.
    pub base: u64,
    /// The bytes that each key is stored in. It is 0 if the codes and subcodes tell every key.
    pub width: usize,
}

pub(super) struct Dictionary {
    /// Ascending.
    pub entries: Column,
    places: HashMap<Box<str>, u64>,
}

impl Encoding {
    /// What version 1 of the format has in a delta.
    pub(super) fn of_version_1(kind: ColumnType) -> Self {
        match kind {
            ColumnType::Text => Self::Text(None),
            _ => Self::Keys(KeyEncoding { coder: None, base: 0, width: 8 }),
        }
    }

    /// The encoding of keys whose codes have these extents.
    pub(super) fn with_codes(extents: Vec<Extent>) -> Self {
        Self::Keys(KeyEncoding::new(extents))
    }

    /// Reads a column through to choose its encoding.
    pub(super) fn choose(feed: &dyn Feed, column: usize, context: &Context) -> Result<Self> {
        let pieces = (0..feed.pieces()).map(|piece| {
            context.check()?;
            feed.read(column, piece)
        });
        match feed.kind(column) {
            ColumnType::Text => survey_text(pieces, feed.rows()),
            _ => survey_keys(pieces, feed.rows()).map(Self::with_codes),
        }
    }

    /// The type of what [`Self::prepare`] gives for values of a type.
    pub(super) fn prepared_kind(&self, kind: ColumnType) -> ColumnType {
        if matches!(self, Self::Dictionary(..)) { ColumnType::Unsigned } else { kind }
    }

    /// Replaces text with its places in the dictionary, if there is one.
    pub(super) fn prepare(&self, values: Column) -> Column {
        let Self::Dictionary(dictionary, _) = self else { return values };
        let place = |row| dictionary.places.get(values.text(row)).copied().unwrap_or(0);
        let missing = values.missing().unwrap_or_default().to_vec();
        Column::from_keys(ColumnType::Unsigned, (0..values.len()).map(place).collect(), missing)
    }
}

impl KeyEncoding {
    fn new(extents: Vec<Extent>) -> Self {
        let base = extents.first().map_or(0, |first| first.low);
        let range = extents.last().map_or(0, |last| last.high - base);
        let coder = Coder::new(extents);
        let width = if coder.needs_keys() { width_of(range) } else { 0 };
        Self { coder: Some(coder), base, width }
    }
}

/// The extents of the codes for a column: one for each value if they are few, else from a sample.
fn survey_keys(pieces: impl Iterator<Item = Result<Column>>, rows: u64) -> Result<Vec<Extent>> {
    let stride = (rows / KEY_SAMPLE + 1) as usize;
    let mut extent = None;
    let mut has_missing = false;
    let mut distinct = HashSet::default();
    let mut sample = Vec::new();
    let mut seen = 0usize;
    for values in pieces {
        let values = values?;
        let keys: Vec<u64> = values.present_keys().collect();
        has_missing |= keys.len() < values.len();
        extent = Extent::union(extent, Extent::of(keys.iter().copied()));
        for &key in &keys {
            if distinct.len() > CODES {
                break;
            }
            distinct.insert(key);
        }
        sample.extend(keys.iter().skip(seen.next_multiple_of(stride) - seen).step_by(stride));
        seen += keys.len();
    }
    let Some(extent) = extent.filter(|_| distinct.len() > most_exact_codes(has_missing)) else {
        let mut keys = Vec::from_iter(distinct);
        keys.sort_unstable();
        return Ok(exact_extents(keys));
    };
    sample.push(extent.low);
    sample.sort_unstable();
    let positions = code_positions(sample.len() as u64);
    let starts: Vec<u64> = positions.iter().map(|&position| sample[position as usize]).collect();
    Ok(extents_from(&starts, extent.high))
}

fn survey_text(pieces: impl Iterator<Item = Result<Column>>, rows: u64) -> Result<Encoding> {
    let stride = (rows / TEXT_SAMPLE + 1) as usize;
    // A dictionary pays only if its entries repeat.
    let most_entries = ((rows / 4) as usize).clamp(CODES, MAX_ENTRIES);
    let mut places = Some(HashMap::<Box<str>, u64>::default());
    let mut entry_bytes = 0;
    let mut total_bytes = 0;
    let mut has_missing = false;
    let mut sample: Vec<Vec<u8>> = Vec::new();
    let mut seen = 0usize;
    for values in pieces {
        let values = values?;
        has_missing |= values.missing().is_some_and(|flags| flags.contains(&true));
        total_bytes += values.joined_text().len() as u64;
        for row in (seen.next_multiple_of(stride) - seen..values.len()).step_by(stride) {
            sample.push(values.text(row).bytes().take(SAMPLED_BYTES).collect());
        }
        seen += values.len();
        for row in (0..values.len()).filter(|&row| !values.is_missing(row)) {
            let Some(known) = &mut places else { break };
            let text = values.text(row);
            if known.contains_key(text) {
                continue;
            }
            entry_bytes += text.len();
            let fits = text.len() <= MAX_ENTRY_BYTES && entry_bytes <= MAX_DICTIONARY_BYTES;
            if fits && known.len() < most_entries {
                known.insert(text.into(), 0);
            } else {
                places = None;
            }
        }
    }
    Ok(match places {
        Some(places) => dictionary(places, has_missing),
        None if total_bytes < LEAST_COMPRESSED => Encoding::Text(None),
        None => Encoding::Text(compressor(&sample).map(Box::new)),
    })
}

/// The encoding of text whose distinct values are the keys of `places`.
fn dictionary(mut places: HashMap<Box<str>, u64>, has_missing: bool) -> Encoding {
    let mut sorted: Vec<_> = places.iter_mut().collect();
    sorted.sort_unstable_by_key(|&(text, _)| text);
    let mut entries = Column::new(ColumnType::Text);
    for (text, place) in sorted {
        *place = entries.len() as u64;
        entries.push_text(text);
    }
    let count = entries.len() as u64;
    let per_code = count.div_ceil(most_exact_codes(has_missing) as u64).max(1);
    let extent = |low: u64| Extent { low, high: count.min(low + per_code) - 1 };
    let extents = (0..count).step_by(per_code as usize).map(extent).collect();
    Encoding::Dictionary(Dictionary { entries, places }, KeyEncoding::new(extents))
}

/// A compressor for strings like these, if it saves at least a tenth.
fn compressor(sample: &[Vec<u8>]) -> Option<fsst::Compressor> {
    let strings: Vec<&[u8]> =
        sample.iter().map(|text| &text[..]).filter(|t| !t.is_empty()).collect();
    let plain: usize = strings.iter().map(|text| text.len()).sum();
    let compressor = (plain > 0).then(|| fsst::Compressor::train(&strings))?;
    let compressed: usize = strings.iter().map(|text| compressor.compress(text).len()).sum();
    (10 * compressed <= 9 * plain).then_some(compressor)
}
