//! NumPy's types of element, and turning their bytes into columns.

use crate::value::{Column, ColumnType, Unit, key};

/// NumPy's `NaT`.
const NOT_A_TIME: i64 = i64::MIN;

const NANOS_PER_DAY: i64 = 86_400_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Boolean,
    Signed,
    Unsigned,
    Float,
    /// A count of units, each of which is `factor` of the unit of `kind`.
    Time {
        kind: ColumnType,
        factor: i64,
    },
    /// A count of so many months since 1970.
    Months(i64),
    Bytes,
    /// Four bytes for each character.
    Unicode,
    /// Padding between the fields of a record.
    Void,
}

/// The type of an array's elements, as in `<f8`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    class: Class,
    pub size: usize,
    is_big_endian: bool,
}

impl Element {
    /// Fails with what to call values that cannot be read.
    pub(super) fn parse(name: &str) -> Result<Self, &'static str> {
        const UNKNOWN: &str = "values of an unknown type";
        let is_big_endian = name.starts_with('>');
        let name = name.trim_start_matches(['<', '>', '|', '=']);
        let (name, unit) = name.trim_end_matches(']').split_once('[').unwrap_or((name, ""));
        let (letter, count) = name.split_at_checked(1).ok_or(UNKNOWN)?;
        if letter == "O" {
            return Err("Python objects");
        }
        let count = count.parse::<u32>().or(Err(UNKNOWN))? as usize;
        let class = match (letter, count) {
            ("b", 1) => Class::Boolean,
            ("i", 1 | 2 | 4 | 8) => Class::Signed,
            ("u", 1 | 2 | 4 | 8) => Class::Unsigned,
            ("f", 2 | 4 | 8) => Class::Float,
            ("f", _) => return Err("floats of extended precision"),
            ("c", _) => return Err("complex numbers"),
            ("M", 8) => moment(unit).ok_or("times in an unusual unit")?,
            ("m", 8) => duration(unit).ok_or("durations in an unusual unit")?,
            ("S", 1..) => Class::Bytes,
            ("U", 1..) => Class::Unicode,
            ("V", _) => Class::Void,
            _ => return Err(UNKNOWN),
        };
        let size = if class == Class::Unicode { 4 * count } else { count };
        Ok(Self { class, size, is_big_endian })
    }

    pub(super) fn is_padding(&self) -> bool {
        self.class == Class::Void
    }

    pub(super) fn kind(&self) -> ColumnType {
        match self.class {
            Class::Boolean => ColumnType::Boolean,
            Class::Unsigned if self.size == 8 => ColumnType::Unsigned,
            Class::Signed | Class::Unsigned => ColumnType::Integer,
            Class::Float if self.size == 8 => ColumnType::Float,
            Class::Float => ColumnType::Float32,
            Class::Time { kind, .. } => kind,
            Class::Months(_) => ColumnType::Date,
            Class::Bytes | Class::Unicode | Class::Void => ColumnType::Text,
        }
    }

    /// The elements that start every `stride` bytes, unless a time among them is out of range.
    /// `keys` is an empty buffer to reuse.
    pub(super) fn column(&self, bytes: &[u8], stride: usize, mut keys: Vec<u64>) -> Option<Column> {
        let kind = self.kind();
        if kind == ColumnType::Text {
            let mut column = Column::new(kind);
            bytes
                .chunks(stride)
                .for_each(|element| column.push_text(&self.text(&element[..self.size])));
            return Some(column);
        }
        match self.size {
            1 => gather::<1>(bytes, stride, &mut keys),
            2 => gather::<2>(bytes, stride, &mut keys),
            4 => gather::<4>(bytes, stride, &mut keys),
            _ => gather::<8>(bytes, stride, &mut keys),
        }
        let unused_bits = 64 - 8 * self.size as u32;
        let mut convert =
            |convert: &dyn Fn(u64) -> u64| keys.iter_mut().for_each(|word| *word = convert(*word));
        if self.is_big_endian {
            convert(&|word| word.swap_bytes() >> unused_bits);
        }
        match (self.class, self.size) {
            (Class::Float, 2) => convert(&|word| half(word as u16).to_bits()),
            (Class::Float, 4) => keys
                .iter_mut()
                .for_each(|word| *word = f64::from(f32::from_bits(*word as u32)).to_bits()),
            (Class::Boolean, _) => convert(&|word| (word != 0).into()),
            (Class::Signed, _) => keys.iter_mut().for_each(|word| {
                *word = key::from_i64((*word << unused_bits) as i64 >> unused_bits)
            }),
            (Class::Unsigned, ..8) => {
                keys.iter_mut().for_each(|word| *word = key::from_i64(*word as i64))
            }
            (Class::Time { .. } | Class::Months(_), _) => return self.times(&keys),
            _ => {}
        }
        let has_nan = self.class == Class::Float && key::from_float_bits(&mut keys);
        let missing = if has_nan { key::nans(&keys) } else { Vec::new() };
        Some(Column::from_keys(kind, keys, missing))
    }

    fn times(&self, words: &[u64]) -> Option<Column> {
        let mut column = Column::with_capacity(self.kind(), words.len());
        for &word in words {
            match (word as i64, self.class) {
                (NOT_A_TIME, _) => column.push_missing(),
                (count, Class::Time { factor, .. }) => {
                    column.push_key(key::from_i64(count.checked_mul(factor)?))
                }
                (count, Class::Months(months)) => {
                    let span = jiff::Span::new().try_months(count.checked_mul(months)?).ok()?;
                    let epoch = jiff::civil::date(1970, 1, 1);
                    let days = epoch.checked_add(span).ok()?.duration_since(epoch).as_hours() / 24;
                    column.push_key(key::from_i64(days));
                }
                _ => return None,
            }
        }
        Some(column)
    }

    /// A string without the zeros that pad it.
    fn text(&self, element: &[u8]) -> String {
        let character = |&bytes: &[u8; 4]| {
            let code = if self.is_big_endian {
                u32::from_be_bytes(bytes)
            } else {
                u32::from_le_bytes(bytes)
            };
            char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
        };
        let mut text: String = match self.class {
            Class::Unicode => element.as_chunks().0.iter().map(character).collect(),
            _ => String::from_utf8_lossy(element).into_owned(),
        };
        text.truncate(text.trim_end_matches('\0').len());
        text
    }
}

/// Appends the first `SIZE` of every `stride` bytes, as a little-endian word.
fn gather<const SIZE: usize>(bytes: &[u8], stride: usize, words: &mut Vec<u64>) {
    let word = |element: &[u8; SIZE]| {
        let mut word = [0; 8];
        word[..SIZE].copy_from_slice(element);
        u64::from_le_bytes(word)
    };
    if stride == SIZE {
        // With a constant stride the loop reads whole vectors.
        words.extend(bytes.as_chunks().0.iter().map(word));
    } else {
        words.extend(bytes.chunks(stride).map(|element| element.first_chunk().map_or(0, word)));
    }
}

/// The value of an IEEE 754 float of 16 bits.
fn half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

fn nanos_in(unit: &str) -> Option<i64> {
    Some(match unit {
        "ns" => 1,
        "us" => 1000,
        "ms" => 1_000_000,
        "s" => 1_000_000_000,
        "m" => 60_000_000_000,
        "h" => NANOS_PER_DAY / 24,
        "D" => NANOS_PER_DAY,
        "W" => 7 * NANOS_PER_DAY,
        _ => return None,
    })
}

fn moment(unit: &str) -> Option<Class> {
    let timestamp = |nanos| ColumnType::Timestamp { nanos, utc: false };
    Some(match unit {
        "Y" => Class::Months(12),
        "M" => Class::Months(1),
        "D" | "W" => {
            Class::Time { kind: ColumnType::Date, factor: nanos_in(unit)? / NANOS_PER_DAY }
        }
        "ns" => Class::Time { kind: timestamp(true), factor: 1 },
        _ => Class::Time { kind: timestamp(false), factor: nanos_in(unit)? / 1000 },
    })
}

/// The units that Parquet has too are counted as they are there.
fn duration(unit: &str) -> Option<Class> {
    let nanos = nanos_in(unit)?;
    let is_unit = |counted: &Unit| counted.nanos().map(i128::from) == Some(nanos.into());
    Some(match Unit::COUNTED.into_iter().find(is_unit) {
        Some(counted) => Class::Time { kind: ColumnType::Ticks(counted), factor: 1 },
        None => Class::Time { kind: ColumnType::Duration, factor: nanos },
    })
}
