//! Numbers in as few whole bytes as their range needs.

use byteorder::{ByteOrder, LittleEndian};

/// The bytes that hold any number up to `greatest`.
pub(super) fn width_of(greatest: u64) -> usize {
    greatest.checked_ilog2().map_or(0, |bit| bit as usize / 8 + 1)
}

/// Appends the low `width` bytes of each number.
pub(super) fn pack(numbers: impl ExactSizeIterator<Item = u64>, width: usize, bytes: &mut Vec<u8>) {
    let mut end = bytes.len();
    // Each number is written whole, and the next one overwrites its spare bytes.
    bytes.resize(end + numbers.len() * width + 8, 0);
    for number in numbers {
        LittleEndian::write_u64(&mut bytes[end..], number);
        end += width;
    }
    bytes.truncate(end);
}

/// The number in one to eight bytes.
#[inline]
pub(super) fn unpack_one(bytes: &[u8]) -> u64 {
    LittleEndian::read_uint(bytes, bytes.len())
}

/// Each number of `width` bytes, from 1 to 8, added to `base`.
pub(super) fn unpack(bytes: &[u8], width: usize, base: u64) -> Vec<u64> {
    fn of_width<const WIDTH: usize>(bytes: &[u8], base: u64) -> Vec<u64> {
        let numbers = bytes.as_chunks::<WIDTH>().0.iter();
        numbers.map(|number| base.wrapping_add(unpack_one(number))).collect()
    }
    match width {
        1 => of_width::<1>(bytes, base),
        2 => of_width::<2>(bytes, base),
        3 => of_width::<3>(bytes, base),
        4 => of_width::<4>(bytes, base),
        5 => of_width::<5>(bytes, base),
        6 => of_width::<6>(bytes, base),
        7 => of_width::<7>(bytes, base),
        _ => of_width::<8>(bytes, base),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_greatest_number_of_each_width_comes_back() {
        for width in 1..=8 {
            let greatest = u64::MAX >> (64 - 8 * width);
            assert_eq!(width_of(greatest), width);
            assert_eq!(width_of(greatest / 256 + 1), width);
            let numbers = [greatest, 0, 1, greatest];
            let mut bytes = Vec::new();
            pack(numbers.into_iter(), width, &mut bytes);
            assert_eq!(bytes.len(), 4 * width);
            assert_eq!(unpack(&bytes, width, 0), numbers);
        }
    }
}
