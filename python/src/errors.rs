//! The library's errors as Python exceptions, and its messages in Python's terms.

use pyo3::exceptions::*;
use pyo3::prelude::*;
use skysift::{Error, ErrorKind};
use std::io;

/// Flags with their values, and then flags alone, each with its spelling as a keyword argument.
const SPELLINGS: [(&str, &str); 9] = [
    ("--missing skip", "missing=\"skip\""),
    ("--missing worst", "missing=\"worst\""),
    ("--algorithm auto", "algorithm=\"auto\""),
    ("--algorithm sfs or auto", "algorithm=\"sfs\" or \"auto\""),
    ("--no-header", "header=False"),
    ("--force", "force=True"),
    ("--all ", "all=True "),
    ("--rows", "positions="),
    ("--type", "types="),
];
const KEYWORDS: &str = "algorithm band by date-order decimal delimiter encoding having layers max \
                        memory min missing order select sheet take temp-dir threads where";

pub trait Raise<T> {
    /// Turns a failure into the exception that Python users would expect.
    fn or_raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for Result<T, Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let message = reword(&error.to_string());
            match (error.kind(), error.io_kind()) {
                (_, Some(kind)) => io::Error::new(kind, message).into(),
                (ErrorKind::Usage | ErrorKind::Input, _) => PyValueError::new_err(message),
                (ErrorKind::Exists, _) => PyFileExistsError::new_err(message),
                (ErrorKind::Locked, _) => PyBlockingIOError::new_err(message),
                (ErrorKind::Limit, _) if message.contains("memory") => {
                    PyMemoryError::new_err(message)
                }
                (ErrorKind::Limit, _) => PyValueError::new_err(message),
                (ErrorKind::Cancelled, _) => PyKeyboardInterrupt::new_err(()),
                _ => PyOSError::new_err(message),
            }
        })
    }
}

pub fn notices(notices: &[String]) -> Vec<String> {
    notices.iter().map(|notice| reword(notice)).collect()
}

/// Names keyword arguments in place of flags, and a position in place of a row's number.
fn reword(message: &str) -> String {
    let mut text = with_position(message).unwrap_or_else(|| message.to_owned());
    if let Some((before, _)) = text.split_once(" looks like --order '") {
        return format!("{before} looks like order={{column: [\"low\", \"middle\", \"high\"]}}");
    }
    for (flag, keyword) in SPELLINGS {
        text = text.replace(flag, keyword);
    }
    for flag in KEYWORDS.split(' ') {
        text = text.replace(&format!("--{flag}"), &format!("{}=", flag.replace('-', "_")));
    }
    text
}

fn with_position(message: &str) -> Option<String> {
    let (lead, rest) = [("row ", "position "), ("there is no row ", "there is no position ")]
        .into_iter()
        .find_map(|(prefix, lead)| Some((lead, message.strip_prefix(prefix)?)))?;
    let (number, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
    Some(format!("{lead}{}{rest}", number.parse::<u64>().ok()?.checked_sub(1)?))
}
