//! Flipped bits, and files that are cut short, swapped or gone.

use super::{MIXED_HEADER, answer, append, mixed_store, names, scratch};
use crate::files::PAGE;
use crate::random::Random;
use crate::{Error, ErrorKind, Query, Resources, Result, Store};
use std::fs;

fn queries() -> [Query; 3] {
    [
        Query::new().min(["a", "c"]),
        Query::new().min(["a"]).max(["b"]),
        Query::new().max(["a"]).filter("t = Oslo and b < 9"),
    ]
}

fn answers(store: &Store) -> [Result<Vec<String>>; 3] {
    queries().map(|query| answer(&store.table()?, &query))
}

fn assert_names(error: &Error, name: &str) {
    assert!(matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Version), "{error}");
    assert!(error.to_string().contains(name), "{name} is not in: {error}");
}

/// Gives each file each of the contents that `damage` makes of its own.
fn check(rows: usize, mut damage: impl FnMut(&[u8]) -> Vec<Vec<u8>>) {
    let directory = scratch();
    let store = mixed_store(directory.path(), rows).with_resources(&Resources::new().threads(1));
    let expected = answers(&store).map(Result::unwrap);
    for name in names(store.path()) {
        let path = store.path().join(&name);
        let sound = fs::read(&path).unwrap();
        for damaged in damage(&sound).into_iter().filter(|damaged| *damaged != sound) {
            fs::write(&path, damaged).unwrap();
            assert_names(&store.verify().unwrap_err(), &name);
            for (found, expected) in answers(&store).into_iter().zip(&expected) {
                found.map_or_else(|e| assert_names(&e, &name), |rows| assert_eq!(&rows, expected));
            }
        }
        fs::write(&path, sound).unwrap();
    }
    store.verify().unwrap();
}

fn flipped(bytes: &[u8], at: usize, bit: u64) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[at] ^= 1 << bit;
    bytes
}

#[test]
fn a_flipped_bit_in_any_page_header_or_checksum_is_noticed() {
    let mut random = Random::new(1);
    check(600, |bytes| {
        let inside = (0..bytes.len()).step_by(PAGE / 4 + 1);
        let places = inside.chain(0..12).chain((bytes.len() - 16..bytes.len()).step_by(2));
        places.map(|at| flipped(bytes, at, random.below(8))).collect()
    });
}

#[test]
fn a_file_of_the_wrong_length_is_noticed() {
    check(600, |bytes| {
        let lengths =
            [0, 1, 11, 12, 15, 16, PAGE, bytes.len() / 2, bytes.len() - 4, bytes.len() - 1];
        let cut = lengths.into_iter().filter_map(|length| Some(bytes.get(..length)?.to_vec()));
        cut.chain([[bytes, &[0]].concat(), bytes.repeat(2)]).collect()
    });
}

#[test]
fn zeroed_and_misplaced_pages_are_noticed() {
    check(600, |bytes| {
        let mut swapped = bytes.to_vec();
        if let Some(pages) = swapped.get_mut(..2 * PAGE) {
            pages.rotate_left(PAGE);
        }
        vec![swapped, vec![0; bytes.len()]]
    });
}

#[test]
fn a_file_that_is_gone_or_from_another_store_is_noticed() {
    let directory = scratch();
    let other = scratch();
    let store = mixed_store(directory.path(), 30);
    let twin = mixed_store(other.path(), 30);
    for name in names(store.path()) {
        let path = store.path().join(&name);
        let aside = directory.path().join("aside");
        fs::rename(&path, &aside).unwrap();
        assert_names(&store.verify().unwrap_err(), &name);
        if name != "manifest" {
            fs::copy(twin.path().join(&name), &path).unwrap();
            assert_names(&store.verify().unwrap_err(), &name);
        }
        fs::rename(&aside, &path).unwrap();
    }
}

#[test]
fn a_merge_never_gives_damage_a_new_checksum() {
    let directory = scratch();
    let store = mixed_store(directory.path(), 30);
    let before = names(store.path());
    for name in &before {
        let path = store.path().join(name);
        let sound = fs::read(&path).unwrap();
        fs::write(&path, flipped(&sound, 70, 0)).unwrap();
        assert_names(&store.compact().unwrap_err(), name);
        assert_names(
            &append(&store, &format!("{MIXED_HEADER}1,2,x,3,\n3,4,y,5,\n")).unwrap_err(),
            name,
        );
        assert_eq!(names(store.path()), before);
        fs::write(&path, sound).unwrap();
    }
}
