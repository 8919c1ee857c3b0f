//! Reading the rules on which rows may stand together: quotas, caps, required rows and `top`.

use super::aggregate::Written;
use crate::combos::{Quota, Top};
use crate::filter::Cursor;
use crate::message::{Message, message, option};
use crate::query::Query;
use crate::query::resolve::positive;
use crate::scan::Categories;
use crate::value::Schema;
use crate::{Error, Result};

/// Quotas on the categories of one column.
#[derive(Clone, Debug)]
pub(super) struct Take {
    pub categories: Categories,
    pub quotas: Vec<Quota>,
}

impl Take {
    pub(super) fn is_split(&self) -> bool {
        self.categories.separator.is_some()
    }
}

/// No more than `most` members share a value of the column. Missing values are not shared.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cap {
    pub column: usize,
    pub most: usize,
}

#[derive(Clone, Debug)]
pub(super) struct TeamRules {
    pub takes: Vec<Take>,
    pub caps: Vec<Cap>,
    /// Every row that passes one of these is a member.
    pub required: Vec<Written>,
    /// The best combos that are wanted by the one criterion, in place of the front.
    pub top: Option<Top>,
}

impl TeamRules {
    pub(super) fn new(query: &Query, schema: &Schema, criteria: usize) -> Result<Self> {
        let options = &query.teams;
        let mut rules =
            Self { takes: Vec::new(), caps: Vec::new(), required: Vec::new(), top: None };
        for (name, quotas) in &options.take {
            rules.add_take(name, quotas, schema)?;
        }
        for (name, separator) in &options.split {
            rules.add_split(name, separator, schema)?;
        }
        for (name, most) in &options.at_most {
            rules.add_cap(name, *most, schema)?;
        }
        for text in &options.require {
            let mut cursor = Cursor::new("require", text);
            rules.required.push(Written::read(&mut cursor, schema)?);
            cursor.end("\"and\", \"or\" or the end")?;
        }
        if options.differ.is_some() && criteria > 1 {
            return Err(Error::usage(message![
                option("differ"),
                " needs a single criterion; bound the others with ",
                option("having")
            ]));
        }
        if let Some(count) = query.choosing.top.filter(|_| criteria == 1) {
            let differ = options.differ.unwrap_or(1);
            positive(count, option("top"))?;
            positive(differ, option("differ"))?;
            rules.top = Some(Top { count, differ });
        }
        Ok(rules)
    }

    fn add_take(&mut self, name: &str, quotas: &[(String, Quota)], schema: &Schema) -> Result<()> {
        let column = schema.find(name)?;
        let refuse = |flaw: String| Err(Error::usage(message![option("take"), flaw]));
        if self.takes.iter().any(|take| take.categories.column == column) {
            return refuse(format!(
                " is given twice for {name:?}; list all its categories at once"
            ));
        }
        let mut seen = foldhash::HashSet::default();
        if let Some((value, _)) = quotas.iter().find(|(value, _)| !seen.insert(value.trim())) {
            return refuse(format!(" names {value:?} twice"));
        }
        if let Some((value, quota)) = quotas.iter().find(|(_, quota)| quota.is_empty()) {
            return refuse(format!(
                " gives {value:?} the empty range {}-{}",
                quota.start(),
                quota.end()
            ));
        }
        if quotas.is_empty() {
            return refuse(" names no category".into());
        }
        let (names, quotas) = quotas.iter().cloned().unzip();
        self.takes.push(Take { categories: Categories { column, names, separator: None }, quotas });
        Ok(())
    }

    fn add_split(&mut self, name: &str, separator: &str, schema: &Schema) -> Result<()> {
        let column = schema.find(name)?;
        let refuse = |flaw: Message| {
            Err(Error::usage(message![option("split"), " of {name:?} ", flaw].in_column(name)))
        };
        let Some(take) = self.takes.iter_mut().find(|take| take.categories.column == column) else {
            return refuse(message!["has no effect; give the column quotas with ", option("take")]);
        };
        if take.is_split() {
            return refuse("is given twice".into());
        }
        if separator.is_empty() {
            return refuse("needs a separator, such as /".into());
        }
        if let Some(whole) = take.categories.names.iter().find(|n| n.trim().contains(separator)) {
            return refuse(message!["cuts up {whole:?}; name its parts in ", option("take")]);
        }
        take.categories.separator = Some(separator.to_owned());
        Ok(())
    }

    fn add_cap(&mut self, name: &str, most: usize, schema: &Schema) -> Result<()> {
        let column = schema.find(name)?;
        positive(most, message![option("at-most"), " for {name:?}"])?;
        if self.takes.iter().any(|take| take.categories.column == column && take.is_split()) {
            let message = message![
                option("at-most"),
                " cannot cap {name:?}, whose cells list several categories; give ranges in ",
                option("take")
            ];
            return Err(Error::usage(message.in_column(name)));
        }
        match self.caps.iter_mut().find(|cap| cap.column == column) {
            Some(cap) => cap.most = cap.most.min(most),
            None => self.caps.push(Cap { column, most }),
        }
        Ok(())
    }

    /// The quotas on columns whose cells may list several categories.
    pub(super) fn splits(&self) -> impl Iterator<Item = &Take> {
        self.takes.iter().filter(|take| take.is_split())
    }

    /// What these rules ask that no published algorithm can do.
    pub(super) fn beyond_published(&self) -> Option<Message> {
        Some(if !self.caps.is_empty() {
            message!["keep to ", option("at-most")]
        } else if !self.required.is_empty() {
            message!["keep to ", option("require")]
        } else if self.takes.iter().any(Take::is_split) {
            message!["fill quotas under ", option("split")]
        } else if self.takes.len() > 1 {
            message!["keep to ", option("take"), " on several columns"]
        } else if self.top.is_some() {
            message!["rank the combos behind the best for ", option("top")]
        } else {
            return None;
        })
    }

    /// The most members of a combo of `size` that can name the same categories.
    pub(super) fn most_alike(&self, size: usize) -> usize {
        let unsplit = self.takes.iter().filter(|take| !take.is_split());
        let largest = unsplit.filter_map(|take| take.quotas.iter().map(|quota| *quota.end()).max());
        largest.fold(size, usize::min).max(1)
    }
}
