//! Running tasks on scoped threads. There is no pool, so calls may nest and a fork is harmless.

use super::Context;
use super::threads::on_threads;
use crate::Result;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex. Poison is ignored, as the panic behind it is already on its way to the caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// A range cut into pieces of `step`. The last may be shorter.
#[inline]
pub(crate) fn pieces(range: Range<usize>, step: usize) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    range.step_by(step).map(move |start| start..end.min(start + step))
}

impl Context {
    /// Runs `task(0)` to `task(count - 1)`, starting them in that order, and returns their results
    /// in that order. After a failure no more start, and the earliest task's error is returned.
    pub(crate) fn map<T: Send>(
        &self,
        count: usize,
        task: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let next = AtomicUsize::new(0);
        let results = Mutex::new(Vec::with_capacity(count));
        on_threads(self.threads.min(count), &|| {
            let mut done = Vec::new();
            while let index = next.fetch_add(1, Relaxed)
                && index < count
            {
                let result = self.check().and_then(|()| task(index));
                if result.is_err() {
                    next.store(count, Relaxed);
                }
                done.push((index, result));
            }
            lock(&results).append(&mut done);
        });
        let mut results = into_inner(results);
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// As [`Self::map`], handing each task one of `items` to own.
    pub(crate) fn map_each<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        task: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let items: Vec<_> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
        let results = self.map(items.len(), |i| lock(&items[i]).take().map(&task).transpose())?;
        Ok(results.into_iter().flatten().collect())
    }

    /// As [`Self::map`], over `0..count` cut into ranges of `step`.
    pub(crate) fn map_ranges<T: Send>(
        &self,
        count: usize,
        step: usize,
        task: impl Fn(Range<usize>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.map(count.div_ceil(step), |index| task(index * step..count.min((index + 1) * step)))
    }
}
