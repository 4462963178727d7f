//! Rebuilding and mending the volumes of one group, once all that can be had of it has been.

use std::collections::BTreeSet;

use super::{Fate, Repair, case::Presence};
use crate::{
    copier::{
        Error, Role,
        parity::{
            Extent,
            asking::ask_for_volumes,
            building::{Demand, Order, Outcome, write_volumes},
            layout,
            mending::{self, needs_no_help},
            placer::{Taken, Wish},
            recovery::Recovery,
            wants::{Discard, Want},
        },
        scan::Omission,
        set::{
            known::{self, Filing},
            protection::KnownGroup,
            whereabouts,
        },
        volume::{
            MANIFEST_PATH, Record,
            group::Member,
            reader::{self, Sealed},
        },
    },
    sys,
    text::{counted, printable, shown, size},
};

fn records_of(recovery: &Recovery, column: usize) -> Vec<Record> {
    mending::records_of(&recovery.manifest(column).unwrap_or_default().0)
}

/// The problems of a volume that lacks these stored paths.
fn losses(recovery: &Recovery, column: usize, lacking: &BTreeSet<Vec<u8>>) -> Vec<Omission> {
    let name = recovery.known.names()[column];
    let reason =
        format!("it is lost or damaged on {name}, and the parity at hand cannot rebuild it");
    let (records, mut unnamed) = (
        if lacking.is_empty() { Vec::new() } else { records_of(recovery, column) },
        lacking.clone(),
    );
    let records = records.iter().filter(|it| {
        name.role == Role::Data && it.stored_path().is_some_and(|path| unnamed.remove(path))
    });
    let mut problems = Vec::from_iter(
        records.flat_map(Record::paths).map(|path| Omission::failure(path, &reason)),
    );
    problems.dedup();
    problems.extend(unnamed.iter().map(|path| {
        let reason = if path == MANIFEST_PATH {
            "it cannot be rebuilt whole, so some of the volume's files cannot be named"
        } else {
            &reason
        };
        Omission::failure(&sys::join_path(&name.bytes(), path), reason)
    }));
    problems
}

fn stored_paths(extents: &[Extent]) -> BTreeSet<Vec<u8>> {
    extents.iter().map(|it| it.stored.to_vec()).collect()
}

impl Repair<'_> {
    pub(super) fn settle(&mut self, position: usize) -> Result<(), Error> {
        let case = &mut self.cases[position];
        let data = case.recovery.code().data;
        let is_done = |column: usize| {
            case.presence[column] == Presence::GivenUp || self.report.is_sound(case.name(column))
        };
        // A later group has seen to all that this one was for.
        if (0..data).all(is_done)
            && case.with(Presence::Seen).iter().all(|&it| it < data)
            && self.protection.groups.last().is_some_and(|it| it.group != case.recovery.known.group)
            && case.with(Presence::Settled).is_empty()
        {
            return Ok(());
        }
        case.recovery.recover_manifests()?;
        let is_named =
            |column: usize| column < data && self.settings.lost.contains(&case.name(column).number);
        let unseen = case
            .with(Presence::Unseen)
            .into_iter()
            .filter(|&it| it >= data || !self.report.is_sound(case.name(it)));
        let (lost, hopeless): (Vec<usize>, Vec<usize>) = match self.settings.lost.is_empty() {
            true => unseen.partition(|&it| {
                case.has_enough() && (it >= data || case.recovery.has_true_manifest(it))
            }),
            false => unseen
                .filter(|&it| is_named(it))
                .partition(|&it| case.recovery.has_true_manifest(it)),
        };
        // A parity volume lists the blocks of every member. If no sound list is left, those of a
        // lost member are known only once it has been rebuilt and read.
        let is_unlisted =
            |&column: &usize| column < data && case.recovery.true_blocks(column).is_none();
        let (first, then): (Vec<usize>, Vec<usize>) = lost.into_iter().partition(is_unlisted);
        if !first.is_empty() {
            self.rebuild(position, first)?;
            self.look_around()?;
        }
        self.rebuild(position, then)?;
        self.cases[position].recovery.audit()?;
        self.name_the_lost(position, &hopeless)?;
        for column in self.cases[position].with(Presence::Seen) {
            self.fetch_and_mend(position, column)?;
        }
        self.cases[position].recovery.clear();
        Ok(())
    }

    /// Says which files of these volumes cannot be had, unless most of the group was just not given.
    fn name_the_lost(&mut self, position: usize, columns: &[usize]) -> Result<(), Error> {
        let case = &mut self.cases[position];
        let (data, here) = (
            case.recovery.code().data,
            [Presence::Seen, Presence::Settled].map(|it| case.with(it)).concat(),
        );
        let was_tried = self.settings.swap
            || here.len() >= columns.len()
            || (here.iter().any(|&it| it < data) && here.iter().any(|&it| it >= data));
        for &column in columns {
            let mut lacking = BTreeSet::new();
            if was_tried && column < data {
                let beyond_help = case.recovery.beyond_help();
                let (sure, maybe): (Vec<_>, Vec<_>) = case
                    .recovery
                    .extents(column)
                    .iter()
                    .cloned()
                    .partition(|it| beyond_help.overlaps(&it.range()));
                let mut discard = Discard;
                let mut want = [Want::new(column, maybe, &mut discard)];
                case.recovery.rebuild(&mut want, false)?;
                lacking = &stored_paths(&sure) | &stored_paths(&want[0].tally.lacking);
                lacking.extend(
                    (!case.recovery.has_true_manifest(column)).then(|| MANIFEST_PATH.to_vec()),
                );
            }
            self.report.note(
                case.name(column),
                None,
                Fate::Missing,
                losses(&case.recovery, column, &lacking),
            );
        }
        Ok(())
    }

    fn wish<'k>(&self, position: usize, known: &'k KnownGroup, column: usize) -> Wish<'k> {
        let recovery = &self.cases[position].recovery;
        let is_loose = |member: &Member| {
            let header = self
                .seen
                .iter()
                .find(|it| it.may_be(Role::Data, member.id))
                .and_then(|it| it.ends.header.as_ref());
            Some(header?.is_sized() || self.folder().is_some_and(|it| it.place(member.id).is_loose))
        };
        let is_loose = known.group.members.iter().filter_map(is_loose).all(|it| it);
        match known.group.members.get(column) {
            Some(member) => Wish {
                known,
                column,
                length: member.length,
                records: records_of(recovery, column),
                is_loose,
            },
            None => Wish {
                known,
                column,
                length: layout::total_length(known),
                records: Vec::new(),
                is_loose,
            },
        }
    }

    /// Writes these volumes anew, as many at a time as there are places for.
    fn rebuild(&mut self, position: usize, mut columns: Vec<usize>) -> Result<(), Error> {
        let (known, mut may_share) = (self.cases[position].recovery.known.clone(), false);
        while let Some(&first) = columns.first() {
            let (mut taken, mut placed, mut why) = (Vec::<Taken>::new(), Vec::new(), String::new());
            for &column in &columns {
                let wish = self.wish(position, &known, column);
                match self.placer.find(&wish, &taken, self.folder(), may_share) {
                    Ok(destination) => {
                        taken.push((destination, wish.length));
                        placed.push(column);
                    }
                    Err(reasons) if column == first => why = reasons,
                    Err(_) => {}
                }
            }
            if !placed.is_empty() {
                let done = self.write(position, &placed, &taken)?;
                columns.retain(|column| !done.contains(column));
                continue;
            }
            if self.settings.swap && !may_share {
                self.put_away()?;
                let has_drive =
                    self.placer.ask(&self.wish(position, &known, first), self.folder())?;
                self.look_around()?;
                if has_drive {
                    continue;
                }
            }
            // Two volumes on one drive are better than one volume less. That is not so for parity.
            let is_hopeless = std::mem::replace(&mut may_share, true);
            for column in columns
                .extract_if(.., |&mut column| is_hopeless || column >= known.group.members.len())
                .collect::<Vec<_>>()
            {
                let (name, length) = (
                    known.names()[column],
                    size::human(self.wish(position, &known, column).length),
                );
                let why = if why.is_empty() || column != first {
                    String::new()
                } else {
                    format!(" ({why})")
                };
                self.report.unplaced.push(format!(
                    "{name} can be rebuilt, and needs a drive with {length} free{why}"
                ));
                self.report.note(name, None, Fate::Missing, Vec::new());
            }
        }
        Ok(())
    }

    /// Gives the columns that need no other place.
    fn write(
        &mut self,
        position: usize,
        columns: &[usize],
        taken: &[Taken],
    ) -> Result<Vec<usize>, Error> {
        let recovery = &mut self.cases[position].recovery;
        let (known, data) = (recovery.known.clone(), recovery.code().data);
        let orders = columns.iter().zip(taken).map(|(&column, (to, _))| Order {
            column,
            extents: recovery.extents(column).to_vec(),
            demand: if column < data { Demand::WhatIsRight } else { Demand::Everything },
            parent: to.folder(),
            drive: &to.drive,
        });
        let (orders, mut done) = (Vec::from_iter(orders), Vec::new());
        let outcomes = write_volumes(recovery, &orders, true, self.settings.verify)?;
        for ((outcome, &column), (destination, _)) in outcomes.into_iter().zip(columns).zip(taken) {
            let name = known.names()[column];
            match outcome {
                Outcome::NoRoom => {
                    self.placer.note_full(destination);
                    continue;
                }
                Outcome::Failed => {
                    let problem = Omission::failure(
                        &name.bytes(),
                        "it cannot be rebuilt until the rest of its group is whole",
                    );
                    self.report.note(name, None, Fate::Missing, vec![problem]);
                }
                Outcome::Sealed { header, written, lacking, .. } => {
                    let lacking = stored_paths(&lacking);
                    if let Some(filer) = self.filer {
                        filer.file(&header, &written, &destination.drive.label)?;
                        filer.check(
                            filer.folder.of(name.role).edit_place(header.volume_id(), |place| {
                                place.damaged.clone_from(&lacking)
                            }),
                        )?;
                    }
                    if let Some(other) = self.placer.neighbour(
                        destination,
                        &self.wish(position, &known, column),
                        self.folder(),
                    ) {
                        self.watch.notice(format!("{name} shares a drive with {other}, so losing that would lose both; move it to a drive of its own"));
                    }
                    self.seen.extend(reader::find(&written.path, |_| ())?);
                    self.report.note(
                        name,
                        Some(written.path),
                        Fate::Rebuilt,
                        losses(&self.cases[position].recovery, column, &lacking),
                    );
                }
            }
            self.cases[position].presence[column] = Presence::Settled;
            done.push(column);
        }
        Ok(done)
    }

    /// The volume itself, if it is at hand, and not a copy in the working room.
    pub(super) fn real(&self, position: usize, column: usize) -> Option<Sealed> {
        let path = self.cases[position].recovery.streams[column].volume()?;
        self.at_hand.iter().find(|it| it.path == path).cloned()
    }

    fn fetch_and_mend(&mut self, position: usize, column: usize) -> Result<(), Error> {
        let name = self.cases[position].name(column);
        let is_whole =
            self.report.is_sound(name) && needs_no_help(&self.cases[position].recovery, column);
        if self.real(position, column).is_none()
            && !is_whole
            && self.cases[position].presence[column] == Presence::Seen
        {
            self.put_away()?;
            let which = format!("{name} again, to mend it");
            let found = ask_for_volumes(
                &mut self.placer,
                self.id,
                &which,
                false,
                |it| it.name() == name,
                self.watch,
            )?;
            self.seen.extend(found.into_iter().flatten());
            self.look_around()?;
        }
        if self.real(position, column).is_some() {
            self.mend(position, column)?;
        } else if !is_whole {
            let path = self.seen.iter().find(|it| it.name() == name).map(|it| it.path.clone());
            self.report.note(
                name,
                path,
                Fate::Whole,
                vec![Omission::failure(
                    &name.bytes(),
                    "it is damaged, and was not there to be mended",
                )],
            );
        }
        Ok(())
    }

    /// Mends a volume that is at hand. One that cannot be written to is written anew, if it is damaged.
    pub(super) fn mend(&mut self, position: usize, column: usize) -> Result<(), Error> {
        let Some(volume) = self.real(position, column) else { return Ok(()) };
        let recovery = &mut self.cases[position].recovery;
        if recovery.audit_of(column).is_none() {
            recovery.audit()?;
        }
        let is_writable = volume.open()?.check_writable().is_ok();
        let mended = match is_writable {
            true => mending::mend(recovery, column, &volume.path),
            false if needs_no_help(recovery, column) && volume.load()?.is_whole() => {
                Ok(Default::default())
            }
            false => Err(Error::Failed(format!(
                "{} is damaged, and cannot be written to",
                shown(&volume.path)
            ))),
        };
        let can_be_replaced = !self.settings.to.is_empty() || self.settings.swap;
        let mending::Mended { changed, lacking } = match mended {
            Err(Error::Failed(why))
                if can_be_replaced
                    && (column >= recovery.code().data || recovery.has_true_manifest(column)) =>
            {
                self.watch.notice(format!("{why}; it is written anew"));
                self.cases[position].presence[column] = Presence::Settled;
                return self.rebuild(position, vec![column]);
            }
            Err(Error::Failed(why)) => {
                let problem = Omission::failure(
                    &volume.name().bytes(),
                    format!("{why}; with --to, it is written anew on another drive"),
                );
                self.report.note(volume.name(), Some(volume.path), Fate::Whole, vec![problem]);
                return Ok(());
            }
            mended => mended?,
        };
        let problems = losses(recovery, column, &lacking);
        self.cases[position].presence[column] = Presence::Settled;
        if let Some(filer) = self.filer {
            let volume = reader::find(&volume.path, |_| ())?.remove(0);
            let filed = known::file(&filer.folder, &volume, Filing::default());
            filer.check(
                filed.and_then(|_| whereabouts::note_verified(&filer.folder, &volume, &lacking)),
            )?;
        }
        if !changed.is_empty() {
            self.watch.notice(format!(
                "{}: mended {}, such as {}",
                shown(&volume.path),
                counted(changed.len() as u64, "path"),
                printable(&changed[0])
            ));
        }
        self.report.note(
            volume.name(),
            Some(volume.path),
            if changed.is_empty() { Fate::Whole } else { Fate::Mended },
            problems,
        );
        Ok(())
    }
}
