//! Which volumes make up one state of the source.
//!
//! A volume records only what differs from the state before it, and names the volume of that
//! state. If a set was continued twice from one point, following those names back from the newest
//! volume leaves the other branch out.

use std::collections::{BTreeMap, BTreeSet};

use super::{History, KnownVolume};
use crate::copier::volume::{Header, VolumeId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AsOf {
    #[default]
    Newest,
    Volume(u32),
    /// The last run that had begun by then, in seconds from 1970, and that ended.
    Time(i64),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lineage {
    /// Positions in [`History::volumes`], oldest first.
    pub chain: Vec<usize>,
    /// Volumes that belong in the chain, and whose manifests are unknown; ascending.
    pub unknown: Vec<u32>,
    /// Volumes that a later run has made needless.
    pub needless: BTreeSet<u32>,
    /// The last volume, for the next one to name.
    pub head: Option<VolumeId>,
    /// How many of the chain belong to runs that ended.
    pub ended: usize,
}

impl Lineage {
    /// Whether the last volume says that more follow.
    pub fn is_unfinished(&self) -> bool {
        self.ended < self.chain.len()
    }

    /// Whether records that are not known could change the state.
    pub fn is_partial(&self) -> bool {
        self.is_unfinished() || !self.unknown.is_empty()
    }

    /// Takes out the volumes that are lost, as if they were unknown, and the rests that only such a
    /// volume tells of. Gives their numbers.
    pub fn drop_lost(&mut self, history: &History) -> Vec<u32> {
        let (mut lost, mut awaited, mut rank, ended) = (Vec::new(), None, 0, self.ended);
        self.chain.retain(|&position| {
            let volume = &history.volumes[position];
            let stays = !volume.place.is_lost
                && (volume.slot() == volume.id.number || awaited == Some(volume.id.number));
            awaited = volume.rest().filter(|_| stays);
            if !stays {
                lost.push(volume.id.number);
                self.ended -= usize::from(rank < ended);
            }
            rank += 1;
            stays
        });
        lost
    }
}

/// The volume that a walk looks for next.
#[derive(Clone, Copy)]
struct Sought {
    number: u32,
    run: i64,
    /// If not, it is the latest whose run is no later than `run`.
    is_exact: bool,
}

impl History {
    pub fn lineage(&self, as_of: AsOf) -> Lineage {
        let start = |volume: &KnownVolume| Sought {
            number: volume.slot(),
            run: volume.id.run,
            is_exact: true,
        };
        let newest = self.walk(self.volumes.last().map(start));
        let mut chain = newest.chain.iter().map(|&position| &self.volumes[position]);
        match as_of {
            AsOf::Newest => newest,
            AsOf::Volume(number) => {
                let is_it = |volume: &&KnownVolume| volume.id.number == number;
                let elsewhere = || {
                    self.volumes.iter().rfind(is_it).filter(|_| !newest.unknown.contains(&number))
                };
                // Of two volumes of that number, the one that is given is meant.
                let own = chain.find(is_it).or_else(elsewhere);
                let mut given = self.volumes.iter().filter(is_it).filter(|it| it.at_hand.is_some());
                let found = own
                    .map(|own| given.next_back().filter(|_| own.at_hand.is_none()).unwrap_or(own));
                self.walk(Some(
                    found.map_or(Sought { number, run: i64::MAX, is_exact: false }, start),
                ))
            }
            AsOf::Time(time) => {
                let had_begun = |volume: &&KnownVolume| {
                    volume.header.as_ref().is_some_and(|it| it.scanned <= time)
                };
                let last = chain.clone().rfind(had_begun);
                if last.is_some_and(|last| !last.ends_run() && Some(last.id) == newest.head) {
                    return newest;
                }
                let ended = chain.clone().filter(had_begun).rfind(|volume| volume.ends_run());
                let mut lineage = self.walk(ended.map(start));
                // A volume that is unknown may have ended a later run in time.
                let after = ended.map_or(0, KnownVolume::slot);
                let before = chain
                    .find(|it| it.slot() > last.map_or(0, KnownVolume::slot))
                    .map_or(0, KnownVolume::slot);
                lineage
                    .unknown
                    .extend(newest.unknown.iter().filter(|&&it| after < it && it < before));
                lineage
            }
        }
    }

    fn walk(&self, start: Option<Sought>) -> Lineage {
        let mut slots: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        self.volumes
            .iter()
            .enumerate()
            .for_each(|(position, it)| slots.entry(it.slot()).or_default().push(position));
        let rests: BTreeSet<u32> = self
            .volumes
            .iter()
            .filter(|it| it.slot() != it.id.number)
            .map(|it| it.id.number)
            .collect();
        let (mut lineage, mut unfinished, mut has_ended) = (Lineage::default(), 0, false);
        let (mut next, mut kept): (_, &[(u32, Option<i64>)]) = (start, &[]);
        while let Some(sought) = next.filter(|sought| sought.number > 0) {
            let (found, unknown) =
                self.pick(slots.get(&sought.number).map_or(&[], Vec::as_slice), sought);
            let first = found.first().map(|&position| &self.volumes[position]);
            let header = first.and_then(|volume| volume.header.as_ref());
            if next.zip(start).is_some_and(|(next, start)| next.number == start.number) {
                lineage.head = first.map(|volume| VolumeId { number: sought.number, ..volume.id });
            }
            if !has_ended && first.is_some_and(KnownVolume::ends_run) {
                has_ended = true;
                kept = header.map_or(&[], |header| &header.kept);
                lineage.needless.extend(header.iter().flat_map(|header| &header.without));
            }
            // A rest that was written after its volume had become needless is needless too.
            let numbers =
                found.iter().map(|&position| self.volumes[position].id.number).chain(unknown);
            let later = Vec::from_iter(numbers.skip_while(|it| !lineage.needless.contains(it)));
            lineage.needless.extend(later);
            let is_needed = |number: &u32| !lineage.needless.contains(number);
            // A guess passes over numbers that only hold the rest of an earlier volume.
            lineage.unknown.extend(
                unknown.filter(|it| is_needed(it) && (sought.is_exact || !rests.contains(it))),
            );
            let needed = found
                .iter()
                .rev()
                .filter(|&&position| is_needed(&self.volumes[position].id.number));
            lineage.chain.extend(needed);
            if !has_ended {
                unfinished = lineage.chain.len();
            }
            let below =
                || kept.iter().rfind(|it| it.0 < sought.number).copied().unwrap_or_default();
            next = Some(match header.and_then(|header| header.after) {
                _ if !is_needed(&sought.number) => {
                    let (number, run) = below();
                    Sought { number, run: run.unwrap_or(sought.run), is_exact: run.is_some() }
                }
                Some(after) => Sought { number: after.number, run: after.run, is_exact: true },
                None => Sought {
                    number: sought.number - 1,
                    run: header.map_or(sought.run, |it| it.run),
                    is_exact: false,
                },
            });
        }
        lineage.chain.reverse();
        lineage.unknown.sort_unstable();
        lineage.unknown.dedup();
        lineage.ended = lineage.chain.len() - unfinished;
        lineage
    }

    /// Among the volumes of one slot: the sought one followed by its rests, and the number of
    /// the first of those that is unknown.
    fn pick(&self, slot: &[usize], sought: Sought) -> (Vec<usize>, Option<u32>) {
        let volumes = || slot.iter().map(|&position| (position, &self.volumes[position]));
        let runs = volumes().filter_map(|(_, it)| Some(it.header.as_ref()?.run));
        let run = if sought.is_exact {
            Some(sought.run)
        } else {
            runs.filter(|&run| run <= sought.run).max()
        };
        let of_run = || volumes().filter(|(_, it)| it.header.is_none() || Some(it.id.run) == run);
        let (mut found, mut next) = (Vec::new(), Some(sought.number));
        while let Some(number) = next {
            let writings = of_run().filter(|(_, it)| it.id.number == number);
            let best = writings
                .max_by_key(|(_, it)| (it.header.is_some(), it.trailer.map(|it| it.fullness())));
            let Some((position, volume)) = best else { break };
            found.push(position);
            next = volume.rest().filter(|_| found.len() <= slot.len());
        }
        if found.is_empty() {
            found.extend(of_run().map(|(position, _)| position));
        }
        (found, next)
    }

    /// The volumes that follow a lineage up to the end of a run; `None` unless all are known.
    pub fn rest_of_run(&self, lineage: &Lineage) -> Option<Vec<usize>> {
        let (newest, last) = (self.lineage(AsOf::Newest), lineage.chain.last()?);
        let later = &newest.chain[newest.chain.iter().position(|it| it == last)? + 1..];
        let rest = &later[..=later.iter().position(|&it| self.volumes[it].ends_run())?];
        let numbers = self.volumes[*last].slot()..self.volumes[*rest.last()?].slot();
        (!newest.unknown.iter().any(|it| numbers.contains(it))).then(|| rest.to_vec())
    }

    /// The headers of a lineage, newest first.
    pub fn headers<'h>(
        &'h self,
        lineage: &'h Lineage,
    ) -> impl DoubleEndedIterator<Item = &'h Header> {
        lineage.chain.iter().rev().filter_map(|&position| self.volumes[position].header.as_ref())
    }

    /// How many paths a lineage's last run failed to copy. A volume that was written again may have
    /// left out more than the rest of its run.
    pub fn left_out(&self, lineage: &Lineage) -> u32 {
        let volumes = lineage.chain.iter().rev().map(|&position| &self.volumes[position]);
        let run = volumes.take_while(|it| Some(it.id.run) == lineage.head.map(|head| head.run));
        let mut trailers = run.filter_map(|it| it.trailer);
        let newest = trailers.next();
        newest
            .into_iter()
            .chain(trailers.take_while(|it| !it.last))
            .map(|it| it.left_out)
            .max()
            .unwrap_or(0)
    }

    /// The volumes of other branches than this lineage's.
    pub fn side_branches(&self, lineage: &Lineage) -> Vec<u32> {
        let own: BTreeSet<(i64, u32)> = lineage
            .chain
            .iter()
            .map(|&it| (self.volumes[it].id.run, self.volumes[it].slot()))
            .collect();
        let others = self.volumes.iter().filter(|it| !own.contains(&(it.id.run, it.slot())));
        let numbers: BTreeSet<u32> =
            others.map(|it| it.id.number).filter(|it| !lineage.needless.contains(it)).collect();
        numbers.into_iter().collect()
    }
}
