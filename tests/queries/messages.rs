//! Errors and notices as data.

use crate::command::{ROOT, Shell};
use skysift::{Missing, NoticeKind, Query, Table};
use std::error::Error as _;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const TABLE: &str = "price,cut\n5,Good\n,Fair\n7,Odd\n";

#[test]
fn an_error_has_its_place_and_the_options_that_would_help() {
    let shell = Shell::new();
    shell.write("t.csv", TABLE);
    let table = Table::open(shell.path("t.csv")).unwrap();

    let error = table.skyline(&Query::new().max(["cut"]).order("cut", ["Fair", "Good"]));
    let error = error.unwrap_err();
    let message = error.message();
    assert_eq!(message.file(), Some(shell.path("t.csv").as_path()));
    assert_eq!(message.line(), Some(4));
    assert_eq!(message.row(), Some(3));
    assert_eq!(message.column(), Some("cut"));
    assert_eq!(message.value(), Some("Odd"));

    let error = table.skyline(&Query::new().min(["price"]).missing(Missing::Error)).unwrap_err();
    let options = error.message().options();
    let options: Vec<_> = options.iter().map(|option| (option.name(), option.value())).collect();
    assert_eq!(options, [("missing", Some("skip")), ("missing", Some("worst"))]);
}

#[test]
fn a_refusal_by_the_system_is_the_source() {
    let error = Table::open("absent.csv").unwrap_err();
    assert_eq!(error.message().file(), Some(Path::new("absent.csv")));
    let source = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert_eq!(source.kind(), io::ErrorKind::NotFound);
}

#[test]
fn notices_have_kinds() {
    let shell = Shell::new();
    shell.write("t.csv", TABLE);
    let table = Table::open(shell.path("t.csv")).unwrap();
    let query = Query::new().min(["price"]);
    let nothing = query.clone().filter("price > 7");
    for (query, kind) in [(query, NoticeKind::RowsSkipped), (nothing, NoticeKind::NoRowPasses)] {
        let report = table.skyline(&query).unwrap().report();
        assert_eq!(report.notice_details[0].kind(), kind);
        assert_eq!(report.notice_details[0].to_string(), report.notices[0]);
    }
}

/// The source files under `directory`, but for the command line's own and for tests.
fn library_files(directory: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap();
        if ["cli", "options", "tests"].iter().any(|exempt| stem == *exempt) {
            continue;
        }
        if path.is_dir() {
            files.extend(library_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

/// A flag spelt in a string would reach Python's users as it is.
#[test]
fn the_library_spells_no_flag() {
    let files = library_files(&Path::new(ROOT).join("src"));
    assert!(files.len() > 100);
    let mut offences = Vec::new();
    for path in files {
        let source = fs::read_to_string(&path).unwrap();
        let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let starts_flag = |(at, _): (usize, &str)| {
                line[..at].ends_with([' ', '"', '`'])
                    && line[at + 2..].starts_with(|c: char| c.is_ascii_lowercase())
            };
            if line.match_indices("--").any(starts_flag) {
                offences.push(format!("{}: {}", path.display(), line.trim()));
            }
        }
    }
    assert!(offences.is_empty(), "name options with `option(..)`:\n{}", offences.join("\n"));
}
