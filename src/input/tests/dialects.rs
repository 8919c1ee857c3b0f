//! Text as programs write it: aligned, commented, escaped, drawn, and with odd headers.

use super::*;

/// What is read, which must not depend on where the chunks of a longer file are cut.
fn read(text: &str, options: &ReadOptions) -> (String, Vec<String>) {
    let opened = Opened::new(&[text], options, SAMPLES[0]).unwrap();
    let Table { rows, .. } = opened.scan(|row| row % 2 == 0).expect(text);
    assert_eq!(opened.fetch(&Vec::from_iter(1..=rows.len() as u64)), rows, "{text}");
    let fields = opened.source.schema().fields.into_iter();
    let names = Vec::from_iter(fields.map(|field| field.name).filter(|name| name != "_file"));
    (names.join("|"), rows)
}

#[test]
fn each_form_is_detected() {
    for (text, names, rows) in [
        ("  1.5   2\n 10.5\t3  \n", "c1|c2", "1.5|2 10.5|3"),
        ("1 2 3\n4  6\n7 8 9\n", "c1|c2|c3", "1|2|3 4||6 7|8|9"),
        ("1.5 2\t\n3.5 4\t\n", "c1|c2", "1.5|2 3.5|4"),
        ("inn   price\n----  -----\nOld Mill  1\nBay       2\n", "inn|price", "Old Mill|1 Bay|2"),
        ("Runs\nx y\n1 2\n3 4\n5 6\n", "x|y", "1|2 3|4 5|6"),
        ("# made by \"me\n# a,b\n1 2\n#3 4\n  # \"5\n6 7\n", "a|b", "1|2 6|7"),
        ("# seed 1\n1 2\n3 4\n", "c1|c2", "1|2 3|4"),
        ("# of rooms,price\n1,2\n# 3,4\n#N/A,6\n", "# of rooms|price", "1|2 |6"),
        ("colour,n\n#f00,1\n# 2 red,2\n# a note\n", "colour|n", "#f00|1 # 2 red|2"),
        ("\"a\"\n\"x\" 1\n\"y z\" 2\n", "c1|a", "x|1 y z|2"),
        ("a;b\nx;1;2\ny;3;4\n", "c1|a|b", "x|1|2 y|3|4"),
        ("a,b\n\"x \\\"y\\\" \\\\\",1\nC:\\,2\n", "a|b", "x \"y\" \\|1 C:\\|2"),
        ("a,b\n\"C:\\\",1\n\"D:\\\",2\n", "a|b", "C:\\|1 D:\\|2"),
        ("a\tb\n\"x\t1\ny\t2\nz\"\t3\n", "a|b", "\"x|1 y|2 z\"|3"),
        (
            "Runs\n\n| a | b |\n|:-|-:|\n| x \\| y, z | **1** |\n|w|2|\n\nThe end.\n",
            "a|b",
            "x | y, z|1 w|2",
        ),
        ("+---+---+\n|  a|  b|\n+---+---+\n|  1|  2|\n+---+---+\n", "a|b", "1|2"),
        (" a | b\n---+---\n 1 | 2\n(1 row)\n", "a|b", "1|2"),
        ("a,b\n1,\"| x |\n|---|\"\n2,y\n", "a|b", "1|| x |\n|---| 2|y"),
        ("a,b\n1,2\n\u{feff}a,b\n3,4\n", "a|b", "1|2 3|4"),
        ("a,b\nx,y\na,b\n", "a|b", "x|y a|b"),
        ("0,1\n0.5,0.5\n1,0\n", "c1|c2", "0|1 0.5|0.5 1|0"),
        ("0,1\nx,3\ny,4\n", "0|1", "x|3 y|4"),
        (
            ",cost,,time,\nname,mean,sd,mean,sd\nx,1,2,3,4\n",
            "name|cost_mean|cost_sd|time_mean|time_sd",
            "x|1|2|3|4",
        ),
        (",cost,cost\nyear,2019,2020\nname,,\nx,1,2\n", "name|cost_2019|cost_2020", "x|1|2"),
        ("v,v\n0,1\n1.5,2.5\n3.5,4.5\n", "v_0|v_1", "1.5|2.5 3.5|4.5"),
        ("v,v\n0,1\n2,3\n4,5\n", "v|v_2", "0|1 2|3 4|5"),
        ("name,mass,took\n,kg,s\nx,1,2\ny,3,4\n", "name|mass_kg|took_s", "x|1|2 y|3|4"),
        ("full name\nAnn Lee\nBo Li\n", "full name", "Ann Lee Bo Li"),
        ("room\nRoom 1\nRoom 2\nRoom 3\n", "room", "Room 1 Room 2 Room 3"),
        ("net mass\n1.5 kg\n2 kg\n", "net mass", "1.5 kg 2 kg"),
    ] {
        for line_end in ["\n", "\r\n"] {
            let text = text.replace('\n', line_end);
            let (found_names, found_rows) = read(&text, &ReadOptions::new());
            let found_rows = found_rows.join(" ").replace("\r\n", "\n");
            assert_eq!((found_names.as_str(), found_rows.as_str()), (names, rows), "{text}");
        }
    }
}

#[test]
fn each_form_can_be_named() {
    let options = ReadOptions::new;
    for (text, options, names, rows) in [
        ("a b\nx  y\n", options().split_at_spaces(), "a|b", "x|y"),
        ("a,b\n\"x,1\n", options().quote("none"), "a|b", "\"x|1"),
        ("a,b\n'x,''y',1\n", options().quote("'"), "a|b", "x,'y|1"),
        ("a,b\nx\\,y,1\nz\\\\,2\n", options().escape("\\"), "a|b", "x,y|1 z\\|2"),
        ("% a,b\n1,2\n%x,y\n", options().comment("%"), "a|b", "1|2"),
        ("a,b\n1,2\n# x,3\n", options().comment("none"), "a|b", "1|2 # x|3"),
        ("x,\"y\n1,2\na,b\n3,4\n", options().skip(2), "a|b", "3|4"),
        ("Title\na,b\nx,y\nz,w\n", options().header_rows(2), "a_x|b_y", "z|w"),
        ("a,a\nx,y\n1,2\n", options().header_rows(1), "a|a_2", "x|y 1|2"),
        ("a,b\n", options().header_rows(0), "c1|c2", "a|b"),
    ] {
        let (found_names, found_rows) = read(text, &options);
        assert_eq!((found_names.as_str(), found_rows.join(" ").as_str()), (names, rows), "{text}");
    }
    for options in [
        options().quote("ab"),
        options().delimiter('#').comment("#"),
        options().header(false).header_rows(2),
    ] {
        let error = Opened::new(&["a,b\n"], &options, SAMPLES[0]).err().unwrap();
        assert_eq!(error.kind(), crate::ErrorKind::Usage);
    }
}

#[test]
fn lines_that_are_no_rows_are_told_of_and_counted_in_any_chunks() {
    let start = format!("a,b\n{}", "1,2\n".repeat(20));
    for (line, notice) in [
        ("# \"odd", "1.csv, line 22 is a comment"),
        ("a,b", "1.csv, line 22 repeats the header"),
        (",", "1.csv, line 22 holds only delimiters"),
    ] {
        for piece in [SAMPLES[0], 8, 13, 21] {
            let opened =
                Opened::new(&[format!("{start}{line}\n3,4\n,\n")], &ReadOptions::new(), piece)
                    .unwrap();
            assert_eq!(opened.table().rows.len(), 21);
            assert!(opened.notices().starts_with(notice), "{}", opened.notices());
            assert_eq!(opened.source.locate(21, &opened.context).to_string(), "1.csv, line 23");
        }
    }
    let opened = opened(format!("{start},\n,\n"));
    opened.table();
    assert_eq!(opened.notices(), "");
}
