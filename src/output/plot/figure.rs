//! An answer with all that its pictures need, and its picture in SVG.
//!
//! An "item" is a row or a combo of the answer, and is known by its index there.

use super::{Axis, Cells, Command, Front, Mark};
use crate::output::Destination;
use crate::query::Weighing;
use crate::units::counted;
use crate::{Error, Result};
use foldhash::HashMap;
use serde::Serialize;
use std::cmp::Ordering;
use std::path::Path;

/// An answer, ready to be drawn as SVG or as an interactive page. [`Table::plot`](crate::Table::plot)
/// gives one.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(super) title: String,
    /// The printed columns come first, in their order.
    pub(super) columns: Vec<Cells>,
    /// The column that numbers the items: `_row` or `_group`.
    pub(super) identity: usize,
    /// The column that was asked to name the rows, or the combos' members.
    pub(super) label: Option<usize>,
    /// Each combo's members, as indices among the members' cells. `None` if the items are rows.
    pub(super) members: Option<Vec<Vec<u32>>>,
    pub(super) criteria: Vec<Criterion>,
    /// The first one colours the page when it opens.
    pub(super) groupings: Vec<Grouping>,
    /// Whether every part's whole front is among the items.
    pub(super) is_whole: bool,
    /// What gave the answer, for the page to show.
    pub(crate) command: Option<Command>,
}

#[derive(Clone, Debug)]
pub(super) struct Criterion {
    pub axis: Axis,
    /// Its index among [`Figure::columns`].
    pub column: usize,
    /// One for each item. NaN is missing.
    pub values: Vec<f64>,
    /// One for each row, or random combo, of the table's sample.
    pub sample: Vec<f64>,
    pub weighing: Weighing,
}

/// Columns that sort the items into groups.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Grouping {
    pub role: GroupingRole,
    pub columns: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum GroupingRole {
    Part,
    /// The number of members.
    Size,
    Layer,
    Dominators,
    Pick,
}

/// The sets of items that compete only among themselves: parts, or combos of one size.
#[derive(Default)]
pub(super) struct Parts {
    /// Empty if the answer is not divided.
    pub names: Vec<String>,
    /// Each item's index among the names, or 0 if there are none.
    pub of_item: Vec<usize>,
}

impl Figure {
    /// A figure with no criteria yet, whose first column numbers the items.
    pub(super) fn new(title: String, columns: Vec<Cells>, members: Option<Vec<Vec<u32>>>) -> Self {
        Self {
            title,
            columns,
            identity: 0,
            label: None,
            members,
            criteria: Vec::new(),
            groupings: Vec::new(),
            is_whole: false,
            command: None,
        }
    }

    /// The place of a column that the answer adds.
    pub(super) fn added_column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|cells| cells.added_as.as_deref() == Some(name))
    }

    /// Numbers rows and sets as Python does.
    #[cfg(feature = "bindings")]
    pub(crate) fn count_from_zero(&mut self) {
        self.columns.iter_mut().filter(|cells| cells.is_number).for_each(Cells::count_from_zero);
        if let Some(column) = self.added_column("_row") {
            self.columns[column].name = "_position".to_owned();
        }
    }

    /// The number of items.
    pub(super) fn len(&self) -> usize {
        self.columns[self.identity].len()
    }

    /// Writes the figure to a file, whole or not at all: the page if the name ends in `.html`,
    /// and the picture if it ends in `.svg`.
    ///
    /// # Errors
    ///
    /// If the name has another extension, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let text = if Self::is_page(path)? { self.html() } else { self.svg() };
        let mut out = Destination::file(path)?;
        out.write(text.as_bytes())?;
        out.commit()
    }

    /// Whether a file's name asks for the page. One with no extension gets the picture.
    pub(crate) fn is_page(path: &Path) -> Result<bool> {
        let extension = path.extension().map(|end| end.to_string_lossy().to_ascii_lowercase());
        match extension.as_deref() {
            None | Some("svg") => Ok(false),
            Some("html" | "htm") => Ok(true),
            Some(_) => Err(Error::usage(format!(
                "{} should end in .svg, for a picture, or in .html, for an interactive page",
                path.display()
            ))),
        }
    }

    /// The picture, as a self-contained SVG document.
    pub fn svg(&self) -> String {
        self.front().svg()
    }

    pub(crate) fn front(&self) -> Front {
        let parts = self.parts();
        // A default label must tell every row from every other.
        let is_distinct = |cells: &Cells| !cells.of_members && cells.distinct_names() == self.len();
        let label = self.label.or_else(|| self.label_column(is_distinct));
        let marks = (0..self.len()).map(|item| Mark {
            values: self.criteria.iter().map(|criterion| criterion.values[item]).collect(),
            tier: self.tier(item),
            part: parts.of_item[item],
            label: label.and_then(|column| self.name(&self.columns[column], item)),
        });
        let marks: Vec<Mark> = marks.collect();
        let last_tier = marks.iter().map(|mark| mark.tier).max().unwrap_or(0);
        let sample_size = self.criteria.first().map_or(0, |criterion| criterion.sample.len());
        let sample_row = |row| self.criteria.iter().map(move |criterion| criterion.sample[row]);
        Front {
            title: self.title.clone(),
            axes: self.criteria.iter().map(|criterion| criterion.axis.clone()).collect(),
            marks,
            sample: (0..sample_size).map(|row| sample_row(row).collect()).collect(),
            tiers: (0..=last_tier).map(|tier| self.tier_name(tier)).collect(),
            parts: parts.names,
            is_whole: self.is_whole,
            are_labels_asked_for: self.label.is_some(),
        }
    }

    /// The first column that `suits` as a label. An axis or a legend already names its own column.
    pub(super) fn label_column(&self, suits: impl Fn(&Cells) -> bool) -> Option<usize> {
        let is_shown = |column: usize| {
            self.criteria.iter().any(|criterion| criterion.column == column)
                || self.groupings.iter().any(|grouping| grouping.columns.contains(&column))
        };
        (0..self.columns.len()).find(|&column| !is_shown(column) && suits(&self.columns[column]))
    }

    fn columns_of(&self, role: GroupingRole) -> impl Iterator<Item = &Cells> {
        let groupings = self.groupings.iter().filter(move |grouping| grouping.role == role);
        groupings.flat_map(|grouping| &grouping.columns).map(|&column| &self.columns[column])
    }

    /// Numbered in the order of their names.
    pub(super) fn parts(&self) -> Parts {
        let columns: Vec<&Cells> = self
            .columns_of(GroupingRole::Part)
            .chain(self.columns_of(GroupingRole::Size))
            .collect();
        if columns.is_empty() {
            return Parts { names: Vec::new(), of_item: vec![0; self.len()] };
        }
        let key = |item| columns.iter().map(|cells| cells.get(item)).collect::<Vec<_>>();
        let mut number_of: HashMap<_, usize> = (0..self.len()).map(|item| (key(item), 0)).collect();
        let mut keys: Vec<_> = number_of.keys().cloned().collect();
        keys.sort_by(|a, b| {
            let orders = a.iter().zip(b).map(|(a, b)| natural_order(*a, *b));
            orders.fold(Ordering::Equal, Ordering::then)
        });
        let mut names = Vec::new();
        for key in keys {
            let cells: Vec<&str> = key.iter().map(|cell| cell.unwrap_or("missing")).collect();
            let prefix = if self.members.is_some() { "combos of " } else { "" };
            number_of.insert(key, names.len());
            names.push(format!("{prefix}{}", cells.join(", ")));
        }
        Parts { names, of_item: (0..self.len()).map(|item| number_of[&key(item)]).collect() }
    }

    /// 0 on the front, and higher for later layers or more dominators.
    fn tier(&self, item: usize) -> u32 {
        let number = |role| self.columns_of(role).next()?.get(item)?.parse::<u32>().ok();
        number(GroupingRole::Layer)
            .map(|layer| layer - 1)
            .or(number(GroupingRole::Dominators))
            .unwrap_or(0)
    }

    fn tier_name(&self, tier: u32) -> String {
        match (tier, &self.members) {
            (_, Some(combos)) => format!("combos of {}", combos.first().map_or(0, Vec::len)),
            (0, None) => "skyline".to_owned(),
            _ if self.columns_of(GroupingRole::Layer).next().is_some() => {
                format!("layer {}", tier + 1)
            }
            _ => counted(tier, "dominator"),
        }
    }

    /// A row's label, or the labels of a combo's members.
    fn name(&self, label: &Cells, item: usize) -> Option<String> {
        let name = match &self.members {
            Some(combos) if label.of_members => {
                let names = combos[item].iter().filter_map(|&member| label.get(member as usize));
                names.collect::<Vec<_>>().join(", ")
            }
            _ => label.get(item)?.to_owned(),
        };
        (!name.is_empty()).then_some(name)
    }
}

/// Numbers by their values, then text, then the missing value.
fn natural_order(a: Option<&str>, b: Option<&str>) -> Ordering {
    let number = |cell: Option<&str>| cell?.parse::<f64>().ok();
    let by_number = number(a).unwrap_or(f64::NAN).total_cmp(&number(b).unwrap_or(f64::NAN));
    a.is_none().cmp(&b.is_none()).then(by_number).then(a.cmp(&b))
}
