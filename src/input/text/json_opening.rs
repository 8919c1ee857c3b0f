//! Opening JSON: finding its records, and surveying the first of them for columns.

use super::dialect::Kind;
use super::file::{BYTE_ORDER_MARK, Place, Sample, TextFile};
use super::json;
use super::records::Records;
use super::split::MAX_RECORD;
use crate::input::origin::Origin;
use crate::input::settings::Settings;
use crate::input::source::distinct_names;
use crate::input::stream::{Stream, Text};
use crate::message::{self, message};
use crate::parse::{self, Spelling};
use crate::runtime::Context;
use crate::{Error, Result};

/// The fields of JSON are collected from this many times the text of the sample.
const SURVEYED_SAMPLES: usize = 32;

/// Opens JSON lines, an array of records, or one object that holds a table.
pub(super) fn open_json(
    text: Text,
    settings: &Settings,
    context: &Context,
) -> Result<(TextFile, Sample)> {
    let mut file = TextFile::new(text, Kind::Json, settings);
    let mut stream = Stream::new(&file.text, context)?;
    let mut buffer = Vec::new();
    let mut ended = stream.refill(&mut buffer, 0, settings.sample.max(json::SNIFFED))?;
    let marked = if buffer.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    let opening = json::array_opening(&buffer[marked..]);
    let is_array = opening.is_some();
    file.start.offset = buffer.drain(..marked + opening.unwrap_or(0)).len() as u64;
    // Until the columns are known, this says how records are cut and places are named.
    file.json = Some(json::Survey::new(is_array).columns().0);

    let mut survey = json::Survey::new(is_array);
    let mut first_chunk = None;
    let mut line = 1;
    let mut surveyed = 0;
    loop {
        let is_final = ended || buffer.len() > MAX_RECORD;
        if let Some(len) = if is_final { Some(buffer.len()) } else { file.whole_records(&buffer) } {
            let is_whole_file = ended && first_chunk.is_none() && !is_array;
            if is_whole_file && let Some(table) = json::table_within(&buffer, file.name(), context)?
            {
                drop((stream, buffer));
                let text = Text::of_utf8(Origin::in_memory(file.name(), table));
                return open_json(text, settings, context);
            }
            let lines = survey.take(&buffer[..len]);
            line += lines.map_err(|(fault, lines)| file.fault(fault, line + lines))?;
            first_chunk.get_or_insert_with(|| buffer[..len].to_vec());
            buffer.drain(..len);
            surveyed += len;
            if is_final || (surveyed >= SURVEYED_SAMPLES * settings.sample && !settings.union) {
                break;
            }
        }
        let len = buffer.len();
        ended = stream.refill(&mut buffer, len, (len / 4).max(settings.sample))?;
    }
    drop(stream);

    let (columns, names) = survey.columns();
    if names.is_empty() {
        let name = message::file(file.name());
        return Err(Error::input(message![
            name,
            " holds no record with a field, so it has no columns"
        ]));
    }
    let is_positional = columns.path(0).is_none();
    file.json = Some(columns);
    file.fields = (0..names.len()).collect();
    let first_chunk = first_chunk.unwrap_or_default();
    let sample = file.sample(&first_chunk, distinct_names(&names))?;
    if is_positional {
        return positional(file, sample, settings, context);
    }
    Ok((file, sample))
}

/// Takes the names of the columns from the first of some arrays, if that holds only words.
fn positional(
    mut file: TextFile,
    sample: Sample,
    settings: &Settings,
    context: &Context,
) -> Result<(TextFile, Sample)> {
    let records = Records { text: &sample.text, index: &sample.index, dialect: file.dialect };
    let Some(first) = records.all().first() else { return Ok((file, sample)) };
    let cell = |&field: &usize| records.cell(first, field).trim().to_owned();
    let names: Vec<String> = file.fields.iter().map(cell).collect();
    let are_words = names.iter().all(|name| parse::cell(name) == Spelling::Word);
    if !settings.header.unwrap_or(are_words) {
        if settings.header.is_none() {
            let width = names.len();
            let name = message::file(file.name());
            context.notice(message![name, " holds arrays, so its columns are c1 to c{width}"]);
        }
        return Ok((file, sample));
    }
    file.header_place = Some(format!("{} {}", file.line_word(), first.line));
    let (offset, line) = match records.all().get(1) {
        Some(second) => (second.start(), second.line),
        None => (first.start() + records.written(first).len(), first.line + 1),
    };
    file.start = Place { offset: file.start.offset + offset as u64, row: 1, line };
    let sample = file.sample(&sample.text.as_bytes()[offset..], distinct_names(&names))?;
    Ok((file, sample))
}
