//! Arrays of every element type and layout read back as their values.

use super::*;
use crate::Resources;
use crate::input::tests::typed::{kinds, table};

fn view(bytes: Vec<u8>, element: Element, start: usize, stride: isize, len: usize) -> ArrayColumn {
    let bytes = Arc::new(bytes);
    // SAFETY: each test keeps its elements within the bytes, which nothing changes.
    unsafe { ArrayColumn::from_raw("x", element, bytes.as_ptr().add(start), stride, len, bytes) }
}

fn read(columns: Vec<ArrayColumn>) -> Vec<String> {
    table(&*source(columns).unwrap(), &Context::new(&Resources::new().threads(3)))
}

#[test]
fn vectors_keep_their_values_and_nan_is_missing() {
    let columns = vec![
        ArrayColumn::floats("a", vec![-0.0, f64::NAN, f64::INFINITY]),
        ArrayColumn::integers("a", vec![i64::MIN, 0, 7]),
        ArrayColumn::unsigned("c", vec![u64::MAX, 0, 1]),
        ArrayColumn::booleans("d", vec![true, false, true]),
        ArrayColumn::text("e", vec!["é".into(), String::new(), "z".into()]),
    ];
    let arrays = source(columns.clone()).unwrap();
    assert_eq!(kinds(&*arrays), ["float", "integer", "unsigned", "boolean", "text"]);
    assert_eq!(arrays.schema().fields[1].name, "a_2");
    let first = "0|-9223372036854775808|18446744073709551615|true|é";
    assert_eq!(read(columns), [first, "?|0|0|false|", "inf|7|1|true|z"]);
}

#[test]
fn narrow_elements_keep_their_sign() {
    use Element::*;
    let columns = [Bool, I8, I16, I32, U8, U16, U32, F32].map(|e| view(vec![255; 4], e, 0, 0, 2));
    assert_eq!(read(columns.into()), ["true|-1|-1|-1|255|65535|4294967295|?"; 2]);
}

#[test]
fn strides_may_be_unaligned_and_negative() {
    let rows = 20_001;
    let value = |row: usize| if row == 9000 { f64::NAN } else { row as f64 };
    let bytes: Vec<u8> =
        (0..rows).flat_map(|row| [7].into_iter().chain(value(row).to_ne_bytes())).collect();
    let forwards = view(bytes.clone(), Element::F64, 1, 9, rows);
    let backwards = view(bytes, Element::F64, 9 * rows - 8, -9, rows);
    let expected = (0..rows).map(|row| format!("{}|{}", value(row), value(rows - 1 - row)));
    let expected: Vec<_> = expected.map(|line| line.replace("NaN", "?")).collect();
    assert_eq!(read(vec![forwards, backwards]), expected);
}

#[test]
fn a_small_table_is_one_batch_on_the_calling_thread() {
    let arrays = source(vec![ArrayColumn::floats("a", vec![0.5; 1000])]).unwrap();
    let (request, caller) = (Request { columns: &[0], may_matter: None }, std::thread::current());
    let pass = arrays.scan(&request, &Context::default(), &|batch| {
        assert_eq!((batch.rows, std::thread::current().id()), (1000, caller.id()));
        Ok(Vec::new())
    });
    assert_eq!(pass.unwrap(), Pass::Complete { rows: 1000 });
}

#[test]
fn columns_of_different_lengths_are_refused() {
    let columns = vec![ArrayColumn::floats("a", vec![1.0]), ArrayColumn::floats("b", Vec::new())];
    let error = source(columns).err().unwrap().to_string();
    assert!(error.starts_with(r#"columns "a" and "b" have 1 and 0 values"#), "{error}");
}
