//! The syntax of expressions.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("-" | "+") signed | atom [ "^" signed ]
//! atom    = column | number | text | "(" sum ")" | function "(" sum { "," sum } ")"
//!         | "if" "(" condition "," sum "," sum ")"
//! ```
//!
//! A column is the longest header that stands there, whatever it holds, or a name in backquotes.

use super::formula::{Operation, Term};
use super::number::{Binary, Number, Unary};
use super::scope::Parser;
use crate::filter::ends_word;
use crate::message::{message, option};
use crate::value::nearest;
use crate::{Error, Result, units};
use std::ops::RangeInclusive;

/// The deepest nesting of brackets, functions, signs and powers.
pub(super) const MAX_NESTING: usize = 64;

pub(super) const AGGREGATES: [&str; 5] = ["sum", "avg", "min", "max", "count"];

#[derive(Clone, Copy)]
enum Function {
    Unary(Unary),
    Round,
    /// It takes any number of arguments, two at a time.
    Fold(Binary),
    If,
    Kilometres,
}

/// Each function with its name, and how it is called.
const FUNCTIONS: [(&str, Function, &str); 13] = [
    ("abs", Function::Unary(Unary::Abs), "x"),
    ("sqrt", Function::Unary(Unary::Sqrt), "x"),
    ("ln", Function::Unary(Unary::Ln), "x"),
    ("log10", Function::Unary(Unary::Log10), "x"),
    ("exp", Function::Unary(Unary::Exp), "x"),
    ("round", Function::Round, "x) or round(x, digits"),
    ("floor", Function::Unary(Unary::Floor), "x"),
    ("ceil", Function::Unary(Unary::Ceil), "x"),
    ("least", Function::Fold(Binary::Least), "a, b, ..."),
    ("greatest", Function::Fold(Binary::Greatest), "a, b, ..."),
    ("coalesce", Function::Fold(Binary::Coalesce), "a, b, ..."),
    ("if", Function::If, "CONDITION, a, b"),
    ("km", Function::Kilometres, "lat1, lon1, lat2, lon2"),
];

impl Function {
    /// How many expressions it takes.
    fn arguments(self) -> RangeInclusive<usize> {
        match self {
            Self::Unary(_) => 1..=1,
            Self::Round => 1..=2,
            Self::Fold(_) => 2..=usize::MAX,
            Self::If => 2..=2,
            Self::Kilometres => 4..=4,
        }
    }
}

pub(super) fn is_operator(character: char) -> bool {
    "+-*/^".contains(character)
}

fn ends_name(character: char) -> bool {
    is_operator(character) || ends_word(character)
}

/// The length of the number that some text starts with, such as `12`, `.5` or `1e-3`.
fn number_length(text: &str) -> Option<usize> {
    let mut length = text.find(ends_name).unwrap_or(text.len());
    if text[..length].ends_with(['e', 'E']) && text[length..].starts_with(['+', '-']) {
        let exponent = &text[length + 1..];
        length += 1 + exponent.find(ends_name).unwrap_or(exponent.len());
    }
    is_number(&text[..length]).then_some(length)
}

fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

impl Parser<'_, '_, '_> {
    /// Takes an expression.
    pub(super) fn expression(&mut self) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        self.sum(&mut terms)?;
        Ok(terms)
    }

    /// Takes the first of some operators that stands here.
    fn operator(&mut self, operators: [(&str, Binary); 2]) -> Option<Term> {
        let at = self.cursor.offset();
        let (_, operator) = operators.into_iter().find(|(symbol, _)| self.cursor.symbol(symbol))?;
        Some(Term { operation: Operation::Binary(operator), at })
    }

    fn sum(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        self.product(terms)?;
        while let Some(operator) = self.operator([("+", Binary::Add), ("-", Binary::Subtract)]) {
            self.product(terms)?;
            terms.push(operator);
        }
        Ok(())
    }

    fn product(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        self.signed(terms)?;
        while let Some(operator) = self.operator([("*", Binary::Multiply), ("/", Binary::Divide)]) {
            self.signed(terms)?;
            terms.push(operator);
        }
        Ok(())
    }

    fn signed(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        let at = self.cursor.offset();
        if self.nesting > MAX_NESTING {
            let flaw = message![
                "the expression nests more than {MAX_NESTING} deep; name its parts with ",
                option("let")
            ];
            return Err(self.cursor.error_at(at, flaw));
        }
        self.nesting += 1;
        if let Some(column) = self.bare_column()? {
            terms.push(Term { operation: Operation::Column(column), at });
        } else if self.cursor.symbol("-") {
            self.signed(terms)?;
            terms.push(Term { operation: Operation::Unary(Unary::Negate), at });
        } else if self.cursor.symbol("+") {
            self.signed(terms)?;
        } else {
            self.atom(terms)?;
        }
        // After a sign there is none left, as the power was taken with its base.
        if let Some(operator) = self.operator([("^", Binary::Power), ("**", Binary::Power)]) {
            self.signed(terms)?;
            terms.push(operator);
        }
        self.nesting -= 1;
        Ok(())
    }

    /// Takes a header that stands here unquoted, and is not the name of a function that is called.
    pub(super) fn bare_column(&mut self) -> Result<Option<usize>> {
        let at = self.cursor.offset();
        let schema = self.scope.schema();
        let column = self.cursor.header(schema, ends_name, |mut rest| !rest.symbol("("));
        match column.map(|column| schema.fields[column].name.trim()) {
            Some(name) if is_number(name) => {
                let other_spelling = if name.contains(['.', 'e', 'E']) {
                    format!("0{name}")
                } else {
                    format!("{name}.0")
                };
                let flaw = format!(
                    "{name} is both a column and a number; write `{name}` or {other_spelling}"
                );
                Err(self.cursor.error_at(at, flaw))
            }
            _ => Ok(column),
        }
    }

    fn atom(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        let at = self.cursor.offset();
        let rest = self.cursor.rest();
        if self.cursor.symbol("(") {
            self.sum(terms)?;
            return self.cursor.require(")");
        }
        let operation = if rest.starts_with(['"', '\'', '`']) {
            self.quoted()?
        } else if let Some(length) = number_length(rest) {
            self.cursor.advance(length);
            let real = || Number::real(rest[..length].parse().unwrap_or(f64::NAN));
            Operation::Number(rest[..length].parse().map_or_else(|_| real(), Number::Whole))
        } else {
            let name = rest.split(ends_name).next().filter(|name| !name.is_empty());
            let name = name.ok_or_else(|| self.cursor.expected("a column, a number or \"(\""))?;
            self.cursor.advance(name.len());
            if self.cursor.symbol("(") {
                return self.call(name, at, terms);
            }
            match name.to_ascii_lowercase().as_str() {
                "true" => Operation::Boolean(true),
                "false" => Operation::Boolean(false),
                "missing" | "null" => Operation::Number(Number::Missing),
                _ => Operation::Column(self.find(name, at)?),
            }
        };
        terms.push(Term { operation, at });
        Ok(())
    }

    /// Backquotes hold a column and single quotes text. Double quotes hold a column if there is one.
    fn quoted(&mut self) -> Result<Operation> {
        let start = self.cursor;
        let text = self.cursor.value("a name")?;
        let column = self.scope.named_column(&text).filter(|_| start.rest().starts_with('"'));
        Ok(match column {
            Some(column) => Operation::Column(column),
            None if start.rest().starts_with('`') => {
                Operation::Column(self.find(&text, start.offset())?)
            }
            None => Operation::Text(text),
        })
    }

    /// Takes what follows a function's name and its opening bracket.
    fn call(&mut self, name: &str, at: usize, terms: &mut Vec<Term>) -> Result<()> {
        let known = FUNCTIONS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
        let &(name, function, usage) = known.ok_or_else(|| self.unknown_function(name, at))?;
        let misuse =
            |parser: &Self| parser.cursor.error_at(at, format!("write it as {name}({usage})"));
        let mut condition = None;
        if matches!(function, Function::If) {
            condition = Some(self.condition(false)?);
            if !self.cursor.symbol(",") {
                return Err(misuse(self));
            }
        }
        let mut count = 0;
        while count == 0 || self.cursor.symbol(",") {
            self.sum(terms)?;
            count += 1;
            if let (Function::Fold(operator), 2..) = (function, count) {
                terms.push(Term { operation: Operation::Binary(operator), at });
            }
        }
        self.cursor.require(")")?;
        if !function.arguments().contains(&count) {
            return Err(misuse(self));
        }
        let operation = match function {
            Function::Unary(operator) => Some(Operation::Unary(operator)),
            Function::Round if count == 1 => Some(Operation::Unary(Unary::Round(0))),
            Function::Round => Some(Operation::RoundTo),
            Function::Kilometres => Some(Operation::Kilometres),
            Function::If => condition.map(Operation::If),
            Function::Fold(_) => None,
        };
        terms.extend(operation.map(|operation| Term { operation, at }));
        Ok(())
    }

    fn unknown_function(&self, name: &str, at: usize) -> Error {
        let names = FUNCTIONS.map(|(name, ..)| name);
        let hint = match name.to_ascii_lowercase().as_str() {
            "min" => "write least(a, b) for the lesser of two values".to_owned(),
            "max" => "write greatest(a, b) for the greater of two values".to_owned(),
            "log" => "write ln or log10".to_owned(),
            "pow" | "power" => "write a ^ b".to_owned(),
            "sum" | "avg" | "count" => {
                "an aggregate holds a whole expression and stands alone, as in sum(a * b)"
                    .to_owned()
            }
            _ => match nearest(name, names.into_iter()) {
                Some(nearest) => format!("did you mean {nearest:?}?"),
                None => format!(
                    "choose {}; the aggregates are sum, avg, min, max and count",
                    units::alternatives(&names.map(str::to_owned))
                ),
            },
        };
        self.cursor.error_at(at, format!("there is no function {name:?}; {hint}"))
    }
}
