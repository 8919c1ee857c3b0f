//! Letting the published algorithms take a scan's points.

use crate::Result;
use crate::baselines::{groups, skyline};
use crate::kernel::{Points, Strip};
use crate::runtime::lock;
use crate::scan::{IdOf, Sink};
use std::sync::Mutex;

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

impl Sink for Mutex<groups::Gpr> {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        lock(self).offer(strips, ids).map(|()| Vec::new())
    }

    fn start_bands(&self, thresholds: Points) {
        lock(self).start(thresholds);
    }

    fn end_of_bands(&self) -> Option<usize> {
        lock(self).end()
    }
}
