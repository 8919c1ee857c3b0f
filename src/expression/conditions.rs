//! The syntax of conditions.
//!
//! ```text
//! condition = term { "or" term }
//! term      = factor { "and" factor }
//! factor    = "not" factor | "(" condition ")" | expression [test]
//! test      = comparison side | ["not"] "in" "(" value { "," value } ")"
//!           | ["not"] "between" side "and" side | "is" ["not"] ("missing" | "null")
//! side      = value | expression
//! ```
//!
//! A test is always of one column against values. An expression on its left becomes an inline
//! column, and a comparison with an expression on its right becomes one that is true or false.

use super::arithmetic::is_operator;
use super::formula::{Operation, Term, names_a_column};
use super::number::Binary;
use super::scope::Parser;
use crate::filter::{Comparison, Condition, Cursor, ends_word, is_value_of};
use crate::message::{message, option};
use crate::value::{ColumnType, Field, nearest};
use crate::{Error, Result};

/// The deepest nesting of brackets and `not`.
const MAX_DEPTH: usize = 200;

/// What a column is compared with.
enum Side {
    Value(String),
    Expression(Vec<Term>),
}

/// The left of a test.
#[derive(Clone, Copy)]
struct Subject {
    column: usize,
    /// Where it was written.
    at: usize,
}

/// Joins parts by "and" or by "or". Negation is pushed down to the tests as they are read.
fn join(mut parts: Vec<Condition>, by_and: bool) -> Condition {
    match parts.len() {
        1 => parts.swap_remove(0),
        _ if by_and => Condition::All(parts),
        _ => Condition::Any(parts),
    }
}

pub(super) fn starts_test(mut rest: Cursor<'_>) -> bool {
    rest.comparison().is_some() || ["in", "is", "not", "between"].iter().any(|word| rest.word(word))
}

fn ends_test(mut rest: Cursor<'_>) -> bool {
    rest.rest().is_empty()
        || rest.rest().starts_with([')', ','])
        || rest.word("and")
        || rest.word("or")
}

/// Whether the bracket that stands here belongs to an expression, as in `(a + b) / 2 > 1`. What
/// follows its partner tells. Trying one reading and then the other could take exponential time.
fn opens_expression(mut cursor: Cursor<'_>) -> bool {
    let mut depth = 0usize;
    let mut open_quote = None;
    for (at, character) in cursor.rest().char_indices() {
        match (open_quote, character) {
            (Some(quote), _) if character == quote => open_quote = None,
            (Some(_), _) => {}
            (None, '"' | '\'' | '`') => open_quote = Some(character),
            (None, '(') => depth += 1,
            (None, ')') if depth > 1 => depth -= 1,
            (None, ')') => {
                cursor.advance(at + 1);
                return cursor.rest().starts_with(is_operator) || starts_test(cursor);
            }
            (None, _) => {}
        }
    }
    false
}

fn is_true(column: usize, negated: bool) -> Condition {
    Condition::Compare { column, comparison: Comparison::Equal, value: (!negated).to_string() }
}

impl Parser<'_, '_, '_> {
    pub(super) fn condition(&mut self, negated: bool) -> Result<Condition> {
        let mut terms = Vec::new();
        while terms.is_empty() || self.cursor.word("or") {
            let mut factors = vec![self.factor(negated)?];
            while self.cursor.word("and") {
                factors.push(self.factor(negated)?);
            }
            terms.push(join(factors, !negated));
        }
        Ok(join(terms, negated))
    }

    fn factor(&mut self, negated: bool) -> Result<Condition> {
        if self.depth > MAX_DEPTH {
            let flaw = message![" nests more than {MAX_DEPTH} deep; use fewer brackets"];
            return Err(Error::usage(message![option(self.cursor.option()), flaw]));
        }
        let at = self.cursor.offset();
        if let Some(column) = self.cursor.header(self.scope.schema(), ends_word, starts_test) {
            return self.test(Subject { column, at }, negated);
        }
        self.depth += 1;
        let condition = if self.cursor.word("not") {
            self.factor(!negated)?
        } else if self.cursor.rest().starts_with('(') && !opens_expression(self.cursor) {
            self.cursor.require("(")?;
            let inner = self.condition(negated)?;
            self.cursor.require(")")?;
            inner
        } else {
            let column = self.column(starts_test)?;
            self.test(Subject { column, at }, negated)?
        };
        self.depth -= 1;
        Ok(condition)
    }

    fn field(&self, subject: Subject) -> &Field {
        &self.scope.schema().fields[subject.column]
    }

    fn test(&mut self, subject: Subject, negated: bool) -> Result<Condition> {
        let column = subject.column;
        let may_be_boolean =
            matches!(self.field(subject).kind, ColumnType::Boolean | ColumnType::Empty);
        if may_be_boolean && ends_test(self.cursor) {
            return Ok(is_true(column, negated));
        }
        if self.cursor.word("is") {
            let wanted = self.cursor.word("not") == negated;
            if !self.cursor.word("missing") && !self.cursor.word("null") {
                return Err(self.cursor.expected("\"missing\""));
            }
            self.require_column(subject)?;
            return Ok(Condition::Missing { column, wanted });
        }
        let negated = negated != self.cursor.word("not");
        if self.cursor.word("in") {
            self.cursor.require("(")?;
            let mut values = vec![self.cursor.value("a value")?];
            while self.cursor.symbol(",") {
                values.push(self.cursor.value("a value")?);
            }
            self.cursor.require(")")?;
            self.require_column(subject)?;
            return Ok(Condition::In { column, values, wanted: !negated });
        }
        if self.cursor.word("between") {
            let low = self.compare(subject, Comparison::AtLeast, negated)?;
            if !self.cursor.word("and") {
                return Err(self.cursor.expected("\"and\""));
            }
            let high = self.compare(subject, Comparison::AtMost, negated)?;
            return Ok(join(vec![low, high], !negated));
        }
        let comparison = self.cursor.require_comparison()?;
        self.compare(subject, comparison, negated)
    }

    /// Refuses to test a constant, which is more likely a header that the table lacks.
    fn require_column(&self, subject: Subject) -> Result<()> {
        let field = self.field(subject);
        match &field.computed {
            Some(computed) if computed.is_inline && computed.inputs.is_empty() => {
                self.find(&field.name, subject.at).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Takes the right side of a comparison.
    fn compare(
        &mut self,
        subject: Subject,
        comparison: Comparison,
        negated: bool,
    ) -> Result<Condition> {
        let start = self.cursor;
        match self.side(subject)? {
            Side::Value(value) => {
                self.require_column(subject)?;
                let comparison = if negated { comparison.negated() } else { comparison };
                Ok(Condition::Compare { column: subject.column, comparison, value })
            }
            Side::Expression(right) => {
                let mut terms =
                    vec![Term { operation: Operation::Column(subject.column), at: subject.at }];
                terms.extend(right);
                let operation = Operation::Binary(Binary::Compare(comparison));
                terms.push(Term { operation, at: start.offset() });
                let left = &self.field(subject).name;
                let name = format!("{left} {} {}", comparison.symbol(), self.cursor.since(start));
                Ok(is_true(self.inline(name, terms)?, negated))
            }
        }
    }

    /// A single word is a value wherever the subject could have that value, even if it is a header too.
    fn side(&mut self, subject: Subject) -> Result<Side> {
        let start = self.cursor;
        if start.rest().starts_with('(') {
            return self.expression().map(Side::Expression);
        }
        let mut after_word = start;
        let word = after_word.value("a value")?;
        let field = self.field(subject).clone();
        let goes_on = match field.kind {
            ColumnType::Text => after_word.rest().starts_with('('),
            _ => !ends_test(after_word),
        };
        if goes_on {
            let terms = self.expression()?;
            if !ends_test(self.cursor) {
                return Err(self.cursor.expected("\"and\", \"or\" or the end"));
            }
            return Ok(Side::Expression(terms));
        }
        let is_quoted = start.rest().starts_with(['"', '\'', '`']);
        if field.kind == ColumnType::Text && !is_quoted && self.scope.named_column(&word).is_some()
        {
            let name = &field.name;
            self.scope.notices.push(message![
                "{name:?} is compared with the text {word:?}; write ({word}) to compare it with that \
                 column, or '{word}' to keep the text"
            ]);
        }
        // A column with no values yet could have any, so there the word itself must tell.
        if field.kind == ColumnType::Empty || !is_value_of(&field, &word) {
            let nesting = self.nesting;
            let attempt = self.expression();
            self.nesting = nesting;
            match attempt {
                Ok(_) if self.cursor.offset() != after_word.offset() && !ends_test(self.cursor) => {
                }
                Ok(terms) if names_a_column(&terms) => return Ok(Side::Expression(terms)),
                Ok(terms) if terms.len() > 2 && field.kind.is_numeric() => {
                    return Ok(Side::Expression(terms));
                }
                Err(error)
                    if field.kind != ColumnType::Empty && self.is_meant_as_expression(&word) =>
                {
                    return Err(error);
                }
                _ => {}
            }
        }
        self.cursor = after_word;
        Ok(Side::Value(word))
    }

    /// Whether a word that is neither a value nor an expression is nearer to being an expression.
    fn is_meant_as_expression(&self, word: &str) -> bool {
        let headers = self.scope.schema().fields.iter().map(Field::name);
        word.contains(['*', '^']) || nearest(word, headers).is_some()
    }
}
