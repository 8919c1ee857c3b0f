//! The tables of options, for a front end that takes them as keywords.

use crate::options::{Definition, Description, Given, Shape};
use crate::{Error, Query, ReadOptions, Result};

/// An option as Python takes it.
#[derive(Clone, Debug)]
pub struct Keyword {
    /// The keyword itself.
    pub name: &'static str,
    /// The option's flag without the dashes, which is how messages name it.
    pub flag: &'static str,
    /// The kind of value that it takes.
    pub shape: Shape,
    /// Whether it takes several values.
    pub repeats: bool,
    /// Whether it is for reading files rather than for a query.
    pub is_for_reading: bool,
    /// The queries that take it.
    pub commands: Vec<&'static str>,
}

/// Every keyword of a query and of reading files.
pub fn keywords() -> Vec<Keyword> {
    let keyword = |about: &'static Description, is_for_reading| {
        Some(Keyword {
            name: about.keyword.as_deref()?,
            flag: &about.name,
            shape: about.shape,
            repeats: about.repeats,
            is_for_reading,
            commands: about.commands.iter().map(|command| command.name()).collect(),
        })
    };
    let query = Query::table().iter().filter_map(|entry| keyword(&entry.about, false));
    let reading = ReadOptions::table().iter().filter_map(|entry| keyword(&entry.about, true));
    query.chain(reading).collect()
}

/// The query that some keywords describe.
pub fn query_of(arguments: &[(String, Given)]) -> Result<Query> {
    let mut query = set_all(Query::table(), arguments)?;
    // An empty list of columns selects none.
    query.output.only_selected = arguments.iter().any(|(keyword, _)| keyword == "select");
    Ok(query)
}

/// The options for reading files that some keywords describe.
pub fn read_options_of(arguments: &[(String, Given)]) -> Result<ReadOptions> {
    set_all(ReadOptions::table(), arguments)
}

/// The size of a combo, if the query's quotas are exact counts.
pub fn implied_size(query: &Query) -> Option<usize> {
    query.teams.implied_size()
}

fn set_all<T: Default>(
    table: &'static [Definition<T>],
    arguments: &[(String, Given)],
) -> Result<T> {
    let mut target = T::default();
    for (keyword, given) in arguments {
        match table.iter().find(|entry| entry.about.keyword.as_ref() == Some(keyword)) {
            Some(definition) => definition.set(&mut target, given)?,
            None => return Err(Error::usage(format!("there is no option {keyword:?}"))),
        }
    }
    Ok(target)
}
