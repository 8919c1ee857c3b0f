//! The options of a query, as the caller gave them. Each topic's file defines its own.

mod choosing;
mod common;
mod output;
mod skyline;
mod teams;

use crate::message::{message, option};
use crate::options::{Command, Definition};
use crate::{Error, Result, units};
use choosing::ChoosingOptions;
use common::CommonOptions;
use output::OutputOptions;
use skyline::SkylineOptions;
use std::sync::LazyLock;
use teams::TeamOptions;

/// A question to put to a [`Table`](crate::Table). Its methods are the command line's options.
///
/// Wherever columns are named, a string that equals a header is that column; any other is split at
/// its commas, and each name is matched ignoring case and outer spaces. Nothing is checked until
/// the query runs, and an option that does not apply to it is an error.
///
/// ```
/// use skysift::{Missing, Query};
///
/// let query = Query::new()
///     .min(["price"])
///     .max(["carat", "cut"])
///     .order("cut", ["Fair", "Good", "Ideal"])
///     .filter("price <= 5000")
///     .missing(Missing::Worst);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Query {
    pub(crate) common: CommonOptions,
    pub(crate) skyline: SkylineOptions,
    pub(crate) choosing: ChoosingOptions,
    pub(crate) teams: TeamOptions,
    pub(crate) output: OutputOptions,
}

static DEFINITIONS: LazyLock<Vec<Definition<Query>>> = LazyLock::new(|| {
    let mut all = SkylineOptions::definitions();
    all.extend(TeamOptions::definitions());
    all.extend(CommonOptions::definitions());
    all.extend(ChoosingOptions::definitions());
    all.extend(OutputOptions::definitions());
    all
});

impl Query {
    /// A query with no criteria yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Every option of a query, in the order of the command line's help.
    pub(crate) fn table() -> &'static [Definition<Self>] {
        &DEFINITIONS
    }

    /// Refuses an option that does not apply to `command`, or does not go with the others.
    pub(crate) fn check_options(&self, command: Command) -> Result<()> {
        let set = Self::table().iter().filter(|definition| definition.is_set(self));
        let set: Vec<_> = set.map(|definition| &definition.about).collect();
        let find = |name: &str| set.iter().find(|about| about.name == name);
        for about in &set {
            let flaw = if !about.commands.contains(&command) {
                let owners = about.commands.iter().map(|owner| owner.name().to_owned());
                let owners = units::alternatives(&Vec::from_iter(owners));
                message![" is an option of {owners}, not of ", command.name()]
            } else if let Some(other) = about.conflicts.iter().find_map(|name| find(name)) {
                message![" cannot be used with ", other.mention(), "; choose one"]
            } else if let Some(needed) = about.requires.iter().find(|name| find(name).is_none()) {
                message![" has no effect without ", option(needed)]
            } else {
                continue;
            };
            return Err(Error::usage(message![about.mention(), flaw]));
        }
        Ok(())
    }
}
