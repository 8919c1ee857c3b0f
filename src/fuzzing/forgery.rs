//! A store taken apart, to be altered and put together again with valid checksums.

use crate::files::PAGE;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

/// The magic number and the version.
pub(crate) const HEADER: usize = 12;

#[derive(Clone)]
pub(crate) struct Forgery {
    pub header: Vec<u8>,
    pub manifest: Value,
    /// Each data file's salt, and its bytes before the checksum table.
    pub files: BTreeMap<String, (u32, Vec<u8>)>,
}

/// A manifest's bytes, followed by their checksum.
pub(crate) fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()
}

impl Forgery {
    pub(crate) fn read(store: &Path) -> Option<Self> {
        let bytes = fs::read(store.join("manifest")).ok()?;
        let manifest: Value = serde_json::from_slice(&bytes[HEADER..bytes.len() - 4]).ok()?;
        let mut files = BTreeMap::new();
        for segment in manifest["segments"].as_array()? {
            for file in segment["files"].as_array()? {
                let name = file["name"].as_str()?;
                let mut payload = fs::read(store.join(name)).ok()?;
                payload.truncate(file["length"].as_u64()? as usize);
                files.insert(name.to_owned(), (file["salt"].as_u64()? as u32, payload));
            }
        }
        Some(Self { header: bytes[..HEADER].to_vec(), manifest, files })
    }

    pub(crate) fn write(&self, store: &Path) -> io::Result<()> {
        for (name, (salt, payload)) in &self.files {
            let mut bytes = payload.clone();
            for (page, number) in payload.chunks(PAGE).zip(0..) {
                let mut hasher = crc32fast::Hasher::new_with_initial(salt ^ number);
                hasher.update(page);
                bytes.extend(hasher.finalize().to_le_bytes());
            }
            fs::write(store.join(name), bytes)?;
        }
        let manifest = [self.header.clone(), serde_json::to_vec(&self.manifest)?].concat();
        fs::write(store.join("manifest"), sealed(&manifest))
    }
}
