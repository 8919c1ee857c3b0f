//! Running work without the GIL, within a call's limits, until it ends or Ctrl-C is pressed.

use crate::errors::Raise;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use skysift::Resources;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "skysift._native")]
#[derive(Clone)]
pub struct Runner {
    pub resources: Resources,
    cancel: Arc<AtomicBool>,
}

#[pymethods]
impl Runner {
    #[new]
    pub fn new(
        threads: Option<usize>,
        memory: Option<&str>,
        temp_dir: Option<PathBuf>,
    ) -> PyResult<Self> {
        let cancel = Arc::<AtomicBool>::default();
        let mut resources = Resources::new().cancel_on(cancel.clone());
        resources = threads.into_iter().fold(resources, Resources::threads);
        resources = temp_dir.into_iter().fold(resources, Resources::temp_dir);
        if let Some(text) = memory {
            let bytes = skysift::bindings::parse_memory(text);
            resources = resources.memory(bytes.ok_or_else(|| {
                PyValueError::new_err(format!(
                    "memory={text:?} is not a size of 1 MiB or more; write it like \"512MiB\""
                ))
            })?);
        }
        Ok(Self { resources, cancel })
    }
}

impl Runner {
    /// Runs `work` on another thread, as only this one can run Python's signal handlers.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> skysift::Result<T> + Send,
    ) -> PyResult<T> {
        let wait = || {
            std::thread::scope(|scope| {
                let (alive, ended) = channel::<()>();
                // Searches recurse, so the worker gets as much stack as a main thread.
                let worker = std::thread::Builder::new().stack_size(8 << 20);
                let worker = worker.spawn_scoped(scope, move || {
                    let _alive = alive;
                    work()
                })?;
                let mut signals = Ok(());
                while signals.is_ok()
                    && ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout)
                {
                    signals = Python::attach(|py| py.check_signals());
                }
                if signals.is_err() {
                    self.cancel.store(true, Relaxed);
                }
                let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                // An answer outlives an interrupted question about it.
                signals.inspect_err(|_| self.cancel.store(false, Relaxed))?;
                result.or_raise()
            })
        };
        py.detach(wait)
    }

    /// Runs `work` on this thread, and looks for signals whenever it reports progress. That suits
    /// work that calls back into Python objects which belong to this thread.
    pub fn run_here<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Resources) -> skysift::Result<T> + Send,
    ) -> PyResult<T> {
        let raised = Arc::new(Mutex::new(None));
        let slot = raised.clone();
        let cancel = self.cancel.clone();
        let resources = self.resources.clone().on_progress(move |_| {
            if let (Err(error), Ok(mut slot)) =
                (Python::attach(|py| py.check_signals()), slot.lock())
            {
                *slot = Some(error);
                cancel.store(true, Relaxed);
            }
        });
        let result = py.detach(|| work(&resources));
        match raised.lock().ok().and_then(|mut raised| raised.take()) {
            Some(error) => Err(error),
            None => result.or_raise(),
        }
    }
}
