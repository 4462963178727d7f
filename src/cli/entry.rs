//! `copyplus` alone: the entry screen, the copy that it asks for, and the closing screen.

use std::io::{self, Write};

use super::{Exit, Failure, Global, Outcome, copy};
use crate::{
    copier::{
        drive::mounted_drives,
        ui::{
            self,
            entry::{EntryScreen, Leave},
            report,
        },
    },
    sys::{self, bytes_of},
    text::shell_word,
};

/// The flags of `copy` by themselves, to read back what the screen has chosen.
#[derive(clap::Parser)]
struct CopyCommand {
    #[command(flatten)]
    args: copy::Args,
}

pub fn run(global: &Global) -> Outcome {
    let stop = sys::interrupt_flag();
    let folder =
        std::env::current_dir().ok().or_else(std::env::home_dir).unwrap_or_else(|| "/".into());
    let mut entry = EntryScreen::new(folder, || mounted_drives().unwrap_or_default());
    loop {
        let words = match entry
            .show(&stop)
            .map_err(|error| Failure::failed(format!("cannot use the terminal: {error}")))?
        {
            Leave::Start(words) => words,
            Leave::Quit => return Ok(Exit::Done),
            Leave::Interrupted => return Ok(Exit::Interrupted),
        };
        let typed: Vec<String> = words.iter().map(|word| shell_word(bytes_of(word))).collect();
        let _ = writeln!(io::stderr(), "$ copyplus {}", typed.join(" "));
        let chosen: Result<CopyCommand, _> = clap::Parser::try_parse_from(words);
        match chosen.map_err(Failure::refused).and_then(|chosen| copy::perform(chosen.args, global))
        {
            Ok((report, manner)) => {
                let (title, summary) = report::copy::summary(&report, manner)?;
                ui::closing_screen(title, &summary, &stop);
                return copy::conclude(&report, manner, global);
            }
            Err(Failure { exit: Exit::Refused, message }) => entry.complain(message),
            Err(failure) => return Err(failure),
        }
    }
}
