//! An option's value as a front end hands it over.

/// What the user gave for an option, before its grammar has read it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "bindings"), allow(dead_code, reason = "Python makes most of these"))]
pub enum Given {
    /// Text from the command line, in which commas, quotes and `=` may be syntax.
    Written(String),
    /// One Python value, spelt as the engine would print it.
    Text(String),
    /// A Python list or tuple.
    List(Vec<Given>),
    /// A Python dict.
    Pairs(Vec<(String, Given)>),
    /// A Python range.
    Range {
        /// The first number.
        start: i64,
        /// The number that ends it, and is not part of it.
        stop: i64,
        /// The difference between neighbours.
        step: i64,
    },
}

/// The most numbers that a range may stand for where a list is needed.
const LONGEST_RANGE: u64 = 1 << 24;

impl Given {
    /// The value, if it is a single one.
    pub(crate) fn text(&self) -> Result<&str, &'static str> {
        match self {
            Self::Written(text) | Self::Text(text) => Ok(text),
            _ => Err("give a single value"),
        }
    }

    /// The values of a list, or of text that has commas between them.
    pub(crate) fn list(&self) -> Result<Vec<String>, &'static str> {
        match *self {
            Self::Written(ref text) => Ok(split_list(text)),
            Self::Text(ref text) => Ok(text.split(',').map(str::to_owned).collect()),
            Self::List(ref items) => items.iter().map(|item| Ok(item.text()?.to_owned())).collect(),
            Self::Pairs(ref pairs) => Ok(pairs.iter().map(|(key, _)| key.clone()).collect()),
            Self::Range { start, stop, .. } if start.abs_diff(stop) > LONGEST_RANGE => {
                Err("give a shorter range")
            }
            Self::Range { start, stop, step } => {
                let numbers = std::iter::successors(Some(start), |number| number.checked_add(step));
                let is_within =
                    |number: &i64| if step > 0 { *number < stop } else { *number > stop };
                Ok(numbers.take_while(is_within).map(|number| number.to_string()).collect())
            }
        }
    }
}

/// Splits at the commas that are not within double quotes, and drops those quotes.
fn split_list(list: &str) -> Vec<String> {
    let mut is_quoted = false;
    let at_separator = |character: char| {
        is_quoted ^= character == '"';
        character == ',' && !is_quoted
    };
    let items = list.split(at_separator).map(str::trim).filter(|item| !item.is_empty());
    // Two quotes in a row stand for one.
    let unquoted = |item: &str| {
        let pieces: Vec<String> = item.split("\"\"").map(|piece| piece.replace('"', "")).collect();
        pieces.join("\"")
    };
    items.map(unquoted).collect()
}
