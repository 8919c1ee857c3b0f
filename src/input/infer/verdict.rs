//! Choosing a column's type from its evidence, or saying why there is none.

use super::evidence::*;
use super::reading::Reading;
use crate::input::settings::Wish;
use crate::message::{Message, message, option};
use crate::parse::{DateOrder, Mark};
use crate::value::{ColumnType, Unit};

const CORRECT_IT: &str = "correct it or leave the cell empty";
const UNCALCULATED: &str =
    "is a formula with no stored result; open the file in a spreadsheet program and save it again";

/// What is wrong with a spelling such as `1,234`.
pub(crate) fn two_numbers() -> Message {
    message![
        "reads as two different numbers; pass ",
        option("decimal").set_to("."),
        " or ",
        option("decimal").set_to(","),
        " to say which is the decimal mark"
    ]
}

/// What is wrong with a spelling such as `03/04/2024`.
pub(crate) fn two_dates() -> Message {
    let orders = option("date-order").one_of(&["dmy", "mdy", "ymd"]);
    message!["reads as more than one date; pass ", orders, " to say which"]
}

/// What is known about the spellings of a whole file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    /// The user's choices, which overrule the cells.
    pub mark: Option<Mark>,
    pub order: Option<DateOrder>,
    /// The delimiter of a text file.
    pub delimiter: Option<u8>,
    /// The facts that any column of values has shown.
    pub elsewhere: Facts,
}

/// Why a column has no orderable type.
#[derive(Clone, Debug)]
pub(super) struct Flaw {
    pub witness: Witness,
    /// What is wrong with the witness, and the remedy.
    pub problem: Message,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// The cells are words or identifiers, as they should be.
    Text,
    Contradiction,
    /// A later cell might settle it.
    Ambiguity,
}

impl Flaw {
    fn new(witness: &Witness, cause: Cause, problem: impl Into<Message>) -> Self {
        Self { witness: witness.clone(), problem: problem.into(), cause }
    }
}

/// All that decides the type of one column.
pub(super) struct Case<'a> {
    pub name: &'a str,
    pub evidence: &'a Evidence,
    pub wish: Wish,
    pub mostly_words: bool,
    pub style: &'a Style,
}

impl Case<'_> {
    /// Of several flaws the earliest is given, so that it is the same however much has been read.
    pub(super) fn verdict(&self) -> Result<Reading, Flaw> {
        let evidence = self.evidence;
        let mut flaws = Vec::new();
        let mark = self.mark().map_err(|flaw| flaws.push(flaw)).unwrap_or(Mark::Point);
        let order = self.order().map_err(|flaw| flaws.push(flaw)).unwrap_or(DateOrder::Dmy);
        let unit = self.unit().map_err(|flaw| flaws.push(flaw)).unwrap_or(None);
        let kind = match self.wish {
            Wish::Exactly(ColumnType::Text) => return Ok(Reading::of(ColumnType::Text)),
            Wish::Exactly(ColumnType::Timestamp { .. }) => self.timestamp(),
            Wish::Exactly(kind) => kind,
            Wish::PreferBoolean if evidence.seen != 0 && !evidence.has(NOT_BOOLEAN) => {
                ColumnType::Boolean
            }
            _ => {
                let kind = self.inferred(mark, unit);
                flaws.extend(self.stranger(kind).into_iter().chain(self.number_flaws(kind)));
                flaws.extend(self.unclear_span());
                kind
            }
        };
        flaws.extend(self.clash(ZONED | LOCAL, "in having a time zone", "give all or none a zone"));
        flaws.extend(evidence.first(MISFIT).map(|misfit| {
            let noun = if self.wish == Wish::None { family(kind) } else { noun(kind) };
            Flaw::new(misfit, Cause::Contradiction, format!("is not {noun}; {CORRECT_IT}"))
        }));
        let first = flaws.into_iter().min_by_key(|f| (f.cause == Cause::Ambiguity, f.witness.line));
        first.map_or(Ok(Reading { kind, mark, order, unit }), Err)
    }

    fn timestamp(&self) -> ColumnType {
        ColumnType::Timestamp { nanos: self.evidence.has(NANOS), utc: self.evidence.has(ZONED) }
    }

    /// The narrowest type for the family of the first value.
    fn inferred(&self, mark: Mark, unit: Option<Unit>) -> ColumnType {
        let has = |facts| self.evidence.has(facts);
        let lone_mark = if mark == Mark::Point { LONE_POINT } else { LONE_COMMA };
        match self.evidence.first(ORDERABLE).map_or(0, |first| first.facts & ORDERABLE) {
            NUMBER | QUANTITY | CLOCK | SPAN if has(SPAN) && !self.starts_bare() => {
                ColumnType::Duration
            }
            NUMBER | QUANTITY if has(QUANTITY) && !self.starts_bare() => {
                unit.map_or(ColumnType::Float, ColumnType::Quantity)
            }
            NUMBER if has(FLOAT | lone_mark) || (has(NEGATIVE) && has(UNSIGNED)) => {
                ColumnType::Float
            }
            NUMBER if has(UNSIGNED) => ColumnType::Unsigned,
            NUMBER => ColumnType::Integer,
            MOMENT if has(ZONED | LOCAL) => self.timestamp(),
            MOMENT => ColumnType::Date,
            CLOCK if self.wish == Wish::PreferDuration => ColumnType::Duration,
            CLOCK => ColumnType::Time,
            BOOLEAN => ColumnType::Boolean,
            _ => ColumnType::Empty,
        }
    }

    /// Whether a number other than zero comes before any value that has a unit.
    fn starts_bare(&self) -> bool {
        self.evidence.first(BARE | QUANTITY | SPAN).is_some_and(|first| first.facts & BARE != 0)
    }

    /// The finest of the units in the column, unless they do not convert into each other.
    fn unit(&self) -> Result<Option<Unit>, Flaw> {
        let witnesses = self.evidence.witnesses.iter();
        let mut units = witnesses.filter_map(|witness| Some((witness, witness.unit?)));
        let Some((first, mut finest)) = units.next() else { return Ok(None) };
        for (witness, unit) in units {
            let earlier = &first.text;
            let problem =
                || format!("differs from the earlier {earlier:?} in its unit; convert it");
            // Seats such as 12A and 14C are no mistake.
            finest = finest.meet(unit).ok_or_else(|| Flaw::new(witness, Cause::Text, problem()))?;
        }
        Ok(Some(finest))
    }

    /// `25:10` is a length of time only beside one that shows what its parts are.
    fn unclear_span(&self) -> Option<Flaw> {
        let witness = self.evidence.first(SPAN)?;
        if self.evidence.has(CLEAR_SPAN) || self.wish == Wish::PreferDuration {
            return None;
        }
        let problem = message![
            "may be a length of time; pass ",
            option("type").for_column(self.name, ColumnType::Duration),
            " to read it as minutes and seconds"
        ];
        Some(Flaw::new(witness, Cause::Ambiguity, problem))
    }

    /// The first word, or value of a second family.
    fn stranger(&self, kind: ColumnType) -> Option<Flaw> {
        let own = self.evidence.first(ORDERABLE).map_or(0, |first| first.facts);
        if self.mostly_words || own == 0 {
            let word = self.evidence.first(WORD)?;
            let problem = match word.text.chars().next() {
                Some('=') => UNCALCULATED.into(),
                Some('0'..='9') => message![
                    "is not a number or a date; write a number and at most a unit in each cell, or rank them with ",
                    option("order")
                ],
                _ => message![
                    "is not a number or a date; rank the column's values with ",
                    option("order")
                ],
            };
            return Some(Flaw::new(word, Cause::Text, problem));
        }
        let strangers = match kind {
            ColumnType::Duration => BOOLEAN | MOMENT | BARE | UNITS,
            ColumnType::Quantity(_) => BOOLEAN | MOMENT | CLOCK | BARE | UNITS,
            _ => ORDERABLE & !own,
        };
        let stranger = self.evidence.first(WORD | strangers)?;
        let mixes_seconds = self.evidence.has(SPAN) && stranger.facts & (BARE | SPAN) != 0;
        let problem = match stranger.text.starts_with('=') {
            true => UNCALCULATED.into(),
            false if mixes_seconds => message![
                "is not written like the values before it; to read bare numbers as seconds, pass ",
                option("type").for_column(self.name, ColumnType::Duration)
            ],
            false => format!("is not {}; {CORRECT_IT}", family(kind)).into(),
        };
        let looks_like_codes = own & QUANTITY != 0 && stranger.facts & WORD != 0;
        let cause = if looks_like_codes { Cause::Text } else { Cause::Contradiction };
        Some(Flaw::new(stranger, cause, problem))
    }

    fn number_flaws(&self, kind: ColumnType) -> impl Iterator<Item = Flaw> {
        let named = if kind.is_float() { ColumnType::Float } else { kind };
        let pass_type = || message!["pass ", option("type").for_column(self.name, named)];
        let padded = self.evidence.first(LEADING_ZERO).map(|witness| {
            let problem = "has a leading zero, so the column is kept as identifiers";
            Flaw::new(
                witness,
                Cause::Text,
                message!["{problem}; ", pass_type(), " to read numbers"],
            )
        });
        let long = self.evidence.first(LOSES_DIGITS).filter(|_| kind.is_float()).map(|witness| {
            let problem =
                "has more digits than a float keeps, and no integer type holds the column";
            Flaw::new(
                witness,
                Cause::Contradiction,
                message!["{problem}; ", pass_type(), " to round"],
            )
        });
        let units = UNITS | if self.evidence.has(PERCENT) { BARE } else { 0 };
        let mixed = self.evidence.has(UNITS).then(|| {
            self.clash(
                units,
                "in its unit",
                message!["convert it, or ", pass_type(), " to ignore units"],
            )
        });
        [padded, long, mixed.flatten()].into_iter().flatten()
    }

    fn clash(&self, rivals: Facts, how: &str, remedy: impl Into<Message>) -> Option<Flaw> {
        let (first, second) = self.evidence.clash(rivals)?;
        let earlier = &first.text;
        let problem = message!["differs from the earlier {earlier:?} {how}; ", remedy];
        Some(Flaw::new(second, Cause::Contradiction, problem))
    }

    /// The one of two rival facts that the column shows. It is an error to show both, or to
    /// go against `chosen`, which the user gave in the option called `name`.
    fn own(
        &self,
        rivals: Facts,
        chosen: Option<Facts>,
        what: &str,
        name: &'static str,
    ) -> Result<Facts, Flaw> {
        let flaw = match chosen {
            None => self.clash(rivals, &format!("in its {what}"), "write them alike"),
            Some(chosen) => self.evidence.first(rivals & !chosen).map(|witness| {
                let problem = message![
                    "does not have the {what} that ",
                    option(name),
                    " gives; {CORRECT_IT}"
                ];
                Flaw::new(witness, Cause::Contradiction, problem)
            }),
        };
        flaw.map_or(Ok(chosen.unwrap_or(self.evidence.seen & rivals)), Err)
    }

    fn ambiguous<T>(
        &self,
        facts: Facts,
        problem: fn() -> Message,
        otherwise: T,
    ) -> Result<T, Flaw> {
        let witness = self.evidence.first(facts);
        witness
            .map_or(Ok(otherwise), |witness| Err(Flaw::new(witness, Cause::Ambiguity, problem())))
    }

    fn mark(&self) -> Result<Mark, Flaw> {
        let Style { mark, delimiter, elsewhere, .. } = *self.style;
        let chosen = mark.map(|mark| if mark == Mark::Point { POINT } else { COMMA });
        let own = self.own(POINT | COMMA, chosen, "decimal mark", "decimal")?;
        let has = |facts| self.evidence.has(facts);
        match (own, elsewhere & (POINT | COMMA)) {
            (COMMA, _) => Ok(Mark::Comma),
            _ if own == POINT || !has(LONE_POINT | LONE_COMMA) => Ok(Mark::Point),
            // A workbook's own numbers have points, wherever its text was typed.
            (_, POINT) if delimiter.is_some() => Ok(Mark::Point),
            (_, COMMA) if !(has(LONE_POINT) && delimiter == Some(b',')) => Ok(Mark::Comma),
            // Without a sign of decimal commas, 1.234 is what every program means by it.
            _ if !has(LONE_COMMA | UNITS & !PERCENT)
                && elsewhere & COMMA == 0
                && delimiter != Some(b';') =>
            {
                Ok(Mark::Point)
            }
            _ => self.ambiguous(LONE_POINT | LONE_COMMA, two_numbers, Mark::Point),
        }
    }

    fn order(&self) -> Result<DateOrder, Flaw> {
        const RIVALS: Facts = DAY_FIRST | MONTH_FIRST;
        if let Some(order) = self.style.order {
            return Ok(order);
        }
        self.ambiguous(MAYBE_YEAR_FIRST, two_dates, ())?;
        let mut shown = self.own(RIVALS, None, "order of day and month", "date-order")?;
        if shown == 0 && self.evidence.has(EITHER_FIRST) {
            shown = self.style.elsewhere & RIVALS;
        }
        match shown {
            DAY_FIRST => Ok(DateOrder::Dmy),
            MONTH_FIRST => Ok(DateOrder::Mdy),
            _ => self.ambiguous(EITHER_FIRST, two_dates, DateOrder::Dmy),
        }
    }
}

/// What a value of an inferred type is called. It leaves out what a later cell could change.
fn family(kind: ColumnType) -> &'static str {
    match kind {
        ColumnType::Integer | ColumnType::Unsigned => noun(ColumnType::Float),
        ColumnType::Timestamp { .. } => noun(ColumnType::Date),
        _ => noun(kind),
    }
}

pub(crate) fn noun(kind: ColumnType) -> &'static str {
    match kind {
        ColumnType::Boolean => "true or false",
        ColumnType::Integer => "a 64-bit integer",
        ColumnType::Unsigned => "an unsigned 64-bit integer",
        ColumnType::Date => "a date",
        ColumnType::Time => "a time of day",
        ColumnType::Timestamp { .. } => "a timestamp",
        ColumnType::Duration => "a length of time",
        ColumnType::Quantity(_) => "a number with a unit",
        _ => "a number",
    }
}
