//! The options that choose from an answer, checked against its criteria.

use super::costs::{Costs, amount};
use super::sorting::{SortKey, sort_keys};
use crate::choose::Scale;
use crate::choose::epsilon::SIZES;
use crate::message::{Message, message, option};
use crate::query::resolve::positive;
use crate::scan::{Criterion, Spec};
use crate::value::{Schema, listed};
use crate::{Error, Query, Result};

/// How to choose from a skyline.
pub(in crate::query) struct Choice {
    /// The size of a box on each criterion, if the front is to be thinned.
    pub sizes: Option<Vec<Option<f64>>>,
    pub(super) crowding: bool,
    pub(super) pick: Option<usize>,
    pub(super) top: Option<usize>,
    /// A weight for each criterion.
    pub(super) weights: Vec<f64>,
    /// For `top`, the scale of each criterion. It is known once the table has been scanned.
    pub scales: Vec<Scale>,
    pub(super) sort: Vec<SortKey>,
    pub(super) limit: Option<usize>,
    /// The reference point of the hypervolume, as a cost on each criterion.
    pub(super) reference: Option<Vec<f64>>,
    pub(super) needs_costs: bool,
}

impl Choice {
    pub(in crate::query) fn new(query: &Query, schema: &Schema, spec: &Spec) -> Result<Self> {
        let options = &query.choosing;
        positive(options.pick.unwrap_or(1), option("pick"))?;
        positive(options.top.unwrap_or(1), option("top"))?;
        let mut sizes = None;
        if !options.epsilon.is_empty() {
            sizes = Some(box_sizes(&options.epsilon, schema, spec)?);
        }
        let mut reference = None;
        if !options.hypervolume.is_empty() {
            reference = Some(reference_point(&options.hypervolume, schema, spec)?);
        }
        Ok(Self {
            sizes,
            crowding: options.crowding,
            pick: options.pick,
            top: options.top,
            weights: criterion_weights(&options.weights, schema, spec)?,
            scales: Vec::new(),
            sort: sort_keys(query, schema, spec)?,
            limit: options.limit,
            reference,
            needs_costs: options.needs_costs(),
        })
    }
}

/// The place among the criteria of the column with a name, if it is one of them.
fn criterion_named(name: &str, schema: &Schema, spec: &Spec) -> Result<Option<usize>> {
    // An expression is named by its text, however that is spaced.
    let unspaced = |text: &str| String::from_iter(text.split_whitespace());
    let is_respaced = |criterion: &Criterion| {
        let field = &schema.fields[criterion.column];
        field.is_inline() && unspaced(field.name()) == unspaced(name)
    };
    if let Some(place) = spec.criteria.iter().position(is_respaced) {
        return Ok(Some(place));
    }
    let column = schema.find(name)?;
    Ok(spec.criteria.iter().position(|criterion| criterion.column == column))
}

/// A weight for each of a scan's criteria, given those of some.
pub(in crate::query) fn criterion_weights(
    given: &[(impl AsRef<str>, f64)],
    schema: &Schema,
    spec: &Spec,
) -> Result<Vec<f64>> {
    weights(given, spec.criteria.len(), |name| criterion_named(name, schema, spec))
}

/// A weight for each of so many criteria, given those of some and a way to find them by name.
pub(in crate::query) fn weights(
    given: &[(impl AsRef<str>, f64)],
    criteria: usize,
    find: impl Fn(&str) -> Result<Option<usize>>,
) -> Result<Vec<f64>> {
    let mut weights = vec![1.0; criteria];
    for (name, weight) in given {
        let name = name.as_ref();
        let mistake = |message: Message| Error::usage(message.in_column(name));
        let Some(criterion) = find(name)? else {
            return Err(mistake(message!["{name:?} has a weight but is not a criterion"]));
        };
        if !(0.0..f64::INFINITY).contains(weight) {
            let rule = "must be a finite number, zero or more";
            return Err(mistake(message!["the weight of {name:?} {rule}"]));
        }
        weights[criterion] = *weight;
    }
    Ok(weights)
}

/// What an option gives each criterion, if anything.
fn by_criterion<'a, V>(
    given: &'a [(String, V)],
    option_name: &'static str,
    schema: &Schema,
    spec: &Spec,
) -> Result<Vec<Option<&'a V>>> {
    let mut values = vec![None; spec.criteria.len()];
    for (name, value) in given {
        let flaw = match criterion_named(name, schema, spec)? {
            Some(criterion) if values[criterion].is_none() => {
                values[criterion] = Some(value);
                continue;
            }
            Some(_) => " twice; give it one value".to_owned(),
            None => {
                let criteria = spec.criteria.iter().map(|own| schema.fields[own.column].name());
                format!(", which is not a criterion; choose from {}", listed(criteria))
            }
        };
        let message = message![option(option_name), " names {name:?}{flaw}"];
        return Err(Error::usage(message.in_column(name)));
    }
    Ok(values)
}

fn box_sizes(given: &[(String, String)], schema: &Schema, spec: &Spec) -> Result<Vec<Option<f64>>> {
    let texts = by_criterion(given, "epsilon", schema, spec)?;
    let size = |(criterion, text): (&Criterion, Option<&String>)| {
        let Some(text) = text else { return Ok(None) };
        let field = &schema.fields[criterion.column];
        let rule = match amount(text, field.kind) {
            Some(size) if SIZES.contains(&size) => return Ok(Some(size)),
            Some(size) if size > 0.0 => format!("from {:e} to {:e}", SIZES.start(), SIZES.end()),
            _ => "above zero".to_owned(),
        };
        let name = field.name();
        let message = message![
            "the ",
            option("epsilon"),
            " of {name:?} is {text:?}; give a size {rule}, or leave {name:?} out to compare it as it is"
        ];
        Err(Error::usage(message.in_column(name).with_value(text)))
    };
    spec.criteria.iter().zip(texts).map(size).collect()
}

fn reference_point(given: &[(String, String)], schema: &Schema, spec: &Spec) -> Result<Vec<f64>> {
    let texts = by_criterion(given, "hypervolume", schema, spec)?;
    let mut reference = Vec::new();
    for (&criterion, text) in spec.criteria.iter().zip(texts) {
        let field = &schema.fields[criterion.column];
        let name = field.name();
        if spec.levels(criterion.column).is_none() {
            field.require_orderable("be a criterion")?;
        }
        let Some(text) = text else {
            let end = if criterion.maximise { "lowest" } else { "highest" };
            let message = message![
                "the reference point of ",
                option("hypervolume"),
                " lacks {name:?}; add the {end} value of {name:?} that should count"
            ];
            return Err(Error::usage(message.in_column(name)));
        };
        let cost = Costs::new(spec, criterion).of_text(text, field.kind).map_err(|expected| {
            let message = message![
                "the reference point of ",
                option("hypervolume"),
                " has {text:?} for {name:?}; give {expected}"
            ];
            Error::usage(message.in_column(name).with_value(text))
        })?;
        reference.push(cost);
    }
    Ok(reference)
}
