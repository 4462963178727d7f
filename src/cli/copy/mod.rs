//! `copyplus copy` and `copyplus update`.

mod flags;
mod options;
mod settings;
pub mod update;

pub use flags::{Args, volume_number};

use super::{Exit, Failure, Global, Outcome, shared::print};
use crate::{
    copier::{
        copy::{self, Mode, Report},
        ui::{self, Style, report},
    },
    sys,
};

pub fn run(args: Args, global: &Global) -> Outcome {
    let (report, manner) = perform(args, global)?;
    conclude(&report, manner, global)
}

pub fn perform(args: Args, global: &Global) -> Result<(Report, report::copy::Manner), Failure> {
    perform_as(Mode::Copy, args, global)
}

fn perform_as(
    mode: Mode,
    args: Args,
    global: &Global,
) -> Result<(Report, report::copy::Manner), Failure> {
    let running = &args.running;
    let manner = report::copy::Manner { dry_run: running.dry_run, verbose: running.verbose };
    let style = Style::choose(!running.reading.plain, global.quiet, global.json);
    let (plan, redo) = (args.delegating.plan.clone().zip(args.delegating.volume), args.set.redo);
    // Until a list has been read, and throughout a dry run, Ctrl-C may simply end the process.
    let mut settings = settings::resolve(mode, args)?;
    let stop = if manner.dry_run { Default::default() } else { sys::interrupt_flag() };
    settings.policy.budget = settings.policy.budget.with_stop_flag(stop.clone());
    let report = ui::watch(style, stop, |watch| match (plan, redo) {
        (Some((plan, number)), _) => copy::from_plan(&settings, &plan, number, watch),
        (_, Some(number)) => copy::redo(&settings, number, watch),
        _ => copy::copy(&settings, watch),
    })?;
    Ok((report, manner))
}

pub fn conclude(report: &Report, manner: report::copy::Manner, global: &Global) -> Outcome {
    print(
        global,
        |out| report::copy_json::json(out, report, manner.dry_run),
        |out| report::copy::text(out, report, manner),
    )?;
    report.verdict()?;
    Ok(Exit::Done)
}
