//! Checking a query's options against a table's columns.

use super::Query;
use crate::expression;
use crate::message::{Message, message, option, switch};
use crate::scan::{Criterion, Spec};
use crate::value::{Exposure, Schema, listed, nearest};
use crate::{Error, Result};

/// The most criteria in one query.
pub(crate) const MAX_CRITERIA: usize = 64;

impl Query {
    /// The algorithm's name and what it stands for, among `auto` and those of one command.
    pub(super) fn choose<T: Copy>(
        &self,
        auto: T,
        others: &[(&'static str, T)],
    ) -> Result<(&'static str, T)> {
        let all = || [("auto", auto)].into_iter().chain(others.iter().copied());
        let wanted = self.common.algorithm.as_deref().unwrap_or("auto");
        if self.common.no_prune && (self.is_automatic() || wanted.eq_ignore_ascii_case("presorted"))
        {
            let remedy = message!["choose a published one with ", option("algorithm")];
            return Err(Error::usage(message![
                switch("no-prune"),
                " cannot be used with the algorithm {wanted}; ",
                remedy
            ]));
        }
        all().find(|(name, _)| name.eq_ignore_ascii_case(wanted)).ok_or_else(|| {
            let names: Vec<&str> = all().map(|(name, _)| name).collect();
            let hint = nearest(wanted, names.iter().copied())
                .map_or(String::new(), |name| format!("did you mean {name:?}? "));
            Error::usage(format!(
                "there is no algorithm {wanted:?} for this query; {hint}choose from {}",
                names.join(", ")
            ))
        })
    }

    /// Whether the choice of algorithm is left to the engine.
    pub(crate) fn is_automatic(&self) -> bool {
        self.common.algorithm.as_ref().is_none_or(|name| name.eq_ignore_ascii_case("auto"))
    }

    /// The scan of a query whose criteria are plain columns.
    pub(crate) fn spec(&self, schema: &Schema) -> Result<Spec> {
        let mut criteria: Vec<Criterion> = Vec::new();
        for (list, maximise) in &self.common.criteria {
            for column in schema.find_all(std::slice::from_ref(list))? {
                match criteria.iter().find(|criterion| criterion.column == column) {
                    None => criteria.push(Criterion { column, maximise: *maximise }),
                    Some(criterion) if criterion.maximise == *maximise => {}
                    Some(_) => return Err(both_ways(&schema.fields[column].name)),
                }
            }
        }
        if criteria.is_empty() {
            return Err(no_criteria(schema));
        }
        self.with_filters(Spec { criteria, ..Spec::default() }, schema)
    }

    /// Completes a scan with the query's filters, its orders and what it does about missing values.
    pub(super) fn with_filters(&self, mut spec: Spec, schema: &Schema) -> Result<Spec> {
        if spec.criteria.len() > MAX_CRITERIA {
            return Err(Error::usage(format!(
                "{} criteria are more than the limit of {MAX_CRITERIA}",
                spec.criteria.len()
            )));
        }
        for text in &self.common.filters {
            spec.filters.push(expression::condition("where", text, schema)?);
        }
        spec.conditions.extend_from_slice(&spec.filters);
        spec.missing = self.common.missing.unwrap_or_default();
        let mut used = spec.columns();
        used.extend(super::choosing::sort_columns(self, schema)?);
        for computed in schema.fields.iter().filter_map(|field| field.computed.as_ref()) {
            used.extend(&computed.inputs);
        }
        for (name, levels) in &self.common.orders {
            let column = schema.find(name)?;
            let levels: Vec<String> = levels.iter().map(|level| level.trim().to_owned()).collect();
            let mut seen = foldhash::HashSet::default();
            let flaw = match levels.iter().find(|level| !seen.insert(*level)) {
                Some(level) => message!["lists {level:?} twice"],
                None if levels.is_empty() => "lists no value".into(),
                None if spec.levels(column).is_some() => "is given twice".into(),
                None if !used.contains(&column) => {
                    message![
                        "has no effect; name the column in ",
                        option("min"),
                        " or ",
                        option("max"),
                        " too"
                    ]
                }
                None => {
                    spec.orders.push((column, levels));
                    continue;
                }
            };
            let message = message!["the ", option("order"), " of {name:?} ", flaw];
            return Err(Error::usage(message.in_column(name)));
        }
        // Where the user has given no order, a file's ordered categories have their own.
        for column in used {
            if let Some(levels) = &schema.fields[column].levels
                && spec.levels(column).is_none()
            {
                spec.orders
                    .push((column, levels.iter().map(|level| level.trim().to_owned()).collect()));
            }
        }
        Ok(spec)
    }

    /// The columns of the answer.
    pub(crate) fn selection(&self, schema: &Schema) -> Result<Vec<usize>> {
        let Some(select) = self.output.selected() else {
            let criteria =
                self.common.criteria.iter().flat_map(|(list, _)| schema.split(list, |name| name));
            let mut columns = schema.shown();
            for column in criteria.filter_map(|name| schema.position(name)) {
                if schema.fields[column].exposure != Exposure::Shown && !columns.contains(&column) {
                    columns.push(column);
                }
            }
            return Ok(columns);
        };
        // Asking for a column that the answer adds, such as `_row`, is no mistake.
        let is_added = |name: &str| super::choosing::added_column(self, name).is_some();
        let names = select.iter().flat_map(|list| schema.split(list, |name| name));
        let names = names.filter(|name| !is_added(name) || schema.position(name).is_some());
        let mut columns = names.map(|name| schema.find(name)).collect::<Result<Vec<_>>>()?;
        let mut seen = foldhash::HashSet::default();
        columns.retain(|&column| seen.insert(column));
        Ok(columns)
    }
}

pub(super) fn no_criteria(schema: &Schema) -> Error {
    let columns = listed(schema.shown().into_iter().map(|column| schema.fields[column].name()));
    Error::usage(message![
        "name at least one criterion with ",
        option("min"),
        " or ",
        option("max"),
        "; the columns are {columns}"
    ])
}

pub(super) fn both_ways(name: &str) -> Error {
    Error::usage(message!["{name:?} is both minimised and maximised; choose one"].in_column(name))
}

/// A count that must be at least one, as the kernel takes it.
pub(super) fn positive(count: usize, what: impl Into<Message>) -> Result<u32> {
    match count {
        0 => Err(Error::usage(message![what, " must be at least 1"])),
        _ => Ok(count.try_into().unwrap_or(u32::MAX)),
    }
}

/// The error for a `k` above the number of rows.
pub(super) fn too_few_rows(rows: u64, noun: &str, size: usize) -> Error {
    Error::input(format!(
        "{} cannot make a {noun} of {size}; choose a smaller k",
        crate::units::counted(rows, "row")
    ))
}
