//! The answers that are sets of rows, with a line for each member: groups, combos, the skylines of
//! a cube, and the dominators of some rows.

use super::{
    AnswerBatch, AnswerTable, Cells, Header, Repeats, Role, Values, VisitBatch, row_cells,
};
use crate::message::{message, row};
use crate::query::{ChosenSkylines, Report};
use crate::runtime::Context;
use crate::subsets::{Flow, Halt, Visit, finished};
use crate::{ColumnType, Combos, Cube, Error, Explanation, Groups, Result, Rows, Subspace, Value};

/// A batch is handed on once it has this many lines.
const BATCH_LINES: usize = 16_384;

/// Which sets of an answer a table shows.
pub(crate) enum WhichSets {
    /// The first so many, or all.
    First(Option<u64>),
    /// These, as indices among the answer's rows.
    Given(Vec<Vec<u32>>),
}

impl WhichSets {
    /// The sets with the given row numbers, all of which must be among `rows`.
    pub(crate) fn given(sets: &[Vec<u64>], rows: &Rows) -> Result<Self> {
        let indices = |set: &Vec<u64>| indices_of(set, rows);
        sets.iter().map(indices).collect::<Result<_>>().map(Self::Given)
    }

    /// Visits these sets, given a way to list all of the answer's.
    #[inline]
    pub(crate) fn for_each(
        &self,
        list_all: impl FnOnce(&mut Visit<'_>) -> Flow,
        mut visit: impl FnMut(&[u32]) -> Flow,
    ) -> Flow {
        let mut left = match self {
            Self::Given(sets) => return sets.iter().try_for_each(|set| visit(set)),
            Self::First(None) => return list_all(&mut visit),
            Self::First(Some(0)) => return Ok(()),
            Self::First(Some(limit)) => *limit,
        };
        let listed = list_all(&mut |set| {
            visit(set)?;
            left -= 1;
            if left == 0 { Err(Halt::Enough) } else { Ok(()) }
        });
        // Reaching the limit ends this listing alone. A visitor that has had enough ends them all.
        if left == 0 { Ok(finished(listed)?) } else { listed }
    }
}

fn indices_of(numbers: &[u64], rows: &Rows) -> Result<Vec<u32>> {
    let index = |&number: &u64| match rows.position(number) {
        Some(index) => Ok(index as u32),
        None => Err(Error::usage(message![row(number), " is not in this answer"])),
    };
    numbers.iter().map(index).collect()
}

/// Gathers lines into batches. A line is some added values, a row, and more added values.
struct Lines<'a, 'v, 'w> {
    rows: &'a Rows,
    /// Each line's index among the rows.
    members: Vec<u32>,
    /// The added columns, in order.
    added: Vec<Vec<Value<'a>>>,
    /// How many of those come before the row.
    leading: usize,
    set_starts: Vec<usize>,
    visit: &'v mut VisitBatch<'w>,
}

impl<'a, 'v, 'w> Lines<'a, 'v, 'w> {
    fn new(header: &Header, rows: &'a Rows, visit: &'v mut VisitBatch<'w>) -> Self {
        let leading = header.roles.iter().take_while(|&&role| role != Role::Row).count();
        let added = vec![Vec::new(); header.fields.len() - 1 - rows.fields().len()];
        Self { rows, members: Vec::new(), added, leading, set_starts: Vec::new(), visit }
    }

    fn begin_set(&mut self) {
        self.set_starts.push(self.members.len());
    }

    /// Adds a line, with a value for each added column.
    fn push(&mut self, member: u32, added: impl IntoIterator<Item = Value<'a>>) -> Flow {
        self.members.push(member);
        for (column, value) in self.added.iter_mut().zip(added) {
            column.push(value);
        }
        if self.members.len() < BATCH_LINES { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Flow {
        if self.members.is_empty() {
            return Ok(());
        }
        let (before, after) = self.added.split_at(self.leading);
        let mut columns = Vec::from_iter(before.iter().map(|values| loose(values)));
        columns.extend(row_cells(self.rows, Some(&self.members)));
        let repeats = Repeats {
            columns: self.leading..columns.len(),
            rows: self.rows,
            indices: &self.members,
        };
        columns.extend(after.iter().map(|values| loose(values)));
        (self.visit)(&AnswerBatch {
            len: self.members.len(),
            columns,
            set_starts: &self.set_starts,
            repeats: Some(repeats),
        })?;
        self.members.clear();
        self.set_starts.clear();
        self.added.iter_mut().for_each(Vec::clear);
        Ok(())
    }
}

fn loose<'a>(values: &'a [Value<'a>]) -> Cells<'a> {
    Cells::of(Values::Loose(values))
}

impl Groups {
    /// The first `limit` groups, or all, with a line for each member: `_group`, which numbers them
    /// from 1, `_row` and the selected columns.
    pub fn to_table(&self, limit: Option<u64>) -> AnswerTable<'_> {
        self.table_of_sets(WhichSets::First(limit))
    }

    /// As [`Self::to_table`] for the given groups, such as those of [`Self::top`].
    ///
    /// # Errors
    ///
    /// If a row is not among [`Self::rows`].
    pub fn table_of(&self, groups: &[Vec<u64>]) -> Result<AnswerTable<'_>> {
        Ok(self.table_of_sets(WhichSets::given(groups, self.rows())?))
    }

    pub(crate) fn table_of_sets(&self, sets: WhichSets) -> AnswerTable<'_> {
        let mut header = Header::default();
        header.add_number("_group");
        header.add_rows(self.rows().fields());
        AnswerTable::new(
            header.clone(),
            self.context(),
            || self.report(),
            move |visit| {
                let mut lines = Lines::new(&header, self.rows(), visit);
                let mut group = 0;
                sets.for_each(
                    |visit| self.for_each(visit),
                    |members| {
                        group += 1;
                        lines.begin_set();
                        let number = [Value::Integer(group)];
                        members.iter().try_for_each(|&member| lines.push(member, number))
                    },
                )?;
                lines.flush()
            },
        )
    }
}

impl Combos {
    /// The first `limit` combos, or all, with a line for each member: `_group`, which numbers them
    /// from 1, `_row`, the selected columns and the aggregates.
    pub fn to_table(&self, limit: Option<u64>) -> AnswerTable<'_> {
        Self::table_of_sizes(std::slice::from_ref(self), WhichSets::First(limit))
    }

    /// As [`Self::to_table`] for the given combos.
    ///
    /// # Errors
    ///
    /// If one is not a set of [`Self::k`] of [`Self::rows`].
    pub fn table_of(&self, combos: &[Vec<u64>]) -> Result<AnswerTable<'_>> {
        combos.iter().try_for_each(|combo| self.aggregates(combo).map(drop))?;
        Ok(Self::table_of_sizes(std::slice::from_ref(self), WhichSets::given(combos, self.rows())?))
    }

    /// Some sets of each of one or more answers. With several, lines begin with their size, `_k`.
    pub(crate) fn table_of_sizes(answers: &[Self], sets: WhichSets) -> AnswerTable<'_> {
        let last = &answers[answers.len() - 1];
        let shows_size = answers.len() > 1;
        let mut header = Header::default();
        if shows_size {
            header.add("_k", ColumnType::Integer);
        }
        header.add_number("_group");
        header.add_rows(last.rows().fields());
        let filling_fields = last.filling_fields();
        let splits = filling_fields.len();
        let choice_fields = last.choice_fields();
        for field in filling_fields.iter().chain(last.fields()).chain(&choice_fields) {
            header.push(field.clone(), Role::Added);
        }
        AnswerTable::new(
            header.clone(),
            last.context(),
            || last.report(),
            move |visit| {
                let mut group = 0;
                for combos in answers {
                    let size = shows_size.then_some(Value::Integer(combos.k() as i128));
                    let mut lines = Lines::new(&header, combos.rows(), visit);
                    let add_combo = |members: &[u32]| {
                        group += 1;
                        let leading = size.into_iter().chain([Value::Integer(group)]);
                        let fillings = (0..splits).map(|split| combos.filling_of(split, members));
                        let fillings: Vec<Option<Vec<&str>>> = fillings.collect();
                        let mut aggregates = combos.aggregates_of(members);
                        if !choice_fields.is_empty() {
                            aggregates.extend(combos.choice_of(members).take(choice_fields.len()));
                        }
                        lines.begin_set();
                        for (place, &member) in members.iter().enumerate() {
                            let filled = fillings.iter().map(|filling| match filling {
                                Some(categories) => Value::Text(categories[place]),
                                None => Value::Missing,
                            });
                            let added =
                                leading.clone().chain(filled).chain(aggregates.iter().copied());
                            lines.push(member, added)?;
                        }
                        Ok(())
                    };
                    sets.for_each(|visit| combos.for_each(visit), add_combo)?;
                    lines.flush()?;
                }
                Ok(())
            },
        )
    }
}

impl Cube {
    /// The skylines of some subspaces, one after the other: `_subspace`, `_row` and the selected
    /// columns.
    ///
    /// # Panics
    ///
    /// If a subspace is that of a cube with other criteria.
    pub fn to_table<'a>(&'a self, subspaces: &'a [Subspace]) -> AnswerTable<'a> {
        let is_own = |subspace: &Subspace| *subspace.names == *self.criteria();
        assert!(subspaces.iter().all(is_own), "a subspace belongs to another cube");
        let skylines = || self.skylines(subspaces);
        skylines_table(self.rows(), subspaces, skylines, self.context(), || self.report())
    }

    /// `_row` and the selected columns of the rows with these numbers.
    #[cfg(feature = "bindings")]
    pub(crate) fn table_of_rows(&self, numbers: &[u64]) -> Result<AnswerTable<'_>> {
        let members = indices_of(numbers, self.rows())?;
        Ok(plain_table(self.rows(), members, self.context(), || self.report()))
    }
}

impl ChosenSkylines {
    /// As [`Cube::to_table`].
    pub(crate) fn to_table(&self) -> AnswerTable<'_> {
        let skylines = || self.skylines.iter().cloned();
        skylines_table(&self.rows, &self.subspaces, skylines, self.context(), || self.report())
    }
}

/// `skylines` lists each subspace's skyline, as indices among the rows.
fn skylines_table<'a, I: Iterator<Item = Vec<u32>>>(
    rows: &'a Rows,
    subspaces: &'a [Subspace],
    skylines: impl Fn() -> I + Send + Sync + 'a,
    context: &Context,
    report: impl Fn() -> Report + Send + Sync + 'a,
) -> AnswerTable<'a> {
    let mut header = Header::default();
    header.add("_subspace", ColumnType::Text);
    header.add_rows(rows.fields());
    AnswerTable::new(header.clone(), context, report, move |visit| {
        let names: Vec<String> = subspaces.iter().map(Subspace::to_string).collect();
        let mut lines = Lines::new(&header, rows, visit);
        for (members, name) in skylines().zip(&names) {
            lines.begin_set();
            for member in members {
                lines.push(member, [Value::Text(name)])?;
            }
        }
        lines.flush()
    })
}

impl Explanation {
    /// A line for each named dominator of each row: `_dominates`, which is that row's number, and
    /// the dominator's `_row` and selected columns.
    pub fn to_table(&self) -> AnswerTable<'_> {
        let mut header = Header::default();
        header.add_number("_dominates");
        header.add_rows(self.rows.fields());
        AnswerTable::new(
            header.clone(),
            &Context::default(),
            || self.report.clone(),
            move |visit| {
                let mut lines = Lines::new(&header, &self.rows, visit);
                for verdict in &self.verdicts {
                    let numbers: Vec<u64> =
                        verdict.dominators.iter().map(|other| other.row).collect();
                    for member in indices_of(&numbers, &self.rows)? {
                        lines.push(member, [Value::Integer(verdict.row.into())])?;
                    }
                }
                lines.flush()
            },
        )
    }

    /// `_row` and the selected columns of every row that is named here.
    #[cfg(feature = "bindings")]
    pub(crate) fn table_of_rows(&self) -> AnswerTable<'_> {
        let members = (0..self.rows.len() as u32).collect();
        plain_table(&self.rows, members, &Context::default(), || self.report.clone())
    }
}

/// The rows at some indices, with nothing added but `_row`.
#[cfg(feature = "bindings")]
fn plain_table<'a>(
    rows: &'a Rows,
    members: Vec<u32>,
    context: &Context,
    report: impl Fn() -> Report + Send + Sync + 'a,
) -> AnswerTable<'a> {
    let mut header = Header::default();
    header.add_rows(rows.fields());
    AnswerTable::new(header, context, report, move |visit| {
        let batch =
            |members| AnswerBatch::new(<[u32]>::len(members), row_cells(rows, Some(members)));
        members.chunks(BATCH_LINES).try_for_each(|members| visit(&batch(members)))
    })
}
