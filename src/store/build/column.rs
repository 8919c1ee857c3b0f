//! Writing one column's sections.

use super::encoding::{Encoding, KeyEncoding};
use super::tally::Tally;
use crate::Result;
use crate::files::Spool;
use crate::runtime::Context;
use crate::store::manifest::{
    Packed, Section, StoredCodes, StoredColumn, StoredText, TextForm, pair,
};
use crate::store::packed::{pack, width_of};
use crate::store::symbols;
use crate::store::transaction::NewFile;
use crate::value::{Column, ColumnType};

/// What a waiting section keeps in memory.
const SPOOL_BYTES: usize = 1 << 20;

/// Keys or text go straight to the file. The smaller sections wait their turn in spools.
pub(super) struct ColumnWriter<'a> {
    file: &'a mut NewFile,
    /// Where the keys or the text start.
    start: u64,
    kind: ColumnType,
    encoding: &'a Encoding,
    tally: Tally,
    codes: Spool<u8>,
    subcodes: Spool<u8>,
    text_ends: Spool<u64>,
    missing: Spool<u8>,
    /// Missing flags that do not fill a byte yet.
    flags: Vec<bool>,
    buffer: Vec<u8>,
}

impl<'a> ColumnWriter<'a> {
    /// A writer of a delta's column or, given where its bands end, a base's.
    pub(super) fn new(
        file: &'a mut NewFile,
        kind: ColumnType,
        encoding: &'a Encoding,
        band_ends: Option<Vec<usize>>,
        context: &Context,
    ) -> Result<Self> {
        Ok(Self {
            start: file.writer.start_section()?,
            tally: Tally::new(kind, band_ends, file.version),
            file,
            kind,
            encoding,
            codes: Spool::new(1, SPOOL_BYTES, &context.files),
            subcodes: Spool::new(1, SPOOL_BYTES, &context.files),
            text_ends: Spool::new(1, SPOOL_BYTES, &context.files),
            missing: Spool::new(1, SPOOL_BYTES, &context.files),
            flags: Vec::new(),
            buffer: Vec::new(),
        })
    }

    /// Adds values that [`Encoding::prepare`] gave.
    pub(super) fn push(&mut self, values: &Column) -> Result<()> {
        self.tally.add(values);
        match values.missing() {
            Some(flags) => self.flags.extend_from_slice(flags),
            None => self.flags.resize(self.flags.len() + values.len(), false),
        }
        self.pack_flags(self.flags.len() / 8 * 8)?;
        match self.encoding {
            Encoding::Keys(keys) | Encoding::Dictionary(_, keys) => self.push_keys(values, keys),
            Encoding::Text(compressor) => self.push_text(values, compressor.as_deref()),
        }
    }

    fn push_keys(&mut self, values: &Column, encoding: &KeyEncoding) -> Result<()> {
        if let Some(coder) = &encoding.coder {
            let codes = coder.codes(values);
            self.codes.push(&[&codes])?;
            if coder.needs_subcodes() {
                self.subcodes.push(&[&coder.subcodes(values, &codes)])?;
            }
        }
        if encoding.width == 0 {
            return Ok(());
        }
        let excess = |row| values.key(row).map_or(0, |key| key.wrapping_sub(encoding.base));
        self.buffer.clear();
        pack((0..values.len()).map(excess), encoding.width, &mut self.buffer);
        self.file.writer.write(&self.buffer)
    }

    fn push_text(&mut self, values: &Column, compressor: Option<&fsst::Compressor>) -> Result<()> {
        for row in 0..values.len() {
            let text = values.text(row).as_bytes();
            match compressor {
                Some(compressor) => self.file.writer.write(&compressor.compress(text))?,
                None => self.file.writer.write(text)?,
            }
            self.text_ends.push(&[&[self.file.writer.position() - self.start]])?;
        }
        Ok(())
    }

    fn pack_flags(&mut self, flags: usize) -> Result<()> {
        let byte =
            |flags: &[bool]| flags.iter().rev().fold(0, |byte, &flag| byte << 1 | u8::from(flag));
        self.missing.push(&[&self.flags[..flags].chunks(8).map(byte).collect::<Vec<u8>>()])?;
        self.flags.drain(..flags);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<StoredColumn> {
        self.pack_flags(self.flags.len())?;
        let first = self.file.section_from(self.start);
        let file = self.file;
        let (summary, bounds) = self.tally.finish();
        let mut stored = StoredColumn::new(self.kind, summary);
        if stored.summary.missing > 0 {
            stored.missing = Some(drain(&self.missing, file)?);
        }
        if let Some(bounds) = bounds {
            stored.bounds = Some(file.write_section(bytemuck::cast_slice(&bounds))?);
        }
        let keys = match self.encoding {
            Encoding::Text(compressor) => {
                let ends = write_ends(&self.text_ends, first.length, file)?;
                let form = match compressor.as_deref().map(symbols::table_of) {
                    Some(table) => TextForm::Compressed { symbols: file.write_section(&table)? },
                    None => TextForm::Plain,
                };
                stored.text = Some(StoredText { ends, bytes: first, form });
                return Ok(stored);
            }
            Encoding::Dictionary(dictionary, keys) => {
                let entries = &dictionary.entries;
                let bytes = file.write_section(entries.joined_text().as_bytes())?;
                self.text_ends.push(&[entries.keys()])?;
                let ends = write_ends(&self.text_ends, bytes.length, file)?;
                let form = TextForm::Dictionary { entries: entries.len() as u64 };
                stored.text = Some(StoredText { ends, bytes, form });
                keys
            }
            Encoding::Keys(keys) => keys,
        };
        if keys.width > 0 {
            stored.keys = Some(Packed { section: first, base: keys.base, width: keys.width });
        }
        if let Some(coder) = &keys.coder {
            let pairs: Vec<_> = coder.extents.iter().map(|&extent| pair(Some(extent))).collect();
            stored.codes = Some(StoredCodes {
                bounds: file.write_section(bytemuck::cast_slice(&pairs))?,
                codes: drain(&self.codes, file)?,
                subcodes: coder
                    .needs_subcodes()
                    .then(|| drain(&self.subcodes, file))
                    .transpose()?,
            });
        }
        Ok(stored)
    }
}

fn drain(spool: &Spool<u8>, file: &mut NewFile) -> Result<Section> {
    file.section(|writer| spool.scan(|bytes| writer.write(bytes)))
}

/// Writes where each string ends among so many bytes.
fn write_ends(ends: &Spool<u64>, text_bytes: u64, file: &mut NewFile) -> Result<Packed> {
    let width = if file.version == 1 { 8 } else { width_of(text_bytes).max(1) };
    let section = file.section(|writer| {
        ends.scan(|ends| {
            let mut bytes = Vec::new();
            pack(ends.iter().copied(), width, &mut bytes);
            writer.write(&bytes)
        })
    })?;
    Ok(Packed::plain(section, width))
}
