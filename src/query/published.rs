//! Letting the published algorithms take a scan's points. They read every row.

use crate::Result;
use crate::baselines::{groups, skyline};
use crate::kernel::Strip;
use crate::scan::{IdOf, Sink};

impl Sink for skyline::Run {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        self.offer(strips, ids).map(|()| Vec::new())
    }
}

impl Sink for groups::Run {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        self.offer(strips, ids).map(|()| Vec::new())
    }
}
