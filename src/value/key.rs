//! Order-preserving maps between numbers and `u64` keys.
//!
//! Keys of one column compare as its values do, so one kernel serves every type, and maximising a
//! column is minimising its inverted keys.

const SIGN: u64 = 1 << 63;

pub(crate) const fn from_i64(value: i64) -> u64 {
    value as u64 ^ SIGN
}

pub(crate) const fn to_i64(key: u64) -> i64 {
    (key ^ SIGN) as i64
}

/// The key of a float that is not NaN. Both zeros get the same key.
#[inline]
pub(crate) const fn from_f64(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    bits ^ (((bits as i64) >> 63) as u64 | SIGN)
}

pub(crate) const fn to_f64(key: u64) -> f64 {
    f64::from_bits(if key & SIGN == 0 { !key } else { key ^ SIGN })
}

/// Replaces the bits of floats with their keys, and says whether any was NaN.
pub(crate) fn from_float_bits(words: &mut [u64]) -> bool {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { from_float_bits_avx2(words) };
    }
    from_float_bits_portable(words)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn from_float_bits_avx2(words: &mut [u64]) -> bool {
    from_float_bits_portable(words)
}

/// The loop has no branch, so it vectorises.
#[inline(always)]
fn from_float_bits_portable(words: &mut [u64]) -> bool {
    let mut nans = 0;
    for word in words {
        let value = f64::from_bits(*word);
        nans |= u64::from(value.is_nan());
        *word = from_f64(value);
    }
    nans != 0
}

/// A flag for each key that [`from_float_bits`] made of a NaN.
pub(crate) fn nans(keys: &[u64]) -> Vec<bool> {
    keys.iter().map(|&key| to_f64(key).is_nan()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_order_as_values_do_and_round_trip() {
        let floats = [f64::NEG_INFINITY, -1.5, -5e-324, 0.0, 5e-324, 2.0, f64::INFINITY];
        assert!(floats.map(from_f64).is_sorted_by(|a, b| a < b));
        assert_eq!(floats.map(from_f64).map(to_f64), floats);
        assert_eq!(from_f64(-0.0), from_f64(0.0));
        let integers = [i64::MIN, -1, 0, 1, i64::MAX];
        assert!(integers.map(from_i64).is_sorted_by(|a, b| a < b));
        assert_eq!(integers.map(from_i64).map(to_i64), integers);
    }
}
