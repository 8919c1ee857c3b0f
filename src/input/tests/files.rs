//! Encodings, compression, workbooks, and tables made of several files.

use super::*;
use std::io::Write;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A workbook with named sheets, each given as its XML rows. Style 1 is a date.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mut add = |path: &str, xml: String| {
        zip.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{KINDS}/{kind}" Target="{target}"/>"#)
    };
    let (mut list, mut links) = (String::new(), String::new());
    for (name, rows) in sheets {
        let path = format!("worksheets/{name}.xml");
        add(&format!("xl/{path}"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"));
        list += &format!(r#"<sheet name="{name}" r:id="{name}"/>"#);
        links += &link(name, "worksheet", &path);
    }
    let root = link("root", "officeDocument", "xl/workbook.xml");
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>"#;
    add("_rels/.rels", format!("<Relationships>{root}</Relationships>"));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{list}</sheets></workbook>"#),
    );
    add("xl/styles.xml", format!("<styleSheet>{styles}</styleSheet>"));
    zip.finish().unwrap().into_inner()
}

/// The XML of a row of cells such as `B2=text`, `C2=1.5` or, for a date, `D2=@45322`.
fn row(cells: &[&str]) -> String {
    let cell = |cell: &&str| match cell.split_once('=').unwrap() {
        (at, day) if day.starts_with('@') => {
            format!(r#"<c r="{at}" s="1"><v>{}</v></c>"#, &day[1..])
        }
        (at, number) if number.parse::<f64>().is_ok() => {
            format!(r#"<c r="{at}"><v>{number}</v></c>"#)
        }
        (at, text) => format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    format!("<row>{}</row>", cells.iter().map(cell).collect::<String>())
}

#[test]
fn every_encoding_and_compression_reads_alike_however_late_it_shows() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "Hôtel de la Forêt, Besançon"),
        (encoding_rs::WINDOWS_1251, "Гостиница на берегу реки"),
        (encoding_rs::SHIFT_JIS, "ポケットの中の時刻表"),
    ] {
        let text = format!("inn|price\n{}{name}|2\n", "North|1\n".repeat(50));
        let expected = opened(&text).table();
        let utf16 =
            |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect();
        let (legacy, (head, tail)) = (encoding.encode(&text).0, text.as_bytes().split_at(30));
        for bytes in [
            legacy.to_vec(),
            gzip(&legacy),
            utf16(u16::to_le_bytes, &format!("\u{feff}{text}")),
            utf16(u16::to_be_bytes, &text),
            [gzip(head), gzip(tail)].concat(),
            zstd::encode_all(text.as_bytes(), 1).unwrap(),
        ] {
            for piece in SAMPLES {
                let opened = Opened::new(&[&bytes], &ReadOptions::new(), piece).unwrap();
                assert_eq!(opened.table(), expected);
                assert_eq!(opened.fetch(&[2, 51]), ["North|1".to_owned(), format!("{name}|2")]);
            }
        }
    }
}

#[test]
fn what_is_not_a_sound_table_is_refused_by_name() {
    let stray = ["a,b\né,1\nè,1\n".as_bytes(), b"\xeb,2\n"].concat();
    let cut_short = gzip("a,b\n1,2\n".repeat(500).as_bytes());
    for (bytes, message) in [
        (&stray[..], "1.csv, line 4: the text is not valid UTF-8"),
        (b"\xff\xfea\0\n\0\0\xd8a\0", "1.csv, line 2: the text is not valid UTF-16LE"),
        (&cut_short[..cut_short.len() - 5], "cannot decompress 1.csv"),
        (b"", "1.csv is empty"),
        (b"%PDF-1.7", "1.csv is a PDF document"),
        (b"\x7fELF\x02\0\0\0\0\0\0\0", "1.csv is a binary file"),
        (b"PK\x03\x04 and no more", "cannot read the workbook or zip archive 1.csv"),
    ] {
        let error = refusal(&[bytes], &ReadOptions::new());
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_workbook_is_read_from_its_first_table() {
    let table = [
        row(&["B1=Report"]),
        row(&["B3=inn", "C3=size", "D3=price", "E3=day"]),
        row(&["B4=\"North\",\nupper", "C4=1.234", "D4=2,5", "E4=@45322"]),
        row(&["B6=South", "C6=2", "D6=1,234"]),
    ];
    let book = workbook(&[("Notes", &row(&["A1=Read me"])), ("Inns", &table.concat())]);
    let opened = opened(&book);
    let Table { columns, rows, .. } = opened.table();
    assert_eq!(columns, "inn:text size:float price:float day:date");
    assert_eq!(rows, ["\"North\",\nupper|1.234|2.5|2024-01-31", "South|2|1.234|"]);
    assert_eq!(
        opened.source.locate(2, &opened.context).to_string(),
        "1.csv, sheet \"Inns\", row 6"
    );
    for sheet in ["notes", "1"] {
        let opened = Opened::new(&[&book], &ReadOptions::new().sheet(sheet), SAMPLES[0]).unwrap();
        assert_eq!(opened.table().columns, "Read me:empty");
    }
    assert!(refusal(&[&book], &ReadOptions::new().sheet("3")).contains("\"Notes\", \"Inns\""));
}

#[test]
fn a_cell_in_the_far_corner_of_a_sheet_is_one_more_row_and_column() {
    let rows = [row(&["A1=a", "B1=b"]), row(&["A2=1", "B2=2"]), row(&["XFD1048576=3"])];
    assert_eq!(opened(workbook(&[("Sheet", &rows.concat())])).table().rows, ["1|2|", "||3"]);
}

#[test]
fn several_files_are_one_table() {
    let book = workbook(&[("Sheet", &[row(&["A1=a", "B1=b"]), row(&["A2=4", "B2=w"])].concat())]);
    let files = [b"a,b\n1,1.50\n".to_vec(), b"a,b\n".to_vec(), gzip(b"B;a\nx;2,5\ny;3\n"), book];
    let open = || Opened::new(&files, &ReadOptions::new(), SAMPLES[0]).unwrap();
    let table = open().table();
    assert_eq!(table.columns, "a:float b:text");
    assert_eq!(table.rows, ["1|1.50", "2.5|x", "3|y", "4|w"]);
    let opened = open();
    assert_eq!(opened.fetch(&[1, 3, 4]), ["1|1.50", "3|y", "4|w"]);
    assert_eq!(opened.source.locate(3, &opened.context).to_string(), "3.csv, line 3");
    let error = refusal(&["a,b\n", "a,c\n"], &ReadOptions::new());
    assert!(error.starts_with("1.csv has a column \"b\" and 2.csv does not"), "{error}");
}

#[test]
fn types_join_across_files_only_where_no_value_changes() {
    for (first, second, kind, why) in [
        ("1", "18446744073709551615", "unsigned", ""),
        ("-1", "18446744073709551615", "text", "is integer in 1.csv but unsigned in 2.csv"),
        ("9007199254740993", "0.5", "text", "is integer in 1.csv but float in 2.csv"),
        ("$5", "€5", "text", "is in $ in 1.csv but in € in 2.csv"),
        ("1.50", "abc", "text", "2.csv, line 22, column 1: \"abc\" is not a number"),
    ] {
        let files = [first, second].map(|last| format!("a\n{}{last}\n", "1\n".repeat(20)));
        for piece in SAMPLES {
            let opened = Opened::new(&files, &ReadOptions::new(), piece).unwrap();
            let table = opened.table();
            assert_eq!(
                [&table.columns[2..], &table.rows[20], &table.rows[41]],
                [kind, first, second]
            );
            assert!(why.is_empty() || opened.why_text(0).contains(why), "{}", opened.why_text(0));
        }
    }
}

#[test]
fn a_typed_source_is_converted_value_by_value() {
    let cast = |text: &str, options: ReadOptions| {
        let verbatim = ReadOptions::new().column_type("a", "text");
        let Opened { source, context } = Opened::new(&[text], &verbatim, SAMPLES[0]).unwrap();
        let source = cast::Cast::wrap(source, &Settings::new(&options).unwrap());
        Opened { source, context }.scan(|_| false).map_err(|error| error.to_string())
    };
    let options = ReadOptions::new().column_type("a", "float").column_type("b", "integer");
    assert_eq!(cast("a;b\n$1.5;2.0\nNA;3\n", options.clone()).unwrap().rows, ["1.5|2", "|3"]);
    assert_eq!(cast("a;b\n1,234;2\n", options.clone().decimal(',')).unwrap().rows, ["1.234|2"]);
    assert!(cast("a;b\n1,234;2\n", options.clone()).unwrap_err().contains("--decimal"));
    assert!(
        cast("a;b\n1;2.5\n", options).unwrap_err().starts_with("1.csv, line 2, column 2: \"2.5\"")
    );
}
