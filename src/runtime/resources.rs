//! The limits and callbacks that a caller sets.

use crate::files::Watcher;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// How far a long step has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as "sorting".
    pub step: &'static str,
    /// The work done, in the step's own unit.
    pub done: u64,
    /// The work in all, or zero if that is not known.
    pub total: u64,
    /// In a search for combos, the first criterion of the best combo so far.
    pub best: Option<f64>,
}

/// The threads, memory and disk that work may use.
///
/// ```
/// let resources = skysift::Resources::new().threads(2).memory(256 << 20);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Resources {
    pub(crate) threads: Option<usize>,
    pub(crate) memory: Option<u64>,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
    pub(crate) progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub(crate) watcher: Option<Watcher>,
    /// Whether temporary files are to be read from the disk, and not from the page cache.
    pub(crate) cold: bool,
}

impl Resources {
    /// All cores, 1 GiB, and temporary files beside the store being written or else the system's.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most threads to use. Answers do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// The memory budget in bytes. Skylines and sorts spill to stay within it. A query that cannot, fails.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Where temporary files go.
    pub fn temp_dir(mut self, directory: impl Into<PathBuf>) -> Self {
        self.temp_dir = Some(directory.into());
        self
    }

    /// Work ends with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled) soon after `flag` is set.
    pub fn cancel_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancel = Some(flag);
        self
    }

    /// Calls `report` often during long steps, from any thread.
    pub fn on_progress(mut self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }
}

impl fmt::Debug for Resources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resources")
            .field("threads", &self.threads)
            .field("memory", &self.memory)
            .field("temp_dir", &self.temp_dir)
            .finish_non_exhaustive()
    }
}
