//! How appended columns are matched and widened, and what is refused.

use crate::{Sandbox, tree};

/// A store large enough that one more row stays a delta. Column `x` holds `value` throughout.
fn store_of(value: &str) -> Sandbox {
    let rows: String = (1..=50).map(|n| format!("{n},{value}\n")).collect();
    Sandbox::with_store(&format!("n,x\n{rows}"))
}

#[test]
fn columns_match_by_name_in_any_order_and_case() {
    let sandbox = store_of("7");
    sandbox.write("new.csv", "X, n\n8,0\n");
    sandbox.ok("append s new.csv");
    assert_eq!(sandbox.ok("skyline s --min n"), "_row,n,x\n51,0,8\n");
}

#[test]
fn a_column_widens_and_keeps_its_values() {
    let cases = [
        ("7", "0.5", "float", "7", "0.5"),
        ("0.5", "7", "float", "0.5", "7"),
        ("7", "18446744073709551615", "unsigned", "7", "18446744073709551615"),
        ("7", "", "integer", "7", ""),
        ("", "7", "integer", "", "7"),
        ("", "word", "text", "", "word"),
        ("word", "007", "text", "word", "007"),
        (
            "2024-01-31",
            "2024-02-01 10:30",
            "timestamp",
            "2024-01-31T00:00:00",
            "2024-02-01T10:30:00",
        ),
    ];
    for (old, new, kind, old_printed, new_printed) in cases {
        let sandbox = store_of(old);
        sandbox.write("new.csv", format!("n,x\n0,{new}\n"));
        for write in ["append s new.csv", "compact s"] {
            sandbox.ok(write);
            assert_eq!(sandbox.rows(), 51);
            assert!(sandbox.ok("info s --format csv").contains(&format!("\nx,{kind},")), "{kind}");
            let expected = format!("_row,x,_dominators\n1,{old_printed},1\n51,{new_printed},0\n");
            assert_eq!(sandbox.ok("skyline s --min n --band 2 --select x"), expected);
        }
    }
}

#[test]
fn a_mismatch_is_refused_by_name_with_the_store_untouched() {
    let cases = [
        ("7", "n\n1\n", r#"lack column "x""#),
        ("7", "n,x,y\n1,2,3\n", r#"unknown column "y""#),
        ("7", "n,x\n1,word\n", "word"),
        ("7", "n,x\n1,2024-01-31\n", r#""x" is integer"#),
        ("true", "n,x\n1,2.5\n", r#""x" is boolean"#),
        ("9007199254740993", "n,x\n1,0.5\n", "losing digits"),
        ("-1", "n,x\n1,18446744073709551615\n", "losing digits"),
        ("2024-01-31 10:00", "n,x\n1,2024-01-31 10:00Z\n", r#""x" is timestamp"#),
        ("7", "n,x\n1,2\n3,\"4\n", "line 3"),
    ];
    for (old, new, words) in cases {
        let sandbox = store_of(old);
        sandbox.write("new.csv", new);
        sandbox.refused("append s new.csv", &[words]);
    }
}

#[test]
fn a_small_append_leaves_the_base_alone_and_an_empty_one_changes_nothing() {
    let sandbox = store_of("7");
    let mut before = tree(&sandbox.path("s"));
    sandbox.write("new.csv", "n,x\n");
    sandbox.ok("append s new.csv");
    sandbox.ok("compact s");
    assert!(tree(&sandbox.path("s")) == before);

    sandbox.write("new.csv", "n,x\n0,1\n0,2\n");
    sandbox.ok("append s new.csv");
    before.remove(&sandbox.path("s/manifest"));
    let after = tree(&sandbox.path("s"));
    assert!(before.iter().all(|(path, bytes)| after[path] == *bytes));
    assert_eq!(after.len(), before.len() + 2);

    // Four rows in 54 pass 5%.
    sandbox.ok("append s new.csv");
    assert!(sandbox.ok("info s --format jsonl").contains(r#""rows":54,"deltas":0"#));
}
