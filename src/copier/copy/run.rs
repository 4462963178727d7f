//! What a copy carries from one volume to the next.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Settings, changes::History, preview};
use crate::copier::{
    Event, Watch,
    plan::{Backlog, Forecast, Job, Planned},
    scan::{Node, Omission},
    volume::Header,
};

pub struct Run<'a> {
    pub settings: &'a Settings,
    pub watch: Watch<'a>,
    pub job: Job,
    /// Without what the open volume holds.
    pub backlog: Backlog,
    /// That of the next volume.
    pub header: Header,
    /// As many as the source's drive likes.
    pub jobs: usize,
    /// The plan for the volumes to come, while it holds.
    pub ahead: VecDeque<Planned>,
    /// How many volumes the plan last had in all.
    pub planned: Option<u32>,
    /// Whether the known drives do not hold everything.
    pub falls_short: bool,
    pub retried: FxHashSet<Node>,
    pub problems: Vec<Omission>,
    pub departed: bool,
    /// Whether the set lacks a volume that says it is the last.
    pub is_open_ended: bool,
}

impl<'a> Run<'a> {
    pub fn new(
        settings: &'a Settings,
        watch: Watch<'a>,
        job: Job,
        backlog: Backlog,
        header: Header,
        history: History,
        jobs: usize,
    ) -> Self {
        let is_open_ended = history.newest == 0 || history.unfinished > 0;
        let (ahead, retried, problems) = Default::default();
        Self {
            settings,
            watch,
            job,
            backlog,
            header,
            jobs,
            ahead,
            planned: None,
            falls_short: false,
            retried,
            problems,
            departed: false,
            is_open_ended,
        }
    }

    /// Makes a forecast the plan. `why` is what forced it, if anything did.
    pub fn adopt(&mut self, forecast: Forecast, why: Option<&str>) {
        for &node in &forecast.refused {
            self.backlog.remove(node);
            self.watch.problem(&mut self.problems, preview::too_large(&self.job, node));
        }
        let total = forecast.volumes.last().map(|last| last.number);
        if let (Some(why), Some(total), false) = (why, total, self.settings.sizes.is_empty()) {
            let count = match self.planned {
                Some(before) if before != total => {
                    format!("it now ends with volume {total}, not {before}")
                }
                _ => format!("it still ends with volume {total}"),
            };
            self.watch.notice(format!(
                "the plan changed at volume {}, because {why}; {count}",
                self.header.volume
            ));
        }
        (self.planned, self.falls_short) = (total, forecast.left.is_some());
        let volumes = forecast.volumes.iter().map(Into::into).collect();
        let beyond = forecast.left.map_or(0, |left| left.bytes);
        self.watch.observer.event(Event::Planned { set: &self.header.set, volumes, beyond });
        self.ahead = forecast.volumes.into();
    }
}
