//! Calling a crate that may panic on a damaged file.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// What to say of a file that made its reader panic.
pub(super) const INCONSISTENT: &str = "its contents are inconsistent";

/// The result of `read`, unless it panics. The process's panic hook still sees that panic.
pub(super) fn guarded<T>(read: impl FnOnce() -> T) -> Option<T> {
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_GUARDED.set(was_guarded);
    outcome.ok()
}

/// Wraps the panic hook so that it passes over the panics that become errors. The hook belongs to
/// the whole process, so only the command line calls this.
pub(crate) fn silence_guarded_panics() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !IS_GUARDED.get() {
            previous(info);
        }
    }));
}
