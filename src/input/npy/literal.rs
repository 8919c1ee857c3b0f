//! The Python literal in the header of an .npy file.

/// Lists within lists describe nested fields, which nobody nests further than this.
const MAX_DEPTH: usize = 32;

#[derive(Debug, PartialEq)]
pub(super) enum Literal {
    Text(String),
    Whole(u64),
    Boolean(bool),
    /// A tuple or a list.
    List(Vec<Self>),
    Dict(Vec<(Self, Self)>),
}

impl Literal {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut parser = Parser { rest: text };
        parser.literal(0).filter(|_| parser.rest.trim().is_empty())
    }

    /// A dict's value for a key.
    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        let Self::Dict(entries) = self else { return None };
        let has_key = |entry: &&(Self, Self)| matches!(&entry.0, Self::Text(text) if text == key);
        entries.iter().find(has_key).map(|(_, value)| value)
    }

    /// The lengths in a shape, such as `(3, 2)`.
    pub(super) fn shape(&self) -> Option<Vec<u64>> {
        match self {
            Self::Whole(length) => Some(vec![*length]),
            Self::List(items) => items
                .iter()
                .map(|item| if let Self::Whole(length) = item { Some(*length) } else { None })
                .collect(),
            _ => None,
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn literal(&mut self, depth: usize) -> Option<Literal> {
        if depth > MAX_DEPTH {
            None
        } else if self.take("True") {
            Some(Literal::Boolean(true))
        } else if self.take("False") {
            Some(Literal::Boolean(false))
        } else if self.take("(") {
            self.items(")", |parser| parser.literal(depth + 1)).map(Literal::List)
        } else if self.take("[") {
            self.items("]", |parser| parser.literal(depth + 1)).map(Literal::List)
        } else if self.take("{") {
            let entry = |parser: &mut Self| {
                let key = parser.literal(depth + 1).filter(|_| parser.take(":"))?;
                Some((key, parser.literal(depth + 1)?))
            };
            self.items("}", entry).map(Literal::Dict)
        } else if self.take("'") || self.take("u'") {
            self.text('\'')
        } else if self.take("\"") {
            self.text('"')
        } else {
            let digits = self.rest.bytes().take_while(u8::is_ascii_digit).count();
            let whole = self.rest[..digits].parse().ok()?;
            self.rest = &self.rest[digits..];
            // Python 2 marked long integers.
            self.take("L");
            Some(Literal::Whole(whole))
        }
    }

    fn items<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(close) {
            items.push(item(self)?);
            self.take(",");
        }
        Some(items)
    }

    /// The rest of a string that `quote` has opened.
    fn text(&mut self, quote: char) -> Option<Literal> {
        let mut text = String::new();
        let mut characters = self.rest.chars();
        loop {
            match characters.next()? {
                '\\' => text.push(match characters.next()? {
                    't' => '\t',
                    'n' => '\n',
                    other => other,
                }),
                character if character == quote => break,
                character => text.push(character),
            }
        }
        self.rest = characters.as_str();
        Some(Literal::Text(text))
    }
}
