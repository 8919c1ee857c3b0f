//! What does the command line do? It turns flags into library calls, and answers into output.

mod combos;
mod cube;
mod defined;
mod flags;
mod groups;
mod info;
mod plot;
mod progress;
mod session;
mod sets;
mod skyline;
mod stats;
mod store;
mod why;

use crate::output::plot::Command as CommandLine;
use crate::output::{Destination, printable};
use crate::{ErrorKind, Result};
use clap::{CommandFactory, FromArgMatches, Parser};
use std::ffi::OsString;
use std::io::{self, Write};

/// Finds the best rows, and the best sets of rows, in tables too big for memory.
///
/// Examples:
///   skysift skyline hotels.csv --min price --max rating
///   skysift combos players.csv -k 5 --max points --having 'sum(cost) <= 300'
///   skysift ingest hotels.csv -o listings
///   skysift groups listings -k 4 --min price,distance --count
#[derive(Parser)]
#[command(
    name = "skysift",
    version,
    verbatim_doc_comment,
    max_term_width = 100,
    arg_required_else_help = true
)]
enum Command {
    /// The rows that nothing dominates: the Pareto front
    Skyline(skyline::Arguments),
    /// The sets of k rows that no other k rows beat row for row
    Groups(groups::Arguments),
    /// The sets of k rows with the best sums, minima or maxima
    Combos(combos::Arguments),
    /// The skyline of every subset of the criteria
    Cube(cube::Arguments),
    /// Why rows are, or are not, optimal
    Why(why::Arguments),
    /// Presort files into a store, for fast queries
    Ingest(store::Ingest),
    /// Add rows to a store
    Append(store::Append),
    /// Merge a store's appended rows into its presorted base
    Compact(store::Compact),
    /// Describe a store, or show how files are read
    Info(info::Arguments),
    /// Check every byte of a store
    Verify(store::Verify),
    /// Print a shell's completion script
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

/// What each command's help starts with.
const EXAMPLES: [(&str, &str); 11] = [
    ("skyline", skyline::EXAMPLES),
    ("groups", groups::EXAMPLES),
    ("combos", combos::EXAMPLES),
    ("cube", cube::EXAMPLES),
    ("why", why::EXAMPLES),
    (
        "ingest",
        "skysift ingest hotels.csv -o hotels\nskysift ingest hotels.csv -o hotels --min price --max rating --force",
    ),
    ("append", "skysift append hotels hotels.csv"),
    ("compact", "skysift compact hotels"),
    ("info", "skysift info hotels\nskysift info hotels --format jsonl\nskysift info hotels.csv"),
    ("verify", "skysift verify hotels"),
    ("completions", "skysift completions bash > skysift.bash"),
];

fn definition() -> clap::Command {
    let command = Command::command();
    let command = command.clone().about(command.get_long_about().cloned().unwrap_or_default());
    EXAMPLES.into_iter().fold(command, |command, (name, examples)| {
        let examples = examples.replace('\n', "\n  ");
        let template = format!(
            "{{about}}\n\nExamples:\n  {examples}\n\n{{usage-heading}} {{usage}}\n\n{{all-args}}"
        );
        command.mut_subcommand(name, |subcommand| subcommand.help_template(template))
    })
}

/// Runs the `skysift` command with the given arguments, the first being the program's name, and
/// returns its exit status.
pub fn run_command_line(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let mut program = definition();
    let matches =
        program.try_get_matches_from_mut(arguments.into_iter().map(Into::<OsString>::into));
    let parsed = matches.and_then(|matches| Ok((Command::from_arg_matches(&matches)?, matches)));
    let (command, matches) = match parsed {
        Ok(parsed) => parsed,
        Err(error) => {
            _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    crate::input::silence_guarded_panics();
    match run(command, plot::command_line(&program, &matches)) {
        Ok(()) => 0,
        Err(error) if error.io_kind() == Some(io::ErrorKind::BrokenPipe) => 0,
        Err(error) => {
            say(&format!("error: {error}"));
            if error.kind() == ErrorKind::Usage { 2 } else { 1 }
        }
    }
}

/// `line` is the command line, for a page to show.
fn run(command: Command, line: Option<CommandLine>) -> Result<()> {
    match command {
        Command::Skyline(arguments) => arguments.run(line),
        Command::Groups(arguments) => arguments.run(),
        Command::Combos(arguments) => arguments.run(line),
        Command::Cube(arguments) => arguments.run(),
        Command::Why(arguments) => arguments.run(),
        Command::Ingest(arguments) => arguments.run(),
        Command::Append(arguments) => arguments.run(),
        Command::Compact(arguments) => arguments.run(),
        Command::Info(arguments) => arguments.run(),
        Command::Verify(arguments) => arguments.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut definition(), "skysift", &mut script);
            print(&script)
        }
    }
}

fn print(bytes: &[u8]) -> Result<()> {
    let mut out = Destination::stdout();
    out.write(bytes)?;
    out.commit()
}

/// Writes a line to standard error. It may quote users' text, and nobody may be listening.
fn say(line: &str) {
    _ = writeln!(io::stderr(), "{}", printable(line));
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_flags_are_consistent() {
        let command = super::definition();
        assert_eq!(command.get_subcommands().count(), super::EXAMPLES.len());
        command.debug_assert();
    }
}
