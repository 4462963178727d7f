//! Giving a set's volumes their parity: forming groups, reading each member from wherever it can be
//! had, and writing the sums.

use std::{collections::BTreeSet, path::PathBuf};

use rustc_hash::FxHashSet;

use super::{
    Placer,
    asking::{ask_for_volumes, still_there},
    building::{Demand, Order, Outcome, write_volumes},
    draft::{Draft, Entry},
    layout,
    lookalikes::Lookalikes,
    placer::{Taken, Wish},
    policy::{Made, Policy},
    recovery::Recovery,
    sums::{Sums, WorkRoom},
};
use crate::{
    copier::{
        Error, Role, Stage, Watch,
        destination::Destination,
        error::Context,
        scan::Omission,
        set::{
            Filer,
            history::{AsOf, Place},
            known::{self, Detail, Filing},
            protection::{KnownGroup, Protection},
            whereabouts,
        },
        swap::which_volumes,
        volume::{
            FolderName, Header, MANIFEST_PATH, SetId, VolumeId, listed_names, named_volumes,
            reader::Sealed, writer::Written,
        },
    },
    sys::Folder,
    text::{printable, ranges, shell_word, size},
};

/// Which volumes a job must protect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    /// All of the set's, or else none.
    Everything,
    /// Those that were written to be protected and never were. It takes others along if it can do
    /// so without their drives, and they are no longer than `longest`.
    OwnVolumes { longest: u64 },
}

pub struct Protector<'a> {
    filer: &'a Filer<'a>,
    policy: &'a Policy,
    duty: Duty,
    verify: bool,
    pub placer: Placer<'a>,
    pub(super) room: WorkRoom,
    id: SetId,
    /// Where volumes were given.
    folders: Vec<PathBuf>,
    at_hand: Vec<Sealed>,
    drafts: Vec<Draft>,
    /// The volumes that are in a draft, protected, or given up on.
    considered: FxHashSet<VolumeId>,
    /// Volumes of the set whose manifests have not been seen.
    unknown: Vec<u32>,
    /// The newest volume, if the set may have later ones.
    may_go_on_after: Option<u32>,
    top_parity: u32,
    lookalikes: Option<Lookalikes>,
    /// The volumes that it had to do without: those that it need not protect, and those that it must.
    passed_over: [Vec<u32>; 2],
    pub made: Vec<Made>,
    pub problems: Vec<Omission>,
    watch: Watch<'a>,
}

impl<'a> Protector<'a> {
    pub fn new(
        filer: &'a Filer<'a>,
        id: SetId,
        policy: &'a Policy,
        duty: Duty,
        placer: Placer<'a>,
        verify: bool,
    ) -> Self {
        let room = WorkRoom::choose(policy.work.as_deref(), Some(&filer.folder), id);
        let (folders, at_hand, drafts, considered, unknown, passed_over, made, problems) =
            Default::default();
        Self {
            filer,
            policy,
            duty,
            verify,
            placer,
            room,
            id,
            folders,
            at_hand,
            drafts,
            considered,
            unknown,
            may_go_on_after: None,
            top_parity: 0,
            lookalikes: None,
            passed_over,
            made,
            problems,
            watch: filer.watch,
        }
    }

    /// Files these volumes, and puts all that the catalog then knows to lack parity into groups.
    pub fn take_in(&mut self, volumes: &[Sealed]) -> Result<(), Error> {
        let folder = &self.filer.folder;
        for volume in volumes {
            self.filer.check(known::file(folder, volume, Filing::default()))?;
            self.folders.push(volume.path.clone());
        }
        self.filer.check(whereabouts::note_volumes(folder, self.id, volumes))?;
        let history = known::gather(Some(folder), &[], Detail::Ends)?.history;
        let (protection, lineage) =
            (Protection::read([folder], &[]), history.lineage(AsOf::Newest));
        let assessment = protection.assess(&history, folder);
        (self.top_parity, self.placer.sources, self.lookalikes) =
            (protection.top_number(), history.sources(&lineage), None);
        if self.duty == Duty::Everything {
            let is_open = lineage.is_unfinished()
                || history.volumes().last().is_none_or(|it| it.place.is_imported);
            (self.unknown, self.may_go_on_after) =
                (lineage.unknown.clone(), is_open.then(|| history.top_number()));
        }
        let chain = lineage.chain.iter().map(|&position| &history.volumes()[position]);
        for id in chain.filter(|it| !it.place.is_lost).map(|it| it.id) {
            match assessment.best_for(id) {
                _ if !self.considered.insert(id) => {}
                Some((_, standing)) if standing.spare >= Some(self.policy.count) => {}
                Some((known, standing)) if standing.lost_members == 0 && self.complete(known) => {}
                _ => self.add(id, protection.covers(id)),
            }
        }
        self.look_around();
        let is_given_up = |entry: &Entry| {
            entry.is_optional || (!self.placer.swap && self.duty != Duty::Everything)
        };
        let doomed = self
            .drafts
            .iter()
            .flat_map(|it| &it.entries)
            .filter(|it| is_given_up(it))
            .map(|it| it.member.id.number);
        let doomed = FxHashSet::from_iter(doomed);
        let needed = self.drives_needed()?;
        self.do_without(|entry| {
            doomed.contains(&entry.member.id.number) && needed.contains(&entry.member.id.number)
        });
        Ok(())
    }

    /// Drafts the rows that a group lacks. False if the catalog does not know all its members.
    fn complete(&mut self, known: &KnownGroup) -> bool {
        let entries =
            known.group.members.iter().map(|member| Entry::read(&self.filer.folder, member.id));
        let Some(mut entries) = entries.collect::<Option<Vec<Entry>>>() else { return false };
        for entry in &mut entries {
            entry.is_optional =
                self.duty != Duty::Everything && entry.header.parity() < self.policy.count;
            self.considered.insert(entry.member.id);
        }
        self.drafts.push(Draft { entries, fixed: Some(known.clone()), sums: None });
        true
    }

    fn add(&mut self, id: VolumeId, had_parity: bool) {
        let Some(mut entry) = Entry::read(&self.filer.folder, id) else {
            let reason = "the catalog's copy of its manifest is damaged; `copyplus sets --rebuild` reads it again";
            return self.complain(id, reason.into());
        };
        if let Duty::OwnVolumes { longest } = self.duty {
            entry.is_optional = had_parity || entry.header.parity() == 0;
            if entry.is_optional
                && (entry.member.length > longest || !entry.place.damaged.is_empty())
            {
                return self.passed_over[0].push(id.number);
            }
        }
        match self.drafts.iter_mut().find(|draft| draft.takes(&entry, self.policy)) {
            Some(draft) => draft.entries.push(entry),
            None => self.drafts.push(Draft { entries: vec![entry], fixed: None, sums: None }),
        }
    }

    fn complain(&mut self, id: VolumeId, why: String) {
        let name = FolderName::sealed(id.number).bytes();
        self.watch.problem(
            &mut self.problems,
            Omission::failure(&name, format!("it gets no parity: {why}")),
        );
    }

    /// Takes in a volume that has just been sealed and filed. If it `may_go`, it is added up now.
    pub fn note_sealed(&mut self, id: VolumeId, may_go: bool) -> Result<(), Error> {
        self.considered.insert(id);
        self.lookalikes = None;
        self.add(id, false);
        if may_go {
            self.look_around();
            match self.gather(false) {
                Err(Error::Refused(why)) => self
                    .watch
                    .notice(format!("the parity will be made from the source, since {why}")),
                gathered => gathered?,
            }
        }
        Ok(())
    }

    /// Finds the volumes that are where they were given, or where the catalog has them.
    fn look_around(&mut self) {
        let places = self.drafts.iter().flat_map(|it| &it.entries).map(|it| &it.place.folder);
        self.at_hand = still_there(self.folders.iter().chain(places), self.id);
        self.at_hand.retain(|volume| volume.role == Role::Data);
    }

    /// A draft's group, with the members at hand found, but for damaged ones. [`Self::put_back`] must follow.
    fn recovery(&mut self, position: usize) -> Recovery<'a> {
        let draft = &mut self.drafts[position];
        let known = draft.group(self.policy.count, self.top_parity);
        let is_sound = |volume: &&Sealed| {
            draft
                .entries
                .iter()
                .any(|it| it.damaged.is_none() && volume.may_be(Role::Data, it.member.id))
        };
        let at_hand = Vec::from_iter(self.at_hand.iter().filter(is_sound).cloned());
        let mut recovery = Recovery::with_sums(known, draft.take_sums(&self.room), self.watch);
        recovery.look(&at_hand, &[&self.filer.folder]);
        recovery
    }

    /// Notes what reading has shown. Sums that have wrong bytes in them are dropped.
    fn put_back(&mut self, position: usize, mut recovery: Recovery) {
        let (draft, mut is_spoilt) = (&mut self.drafts[position], false);
        for (column, entry) in draft.entries.iter_mut().enumerate() {
            if recovery.audit_of(column).is_some_and(|audit| !audit.is_clean()) {
                is_spoilt |= recovery.is_gathered(column);
                match recovery.is_at_hand(column) {
                    true => {
                        entry.damaged = Some(
                            recovery
                                .faults(column)
                                .first()
                                .map_or(MANIFEST_PATH, |it| &it.stored)
                                .to_vec(),
                        )
                    }
                    false => entry.is_in_source = Some(false),
                }
            }
        }
        if is_spoilt {
            recovery.clear();
        }
        draft.sums = Some(recovery.sums);
    }

    /// Has a member read from the source from now on. False if that lacks any of its data.
    fn use_source(
        &mut self,
        position: usize,
        column: usize,
        recovery: &mut Recovery,
    ) -> Result<bool, Error> {
        if self.drafts[position].entries[column].is_in_source == Some(false) {
            return Ok(false);
        }
        if self.lookalikes.is_none() {
            self.lookalikes = Some(Lookalikes::in_sources(&self.filer.folder)?);
        }
        self.watch.stage(Stage::Comparing);
        let has_all = self.lookalikes.as_ref().is_some_and(|it| recovery.replace_by(column, it));
        self.drafts[position].entries[column].is_in_source = Some(has_all);
        self.watch.go_on().map(|()| has_all)
    }

    /// The members of a draft that are not gathered, not at hand, and not in the source.
    fn out_of_reach(&mut self, position: usize) -> Result<Vec<u32>, Error> {
        let (mut recovery, mut numbers) = (self.recovery(position), Vec::new());
        for column in 0..self.drafts[position].entries.len() {
            let entry = &self.drafts[position].entries[column];
            let (number, is_known) = (entry.member.id.number, entry.is_in_source == Some(true));
            if !(recovery.is_gathered(column)
                || recovery.is_at_hand(column)
                || is_known
                || self.use_source(position, column, &mut recovery)?)
            {
                numbers.push(number);
            }
        }
        self.put_back(position, recovery);
        Ok(numbers)
    }

    fn drives_needed(&mut self) -> Result<Vec<u32>, Error> {
        let needed: Vec<Vec<u32>> =
            (0..self.drafts.len()).map(|it| self.out_of_reach(it)).collect::<Result<_, _>>()?;
        Ok(BTreeSet::from_iter(needed.into_iter().flatten().chain(self.unknown.clone()))
            .into_iter()
            .collect())
    }

    /// Takes volumes out of the drafts. One that has parity already cannot do without any.
    fn do_without(&mut self, is_doomed: impl Fn(&Entry) -> bool) {
        let mut dropped = Vec::new();
        for draft in &mut self.drafts {
            let is_void = draft.fixed.is_some() && draft.entries.iter().any(&is_doomed);
            dropped.extend(draft.entries.extract_if(.., |entry| is_void || is_doomed(entry)));
        }
        self.drafts.retain(|draft| !draft.entries.is_empty());
        for entry in dropped {
            match entry.damaged.filter(|_| !entry.is_optional) {
                Some(path) => self.complain(entry.member.id, format!(
                    "{} is damaged, and the source no longer has all its data; `copyplus verify` names the remedy", printable(&path)
                )),
                None => self.passed_over[usize::from(!entry.is_optional)].push(entry.member.id.number),
            }
        }
    }

    /// Adds up the volumes at hand, so that they can go; with `trusts_source`, only those that the
    /// source cannot stand in for.
    fn gather(&mut self, trusts_source: bool) -> Result<(), Error> {
        for position in 0..self.drafts.len() {
            let (mut recovery, mut columns) = (self.recovery(position), Vec::new());
            for column in 0..self.drafts[position].entries.len() {
                let is_due = recovery.is_at_hand(column) && !recovery.is_gathered(column);
                if is_due && !(trusts_source && self.use_source(position, column, &mut recovery)?) {
                    columns.push(column);
                }
            }
            let gathered = recovery.gather(&columns);
            self.put_back(position, recovery);
            gathered?;
        }
        Ok(())
    }

    /// Says what room the parity will need.
    pub(super) fn announce(&self) {
        let mut top = self.top_parity;
        for draft in &self.drafts {
            let known = draft.group(self.policy.count, top);
            let names = Vec::from_iter(
                known.lacking_rows().into_iter().map(|row| known.header(row).name()),
            );
            let (length, each) = (
                size::exact(layout::total_length(&known)),
                if names.len() > 1 { " each" } else { "" },
            );
            self.watch.notice(format!(
                "the parity of volume {} is {}, and needs {length}{each}",
                ranges(&draft.numbers()),
                listed_names(&names)
            ));
            top = known.group.parity.iter().copied().fold(top, u32::max);
        }
    }

    /// Writes the parity of the groups that are full, as far as that needs no other drive.
    pub fn write_full_groups(&mut self) -> Result<(), Error> {
        while let Some(position) = self.drafts.iter().position(|draft| draft.is_closed(self.policy))
        {
            self.look_around();
            if !self.out_of_reach(position)?.is_empty() || self.write(position)?.is_err() {
                break;
            }
        }
        Ok(())
    }

    /// Writes all the parity that is due, asking for drives if it may.
    pub fn finish(&mut self) -> Result<(), Error> {
        let outcome = self.write_all();
        if self.drafts.is_empty() {
            self.room.clear()
        } else {
            self.room.tell_of_leftovers(self.watch)
        }
        outcome?;
        let set = shell_word(self.filer.folder.name.as_bytes());
        let [optional, due] = self.passed_over.each_mut().map(|numbers| {
            numbers.sort_unstable();
            let remedy = format!("`copyplus protect --set {set} --swap --to DIR` asks for the drives");
            (!numbers.is_empty()).then(|| format!("volume {} has less parity than the set should, and could not be given more from here; {remedy}", ranges(numbers)))
        });
        optional.into_iter().for_each(|text| self.watch.notice(text));
        due.map_or(Ok(()), |text| Err(Error::MoreVolumes(text)))
    }

    fn write_all(&mut self) -> Result<(), Error> {
        loop {
            self.watch.go_on()?;
            self.look_around();
            let needed = self.drives_needed()?;
            let is_hopeless =
                |entry: &Entry| entry.damaged.is_some() && needed.contains(&entry.member.id.number);
            if self.drafts.iter().flat_map(|it| &it.entries).any(is_hopeless) {
                self.do_without(is_hopeless);
                continue;
            }
            let later = self.may_go_on_after.filter(|_| self.placer.swap);
            let has_all = needed.is_empty() && later.is_none();
            let is_ready = |draft: &Draft| {
                has_all
                    || (self.placer.swap
                        && draft.is_closed(self.policy)
                        && draft.numbers().iter().all(|it| !needed.contains(it)))
            };
            match self.drafts.iter().position(is_ready) {
                Some(position) => self.write_or_ask(position)?,
                None if has_all => return Ok(()),
                None => self.ask_for_members(&needed, later)?,
            }
        }
    }

    fn ask_for_members(&mut self, needed: &[u32], later: Option<u32>) -> Result<(), Error> {
        if self.placer.swap {
            self.gather(true)?;
        }
        let which = which_volumes(self.watch, needed, later, &[]);
        let is_wanted = |it: &Sealed| {
            it.role == Role::Data
                && (needed.contains(&it.number)
                    || it.ends.volume_id().is_some_and(|id| !self.considered.contains(&id)))
        };
        match ask_for_volumes(
            &mut self.placer,
            self.id,
            &which,
            needed.is_empty(),
            is_wanted,
            self.watch,
        )? {
            Some(volumes) => self.take_in(&volumes)?,
            None if needed.is_empty() => {
                self.may_go_on_after = None;
                self.announce();
            }
            None if self.duty == Duty::Everything => {
                return Err(Error::MoreVolumes(format!(
                    "the parity needs {}, whose data the source does not have; give {}, add --swap, or `copyplus forget` one that is lost",
                    named_volumes(needed),
                    if needed.len() > 1 { "those too" } else { "that too" }
                )));
            }
            None => self.do_without(|entry| needed.contains(&entry.member.id.number)),
        }
        Ok(())
    }

    fn wish<'k>(&self, position: usize, known: &'k KnownGroup, row: usize) -> Wish<'k> {
        let is_loose = self.drafts[position].entries.iter().all(|it| it.is_loose);
        Wish {
            known,
            column: known.group.members.len() + row,
            length: layout::total_length(known),
            records: Vec::new(),
            is_loose,
        }
    }

    fn write_or_ask(&mut self, position: usize) -> Result<(), Error> {
        let Err(why) = self.write(position)? else { return Ok(()) };
        if self.placer.swap {
            self.gather(true)?;
        }
        let known = self.drafts[position].group(self.policy.count, self.top_parity);
        let row = known.lacking_rows().first().copied().unwrap_or(0);
        let wish = self.wish(position, &known, row);
        if self.placer.ask(&wish, Some(&self.filer.folder))? {
            return Ok(());
        }
        let why = if why.is_empty() { why } else { format!(" ({why})") };
        let own = if wish.is_loose { "" } else { " of its own" };
        Err(Error::MoreVolumes(format!(
            "{} needs a drive{own} with {} free{why}; run the same command with one more --to, or with --swap",
            known.header(row).name(),
            size::human(wish.length)
        )))
    }

    /// Writes as many of a draft's parity volumes as there are places for. The inner error says why
    /// there is none.
    fn write(&mut self, position: usize) -> Result<Result<(), String>, Error> {
        let known = self.drafts[position].group(self.policy.count, self.top_parity);
        let (mut taken, mut columns, mut why) = (Vec::<Taken>::new(), Vec::new(), String::new());
        for row in known.lacking_rows() {
            let wish = self.wish(position, &known, row);
            match self.placer.find(&wish, &taken, Some(&self.filer.folder), false) {
                Ok(destination) => taken.push((destination, wish.length)),
                Err(reasons) => {
                    why = reasons;
                    break;
                }
            }
            columns.push(wish.column);
        }
        if taken.is_empty() {
            return Ok(Err(why));
        }
        self.drafts[position].sums.iter_mut().for_each(Sums::check);
        let (mut recovery, mut has_all) = (self.recovery(position), true);
        for column in 0..known.group.members.len() {
            has_all &= recovery.is_gathered(column)
                || recovery.is_at_hand(column)
                || self.use_source(position, column, &mut recovery)?;
        }
        let extents = layout::extents(known.group.length());
        let orders =
            columns.iter().zip(&taken).filter(|_| has_all).map(|(&column, (to, _))| Order {
                column,
                extents: extents.clone(),
                demand: Demand::Everything,
                parent: to.folder(),
                drive: &to.drive,
            });
        let outcomes = write_volumes(&mut recovery, &Vec::from_iter(orders), true, self.verify);
        let is_explained = !has_all
            || recovery
                .columns()
                .any(|it| recovery.audit_of(it).is_some_and(|audit| !audit.is_clean()));
        self.put_back(position, recovery);
        let mut sealed = Vec::new();
        for (outcome, (destination, _)) in outcomes?.into_iter().zip(taken) {
            match outcome {
                Outcome::Sealed { header, written, .. } => {
                    self.file(position, &known, &header, &written, &destination)?;
                    sealed.push((header.volume_id(), written.path));
                }
                Outcome::NoRoom => self.placer.note_full(&destination),
                Outcome::Failed if is_explained => {}
                Outcome::Failed => {
                    return Err(Error::Failed(
                        "a volume or a manifest changed while its parity was being made".into(),
                    ));
                }
            }
        }
        if self.drafts[position].fixed.as_ref().is_some_and(|it| {
            it.group.parity.len() >= self.policy.count && it.lacking_rows().is_empty()
        }) {
            self.drafts.remove(position).sums.iter_mut().for_each(Sums::discard);
        }
        sealed
            .iter()
            .try_for_each(|(id, path)| self.filer.run_hook(Role::Parity, *id, path))
            .map(Ok)
    }

    fn file(
        &mut self,
        position: usize,
        known: &KnownGroup,
        header: &Header,
        written: &Written,
        destination: &Destination,
    ) -> Result<(), Error> {
        let draft = &mut self.drafts[position];
        let used = Folder::open(&written.path)
            .and_then(|it| it.total_length())
            .or_fail("measure", &written.path)?;
        self.made.push(Made {
            number: header.volume,
            volumes: draft.numbers(),
            used,
            path: Some(written.path.clone()),
        });
        let fixed = draft.fixed.get_or_insert_with(|| known.clone());
        fixed.group.clone_from(&known.group);
        fixed.places.insert(header.volume, Place::default());
        self.top_parity = known.group.parity.iter().copied().fold(self.top_parity, u32::max);
        self.filer.file(header, written, &destination.drive.label)
    }
}
