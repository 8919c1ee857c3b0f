//! From paths to one table: each file goes to the reader of its format, and they are joined.

use super::archive::Archive;
use super::cast::Cast;
use super::constants::{self, Part};
use super::format::{Format, Head, unreadable};
use super::joined::Joined;
use super::listing::{self, Partition};
use super::origin::{Origin, OriginReader};
use super::packing::{Limited, Packing};
use super::settings::Settings;
use super::stream::Text;
use super::text::{Syntax, TextSource};
use super::{ReadOptions, Source, npy, workbook};
use crate::message::{file, message};
use crate::runtime::Context;
use crate::units::size;
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// A compressed file that must be read at random is first unpacked to disk, up to this size.
const MAX_UNPACKED: u64 = 16 << 30;

/// How often a file may be unpacked only to show something else that must be.
const MAX_NESTING: usize = 2;

/// The table in some files, directories and patterns, of any mix of formats. `-` is standard
/// input. `is_store` tells the directories that cannot be read as files.
pub(crate) fn open(
    paths: &[PathBuf],
    is_store: &dyn Fn(&Path) -> bool,
    options: &ReadOptions,
    context: &Context,
) -> Result<Box<dyn Source>> {
    let settings = Settings::new(options)?;
    if paths.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(Error::usage("standard input can be read only once; give - once"));
    }
    let listed = listing::list(paths, is_store, context)?.into_iter();
    let origins = listed.map(|file| Ok((Origin::new(&file.path, context)?, file.partitions)));
    open_origins(origins.collect::<Result<_>>()?, &settings, context)
}

/// Some files in memory, called `1.csv`, `2.csv` and so on. Text is sampled and scanned `piece`
/// bytes at a time.
#[cfg(any(fuzzing, test))]
pub(crate) fn open_in_pieces(
    files: &[impl AsRef<[u8]>],
    options: &ReadOptions,
    piece: usize,
    context: &Context,
) -> Result<Box<dyn Source>> {
    let mut settings = Settings::new(options)?;
    settings.sample = piece;
    settings.chunk = piece;
    let origins = (1..).zip(files).map(|(number, bytes)| {
        (Origin::in_memory(&format!("{number}.csv"), bytes.as_ref().to_vec()), Vec::new())
    });
    open_origins(origins.collect(), &settings, context)
}

fn open_origins(
    origins: Vec<(Origin, Vec<Partition>)>,
    settings: &Settings,
    context: &Context,
) -> Result<Box<dyn Source>> {
    let mut settings = settings.clone();
    let mut parts = Vec::new();
    settings.share.total = origins.iter().map(|(origin, _)| origin.len()).sum();
    for (origin, partitions) in origins {
        settings.share.before += std::mem::replace(&mut settings.share.len, origin.len());
        let mut opener = Opener { settings: &settings, context, partitions, parts: &mut parts };
        opener.open(origin, Packing::Plain, 0)?;
    }
    let mut parts = constants::complete(parts, &settings)?;
    let source: Box<dyn Source> = match parts.len() {
        0 => return Err(Error::usage("name at least one file to read")),
        1 => parts.swap_remove(0).source,
        _ => Box::new(Joined::new(parts)?),
    };
    settings.check_typed_columns(&source.schema())?;
    Ok(source)
}

/// Opens one file, which gives several parts if it is an archive.
struct Opener<'a> {
    settings: &'a Settings,
    context: &'a Context,
    partitions: Vec<Partition>,
    parts: &'a mut Vec<Part>,
}

impl Opener<'_> {
    /// `nesting` counts how often these bytes have been unpacked to disk.
    fn open(&mut self, origin: Origin, packing: Packing, nesting: usize) -> Result<()> {
        let Self { settings, context, .. } = *self;
        let name = origin.name().to_owned();
        let head = Head::read(&origin, packing, context)?;
        let source: Box<dyn Source> = match head.format() {
            Format::Foreign(what) => return Err(unreadable(&name, what)),
            Format::WrappedJson => {
                let flaw =
                    " is JSON below a comment or a code fence; remove the lines that are not JSON";
                return Err(Error::input(message![file(&name), flaw]));
            }
            format @ (Format::Delimited | Format::Json) => {
                let encoding = head.encoding().or(settings.encoding);
                let encoding = encoding.map_or_else(OnceLock::new, OnceLock::from);
                let syntax = if format == Format::Json { Syntax::Json } else { Syntax::Delimited };
                Box::new(TextSource::open(
                    Text { origin, packing, encoding },
                    syntax,
                    settings,
                    context,
                )?)
            }
            _ if packing != Packing::Plain => {
                let unpacked = unpack(&origin, packing, nesting, context)?;
                return self.open(unpacked, Packing::Plain, nesting + 1);
            }
            Format::Compressed(packing) => return self.open(origin, packing, nesting),
            Format::Parquet => Cast::wrap(open_parquet(origin, context)?, settings),
            Format::Arrow => Cast::wrap(open_arrow(origin, context)?, settings),
            Format::Npy => Cast::wrap(npy::open(origin, context)?, settings),
            Format::Compound => Box::new(workbook::open_xls(&origin, settings, context)?),
            Format::Zip => {
                let archive = Archive::open(&origin, context)?;
                if !workbook::is_workbook(&archive) {
                    let mut members = archive.tables(settings, context)?.into_iter();
                    return members
                        .try_for_each(|member| self.open(member.origin, member.packing, nesting));
                }
                Box::new(workbook::open_zipped(&origin, archive, settings, context)?)
            }
        };
        self.parts.push(Part { name, source, partitions: self.partitions.clone() });
        Ok(())
    }
}

/// A copy of the decompressed bytes.
fn unpack(origin: &Origin, packing: Packing, nesting: usize, context: &Context) -> Result<Origin> {
    let name = origin.name();
    if nesting == MAX_NESTING {
        return Err(Error::limit(message![
            file(name),
            " is packed too many times over; unpack it first"
        ]));
    }
    let refusal = || {
        let limit = size(MAX_UNPACKED);
        Error::limit(message![
            file(name),
            " unpacks to more than the limit of {limit}; unpack it first"
        ])
    };
    let failure = |error| super::packing::failure(name, error);
    let bytes = packing.unpack(OriginReader::new(origin, context)?).map_err(failure)?;
    Origin::copy_of(name, Limited { bytes, left: MAX_UNPACKED, refusal }, failure, context)
}

#[cfg(feature = "parquet")]
use super::{arrow::open as open_arrow, parquet::open as open_parquet};
#[cfg(not(feature = "parquet"))]
use {refuse_arrow as open_arrow, refuse_arrow as open_parquet};

#[cfg(not(feature = "parquet"))]
fn refuse_arrow(origin: Origin, _: &Context) -> Result<Box<dyn Source>> {
    Err(Error::input(message![
        file(origin.name()),
        " is Parquet or Arrow, which this build cannot read; build it with the feature \"parquet\", or save the table as CSV"
    ]))
}
