//! A figure as the JSON that the page reads. `script/payload.js` describes each field.

use crate::output::csv::{Dialect, is_formula};
use crate::output::plot::figure::{Criterion, Grouping};
use crate::output::plot::{Cells, Figure, spaced};
use crate::query::Weighing;
use crate::{ColumnType, Value};
use serde::{Serialize, Serializer};

/// The command or the call that gave an answer, for the page to show and to add to.
#[derive(Clone, Debug, Serialize)]
pub struct Command {
    /// How the page must spell the options that it adds.
    pub language: Language,
    /// All that comes before the options.
    pub start: String,
    /// The options that decide the answer.
    pub options: Vec<GivenOption>,
}

/// What a [`Command`] is written in.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    /// A POSIX shell.
    Shell,
    /// Python.
    #[cfg(feature = "bindings")]
    Python,
}

/// An option of a [`Command`].
#[derive(Clone, Debug, Serialize)]
pub struct GivenOption {
    /// Such as `top`.
    pub name: String,
    /// Such as `--top 5` or `top=5`.
    pub text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Payload<'a> {
    title: &'a str,
    note: Option<String>,
    columns: Vec<ColumnPayload<'a>>,
    header: String,
    identity: usize,
    label: Option<usize>,
    members: Option<Vec<&'a [u32]>>,
    criteria: Vec<CriterionPayload<'a>>,
    groupings: &'a [Grouping],
    is_whole_front: bool,
    command: Option<&'a Command>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ColumnPayload<'a> {
    name: &'a str,
    kind: &'static str,
    printed: bool,
    of_members: bool,
    cells: Vec<Option<&'a str>>,
    formulas: Vec<usize>,
}

#[derive(Serialize)]
struct CriterionPayload<'a> {
    column: usize,
    maximise: bool,
    levels: &'a [String],
    values: Option<Vec<Number>>,
    sample: Vec<Number>,
    #[serde(flatten)]
    weighing: &'a Weighing,
}

/// A float that may be infinite or missing, which JSON's numbers cannot be.
struct Number(f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            f64::INFINITY => serializer.serialize_str("inf"),
            f64::NEG_INFINITY => serializer.serialize_str("-inf"),
            value if value.is_nan() => serializer.serialize_none(),
            value => serializer.serialize_f64(value),
        }
    }
}

/// The most values in the sample, over all criteria. It keeps a page of many criteria small.
const MOST_SAMPLE_VALUES: usize = 12_000;

impl<'a> Payload<'a> {
    /// Shows the given `items`. If those are not all, `note` says so.
    pub(super) fn new(figure: &'a Figure, items: &[usize], note: Option<String>) -> Self {
        let criteria = figure.criteria.iter().map(|c| criterion_payload(figure, c, items));
        let members = figure.members.as_ref();
        Self {
            title: &figure.title,
            columns: figure.columns.iter().map(|cells| column_payload(cells, items)).collect(),
            header: csv_header(figure),
            identity: figure.identity,
            label: figure.label.or_else(|| default_label(figure)),
            members: members.map(|combos| items.iter().map(|&item| &combos[item][..]).collect()),
            criteria: criteria.collect(),
            groupings: &figure.groupings,
            is_whole_front: figure.is_whole && note.is_none(),
            note,
            command: figure.command.as_ref(),
        }
    }
}

/// The first text column that tells all rows apart, or else one whose names few rows share: unlike
/// a picture, the page has room to add a row's number to such a name.
fn default_label(figure: &Figure) -> Option<usize> {
    // A column with no more values than this is more likely to hold categories than names.
    const FEW: usize = 10;
    let is_unique = |cells: &Cells| cells.distinct_names() == cells.len();
    let is_varied = |cells: &Cells| {
        let names = cells.distinct_names();
        2 * names > cells.len() || (names > FEW && 5 * names > cells.len())
    };
    figure.label_column(is_unique).or_else(|| figure.label_column(is_varied))
}

fn csv_header(figure: &Figure) -> String {
    let printed = figure.columns.iter().filter(|cells| cells.is_printed);
    let names: Vec<Value<'_>> = printed.map(|cells| Value::Text(&cells.name)).collect();
    let mut line = String::new();
    Dialect { delimiter: b',', raw: false, terminal: false }.push_line(&names, &mut line);
    line
}

fn column_payload<'a>(column: &'a Cells, items: &[usize]) -> ColumnPayload<'a> {
    let cells: Vec<Option<&str>> = if column.of_members {
        (0..column.len()).map(|member| column.get(member)).collect()
    } else {
        items.iter().map(|&item| column.get(item)).collect()
    };
    let is_text = column.kind == ColumnType::Text;
    let formulas = (0..cells.len()).filter(|&i| is_text && cells[i].is_some_and(is_formula));
    ColumnPayload {
        name: &column.name,
        kind: kind_name(column.kind),
        printed: column.is_printed,
        of_members: column.of_members,
        formulas: formulas.collect(),
        cells,
    }
}

fn criterion_payload<'a>(
    figure: &Figure,
    criterion: &'a Criterion,
    items: &[usize],
) -> CriterionPayload<'a> {
    let cells = &figure.columns[criterion.column];
    let is_spelt = |&item: &usize| match cells.get(item) {
        Some(cell) => cell.parse() == Ok(criterion.values[item]),
        None => criterion.values[item].is_nan(),
    };
    let values = items.iter().map(|&item| Number(criterion.values[item]));
    let sample = spaced(&criterion.sample, MOST_SAMPLE_VALUES / figure.criteria.len());
    CriterionPayload {
        column: criterion.column,
        maximise: criterion.axis.maximise,
        levels: &criterion.axis.levels,
        values: (!items.iter().all(is_spelt)).then(|| values.collect()),
        sample: sample.map(|&value| Number(value)).collect(),
        weighing: &criterion.weighing,
    }
}

fn kind_name(kind: ColumnType) -> &'static str {
    match kind {
        ColumnType::Boolean => "boolean",
        ColumnType::Integer | ColumnType::Unsigned | ColumnType::Ticks(_) => "integer",
        ColumnType::Float32 | ColumnType::Float | ColumnType::Decimal(_) => "number",
        ColumnType::Quantity(_) => "quantity",
        ColumnType::Duration => "duration",
        ColumnType::Date => "date",
        ColumnType::Time => "time",
        ColumnType::Timestamp { .. } => "timestamp",
        ColumnType::Empty | ColumnType::Text => "text",
    }
}
