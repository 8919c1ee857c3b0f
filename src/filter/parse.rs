//! The syntax of conditions.
//!
//! ```text
//! condition = term { "or" term }
//! term      = factor { "and" factor }
//! factor    = "not" factor | "(" condition ")" | column test
//! test      = comparison value | ["not"] "in" "(" value { "," value } ")"
//!           | ["not"] "between" value "and" value | "is" ["not"] ("missing" | "null")
//! ```
//!
//! A column is a header as it stands, whatever spaces or brackets it holds, or a name in quotes.

use crate::message::{message, option};
use crate::value::{Extent, Schema};
use crate::{Error, Result};
use std::cmp::Ordering;

/// The deepest nesting of brackets and `not`.
const MAX_DEPTH: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub(crate) fn accepts(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }
}

/// A condition on a row. As in SQL, a missing value passes no comparison, negated or not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    All(Vec<Self>),
    Any(Vec<Self>),
    Compare {
        column: usize,
        comparison: Comparison,
        value: String,
    },
    In {
        column: usize,
        values: Vec<String>,
        wanted: bool,
    },
    Missing {
        column: usize,
        wanted: bool,
    },
    /// The column's key lies within an extent. The engine makes these; users cannot write one.
    Within {
        column: usize,
        keys: Extent,
    },
}

impl Condition {
    /// Adds the columns that it looks at.
    pub(crate) fn columns(&self, columns: &mut Vec<usize>) {
        match self {
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.columns(columns))
            }
            Self::Compare { column, .. }
            | Self::In { column, .. }
            | Self::Missing { column, .. }
            | Self::Within { column, .. } => columns.push(*column),
        }
    }
}

/// Parses the argument of `--where`.
pub(crate) fn parse(text: &str, schema: &Schema) -> Result<Condition> {
    parse_as("where", text, schema)
}

/// Parses a condition that is the argument of `option`.
pub(crate) fn parse_as(option: &'static str, text: &str, schema: &Schema) -> Result<Condition> {
    let mut parser = Parser { cursor: Cursor::new(option, text), schema };
    let condition = parser.condition(false, 0)?;
    parser.cursor.end("\"and\", \"or\" or the end")?;
    Ok(condition)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    schema: &'a Schema,
}

/// Joins parts by "and" or by "or". Negation is pushed down to the tests as they are read.
fn join(mut parts: Vec<Condition>, by_and: bool) -> Condition {
    match parts.len() {
        1 => parts.swap_remove(0),
        _ if by_and => Condition::All(parts),
        _ => Condition::Any(parts),
    }
}

impl Parser<'_> {
    fn condition(&mut self, negated: bool, depth: usize) -> Result<Condition> {
        let mut terms = Vec::new();
        while terms.is_empty() || self.cursor.word("or") {
            let mut factors = vec![self.factor(negated, depth)?];
            while self.cursor.word("and") {
                factors.push(self.factor(negated, depth)?);
            }
            terms.push(join(factors, !negated));
        }
        Ok(join(terms, negated))
    }

    fn factor(&mut self, negated: bool, depth: usize) -> Result<Condition> {
        if depth > MAX_DEPTH {
            let message = message![
                option(self.cursor.option),
                " nests more than {MAX_DEPTH} deep; use fewer brackets"
            ];
            return Err(Error::usage(message));
        }
        if let Some(column) = self.cursor.header(self.schema, starts_test) {
            return self.test(column, negated);
        }
        if self.cursor.word("not") {
            return self.factor(!negated, depth + 1);
        }
        if self.cursor.symbol("(") {
            let inner = self.condition(negated, depth + 1)?;
            self.cursor.require(")")?;
            return Ok(inner);
        }
        let column = self.schema.find(&self.cursor.value("a column")?)?;
        self.test(column, negated)
    }

    fn test(&mut self, column: usize, negated: bool) -> Result<Condition> {
        let cursor = &mut self.cursor;
        if cursor.word("is") {
            let wanted = cursor.word("not") == negated;
            if !cursor.word("missing") && !cursor.word("null") {
                return Err(cursor.expected("\"missing\""));
            }
            return Ok(Condition::Missing { column, wanted });
        }
        let negated = negated != cursor.word("not");
        if cursor.word("in") {
            cursor.require("(")?;
            let mut values = vec![cursor.value("a value")?];
            while cursor.symbol(",") {
                values.push(cursor.value("a value")?);
            }
            cursor.require(")")?;
            return Ok(Condition::In { column, values, wanted: !negated });
        }
        let compare = |(comparison, value): (Comparison, String)| Condition::Compare {
            column,
            comparison: if negated { comparison.negated() } else { comparison },
            value,
        };
        Ok(join(cursor.bounds()?.into_iter().map(compare).collect(), !negated))
    }
}

fn starts_test(mut rest: Cursor<'_>) -> bool {
    rest.comparison().is_some() || ["in", "is", "not", "between"].iter().any(|word| rest.word(word))
}

/// Reads the words and symbols of a condition. `--having` shares it.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    /// The name of the option whose value this is.
    option: &'static str,
    text: &'a str,
    rest: &'a str,
}

fn ends_word(character: char) -> bool {
    character.is_whitespace() || "()<>=!,\"'`".contains(character)
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(option: &'static str, text: &'a str) -> Self {
        Self { option, text, rest: text.trim_start() }
    }

    /// Takes a whole condition, and gives it with its text.
    pub(crate) fn condition(&mut self, schema: &Schema) -> Result<(Condition, &'a str)> {
        let start = self.rest;
        let mut parser = Parser { cursor: *self, schema };
        let condition = parser.condition(false, 0)?;
        let length = start.len() - parser.cursor.rest.len();
        self.advance(length);
        Ok((condition, start[..length].trim_end()))
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    pub(crate) fn symbol(&mut self, symbol: &str) -> bool {
        self.rest.starts_with(symbol).then(|| self.advance(symbol.len())).is_some()
    }

    /// Takes a keyword, in any case.
    pub(crate) fn word(&mut self, word: &str) -> bool {
        let next = self.rest.split(ends_word).next().unwrap_or("");
        next.eq_ignore_ascii_case(word).then(|| self.advance(word.len())).is_some()
    }

    pub(crate) fn require(&mut self, symbol: &str) -> Result<()> {
        if self.symbol(symbol) { Ok(()) } else { Err(self.expected(&format!("{symbol:?}"))) }
    }

    pub(crate) fn end(&self, expected: &str) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected(expected)) }
    }

    pub(crate) fn expected(&self, what: &str) -> Error {
        let place = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        let found = match self.rest.chars().take(20).collect::<String>() {
            next if next.is_empty() => "the end".into(),
            next => format!("{next:?}"),
        };
        Error::usage(message![
            option(self.option),
            ", character {place}: expected {what}, found {found}"
        ])
    }

    fn comparison(&mut self) -> Option<Comparison> {
        use Comparison::*;
        let symbols = [
            ("<=", AtMost),
            (">=", AtLeast),
            ("!=", Unequal),
            ("<>", Unequal),
            ("==", Equal),
            ("=", Equal),
            ("<", Less),
            (">", Greater),
        ];
        symbols
            .into_iter()
            .find(|(symbol, _)| self.symbol(symbol))
            .map(|(_, comparison)| comparison)
    }

    /// Takes a comparison and its value, or the two that `between` stands for.
    pub(crate) fn bounds(&mut self) -> Result<Vec<(Comparison, String)>> {
        if self.word("between") {
            let low = self.value("a value")?;
            if !self.word("and") {
                return Err(self.expected("\"and\""));
            }
            return Ok(vec![
                (Comparison::AtLeast, low),
                (Comparison::AtMost, self.value("a value")?),
            ]);
        }
        let comparison =
            self.comparison().ok_or_else(|| self.expected("a comparison such as = or <="))?;
        Ok(vec![(comparison, self.value("a value")?)])
    }

    /// Takes the longest header that stands here unquoted and is followed by what `follows` wants.
    pub(crate) fn header(
        &mut self,
        schema: &Schema,
        follows: impl Fn(Self) -> bool,
    ) -> Option<usize> {
        let after = |bytes: usize| Self { rest: self.rest[bytes..].trim_start(), ..*self };
        let fits = |&name: &&str| {
            let whole =
                || name.ends_with(ends_word) || self.rest[name.len()..].starts_with(ends_word);
            self.rest.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name))
                && whole()
                && follows(after(name.len()))
        };
        let length =
            schema.fields.iter().map(|field| field.name.trim()).filter(fits).map(str::len).max()?;
        let column = schema.position(&self.rest[..length])?;
        self.advance(length);
        Some(column)
    }

    /// Takes a bare word, or text in any of three quotes, where a doubled quote stands for itself.
    pub(crate) fn value(&mut self, what: &str) -> Result<String> {
        let Some(quote) = self.rest.chars().next().filter(|quote| "\"'`".contains(*quote)) else {
            let word = self.rest.split(ends_word).next().filter(|word| !word.is_empty());
            let word = word.ok_or_else(|| self.expected(what))?;
            self.advance(word.len());
            return Ok(word.to_owned());
        };
        let (mut value, mut rest) = (String::new(), self.rest);
        while let Some(inside) = rest.strip_prefix(quote) {
            let (part, after) =
                inside.split_once(quote).ok_or_else(|| self.expected("a closing quote"))?;
            value.extend((rest.len() < self.rest.len()).then_some(quote));
            value.push_str(part);
            rest = after;
        }
        self.rest = rest.trim_start();
        Ok(value)
    }
}
