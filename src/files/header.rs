//! The twelve bytes that start every file of a store, in every version of the format.

use crate::message::Message;
use crate::{Error, ErrorKind, Result};
use std::path::Path;
use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

/// The newest version of the store format. Every version from 1 up to it is read.
pub(crate) const FORMAT_VERSION: u32 = 2;

#[derive(Clone, Copy, FromBytes, Immutable, IntoBytes, KnownLayout)]
#[repr(C)]
pub(crate) struct Header {
    /// Says what kind of file this is.
    pub magic: [u8; 8],
    version: U32,
}

impl Header {
    pub(crate) fn new(magic: [u8; 8], version: u32) -> Self {
        Self { magic, version: version.into() }
    }

    /// Whether a later release wrote the file. Nothing more can be known of such a file.
    pub(crate) fn is_from_the_future(self) -> bool {
        self.version.get() > FORMAT_VERSION
    }

    /// The format version of the file at `path`, if this release reads it.
    pub(crate) fn version(self, path: &Path) -> Result<u32> {
        let version = self.version.get();
        if (1..=FORMAT_VERSION).contains(&version) {
            return Ok(version);
        }
        let message = format!(
            "{} has format version {version}, and this skysift reads versions 1 to \
             {FORMAT_VERSION}; upgrade to a newer skysift",
            path.display()
        );
        Err(Error::new(ErrorKind::Version, Message::from(message).in_file(path)))
    }
}
