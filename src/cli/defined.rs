//! Flags made from the library's tables of options.

use crate::options::{Command, Definition, Given, Shape};
use crate::output::printable;
use crate::{Query, ReadOptions};
use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches};

/// Something that a table of options describes.
pub(super) trait Described: Default + 'static {
    /// The heading in help of the options that have none of their own.
    const HEADING: Option<&'static str>;

    fn table() -> &'static [Definition<Self>];
}

impl Described for Query {
    const HEADING: Option<&'static str> = None;

    fn table() -> &'static [Definition<Self>] {
        Query::table()
    }
}

impl Described for ReadOptions {
    const HEADING: Option<&'static str> = Some("Reading files");

    fn table() -> &'static [Definition<Self>] {
        ReadOptions::table()
    }
}

/// A `T` as its flags set it.
pub(super) struct Defined<T>(pub T);

impl<T: Described> Args for Defined<T> {
    fn augment_args(mut command: clap::Command) -> clap::Command {
        let query = Command::named(command.get_name());
        let help = |definition: &Definition<T>| match query {
            Some(query) => definition.about.help_in(query),
            None => Some(definition.about.help),
        };
        let present: Vec<_> = T::table().iter().filter(|entry| help(entry).is_some()).collect();
        for definition in &present {
            let about = &definition.about;
            let rivals = present.iter().map(|other| &other.about);
            let rivals = rivals.filter(|other| about.conflicts.contains(&other.name.as_str()));
            let mut flag = Arg::new(about.id.as_str())
                .long(about.name.as_str())
                .help(help(definition))
                .help_heading(about.heading.or(T::HEADING))
                .conflicts_with_all(rivals.map(|other| other.id.as_str()));
            flag = match about.shape {
                Shape::Switch => flag.action(ArgAction::SetTrue),
                _ if about.repeats => flag.action(ArgAction::Append).value_name(about.value_name),
                _ => flag.action(ArgAction::Set).value_name(about.value_name),
            };
            if !about.choices.is_empty() {
                flag = flag.value_parser(PossibleValuesParser::new(&about.choices));
            }
            command = command.arg(flag);
        }
        command
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<T: Described> FromArgMatches for Defined<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut defined = Self(T::default());
        defined.update_from_arg_matches(matches)?;
        Ok(defined)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let mut written = Vec::new();
        for definition in T::table() {
            let id = definition.about.id.as_str();
            let is_known = matches.ids().any(|known| known == id);
            if !is_known || matches.value_source(id) != Some(ValueSource::CommandLine) {
                continue;
            }
            let places = matches.indices_of(id).into_iter().flatten();
            let values = matches.get_raw(id).into_iter().flatten();
            written.extend(places.zip(values).map(|(place, value)| (place, definition, value)));
        }
        // The order of the flags matters: it is that of the criteria.
        written.sort_by_key(|&(place, ..)| place);
        for (_, definition, value) in written {
            let given = Given::Written(value.to_string_lossy().into_owned());
            definition.set(&mut self.0, &given).map_err(|error| {
                let text = format!("{}\n", printable(&error.to_string()));
                clap::Error::raw(ErrorKind::InvalidValue, text)
            })?;
        }
        Ok(())
    }
}
