//! How an experiment shows its progress and its results.

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::{
    cli::{
        Exit, Failure, Global, Outcome,
        pack::{warn, write_file},
    },
    lab::{
        experiment::{
            parallel::Runner, result_table::Sheet, study::Study, thesis::comparison::Comparison,
        },
        svg::{self, Chart},
    },
    text::{printable, shown},
};

#[derive(clap::Args)]
#[group(id = "output")]
#[command(next_help_heading = "Output")]
pub struct Flags {
    /// Print CSV instead of a table
    #[arg(long, global = true)]
    csv: bool,
    /// Also draw charts in this SVG file
    #[arg(long, global = true, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// How many trials run at once [default: one for each processor]
    #[arg(long, short, global = true, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

pub struct Output {
    flags: Flags,
    global: Global,
}

impl Output {
    pub fn new(flags: Flags, global: &Global) -> Result<Self, Failure> {
        if flags.csv && global.json {
            return Err(Failure::refused("choose one of --csv and --json"));
        }
        // An hour of trials should not end in finding that the chart has nowhere to go.
        let folder = flags.plot.as_deref().and_then(|plot| plot.parent());
        if let Some(folder) =
            folder.filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
        {
            return Err(Failure::refused(format!("--plot: there is no folder {}", shown(folder))));
        }
        Ok(Self { flags, global: *global })
    }

    /// Says something on standard error, unless told to be quiet.
    pub fn note(&self, message: &str) {
        if !self.global.quiet {
            warn(message);
        }
    }

    /// Runs `work` behind a progress bar, which shows only on a terminal.
    pub fn with_progress<T>(&self, work: impl FnOnce(&Runner<'_>) -> T) -> T {
        let bar = if self.global.quiet { ProgressBar::hidden() } else { ProgressBar::new(0) };
        if let Ok(style) = ProgressStyle::with_template(
            "{wide_bar} {human_pos}/{human_len} trials, {elapsed}, about {eta} left",
        ) {
            bar.set_style(style);
        }
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        let jobs = self
            .flags
            .jobs
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        let result = work(&Runner {
            jobs,
            on_start: &|count| bar.inc_length(count as u64),
            on_done: &|| bar.inc(1),
        });
        bar.finish_and_clear();
        result
    }

    /// Prints a study, a row for each instance if `each`. Faults are named and make it fail.
    pub fn study(&self, experiment: &str, study: &Study, each: bool) -> Outcome {
        if study.trials.is_empty() {
            return Ok(Exit::Done);
        }
        let sheet = if each { study.each() } else { study.summary() };
        let json = |rows| serde_json::json!({"experiment": experiment, "title": study.title, "rows": rows});
        self.plot(|| study.charts())?;
        self.print(&sheet, json, |out| {
            writeln!(out, "{}\n", printable(study.title.as_bytes()))?;
            sheet.write_text(out)?;
            let known = study.trials.iter().filter(|trial| trial.optimum.is_some()).count();
            match study.trials.len() - known {
                0 => writeln!(out, "\nRatios and excesses are to the optimum."),
                _ if known == 0 => writeln!(out, "\nRatios and excesses are to the best lower bound, and optimal means meeting it."),
                unknown => writeln!(out, "\nRatios and excesses are to the optimum, or for {unknown} without one to the best lower bound."),
            }
        })?;
        let mut exit = Exit::Done;
        for (name, fault) in study.faults() {
            warn(&format!("{}: {fault}", printable(name.as_bytes())));
            exit = Exit::Failed;
        }
        Ok(exit)
    }

    pub fn comparisons(&self, seed: u64, tables: &[Comparison]) -> Outcome {
        let sheet = Sheet::of(tables.iter().flat_map(Comparison::figures));
        let json = |rows| serde_json::json!({"experiment": "thesis", "seed": seed, "rows": rows});
        self.plot(|| tables.iter().flat_map(Comparison::charts).collect())?;
        self.print(&sheet, json, |out| {
            for (place, table) in tables.iter().enumerate() {
                if place > 0 {
                    writeln!(out)?;
                }
                table.write_text(out)?;
            }
            Ok(())
        })?;
        Ok(Exit::Done)
    }

    fn plot(&self, charts: impl FnOnce() -> Vec<Chart>) -> Result<(), Failure> {
        self.flags.plot.as_deref().map_or(Ok(()), |path| write_file(path, &svg::charts(&charts())))
    }

    fn print(
        &self,
        sheet: &Sheet,
        json: impl FnOnce(serde_json::Value) -> serde_json::Value,
        text: impl FnOnce(&mut BufWriter<io::StdoutLock<'static>>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        if self.global.json {
            writeln!(out, "{}", json(sheet.to_json()))?;
        } else if self.flags.csv {
            sheet.write_csv(&mut out)?;
        } else if !self.global.quiet {
            text(&mut out)?;
        }
        out.flush()
    }
}
