//! Printing sets of rows: a line of ids for each set, or a line for each member.

use super::session::{Session, cells, integer_field, row_fields};
use crate::output::{Destination, Format, IdLines, Sheet};
use crate::subsets::{Flow, Halt, finished};
use crate::{Field, Result, Rows, Value};

enum Form<'a> {
    Ids(&'a mut Destination),
    Members(Box<Sheet<'a>>),
}

pub(super) struct SetPrinter<'a> {
    form: Form<'a>,
    /// Whether lines start with the size of their set.
    shows_size: bool,
    /// The sets printed so far.
    printed: u64,
}

impl<'a> SetPrinter<'a> {
    /// A printer of sets of rows like `rows`, each followed by the values of `aggregates`.
    pub(super) fn new(
        session: &'a mut Session<'_>,
        rows: &Rows,
        aggregates: &[Field],
        shows_size: bool,
    ) -> Result<Self> {
        let leading = shows_size.then_some("_k").into_iter().chain(["_group"]).map(integer_field);
        let form = match session.format {
            Format::Ids => Form::Ids(session.output()),
            _ => Form::Members(Box::new(
                session.sheet(leading.chain(row_fields(rows)).chain(aggregates.to_vec()))?,
            )),
        };
        Ok(Self { form, shows_size, printed: 0 })
    }

    /// Prints up to `limit` of the sets that `list` visits, as ascending indices among `rows`.
    pub(super) fn print<'r>(
        &mut self,
        rows: &'r Rows,
        limit: Option<u64>,
        aggregates: impl Fn(&[u32]) -> Vec<Value<'r>>,
        list: impl FnOnce(&mut dyn FnMut(&[u32]) -> Flow) -> Flow,
    ) -> Result<()> {
        let (printed, end) =
            (&mut self.printed, limit.map_or(u64::MAX, |limit| limit.saturating_add(1)));
        let end = end.saturating_add(*printed);
        let mut next = || {
            if *printed + 1 == end {
                return Err(Halt::Enough);
            }
            *printed += 1;
            Ok(*printed)
        };
        match &mut self.form {
            Form::Ids(out) => {
                let lines = IdLines::new(rows.numbers());
                finished(list(&mut |members| Ok(next().map(|_| lines.write(members, out))??)))
            }
            Form::Members(sheet) => {
                let mut line = Vec::new();
                finished(list(&mut |members| {
                    let (group, totals) = (next()?, aggregates(members));
                    sheet.divide();
                    for &member in members {
                        line.clear();
                        line.extend(
                            self.shows_size.then_some(Value::Integer(members.len() as i128)),
                        );
                        line.push(Value::Integer(group.into()));
                        line.extend(cells(rows, member as usize).chain(totals.iter().copied()));
                        sheet.row(&line)?;
                    }
                    Ok(())
                }))
            }
        }
    }

    /// Returns how many sets were printed.
    pub(super) fn finish(self) -> Result<u64> {
        match self.form {
            Form::Ids(_) => Ok(self.printed),
            Form::Members(sheet) => sheet.finish().map(|()| self.printed),
        }
    }
}
