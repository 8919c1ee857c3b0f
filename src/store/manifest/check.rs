//! What can be checked of a manifest without its files: that each column has the sections that it
//! needs, of the right lengths, inside their files and apart from each other.

use super::{
    CODES, ColumnEntry, MAX_ROWS, Manifest, Packed, Section, Segment, StoredColumn, StoredText,
    TextForm, generation_of,
};
use crate::store::symbols::MAX_TABLE_BYTES;
use crate::value::{ColumnType, MAX_COLUMNS};

/// Success, or what is wrong.
type Verdict = Result<(), &'static str>;

const WRONG_SECTIONS: &str = "a column has the wrong sections";
const MISFIT: &str = "a section does not fit its file";

fn require(holds: bool, flaw: &'static str) -> Verdict {
    holds.then_some(()).ok_or(flaw)
}

pub(super) fn check(manifest: &Manifest) -> Verdict {
    let Manifest { columns, segments, generation, .. } = manifest;
    require((1..=MAX_COLUMNS).contains(&columns.len()), "it has no columns, or too many")?;
    require(!segments.is_empty(), "it has no base")?;
    let each_fits = segments.iter().all(|segment| segment.rows <= MAX_ROWS);
    require(each_fits && manifest.rows() <= MAX_ROWS, "it has too many rows")?;

    let mut names: Vec<&str> = manifest.files().map(|file| &*file.name).collect();
    let is_own = |name: &&str| generation_of(name).is_some_and(|own| own <= *generation);
    let all_own = *generation < 10u64.pow(17) && names.iter().all(is_own);
    require(all_own, "it names a file that is not the store's")?;
    names.sort_unstable();
    require(names.is_sorted_by(|a, b| a < b), "it names a file twice")?;

    let presorts_text = |entry: &ColumnEntry| entry.is_presorted() && !entry.kind.is_orderable();
    require(!columns.iter().any(presorts_text), "it presorts text")?;
    for (index, segment) in segments.iter().enumerate() {
        let check = SegmentCheck {
            segment,
            version: manifest.version,
            is_base: index == 0,
            coded_columns: segment.columns.iter().filter(|column| column.codes.is_some()).count(),
            sections: Vec::new(),
        };
        check.run(columns)?;
    }
    Ok(())
}

struct SegmentCheck<'a> {
    segment: &'a Segment,
    version: u32,
    is_base: bool,
    coded_columns: usize,
    /// The sections met so far.
    sections: Vec<Section>,
}

impl SegmentCheck<'_> {
    fn run(mut self, table: &[ColumnEntry]) -> Verdict {
        let Segment { rows, bands, numbers, columns, .. } = self.segment;
        let ends = [0].into_iter().chain(bands.iter().map(|band| band.end));
        let covered = if self.is_base { *rows } else { 0 };
        let bands_fit = ends.clone().is_sorted_by(|a, b| a < b) && ends.last() == Some(covered);
        require(bands_fit && numbers.is_some() == self.is_base, "its bands do not cover the base")?;
        require(columns.len() == table.len(), "a segment has the wrong number of columns")?;
        if let Some(numbers) = *numbers {
            self.array(numbers, *rows, 4)?;
        }
        for (stored, entry) in columns.iter().zip(table) {
            let widens = stored.kind == entry.kind
                || stored.kind == ColumnType::Empty
                || stored.kind.joins(entry.kind).contains(&entry.kind);
            let fits = entry.kind.holds(stored.kind, stored.summary.extent);
            require(widens && fits, "a segment has the wrong type")?;
            self.has_right_sections(stored, entry)?;
            self.column(stored)?;
        }
        // Were sections to overlap, a small store could stand for a huge table.
        self.sections.sort_unstable_by_key(|section| (section.file, section.start, section.length));
        let are_apart = |a: &Section, b: &Section| a.file < b.file || a.start + a.length <= b.start;
        require(self.sections.is_sorted_by(are_apart), "two sections overlap")
    }

    fn has_right_sections(&self, stored: &StoredColumn, entry: &ColumnEntry) -> Verdict {
        let is_text = stored.kind == ColumnType::Text;
        let is_ordered = self.is_base && !is_text;
        let missing = stored.summary.missing;
        let has_keys = stored.keys.is_some() || stored.codes.is_some();
        let rules = [
            stored.text.is_some() == is_text,
            has_keys == stored.row_text().is_none(),
            missing <= self.segment.rows,
            stored.kind != ColumnType::Empty || missing == self.segment.rows,
            stored.missing.is_some() == (missing > 0),
            stored.bounds.is_some() == is_ordered,
            // A column that was empty keeps its list when it becomes text.
            stored.list.is_none() || is_ordered,
            stored.list.is_some() || !self.is_base || !entry.is_presorted(),
            stored.ends.is_empty() || stored.list.is_some() && stored.codes.is_some(),
            stored.ends.is_sorted_by(|a, b| !a.maximise && b.maximise),
            stored.summary.labels.is_none() || self.version == 1,
        ];
        require(!rules.contains(&false), WRONG_SECTIONS)
    }

    fn column(&mut self, stored: &StoredColumn) -> Verdict {
        let rows = self.segment.rows;
        if let Some(keys) = stored.keys {
            self.packed(keys, rows)?;
        }
        if let Some(codes) = stored.codes {
            self.array(codes.codes, rows, 1)?;
            // From version 2 on, missing rows take the code after the last.
            let count = match self.version {
                1 => CODES as u64,
                _ => (codes.bounds.length / 16).min(CODES as u64 - stored.summary.missing.min(1)),
            };
            self.array(codes.bounds, count, 16)?;
            if let Some(subcodes) = codes.subcodes {
                self.array(subcodes, rows, 1)?;
            }
        }
        if let Some(text) = stored.text {
            self.text(text)?;
        }
        if let Some(missing) = stored.missing {
            self.array(missing, rows.div_ceil(8), 1)?;
        }
        if let Some(bounds) = stored.bounds {
            self.array(bounds, self.segment.bands.len() as u64, 16)?;
        }
        if let Some(list) = stored.list {
            self.section(list)?;
        }
        for end in &stored.ends {
            require(end.rows <= rows, MISFIT)?;
            self.array(end.runs, (end.runs.length / 4).min(CODES as u64), 4)?;
            self.array(end.positions, end.rows, 4)?;
            self.array(end.codes, end.rows, self.coded_columns as u64 - 1)?;
        }
        Ok(())
    }

    fn text(&mut self, text: StoredText) -> Verdict {
        self.section(text.bytes)?;
        match text.form {
            TextForm::Plain => self.packed(text.ends, self.segment.rows),
            TextForm::Compressed { symbols } => {
                require(symbols.length <= MAX_TABLE_BYTES as u64, MISFIT)?;
                self.section(symbols)?;
                self.packed(text.ends, self.segment.rows)
            }
            TextForm::Dictionary { entries } => self.packed(text.ends, entries),
        }
    }

    fn packed(&mut self, packed: Packed, count: u64) -> Verdict {
        require((1..=8).contains(&packed.width), MISFIT)?;
        self.array(packed.section, count, packed.width as u64)
    }

    fn array(&mut self, section: Section, count: u64, width: u64) -> Verdict {
        require(count.checked_mul(width) == Some(section.length), MISFIT)?;
        self.section(section)
    }

    fn section(&mut self, section: Section) -> Verdict {
        let file = self.segment.files.get(section.file);
        let room = file.and_then(|file| file.length.checked_sub(section.start));
        self.sections.push(section);
        let fits = room.is_some_and(|room| section.length <= room);
        require(fits && section.start.is_multiple_of(8), MISFIT)
    }
}
