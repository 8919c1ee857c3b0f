//! Columns that have one value in a whole file: its folders' keys, its name, and what it lacks.

use super::infer::{self, Inference, Style};
use super::listing::Partition;
use super::settings::Settings;
use super::{Admits, Detected, Pass, Request, Source, Visitor};
use crate::message::{Message, file};
use crate::runtime::Context;
use crate::value::{Batch, Column, ColumnType, Exposure, Extent, Field, Schema};
use crate::{Error, Result};
use std::collections::HashMap;
use std::iter::repeat_n;

/// One file of a table.
pub(super) struct Part {
    pub name: String,
    pub source: Box<dyn Source>,
    pub partitions: Vec<Partition>,
}

/// A column, and its value as a column of one row.
struct Constant {
    field: Field,
    value: Column,
}

/// A file's own columns, followed by some constants.
struct WithConstants {
    source: Box<dyn Source>,
    own: usize,
    constants: Vec<Constant>,
}

/// Gives each part its partition columns and `_file`. Where it may lack a column that another has,
/// it gets that too, with no values.
pub(super) fn complete(parts: Vec<Part>, settings: &Settings) -> Result<Vec<Part>> {
    let partitions = partition_columns(&parts, settings)?;
    let schemas: Vec<_> = parts.iter().map(|part| part.source.schema()).collect();
    let mut optional = Schema::default();
    for field in schemas.iter().flat_map(|schema| &schema.fields) {
        let may_lack = settings.union || field.exposure != Exposure::Shown;
        if may_lack && parts.len() > 1 && optional.position(&field.name).is_none() {
            let absent = Field::new(&field.name, ColumnType::Empty);
            optional.fields.push(Field { exposure: field.exposure, ..absent });
        }
    }
    let complete = |(number, (part, mut schema)): (usize, (Part, Schema))| {
        let own = schema.fields.len();
        let absent = optional.fields.iter().map(|field| {
            let mut value = Column::new(ColumnType::Empty);
            value.push_missing();
            Constant { field: field.clone(), value }
        });
        let keys = partitions
            .iter()
            .map(|(field, values)| Constant { field: field.clone(), value: values.take([number]) });
        let mut constants = Vec::new();
        // A column of the file's own comes before anything else of its name.
        for constant in keys.chain(absent).chain([file_column(&part.name)]) {
            if schema.position(&constant.field.name).is_none() {
                schema.fields.push(constant.field.clone());
                constants.push(constant);
            }
        }
        Part { source: Box::new(WithConstants { source: part.source, own, constants }), ..part }
    };
    Ok(parts.into_iter().zip(schemas).enumerate().map(complete).collect())
}

fn file_column(name: &str) -> Constant {
    let mut value = Column::new(ColumnType::Text);
    value.push_text(name);
    let field = Field {
        exposure: Exposure::OnRequest,
        why_text: Some("it holds the names of files".into()),
        ..Field::new("_file", ColumnType::Text)
    };
    Constant { field, value }
}

/// A column for each key among the parts' folders, with a row for each part.
fn partition_columns(parts: &[Part], settings: &Settings) -> Result<Vec<(Field, Column)>> {
    let mut keys = Schema::default();
    let mut positions = HashMap::new();
    for partition in parts.iter().flat_map(|part| &part.partitions) {
        let position = *positions.entry(&partition.key).or_insert(keys.fields.len());
        if position == keys.fields.len() {
            let field = Field::new(&partition.key, ColumnType::Empty);
            keys.fields.push(Field { exposure: Exposure::OnRequest, ..field });
        }
    }
    // While no key is shown, none has a position that a type could name.
    let wishes = settings.wishes(&keys);
    for partition in parts.iter().flat_map(|part| &part.partitions).filter(|p| p.was_found) {
        keys.fields[positions[&partition.key]].exposure = Exposure::Shown;
    }
    let column = |(key, wish): (Field, _)| {
        // The parts' numbers stand in for lines.
        let cells = || {
            parts.iter().enumerate().map(|(number, part)| {
                let partition = part.partitions.iter().rfind(|partition| partition.key == key.name);
                (number as u64, partition.map_or("", |partition| &partition.value))
            })
        };
        let place = |number: u64| file(&parts[number as usize].name);
        let mut style = Style { mark: settings.mark, order: settings.order, ..Style::default() };
        let mut inferences = [Inference::new(key.name.clone(), wish, cells())];
        infer::judge_all(&mut inferences, &mut style);
        let [mut inference] = inferences;
        inference.absorb(inference.read(cells()).1, &style);
        if let Some(flaw) = inference.flaw(place).filter(|_| inference.is_fixed()) {
            return Err(Error::input(flaw));
        }
        let field = Field { exposure: key.exposure, ..inference.field(place) };
        Ok((field, inference.read(cells()).0))
    };
    keys.fields.into_iter().zip(wishes).map(column).collect()
}

impl WithConstants {
    fn constant(&self, column: usize) -> Option<&Column> {
        Some(&self.constants[column.checked_sub(self.own)?].value)
    }

    fn own_columns(&self, columns: &[usize]) -> Vec<usize> {
        columns.iter().copied().filter(|&column| column < self.own).collect()
    }

    /// An item for each of `columns`: the next of `own`, or what `of_constant` makes.
    fn interleave<T>(
        &self,
        columns: &[usize],
        own: impl IntoIterator<Item = T>,
        of_constant: impl Fn(&Column) -> T,
    ) -> Vec<T> {
        let mut own = own.into_iter();
        let item = |&column: &usize| self.constant(column).map(&of_constant).or_else(|| own.next());
        columns.iter().filter_map(item).collect()
    }

    fn count(&self, context: &Context) -> Result<Pass> {
        match self.source.rows() {
            Some(rows) => Ok(Pass::Complete { rows }),
            None => {
                let request = Request { columns: &[], may_matter: None };
                self.source.scan(&request, context, &|_| Ok(Vec::new()))
            }
        }
    }
}

impl Source for WithConstants {
    fn schema(&self) -> Schema {
        let mut schema = self.source.schema();
        schema.fields.extend(self.constants.iter().map(|constant| constant.field.clone()));
        schema
    }

    fn rows(&self) -> Option<u64> {
        self.source.rows()
    }

    fn least_rows(&self) -> u64 {
        self.source.least_rows()
    }

    fn detected(&self) -> Vec<Detected> {
        self.source.detected()
    }

    fn is_text(&self) -> bool {
        self.source.is_text()
    }

    fn keep_text(&self, column: usize) {
        if column < self.own {
            self.source.keep_text(column);
        }
    }

    fn unit(&self, column: usize) -> Option<&'static str> {
        (column < self.own).then(|| self.source.unit(column))?
    }

    fn check_labels(&self, column: usize, context: &Context) -> Result<()> {
        if column < self.own { self.source.check_labels(column, context) } else { Ok(()) }
    }

    fn settle(&self, columns: &[usize], context: &Context) -> Result<()> {
        self.source.settle(&self.own_columns(columns), context)
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        let own = self.own_columns(request.columns);
        if own.len() == request.columns.len() {
            return self.source.scan(request, context, visit);
        }
        let may_matter = |extents: &[Option<Extent>]| {
            let extent = |value: &Column| {
                Extent::of(value.present_keys()).filter(|_| value.kind().is_orderable())
            };
            let extents = self.interleave(request.columns, extents.iter().copied(), extent);
            request.may_matter.is_none_or(|may_matter| may_matter(&extents))
        };
        let own_request =
            Request { columns: &own, may_matter: request.may_matter.and(Some(&may_matter)) };
        self.source.scan(&own_request, context, &|batch| {
            let repeated = |value: &Column| value.take(repeat_n(0, batch.rows));
            let columns = self.interleave(request.columns, batch.columns.iter().cloned(), repeated);
            visit(&Batch { columns, ..*batch })
        })
    }

    fn scan_admitted(
        &self,
        request: &Request<'_>,
        admits: &Admits<'_>,
        context: &Context,
        visit: &Visitor<'_>,
    ) -> Result<Pass> {
        let constants: Vec<_> =
            request.columns.iter().map(|&column| self.constant(column).cloned()).collect();
        if constants.iter().any(Option::is_some) && !admits(&constants) {
            return self.count(context);
        }
        self.scan(request, context, visit)
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        let own = self.own_columns(columns);
        let own =
            if own.is_empty() { Vec::new() } else { self.source.fetch(rows, &own, context)? };
        Ok(self.interleave(columns, own, |value| value.take(repeat_n(0, rows.len()))))
    }

    fn locate(&self, row: u64, context: &Context) -> Message {
        self.source.locate(row, context)
    }
}
