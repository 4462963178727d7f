//! `copyplus` alone: the entry screen, the copy that it asks for, and the closing screen.

use std::io::{self, Write};

use super::{Exit, Failure, Global, Outcome, copy};
use crate::{
    copier::{
        copy::{Ending, Report},
        drive::mounted_drives,
        ui::{
            self,
            entry::{Entry, Leave},
            report,
        },
    },
    sys::{self, bytes_of},
    text::{printable, shell_word},
};

/// The flags of `copy` by themselves, to read back what the screen has chosen.
#[derive(clap::Parser)]
struct Chosen {
    #[command(flatten)]
    args: copy::Args,
}

pub fn run(global: &Global) -> Outcome {
    let stop = sys::interrupt_flag();
    let folder =
        std::env::current_dir().ok().or_else(std::env::home_dir).unwrap_or_else(|| "/".into());
    let mut entry = Entry::new(folder, || mounted_drives().unwrap_or_default());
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
        let chosen: Result<Chosen, _> = clap::Parser::try_parse_from(words);
        match chosen.map_err(Failure::refused).and_then(|chosen| copy::perform(chosen.args, global))
        {
            Ok((report, manner)) => {
                let (title, summary) = summary(&report, manner)?;
                ui::closing_screen(title, &summary, &stop);
                return copy::conclude(&report, manner, global);
            }
            Err(Failure { exit: Exit::Refused, message }) => entry.complain(message),
            Err(failure) => return Err(failure),
        }
    }
}

fn summary(report: &Report, manner: report::copy::Manner) -> io::Result<(&'static str, String)> {
    let mut text = Vec::new();
    report::copy::text(&mut text, report, manner)?;
    for omission in &report.skipped {
        writeln!(text, "  {}: {}", printable(&omission.path), omission.reason)?;
    }
    let title = match &report.ending {
        Ending::Cut(error) => writeln!(text, "{error}").map(|()| "Not finished")?,
        Ending::MoreVolumes(_) => "More volumes are needed",
        _ if report.failures() > 0 => "Finished, but some files were left out",
        _ => "Finished",
    };
    Ok((title, String::from_utf8_lossy(&text).into_owned()))
}
