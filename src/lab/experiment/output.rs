//! How an experiment shows its progress and its results.

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use walkdir::WalkDir;

use super::parallel::Runner;
use super::result_table::ResultTable;
use super::study::Study;
use crate::lab::overwrite::refuse_overwriting;
use crate::lab::svg::{self, Chart};
use crate::lab::{JobEnd, JobResult, Result, Verbosity, console::write_file, refuse, warn};
use crate::text::{printable, shown};

pub struct Output {
    pub(super) console: Verbosity,
    csv: bool,
    plot: Option<PathBuf>,
    /// How many trials run at once; by default one for each processor.
    jobs: Option<NonZeroUsize>,
}

impl Output {
    pub fn new(
        console: Verbosity,
        csv: bool,
        plot: Option<PathBuf>,
        jobs: Option<NonZeroUsize>,
    ) -> Result<Self> {
        if csv && console.json {
            refuse!("choose one of --csv and --json");
        }
        // An hour of trials should not end in finding that the chart has nowhere to go.
        if let Some(folder) = plot.as_deref().and_then(|plot| plot.parent())
            && !folder.as_os_str().is_empty()
            && !folder.is_dir()
        {
            refuse!("--plot: there is no folder {}", shown(folder));
        }
        Ok(Self { console, csv, plot, jobs })
    }

    /// Refuses to go on if the chart would replace one of `inputs`.
    pub(super) fn spare(&self, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result<()> {
        self.plot.as_deref().map_or(Ok(()), |plot| refuse_overwriting("--plot", plot, inputs))
    }

    /// [`spare`](Self::spare) for the files under a folder. An earlier chart is none of them.
    pub fn spare_folder(&self, folder: &Path) -> Result<()> {
        if self.plot.as_deref().is_some_and(svg::is_own) {
            return Ok(());
        }
        self.spare(WalkDir::new(folder).into_iter().flatten().map(|entry| entry.into_path()))
    }

    /// Runs `work` behind a progress bar, which shows only on a terminal.
    pub(super) fn with_progress<T>(&self, work: impl FnOnce(&Runner) -> T) -> T {
        let bar = if self.console.quiet { ProgressBar::hidden() } else { ProgressBar::new(0) };
        if let Ok(style) = ProgressStyle::with_template(
            "{wide_bar} {human_pos}/{human_len} trials, {elapsed}, about {eta} left",
        ) {
            bar.set_style(style);
        }
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok());
        let runner = Runner { jobs: jobs.map_or(1, NonZeroUsize::get), progress: bar };
        let result = work(&runner);
        runner.progress.finish_and_clear();
        result
    }

    /// Prints a study, a row for each instance if `each`. Faults are named and make it fail.
    pub(super) fn study(&self, study: &Study, each: bool) -> JobResult {
        if study.trials.is_empty() {
            return Ok(JobEnd::Done);
        }
        let table = if each { study.each() } else { study.summary() };
        let json = |rows| serde_json::json!({"experiment": study.kind, "title": study.title, "rows": rows});
        self.plot(|| study.charts())?;
        self.print(&table, json, |out| {
            writeln!(out, "{}\n", printable(study.title.as_bytes()))?;
            table.write_text(out)?;
            let known = study.trials.iter().filter(|trial| trial.label.optimum.is_some()).count();
            match study.trials.len() - known {
                0 => writeln!(out, "\nRatios and excesses are to the optimum."),
                _ if known == 0 => writeln!(out, "\nRatios and excesses are to the best lower bound, and optimal means meeting it."),
                unknown => writeln!(out, "\nRatios and excesses are to the optimum, or for {unknown} without one to the best lower bound."),
            }
        })?;
        let mut status = JobEnd::Done;
        for (name, fault) in study.faults() {
            warn(&format!("{}: {fault}", printable(name.as_bytes())));
            status = JobEnd::Failed;
        }
        Ok(status)
    }

    pub(super) fn plot(&self, charts: impl FnOnce() -> Vec<Chart>) -> Result<()> {
        self.plot.as_deref().map_or(Ok(()), |path| write_file(path, &svg::charts(&charts())))
    }

    pub(super) fn print(
        &self,
        table: &ResultTable,
        json: impl FnOnce(serde_json::Value) -> serde_json::Value,
        text: impl FnOnce(&mut BufWriter<io::StdoutLock<'static>>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        if self.console.json {
            writeln!(out, "{}", json(table.to_json()))?;
        } else if self.csv {
            table.write_csv(&mut out)?;
        } else if !self.console.quiet {
            text(&mut out)?;
        }
        out.flush()
    }
}
