//! Sizes and counts as people write them.

const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/// `1.5 GiB`.
pub(crate) fn size(bytes: u64) -> String {
    let power = bytes.checked_ilog(1024).unwrap_or(0);
    let number = format!("{:.1}", bytes as f64 / 1024f64.powi(power as i32));
    format!("{} {}", number.trim_end_matches(".0"), UNITS[power as usize])
}

/// Reads `1GiB`, `512 MB`, `2g` or a number of bytes. A lone letter is a power of 1024.
pub(crate) fn parse_size(text: &str) -> Option<u64> {
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let factor = match unit {
        "" | "b" => 1.0,
        _ => {
            let power = "kmgt".find(unit.chars().next()?)? as i32 + 1;
            match &unit[1..] {
                "" | "i" | "ib" => 1024f64.powi(power),
                "b" => 1000f64.powi(power),
                _ => return None,
            }
        }
    };
    number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0).map(|n| (n * factor) as u64)
}

/// `1,234,567`.
pub(crate) fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 row`, `1,200 rows`.
pub(crate) fn counted(number: impl ToString, noun: &str) -> String {
    let number = grouped(number);
    let plural = if number == "1" { "" } else { "s" };
    format!("{number} {noun}{plural}")
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn alternatives(choices: &[impl std::borrow::Borrow<str>]) -> String {
    match choices {
        [] => String::new(),
        [only] => only.borrow().to_owned(),
        [others @ .., last] => format!("{} or {}", others.join(", "), last.borrow()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_counts_read_naturally() {
        assert_eq!(
            ["1GiB", "1.5 k", "2MB", "x"].map(parse_size),
            [Some(1 << 30), Some(1536), Some(2_000_000), None]
        );
        assert_eq!([0, 1536, 1 << 30].map(size), ["0 B", "1.5 KiB", "1 GiB"]);
        assert_eq!(
            [1, 1_234_567].map(|number| counted(number, "row")),
            ["1 row", "1,234,567 rows"]
        );
    }
}
