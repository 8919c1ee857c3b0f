//! JSON lines: one object per row.

use super::text::{is_control, push_value};
use crate::{Field, Value};

/// Appends a value as JSON. Numbers keep every digit; infinities, which JSON lacks, are strings.
pub(crate) fn json_value(value: &Value<'_>, out: &mut String) {
    let is_bare = match *value {
        Value::Missing => return out.push_str("null"),
        Value::Text(text) => return push_string(text, out),
        Value::Float(number) => number.is_finite(),
        Value::Float32(number) => number.is_finite(),
        Value::Boolean(_) | Value::Integer(_) | Value::Decimal { .. } => true,
        Value::Date(_) | Value::Time(_) | Value::Timestamp { .. } => false,
        Value::Duration(_) | Value::Quantity { .. } => false,
    };
    if is_bare {
        return push_value(value, out);
    }
    out.push('"');
    push_value(value, out);
    out.push('"');
}

/// Escapes more than JSON asks for, so that the result is safe on a terminal too.
fn push_string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(c.escape_default()),
            _ if is_control(c) => out.push_str(&format!("\\u{:04x}", u32::from(c))),
            _ => out.push(c),
        }
    }
    out.push('"');
}

pub(super) struct Objects {
    /// What precedes each value: a comma if need be, the name and a colon.
    keys: Vec<String>,
}

impl Objects {
    pub(super) fn new(fields: &[Field]) -> Self {
        let keys = fields.iter().enumerate().map(|(index, field)| {
            let mut key = String::from(if index == 0 { "" } else { "," });
            push_string(field.name(), &mut key);
            key + ":"
        });
        Self { keys: keys.collect() }
    }

    pub(super) fn push_line(&self, values: &[Value<'_>], out: &mut String) {
        out.push('{');
        for (key, value) in self.keys.iter().zip(values) {
            out.push_str(key);
            json_value(value, out);
        }
        out.push_str("}\n");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Value::*;

    fn json(value: Value<'_>) -> String {
        let mut out = String::new();
        json_value(&value, &mut out);
        out
    }

    #[test]
    fn numbers_are_exact_and_the_rest_are_strings() {
        assert_eq!(json(Integer(u64::MAX.into())), "18446744073709551615");
        assert_eq!(json(Decimal { digits: -50, scale: 3 }), "-0.050");
        assert_eq!(json(Float32(f32::NEG_INFINITY)), r#""-inf""#);
        assert_eq!(json(Date(0)), r#""1970-01-01""#);
        assert_eq!(json(Float(1e300)).parse::<serde_json::Value>().unwrap(), 1e300);
    }

    #[test]
    fn any_text_reads_back_and_holds_no_control_code() {
        let text: String = ('\0'..'\u{100}').chain(['\u{202e}', '😀']).collect();
        let encoded = json(Text(&text));
        assert!(!encoded.contains(is_control));
        assert_eq!(serde_json::from_str::<String>(&encoded).unwrap(), text);
    }
}
