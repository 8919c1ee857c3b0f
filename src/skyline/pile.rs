//! The rows that wait to be ranked in sorted order. They go to disk once they outgrow the memory.

use super::records::Layout;
use crate::Result;
use crate::kernel::{Classes, Strip};
use crate::runtime::{Context, into_inner, lock};
use crate::scan::IdOf;
use crate::sort::{Sorted, Sorter};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

pub(super) struct Pile {
    layout: Layout,
    sorter: Mutex<Sorter>,
    rows: AtomicU64,
    has_spilled: AtomicBool,
}

impl Pile {
    pub(super) fn new(layout: Layout, context: &Context) -> Self {
        Self {
            layout,
            sorter: Mutex::new(Sorter::new(layout.width(), context)),
            rows: AtomicU64::new(0),
            has_spilled: AtomicBool::new(false),
        }
    }

    pub(super) fn rows(&self) -> u64 {
        self.rows.load(Relaxed)
    }

    pub(super) fn has_spilled(&self) -> bool {
        self.has_spilled.load(Relaxed)
    }

    pub(super) fn add_records(&self, records: &[u64]) -> Result<()> {
        self.rows.fetch_add((records.len() / self.layout.width()) as u64, Relaxed);
        let mut sorter = lock(&self.sorter);
        sorter.push(records)?;
        self.has_spilled.store(sorter.has_spilled(), Relaxed);
        Ok(())
    }

    pub(super) fn add_strips(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<()> {
        let mut records = vec![0; strips[0].values.len() * self.layout.width()];
        self.layout.write(strips, ids, |row| row, &mut records)?;
        self.add_records(&records)
    }

    pub(super) fn add_classes(&self, classes: &Classes) -> Result<()> {
        self.layout.for_each_of_classes(classes, &[], |record| self.add_records(record))
    }

    pub(super) fn into_sorted(self) -> Result<Sorted> {
        into_inner(self.sorter).finish()
    }
}
