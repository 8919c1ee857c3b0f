//! The words and symbols that conditions, expressions and bounds are written in.

use super::Comparison;
use crate::message::{Message, message, option};
use crate::value::Schema;
use crate::{Error, Result};

/// A message quotes an option's value if it has at most this many characters.
const LONGEST_QUOTED: usize = 80;

/// A place in an option's value.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    /// The name of the option whose value this is.
    option: &'static str,
    text: &'a str,
    rest: &'a str,
}

pub(crate) fn ends_word(character: char) -> bool {
    character.is_whitespace() || "()<>=!,\"'`".contains(character)
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(option: &'static str, text: &'a str) -> Self {
        Self { option, text, rest: text.trim_start() }
    }

    pub(crate) fn option(&self) -> &'static str {
        self.option
    }

    /// The option's whole value.
    pub(crate) fn text(&self) -> &'a str {
        self.text
    }

    /// What has not been taken. It never starts with a space.
    pub(crate) fn rest(&self) -> &'a str {
        self.rest
    }

    /// The bytes that have been taken.
    pub(crate) fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// What has been taken since it was at `start`.
    pub(crate) fn since(&self, start: Self) -> &'a str {
        self.text[start.offset()..self.offset()].trim_end()
    }

    pub(crate) fn advance(&mut self, bytes: usize) {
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

    /// Takes a function's name and its opening bracket, or else nothing.
    pub(crate) fn call(&mut self, name: &str) -> bool {
        let mut after = *self;
        let is_called = after.word(name) && after.symbol("(");
        if is_called {
            *self = after;
        }
        is_called
    }

    pub(crate) fn require(&mut self, symbol: &str) -> Result<()> {
        if self.symbol(symbol) { Ok(()) } else { Err(self.expected(&format!("{symbol:?}"))) }
    }

    pub(crate) fn end(&self, expected: &str) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected(expected)) }
    }

    pub(crate) fn expected(&self, what: &str) -> Error {
        let found = match self.rest.chars().take(20).collect::<String>() {
            next if next.is_empty() => "the end".into(),
            next => format!("{next:?}"),
        };
        self.error_at(self.offset(), format!("expected {what}, found {found}"))
    }

    /// An error about what stands at an offset.
    pub(crate) fn error_at(&self, offset: usize, flaw: impl Into<Message>) -> Error {
        let place = self.text[..offset].chars().count() + 1;
        let text = self.text;
        // An option may be repeated, so its value shows which one is meant.
        let is_short = text.chars().count() <= LONGEST_QUOTED;
        let quoted = if is_short { format!(" (in {text:?})") } else { String::new() };
        Error::usage(message![option(self.option), ", character {place}: ", flaw, quoted])
    }

    pub(crate) fn require_comparison(&mut self) -> Result<Comparison> {
        self.comparison().ok_or_else(|| self.expected("a comparison such as = or <="))
    }

    pub(crate) fn comparison(&mut self) -> Option<Comparison> {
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
        let comparison = self.require_comparison()?;
        Ok(vec![(comparison, self.value("a value")?)])
    }

    /// Takes the longest header that stands here unquoted and is followed by what `follows` wants.
    /// `ends` tells the characters that cannot be part of a word.
    pub(crate) fn header(
        &mut self,
        schema: &Schema,
        ends: fn(char) -> bool,
        follows: impl Fn(Self) -> bool,
    ) -> Option<usize> {
        let fits = |&name: &&str| {
            let Some((start, after)) = self.rest.split_at_checked(name.len()) else { return false };
            // A name that ends in an operator, such as `A+`, must not take the start of `A+1`.
            let is_whole = after.is_empty() || name.ends_with(ends_word) || after.starts_with(ends);
            !name.is_empty()
                && start.eq_ignore_ascii_case(name)
                && is_whole
                && follows(Self { rest: after.trim_start(), ..*self })
        };
        let fields = schema.fields.iter().filter(|field| !field.is_inline());
        let length = fields.map(|field| field.name.trim()).filter(fits).map(str::len).max()?;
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
        let mut value = String::new();
        let mut rest = self.rest;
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
