//! The progress bar, which appears on a terminal once work has taken a moment.

use crate::runtime::lock;
use crate::{Progress, Resources};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{IsTerminal, stderr};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_millis(400);

/// Clears the bar when it is dropped.
pub(super) struct Bar(Arc<Mutex<State>>);

struct State {
    /// When the bar may next appear, if it may.
    due: Option<Instant>,
    shown: Option<(&'static str, ProgressBar)>,
}

impl Bar {
    /// A bar, and resources that report to it.
    pub(super) fn attach(resources: Resources, quiet: bool) -> (Self, Resources) {
        let state = Arc::new(Mutex::new(State { due: Some(Instant::now() + DELAY), shown: None }));
        let bar = Self(state.clone());
        if quiet || !stderr().is_terminal() {
            return (bar, resources);
        }
        (bar, resources.on_progress(move |progress| lock(&state).show(progress)))
    }

    /// Makes way for a line on the terminal.
    pub(super) fn clear(&self) {
        lock(&self.0).clear();
    }

    /// Leaves the terminal to the answer.
    pub(super) fn stop(&self) {
        lock(&self.0).due = None;
        self.clear();
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.stop();
    }
}

impl State {
    fn clear(&mut self) {
        if let Some((_, bar)) = self.shown.take() {
            bar.finish_and_clear();
        }
    }

    fn show(&mut self, Progress { step, done, total, best }: Progress) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        if self.shown.as_ref().is_some_and(|(shown, _)| *shown != step) {
            self.clear();
        }
        let (_, bar) = self.shown.get_or_insert_with(|| {
            let template = if total == 0 {
                "{msg} {spinner} {elapsed}"
            } else {
                "{msg} {wide_bar} {percent:>3}% {elapsed}"
            };
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            (step, ProgressBar::new(total).with_style(style).with_message(step))
        });
        if let Some(best) = best {
            bar.set_message(format!("{step}, best so far {best}"));
        }
        bar.set_length(total);
        bar.set_position(done);
    }
}
