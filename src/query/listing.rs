//! Turning a listing that pushes its sets into an iterator that pulls them.

use crate::subsets::{Flow, Halt, finished};
use crate::{Error, Result};
use std::panic::{AssertUnwindSafe, resume_unwind};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::JoinHandle;

/// Items cross between the threads this many at a time.
const CHUNK: usize = 1024;

/// A lazy listing, in constant memory. A thread works a little ahead, and stops when this is dropped.
#[derive(Debug)]
pub struct Sets<T = Vec<u64>> {
    chunks: Receiver<Result<Vec<T>>>,
    current: std::vec::IntoIter<T>,
    /// It is only ever joined, so a panic cannot leave it half changed.
    worker: Option<AssertUnwindSafe<JoinHandle<()>>>,
}

impl<T: Send + 'static> Sets<T> {
    pub(super) fn new(
        list: impl FnOnce(&mut dyn FnMut(T) -> Flow) -> Flow + Send + 'static,
    ) -> Self {
        let (sender, chunks) = sync_channel(1);
        let failure = sender.clone();
        let work = move || {
            let mut chunk = Vec::new();
            let listed = finished(list(&mut |item| {
                chunk.push(item);
                if chunk.len() < CHUNK {
                    Ok(())
                } else {
                    sender.send(Ok(std::mem::take(&mut chunk))).or(Err(Halt::Enough))
                }
            }));
            // Sending fails only if nobody is listening any more.
            _ = sender.send(listed.map(|()| chunk));
        };
        let worker = std::thread::Builder::new().spawn(work).inspect_err(|error| {
            _ = failure.send(Err(Error::limit(format!("cannot start a thread: {error}"))));
        });
        Self { chunks, current: Vec::new().into_iter(), worker: worker.ok().map(AssertUnwindSafe) }
    }
}

impl<T> Iterator for Sets<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        loop {
            if let Some(item) = self.current.next() {
                return Some(Ok(item));
            }
            match self.chunks.recv() {
                Ok(Ok(chunk)) => self.current = chunk.into_iter(),
                Ok(Err(error)) => return Some(Err(error)),
                // The worker has gone. If it panicked, the listing must not seem to have ended.
                Err(_) => match self.worker.take()?.0.join() {
                    Ok(()) => return None,
                    Err(panic) => resume_unwind(panic),
                },
            }
        }
    }
}

/// Copies a set into `sorted`, ascending. Sets are small and nearly in order.
#[inline]
pub(super) fn sort_into(set: &[u32], sorted: &mut [u32]) {
    if set.len() > 8 {
        sorted.copy_from_slice(set);
        return sorted.sort_unstable();
    }
    // Counting the smaller members takes no branch that could be mispredicted.
    for &member in set {
        sorted[set.iter().filter(|&&other| other < member).count()] = member;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "the search broke")]
    fn a_panic_in_the_worker_reaches_the_reader() {
        let sets = Sets::new(|push| {
            (0..2 * CHUNK).try_for_each(push)?;
            panic!("the search broke")
        });
        sets.for_each(drop);
    }
}
