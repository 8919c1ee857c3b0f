//! Starting scoped threads so that they run at once, each beside its parent rather than behind it.
//!
//! Some schedulers, above all in virtual machines, queue a new thread on its parent's core and move
//! it only milliseconds later. Most of a query's parallel steps are over by then. So the parent
//! gives way once, and the new thread's first act is to step off that core. On a machine whose
//! other cores are busy that costs a little instead.

/// Runs `work` on this thread and up to `threads - 1` others. It must not count on the others.
pub(super) fn on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    if threads <= 1 {
        return work();
    }
    let step_aside = leaving_this_core();
    std::thread::scope(|scope| {
        for _ in 1..threads {
            let helper = || {
                step_aside();
                work();
            };
            std::thread::Builder::new().spawn_scoped(scope, helper).ok();
        }
        std::thread::yield_now();
        work();
    });
}

/// Gives a function that moves its caller off the core that this thread is on now. The caller is
/// then free to run anywhere again. This is only a hint, so failures are ignored.
#[cfg(target_os = "linux")]
fn leaving_this_core() -> impl Fn() + Sync {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
    let core = sched_getcpu();

    move || {
        if sched_getcpu() == core
            && core < CpuSet::MAX_CPU
            && let Ok(allowed) = sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(core);
            if sched_setaffinity(None, &others).is_ok() {
                sched_setaffinity(None, &allowed).ok();
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn leaving_this_core() -> impl Fn() + Sync {
    || ()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use rustix::thread::sched_getaffinity;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    #[test]
    fn every_thread_may_use_the_cores_that_its_parent_may() {
        let allowed = sched_getaffinity(None).unwrap();
        let same = AtomicUsize::new(0);
        on_threads(8, &|| {
            same.fetch_add((sched_getaffinity(None).unwrap() == allowed).into(), Relaxed);
        });
        assert_eq!(same.into_inner(), 8);
    }
}
