//! Lines of row numbers, fast enough to list billions of groups.

use super::Destination;
use super::text::push_value;
use crate::{AnswerTable, Result};

/// Room for the twenty digits of any row number, a space and, in the last byte, their length.
const SLOT: usize = 24;

/// Prints the first column of an answer, which is `_row`. Returns how many lines there are.
pub(crate) fn write_row_numbers(answer: &AnswerTable<'_>, out: &mut Destination) -> Result<u64> {
    let mut lines = 0;
    let mut text = String::new();
    answer.for_each_batch(|batch| {
        text.clear();
        for line in 0..batch.len {
            push_value(&batch.columns[0].value(line), &mut text);
            text.push('\n');
        }
        lines += batch.len as u64;
        out.write(text.as_bytes())
    })?;
    Ok(lines)
}

/// The row numbers of some candidates, each printed once and then copied.
pub(crate) struct IdLines {
    slots: Vec<[u8; SLOT]>,
}

impl IdLines {
    pub(crate) fn new(rows: &[u64]) -> Self {
        let mut printer = itoa::Buffer::new();
        let slots = rows.iter().map(|&row| {
            let digits = printer.format(row).as_bytes();
            let mut slot = [b' '; SLOT];
            slot[..digits.len()].copy_from_slice(digits);
            slot[SLOT - 1] = digits.len() as u8 + 1;
            slot
        });
        Self { slots: slots.collect() }
    }

    /// Prints one line: the row numbers at these indices, separated by spaces.
    #[inline]
    pub(crate) fn write(&self, members: &[u32], out: &mut Destination) -> Result<()> {
        out.fill(SLOT * members.len() + 1, |line| {
            let mut end = 0;
            for &member in members {
                // A copy of fixed size needs no loop or branch. The next overwrites its excess.
                let slot = &self.slots[member as usize];
                line[end..end + SLOT].copy_from_slice(slot);
                end += usize::from(slot[SLOT - 1]);
            }
            let last = end.saturating_sub(1);
            line[last] = b'\n';
            last + 1
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::destination::written;

    #[test]
    fn lines_of_any_length_hold_numbers_of_any_size() {
        let rows: Vec<u64> = (1..10_000).chain([u64::MAX]).collect();
        let lines = [vec![0, 41, 9_999], vec![], (0..10_000).collect(), vec![7]];
        let ids = IdLines::new(&rows);
        let bytes = written("ids", |out| lines.iter().for_each(|l| ids.write(l, out).unwrap()));
        let all = rows.iter().map(u64::to_string).collect::<Vec<_>>().join(" ");
        assert!(bytes == format!("1 42 {}\n\n{all}\n8\n", u64::MAX).as_bytes());
    }
}
