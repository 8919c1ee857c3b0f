//! Stores that were altered and given valid checksums.

use super::{MIXED_HEADER, answer, append, mixed_store, names, scratch};
use crate::fuzzing::forgery::Forgery;
use crate::value::key;
use crate::{ErrorKind, Query, Store};
use serde_json::{Value, json};
use std::fs;

const ROWS: usize = 400;

/// Runs `check` on a store that `alter` has had its way with.
fn forged(alter: impl FnOnce(&mut Forgery), check: impl FnOnce(&Store)) {
    let directory = scratch();
    let store = mixed_store(directory.path(), ROWS);
    let mut forgery = Forgery::read(store.path()).unwrap();
    alter(&mut forgery);
    forgery.write(store.path()).unwrap();
    check(&store);
}

fn assert_refused(flaw: &str, alter: impl FnOnce(&mut Forgery)) {
    forged(alter, |store| {
        let error = store.verify().expect_err(flaw);
        assert_eq!(error.kind(), ErrorKind::Damaged, "{error}");
        assert!(error.to_string().contains(flaw), "{flaw:?} is not in: {error}");
        // These may well be wrong, but they must end.
        _ = store.table().and_then(|table| answer(&table, &Query::new().min(["a", "b"])));
        _ = store.compact();
    });
}

/// Some part of the base's entry in the manifest.
fn part<'a>(forgery: &'a mut Forgery, pointer: &str) -> &'a mut Value {
    forgery.manifest["segments"][0].pointer_mut(pointer).unwrap()
}

/// The bytes of one of the base's sections.
fn section<'a>(forgery: &'a mut Forgery, pointer: &str) -> &'a mut [u8] {
    let [file, start, length] = ["file", "start", "length"]
        .map(|member| part(forgery, pointer)[member].as_u64().unwrap() as usize);
    let name = part(forgery, "/files")[file]["name"].as_str().unwrap().to_owned();
    &mut forgery.files.get_mut(&name).unwrap().1[start..start + length]
}

#[test]
fn a_faithful_copy_verifies() {
    forged(|_| {}, |store| assert_eq!(store.verify().unwrap().rows, ROWS as u64 + 1));
}

#[test]
fn a_manifest_cannot_name_a_path_outside_its_store() {
    let paths = ["../000001-c0.col", "/000001-c0.col", "000001-c0.col/../../a.col", "", "manifest"];
    for path in paths.into_iter().chain(["000001-../c0.col", "000009-c0.col"]) {
        assert_refused("not the store's", |forgery| *part(forgery, "/files/0/name") = json!(path));
    }
}

#[test]
fn a_manifest_cannot_claim_more_than_its_files_hold() {
    let claims = [
        ("/rows", json!(u64::MAX), "too many rows"),
        ("/rows", json!(4_000_000_000u64), "do not cover"),
        ("/files/0/length", json!(u64::MAX), "bytes, not"),
        ("/files/0/length", json!(1u64 << 40), "bytes, not"),
        ("/files/1/name", json!("000001-c0.list"), "twice"),
        ("/numbers/file", json!(99), "does not fit"),
        ("/numbers/start", json!(u64::MAX - 7), "does not fit"),
        ("/columns/0/codes/codes/start", json!(65), "does not fit"),
        ("/columns/0/codes/bounds/length", json!(16 * 257), "does not fit"),
        ("/columns/2/text/bytes/length", json!(u64::MAX), "does not fit"),
        ("/columns/2/text/form/dictionary/entries", json!(u64::MAX), "does not fit"),
        ("/columns/3/keys/width", json!(0), "does not fit"),
        ("/columns/3/ends/0/rows", json!(ROWS + 1), "does not fit"),
        ("/columns/3/ends/1/max", json!(false), "wrong sections"),
        ("/columns/0/codes", json!(null), "wrong sections"),
        ("/columns/1/bounds/file", json!(3), "overlap"),
        ("/columns/1/summary/missing", json!(ROWS + 1), "wrong sections"),
        ("/columns/0/type", json!("date"), "wrong type"),
        ("/columns", json!([]), "number of columns"),
        ("/bands/0/1", json!(0), "do not cover"),
    ];
    for (pointer, value, flaw) in claims {
        assert_refused(flaw, |forgery| *part(forgery, pointer) = value);
    }
}

#[test]
fn rows_cannot_share_text_to_make_an_answer_larger_than_the_store() {
    let overlap = |forgery: &mut Forgery| {
        let length = section(forgery, "/columns/4/text/bytes").len() as u16;
        let ends = (0..ROWS as u16).flat_map(|row| (row % 2 * length).to_le_bytes());
        section(forgery, "/columns/4/text/ends/section").copy_from_slice(&ends.collect::<Vec<_>>());
    };
    forged(overlap, |store| {
        let error = answer(&store.table().unwrap(), &Query::new().min(["a"]).band(ROWS));
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Damaged);
    });
}

#[test]
fn verify_notices_swapped_sections() {
    for (member, flaw) in [("codes/codes", "code"), ("bounds", "bounds"), ("list", "list")] {
        assert_refused(flaw, |forgery| {
            let [a, b] = [0, 1].map(|column| format!("/columns/{column}/{member}"));
            let first = part(forgery, &a).take();
            *part(forgery, &a) = std::mem::replace(part(forgery, &b), first);
        });
    }
}

#[test]
fn verify_notices_whatever_a_query_takes_on_trust() {
    type Edit = fn(&mut [u8]);
    let edits: [(&str, &str, Edit); 16] = [
        ("/numbers", "row number", |bytes| bytes.copy_within(0..4, 4)),
        ("/columns/0/bounds", "bounds", |bytes| bytes[16] ^= 1),
        ("/columns/3/codes/codes", "does not match the table", |bytes| bytes[0] ^= 1),
        ("/columns/3/codes/subcodes", "code", |bytes| bytes[50] ^= 0x80),
        ("/columns/3/codes/bounds", "out of order", |bytes| bytes[160..176].fill(0)),
        ("/columns/0/list", "list", |bytes| bytes[30] ^= 2),
        ("/columns/0/list", "malformed", |bytes| bytes[10] = 9),
        ("/columns/1/missing", "code", |bytes| bytes.fill(0xff)),
        ("/columns/2/text/bytes", "malformed", |bytes| bytes[0] = b'Z'),
        ("/columns/2/codes/bounds", "dictionary", |bytes| bytes[16..].fill(9)),
        ("/columns/4/text/bytes", "malformed", |bytes| bytes.fill(0xff)),
        ("/columns/4/text/ends/section", "an offset lies outside", |bytes| bytes[..2].fill(0xff)),
        ("/columns/4/text/form/compressed/symbols", "malformed", |bytes| bytes[8] = 9),
        ("/columns/3/ends/0/runs", "end of a list", |bytes| bytes[0] ^= 1),
        ("/columns/3/ends/0/positions", "end of a list", |bytes| bytes[0] ^= 1),
        ("/columns/3/ends/1/codes", "end of a list", |bytes| bytes[3] ^= 1),
    ];
    for (pointer, flaw, edit) in edits {
        assert_refused(flaw, |forgery| edit(section(forgery, pointer)));
    }
    for (member, value) in [("extent/0", json!(key::from_i64(1))), ("finite", json!(null))] {
        let pointer = format!("/columns/0/summary/{member}");
        assert_refused("summary", |forgery| *part(forgery, &pointer) = value);
    }
}

#[test]
fn verify_notices_rows_that_are_deeper_than_their_lists_say() {
    assert_refused("order of its lists", |forgery| *part(forgery, "/bands/1/0") = json!(9));
}

#[test]
fn verify_notices_a_key_that_its_type_cannot_have() {
    assert_refused("type", |forgery| {
        forgery.manifest["columns"][0]["type"] = json!("boolean");
        for segment in forgery.manifest["segments"].as_array_mut().unwrap() {
            segment["columns"][0]["type"] = json!("boolean");
        }
    });
}

#[test]
fn a_stray_file_cannot_lead_a_writer_to_spoil_the_store() {
    let directory = scratch();
    let store = mixed_store(directory.path(), ROWS);
    let before = names(store.path());
    fs::write(store.path().join("999999999999999999-c0.col"), "").unwrap();
    append(&store, &format!("{MIXED_HEADER}1,2,x,3,\n")).unwrap();
    assert_eq!(store.verify().unwrap().rows, ROWS as u64 + 2);
    assert_eq!(names(store.path()).len(), before.len() + 1);
}
