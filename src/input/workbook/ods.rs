//! OpenDocument spreadsheets, streamed from their `content.xml`.
//!
//! calamine would hold every sheet in memory, with repeated rows written out, and does not tell of
//! merged cells. The elements are those of OpenDocument 1.3, part 3, section 9.1.

use super::cell::{Book, Cell, Content, Depth, MAX_ROWS, Merge, Reading, Sheet, Visit};
use crate::Result;
use crate::input::archive::Archive;
use crate::value::MAX_COLUMNS;
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use std::collections::HashSet;
use std::io::{BufRead, BufReader, Read, Take};

/// The longest tag or run of text, and the most text in one row.
const MAX_TEXT: u64 = 64 << 20;

pub(super) struct Ods<'a> {
    pub archive: Archive,
    pub reading: Reading<'a>,
}

/// The events of `content.xml`.
struct Events<'a, R> {
    xml: quick_xml::Reader<Take<R>>,
    buffer: Vec<u8>,
    reading: Reading<'a>,
}

/// An event, with no more than is needed of it.
enum Step {
    Start(BytesStart<'static>),
    End,
    Text(String),
    Other,
}

impl<'a> Ods<'a> {
    fn events(&mut self) -> Result<Events<'a, impl BufRead>> {
        let reading = self.reading;
        let content = self.archive.zip.by_name("content.xml").map_err(|e| reading.damaged(e))?;
        let mut xml = quick_xml::Reader::from_reader(BufReader::new(content).take(MAX_TEXT));
        xml.config_mut().expand_empty_elements = true;
        Ok(Events { xml, buffer: Vec::new(), reading })
    }
}

impl Book for Ods<'_> {
    fn sheets(&mut self) -> Result<Vec<Sheet>> {
        let mut events = self.events()?;
        let mut sheets = Vec::new();
        let mut style = None;
        let mut hidden_styles = HashSet::new();
        while let Some(step) = events.next()? {
            let Step::Start(tag) = step else { continue };
            match tag.local_name().as_ref() {
                "style" => style = attribute(&tag, "name"),
                "table-properties" if attribute(&tag, "display").as_deref() == Some("false") => {
                    hidden_styles.extend(style.take());
                }
                "table" => {
                    let is_hidden = attribute(&tag, "style-name")
                        .is_some_and(|style| hidden_styles.contains(&style));
                    sheets.push(Sheet {
                        name: attribute(&tag, "name").unwrap_or_default(),
                        is_visible: !is_hidden,
                    });
                    events.skip_element()?;
                }
                _ => {}
            }
        }
        Ok(sheets)
    }

    fn read(&mut self, sheet: &str, _: Depth, visit: &mut Visit<'_>) -> Result<()> {
        let mut events = self.events()?;
        while let Some(step) = events.next()? {
            if let Step::Start(tag) = step
                && tag.local_name().as_ref() == "table"
            {
                if attribute(&tag, "name").unwrap_or_default() == sheet {
                    return events.table(visit);
                }
                events.skip_element()?;
            }
        }
        Ok(())
    }
}

impl<R: BufRead> Events<'_, R> {
    fn next(&mut self) -> Result<Option<Step>> {
        self.buffer.clear();
        self.xml.get_mut().set_limit(MAX_TEXT);
        let event =
            self.xml.read_event_into(&mut self.buffer).map_err(|e| self.reading.damaged(e))?;
        Ok(Some(match event {
            Event::Eof => return Ok(None),
            Event::Start(tag) => Step::Start(tag.into_owned()),
            Event::End(_) => Step::End,
            Event::Text(text) => Step::Text(text.xml10_content().into_owned()),
            Event::GeneralRef(reference) => Step::Text(match reference.resolve_char_ref() {
                Ok(Some(character)) => character.into(),
                _ => resolve_predefined_entity(&reference).unwrap_or_default().into(),
            }),
            _ => Step::Other,
        }))
    }

    /// The next event within an element.
    fn inner(&mut self) -> Result<Step> {
        self.next()?.ok_or_else(|| self.reading.damaged("its content is cut short"))
    }

    /// Passes the rest of the element that has just started.
    fn skip_element(&mut self) -> Result<()> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.inner()? {
                Step::Start(_) => depth += 1,
                Step::End => depth -= 1,
                Step::Text(_) | Step::Other => {}
            }
        }
        Ok(())
    }

    /// Visits the cells of the table that has just started.
    fn table(&mut self, visit: &mut Visit<'_>) -> Result<()> {
        let mut row = 0u32;
        let mut depth = 1usize;
        while depth > 0 {
            let tag = match self.inner()? {
                Step::Start(tag) => tag,
                Step::End => {
                    depth -= 1;
                    continue;
                }
                Step::Text(_) | Step::Other => continue,
            };
            match tag.local_name().as_ref() {
                "table-row" => {
                    let end = row.saturating_add(count(&tag, "number-rows-repeated"));
                    let cells = self.row()?;
                    // Sheets end with a blank row that is repeated a million times.
                    for row in (row..end.min(MAX_ROWS + 1)).take_while(|_| !cells.is_empty()) {
                        for (cell, merge) in &cells {
                            if visit(Cell { row, ..cell.clone() }, *merge)?.is_break() {
                                return Ok(());
                            }
                        }
                    }
                    row = end;
                }
                "table-header-rows" | "table-row-group" | "table-rows" => depth += 1,
                _ => self.skip_element()?,
            }
        }
        Ok(())
    }

    /// The cells of the row that has just started.
    fn row(&mut self) -> Result<Vec<(Cell, Option<Merge>)>> {
        let mut cells = Vec::new();
        let mut column = 0u32;
        let mut text_bytes = 0;
        loop {
            let tag = match self.inner()? {
                Step::Start(tag) => tag,
                Step::End => return Ok(cells),
                Step::Text(_) | Step::Other => continue,
            };
            let end = column.saturating_add(count(&tag, "number-columns-repeated"));
            let shown = self.text()?;
            if tag.local_name().as_ref() == "table-cell"
                && let Some(content) = content(&tag, &shown)
            {
                let columns = column..end.min(MAX_COLUMNS as u32 + 1).max(column.saturating_add(1));
                if let Content::Text(text) = &content {
                    text_bytes += (text.len() * columns.len()) as u64;
                }
                if text_bytes > MAX_TEXT || cells.len() > MAX_COLUMNS {
                    return Err(self
                        .reading
                        .damaged("a row is longer than 64 MiB or 16,384 cells"));
                }
                let merge = Merge {
                    rows: count(&tag, "number-rows-spanned"),
                    columns: count(&tag, "number-columns-spanned"),
                };
                let merge = Some(merge).filter(|merge| merge.rows > 1 || merge.columns > 1);
                cells.extend(
                    columns
                        .map(|column| (Cell { row: 0, column, content: content.clone() }, merge)),
                );
            }
            column = end;
        }
    }

    /// The paragraphs of the cell that has just started, without its comments and pictures.
    fn text(&mut self) -> Result<String> {
        let mut text = String::new();
        let mut depth = 1usize;
        while depth > 0 {
            match self.inner()? {
                Step::Start(tag) => {
                    match tag.local_name().as_ref() {
                        "p" | "h" if text.is_empty() => {}
                        "p" | "h" | "line-break" => text.push('\n'),
                        "s" => text.extend(std::iter::repeat_n(
                            ' ',
                            count(&tag, "c").min(1 << 15) as usize,
                        )),
                        "tab" => text.push('\t'),
                        _ if depth > 1 => {}
                        _ => {
                            self.skip_element()?;
                            continue;
                        }
                    }
                    depth += 1;
                }
                Step::End => depth -= 1,
                Step::Text(more) if depth > 1 => text.push_str(&more),
                Step::Text(_) | Step::Other => {}
            }
            if text.len() as u64 > MAX_TEXT {
                return Err(self.reading.damaged("a cell is longer than 64 MiB"));
            }
        }
        Ok(text)
    }
}

/// The first attribute with this name, in any namespace.
fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found =
        tag.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(unescape(&found.value).ok()?.into_owned())
}

/// An attribute that counts something, and is one where it is absent.
fn count(tag: &BytesStart<'_>, name: &str) -> u32 {
    let count = attribute(tag, name).and_then(|count| count.parse::<u64>().ok());
    count.map_or(1, |count| count.clamp(1, u32::MAX.into()) as u32)
}

/// A cell's value as it is stored, or else the text that it shows.
fn content(tag: &BytesStart<'_>, shown: &str) -> Option<Content> {
    let stored = |name| attribute(tag, name);
    // A formula that failed has a zero for its value, and shows why.
    let has_failed = tag.attributes().flatten().any(|attribute| {
        attribute.key.local_name().as_ref() == "value-type" && &*attribute.value == "error"
    });
    match stored("value-type").as_deref() {
        _ if has_failed => Content::text("#VALUE!"),
        Some("float" | "percentage" | "currency") => {
            stored("value")?.parse().ok().map(Content::Number)
        }
        Some("date") => Content::text(&stored("date-value")?),
        Some("time") => Content::text(&clock(&stored("time-value")?).unwrap_or(shown.into())),
        Some("boolean") => Content::text(&stored("boolean-value")?),
        Some(_) => Content::text(stored("string-value").as_deref().unwrap_or(shown)),
        None => Content::text(shown).or_else(|| {
            let formula = stored("formula")?;
            Content::text(&formula[formula.find('=')?..])
        }),
    }
}

/// `PT01H30M00S` as `01:30:00`, which is a time of day or a duration as the rest of its column is.
fn clock(duration: &str) -> Option<String> {
    let (sign, rest) = duration.split_once("PT")?;
    let (hours, rest) = rest.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    Some(format!("{sign}{hours}:{minutes}:{seconds}"))
}
