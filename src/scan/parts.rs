//! Telling the parts of a table apart, by two words each.
//!
//! The key of one number, or of values that spell to fewer than sixteen bytes, holds the values
//! themselves. Longer values are hashed to 127 bits under keys drawn afresh for each process, so
//! that a part costs the same memory however long its text is. No input can aim at a collision, and
//! among a billion parts the chance of one is below 10^-20.

use crate::runtime::lock;
use crate::value::{Column, ColumnType};
use foldhash::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{LazyLock, Mutex};

/// The words in a part's key.
pub(crate) const PART_WORDS: usize = 2;

pub(super) type PartKey = [u64; PART_WORDS];

static HASHERS: LazyLock<[RandomState; PART_WORDS]> = LazyLock::new(Default::default);

/// Makes the keys of rows' parts, given the columns that tell parts apart.
pub(super) struct PartKeys<'a> {
    columns: &'a [&'a Column],
    spelling: Vec<u8>,
}

impl<'a> PartKeys<'a> {
    pub(super) fn new(columns: &'a [&'a Column]) -> Self {
        Self { columns, spelling: Vec::new() }
    }

    #[inline]
    pub(super) fn of(&mut self, row: usize) -> PartKey {
        match self.columns {
            [column] if column.kind() != ColumnType::Text => {
                column.key(row).map_or([0, 1], |key| [key, 0])
            }
            [column] if column.is_missing(row) => [0, 1],
            _ => self.of_spelling(row),
        }
    }

    fn of_spelling(&mut self, row: usize) -> PartKey {
        self.spell(row);
        let length = self.spelling.len();
        if length >= size_of::<PartKey>() {
            let [first, second] = HASHERS.each_ref().map(|hasher| hasher.hash_one(&self.spelling));
            return [first, second | 1 << 63];
        }
        // The last byte is the length, which leaves clear the bit that hashes have set.
        let mut bytes = [0; size_of::<PartKey>()];
        bytes[..length].copy_from_slice(&self.spelling);
        let words = u128::from_le_bytes(bytes) | (length as u128) << 120;
        [words as u64, (words >> 64) as u64]
    }

    /// Spells a row's values as no other values are spelled.
    fn spell(&mut self, row: usize) {
        // None of these bytes occurs in UTF-8.
        const KEY: u8 = 0xfd;
        const MISSING: u8 = 0xfe;
        const END_OF_TEXT: u8 = 0xff;
        self.spelling.clear();
        for column in self.columns {
            if column.is_missing(row) {
                self.spelling.push(MISSING);
            } else if column.kind() == ColumnType::Text {
                self.spelling.extend_from_slice(column.text(row).as_bytes());
                self.spelling.push(END_OF_TEXT);
            } else {
                self.spelling.push(KEY);
                self.spelling.extend_from_slice(&column.keys()[row].to_le_bytes());
            }
        }
    }
}

/// Each row's part, given the columns that tell parts apart. Parts are numbered from zero, in the
/// order of their first rows.
pub(crate) fn part_numbers(columns: &[&Column]) -> Vec<u64> {
    Numbering::default().number(columns, 0..columns[0].len())
}

/// Numbers parts from zero, as threads come across them.
#[derive(Default)]
pub(super) struct Numbering(Mutex<HashMap<PartKey, u64>>);

impl Numbering {
    pub(super) fn len(&self) -> u64 {
        lock(&self.0).len() as u64
    }

    /// The number of a row's values in `columns`, if they have one yet.
    pub(super) fn find(&self, columns: &[&Column], row: usize) -> Option<u64> {
        lock(&self.0).get(&PartKeys::new(columns).of(row)).copied()
    }

    /// The number of each of `rows`, by its values in `columns`.
    pub(super) fn number(
        &self,
        columns: &[&Column],
        rows: impl Iterator<Item = usize>,
    ) -> Vec<u64> {
        let mut keys = PartKeys::new(columns);
        let keys: Vec<PartKey> = rows.map(|row| keys.of(row)).collect();
        let mut numbers = lock(&self.0);
        let number = |key| {
            let next = numbers.len() as u64;
            *numbers.entry(key).or_insert(next)
        };
        keys.into_iter().map(number).collect()
    }
}
