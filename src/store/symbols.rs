//! Text that is compressed so that any one value can be read alone.
//!
//! Each byte stands for one of up to 255 symbols of one to eight bytes, as in Boncz, Neumann and
//! Leis (2020), "FSST: Fast Random Access String Compression". The `fsst` crate chooses the symbols
//! and compresses. Its decoder trusts its input, so the one here, which does not, reads them back.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

/// This byte says that the next one stands for itself.
const ESCAPE: u8 = 255;
pub(super) const MAX_TABLE_BYTES: usize = ESCAPE as usize * size_of::<Symbol>();

#[derive(Clone, Copy, FromBytes, Immutable, IntoBytes, KnownLayout)]
#[repr(C)]
struct Symbol {
    bytes: [u8; 8],
    length: u8,
}

/// The stored form of a compressor's symbols.
pub(super) fn table_of(compressor: &fsst::Compressor) -> Vec<u8> {
    let symbols = compressor.symbol_table().iter().zip(compressor.symbol_lengths());
    let symbols: Vec<Symbol> = symbols
        .map(|(symbol, &length)| Symbol { bytes: symbol.to_u64().to_le_bytes(), length })
        .collect();
    symbols.as_bytes().to_vec()
}

#[derive(Clone, Copy)]
pub(super) struct Symbols<'a>(&'a [Symbol]);

impl<'a> Symbols<'a> {
    /// `None` if the table is malformed.
    pub(super) fn new(table: &'a [u8]) -> Option<Self> {
        let symbols = <[Symbol]>::ref_from_bytes(table).ok()?;
        symbols.iter().all(|symbol| (1..=8).contains(&symbol.length)).then_some(Self(symbols))
    }

    /// Appends what one value stands for. `None` if it is malformed.
    #[inline]
    pub(super) fn decompress(self, compressed: &[u8], text: &mut Vec<u8>) -> Option<()> {
        let mut bytes = compressed.iter();
        while let Some(&byte) = bytes.next() {
            if byte == ESCAPE {
                text.push(*bytes.next()?);
                continue;
            }
            // Copying all eight bytes is quicker than copying a varying number.
            let symbol = self.0.get(usize::from(byte))?;
            let end = text.len() + usize::from(symbol.length);
            text.extend_from_slice(&symbol.bytes);
            text.truncate(end);
        }
        Some(())
    }
}
