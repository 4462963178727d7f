//! A group with all that has been found of it, and what can be worked out from that.

use std::{
    collections::{BTreeMap, BTreeSet},
    io,
    ops::Range,
    path::{Path, PathBuf},
};

use rangemap::RangeSet;
use rustc_hash::FxHashMap;

use super::{
    Extent,
    audit::{Audit, BlockSums},
    equations::{Column, Equations},
    field::Code,
    layout, lockstep,
    lookalikes::Lookalikes,
    stream::{ManifestBytes, Origin, Stream},
    sums::{Sums, WorkRoom},
    wants::Want,
};
use crate::{
    copier::{
        Amount, Error, Event, Role, Stage, VolumeInfo, Watch,
        set::{SetFolder, protection::KnownGroup},
        volume::{
            MANIFEST, MANIFEST_PATH,
            group::{BLOCKS, Member},
            open_record_file,
            reader::{Loaded, Sealed},
            stream::{Span, Streamer},
        },
    },
    sys::{self, Folder, Missing, Trail},
};

pub struct Recovery<'a> {
    pub known: KnownGroup,
    /// By column.
    pub(super) streams: Vec<Stream>,
    /// Of the streams as they can be read now.
    audits: Vec<Option<Audit>>,
    /// The parity volumes, by column, whose `blocks.crc` was sound when they were last at hand.
    pub(super) sound_blocks: BTreeSet<usize>,
    pub(super) sums: Sums,
    pub(super) watch: Watch<'a>,
}

impl<'a> Recovery<'a> {
    /// With the sums that an earlier run has gathered for the group in `room`.
    pub fn open(known: KnownGroup, room: &WorkRoom, watch: Watch<'a>) -> Self {
        let sums = Sums::open(room, format!("group-{}", known.group.run()));
        Self::with_sums(known, sums, watch)
    }

    pub(super) fn with_sums(known: KnownGroup, mut sums: Sums, watch: Watch<'a>) -> Self {
        let (group, length) = (&known.group, known.group.length());
        sums.hold_to(group);
        let data = group.members.iter().map(|it| Stream::unknown(it.length, it.manifest_length));
        let parity = group
            .parity
            .iter()
            .map(|_| Stream { extents: layout::extents(length), ..Stream::unknown(length, 0) });
        let streams: Vec<Stream> = data.chain(parity).collect();
        Self {
            audits: vec![None; streams.len()],
            streams,
            sound_blocks: BTreeSet::new(),
            known,
            sums,
            watch,
        }
    }

    pub(super) fn code(&self) -> Code {
        Code { data: self.known.group.members.len(), rows: self.known.group.parity.len() }
    }

    pub fn columns(&self) -> Range<usize> {
        0..self.streams.len()
    }

    pub fn extents(&self, column: usize) -> &[Extent] {
        &self.streams[column].extents
    }

    pub fn is_at_hand(&self, column: usize) -> bool {
        self.streams[column].volume().is_some()
    }

    pub fn has_sums(&self) -> bool {
        !self.sums.is_empty()
    }

    /// A column's manifest, and whether it is the true one; or else the best guess at it.
    pub fn manifest(&self, column: usize) -> Option<(Vec<u8>, bool)> {
        let stream = &self.streams[column];
        let guess = stream.guess.clone().filter(|_| !stream.has_true_manifest);
        Some((guess.or_else(|| stream.manifest.as_ref()?.read().ok())?, stream.has_true_manifest))
    }

    pub fn has_true_manifest(&self, column: usize) -> bool {
        self.streams[column].has_true_manifest
    }

    /// Finds each volume among those at hand, and its manifest there or in these catalog folders.
    pub fn look(&mut self, at_hand: &[Sealed], filed: &[&SetFolder]) {
        for (column, (role, id)) in self.known.columns().into_iter().enumerate() {
            let filed = filed.iter().map(|folder| folder.of(role).manifest_path(id));
            let volumes = at_hand.iter().filter(|it| it.may_be(role, id));
            let (before, had_manifest) =
                (self.streams[column].volume().map(Path::to_owned), self.has_true_manifest(column));
            let found = match role {
                Role::Data => self.look_at_data(column, volumes, filed),
                Role::Parity => self.look_at_parity(column, volumes.into_iter().next(), filed),
            };
            if found.is_none() || found != before || had_manifest != self.has_true_manifest(column)
            {
                self.audits[column] = None;
            }
            self.streams[column].origin = found.map_or(Origin::Nowhere, Origin::Volume);
        }
    }

    fn look_at_data<'v>(
        &mut self,
        column: usize,
        volumes: impl Iterator<Item = &'v Sealed>,
        filed: impl Iterator<Item = PathBuf>,
    ) -> Option<PathBuf> {
        let (stream, member) = (&mut self.streams[column], &self.known.group.members[column]);
        let own = |volume: &Sealed| open_record_file(&volume.open().ok()?, MANIFEST).ok();
        // One that is whole and not the member was written again with other contents.
        let may_be_it = |volume: &&Sealed| {
            let is_it = own(volume)
                .is_some_and(|file| Member::digest_of(file).ok() == Some(member.manifest));
            is_it || own(volume).and_then(|file| super::stream::member_of(&file)).is_none()
        };
        let volume = volumes.into_iter().find(may_be_it);
        stream.find_manifest(
            member,
            filed.chain(volume.map(|it| it.path.join(sys::path_of(MANIFEST_PATH)))),
        );
        if let Some(file) = volume.and_then(own).filter(|_| stream.manifest.is_none()) {
            let mut bytes = Vec::new();
            let _ = io::Read::read_to_end(
                &mut io::Read::take(file, member.manifest_length),
                &mut bytes,
            );
            stream.lay_out(&bytes[..]);
            stream.manifest = Some(ManifestBytes::Held(bytes));
        }
        volume.map(|it| it.path.clone())
    }

    fn look_at_parity(
        &mut self,
        column: usize,
        volume: Option<&Sealed>,
        filed: impl Iterator<Item = PathBuf>,
    ) -> Option<PathBuf> {
        let (data, stream) = (self.code().data, &mut self.streams[column]);
        let mut header = self.known.header(column - data);
        let whole = |path: PathBuf| {
            let loaded = Loaded::read(sys::open_source(&path)).ok().filter(Loaded::is_whole)?;
            (loaded.manifest.volume_id() == Some(header.volume_id())).then_some((path, loaded))
        };
        let own = volume.map(|it| it.path.join(sys::path_of(MANIFEST_PATH)));
        let mut hashes = FxHashMap::default();
        if let Some((path, loaded)) = own.into_iter().chain(filed).find_map(whole) {
            hashes.extend(
                loaded
                    .records
                    .into_iter()
                    .filter_map(|it| Some((it.content()?.hash, it.path)))
                    .map(|(hash, path)| (path, hash)),
            );
            stream.extents.iter_mut().for_each(|it| it.hash = hashes.get(&it.stored[..]).copied());
            stream.manifest = ManifestBytes::At(path).read().ok().map(ManifestBytes::Held);
            stream.has_true_manifest = stream.manifest.is_some();
            header = loaded.manifest.header.unwrap_or(header);
        }
        let volume = volume?;
        let open = || Trail::new(volume.open().ok()?, Missing::Fail).read(BLOCKS).ok();
        let hash = open().and_then(|(file, stat)| {
            Streamer::new().hash(Span { file: &file, offset: 0 }, None, stat.len, |_| true).ok()
        });
        let is_sound = hash.is_some() && hash.as_ref() == hashes.get(BLOCKS);
        _ = if is_sound {
            self.sound_blocks.insert(column)
        } else {
            self.sound_blocks.remove(&column)
        };
        let lists = open().map(|(file, _)| layout::read_blocks(&file, &header, &self.known.group));
        for (column, blocks) in (0..data).chain([column]).zip(lists.unwrap_or_default()) {
            let known = self.sums.note.expected.entry(column).or_default();
            if !known.0 {
                *known = (is_sound, blocks);
            }
        }
        Some(volume.path.clone())
    }

    /// Reads a data volume from files that have the same data, as far as there are any. True if they
    /// seem to have all that is not gathered.
    pub fn make_do(&mut self, column: usize, lookalikes: &Lookalikes) -> bool {
        let stream = &mut self.streams[column];
        stream.origin = Origin::Lookalikes(lookalikes.find(&stream.extents, self.watch));
        self.audits[column] = None;
        self.out_of_reach(column).is_empty()
    }

    /// The same, only if they have it all.
    pub fn replace_by(&mut self, column: usize, lookalikes: &Lookalikes) -> bool {
        let before = std::mem::replace(&mut self.streams[column].origin, Origin::Nowhere);
        let has_all = self.make_do(column, lookalikes);
        if !has_all {
            self.streams[column].origin = before;
        }
        has_all
    }

    fn gathered(&self, column: usize) -> Option<&Audit> {
        self.sums.note.gathered.get(&Sums::key(&self.known.group, column))
    }

    pub fn is_gathered(&self, column: usize) -> bool {
        self.gathered(column).is_some()
    }

    fn ungathered(&self, column: usize) -> RangeSet<u64> {
        let all = || RangeSet::from_iter(std::iter::once(0..self.streams[column].length));
        self.gathered(column).map_or_else(all, |audit| audit.absent.clone())
    }

    /// What is neither gathered nor can be read now.
    pub fn out_of_reach(&self, column: usize) -> RangeSet<u64> {
        &self.ungathered(column) & &self.streams[column].out_of_reach()
    }

    /// False for a file that can be read whole as it is, or whose bytes are in the sums and no longer at hand.
    pub fn may_rebuild(&self, column: usize, extent: &Extent) -> bool {
        let Some(volume) = self.streams[column].volume() else {
            return self.ungathered(column).gaps(&extent.range()).next().is_none();
        };
        let file =
            Folder::open(volume).and_then(|it| Trail::new(it, Missing::Fail).read(&extent.stored));
        !file.is_ok_and(|(file, stat)| {
            stat.len == extent.length
                && Streamer::new().hash_of(&file, 0, stat.len, self.watch) == extent.hash
        })
    }

    /// Where more columns are out of reach than there are rows.
    pub fn beyond_help(&self) -> RangeSet<u64> {
        let mut steps: BTreeMap<u64, isize> = BTreeMap::new();
        for range in self.columns().flat_map(|column| self.out_of_reach(column)) {
            *steps.entry(range.start).or_default() += 1;
            *steps.entry(range.end).or_default() -= 1;
        }
        let (mut count, rows) = (0, self.code().rows as isize);
        let stretches = steps.iter().zip(steps.keys().skip(1));
        let too_many = stretches.filter(|((_, step), _)| {
            count += **step;
            count > rows
        });
        too_many.map(|((&start, _), &end)| start..end).collect()
    }

    fn is_unaudited(&self, column: usize) -> bool {
        let is_readable = !matches!(self.streams[column].origin, Origin::Nowhere);
        is_readable && self.audits[column].is_none() && !self.ungathered(column).is_empty()
    }

    fn is_audited(&self) -> bool {
        !self.columns().any(|column| self.is_unaudited(column))
    }

    fn suspects(&self, column: usize) -> RangeSet<u64> {
        let stream = &self.streams[column];
        let expected = self.sums.note.expected.get(&column).map_or(&[][..], |it| &it.1);
        let of = |audit: Option<&Audit>| {
            audit.map(|it| it.suspects(stream.length, expected)).unwrap_or_default()
        };
        let mut read_now = of(self.audits[column].as_ref());
        if self.audits[column].is_none() && !stream.has_true_manifest && stream.manifest_length > 0
        {
            read_now.insert(0..stream.manifest_length);
        }
        &of(self.gathered(column)) | &(&read_now & &self.ungathered(column))
    }

    /// What the latest reading of all of a column showed.
    pub(super) fn audit_of(&self, column: usize) -> Option<&Audit> {
        self.audits[column].as_ref().or(self.gathered(column))
    }

    /// The files in which that found fault.
    pub(super) fn faults(&self, column: usize) -> Vec<Extent> {
        let absent = self.audit_of(column).map(|it| it.absent.clone()).unwrap_or_default();
        let bad = &self.suspects(column) | &absent;
        self.extents(column)
            .iter()
            .filter(|it| it.hash.is_none() || bad.overlaps(&it.range()))
            .cloned()
            .collect()
    }

    /// The checksums that a data column's blocks truly have, if anything sure tells them.
    pub(super) fn true_blocks(&self, column: usize) -> Option<&[u32]> {
        let listed = self.sums.note.expected.get(&column).filter(|it| it.0).map(|it| &it.1[..]);
        listed.or_else(|| self.audit_of(column).filter(|it| it.is_clean()).map(|it| &it.blocks[..]))
    }

    fn equations(&self) -> Equations {
        let column = |column| Column {
            ungathered: self.ungathered(column),
            suspects: self.suspects(column),
            is_unaudited: self.is_unaudited(column),
            ..Column::default()
        };
        Equations::new(self.code(), self.columns().map(column).collect())
    }

    /// Adds these columns to the sums in the working room, so that their drives can go.
    pub fn gather(&mut self, columns: &[usize]) -> Result<(), Error> {
        let is_due =
            |column: usize| columns.contains(&column) && !self.ungathered(column).is_empty();
        let readings: Vec<_> = self
            .streams
            .iter()
            .enumerate()
            .map(|(column, it)| is_due(column).then_some((it, true)))
            .collect();
        let Some(first) = readings.iter().position(Option::is_some) else { return Ok(()) };
        let (mut equations, length) = (self.equations(), self.sums.grow(&self.known.group)?);
        let (mut crcs, progress) =
            (vec![crc32fast::Hasher::new(); self.code().rows], self.show(first, length));
        let audits = lockstep::read(
            &readings,
            &RangeSet::from_iter(std::iter::once(0..length)),
            self.watch,
            |stripe, chunks| {
                equations.begin(&stripe);
                self.sums.load(stripe.start, &mut equations.rows)?;
                equations.add(&stripe, chunks);
                crcs.iter_mut().zip(&equations.rows).for_each(|(crc, row)| crc.update(row));
                self.sums.store(stripe.start, &equations.rows)
            },
        );
        for (column, audit) in audits.inspect_err(|_| self.sums.discard())?.into_iter().enumerate()
        {
            let (key, Some(audit)) = (Sums::key(&self.known.group, column), audit) else {
                continue;
            };
            let all = match self.sums.note.gathered.remove(&key) {
                Some(earlier) => earlier.filled_by(audit.clone()),
                None => audit.clone(),
            };
            self.sums.note.gathered.insert(key, all);
            self.audits[column] = Some(audit);
        }
        self.watch.observer.event(Event::Finished {
            volume: progress.0,
            folder: &progress.1,
            outcome: "added up",
        });
        self.sums.save(crcs.into_iter().map(crc32fast::Hasher::finalize).collect())
    }

    /// Drops what was gathered.
    pub fn clear(&mut self) {
        self.sums.discard();
    }

    /// Shows that a sweep of this length begins, under the name of a column at hand.
    pub(super) fn show(&self, column: usize, length: u64) -> (VolumeInfo, PathBuf) {
        let (name, stream) = (self.known.names()[column], &self.streams[column]);
        let amount = Amount { files: stream.extents.len() as u64, bytes: length };
        let info = VolumeInfo {
            role: name.role,
            number: name.number,
            capacity: length,
            used: length,
            amount,
        };
        let path = stream.volume().map_or_else(|| name.to_string().into(), Path::to_owned);
        self.watch.opened(info, &path, 0);
        self.watch.stage(Stage::Summing);
        (info, path)
    }

    /// One sweep over what the wants lack; with `audits`, over everything.
    fn sweep(&mut self, wants: &mut [Want], audits: bool) -> Result<(), Error> {
        let (length, data) = (self.known.group.length(), self.code().data);
        let ranges: RangeSet<u64> = match audits && !self.is_audited() {
            true => std::iter::once(0..length).collect(),
            false => wants.iter().flat_map(|it| &it.tally.lacking).map(Extent::range).collect(),
        };
        if ranges.is_empty() {
            return Ok(());
        }
        let reading = |(column, stream): (usize, &'_ Stream)| {
            let is_wanted = wants.iter().any(|it| it.column == column);
            let has_bytes = stream.manifest_length > 0 && stream.manifest.is_some()
                || !matches!(stream.origin, Origin::Nowhere);
            (has_bytes && (is_wanted || !self.ungathered(column).is_empty()))
                .then(|| audits && self.is_unaudited(column))
        };
        let readings: Vec<_> =
            self.streams.iter().enumerate().map(|it| Some((it.1, reading(it)?))).collect();
        wants
            .iter_mut()
            .for_each(|it| it.begin((it.column >= data).then(|| BlockSums::for_stream_of(length))));
        let mut equations = self.equations();
        self.watch.meter.bytes.store(0, std::sync::atomic::Ordering::Relaxed);
        self.watch.stage(Stage::Summing);
        let audits = lockstep::read(&readings, &ranges, self.watch, |stripe, chunks| {
            if !wants.is_empty() {
                equations.begin(&stripe);
                self.sums.load(stripe.start, &mut equations.rows)?;
                equations.add(&stripe, chunks);
            }
            wants
                .iter_mut()
                .for_each(|want| want.take(&stripe, &equations, chunks[want.column].as_ref()));
            Ok(())
        })?;
        self.audits
            .iter_mut()
            .zip(audits)
            .for_each(|(known, audit)| *known = audit.or(known.take()));
        Ok(())
    }

    /// Reads all that can be read now and has not been, to learn where it is damaged.
    pub fn audit(&mut self) -> Result<(), Error> {
        self.sweep(&mut [], true)
    }

    /// Works out the wanted files. The first try supposes that all else is sound, and if that
    /// fails an audit shows where it is not. With `audits`, that is part of the first try.
    pub(super) fn rebuild(&mut self, wants: &mut [Want], audits: bool) -> Result<(), Error> {
        let was_audited = self.is_audited();
        self.sweep(wants, audits)?;
        if !was_audited && (audits || wants.iter().any(|it| !it.tally.lacking.is_empty())) {
            self.audit()?;
            let suspects =
                self.columns().fold(RangeSet::new(), |all, column| &all | &self.suspects(column));
            wants.iter_mut().for_each(|want| want.distrust(&suspects));
            if !suspects.is_empty() || wants.iter().any(|it| self.is_at_hand(it.column)) {
                self.sweep(wants, false)?;
            }
        }
        if wants.iter().any(|want| want.must_repeat) { self.sweep(wants, false) } else { Ok(()) }
    }

    /// Works out the manifests that are lost or damaged, as far as can be.
    pub fn recover_manifests(&mut self) -> Result<(), Error> {
        for is_second_try in [false, true] {
            let beyond_help = self.beyond_help();
            let has_hope = |stream: &Stream| {
                !stream.has_true_manifest
                    && beyond_help.gaps(&(0..stream.manifest_length)).next().is_some()
            };
            let mut columns =
                Vec::from_iter((0..self.code().data).filter(|&it| has_hope(&self.streams[it])));
            // A manifest lies beside the first files of those whose manifests are shorter.
            columns.sort_by_key(|&column| self.streams[column].manifest_length);
            if is_second_try && !columns.is_empty() {
                self.audit()?;
            }
            columns.into_iter().try_for_each(|column| self.recover_manifest(column))?;
        }
        Ok(())
    }

    fn recover_manifest(&mut self, column: usize) -> Result<(), Error> {
        let (member, mut bytes) = (self.known.group.members[column].clone(), Vec::new());
        if bytes.try_reserve_exact(member.manifest_length as usize).is_err() {
            return Ok(());
        }
        let extent = Extent {
            start: 0,
            length: member.manifest_length,
            hash: None,
            stored: MANIFEST_PATH.into(),
        };
        self.sweep(&mut [Want::new(column, vec![extent], &mut bytes)], false)?;
        let stream = &mut self.streams[column];
        stream.has_true_manifest = Member::digest_of(&bytes[..]).ok() == Some(member.manifest);
        // A volume that is at hand keeps the places that its own manifest gives.
        if stream.has_true_manifest || stream.manifest.is_none() {
            stream.lay_out(&bytes[..]);
        }
        if stream.has_true_manifest {
            (stream.manifest, self.audits[column]) = (Some(ManifestBytes::Held(bytes)), None);
        } else if stream.manifest.is_none() {
            stream.guess = Some(bytes);
        }
        Ok(())
    }
}
