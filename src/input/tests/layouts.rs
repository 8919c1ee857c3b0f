//! Delimiters, headers, titles and rows of the wrong shape.

use super::*;
use crate::value::MAX_COLUMNS;

#[test]
fn a_messy_file_reads_as_the_clean_one() {
    let clean = opened("inn,price\nNorth,1.5\nSouth,2\n").table();
    for messy in [
        "\u{feff}inn;price\r\nNorth;1,5\r\nSouth;2",
        "inn\tprice\rNorth\t1.5\r\r  \rSouth\t2\r",
        "\"inn\"|\"price\"\n\"North\"|\"1.5\"\n\"South\"|\"2\"\n|\n",
        "inn , price\nNorth, 1.5\nSouth, \"2\"\n",
        "inn,price,\nNorth,1.5,\nSouth,2,\n",
        "inn,price\nNorth,1.5,\nSouth,2,\n",
        "sep=;\ninn;price\nNorth;1.5\nSouth;2\n",
        "Inns of 2024,\n,\ninn,price\nNorth,1.5\nSouth,2\n",
        "# Exported: today\n# Source: us, and them\ninn,price\nNorth,1.5\nSouth,2\n",
        "Prices, by inn\ninn;price\nNorth;1,5\nSouth;2\n",
    ] {
        assert_eq!(opened(messy).table(), clean, "{messy}");
    }
}

#[test]
fn headers_are_told_from_rows() {
    for (text, columns, rows) in [
        ("0.5,1,\n2,3,\n", "c1:float c2:integer", 2),
        ("Ann,3\nBob,4\n", "c1:text c2:integer", 2),
        ("1 2.5\n3 4\n", "c1:integer c2:float", 2),
        ("a,b\n", "a:empty b:empty", 0),
        ("a,b\nx,y\n", "a:text b:text", 1),
        (",a\nx,y\n", "c1:text a:text", 1),
        ("#id,a\nx,y\nz,w\n", "#id:text a:text", 2),
        ("#,a\n1,x\n", "#:integer a:text", 1),
        ("land,2019,2020\nPeru,5,4\n", "land:text 2019:integer 2020:integer", 1),
        ("Who,,Size\nname,town,m2\nAnn,Rome,4\nBo,Pau,5\n", "name:text town:text m2:integer", 2),
        (
            "a,a,,a_2,c3\n1,2,3,4,5\n",
            "a:integer a_3:integer c3_2:integer a_2:integer c3:integer",
            1,
        ),
        ("price\n1,5\n\n2,25\n", "price:float", 2),
        ("name\nAnn Lee\nBo\n", "name:text", 2),
    ] {
        let table = opened(text).table();
        assert_eq!((table.columns.as_str(), table.rows.len()), (columns, rows), "{text}");
    }
}

#[test]
fn options_overrule_detection() {
    let columns =
        |text, options| Opened::new(&[text], &options, SAMPLES[0]).unwrap().table().columns;
    assert_eq!(columns("a,b\n1,2\n", ReadOptions::new().header(false)), "c1:text c2:text");
    assert_eq!(columns("7,8\n1,2\n", ReadOptions::new().header(true)), "7:integer 8:integer");
    assert_eq!(columns("a:b\n1:2\n", ReadOptions::new().delimiter(':')), "a:integer b:integer");
    for options in [
        ReadOptions::new().delimiter('"'),
        ReadOptions::new().decimal(';'),
        ReadOptions::new().encoding("klingon"),
        ReadOptions::new().date_order("dym"),
        ReadOptions::new().column_type("a", "colour"),
        ReadOptions::new().column_type("z", "text"),
    ] {
        let error = Opened::new(&["a,b\n"], &options, SAMPLES[0]).err().unwrap();
        assert_eq!(error.kind(), crate::ErrorKind::Usage);
    }
}

#[test]
fn guesses_and_odd_rows_get_a_notice() {
    for (text, notice) in [
        ("1,2\n3,4\n", "1.csv seems to have no header"),
        ("Title\n\na,b\n1,2\n", "1.csv, line 3: the table starts here; skipped 1 line"),
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", "1.csv, line 3 has 2 fields, not 3"),
        ("a,b,c\nx,2,\nx,y,2,\nz,3,\n", "1.csv, line 3 has 4 fields, not 3"),
        ("a,b\n1,\"\n2,\"\n3,x\n", "1.csv, line 2: a quoted field takes in lines"),
        ("a,b\nx,1\nTotal,1\n", "1.csv, line 3 looks like totals"),
    ] {
        let opened = opened(text);
        opened.table();
        assert!(opened.notices().contains(notice), "{text}: {}", opened.notices());
    }
}

#[test]
fn rows_that_would_shift_or_merge_are_refused() {
    let start = format!("a,b\n\"x\ny\",1\n{}", "x,1\n".repeat(20));
    for (end, message) in [
        ("x,y,2\nx,y,3\n", "1.csv, line 24, column 3: \"2\" lies beyond the table's 2 columns"),
        ("\"x,1\nx,1\n", "1.csv, line 24: a quote is not closed"),
        ("\"x,1\n\"x\",1\n", "1.csv, line 24: a quote opens a field, but the next"),
    ] {
        let error = refusal(&[format!("{start}{end}")], &ReadOptions::new());
        assert!(error.starts_with(message), "{error}");
    }
    assert!(refusal(&["a,b\n1,5,2,5\n1,5,2,5\n"], &ReadOptions::new()).contains("lies beyond"));
}

#[test]
fn the_widest_table_is_read_and_a_wider_one_refused() {
    assert_eq!(opened("a,".repeat(MAX_COLUMNS)).all_columns().len(), MAX_COLUMNS);
    let error = Opened::new(&["a,".repeat(MAX_COLUMNS + 1)], &ReadOptions::new(), SAMPLES[0]);
    assert_eq!(error.err().unwrap().kind(), crate::ErrorKind::Limit);
}
