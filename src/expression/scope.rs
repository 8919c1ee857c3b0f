//! Finding the expressions in a query's options, and giving each a column.
//!
//! This happens before the query runs. When the query then reads its options itself, each
//! expression is simply the name of a column.

use super::arithmetic::{AGGREGATES, is_operator};
use super::columns::{ComputedColumns, Orders, check};
use super::conditions::starts_test;
use super::formula::{Formula, Operation, Term, lone_column, names_a_column};
use super::number::Number;
use crate::filter::{Condition, Cursor, ends_word};
use crate::message::{Message, message, option};
use crate::value::{Computed, Field, Schema, nearest};
use crate::{Error, Result};
use std::borrow::Cow;

/// A table's columns, and those that a query adds to them.
pub(crate) struct Scope<'a> {
    schema: Cow<'a, Schema>,
    /// Those of the schema's last columns.
    formulas: Vec<Formula>,
    orders: Orders,
    /// What the user should know of how their words were read.
    pub notices: Vec<Message>,
}

/// Reads one option's value. Its grammars are in `conditions` and `arithmetic`.
pub(super) struct Parser<'t, 's, 'a> {
    pub cursor: Cursor<'t>,
    pub scope: &'s mut Scope<'a>,
    /// How deep it is in conditions, and how deep in expressions.
    pub depth: usize,
    pub nesting: usize,
}

/// Parses a condition that is the whole value of `option`.
pub(crate) fn condition(option: &'static str, text: &str, schema: &Schema) -> Result<Condition> {
    let mut cursor = Cursor::new(option, text);
    let condition = read_condition(&mut cursor, schema)?;
    cursor.end("\"and\", \"or\" or the end")?;
    Ok(condition)
}

/// Takes a condition whose expressions are all columns of `schema`.
pub(crate) fn read_condition(cursor: &mut Cursor<'_>, schema: &Schema) -> Result<Condition> {
    read_known(cursor, schema, |parser| parser.condition(false))
}

/// Takes a column, or an expression that is a column of `schema`. `follows` says whether what comes
/// after a name lets it stand alone.
pub(crate) fn read_column(
    cursor: &mut Cursor<'_>,
    schema: &Schema,
    follows: fn(Cursor<'_>) -> bool,
) -> Result<usize> {
    read_known(cursor, schema, |parser| parser.column(follows))
}

/// Reads something that must need no new column.
fn read_known<T>(
    cursor: &mut Cursor<'_>,
    schema: &Schema,
    read: impl FnOnce(&mut Parser<'_, '_, '_>) -> Result<T>,
) -> Result<T> {
    let mut scope = Scope::new(schema, &[]);
    let mut parser = scope.parser(*cursor);
    let found = read(&mut parser)?;
    cursor.advance(parser.cursor.offset() - cursor.offset());
    match scope.formulas.first() {
        None => Ok(found),
        Some(formula) => {
            let flaw = message!["an expression cannot stand here; name it with ", option("let")];
            Err(formula.error(formula.terms[0].at, flaw))
        }
    }
}

fn looks_like_expression(item: &str) -> bool {
    !item.trim_start().starts_with("--")
        && item.contains(|c| is_operator(c) || c == '(' || c == '`')
}

impl<'a> Scope<'a> {
    /// `orders` are the query's, by which conditions compare text.
    pub(crate) fn new(schema: &'a Schema, orders: &[(String, Vec<String>)]) -> Self {
        let trimmed = |(name, levels): &(String, Vec<String>)| {
            (name.clone(), levels.iter().map(|level| level.trim().to_owned()).collect())
        };
        let orders = orders.iter().map(trimmed).collect();
        Self { schema: Cow::Borrowed(schema), formulas: Vec::new(), orders, notices: Vec::new() }
    }

    pub(crate) fn schema(&self) -> &Schema {
        &self.schema
    }

    pub(crate) fn into_columns(self) -> ComputedColumns {
        let stored = self.schema.fields.len() - self.formulas.len();
        ComputedColumns::new(self.schema.fields[stored..].to_vec(), self.formulas, self.orders)
    }

    fn parser<'t>(&mut self, cursor: Cursor<'t>) -> Parser<'t, '_, 'a> {
        Parser { cursor, scope: self, depth: 0, nesting: 0 }
    }

    /// The column with a name, unless that is the text of an expression.
    pub(super) fn named_column(&self, name: &str) -> Option<usize> {
        self.schema.position(name).filter(|&column| !self.schema.fields[column].is_inline())
    }

    fn add(&mut self, name: String, formula: Formula, is_inline: bool) -> Result<usize> {
        let kind = check(&formula, &self.schema, &self.orders, |_| 0)?.kind;
        let computed = Some(Computed { is_inline, inputs: formula.inputs() });
        self.schema.to_mut().fields.push(Field { computed, ..Field::new(name, kind) });
        self.formulas.push(formula);
        Ok(self.schema.fields.len() - 1)
    }

    /// Adds the column of a `--let`, which may also be a condition.
    pub(crate) fn define(&mut self, name: &str, text: &str) -> Result<()> {
        let name = name.trim();
        let is_taken = |field: &Field| field.name.trim().to_lowercase() == name.to_lowercase();
        if name.is_empty() {
            return Err(Error::usage(message![option("let"), " needs a name for {text:?}"]));
        }
        if self.schema.fields.iter().any(is_taken) {
            let flaw = message![" names {name:?}, which is a column already; choose another name"];
            return Err(Error::usage(message![option("let"), flaw].in_column(name)));
        }
        let start = Cursor::new("let", text.trim());
        let mut parser = self.parser(start);
        let terms = match parser.expression() {
            Ok(terms) if parser.cursor.rest().is_empty() => terms,
            Ok(_) if !parser.continues_condition() => {
                return Err(parser.cursor.expected("an operator or the end"));
            }
            Err(error) if !parser.continues_condition() && !starts_negation(start) => {
                return Err(error);
            }
            _ => self.truth(start)?,
        };
        let formula = Formula { terms, option: "let", text: start.text().to_owned() };
        self.add(name.to_owned(), formula, false).map(drop)
    }

    /// A condition as a value: true, false, or missing if neither it nor its negation holds.
    fn truth(&mut self, start: Cursor<'_>) -> Result<Vec<Term>> {
        let mut operations = vec![
            Operation::Boolean(true),
            Operation::Boolean(false),
            Operation::Number(Number::Missing),
        ];
        for negated in [true, false] {
            let mut parser = self.parser(start);
            operations.push(Operation::If(parser.condition(negated)?));
            parser.cursor.end("\"and\", \"or\" or the end")?;
        }
        Ok(operations.into_iter().map(|operation| Term { operation, at: 0 }).collect())
    }

    /// Adds the expressions of a condition.
    pub(crate) fn scan_condition(&mut self, option: &'static str, text: &str) -> Result<()> {
        self.parser(Cursor::new(option, text)).condition(false).map(drop)
    }

    /// Adds the expressions of bounds on aggregates, such as `sum(a * b) <= 5 and ...`.
    pub(crate) fn scan_bounds(&mut self, option: &'static str, text: &str) -> Result<()> {
        let mut parser = self.parser(Cursor::new(option, text));
        loop {
            if !parser.aggregate()? {
                parser.column(|mut rest| rest.bounds().is_ok())?;
            }
            parser.cursor.bounds()?;
            if !parser.cursor.word("and") {
                return Ok(());
            }
        }
    }

    /// Adds the expressions in a list of columns, aggregates and expressions, any of which may be
    /// followed by `asc` or `desc`. Other mistakes are left for the list's own reader to find.
    pub(crate) fn scan_list(&mut self, option: &'static str, list: &str) -> Result<()> {
        if !looks_like_expression(list) {
            return Ok(());
        }
        let mut cursor = Cursor::new(option, list);
        while !cursor.rest().is_empty() {
            let item = self.schema.split(cursor.rest(), |name| name)[0];
            if self.named_column(item).is_some() || !looks_like_expression(item) {
                cursor.advance(item.len());
            } else {
                let mut parser = self.parser(cursor);
                let outcome = parser.item();
                cursor = parser.cursor;
                outcome.map_err(|error| self.mistyped_header(item).unwrap_or(error))?;
            }
            cursor.symbol(",");
        }
        Ok(())
    }

    /// The error for an item that is nearly a header such as `price-per-kg`, and so no expression.
    fn mistyped_header(&self, item: &str) -> Option<Error> {
        let headers = self.schema.fields.iter().filter(|field| !field.is_inline()).map(Field::name);
        let header = nearest(item, headers).filter(|header| looks_like_expression(header))?;
        let is_slip = header.len().abs_diff(item.trim().len()) <= 2;
        self.schema.find(item).err().filter(|_| is_slip)
    }
}

fn starts_negation(mut cursor: Cursor<'_>) -> bool {
    while cursor.symbol("(") {}
    cursor.word("not")
}

impl Parser<'_, '_, '_> {
    /// The column with a name that was written `at` some place.
    pub(super) fn find(&self, name: &str, at: usize) -> Result<usize> {
        let unknown = || self.cursor.error_at(at, self.scope.schema.no_such_column(name));
        let schema = &self.scope.schema;
        schema.lookup(name).filter(|&column| !schema.fields[column].is_inline()).ok_or_else(unknown)
    }

    /// The column for an expression, which is added unless it is there already.
    pub(super) fn inline(&mut self, name: String, terms: Vec<Term>) -> Result<usize> {
        let fields = &self.scope.schema.fields;
        if let Some(column) =
            fields.iter().position(|field| field.is_inline() && field.name == name)
        {
            return Ok(column);
        }
        let formula =
            Formula { terms, option: self.cursor.option(), text: self.cursor.text().to_owned() };
        self.scope.add(name, formula, true)
    }

    /// Takes a header, a name in any quotes, or else an expression. `follows` says whether what
    /// comes after a name lets it stand alone.
    pub(super) fn column(&mut self, follows: impl Fn(Cursor<'_>) -> bool) -> Result<usize> {
        if let Some(column) = self.cursor.header(&self.scope.schema, ends_word, &follows) {
            return Ok(column);
        }
        let start = self.cursor;
        let is_quoted = start.rest().starts_with(['"', '\'', '`']);
        if let Ok(name) = self.cursor.value("a column")
            && follows(self.cursor)
            && (is_quoted || self.scope.named_column(&name).is_some())
        {
            return self.find(&name, start.offset());
        }
        self.cursor = start;
        let terms = self.expression()?;
        match lone_column(&terms) {
            Some(column) => Ok(column),
            None => self.inline(self.cursor.since(start).to_owned(), terms),
        }
    }

    /// Whether what stands here could go on a condition that began with an expression.
    fn continues_condition(&self) -> bool {
        let mut rest = self.cursor;
        starts_test(rest) || rest.word("and") || rest.word("or")
    }

    /// Takes an aggregate such as `sum(a * b)`, if one stands here.
    fn aggregate(&mut self) -> Result<bool> {
        let start = self.cursor;
        let is_header = !matches!(self.bare_column(), Ok(None));
        self.cursor = start;
        let name = AGGREGATES.into_iter().find(|name| self.cursor.call(name));
        if is_header || name.is_none() {
            self.cursor = start;
            return Ok(false);
        }
        if name == Some("count") {
            self.condition(false)?;
        } else {
            self.column(|mut rest| rest.symbol(")"))?;
        }
        if self.cursor.rest().starts_with(',') {
            // It is `min(a, b)` or the like, and as an expression it gets the right advice.
            self.cursor = start;
            return Ok(false);
        }
        self.cursor.require(")")?;
        if self.cursor.rest().starts_with(is_operator) {
            let flaw =
                "aggregates cannot be combined; put the whole expression in one, as in sum(a * b)";
            return Err(self.cursor.error_at(self.cursor.offset(), flaw));
        }
        Ok(true)
    }

    /// Takes one item of a list, up to its comma.
    fn item(&mut self) -> Result<()> {
        let start = self.cursor;
        if !self.aggregate()? {
            let terms = self.expression()?;
            let text = self.cursor.since(start);
            if !names_a_column(&terms) {
                self.find(text, start.offset())?;
            }
            if self.scope.named_column(text).is_none() {
                self.inline(text.to_owned(), terms)?;
            }
        }
        _ = self.cursor.word("asc") || self.cursor.word("desc");
        if self.cursor.rest().starts_with(',') {
            Ok(())
        } else {
            self.cursor.end("an operator, a comma or the end")
        }
    }
}
