//! Reading back a message that was stored as text, as manifests store why a column is text.

use super::{Mention, Message, Setting};

impl Message {
    /// The message that prints as `text`, with its flags as options again.
    ///
    /// A flag is a word that starts with two dashes and is not within double quotes, which is where
    /// messages put the user's own values.
    pub(crate) fn from_stored(text: &str) -> Self {
        let mut message = Self::default();
        let mut rest = text;
        while let Some(start) = next_flag(rest) {
            message.push(&rest[..start]);
            let flag = &rest[start + "--".len()..];
            let name_len = flag.find(|c: char| !c.is_ascii_lowercase() && c != '-');
            let (name, after_name) = flag.split_at(name_len.unwrap_or(flag.len()));
            let (setting, after_value) = setting_at(after_name);
            message.push(Mention { name: name.to_owned().into(), setting });
            rest = after_value;
        }
        message.push(rest);
        message
    }
}

/// Where the first flag starts.
fn next_flag(text: &str) -> Option<usize> {
    let mut is_quoted = false;
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' if is_quoted => _ = characters.next(),
            '"' => is_quoted = !is_quoted,
            ' ' if !is_quoted => {
                let name = text[at..].strip_prefix(" --").unwrap_or_default();
                if name.starts_with(|c: char| c.is_ascii_lowercase()) {
                    return Some(at + 1);
                }
            }
            _ => {}
        }
    }
    None
}

/// The value that follows a flag, if it cannot be mistaken for prose, and the text after it.
fn setting_at(text: &str) -> (Setting, &str) {
    if text.starts_with(" . ") || text.starts_with(" , ") {
        return (Setting::OneOf(vec![text[1..2].to_owned()]), &text[2..]);
    }
    if let Some(quoted) = text.strip_prefix(" \"")
        && let Some((entry, rest)) = quoted.split_once('"')
        && let Some((column, value)) = entry.rsplit_once('=')
        && !entry.contains('\\')
    {
        return (Setting::ForColumn { column: column.to_owned(), value: value.to_owned() }, rest);
    }
    (Setting::Unspecified, text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_become_options_and_quoted_values_stay_text() {
        for (text, options) in [
            (r#"a.csv: "x \" --where" is text; rank it with --order"#, vec![("order", None)]),
            (r#"pass --type "zip=integer" to read numbers"#, vec![("type", Some("integer"))]),
            (
                "pass --decimal . or --decimal , to say",
                vec![("decimal", Some(".")), ("decimal", Some(","))],
            ),
            ("pass --date-order dmy, mdy or ymd", vec![("date-order", None)]),
            ("a--b.csv stores it as text -- é", vec![]),
        ] {
            let message = Message::from_stored(text);
            assert_eq!(message.to_string(), text);
            let found: Vec<_> = message.options().iter().map(|o| (o.name(), o.value())).collect();
            assert_eq!(found, options);
        }
    }
}
