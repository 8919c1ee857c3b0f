//! Zip archives: telling workbooks from other archives, and finding the tables in those.

use super::format::unreadable;
use super::listing::{data_files, is_hidden};
use super::origin::{Origin, OriginReader};
use super::packing::{Packing, ZipMethod};
use super::settings::Settings;
use crate::message::{file, message, option};
use crate::runtime::Context;
use crate::value::listed;
use crate::{Error, Result};
use std::fmt::Display;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use zip::{CompressionMethod, ZipArchive};

pub(super) struct Archive {
    origin: Origin,
    pub zip: ZipArchive<BufReader<OriginReader>>,
    /// The name of each member, in the archive's own order.
    pub names: Vec<String>,
}

/// A file within an archive.
pub(super) struct Member {
    pub origin: Origin,
    pub packing: Packing,
}

impl Archive {
    pub(super) fn open(origin: &Origin, context: &Context) -> Result<Self> {
        let bytes = BufReader::new(OriginReader::new(origin, context)?);
        let zip = ZipArchive::new(bytes).map_err(|error| damaged(origin.name(), error, context))?;
        let names =
            zip.file_names_raw().map(|name| String::from_utf8_lossy(name).replace('\\', "/"));
        Ok(Self { origin: origin.clone(), names: names.collect(), zip })
    }

    /// Whether a member's path is `name`, or ends with it, in any case.
    pub(super) fn has(&self, name: &str) -> bool {
        self.names.iter().any(|path| Path::new(&path.to_lowercase()).ends_with(name))
    }

    /// The member that was asked for, or else all that hold data, in name order.
    pub(super) fn tables(mut self, settings: &Settings, context: &Context) -> Result<Vec<Member>> {
        let name = self.origin.name().to_owned();
        let is_listed = |path: &&String| !path.ends_with('/') && !path.split('/').any(is_hidden);
        let mut paths: Vec<PathBuf> =
            self.names.iter().filter(is_listed).map(PathBuf::from).collect();
        paths.sort();
        let mut paths = data_files(&name, paths, context);
        let all = listed(paths.iter().map(|path| path.to_str().unwrap_or_default()));
        let are_arrays = paths.iter().all(|path| path.extension().is_some_and(|end| end == "npy"));
        let is_named = |path: &PathBuf, wanted: &str| {
            path.ends_with(wanted) || path.file_stem().is_some_and(|stem| stem == wanted)
        };
        match (&settings.sheet, paths.len()) {
            (_, 0) => return Err(unreadable(&name, "a zip archive that holds no table")),
            (_, 1) => {}
            (Some(wanted), _) => {
                let by_number = || wanted.parse::<usize>().ok()?.checked_sub(1);
                let found = paths.iter().position(|path| is_named(path, wanted)).or_else(by_number);
                let found = found.and_then(|at| paths.get(at)).cloned().ok_or_else(|| {
                    Error::usage(message![file(&name), " has no member {wanted:?}; it holds {all}"])
                })?;
                paths = vec![found];
            }
            // The arrays of an .npz file are different things, not parts of one table.
            (None, _) if are_arrays => {
                return Err(Error::input(message![
                    file(&name),
                    " holds the arrays {all}; choose one with ",
                    option("sheet")
                ]));
            }
            (None, _) => context.notice(message![
                file(&name),
                " holds {all}, which are read as one table; to read one alone, pass ",
                option("sheet")
            ]),
        }
        let positions: std::collections::HashMap<_, _> =
            self.names.iter().map(PathBuf::from).zip(0..).collect();
        paths.iter().map(|path| self.member(positions[path], context)).collect()
    }

    fn member(&mut self, index: usize, context: &Context) -> Result<Member> {
        let name = format!("{}/{}", self.origin.name(), self.names[index]);
        let member =
            self.zip.by_index_raw(index).map_err(|error| damaged(&name, error, context))?;
        let methods = [
            (CompressionMethod::STORE, ZipMethod::Stored),
            (CompressionMethod::DEFLATE, ZipMethod::Deflate),
            (CompressionMethod::BZIP2, ZipMethod::Bzip2),
            (CompressionMethod::ZSTD, ZipMethod::Zstd),
            (CompressionMethod::XZ, ZipMethod::Xz),
        ];
        let method = methods.into_iter().find(|(known, _)| *known == member.compression());
        let Some((_, method)) = method.filter(|_| !member.encrypted()) else {
            let how = if member.encrypted() {
                "encrypted"
            } else {
                "compressed in a way that is not read"
            };
            return Err(Error::input(message![file(&name), " is {how}; unpack the archive first"]));
        };
        let origin = (member.data_start())
            .and_then(|start| self.origin.part(&name, start, member.compressed_size()))
            .ok_or_else(|| damaged(&name, "it lies past the end of the archive", context))?;
        Ok(Member { origin, packing: Packing::Zip { method, checksum: member.crc32() } })
    }
}

fn damaged(name: &str, error: impl Display, context: &Context) -> Error {
    let message = message![
        "cannot read the workbook or zip archive ",
        file(name),
        ": {error}; if it is cut short or damaged, copy or save it again"
    ];
    context.check().err().unwrap_or_else(|| Error::input(message))
}
