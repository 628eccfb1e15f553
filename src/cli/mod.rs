//! The command line: one file for each subcommand.

mod apply;
mod compare;
mod devices;
mod dynamics;
mod explore;
mod lags;
mod manual;
mod meter;
mod model_flags;
mod presets;
mod read_flags;
mod run;
mod run_flags;
mod setting_flags;
#[cfg(unix)]
mod signals;
mod simulate;
mod sweep;

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};
use color_eyre::config::{HookBuilder, Theme};
use color_eyre::eyre::Report;

use crate::Error;
use crate::setting::with_flags;
use crate::text::printable;

const EXAMPLES: &str = "\
Examples:
  bmcscope                                  explore a built-in example
  bmcscope clicks.csv                       explore your own data
  bmcscope run novel.txt --tokens words     print the clusters of a text
  bmcscope run traj.npy --lag 50 --out run  export a run folder
  bmcscope run --preset hard --method all   compare all seven methods";

/// How many groups of states does a sequence have, and which state is in which?
///
/// With no subcommand, opens the explorer on the files, on a preset, or on a built-in example.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXAMPLES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    explore: explore::Explore,
}

#[derive(Subcommand)]
enum Command {
    /// Estimate the clusters and print the result
    Run(Box<run::RunCommand>),
    /// Choose the lag of a trajectory from its implied timescales
    Lags(Box<lags::Lags>),
    /// Say how long a run's clusters last, and how long it takes from one to another
    Dynamics(Box<dynamics::Dynamics>),
    /// Label and score new data with a run's model
    Apply(Box<apply::Apply>),
    /// Say which of two runs predicts other data better
    Compare(Box<compare::Compare>),
    /// Write the trajectory of a model to a file
    Simulate(Box<simulate::Simulate>),
    /// Repeat an experiment over many seeds, to see how often the answer is right
    Sweep(sweep::Sweep),
    /// Join the shards of a sweep
    Merge(sweep::Merge),
    /// List the built-in experiments, or print one as RON
    Experiments(sweep::Experiments),
    /// List the presets, or print one as RON
    Presets(presets::Presets),
    /// Show which back ends work here, and why the others do not
    Devices(devices::Devices),
    /// Print the completion script for a shell
    Completions(manual::Completions),
    /// Print the man page
    Man(manual::Man),
}

/// A request that is wrong whatever the data are. It exits with 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

/// What follows the report of a failure that is neither the user's nor the system's.
const BUG: &str = "This is a bug in bmcscope. Please report it, with the command that led to it.";

/// Runs the program, and returns 0 on success, 1 on bad data or a failed run, and 2 on bad usage.
pub fn main() -> ExitCode {
    ExitCode::from(run(env::args_os()))
}

/// Runs the program once in a process that another one started, such as Python. The first argument
/// is the program's name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let has_colour = io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none();
    let theme = if has_colour {
        Theme::dark()
    } else {
        Theme::new()
    };
    let hooks = HookBuilder::default().theme(theme).panic_section(BUG);
    let outcome = hooks.install().and_then(|()| {
        // A parser that panics on a damaged file gets an error of its own.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !crate::input::is_guarded() {
                report(panic)
            }
        }));
        dispatch(Arguments::parse_from(arguments))
    });
    // A host such as Python does not flush for us. It fails only if the terminal has gone away.
    let _ = io::stdout().flush();
    let Err(report) = outcome else {
        return 0;
    };
    if let Some(Usage(message)) = report.downcast_ref() {
        Arguments::command()
            .error(ErrorKind::ValueValidation, printable(&with_flags(message)))
            .exit();
    }
    // Whoever read the output has seen enough.
    if is_closed_pipe(&report) {
        return 0;
    }
    if is_expected(&report) {
        say("error", &report.to_string());
    } else {
        let _ = writeln!(io::stderr(), "error: {report:?}\n\n{BUG}");
    }
    1
}

/// Whether the message alone says what to do. Any other failure gets its causes and its place.
fn is_expected(report: &Report) -> bool {
    match report.downcast_ref() {
        Some(Error::Numerical(_)) => false,
        Some(_) => true,
        None => report.is::<io::Error>() || report.is::<rayon::ThreadPoolBuildError>(),
    }
}

fn dispatch(arguments: Arguments) -> color_eyre::Result<()> {
    // The explorer has a terminal to give back, so it takes the signals itself.
    #[cfg(unix)]
    if arguments.command.is_some() {
        signals::discard_drafts_on_signal()?;
    }
    match arguments.command {
        None => arguments.explore.run(),
        Some(Command::Run(command)) => command.run(),
        Some(Command::Lags(command)) => command.run(),
        Some(Command::Dynamics(command)) => command.run(),
        Some(Command::Apply(command)) => command.run(),
        Some(Command::Compare(command)) => command.run(),
        Some(Command::Simulate(command)) => command.run(),
        Some(Command::Sweep(command)) => command.run(),
        Some(Command::Merge(command)) => command.run(),
        Some(Command::Experiments(command)) => command.run(),
        Some(Command::Presets(command)) => command.run(),
        Some(Command::Devices(command)) => command.run(),
        Some(Command::Completions(command)) => command.run(),
        Some(Command::Man(command)) => command.run(),
    }
}

fn is_closed_pipe(report: &Report) -> bool {
    let cause = match report.downcast_ref() {
        Some(Error::Io { cause, .. }) => Some(cause),
        _ => report.downcast_ref::<io::Error>(),
    };
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// Writes one line to standard error. If that is closed, there is nobody left to tell.
fn say(kind: &str, message: &str) {
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(&with_flags(message)));
}

/// Notes as the JSON of a command has them.
fn worded(notes: &[String]) -> Vec<String> {
    let worded = |note: &String| printable(&with_flags(note)).into_owned();
    notes.iter().map(worded).collect()
}
