//! Turning a listing that pushes its sets into an iterator that pulls them.

use crate::subsets::{Flow, Halt, finished};
use crate::{Error, Result};
use std::sync::mpsc::{Receiver, sync_channel};

/// Items cross between the threads this many at a time.
const CHUNK: usize = 1024;

/// A lazy listing, in constant memory. A thread works a little ahead, and stops when this is dropped.
#[derive(Debug)]
pub struct Sets<T = Vec<u64>> {
    chunks: Receiver<Result<Vec<T>>>,
    current: std::vec::IntoIter<T>,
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
        if let Err(error) = std::thread::Builder::new().spawn(work) {
            _ = failure.send(Err(Error::limit(format!("cannot start a thread: {error}"))));
        }
        Self { chunks, current: Vec::new().into_iter() }
    }
}

impl<T> Iterator for Sets<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        loop {
            if let Some(item) = self.current.next() {
                return Some(Ok(item));
            }
            match self.chunks.recv().ok()? {
                Ok(chunk) => self.current = chunk.into_iter(),
                Err(error) => return Some(Err(error)),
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
