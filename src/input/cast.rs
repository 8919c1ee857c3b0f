//! Giving the columns of a typed source, such as Parquet, the types that a user asked for.

use super::infer::{Reading, excerpt, noun, two_dates, two_numbers};
use super::settings::Settings;
use super::{Detected, Pass, Request, Source, Visitor};
use crate::message::{Message, message, option};
use crate::parse::{self, Amount, DateOrder, Mark, Spelling};
use crate::runtime::Context;
use crate::value::{Batch, Column, ColumnType, Field, Schema, Value};
use crate::{Error, Result};

/// A source with some columns converted. Each value is printed and read as a text cell would be.
pub(super) struct Cast {
    source: Box<dyn Source>,
    /// The type that each column is converted to, if it is.
    targets: Vec<Option<ColumnType>>,
    mark: Option<Mark>,
    order: Option<DateOrder>,
}

impl Cast {
    pub(super) fn wrap(source: Box<dyn Source>, settings: &Settings) -> Box<dyn Source> {
        let schema = source.schema();
        let mut targets = settings.fixed_types(&schema);
        let is_timestamp = |kind| matches!(kind, ColumnType::Timestamp { .. });
        for (target, field) in targets.iter_mut().zip(&schema.fields) {
            target.take_if(|&mut kind| is_timestamp(kind) && is_timestamp(field.kind));
        }
        if targets.iter().all(Option::is_none) {
            return source;
        }
        Box::new(Self { source, targets, mark: settings.mark, order: settings.order })
    }

    /// `row` gives the number of the row at an index.
    fn convert(
        &self,
        columns: &[usize],
        values: &[Column],
        row: impl Fn(usize) -> u64,
        context: &Context,
    ) -> Result<Vec<Column>> {
        let converted = columns.iter().zip(values).map(|(&column, values)| {
            let Some(kind) = self.targets[column] else { return Ok(values.clone()) };
            values.clone().widen(kind).or_else(|_| self.reread(values, kind)).map_err(
                |(at, problem)| {
                    let place =
                        self.locate(row(at), context).in_column(&self.schema().fields[column].name);
                    let number = column + 1;
                    let text = excerpt(&values.value(at).to_string());
                    Error::input(
                        message![place, ", column {number}: {text:?} ", problem].with_value(text),
                    )
                },
            )
        });
        converted.collect()
    }

    /// Fails with the index of a value and what is wrong with it.
    fn reread(&self, values: &Column, kind: ColumnType) -> Result<Column, (usize, Message)> {
        let mut column = Column::with_capacity(kind, values.len());
        for at in 0..values.len() {
            let (text, mark) = match values.value(at) {
                Value::Text(text) => (text.trim().to_owned(), self.mark),
                Value::Boolean(value) => (u8::from(value).to_string(), None),
                value => (value.to_string(), Some(Mark::Point)),
            };
            match parse::cell(&text) {
                Spelling::Missing => column.push_missing(),
                spelling => {
                    column.push_key(self.key(&text, &spelling, kind, mark).map_err(|e| (at, e))?)
                }
            }
        }
        Ok(column)
    }

    /// With no other cells to go by, a spelling that reads two ways needs its flag.
    fn key(
        &self,
        text: &str,
        spelling: &Spelling,
        kind: ColumnType,
        mark: Option<Mark>,
    ) -> Result<u64, Message> {
        match spelling {
            Spelling::Number(number) if mark.is_none() => {
                match (number.with_point, number.with_comma) {
                    (Some(Amount::Integer(_)), Some(Amount::Float(_))) | (None, _) => {
                        Err(two_numbers())
                    }
                    _ => Ok(()),
                }
            }
            Spelling::Moment(moment)
                if self.order.is_none() && moment.days != [moment.days[0]; 3] =>
            {
                Err(two_dates())
            }
            _ => Ok(()),
        }?;
        let mark = mark.unwrap_or(Mark::Point);
        let order = self.order.unwrap_or(DateOrder::Dmy);
        let key = Reading { kind, mark, order, unit: None }.key(text, spelling);
        key.ok_or_else(|| {
            message!["is not ", noun(kind), "; correct it, or choose another ", option("type")]
        })
    }
}

impl Source for Cast {
    fn schema(&self) -> Schema {
        let fields = self.source.schema().fields.into_iter().zip(&self.targets);
        let fields = fields.map(|(field, target)| match *target {
            Some(kind) => Field { exposure: field.exposure, ..Field::new(field.name, kind) },
            None => field,
        });
        Schema { fields: fields.collect() }
    }

    fn rows(&self) -> Option<u64> {
        self.source.rows()
    }

    fn detected(&self) -> Vec<Detected> {
        self.source.detected()
    }

    fn settle(&self, columns: &[usize], context: &Context) -> Result<()> {
        self.source.settle(columns, context)
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        if request.columns.iter().all(|&column| self.targets[column].is_none()) {
            return self.source.scan(request, context, visit);
        }
        // The source's statistics are in its own types.
        self.source.scan(&Request { may_matter: None, ..*request }, context, &|batch| {
            let row = |at| batch.first_row + at as u64;
            visit(&Batch {
                columns: self.convert(request.columns, &batch.columns, row, context)?,
                ..*batch
            })
        })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        self.convert(columns, &self.source.fetch(rows, columns, context)?, |at| rows[at], context)
    }

    fn locate(&self, row: u64, context: &Context) -> Message {
        self.source.locate(row, context)
    }
}
