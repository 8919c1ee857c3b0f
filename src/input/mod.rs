//! How do users' files become columns? Each format is a [`Source`] of typed batches.

pub(crate) mod array;
#[cfg(feature = "parquet")]
pub(crate) mod arrow;
mod cast;
mod format;
mod infer;
mod joined;
mod options;
mod origin;
#[cfg(feature = "parquet")]
mod parquet;
mod settings;
mod source;
mod stream;
mod text;
mod workbook;

#[cfg(test)]
mod tests;

pub use options::ReadOptions;
pub(crate) use source::{Pass, Request, Source, Visitor};

use crate::runtime::Context;
use crate::{Error, Result};
use format::Format;
use joined::{Joined, Part};
use origin::Origin;
use settings::Settings;
use std::path::PathBuf;
use std::sync::OnceLock;
use text::TextSource;

/// The table in some files, of any mix of formats. `-` is standard input.
pub(crate) fn open(
    paths: &[PathBuf],
    options: &ReadOptions,
    context: &Context,
) -> Result<Box<dyn Source>> {
    let settings = Settings::new(options)?;
    if paths.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(Error::usage("standard input can be read only once; give - once"));
    }
    open_origins(paths.iter().map(|path| Origin::new(path, context)), &settings, context)
}

fn open_origins(
    origins: impl Iterator<Item = Result<Origin>>,
    settings: &Settings,
    context: &Context,
) -> Result<Box<dyn Source>> {
    let origins = origins.collect::<Result<Vec<_>>>()?;
    let (mut settings, mut parts) = (settings.clone(), Vec::new());
    settings.share.total = origins.iter().map(Origin::len).sum();
    for origin in origins {
        settings.share.before += std::mem::replace(&mut settings.share.len, origin.len());
        parts.push((origin.name().to_owned(), open_part(origin, &settings, context)?));
    }
    if parts.len() > 1 {
        return Ok(Box::new(Joined::new(parts)?));
    }
    let (_, part) = parts.pop().ok_or_else(|| Error::usage("name at least one file to read"))?;
    Ok(part.into_source())
}

fn open_part(origin: Origin, settings: &Settings, context: &Context) -> Result<Part> {
    Ok(match Format::of(&origin, context)? {
        Format::Parquet => Part::Typed(cast::Cast::wrap(open_parquet(origin, context)?, settings)?),
        Format::Workbook => Part::Text(workbook::open(&origin, settings, context)?.into()),
        Format::Text(packing, marked) => {
            let encoding = marked.or(settings.encoding).map_or_else(OnceLock::new, OnceLock::from);
            let text = stream::Text { origin, packing, encoding };
            Part::Text(TextSource::open(text, None, settings, context)?.into())
        }
    })
}

#[cfg(feature = "parquet")]
use self::parquet::open as open_parquet;

#[cfg(not(feature = "parquet"))]
fn open_parquet(origin: Origin, _: &Context) -> Result<Box<dyn Source>> {
    let remedy = "build it with the feature \"parquet\", or save the table as CSV";
    Err(Error::input(format!(
        "{} is Parquet, which this build cannot read; {remedy}",
        origin.name()
    )))
}
