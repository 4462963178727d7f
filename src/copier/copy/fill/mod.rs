//! One volume: choose, copy, put back what went wrong, top up, seal.

mod resume;
mod retry;

use std::{fs::File, io, path::PathBuf, sync::Arc};

use super::{destination::Destination, destinations::Destinations, run::Run};
use crate::{
    copier::{
        Error, Stage, VolumeInfo,
        drive::Shape,
        error::Context,
        plan::{self, Ledger, Piece, Planned, Upcoming},
        scan::{Kind, Node},
        volume::{
            Record,
            draft::{Item, OpenVolume, Reading, RoundEnd, Seal, SealError},
        },
    },
    sys,
    text::size,
};

/// Rounds of topping up. Whatever is still left goes on the next volume.
const MOST_ROUNDS: usize = 32;

pub enum Outcome {
    Sealed {
        planned: Box<Planned>,
        path: PathBuf,
        manifest: File,
        /// Whether the drive said that it was full.
        ran_out: bool,
    },
    /// Nothing that is left fits on this drive.
    NoRoom,
    /// All that was left has failed, so there is nothing to seal.
    Needless,
}

struct Filling<'r, 'a> {
    run: &'r mut Run<'a>,
    draft: OpenVolume,

    jobs: usize,
    shape: Shape,
    drive: Shape,
    upcoming: Upcoming,
    ledger: Ledger,
    /// The parts of a file are in order.
    items: Vec<Item>,
    /// Each item's node.
    nodes: Vec<Node>,
    /// How often the drive has run out.
    misses: u32,
}

pub fn write_volume(
    run: &mut Run,
    destination: &Destination,
    destinations: &Destinations,
) -> Result<Outcome, Error> {
    let number = run.header.volume;
    let opened = OpenVolume::open(destination.folder(), run.header.clone(), &destination.drive);
    let partial = destination.folder().path_to(&OpenVolume::name(number).bytes());
    let Some(draft) = unless_full(opened).or_fail("make", &partial)? else {
        crate::copier::volume::draft::remove(destination.folder(), number)
            .or_fail("remove", &partial)?;
        return Ok(Outcome::NoRoom);
    };
    let (shape, drive) = (destinations.shape(destination), destination.shape(run.settings.reserve));
    let mut filling = Filling {
        jobs: if destination.drive.prefers_one_writer {
            run.settings.jobs.unwrap_or(1)
        } else {
            run.jobs
        },
        ledger: Ledger::on_drive(&run.job, number, shape, drive),
        upcoming: destinations.upcoming(destination),
        run,
        draft,
        shape,
        drive,
        items: Vec::new(),
        nodes: Vec::new(),
        misses: 0,
    };
    if !filling.begin(destination.has_partial(number))? {
        return filling.give_up(Outcome::NoRoom);
    }
    filling.fill()?;
    filling.seal()
}

fn unless_full<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if sys::is_full(&error) => Ok(None),
        result => result.map(Some),
    }
}

impl Filling<'_, '_> {
    fn pieces(&self) -> impl Iterator<Item = Piece> + Clone {
        self.nodes
            .iter()
            .zip(&self.items)
            .map(|(&node, item)| Piece { node, part: item.record.part() })
    }

    /// Makes the ledger hold just the items. The drive must be measured afterwards.
    fn rebuild(&mut self) {
        let mut ledger =
            Ledger::on_drive(&self.run.job, self.ledger.number, self.shape, self.drive);
        ledger.set_drive_room(size::MAX, size::MAX);
        // Cannot be refused: these items were already accepted, along with others.
        ledger.accept(&self.run.job, self.pieces());
        self.ledger = ledger;
    }

    /// Lets the drive decide how much room is left.
    fn measure(&mut self) -> Result<(), Error> {
        let records = self.ledger.choice().folder_records(&self.run.job.table, &self.ledger.layout);
        let measured = unless_full(self.draft.make_folders(&records)).and_then(|_| {
            self.draft.flush()?;
            self.draft.measure()
        });
        let now = measured.or_fail("flush", self.draft.path())?.shape(self.run.settings.reserve);
        let (manifest, checksums) = self.ledger.record_lengths();
        let round = |len: u64| len.next_multiple_of(now.rules.cluster);
        let to_come: u64 =
            self.items.iter().map(|item| round(item.record.length()) - round(item.done())).sum();
        // A drive that ran out once has corrected our estimate. One that does so again is wrong
        // about itself, as under a quota, and is believed less each time.
        let doubt = self.misses.checked_sub(2).map_or(0, |again| {
            (4 * now.rules.cluster)
                .max(self.drive.capacity >> 11)
                .saturating_mul(3u64.saturating_pow(again))
        });
        let owed = [round(manifest), round(checksums), to_come, self.draft.holes, doubt];
        let room = owed
            .into_iter()
            .fold(now.capacity + round(self.draft.held_room()), u64::saturating_sub);
        self.ledger.set_drive_room(room, now.inodes);
        Ok(())
    }

    fn fill(&mut self) -> Result<(), Error> {
        let mut added = self.follow_plan();
        let mut why = (!added && !self.run.ahead.is_empty())
            .then_some("the drive has less room, or other rules, than the plan supposed");
        if !added {
            added = self.plan_again(why)?;
        }
        added |= self.items.iter().any(|item| !item.is_stored());
        for round in 1.. {
            if !added {
                break;
            }
            why = self.copy()?;
            let is_more_left = !self.run.ahead.is_empty() || self.run.falls_short;
            if why.is_none() && !(self.ledger.is_bound_by_drive() && is_more_left) {
                break;
            }
            self.run.watch.stage(Stage::Flushing);
            self.measure()?;
            if round == MOST_ROUNDS {
                self.run.ahead.clear();
                break;
            }
            added = self.plan_again(why)?;
        }
        Ok(())
    }

    /// Takes the next volume of the standing plan, if it suits this volume.
    fn follow_plan(&mut self) -> bool {
        let Some(next) = self.run.ahead.front() else { return false };
        let suits =
            next.shape == self.shape && next.number == self.ledger.number && self.ledger.is_empty();
        let follows = suits && self.add(next.choice.pieces().collect());
        if follows {
            self.run.ahead.pop_front();
        }
        follows
    }

    /// Plans from where things stand, and takes what that adds to this volume.
    fn plan_again(&mut self, why: Option<&str>) -> Result<bool, Error> {
        let run = &mut *self.run;
        run.watch.stage(Stage::Planning);
        let forecast = plan::forecast(&run.job, &run.backlog, &self.ledger, &self.upcoming);
        run.watch.go_on()?;
        run.adopt(forecast.map_err(|error| Error::Failed(error.to_string()))?, why);
        let Some(this) = run.ahead.pop_front_if(|next| next.slot == 0) else { return Ok(false) };
        let pieces: Vec<Piece> = this.choice.since(self.ledger.choice()).collect();
        Ok(!pieces.is_empty() && self.add(pieces))
    }

    fn add(&mut self, mut pieces: Vec<Piece>) -> bool {
        let (job, layout) = (&self.run.job, Arc::clone(&self.ledger.layout));
        if !self.ledger.accept(job, pieces.iter().copied()) {
            return false;
        }
        // Chosen by size, copied in folder order.
        let parent = |piece: &Piece| job.table[piece.node].parent;
        pieces.sort_by_key(|piece| piece.node);
        let mut folders: Vec<&[Piece]> = pieces.chunk_by(|a, b| parent(a) == parent(b)).collect();
        folders.sort_by_cached_key(|siblings| job.table.path(parent(&siblings[0])));
        let pieces = folders.concat();
        self.nodes.extend(pieces.iter().map(|piece| piece.node));
        let item = |&piece: &Piece| {
            Item::new(layout.record(&job.table, piece), Some(job.table[piece.node].ctime))
        };
        self.items.extend(pieces.iter().map(item));
        true
    }

    /// Copies the waiting items. If any went wrong they are put back, and this says why.
    fn copy(&mut self) -> Result<Option<&'static str>, Error> {
        let (ledger, watch) = (&self.ledger, self.run.watch);
        let info = VolumeInfo {
            number: ledger.number,
            capacity: self.shape.capacity,
            used: ledger.used().min(self.shape.capacity),
            amount: ledger.amount(),
        };
        watch.opened(info, self.draft.path(), self.items.iter().map(Item::done).sum());
        watch.stage(Stage::Copying);
        let held = self.draft.hold_room(ledger.record_lengths(), ledger.is_bound_by_drive());
        let reading = Reading {
            sources: &self.run.header.sources,
            follow_links: self.run.header.follow_links,
            jobs: self.jobs,
            watch,
        };
        let ran_out = unless_full(held).or_fail("write", self.draft.path())?.is_none()
            || self.draft.store(&mut self.items, reading)? == RoundEnd::DriveFull;
        if !ran_out && self.items.iter().all(Item::is_stored) {
            return Ok(None);
        }
        self.misses += u32::from(ran_out);
        self.put_back();
        self.take_back()?;
        Ok(Some(if ran_out {
            "the drive ran out of room"
        } else {
            "files changed or could not be read"
        }))
    }

    /// Makes the folder and the ledger hold only the items that remain.
    fn take_back(&mut self) -> Result<(), Error> {
        self.draft.flush().or_fail("flush", self.draft.path())?;
        // With no room even for the journal, the files are still gone; only checkpoints are lost.
        unless_full(self.draft.keep_only(&self.items))
            .or_fail("take unfinished files back from", self.draft.path())?;
        self.rebuild();
        Ok(())
    }

    fn give_up(self, outcome: Outcome) -> Result<Outcome, Error> {
        let path = self.draft.path().to_owned();
        self.draft.discard().or_fail("remove", &path)?;
        Ok(outcome)
    }

    fn seal(mut self) -> Result<Outcome, Error> {
        loop {
            let run = &mut *self.run;
            let mut backlog = run.backlog.clone();
            backlog.take_all(&run.job.table, &self.ledger);
            if self.ledger.is_empty() {
                let outcome = match backlog.is_empty() {
                    true if !run.is_open_ended => Some(Outcome::Needless),
                    true if self.ledger.is_sound() && self.misses < 3 => None,
                    _ => Some(Outcome::NoRoom),
                };
                if let Some(outcome) = outcome {
                    return self.give_up(outcome);
                }
            }
            let planned = Planned::close(&run.job, 0, self.ledger.clone());
            let mut records = self.records(&planned);
            let run = &mut *self.run;
            let seal = Seal {
                last: backlog.is_empty(),
                left_out: run
                    .problems
                    .iter()
                    .filter(|it| it.is_failure)
                    .count()
                    .try_into()
                    .unwrap_or(u32::MAX),
                limit: if self.shape.measured { u64::MAX } else { self.shape.capacity },
                verify: run.settings.verify,
                replace: false,
            };
            let reading = Reading {
                sources: &run.header.sources,
                follow_links: run.header.follow_links,
                jobs: self.jobs,
                watch: run.watch,
            };
            match self.draft.seal(&mut records, seal, reading) {
                Ok((path, manifest)) => {
                    (run.backlog, run.is_open_ended) = (backlog, !seal.last);
                    return Ok(Outcome::Sealed {
                        planned: Box::new(planned),
                        path,
                        manifest,
                        ran_out: self.misses > 0,
                    });
                }
                Err(SealError::Other(error)) => return Err(error),
                Err(SealError::Full) => self.make_room_to_seal()?,
            }
        }
    }

    fn records(&self, planned: &Planned) -> Vec<Record> {
        let (table, layout) = (&self.run.job.table, &*planned.layout);
        let mut records = planned.choice.folder_records(table, layout);
        records.reserve_exact(self.items.len());
        for (&node, item) in self
            .nodes
            .iter()
            .zip(&self.items)
            .filter(|(node, _)| table[**node].kind() != Kind::Folder)
        {
            planned.choice.place_links(table, layout, node, records.push_mut(item.record.clone()));
        }
        records.sort_unstable_by(Record::by_path);
        records
    }

    /// Even held room can fail, on a file system that never overwrites in place.
    fn make_room_to_seal(&mut self) -> Result<(), Error> {
        self.misses += 1;
        let mut wanted =
            (self.drive.rules.cluster * 4).saturating_mul(2u64.saturating_pow(self.misses));
        while wanted > 0
            && let (Some(item), Some(_)) = (self.items.pop(), self.nodes.pop())
        {
            wanted = wanted.saturating_sub(item.record.length().max(512));
        }
        self.run.ahead.clear();
        self.take_back()?;
        self.ledger.set_drive_room(0, 0);
        Ok(())
    }
}
