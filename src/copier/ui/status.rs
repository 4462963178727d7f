//! A run as the user sees it: a plain struct that events update and screens draw.

use std::{collections::VecDeque, time::Duration};

use crate::{
    copier::{Event, Stage, VolumeInfo, scan::Omission},
    text::{printable, shown},
};

/// The speed is that of about this long.
const SPEED_WINDOW: Duration = Duration::from_secs(8);
const RECENT: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RowState {
    ToCome,
    Open,
    Finished(String),
}

#[derive(Clone, Debug)]
pub struct Row {
    pub info: VolumeInfo,
    pub state: RowState,
}

#[derive(Clone, Default)]
pub struct Status {
    pub set: String,
    pub stage: Stage,
    pub is_stopping: bool,
    pub volumes: Vec<Row>,
    /// Bytes that have no volume yet.
    pub beyond: u64,
    pub folder: String,
    pub problems: usize,
    /// The latest problems and notices; true for a failure.
    pub recent: VecDeque<(bool, String)>,
    pub names: u64,
    /// Bytes done in the open volume.
    pub bytes: u64,
    pub file: String,
    pub elapsed: Duration,
    samples: VecDeque<(Duration, u64)>,
}

pub fn describe(problem: &Omission) -> String {
    let skipped = if problem.is_failure { "" } else { "skipped " };
    format!("{skipped}{}: {}", printable(&problem.path), problem.reason)
}

impl Status {
    pub fn apply(&mut self, event: &Event) {
        match event {
            Event::Stage(stage) => self.stage = *stage,
            Event::Planned { set, volumes, beyond } => {
                (self.set, self.beyond) = (set.to_string(), *beyond);
                let open = self.open().map(|row| row.info.number);
                let state = |info: &VolumeInfo| {
                    if Some(info.number) == open { RowState::Open } else { RowState::ToCome }
                };
                self.volumes.retain(|row| matches!(row.state, RowState::Finished(_)));
                self.volumes
                    .extend(volumes.iter().map(|info| Row { info: *info, state: state(info) }));
            }
            Event::Opened { volume, folder } => {
                self.folder = shown(folder);
                self.set_row(Row { info: *volume, state: RowState::Open });
            }
            Event::Finished { volume, outcome, .. } => {
                self.set_row(Row { info: *volume, state: RowState::Finished(outcome.to_string()) })
            }
            Event::Problem(problem) => {
                self.problems += usize::from(problem.is_failure);
                self.recent.push_back((problem.is_failure, describe(problem)));
            }
            Event::Notice(text) => self.recent.push_back((false, text.to_string())),
        }
        self.recent.drain(..self.recent.len().saturating_sub(RECENT));
    }

    fn set_row(&mut self, new: Row) {
        match self.volumes.iter_mut().find(|row| {
            (row.info.role, row.info.number) == (new.info.role, new.info.number)
                && !matches!(row.state, RowState::Finished(_))
        }) {
            Some(row) => *row = new,
            None => self.volumes.push(new),
        }
    }

    /// Notes the time, and the bytes moved so far.
    pub fn sample(&mut self, elapsed: Duration, moved: u64) {
        self.elapsed = elapsed;
        if self.open().is_none() {
            // Time spent waiting for a drive says nothing of the speed.
            return self.samples.retain(|sample| sample.0 + SPEED_WINDOW > elapsed);
        }
        self.samples.push_back((elapsed, moved));
        while self.samples.get(1).is_some_and(|sample| sample.0 + SPEED_WINDOW < elapsed) {
            self.samples.pop_front();
        }
    }

    pub fn open(&self) -> Option<&Row> {
        self.volumes.iter().find(|row| row.state == RowState::Open)
    }

    /// The open volume's bytes: done, and in all.
    pub fn volume_progress(&self) -> (u64, u64) {
        self.open()
            .map_or((0, 0), |row| (self.bytes.min(row.info.amount.bytes), row.info.amount.bytes))
    }

    pub fn set_progress(&self) -> (u64, u64) {
        let bytes = |rows: &mut dyn Iterator<Item = &Row>| {
            rows.fold(0u64, |sum, row| sum.saturating_add(row.info.amount.bytes))
        };
        let finished = bytes(
            &mut self.volumes.iter().filter(|row| matches!(row.state, RowState::Finished(_))),
        );
        (
            finished.saturating_add(self.volume_progress().0),
            bytes(&mut self.volumes.iter()).saturating_add(self.beyond),
        )
    }

    /// In bytes a second.
    pub fn speed(&self) -> Option<u64> {
        let (first, last) = (self.samples.front()?, self.samples.back()?);
        let seconds = (last.0 - first.0).as_secs_f64();
        (seconds >= 0.3).then(|| ((last.1 - first.1) as f64 / seconds) as u64)
    }

    pub fn time_left(&self) -> Option<Duration> {
        let (done, total) = self.set_progress();
        Some(Duration::from_secs(
            total.saturating_sub(done).div_ceil(self.speed().filter(|&speed| speed > 0)?),
        ))
    }

    pub fn stage_name(&self) -> &'static str {
        match self.stage {
            _ if self.is_stopping => "Stopping",
            Stage::Scanning => "Scanning",
            Stage::Comparing => "Comparing",
            Stage::Planning => "Planning",
            Stage::Copying => "Copying",
            Stage::Flushing => "Flushing to the drive",
            Stage::Verifying => "Verifying",
            Stage::Restoring => "Restoring",
            Stage::Summing => "Working out parity",
            Stage::Hook => "Running the hook",
        }
    }

    /// Whether bytes are being counted. Otherwise a bar would sit still, and the stage shows.
    pub fn is_moving(&self) -> bool {
        matches!(self.stage, Stage::Copying | Stage::Verifying | Stage::Restoring | Stage::Summing)
            && self.open().is_some()
    }
}
