//! The command line: one file for each command.

mod copy;
mod drives;
mod entry;
mod exit;
mod experiment;
mod find;
mod forget;
mod manual;
mod pack;
mod protect;
mod repair;
mod restore;
mod sets;
mod shared;
mod verify;

use std::{
    io::{self, Write},
    process::ExitCode,
};

use clap::{CommandFactory, Parser};

use crate::copier::ui::Style;

pub use exit::{Exit, Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  copyplus                                           in a terminal: choose on a screen
  copyplus copy photos --to out --size 4.7GB         folders out/vol-001, out/vol-002, ...
  copyplus copy photos --to /media/stick --swap      one drive after another
  copyplus update photos --to /media/new             store what has changed since
  copyplus restore out --to back

Exit codes:
  0    everything asked for is done and durable
  1    something failed, is damaged or was left out
  2    refused before anything was written
  3    more volumes are needed
  130  interrupted; the same command goes on";

/// Copies a folder that is bigger than the drive onto as few volumes as possible
#[derive(Parser)]
#[command(name = "copyplus", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    global: Global,
}

/// Flags that every command takes.
#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Output")]
pub struct Global {
    /// Put JSON alone on standard output
    #[arg(long, global = true)]
    pub json: bool,
    /// Print errors only
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    Copy(Box<copy::Args>),
    Update(Box<copy::update::Args>),
    Verify(verify::Args),
    Restore(restore::Args),
    Protect(protect::Args),
    Repair(repair::Args),
    Find(find::Args),
    Sets(sets::Args),
    Forget(forget::Args),
    Drives(drives::Args),
    Pack(Box<pack::Args>),
    Experiment(Box<experiment::Args>),
    Completions(manual::Completions),
    Man(manual::Page),
}

fn dispatch(Cli { command, global }: Cli) -> Outcome {
    match command {
        Some(Command::Copy(args)) => copy::run(*args, &global),
        Some(Command::Update(args)) => copy::update::run(*args, &global),
        Some(Command::Verify(args)) => verify::run(args, &global),
        Some(Command::Restore(args)) => restore::run(args, &global),
        Some(Command::Protect(args)) => protect::run(args, &global),
        Some(Command::Repair(args)) => repair::run(args, &global),
        Some(Command::Find(args)) => find::run(args, &global),
        Some(Command::Sets(args)) => sets::run(args, &global),
        Some(Command::Forget(args)) => forget::run(args, &global),
        Some(Command::Drives(args)) => drives::run(args, &global),
        Some(Command::Pack(args)) => pack::run(*args, &global),
        Some(Command::Experiment(args)) => experiment::run(*args, &global),
        Some(Command::Completions(args)) => manual::completions(args, Cli::command(), &global),
        Some(Command::Man(_)) => manual::man(Cli::command(), &global),
        None if global.json => {
            Err(Failure::refused("--json needs a command; see `copyplus --help`"))
        }
        None if Style::choose(true, global.quiet, false) == Style::Screen => entry::run(&global),
        None => Ok(Cli::command().print_help().map(|()| Exit::Done)?),
    }
}

/// Runs the `copyplus` program on this process's arguments.
pub fn main() -> ExitCode {
    let exit = dispatch(Cli::parse()).unwrap_or_else(|failure| {
        if !failure.message.is_empty() {
            let _ = writeln!(io::stderr(), "copyplus: {}", failure.message);
        }
        failure.exit
    });
    ExitCode::from(exit as u8)
}
