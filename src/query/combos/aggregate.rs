//! The aggregates of a combo, and how they are written.

use crate::combos::Fold;
use crate::expression;
use crate::filter::{Condition, Cursor, ends_word};
use crate::scan::Criterion;
use crate::value::Schema;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Sum,
    Avg,
    Min,
    Max,
}

const FUNCTIONS: [(&str, Function); 4] = [
    ("sum", Function::Sum),
    ("avg", Function::Avg),
    ("min", Function::Min),
    ("max", Function::Max),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Aggregate {
    Of {
        function: Function,
        column: usize,
    },
    /// The number of members that pass a condition.
    Count(Written),
}

/// A condition and its text. Two are equal if they mean the same, however they are spaced.
#[derive(Clone, Debug)]
pub(super) struct Written {
    pub condition: Condition,
    pub text: String,
}

impl PartialEq for Written {
    fn eq(&self, other: &Self) -> bool {
        self.condition == other.condition
    }
}

impl Written {
    pub(super) fn read(cursor: &mut Cursor<'_>, schema: &Schema) -> Result<Self> {
        let start = *cursor;
        let condition = expression::read_condition(cursor, schema)?;
        Ok(Self { condition, text: cursor.since(start).to_owned() })
    }
}

impl Aggregate {
    fn sum(column: usize) -> Self {
        Self::Of { function: Function::Sum, column }
    }

    pub(super) fn name(&self, schema: &Schema) -> String {
        match self {
            Self::Of { function, column } => {
                let known = FUNCTIONS.iter().find(|(_, known)| known == function);
                let function = known.map_or("", |(name, _)| name);
                format!("{function}({})", schema.fields[*column].name)
            }
            Self::Count(written) => format!("count({})", written.text),
        }
    }

    pub(super) fn is_average(&self) -> bool {
        matches!(self, Self::Of { function: Function::Avg, .. })
    }

    /// Reads one aggregate of `having`.
    pub(super) fn read(cursor: &mut Cursor<'_>, schema: &Schema) -> Result<Self> {
        let is_bounded = |mut rest: Cursor<'_>| rest.bounds().is_ok();
        if let Some(column) = cursor.header(schema, ends_word, is_bounded) {
            return Ok(Self::sum(column));
        }
        if cursor.call("count") {
            return Self::read_count(cursor, schema);
        }
        let Some(&(_, function)) = FUNCTIONS.iter().find(|(name, _)| cursor.call(name)) else {
            return Ok(Self::sum(expression::read_column(cursor, schema, is_bounded)?));
        };
        let column = expression::read_column(cursor, schema, |mut rest| rest.symbol(")"))?;
        cursor.require(")")?;
        Ok(Self::Of { function, column })
    }

    /// Reads what follows `count(`.
    fn read_count(cursor: &mut Cursor<'_>, schema: &Schema) -> Result<Self> {
        let written = Written::read(cursor, schema)?;
        cursor.require(")")?;
        Ok(Self::Count(written))
    }

    /// Reads the comma-separated criteria of `option`, which is `min` or `max`.
    pub(super) fn read_list(
        list: &str,
        option: &'static str,
        schema: &Schema,
    ) -> Result<Vec<Self>> {
        let items = schema.split(list, |item| call(item).map_or(item, |(_, column)| column));
        let mut items = items.into_iter();
        let mut aggregates = Vec::new();
        while let Some(item) = items.next() {
            if schema.position(item).is_some() || !Cursor::new(option, item).call("count") {
                aggregates.push(Self::read_item(item, option, schema)?);
                continue;
            }
            // A condition may hold commas, so it takes in items until it is whole.
            let mut text = item.to_owned();
            let mut count = Self::read_whole_count(&text, option, schema);
            while count.is_err()
                && let Some(next) = items.next()
            {
                text = format!("{text},{next}");
                count = Self::read_whole_count(&text, option, schema);
            }
            aggregates.push(count?);
        }
        Ok(aggregates)
    }

    fn read_whole_count(text: &str, option: &'static str, schema: &Schema) -> Result<Self> {
        let mut cursor = Cursor::new(option, text);
        cursor.call("count");
        let count = Self::read_count(&mut cursor, schema)?;
        cursor.end("a comma or the end")?;
        Ok(count)
    }

    fn read_item(item: &str, option: &'static str, schema: &Schema) -> Result<Self> {
        if let Some((function, column)) = call(item).filter(|_| schema.position(item).is_none()) {
            if let Some(column) = schema.position(column) {
                return Ok(Self::Of { function, column });
            }
            let mut cursor = Cursor::new(option, item);
            let aggregate = Self::read(&mut cursor, schema)?;
            return cursor.end("a comma or the end").map(|()| aggregate);
        }
        let with_hint = |error: Error| match item.contains('(') {
            true => error.and("the aggregates are sum, avg, min, max and count"),
            false => error,
        };
        Ok(Self::sum(schema.find(item).map_err(with_hint)?))
    }
}

/// Splits `sum(points)` into its function and its column.
fn call(item: &str) -> Option<(Function, &str)> {
    let (name, rest) = item.trim().split_once('(')?;
    let (_, function) =
        FUNCTIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim_end()))?;
    Some((*function, rest.strip_suffix(')')?))
}

/// An aggregate that is wanted high or low.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Measure {
    pub aggregate: Aggregate,
    pub maximise: bool,
}

impl Measure {
    pub(super) fn fold(&self) -> Fold {
        match self.aggregate {
            Aggregate::Of { function: Function::Max, .. } if self.maximise => Fold::Best,
            Aggregate::Of { function: Function::Min, .. } if !self.maximise => Fold::Best,
            Aggregate::Of { function: Function::Min | Function::Max, .. } => Fold::Worst,
            Aggregate::Of { .. } | Aggregate::Count(_) => Fold::Sum,
        }
    }

    /// What makes one row better than another for it. A count has no such column.
    pub(super) fn criterion(&self) -> Option<Criterion> {
        match self.aggregate {
            Aggregate::Of { column, .. } => Some(Criterion { column, maximise: self.maximise }),
            Aggregate::Count(_) => None,
        }
    }
}
