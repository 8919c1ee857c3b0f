//! Finding many keys in a small sorted table.

/// The searches that run side by side, so that none waits on its own last comparison.
const LANES: usize = 8;

/// Calls `found` with the index of each key, in order, and how many of the table's keys are at most it.
#[inline]
pub(super) fn count_at_most(table: &[u64], keys: &[u64], mut found: impl FnMut(usize, usize)) {
    let (chunks, rest) = if table.is_empty() { (&[][..], keys) } else { keys.as_chunks::<LANES>() };
    for (chunk, keys) in chunks.iter().enumerate() {
        let mut starts = [0; LANES];
        let mut left = table.len();
        while left > 1 {
            let half = left / 2;
            for (start, key) in starts.iter_mut().zip(keys) {
                *start = std::hint::select_unpredictable(
                    table[*start + half] <= *key,
                    *start + half,
                    *start,
                );
            }
            left -= half;
        }
        for (lane, start) in starts.into_iter().enumerate() {
            found(chunk * LANES + lane, start + usize::from(table[start] <= keys[lane]));
        }
    }
    for (key, index) in rest.iter().zip(chunks.len() * LANES..) {
        found(index, table.partition_point(|other| other <= key));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_match_a_plain_search() {
        let keys: Vec<u64> = (0..29).rev().collect();
        for length in 0..20 {
            let (table, mut counts): (Vec<u64>, _) =
                ((0..length).map(|place| 3 + place / 2 * 2).collect(), Vec::new());
            super::count_at_most(&table, &keys, |index, count| counts.push((index, count)));
            let expected =
                keys.iter().map(|key| table.iter().filter(|other| *other <= key).count());
            assert_eq!(counts, expected.enumerate().collect::<Vec<_>>());
        }
    }
}
