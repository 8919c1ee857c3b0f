//! Applying a choice to the members of a skyline, which are in memory for that.

use super::choice::Choice;
use super::costs::Costs;
use super::sorting::{self, Sorted};
use super::summary::{Summary, tidy};
use crate::kernel::{Ids, Keep, Points, Rule, sift};
use crate::message::{message, option};
use crate::query::front::{Front, Level};
use crate::runtime::Context;
use crate::scan::{Criterion, part_numbers, ranks};
use crate::skyline::{Chunk, Members};
use crate::value::Column;
use crate::{Result, Rows, choose};
use std::borrow::Cow;

/// Parts are handed to threads this many at a time.
const PARTS_PER_TASK: usize = 64;

/// The columns that choosing adds, with a value for each row.
#[derive(Clone, Debug, Default)]
pub(in crate::query) struct Added {
    pub crowding: Option<Vec<f64>>,
    pub scores: Option<Vec<f64>>,
    pub picks: Option<Vec<u64>>,
    pub stands_for: Option<Vec<u64>>,
}

impl Added {
    /// Those that there are, with their names.
    pub(in crate::query) fn columns(&self) -> Vec<(&'static str, Column)> {
        let counts = |counts: &Vec<u64>| Column::of_counts(counts.iter().copied());
        let all = [
            ("_crowding", self.crowding.as_deref().map(Column::of_floats)),
            ("_score", self.scores.as_deref().map(Column::of_floats)),
            ("_pick", self.picks.as_ref().map(counts)),
            ("_stands_for", self.stands_for.as_ref().map(counts)),
        ];
        all.into_iter().filter_map(|(name, column)| Some((name, column?))).collect()
    }

    fn take(&self, rows: &[u32]) -> Self {
        Self {
            crowding: self.crowding.as_deref().map(|all| gather(all, rows)),
            scores: self.scores.as_deref().map(|all| gather(all, rows)),
            picks: self.picks.as_deref().map(|all| gather(all, rows)),
            stands_for: self.stands_for.as_deref().map(|all| gather(all, rows)),
        }
    }
}

/// What choosing has found out about the members that it kept.
#[derive(Clone, Debug, Default)]
pub(in crate::query) struct Chosen {
    /// The member on each line, unless they are in the table's order.
    pub order: Option<Vec<u32>>,
    pub added: Added,
    pub summary: Option<Summary>,
}

impl Front {
    /// Narrows the members to those that the query chooses.
    pub(in crate::query) fn choose(&mut self) -> Result<Chosen> {
        let members = self.load_for_choosing()?;
        let (mut lines, mut chosen) = self.meter.time(|_| Chooser::new(self, &members)?.run())?;
        let mut kept = lines.clone();
        kept.sort_unstable();
        if lines != kept {
            let mut places = vec![0; members.ids.len()];
            kept.iter().zip(0..).for_each(|(&member, place)| places[member as usize] = place);
            lines.iter_mut().for_each(|line| *line = places[*line as usize]);
            chosen.order = Some(lines);
        }
        if kept.len() == members.ids.len() {
            return Ok(chosen);
        }
        chosen.added = chosen.added.take(&kept);
        for (_, column) in &mut self.known {
            *column = column.take(kept.iter().map(|&member| member as usize));
        }
        let ids = gather(&members.ids, &kept);
        self.members = Members::from(Chunk { ids, levels: gather(&members.levels, &kept) });
        Ok(chosen)
    }

    fn load_for_choosing(&self) -> Result<std::sync::Arc<Chunk>> {
        // A value is held as a key and as a cost, and each member has a few indices and results.
        let bytes_per_member = 16 * self.columns_for_choosing().len() + 48;
        let bytes = (self.members.len() as usize).saturating_mul(bytes_per_member);
        let narrow =
            || message!["thin the answer with ", option("epsilon"), " or ", option("where")];
        self.meter.context.require_memory(bytes, "the rows to choose from", narrow)?;
        self.members.load()
    }

    /// The table's columns that choosing reads, ascending.
    fn columns_for_choosing(&self) -> Vec<usize> {
        let mut columns = self.spec.partition.columns().to_vec();
        if self.choice.needs_costs {
            columns.extend(self.spec.criterion_columns());
        }
        for key in &self.choice.sort {
            if let Sorted::Own(column) = key.by {
                columns.push(column);
            }
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}

/// The steps of choosing. Rows are named by their indices among the members.
struct Chooser<'a> {
    front: &'a Front,
    choice: &'a Choice,
    context: &'a Context,
    members: &'a Chunk,
    /// The table's column in each of the columns of `rows`.
    columns: Vec<usize>,
    rows: Rows,
    /// A column for each criterion, if they are needed.
    costs: Vec<Vec<f64>>,
    /// Each row's part. Parts are numbered in the order of their first rows.
    parts: Vec<u64>,
    added: Added,
}

impl<'a> Chooser<'a> {
    fn new(front: &'a Front, members: &'a Chunk) -> Result<Self> {
        let columns = front.columns_for_choosing();
        let mut chooser = Self {
            front,
            choice: &front.choice,
            context: &front.meter.context,
            members,
            rows: front.rows(&columns)?,
            columns,
            costs: Vec::new(),
            parts: vec![0; members.ids.len()],
            added: Added::default(),
        };
        let spec = &front.spec;
        if chooser.choice.needs_costs {
            let costs =
                |&own: &Criterion| Costs::new(spec, own).of_column(chooser.column(own.column));
            chooser.costs = spec.criteria.iter().map(costs).collect();
        }
        let by = Vec::from_iter(spec.partition.columns().iter().map(|&own| chooser.column(own)));
        if !by.is_empty() {
            chooser.parts = part_numbers(&by);
        }
        Ok(chooser)
    }

    fn slot(&self, column: usize) -> usize {
        self.columns.partition_point(|&other| other < column)
    }

    fn column(&self, column: usize) -> &Column {
        &self.rows.columns[self.slot(column)]
    }

    /// The rows that are chosen, in the order of their lines, and what is added to all the rows.
    fn run(mut self) -> Result<(Vec<u32>, Chosen)> {
        let mut lines = Vec::from_iter(0..self.parts.len() as u32);
        if self.choice.crowding {
            self.add_crowding(&lines)?;
        }
        if let Some(wanted) = self.choice.pick {
            lines = self.pick(&lines, wanted)?;
        }
        if let Some(wanted) = self.choice.top {
            lines = self.top(&lines, wanted)?;
        }
        if !self.choice.sort.is_empty() {
            self.sort(&mut lines)?;
        }
        if let Some(limit) = self.choice.limit {
            let mut seen = vec![0; self.parts.len()];
            lines.retain(|&row| {
                let seen = &mut seen[self.parts[row as usize] as usize];
                *seen += 1;
                *seen <= limit
            });
        }
        let mut summary = None;
        if let Some(reference) = &self.choice.reference {
            summary = Some(self.hypervolumes(&lines, reference)?);
        }
        Ok((lines, Chosen { order: None, added: self.added, summary }))
    }

    /// Does some work on the rows of each group and their costs. The groups come in the order of
    /// their numbers.
    fn for_each_group<T: Send>(
        &self,
        rows: &[u32],
        groups: &[u64],
        work: impl Fn(&[u32], Cow<'_, [Vec<f64>]>, &Context) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let group = |row: &u32| groups[*row as usize];
        let mut rows = rows.to_vec();
        rows.sort_unstable_by_key(|row| (group(row), *row));
        let each = Vec::from_iter(rows.chunk_by(|a, b| group(a) == group(b)));
        let step = each.len().div_ceil(PARTS_PER_TASK * self.context.threads).max(1);
        let context = self.context.share(each.len());
        let work_on = |rows: &&[u32]| {
            if rows.len() == groups.len() {
                return work(rows, Cow::Borrowed(&self.costs), &context);
            }
            work(rows, self.costs.iter().map(|column| gather(column, rows)).collect(), &context)
        };
        let results = self.context.map_each(each.chunks(step), |some| {
            some.iter().map(work_on).collect::<Result<Vec<T>>>()
        })?;
        Ok(results.into_iter().flatten().collect())
    }

    fn add_crowding(&mut self, rows: &[u32]) -> Result<()> {
        let mut layers = self.layers()?;
        for (layer, part) in layers.iter_mut().zip(&self.parts) {
            *layer |= part << 32;
        }
        let measure = |rows: &[u32], costs: Cow<'_, _>, _: &Context| {
            Ok(Vec::from_iter(rows.iter().copied().zip(choose::crowding(&costs))))
        };
        let mut distances = vec![0.0; rows.len()];
        for (row, distance) in self.for_each_group(rows, &layers, measure)?.into_iter().flatten() {
            distances[row as usize] = distance;
        }
        self.added.crowding = Some(distances);
        Ok(())
    }

    /// A number for each row that it shares with the others of its layer, within its part.
    fn layers(&self) -> Result<Vec<u64>> {
        let mut layers = Level::column(&self.members.levels);
        if self.front.level != Level::Dominators || layers.is_empty() {
            return Ok(layers);
        }
        // A band holds all the dominators of its rows, so their layers can be found within it.
        let spec = &self.front.spec;
        let keys =
            |own: &Criterion| ranks(self.column(own.column), own.maximise, spec.levels(own.column));
        let mut dimensions = Vec::from_iter(spec.criteria.iter().map(keys));
        let partition = (!spec.partition.columns().is_empty()).then_some(dimensions.len());
        if partition.is_some() {
            dimensions.push(self.parts.clone());
            dimensions.push(self.parts.iter().map(|part| !part).collect());
        }
        let ids = (0..layers.len() as u64).map(Ids::One).collect();
        let rule = Rule { partition, ..Rule::new(Keep::ALL_LAYERS) };
        let classes = sift(Points::from_columns(&dimensions), ids, rule, self.context)?;
        for (ids, &layer) in classes.ids.iter().zip(&classes.levels) {
            ids.as_slice().iter().for_each(|&row| layers[row as usize] = layer.into());
        }
        Ok(layers)
    }

    fn pick(&mut self, rows: &[u32], wanted: usize) -> Result<Vec<u32>> {
        let pick = |rows: &[u32], costs: Cow<'_, [Vec<f64>]>, context: &Context| {
            let mut picks = choose::pick(costs.into_owned(), wanted, context)?;
            picks.iter_mut().for_each(|pick| pick.row = rows[pick.row] as usize);
            Ok(picks)
        };
        let mut lines = Vec::new();
        let mut turns = vec![0; rows.len()];
        let mut stands_for = vec![0; rows.len()];
        for picks in self.for_each_group(rows, &self.parts, pick)? {
            for (pick, turn) in picks.into_iter().zip(1..) {
                lines.push(pick.row as u32);
                turns[pick.row] = turn;
                stands_for[pick.row] = pick.stands_for;
            }
        }
        self.added.picks = Some(turns);
        self.added.stands_for = Some(stands_for);
        Ok(lines)
    }

    fn top(&mut self, rows: &[u32], wanted: usize) -> Result<Vec<u32>> {
        let top = |rows: &[u32], costs: Cow<'_, _>, _: &Context| {
            let mut best = choose::top(&costs, &self.choice.scales, &self.choice.weights, wanted);
            best.iter_mut().for_each(|scored| scored.row = rows[scored.row] as usize);
            Ok(best)
        };
        let mut lines = Vec::new();
        let mut scores = vec![0.0; rows.len()];
        for scored in self.for_each_group(rows, &self.parts, top)?.into_iter().flatten() {
            lines.push(scored.row as u32);
            scores[scored.row] = tidy(scored.score);
        }
        self.added.scores = Some(scores);
        Ok(lines)
    }

    fn sort(&self, lines: &mut [u32]) -> Result<()> {
        let mut added = self.added.columns();
        added.push(("_row", Column::of_counts(self.rows.numbers().iter().copied())));
        if let Some(name) = self.front.level.name() {
            added.push((name, Column::of_counts(Level::column(&self.members.levels))));
        }
        let mut keys = Vec::new();
        for key in &self.choice.sort {
            let column = match key.by {
                Sorted::Own(column) => {
                    let name = self.rows.fields()[self.slot(column)].name();
                    let order = self.front.spec.levels(column);
                    Some(sorting::sortable(self.column(column), name, order)?)
                }
                Sorted::Added(name) => {
                    added.iter().find(|(other, _)| *other == name).map(|(_, own)| own.clone())
                }
            };
            keys.extend(column.map(|column| (column, key.is_descending)));
        }
        sorting::sort(lines, &keys);
        Ok(())
    }

    fn hypervolumes(&self, rows: &[u32], reference: &[f64]) -> Result<Summary> {
        let measure = |rows: &[u32], costs: Cow<'_, _>, context: &Context| {
            Ok((rows[0] as usize, tidy(choose::hypervolume(&costs, reference, context)?)))
        };
        let measured = self.for_each_group(rows, &self.parts, measure)?;
        let (firsts, mut volumes): (Vec<usize>, Vec<f64>) = measured.into_iter().unzip();
        if !volumes.is_empty() && volumes.iter().all(|&volume| volume == 0.0) {
            self.context.notice("no row is better than the reference point on every criterion");
        }
        let by = self.front.spec.partition.columns();
        if by.is_empty() {
            volumes.resize(1, 0.0);
        }
        let label = |&column: &usize| {
            let field = self.rows.fields()[self.slot(column)].clone();
            (field, self.column(column).take(firsts.iter().copied()))
        };
        Ok(Summary::hypervolumes(by.iter().map(label).collect(), &volumes))
    }
}

fn gather<T: Copy>(values: &[T], rows: &[u32]) -> Vec<T> {
    rows.iter().map(|&row| values[row as usize]).collect()
}
