//! The ways in which options' values are written. Each function starts a definition.
//!
//! | Function | Command line | Python |
//! |---|---|---|
//! | [`switch`] | `--distinct` | `distinct=True` |
//! | [`whole`], [`whole_or_all`] | `--band 2` | `band=2` |
//! | [`text`], [`parsed`], [`choice`] | `--missing worst` | `missing="worst"`, or a list if it repeats |
//! | [`columns`] | `--by city,stars` | `by=["city", "stars"]` |
//! | [`pairs`] | `--weights a=2,b=1` | `weights={"a": 2, "b": 1}` |
//! | [`pair`] | `--order cut=Fair,Good`, once for each column | `order={"cut": ["Fair", "Good"]}` |

use super::definition::Draft;
use super::{Given, Shape};
use crate::message::Message;
use crate::units;
use std::ops::RangeInclusive;

/// A value, or what to write instead.
pub(crate) type Parsed<V> = Result<V, &'static str>;

pub(crate) fn switch() -> Draft<bool> {
    single(Shape::Switch, "", |text| Ok(text.parse().or(Err("give true or false"))?))
}

pub(crate) fn whole(value_name: &'static str) -> Draft<usize> {
    single(Shape::Whole, value_name, |text| Ok(whole_number(text)?))
}

/// The word `all` is `usize::MAX`.
pub(crate) fn whole_or_all(value_name: &'static str) -> Draft<usize> {
    single(Shape::WholeOrAll, value_name, |text| match text.eq_ignore_ascii_case("all") {
        true => Ok(usize::MAX),
        false => Ok(whole_number(text).or(Err("give a number, or all"))?),
    })
}

/// Text that is kept as it is, such as a name or a condition.
pub(crate) fn text(value_name: &'static str) -> Draft<String> {
    parsed(value_name, |text| Ok(text.to_owned()))
}

/// A single value of any type.
pub(crate) fn parsed<V: 'static>(
    value_name: &'static str,
    parse: fn(&str) -> Parsed<V>,
) -> Draft<V> {
    single(Shape::Text, value_name, move |text| Ok(parse(text)?))
}

/// One of a few words.
pub(crate) fn choice<V: Copy + Sync>(
    value_name: &'static str,
    choices: &'static [(&'static str, V)],
) -> Draft<V> {
    let words = || choices.iter().map(|&(word, _)| word);
    let parse = move |text: &str| match choices.iter().find(|(word, _)| *word == text) {
        Some(&(_, value)) => Ok(value),
        None => {
            let quoted: Vec<String> = words().map(|word| format!("{word:?}")).collect();
            Err(format!("choose {}", units::alternatives(&quoted)).into())
        }
    };
    single(Shape::Text, value_name, parse).choices(words().collect())
}

/// Lists of columns. They are split at their commas once the table's own names are known.
pub(crate) fn columns(value_name: &'static str) -> Draft<String> {
    single(Shape::Columns, value_name, |text| Ok(text.to_owned()))
}

/// `NAME=VALUE,...`, where a name may hold commas and a value may not.
pub(crate) fn pairs<V: 'static>(
    value_name: &'static str,
    example: &'static str,
    parse: fn(&str) -> Parsed<V>,
) -> Draft<(String, V)> {
    Draft::new(Shape::Pairs, value_name, move |given| {
        if let Given::Pairs(pairs) = given {
            return entries(pairs, |value| parse(value.text()?));
        }
        let mut pairs = Vec::new();
        let mut rest = given.text()?;
        while !rest.is_empty() {
            let (name, after_name) = rest.split_once('=').ok_or_else(|| like(example))?;
            let (value, after_value) = after_name.split_once(',').unwrap_or((after_name, ""));
            let value =
                parse(value.trim()).map_err(|remedy| format!("{remedy}, as in {example}"))?;
            pairs.push((name.to_owned(), value));
            rest = after_value;
        }
        Ok(pairs)
    })
}

/// `NAME=VALUE`, where the value is all that follows the first `=`. In Python it may be a list or a
/// dict.
pub(crate) fn pair<V: 'static>(
    value_name: &'static str,
    example: &'static str,
    parse: fn(&Given) -> Parsed<V>,
) -> Draft<(String, V)> {
    split_pair(value_name, example, |text| text.split_once('='), parse)
}

/// `NAME=WORD`, where the name is all that comes before the last `=`.
pub(crate) fn word_pair(
    value_name: &'static str,
    example: &'static str,
) -> Draft<(String, String)> {
    let word = |given: &Given| Ok(given.text()?.trim().to_owned());
    split_pair(value_name, example, |text| text.rsplit_once('='), word)
}

pub(crate) fn whole_number(text: &str) -> Parsed<usize> {
    text.trim().parse().or(Err("give a whole number"))
}

pub(crate) fn number(text: &str) -> Parsed<f64> {
    text.trim().parse().or(Err("give a number"))
}

/// `3`, `3..5`, `3..=5` or `3-5`. Both ends are included.
pub(crate) fn range(text: &str) -> Parsed<RangeInclusive<usize>> {
    let ends = ["..=", "..", "-"].iter().find_map(|dots| text.split_once(dots));
    let (least, most) = ends.unwrap_or((text, text));
    let end = |text| whole_number(text).or(Err("give a number, or a range such as 2..5"));
    Ok(end(least)?..=end(most)?)
}

/// An option that takes one value at a time. Python repeats it by giving a list.
fn single<V: 'static>(
    shape: Shape,
    value_name: &'static str,
    parse: impl Fn(&str) -> Result<V, Message> + Send + Sync + 'static,
) -> Draft<V> {
    Draft::new(shape, value_name, move |given| match given {
        Given::List(items) => items.iter().map(|item| parse(item.text()?)).collect(),
        _ => Ok(vec![parse(given.text()?)?]),
    })
}

fn split_pair<V: 'static>(
    value_name: &'static str,
    example: &'static str,
    split: fn(&str) -> Option<(&str, &str)>,
    parse: fn(&Given) -> Parsed<V>,
) -> Draft<(String, V)> {
    Draft::new(Shape::Pairs, value_name, move |given| {
        if let Given::Pairs(pairs) = given {
            return entries(pairs, parse);
        }
        let (name, value) = split(given.text()?).ok_or_else(|| like(example))?;
        let value = parse(&Given::Written(value.to_owned()));
        let value = value.map_err(|remedy| format!("{remedy}, as in {example}"))?;
        Ok(vec![(name.to_owned(), value)])
    })
}

/// Reads the values of a Python dict.
fn entries<V>(
    pairs: &[(String, Given)],
    parse: impl Fn(&Given) -> Parsed<V>,
) -> Result<Vec<(String, V)>, Message> {
    let entry = |(name, value): &(String, Given)| match parse(value) {
        Ok(value) => Ok((name.clone(), value)),
        Err(remedy) => Err(Message::from(format!("for {name:?}, {remedy}")).in_column(name)),
    };
    pairs.iter().map(entry).collect()
}

fn like(example: &str) -> Message {
    format!("write it like {example}").into()
}
