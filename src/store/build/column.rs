//! Writing one column's sections.

use super::search::count_at_most;
use super::tally::{Tally, pair};
use crate::Result;
use crate::files::{CheckedWriter, Spool};
use crate::runtime::Context;
use crate::store::manifest::{CODES, Presorted, Section, StoredColumn};
use crate::value::{Column, ColumnType};

/// Any code is a valid lower bound for a missing value. One from the middle is soon ruled out.
const MISSING_CODE: u8 = 128;

/// Makes a section of whatever `write` writes. `file` is the file's place in its segment.
pub(super) fn section(
    writer: &mut CheckedWriter,
    file: usize,
    write: impl FnOnce(&mut CheckedWriter) -> Result<()>,
) -> Result<Section> {
    let start = writer.start_section()?;
    write(writer)?;
    Ok(Section { file, start, length: writer.position() - start })
}

/// What a waiting section keeps in memory.
const SPOOL_BYTES: usize = 1 << 20;

/// Keys or text go straight to the file. The smaller sections wait their turn in spools.
pub(super) struct ColumnWriter<'a> {
    writer: &'a mut CheckedWriter,
    file: usize,
    start: u64,
    kind: ColumnType,
    is_base: bool,
    tally: Tally,
    /// The codes, or the ends of the texts.
    second: Spool<u8>,
    missing: Spool<u8>,
    /// Missing flags that do not fill a byte yet.
    flags: Vec<bool>,
    coder: Option<Coder<'a>>,
}

struct Coder<'a> {
    starts: &'a [u64],
    bounds: [[u64; 2]; CODES],
}

impl<'a> ColumnWriter<'a> {
    /// A writer of a delta's column or, given where its bands end, a base's.
    pub(super) fn new(
        writer: &'a mut CheckedWriter,
        file: usize,
        kind: ColumnType,
        band_ends: Option<Vec<usize>>,
        context: &'a Context,
    ) -> Result<Self> {
        Ok(Self {
            start: writer.start_section()?,
            writer,
            file,
            kind,
            is_base: band_ends.is_some(),
            tally: Tally::new(kind, band_ends.unwrap_or_default()),
            second: Spool::new(1, SPOOL_BYTES, &context.files),
            missing: Spool::new(1, SPOOL_BYTES, &context.files),
            flags: Vec::new(),
            coder: None,
        })
    }

    /// Also writes codes, given the least key of each.
    pub(super) fn encode_with(&mut self, starts: Option<&'a [u64]>) {
        self.coder = starts.map(|starts| Coder { starts, bounds: [pair(None); CODES] });
    }

    pub(super) fn push(&mut self, values: &Column) -> Result<()> {
        self.tally.add(values);
        match values.missing() {
            Some(flags) => self.flags.extend_from_slice(flags),
            None => self.flags.resize(self.flags.len() + values.len(), false),
        }
        self.pack_flags(self.flags.len() / 8 * 8)?;
        if self.kind == ColumnType::Text {
            let before = self.writer.position() - self.start;
            let ends: Vec<u64> = values.keys().iter().map(|end| before + end).collect();
            self.second.push(&[bytemuck::cast_slice(&ends)])?;
            return self.writer.write(values.joined_text().as_bytes());
        }
        if let Some(coder) = &mut self.coder {
            self.second.push(&[&coder.encode(values)])?;
        }
        let zeroed: Option<Vec<u64>> = values
            .missing()
            .map(|_| (0..values.len()).map(|row| values.key(row).unwrap_or(0)).collect());
        self.writer.write(bytemuck::cast_slice(zeroed.as_deref().unwrap_or(values.keys())))
    }

    fn pack_flags(&mut self, flags: usize) -> Result<()> {
        let byte =
            |flags: &[bool]| flags.iter().rev().fold(0, |byte, &flag| byte << 1 | u8::from(flag));
        self.missing.push(&[&self.flags[..flags].chunks(8).map(byte).collect::<Vec<u8>>()])?;
        self.flags.drain(..flags);
        Ok(())
    }

    /// `list` is where the sorted list of a column with codes is.
    pub(super) fn finish(mut self, list: Option<Section>) -> Result<StoredColumn> {
        self.pack_flags(self.flags.len())?;
        let Self { writer, file, start, kind, .. } = self;
        let first = Section { file, start, length: writer.position() - start };
        let mut drain = |spool: Spool<u8>| {
            section(writer, file, |writer| spool.scan(|bytes| writer.write(bytes)))
        };
        let (summary, bounds) = self.tally.finish();
        let second = drain(self.second)?;
        let missing = (summary.missing > 0).then(|| drain(self.missing)).transpose()?;
        if kind == ColumnType::Text {
            return Ok(StoredColumn {
                kind,
                summary,
                values: second,
                text: Some(first),
                missing,
                bounds: None,
                presorted: None,
            });
        }
        let mut pairs = |pairs: &[[u64; 2]]| {
            section(writer, file, |writer| writer.write(bytemuck::cast_slice(pairs)))
        };
        let bounds = self.is_base.then(|| pairs(&bounds)).transpose()?;
        let presorted = match (self.coder, list) {
            (Some(coder), Some(list)) => {
                Some(Presorted { list, codes: second, code_bounds: pairs(&coder.finish())? })
            }
            _ => None,
        };
        Ok(StoredColumn { kind, summary, values: first, text: None, missing, bounds, presorted })
    }
}

impl Coder<'_> {
    fn encode(&mut self, values: &Column) -> Vec<u8> {
        let mut codes = vec![MISSING_CODE; values.len()];
        count_at_most(self.starts, values.keys(), |row, passed| {
            let Some(key) = values.key(row) else { return };
            codes[row] = passed.saturating_sub(1) as u8;
            let [low, high] = &mut self.bounds[usize::from(codes[row])];
            if key < *low || key > *high {
                (*low, *high) = (key.min(*low), key.max(*high));
            }
        });
        codes
    }

    /// The extent of each code. An unused one repeats the greatest key before it, to keep the order.
    fn finish(mut self) -> [[u64; 2]; CODES] {
        for code in 1..CODES {
            let ([low, high], [least, most]) = (self.bounds[code], self.bounds[code - 1]);
            if low > high && least <= most {
                self.bounds[code] = [most, most];
            }
        }
        self.bounds
    }
}
