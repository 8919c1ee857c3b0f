//! The state that one query or one write carries everywhere.

use super::work::Work;
use super::{Progress, Resources, lock};
use crate::files::Files;
use crate::message::{Message, Notice, NoticeKind, message, option};
use crate::{Error, ErrorKind, Result, units};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

const DEFAULT_MEMORY: u64 = 1 << 30;
/// Below this, fixed buffers would take more than the budget.
pub(crate) const LEAST_MEMORY: u64 = 1 << 20;
const MAX_THREADS: usize = 1024;

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

/// Resolved [`Resources`], and the pages, work and notices so far, which clones share.
#[derive(Clone)]
pub(crate) struct Context {
    pub threads: usize,
    pub memory: usize,
    pub files: Files,
    resources: Resources,
    notices: Arc<Mutex<Vec<Notice>>>,
    pub(super) work: Arc<Mutex<Work>>,
    /// When the work is to end as though it were cancelled.
    deadline: Option<Instant>,
}

impl Default for Context {
    fn default() -> Self {
        Self::new(&Resources::new())
    }
}

impl Context {
    pub(crate) fn new(resources: &Resources) -> Self {
        let temp_dir = resources.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        Self {
            threads: resources.threads.unwrap_or_else(|| *CORES).clamp(1, MAX_THREADS),
            memory: resources.memory.unwrap_or(DEFAULT_MEMORY).try_into().unwrap_or(usize::MAX),
            files: Files::new(temp_dir, resources.watcher.clone()).cold(resources.cold),
            resources: resources.clone(),
            notices: Arc::default(),
            work: Arc::default(),
            deadline: None,
        }
    }

    /// A context that starts from this one's counts and notices, and keeps its own from there.
    pub(crate) fn fork(&self, resources: &Resources) -> Self {
        let fork = Self::new(resources);
        fork.files.count_as(&self.files);
        *lock(&fork.notices) = self.notice_details();
        fork
    }

    /// The context of one of `tasks` that run side by side and share the threads and memory.
    pub(crate) fn share(&self, tasks: usize) -> Self {
        let tasks = tasks.clamp(1, self.threads);
        Self { threads: self.threads / tasks, memory: self.memory / tasks, ..self.clone() }
    }

    /// The context of a task whose steps must come in the same order on every run.
    pub(crate) fn on_one_thread(&self) -> Self {
        Self { threads: 1, ..self.clone() }
    }

    /// The context of a task that may use so many bytes.
    pub(crate) fn with_memory(&self, memory: usize) -> Self {
        Self { memory, ..self.clone() }
    }

    /// Fails if the caller has cancelled. Long loops call this every few milliseconds.
    pub(crate) fn check(&self) -> Result<()> {
        let is_cancelled = self.resources.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed));
        if is_cancelled || self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err(Error::new(ErrorKind::Cancelled, "cancelled"));
        }
        Ok(())
    }

    /// Runs work that is worth only so much time. It gives nothing if that was not enough.
    pub(crate) fn within<T>(
        &self,
        patience: Duration,
        work: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<Option<T>> {
        match work(&Self { deadline: Some(Instant::now() + patience), ..self.clone() }) {
            Err(error) if error.kind() == ErrorKind::Cancelled => self.check().map(|()| None),
            result => result.map(Some),
        }
    }

    /// Reports progress (`total` is zero if unknown), and fails if the caller has cancelled.
    pub(crate) fn progress(&self, step: &'static str, done: u64, total: u64) -> Result<()> {
        self.report(Progress { step, done, total, best: None })
    }

    /// As [`Self::progress`], with all that a report can say.
    pub(crate) fn report(&self, progress: Progress) -> Result<()> {
        if let Some(report) = &self.resources.progress {
            report(progress);
        }
        self.check()
    }

    /// Refuses to hold `bytes` for `what` if they pass the budget. `narrow` says how to need less.
    pub(crate) fn require_memory<M: Into<Message>>(
        &self,
        bytes: usize,
        what: &str,
        narrow: impl FnOnce() -> M,
    ) -> Result<()> {
        if bytes <= self.memory {
            return Ok(());
        }
        let needed = units::size(bytes as u64);
        let budget = units::size(self.memory as u64);
        Err(Error::limit(message![
            "{what} would take {needed} or more, past the memory budget of {budget}; ",
            narrow(),
            ", or raise ",
            option("memory"),
        ]))
    }

    /// Records something that the user should know but that is no failure. Repeats are dropped.
    pub(crate) fn notice(&self, message: impl Into<Message>) {
        self.notice_of(NoticeKind::Other, message);
    }

    /// As [`Self::notice`], for one that callers need to recognise.
    pub(crate) fn notice_of(&self, kind: NoticeKind, message: impl Into<Message>) {
        let notice = Notice { kind, message: message.into() };
        let mut notices = lock(&self.notices);
        if !notices.contains(&notice) {
            notices.push(notice);
        }
    }

    pub(crate) fn notice_details(&self) -> Vec<Notice> {
        lock(&self.notices).clone()
    }

    /// The notices as the command line words them.
    pub(crate) fn notices(&self) -> Vec<String> {
        lock(&self.notices).iter().map(Notice::to_string).collect()
    }
}
