//! Picking the wanted rows out of ranked records.

use super::Wanted;
use super::members::{Members, MembersBuilder};
use super::records::Layout;
use crate::Result;
use crate::runtime::Context;
use crate::scan::RowNumbers;

/// Takes records with their depths. Twins must come together, the least id first.
pub(super) struct Answer {
    layout: Layout,
    wanted: Wanted,
    /// The part and the point of the last member, if only distinct rows are wanted.
    last: Vec<u64>,
    members: MembersBuilder,
}

impl Answer {
    pub(super) fn new(
        layout: Layout,
        wanted: Wanted,
        numbers: RowNumbers,
        context: &Context,
    ) -> Self {
        let members = MembersBuilder::new(numbers, &context.with_memory(context.memory / 4));
        Self { layout, wanted, last: Vec::new(), members }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, record: &[u64], depth: u32) -> Result<()> {
        if depth >= self.wanted.keep.depths() {
            return Ok(());
        }
        if self.wanted.distinct {
            let shared = self.layout.without_id(record);
            if self.last == shared {
                return Ok(());
            }
            shared.clone_into(&mut self.last);
        }
        self.members.add(self.layout.id(record), self.wanted.keep.level(depth))
    }

    pub(super) fn add_all(&mut self, records: &[u64], depths: &[u32]) -> Result<()> {
        for (record, &depth) in records.chunks_exact(self.layout.width()).zip(depths) {
            self.add(record, depth)?;
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Members> {
        self.members.finish()
    }
}
