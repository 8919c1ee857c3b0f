//! `--plot`: the file that it names, and the command line that its page shows.

use crate::output::Destination;
use crate::output::plot::{Command, Figure, GivenOption, Language};
use crate::{Error, Result};
use clap::ArgMatches;
use clap::parser::ValueSource;
use std::path::Path;

/// The flags that the page leaves out, so that its command prints the CSV that it downloads.
const LEFT_OUT: [&str; 12] = [
    "plot",
    "label",
    "output",
    "format",
    "raw",
    "count",
    "hypervolume",
    "mark",
    "stats",
    "cold",
    "quiet",
    "temp-dir",
];

/// Where a picture goes.
pub(super) struct PlotFile {
    pub out: Destination,
    /// The command that the page shows, or `None` for SVG.
    pub page: Option<Command>,
}

impl PlotFile {
    /// Whether the path asks for a page rather than SVG. Only some commands can give one.
    pub(super) fn is_page(path: &Path, has_page: bool) -> Result<bool> {
        let is_page = Figure::is_page(path)?;
        if is_page && !has_page {
            return Err(Error::usage(format!(
                "only skyline and combos draw a page, so {} should end in .svg",
                path.display()
            )));
        }
        Ok(is_page)
    }

    pub(super) fn write(&mut self, mut figure: Figure) -> Result<()> {
        figure.command = self.page.clone();
        let text = if self.page.is_some() { figure.html() } else { figure.svg() };
        self.out.write(text.as_bytes())
    }
}

/// The command line that gave `matches`, without the flags that only say how to print.
pub(super) fn command_line(program: &clap::Command, matches: &ArgMatches) -> Option<Command> {
    let (name, matches) = matches.subcommand()?;
    let mut start = format!("skysift {name}");
    let mut options = Vec::new();
    for flag in program.find_subcommand(name)?.get_arguments() {
        let id = flag.get_id().as_str();
        let is_known = matches.ids().any(|known| known == id);
        if !is_known || matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        let name = flag.get_long().unwrap_or(id);
        let values = matches.get_raw(id)?.map(|value| value.to_string_lossy());
        for (place, value) in matches.indices_of(id)?.zip(values) {
            if flag.is_positional() {
                let is_like_a_flag = value.starts_with('-') && value != "-";
                start += if is_like_a_flag { " ./" } else { " " };
                start += &shell_word(&value);
            } else if !LEFT_OUT.contains(&name) {
                let text = spelt(flag, &value);
                options.push((place, GivenOption { name: name.to_owned(), text }));
            }
        }
    }
    // The order of the flags matters: it is that of the criteria.
    options.sort_by_key(|&(place, _)| place);
    let options = options.into_iter().map(|(_, option)| option).collect();
    Some(Command { language: Language::Shell, start, options })
}

fn spelt(flag: &clap::Arg, value: &str) -> String {
    let name = match flag.get_long() {
        Some(long) => format!("--{long}"),
        None => format!("-{}", flag.get_short().unwrap_or_default()),
    };
    if !flag.get_action().takes_values() {
        return name;
    }
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    format!("{name}{joint}{}", shell_word(value))
}

/// Quoted if it must be, so that a shell takes it as one word and runs none of it.
fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_.,=/:+-".contains(c);
    if !text.is_empty() && !text.starts_with('=') && text.chars().all(is_plain) {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
