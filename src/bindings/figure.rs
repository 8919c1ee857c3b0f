//! Figures for Python, which counts rows and sets from 0 and calls `_row` `_position`.

use crate::message::{message, option};
use crate::output::plot::{Command, MOST_ITEMS, Subject};
use crate::query::tabular::{Counting, WhichSets};
use crate::{AnswerTable, Combos, Error, Figure, Query, Report, Result, Table};
use std::ops::RangeInclusive;

/// An answer that can be drawn, and then narrowed to what the reader selects.
pub struct Drawable {
    table: Table,
    query: Query,
    answer: Answer,
}

enum Answer {
    Skyline(Box<AnswerTable<'static>>),
    /// One for each size, ascending.
    Combos(Vec<Combos>),
}

impl Drawable {
    /// Finds the combos of some sizes, or without any the skyline.
    pub fn new(table: &Table, query: &Query, sizes: Option<RangeInclusive<usize>>) -> Result<Self> {
        let answer = match sizes {
            None => {
                let plain = query.without_summary();
                Answer::Skyline(Box::new(table.skyline_table(plain.as_ref().unwrap_or(query))?))
            }
            Some(sizes) => {
                Answer::Combos(table.combos_by_size(query, sizes)?.collect::<Result<_>>()?)
            }
        };
        Ok(Self { table: table.clone(), query: query.clone(), answer })
    }

    /// The figure, whose page shows `call`.
    pub fn figure(&self, label: &[String], call: Command) -> Result<Figure> {
        let Self { table, query, answer } = self;
        let subject = Subject { table, query, label, is_for_page: true, is_narrowed: false };
        let mut figure = match answer {
            Answer::Skyline(answer) => subject.skyline(answer)?,
            Answer::Combos(answers) => {
                for combos in answers {
                    if query.teams.all && combos.count()?.0 > MOST_ITEMS.into() {
                        let flaw = "there are too many tied combos to draw; leave out ";
                        return Err(Error::limit(message!["{flaw}", option("all")]));
                    }
                }
                subject.combos(&self.lines(None)?, answers)?
            }
        };
        figure.count_from_zero();
        figure.command = Some(call);
        Ok(figure)
    }

    /// The lines that pass a condition that the page wrote, or else all of them.
    pub fn lines(&self, condition: Option<&str>) -> Result<AnswerTable<'_>> {
        let all = match &self.answer {
            Answer::Skyline(answer) => answer.borrowed(),
            Answer::Combos(answers) => Combos::table_of_sizes(answers, WhichSets::First(None)),
        };
        match condition {
            None => Ok(all),
            Some(text) => {
                all.keep_in_order(text, &self.table.orders(&self.query)?, Counting::FromZero)
            }
        }
    }

    /// The work done, and notices for the user.
    pub fn report(&self) -> Result<Report> {
        Ok(self.lines(None)?.report())
    }
}
