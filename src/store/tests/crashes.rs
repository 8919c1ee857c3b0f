//! Each write, with each of its calls failed in turn and the power cut at each.

use super::disk::{Disk, Image, restore};
use super::{answer, append, ingest, names, scratch};
use crate::files::Call;
use crate::{ErrorKind, Ingest, Query, Resources, Result, Store, StoreInfo};
use std::collections::BTreeSet;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

fn csv(rows: std::ops::Range<usize>) -> String {
    format!("a,t\n{}", rows.map(|n| format!("{},r{n}\n", n * 7 % 10)).collect::<String>())
}

/// A verified store's rows and number of deltas, if there is a store.
type State = Option<(Vec<String>, usize)>;

fn state(root: &Path) -> State {
    let store = Store::at(root.join("store")).with_resources(&Resources::new().threads(1));
    store.path().exists().then(|| {
        let everything = Query::new().min(["a"]).layers(usize::MAX);
        (answer(&store.table().unwrap(), &everything).unwrap(), store.verify().unwrap().deltas)
    })
}

/// Runs `check` on a copy of an image.
fn on_image<T>(image: &Image, check: impl FnOnce(&Path) -> T) -> T {
    let root = scratch();
    restore(image, root.path());
    check(root.path())
}

/// The store under `root`, with its calls recorded on `disk` unless `before` fails them.
fn watched(
    root: &Path,
    disk: &Arc<Mutex<Disk>>,
    resources: Resources,
    before: impl Fn(usize, &Disk) -> io::Result<()> + Send + Sync + 'static,
) -> Store {
    let disk = disk.clone();
    let calls = AtomicUsize::new(0);
    let watcher = move |call: Call<'_>, path: &Path| {
        let mut disk = disk.lock().unwrap();
        disk.record(Call::Read, path);
        before(calls.fetch_add(1, Relaxed), &disk).map(|()| disk.record(call, path))
    };
    let resources = Resources { watcher: Some(Arc::new(watcher)), ..resources.threads(1) };
    Store::at(root.join("store")).with_resources(&resources)
}

/// A write that succeeded must outlive any power loss.
fn assert_durable(disk: &Mutex<Disk>, expected: &State) {
    let images = disk.lock().unwrap().images();
    // What is still unsynced can only be removals, whose subsets `cut_the_power` goes through.
    let ends = [
        images.iter().min_by_key(|image| image.len()),
        images.iter().max_by_key(|image| image.len()),
    ];
    for image in BTreeSet::from_iter(ends.into_iter().flatten()) {
        assert_eq!(&on_image(image, state), expected);
    }
}

/// The next writer adds its row for good, and leaves nothing but the store.
fn assert_recovers(root: &Path, disk: &Arc<Mutex<Disk>>, before: &State) {
    let store = watched(root, disk, Resources::new(), |_, _| Ok(()));
    let info = match before {
        Some(_) => append(&store, &csv(99..100)),
        None => ingest(&store, &csv(99..100), &Ingest::new()),
    };
    let info = info.unwrap();
    let mut rows = before.clone().unwrap_or_default().0;
    rows.push(format!("{},3,r99", rows.len() + 1));
    assert_durable(disk, &Some((rows, info.deltas)));
    assert_eq!(names(root), ["store"]);
    assert_eq!(names(store.path()).len(), 1 + 4 + info.deltas, "{:?}", names(store.path()));
}

#[derive(Clone, Copy, Debug)]
enum Fault {
    Once,
    /// Every call from there on fails, which also leaves what a kill would.
    DiskFull,
    Cancel,
}

struct Scenario {
    start: Image,
    write: fn(&Store) -> Result<StoreInfo>,
    old: State,
}

impl Scenario {
    fn check(prepare: fn(&Store), write: fn(&Store) -> Result<StoreInfo>) {
        let root = scratch();
        prepare(&Store::at(root.path().join("store")));
        let start = Disk::new(root.path()).images().pop_first().unwrap();
        let scenario = Self { start, write, old: state(root.path()) };
        let (new, calls) = scenario.cut_the_power();
        for call in 0..calls {
            for fault in [Fault::Once, Fault::DiskFull, Fault::Cancel] {
                on_image(&scenario.start, |root| scenario.fail(root, call, fault, &new));
            }
        }
    }

    /// Returns the state after the write, and how many calls that makes.
    fn cut_the_power(&self) -> (State, usize) {
        let root = scratch();
        restore(&self.start, root.path());
        let disk = Arc::new(Mutex::new(Disk::new(root.path())));
        let moments = Arc::new(Mutex::new(Vec::new()));
        let seen = moments.clone();
        let keep = move |_, disk: &Disk| {
            seen.lock().unwrap().push(disk.clone());
            Ok(())
        };
        (self.write)(&watched(root.path(), &disk, Resources::new(), keep)).unwrap();
        let new = state(root.path());
        let moments = moments.lock().unwrap();
        assert_ne!(new, self.old);
        for image in disk.lock().unwrap().images() {
            assert_eq!(on_image(&image, state), new, "a finished write was lost");
        }
        let images: BTreeSet<Image> = moments.iter().flat_map(Disk::images).collect();
        for (index, image) in images.iter().enumerate() {
            on_image(image, |root| {
                let found = state(root);
                assert!(found == self.old || found == new, "{:?}", image.keys());
                if index % 16 == 0 {
                    assert_recovers(root, &Arc::new(Mutex::new(Disk::new(root))), &found);
                }
            });
        }
        (new, moments.len())
    }

    fn fail(&self, root: &Path, at: usize, fault: Fault, new: &State) {
        let disk = Arc::new(Mutex::new(Disk::new(root)));
        let cancel = Arc::<AtomicBool>::default();
        let resources = Resources::new().cancel_on(cancel.clone());
        let store = watched(root, &disk, resources, move |call, _| {
            match fault {
                Fault::Once if call == at => return Err(io::Error::other("injected")),
                Fault::DiskFull if call >= at => return Err(io::ErrorKind::StorageFull.into()),
                Fault::Cancel if call == at => cancel.store(true, Relaxed),
                _ => {}
            }
            Ok(())
        });
        let result = (self.write)(&store);
        let found = state(root);
        match result {
            Ok(_) => {
                assert_eq!(&found, new, "{fault:?} at call {at}");
                assert_durable(&disk, new);
            }
            Err(error) => {
                let is_made = error.to_string().contains("the change is made");
                assert_eq!(&found, if is_made { new } else { &self.old }, "call {at}: {error}");
                let is_cancel = matches!(fault, Fault::Cancel);
                let kind = if is_cancel { ErrorKind::Cancelled } else { ErrorKind::Io };
                assert_eq!(error.kind(), kind, "call {at}: {error}");
                let left = Disk::new(root).images().pop_first().unwrap();
                if left == self.start {
                    return;
                }
                assert!(!is_cancel, "call {at} left {:?}", left.keys());
            }
        }
        assert_recovers(root, &disk, &found);
    }
}

fn base(store: &Store) {
    ingest(store, &csv(0..24), &Ingest::new()).unwrap();
}

fn base_and_delta(store: &Store) {
    base(store);
    assert_eq!(append(store, &csv(24..25)).unwrap().deltas, 1);
}

#[test]
fn ingest_is_atomic_and_durable() {
    Scenario::check(|_| {}, |store| ingest(store, &csv(0..24), &Ingest::new()));
}

#[test]
fn replacing_is_atomic_and_durable() {
    Scenario::check(base, |store| ingest(store, &csv(30..55), &Ingest::new().force(true)));
}

#[test]
fn appending_is_atomic_and_durable() {
    Scenario::check(base, |store| append(store, &csv(24..25)));
}

#[test]
fn appending_with_a_merge_is_atomic_and_durable() {
    Scenario::check(base_and_delta, |store| {
        append(store, &csv(25..28)).inspect(|info| assert_eq!(info.deltas, 0))
    });
}

#[test]
fn compacting_is_atomic_and_durable() {
    Scenario::check(base_and_delta, Store::compact);
}

/// The tables above are too small for list ends, and one with them has too many files to cut the
/// power at every call.
#[test]
fn a_store_with_list_ends_is_written_whole_or_not_at_all() {
    let rows: String =
        (0..100).map(|n| format!("{n},{},{}\n", n * 37 % 101, n * 59 % 103)).collect();
    for failing in (0..).step_by(3) {
        let root = scratch();
        let disk = Arc::new(Mutex::new(Disk::new(root.path())));
        let fail = move |call, _: &Disk| match call == failing {
            true => Err(io::Error::other("injected")),
            false => Ok(()),
        };
        let store = watched(root.path(), &disk, Resources::new(), fail);
        match ingest(&store, &format!("a,b,c\n{rows}"), &Ingest::new()) {
            Err(error) if error.to_string().contains("the change is made") => {}
            Err(_) => assert_eq!(state(root.path()), None, "call {failing}"),
            Ok(_) => {
                assert!(names(store.path()).iter().any(|name| name.ends_with("-e0.col")));
                return assert_durable(&disk, &state(root.path()));
            }
        }
    }
}

/// This shows that the model of the disk is harsh enough for the tests above to mean something.
#[test]
fn without_any_one_of_its_syncs_an_append_could_be_lost() {
    // The delta, the next manifest, and the directory before and after the rename.
    for skipped in 0..4 {
        let root = scratch();
        base(&Store::at(root.path().join("store")));
        let moments = Arc::new(Mutex::new(vec![Disk::new(root.path())]));
        let syncs = AtomicUsize::new(0);
        let seen = moments.clone();
        let watcher = move |call: Call<'_>, path: &Path| {
            let is_skipped = call == Call::Sync
                && !path.ends_with("..")
                && syncs.fetch_add(1, Relaxed) == skipped;
            let mut seen = seen.lock().unwrap();
            let mut disk = seen.last().unwrap().clone();
            disk.record(if is_skipped { Call::Read } else { call }, path);
            seen.push(disk);
            Ok(())
        };
        let resources = Resources { watcher: Some(Arc::new(watcher)), ..Resources::new() };
        append(&Store::at(root.path().join("store")).with_resources(&resources), &csv(24..25))
            .unwrap();
        let rows = |image: Image| {
            on_image(&image, |root| Some(Store::at(root.join("store")).info().ok()?.rows))
        };
        let moments = moments.lock().unwrap();
        let is_lost =
            moments.last().unwrap().images().into_iter().any(|image| rows(image) != Some(25));
        let is_broken = moments.iter().flat_map(Disk::images).any(|image| rows(image).is_none());
        assert!(is_lost || is_broken, "sync {skipped} made no difference");
    }
}

#[test]
fn a_reader_that_a_commit_overtakes_sees_the_new_version() {
    for overtaken_at in 1.. {
        let root = scratch();
        let store = Store::at(root.path().join("store"));
        let calls = Arc::new(AtomicUsize::new(0));
        base(&store);
        let writer = store.clone();
        let counted = calls.clone();
        let watcher = move |_: Call<'_>, _: &Path| {
            if counted.fetch_add(1, Relaxed) == overtaken_at {
                ingest(&writer, &csv(0..2), &Ingest::new().force(true)).unwrap();
            }
            Ok(())
        };
        let resources = Resources { watcher: Some(Arc::new(watcher)), ..Resources::new() };
        let rows = store.with_resources(&resources).verify().unwrap().rows;
        assert!(rows == 2 || rows == 24 && overtaken_at > 1, "{rows} rows at {overtaken_at}");
        if calls.load(Relaxed) <= overtaken_at {
            return;
        }
    }
}

#[test]
fn an_open_table_outlives_the_files_that_it_was_opened_from() {
    let root = scratch();
    let store = Store::at(root.path().join("store"));
    let query = Query::new().min(["a"]);
    base_and_delta(&store);
    let table = store.table().unwrap();
    ingest(&store, &csv(1..2), &Ingest::new().force(true)).unwrap();
    assert_eq!(answer(&table, &query).unwrap(), ["1,0,r0", "11,0,r10", "21,0,r20"]);
}
