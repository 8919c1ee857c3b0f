//! Copying out the ends of the sorted lists.
//!
//! The presorted table mixes the best rows of every list, so each column lengthens every scan. A
//! list end holds one list's best rows alone, with the codes of their other columns, and a query
//! that can finish within the ends of its own lists reads nothing else.

use crate::Result;
use crate::files::Spool;
use crate::runtime::Context;
use crate::store::SegmentReader;
use crate::store::manifest::{CODES, ColumnEntry, ListEnd};
use crate::store::transaction::NewFile;
use crate::store::worthwhile;

/// An end holds at most one row in this many.
const SHARE: usize = 19;
/// The two ends of a list take at most this many bytes for each row of the table, however wide.
const BYTES_PER_ROW: usize = 3;
/// Shorter ends than this would spare a scan nothing.
const LEAST_ROWS: usize = worthwhile(512);
/// With no more lists than this, the presorted table is nearly as short as their ends.
const FEW_DIRECTIONS: usize = 4;
const PIECE: usize = 1 << 16;

/// The most rows that each end of a base may hold, if it is to have ends.
pub(super) fn most_rows(rows: usize, coded_columns: usize, table: &[ColumnEntry]) -> Option<usize> {
    let directions: usize =
        table.iter().map(|entry| usize::from(entry.min) + usize::from(entry.max)).sum();
    let entry_bytes = size_of::<u32>() + coded_columns.saturating_sub(1);
    let most = (rows / SHARE).min(rows * BYTES_PER_ROW / (2 * entry_bytes));
    (directions > FEW_DIRECTIONS && most >= LEAST_ROWS).then_some(most)
}

/// Writes the ends of a column's list for the directions that it is presorted in. Each holds as
/// many whole codes as fit in `most_rows`.
pub(super) fn write_ends(
    base: &SegmentReader<'_>,
    column: usize,
    entry: &ColumnEntry,
    most_rows: usize,
    file: &mut NewFile,
    context: &Context,
) -> Result<Vec<ListEnd>> {
    let mut sizes = [0; CODES];
    base.prefetch_codes(column, 0..base.rows);
    for rows in base.pieces(PIECE) {
        base.codes(column, rows)?.iter().for_each(|&code| sizes[usize::from(code)] += 1);
    }
    let codes = base.codebook(column)?.map_or(0, |codebook| codebook.stored.len());
    let mut ends = Vec::new();
    for maximise in [false, true] {
        let is_presorted = if maximise { entry.max } else { entry.min };
        let mut next_entries = [None; CODES];
        let mut run_ends: Vec<u32> = Vec::new();
        let mut rows = 0;
        for run in 0..codes.saturating_sub(1) {
            let code = if maximise { codes - 1 - run } else { run };
            if rows + sizes[code] > most_rows {
                break;
            }
            next_entries[code] = Some(rows);
            rows += sizes[code];
            run_ends.push(rows as u32);
        }
        if !is_presorted || rows == 0 {
            continue;
        }
        let members = Members::find(base, column, next_entries, rows, context)?;
        let runs = file.write_section(bytemuck::cast_slice(&run_ends))?;
        let positions = file
            .section(|writer| members.arrange(|position| position, |bytes| writer.write(bytes)))?;
        let codes = file.section(|writer| {
            for other in (0..base.entry.columns.len()).filter(|&other| other != column) {
                context.check()?;
                base.prefetch_codes(other, 0..members.reach);
                let codes = base.codes(other, 0..members.reach)?;
                if !codes.is_empty() {
                    members.arrange(
                        |position| codes[position as usize],
                        |bytes| writer.write(bytes),
                    )?;
                }
            }
            Ok(())
        })?;
        ends.push(ListEnd { maximise, rows: rows as u64, runs, positions, codes });
    }
    Ok(ends)
}

/// The rows of a list end. They are kept in the base's order, so that each column is read from
/// start to end, and in batches that can be put in the list end's order in memory.
struct Members {
    /// For each row of a batch, its position in the base and its place in the batch.
    batches: Vec<Spool<[u32; 2]>>,
    /// The position after the last of them.
    reach: usize,
}

impl Members {
    /// `next_entries` has, for each code of the list end, the entry of its first row.
    fn find(
        base: &SegmentReader<'_>,
        column: usize,
        mut next_entries: [Option<usize>; CODES],
        rows: usize,
        context: &Context,
    ) -> Result<Self> {
        let batch_rows = (context.memory / 16).max(PIECE).next_power_of_two();
        let count = rows.div_ceil(batch_rows);
        let spool = |_| Spool::new(1, context.memory / 4 / count, &context.files);
        let mut members = Self { batches: (0..count).map(spool).collect(), reach: 0 };
        let is_member = next_entries.map(|entry| entry.is_some());
        let mut found = vec![0; PIECE + 1];
        for piece in base.pieces(PIECE) {
            context.check()?;
            let codes = base.codes(column, piece.clone())?;
            // Members are rare and at random places, so they are picked out without a branch.
            let mut length = 0;
            for (row, &code) in codes.iter().enumerate() {
                found[length] = row;
                length += usize::from(is_member[usize::from(code)]);
            }
            for &row in &found[..length] {
                let Some(entry) = &mut next_entries[usize::from(codes[row])] else { continue };
                let position = piece.start + row;
                let member = [position as u32, (*entry % batch_rows) as u32];
                members.batches[*entry / batch_rows].push(&[&[member]])?;
                members.reach = position + 1;
                *entry += 1;
            }
        }
        Ok(members)
    }

    /// Hands `write` the value at each row's position, in the list end's order.
    fn arrange<T: bytemuck::Pod>(
        &self,
        value_at: impl Fn(u32) -> T,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        for batch in &self.batches {
            let mut values = vec![T::zeroed(); batch.len() as usize];
            batch.scan(|members| -> Result<()> {
                for &[position, place] in members {
                    values[place as usize] = value_at(position);
                }
                Ok(())
            })?;
            write(bytemuck::cast_slice(&values))?;
        }
        Ok(())
    }
}
