//! Stores that the release wrote. Each must open, answer, verify, take an append and compact.

use super::sandbox::{copy_of, kept};
use super::transcript::{replay, run};
use skysift::Store;

fn check(name: &str, rows: u64, deltas: usize) {
    let case = kept("stores/v1-more").join(name);

    let copy = copy_of(&case);
    let store = Store::at(copy.path().join("store"));
    let info = store.verify().unwrap();
    assert_eq!((info.format_version, info.rows, info.deltas), (1, rows, deltas));
    replay(&case.join("answers.txt"), copy.path());
    assert_eq!(store.compact().unwrap().deltas, 0);
    assert_eq!(store.verify().unwrap().rows, rows);
    replay(&case.join("answers.txt"), copy.path());

    // The append goes to a fresh copy, so that it meets the files as the release wrote them.
    let copy = copy_of(&case);
    let store = Store::at(copy.path().join("store"));
    for write in ["skysift append store more.csv", "skysift compact store"] {
        run(write, copy.path());
        assert_eq!(store.verify().unwrap().rows, rows + 2);
        replay(&case.join("answers-with-more.txt"), copy.path());
    }
}

macro_rules! stores {
    ($($name:ident: $rows:literal rows, $deltas:literal deltas;)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), $rows, $deltas);
        }
    )*};
}

stores! {
    no_rows: 0 rows, 0 deltas;
    no_rows_typed: 0 rows, 0 deltas;
    one_row: 1 rows, 0 deltas;
    no_delta: 200 rows, 0 deltas;
    several_deltas: 309 rows, 3 deltas;
    joined_deltas: 835 rows, 3 deltas;
    compacted: 206 rows, 0 deltas;
    partly_presorted: 304 rows, 1 deltas;
    leftovers: 100 rows, 0 deltas;
    widened: 104 rows, 2 deltas;
    became_text: 102 rows, 1 deltas;
    text: 404 rows, 1 deltas;
    many_pages: 6100 rows, 1 deltas;
}
