//! One query's view of a checked file: each page is checked and counted when first touched.
//!
//! The system's read-ahead is off, so a page that is not cached costs a whole trip to the disk.
//! Readers therefore say first what they will need: a long range with [`Pages::prefetch`], and
//! scattered ones with [`Pages::announce`]. The disk then works on all of it at once.

use super::checked::{HUGE_PAGE, MAGIC, checksum};
use super::{CheckedFile, Files, Header, PAGE};
use crate::{Error, Result};
use memmap2::Advice;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use zerocopy::FromBytes;

/// Up to this many pages are cheaper to copy than to map. A fault maps a page's neighbours too, and
/// all of them must be unmapped in the end.
const MOST_COPIED: usize = 4;
/// Wanted pages with at most this many between them are read through. So a range is read whole
/// once a third of it is wanted, which is where that becomes the quicker.
const MOST_SKIPPED: usize = 2;
/// Of the pages to announce, one in this many is tried first, to see whether the file is cached.
const PROBE_STEP: usize = 24;
/// The system may cut a longer request for read-ahead short.
const PAGES_PER_ADVICE: usize = 32;

pub(crate) struct Pages<'a> {
    file: &'a CheckedFile,
    files: &'a Files,
    /// Made on first use, as most queries leave most files alone.
    history: OnceLock<History>,
    /// Whether some page was found not to be in the page cache.
    is_cold: AtomicBool,
}

/// What has been done with each page of the file.
struct History {
    checked: PageSet,
    mapped: PageSet,
}

struct PageSet(Vec<AtomicU64>);

impl PageSet {
    fn new(pages: usize) -> Self {
        Self((0..pages.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    #[inline]
    fn contains(&self, page: usize) -> bool {
        self.0[page / 64].load(Relaxed) & 1 << (page % 64) != 0
    }

    /// Says whether this call was the first to add the page.
    fn insert(&self, page: usize) -> bool {
        let bit = 1 << (page % 64);
        !self.contains(page) && self.0[page / 64].fetch_or(bit, Relaxed) & bit == 0
    }
}

fn pages_of(bytes: &Range<usize>) -> Range<usize> {
    bytes.start / PAGE..bytes.end.div_ceil(PAGE)
}

impl<'a> Pages<'a> {
    pub(crate) fn new(file: &'a CheckedFile, files: &'a Files) -> Self {
        Self { file, files, history: OnceLock::new(), is_cold: AtomicBool::new(false) }
    }

    pub(crate) fn damaged(&self, what: impl std::fmt::Display) -> Error {
        Error::damaged(&self.file.path, what)
    }

    /// Checks every page, and that the header is that of a data file of the store's `version`.
    pub(crate) fn check_all(&self, version: u32) -> Result<()> {
        let length = self.file.seal.length;
        for start in (0..length).step_by(HUGE_PAGE) {
            self.prefetch(start..start + 2 * HUGE_PAGE as u64);
            self.bytes(start..length.min(start + HUGE_PAGE as u64))?;
        }
        let header = Header::read_from_bytes(self.bytes(0..size_of::<Header>() as u64)?).ok();
        let Some(header) = header.filter(|header| header.magic == MAGIC) else {
            return Err(self.damaged("it is not a skysift data file"));
        };
        if header.version(&self.file.path)? != version {
            return Err(self.damaged("its format version is not its manifest's"));
        }
        Ok(())
    }

    /// The bytes of a range, checked, through the mapping.
    #[inline]
    pub(crate) fn bytes(&self, range: Range<u64>) -> Result<&'a [u8]> {
        let range = self.inside(range)?;
        let history = self.history();
        let mut newly_read = 0;
        for page in pages_of(&range).filter(|&page| !history.mapped.contains(page)) {
            if !history.checked.contains(page) {
                let end = self.length().min((page + 1) * PAGE);
                newly_read += self.check(page, &self.file.map[page * PAGE..end])?;
            }
            history.mapped.insert(page);
        }
        self.count(newly_read);
        Ok(&self.file.map[range])
    }

    /// The bytes of a range that may be far from any other in use. A short one is copied into
    /// `buffer`, unless it is mapped already.
    pub(crate) fn read<'b>(&self, range: Range<u64>, buffer: &'b mut Vec<u8>) -> Result<&'b [u8]>
    where
        'a: 'b,
    {
        let wanted = self.inside(range.clone())?;
        let pages = pages_of(&wanted);
        let history = self.history();
        let should_copy =
            pages.len() <= MOST_COPIED && !pages.clone().all(|page| history.mapped.contains(page));
        let Some(file) = self.file.descriptor.as_ref().filter(|_| should_copy) else {
            return self.bytes(range);
        };
        // Only a whole page can be checked.
        let is_checked = pages.clone().all(|page| history.checked.contains(page));
        let copied = match is_checked {
            true => wanted.clone(),
            false => pages.start * PAGE..self.length().min(pages.end * PAGE),
        };
        if buffer.len() < copied.len() {
            buffer.resize(copied.len(), 0);
        }
        let buffer = &mut buffer[..copied.len()];
        file.read_exact_at(buffer, copied.start as u64)
            .map_err(|error| Error::io("read", &self.file.path, &error))?;
        if !is_checked {
            for (page, bytes) in pages.zip(buffer.chunks(PAGE)) {
                self.count(self.check(page, bytes)?);
            }
        }
        Ok(&buffer[wanted.start - copied.start..][..wanted.len()])
    }

    /// Asks the system to start reading a range that will be needed whole.
    pub(crate) fn prefetch(&self, range: Range<u64>) {
        self.announce([range]);
    }

    /// As [`Self::prefetch`], for a range that later queries will read again. If it is long, it is
    /// cached in huge pages, which cost next to nothing to map and to unmap.
    pub(crate) fn prefetch_to_keep(&self, range: Range<u64>) {
        #[cfg(target_os = "linux")]
        if range.end.saturating_sub(range.start) >= 2 * HUGE_PAGE as u64 {
            let start = range.start as usize / HUGE_PAGE * HUGE_PAGE;
            let end = (range.end as usize).next_multiple_of(HUGE_PAGE).min(self.file.map.len());
            let map = &self.file.map;
            if start < end && map.advise_range(Advice::HugePage, start, end - start).is_ok() {
                self.advise_checksums(pages_of(&(start..end.min(self.length()))));
                return;
            }
        }
        self.prefetch(range);
    }

    /// Asks the system to start reading some ascending ranges. If the file is cached, as a few
    /// trial reads tell, this costs next to nothing.
    pub(crate) fn announce(&self, ranges: impl IntoIterator<Item = Range<u64>>) {
        let checked = &self.history().checked;
        let mut wanted: Vec<usize> = Vec::new();
        for range in ranges {
            let pages = pages_of(&(range.start as usize..self.length().min(range.end as usize)));
            let start = wanted.last().map_or(pages.start, |last| pages.start.max(last + 1));
            wanted.extend((start..pages.end).filter(|&page| !checked.contains(page)));
        }
        let step = PROBE_STEP.max(wanted.len() / 16);
        let mut probes = wanted.iter().rev().step_by(step);
        if !self.is_cold.load(Relaxed) && probes.all(|&page| self.is_cached(page)) {
            return;
        }
        self.is_cold.store(true, Relaxed);
        let pages_per_checksum_page = PAGE / 4;
        for run in wanted.chunk_by(|a, b| b - a <= pages_per_checksum_page) {
            self.advise_checksums(run[0]..run[run.len() - 1] + 1);
        }
        for run in wanted.chunk_by(|a, b| b - a <= MOST_SKIPPED + 1) {
            self.advise(run[0]..run[run.len() - 1] + 1);
        }
    }

    fn advise_checksums(&self, pages: Range<usize>) {
        let table = self.length();
        self.advise(pages_of(&(table + 4 * pages.start..table + 4 * pages.end)));
    }

    /// This is only a hint, so failures are ignored.
    fn advise(&self, pages: Range<usize>) {
        let map = &self.file.map;
        for first in pages.clone().step_by(PAGES_PER_ADVICE) {
            let start = first * PAGE;
            let end = map.len().min(pages.end.min(first + PAGES_PER_ADVICE) * PAGE);
            if start < end {
                map.advise_range(Advice::WillNeed, start, end - start).ok();
            }
        }
    }

    /// Whether a page can be read without waiting for the disk. If in doubt, it cannot.
    #[cfg(target_os = "linux")]
    fn is_cached(&self, page: usize) -> bool {
        use rustix::io::{ReadWriteFlags, preadv2};
        let mut byte = [0];
        let buffers = &mut [std::io::IoSliceMut::new(&mut byte)];
        let try_read = |file| preadv2(file, buffers, (page * PAGE) as u64, ReadWriteFlags::NOWAIT);
        self.file.descriptor.as_ref().map(try_read).is_some_and(|read| read.is_ok())
    }

    #[cfg(not(target_os = "linux"))]
    fn is_cached(&self, _page: usize) -> bool {
        false
    }

    /// The bytes before the checksum table.
    fn length(&self) -> usize {
        self.file.seal.length as usize
    }

    #[inline]
    fn inside(&self, range: Range<u64>) -> Result<Range<usize>> {
        if range.start > range.end || range.end > self.file.seal.length {
            return Err(self.damaged(format_args!("bytes {range:?} lie outside it")));
        }
        Ok(if range.is_empty() { 0..0 } else { range.start as usize..range.end as usize })
    }

    #[inline]
    fn history(&self) -> &History {
        self.history.get_or_init(|| {
            let pages = self.file.map.len().div_ceil(PAGE);
            History { checked: PageSet::new(pages), mapped: PageSet::new(pages) }
        })
    }

    fn count(&self, pages: usize) {
        if pages > 0 {
            self.files.count_read(pages * PAGE);
        }
    }

    /// Checks a page, and says how many pages that read for the first time.
    fn check(&self, page: usize, bytes: &[u8]) -> Result<usize> {
        let entry = self.length() + 4 * page;
        if checksum(self.file.seal.salt, page, bytes) != self.file.map[entry..entry + 4] {
            return Err(self.damaged(format_args!("page {page} fails its checksum")));
        }
        let checked = &self.history().checked;
        // The table's first page also holds the payload's end, which is not checked yet.
        let table_page = entry / PAGE;
        let is_new_table_page =
            table_page >= self.length().div_ceil(PAGE) && checked.insert(table_page);
        Ok(usize::from(checked.insert(page)) + usize::from(is_new_table_page))
    }
}
