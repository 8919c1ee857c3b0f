//! The library's messages in Python's terms: keywords for options, and positions for rows.

use skysift::bindings::{self, Keyword, Part, Setting, Shape};
use skysift::{Mention, Message};

/// The text of a message for a Python user.
pub fn word(message: &Message) -> String {
    let mut text = String::new();
    for part in bindings::parts(message) {
        match part {
            Part::Text(words) => text += words,
            Part::Option(mention) => text += &argument(mention),
            Part::Row(number) => text += &format!("position {}", number.saturating_sub(1)),
            Part::ByFrontEnd { python, .. } => text += &word(python),
        }
    }
    text
}

/// The keyword for an option, given its flag without the dashes.
pub fn keyword(flag: &str) -> String {
    match flag {
        "rows" => "positions".to_owned(),
        "no-header" => "header".to_owned(),
        _ => defined(flag).map_or_else(|| flag.replace('-', "_"), |keyword| keyword.name.into()),
    }
}

fn defined(flag: &str) -> Option<Keyword> {
    bindings::keywords().into_iter().find(|keyword| keyword.flag == flag)
}

/// An option as a keyword argument, such as `missing="worst"`.
fn argument(mention: &Mention) -> String {
    let quoted = |values: &[String]| -> Vec<String> {
        values.iter().map(|value| format!("{value:?}")).collect()
    };
    let is_number = defined(mention.name()).is_some_and(|keyword| keyword.shape == Shape::Whole);
    let value = match bindings::setting(mention) {
        Setting::Unspecified => String::new(),
        Setting::On if mention.name() == "no-header" => "False".to_owned(),
        Setting::On => "True".to_owned(),
        Setting::OneOf(values) if is_number => bindings::alternatives(values),
        Setting::OneOf(values) => bindings::alternatives(&quoted(values)),
        Setting::ForColumn { column, value } => format!("{{{column:?}: {value:?}}}"),
        Setting::ListForColumn { column, values } => {
            format!("{{{column:?}: [{}]}}", quoted(values).join(", "))
        }
    };
    format!("{}={value}", keyword(mention.name()))
}
