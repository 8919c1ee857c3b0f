//! All that the front ends know of an option.

use super::Given;
use crate::message::{Mention, Message, message, option, switch};
use crate::{Error, Result};

/// The kinds of query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Skyline,
    Groups,
    Combos,
    Cube,
    Why,
}

impl Command {
    pub(crate) const ALL: &[Self] =
        &[Self::Skyline, Self::Groups, Self::Combos, Self::Cube, Self::Why];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Skyline => "skyline",
            Self::Groups => "groups",
            Self::Combos => "combos",
            Self::Cube => "cube",
            Self::Why => "why",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|command| command.name() == name)
    }
}

/// The kind of value that an option takes. It tells Python which types to accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// On or off. Its flag takes no value.
    Switch,
    /// A whole number.
    Whole,
    /// A whole number, or the word `all`.
    WholeOrAll,
    /// Any other single value.
    Text,
    /// Columns, which Python may name by labels of any type.
    Columns,
    /// A value for each of some columns or names, which is a dict in Python.
    Pairs,
}

/// A field that holds an option's values.
pub(crate) trait Slot {
    type Value;
    const REPEATS: bool = false;

    fn put(&mut self, value: Self::Value);
    fn is_set(&self) -> bool;
}

impl Slot for bool {
    type Value = bool;

    fn put(&mut self, value: bool) {
        *self = value;
    }

    fn is_set(&self) -> bool {
        *self
    }
}

impl<V> Slot for Option<V> {
    type Value = V;

    fn put(&mut self, value: V) {
        *self = Some(value);
    }

    fn is_set(&self) -> bool {
        self.is_some()
    }
}

impl<V> Slot for Vec<V> {
    type Value = V;
    const REPEATS: bool = true;

    fn put(&mut self, value: V) {
        self.push(value);
    }

    fn is_set(&self) -> bool {
        !self.is_empty()
    }
}

/// An option, apart from where its values go.
pub(crate) struct Description {
    /// The flag without its dashes.
    pub name: String,
    /// The flag with its dashes, which sets it apart from the command line's own arguments.
    pub id: String,
    /// Its keyword in Python, if it has one.
    pub keyword: Option<String>,
    pub shape: Shape,
    pub repeats: bool,
    /// What stands for the value in help, such as `COLS`.
    pub value_name: &'static str,
    /// The only words that it takes, if there is such a list.
    pub choices: Vec<&'static str>,
    pub help: &'static str,
    /// The heading that it is listed under, unless it is among a command's own options.
    pub heading: Option<&'static str>,
    /// The queries that it applies to.
    pub commands: &'static [Command],
    /// The commands that have its flag with help of their own.
    pub special_help: Vec<(Command, &'static str)>,
    pub conflicts: &'static [&'static str],
    pub requires: &'static [&'static str],
}

impl Description {
    /// The help of its flag in a command, if the command has that flag.
    pub(crate) fn help_in(&self, command: Command) -> Option<&'static str> {
        let special = self.special_help.iter().find(|(other, _)| *other == command);
        special.map(|&(_, help)| help).or(self.commands.contains(&command).then_some(self.help))
    }

    pub(crate) fn mention(&'static self) -> Mention {
        if self.shape == Shape::Switch { switch(&self.name) } else { option(&self.name) }
    }
}

/// Reads what was given into values, or says what to write instead.
type Parser<V> = Box<dyn Fn(&Given) -> Result<Vec<V>, Message> + Send + Sync>;
type Setter<T> = Box<dyn Fn(&mut T, &Given) -> Result<(), Message> + Send + Sync>;

/// An option with values of type `V`, while it is being defined.
pub(crate) struct Draft<V> {
    about: Description,
    parse: Parser<V>,
}

impl<V: 'static> Draft<V> {
    pub(crate) fn new(
        shape: Shape,
        value_name: &'static str,
        parse: impl Fn(&Given) -> Result<Vec<V>, Message> + Send + Sync + 'static,
    ) -> Self {
        let about = Description {
            name: String::new(),
            id: String::new(),
            keyword: Some(String::new()),
            shape,
            repeats: false,
            value_name,
            choices: Vec::new(),
            help: "",
            heading: None,
            commands: Command::ALL,
            special_help: Vec::new(),
            conflicts: &[],
            requires: &[],
        };
        Self { about, parse: Box::new(parse) }
    }

    /// Its line in the command line's help.
    pub(crate) fn help(mut self, help: &'static str) -> Self {
        self.about.help = help;
        self
    }

    /// Its help in one command. If that is not among the queries that it applies to, only the
    /// command line has it there, and takes it off the query to use on the answer.
    pub(crate) fn help_in(mut self, command: Command, help: &'static str) -> Self {
        self.about.special_help.push((command, help));
        self
    }

    pub(crate) fn heading(mut self, heading: &'static str) -> Self {
        self.about.heading = Some(heading);
        self
    }

    /// The queries that it applies to. By default, all.
    pub(crate) fn of(mut self, commands: &'static [Command]) -> Self {
        self.about.commands = commands;
        self
    }

    /// Its flag, where that is not the field's name.
    pub(crate) fn named(mut self, name: &str) -> Self {
        self.about.name = name.to_owned();
        self
    }

    /// Its keyword in Python, where that does not follow from the flag.
    pub(crate) fn keyword(mut self, keyword: &str) -> Self {
        self.about.keyword = Some(keyword.to_owned());
        self
    }

    pub(crate) fn command_line_only(mut self) -> Self {
        self.about.keyword = None;
        self
    }

    /// The options that cannot be given with it.
    pub(crate) fn conflicts_with(mut self, names: &'static [&'static str]) -> Self {
        self.about.conflicts = names;
        self
    }

    /// The options that it means nothing without.
    pub(crate) fn requires(mut self, names: &'static [&'static str]) -> Self {
        self.about.requires = names;
        self
    }

    pub(super) fn choices(mut self, choices: Vec<&'static str>) -> Self {
        self.about.choices = choices;
        self
    }

    /// The same option, with each value converted.
    pub(crate) fn map<W>(self, convert: fn(V) -> W) -> Draft<W>
    where
        W: 'static,
    {
        let Self { about, parse } = self;
        let parse = move |given: &Given| Ok(parse(given)?.into_iter().map(convert).collect());
        Draft { about, parse: Box::new(parse) }
    }

    /// Finishes the definition, given the name of its field and the ways to reach it.
    pub(crate) fn stored_in<T: 'static, S: Slot<Value = V> + 'static>(
        self,
        field: &str,
        slot: fn(&T) -> &S,
        slot_mut: fn(&mut T) -> &mut S,
    ) -> Definition<T> {
        let Self { mut about, parse } = self;
        about.repeats = S::REPEATS;
        if about.name.is_empty() {
            about.name = field.trim_start_matches("r#").replace('_', "-");
        }
        about.id = format!("--{}", about.name);
        if about.keyword.as_deref() == Some("") {
            about.keyword = Some(about.name.replace('-', "_"));
        }
        let set = move |target: &mut T, given: &Given| {
            let values = parse(given)?;
            if values.len() > 1 && !S::REPEATS {
                return Err("give only one".into());
            }
            for value in values {
                slot_mut(target).put(value);
            }
            Ok(())
        };
        let is_set = move |target: &T| slot(target).is_set();
        Definition { about, set: Box::new(set), is_set: Box::new(is_set) }
    }
}

/// An option of a `T`, which is a query or the reading of files.
pub(crate) struct Definition<T> {
    pub about: Description,
    set: Setter<T>,
    is_set: Box<dyn Fn(&T) -> bool + Send + Sync>,
}

impl<T> Definition<T> {
    /// Reads what the user gave, and sets it.
    pub(crate) fn set(&'static self, target: &mut T, given: &Given) -> Result<()> {
        (self.set)(target, given).map_err(|remedy| {
            let name = option(&self.about.name);
            Error::usage(match given.text() {
                Ok(text) => message![name, " cannot be {text:?}; ", remedy].with_value(text),
                Err(_) => message![name, " cannot be read; ", remedy],
            })
        })
    }

    pub(crate) fn is_set(&self, target: &T) -> bool {
        (self.is_set)(target)
    }
}
