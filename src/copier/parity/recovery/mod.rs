//! A group with all that has been found of it, and what can be worked out from that.

mod copies;
mod looking;
mod sweeps;

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
    path::Path,
};

use rangemap::RangeSet;

use super::{
    Extent,
    audit::Audit,
    field::Code,
    layout,
    stream::{Origin, Stream},
    sums::{Sums, WorkRoom},
};
use crate::{
    copier::{
        Watch,
        set::protection::KnownGroup,
        volume::{Record, reader::Loaded, stream::Streamer},
    },
    sys::{Folder, Missing, Trail},
};

pub struct Recovery<'a> {
    pub known: KnownGroup,
    /// By column.
    streams: Vec<Stream>,
    /// Of the streams as they can be read now.
    audits: Vec<Option<Audit>>,
    /// The parity volumes, by column, whose `blocks.crc` was sound when they were last at hand.
    pub sound_blocks: BTreeSet<usize>,
    pub sums: Sums,
    pub watch: Watch<'a>,
}

impl<'a> Recovery<'a> {
    /// With the sums that an earlier run has gathered for the group in `room`.
    pub fn open(known: KnownGroup, room: &WorkRoom, watch: Watch<'a>) -> Self {
        let sums = Sums::open(room, format!("group-{}", known.group.run()));
        Self::with_sums(known, sums, watch)
    }

    pub fn with_sums(known: KnownGroup, mut sums: Sums, watch: Watch<'a>) -> Self {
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

    pub fn code(&self) -> Code {
        Code { data: self.known.group.members.len(), rows: self.known.group.parity.len() }
    }

    pub fn columns(&self) -> Range<usize> {
        0..self.streams.len()
    }

    pub fn extents(&self, column: usize) -> &[Extent] {
        &self.streams[column].extents
    }

    /// Whether the volume is, or a copy of its stream.
    pub fn is_at_hand(&self, column: usize) -> bool {
        self.streams[column].path().is_some()
    }

    pub fn volume(&self, column: usize) -> Option<&Path> {
        self.streams[column].volume()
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

    pub fn records(&self, column: usize) -> Vec<Record> {
        Loaded::parse(&self.manifest(column).unwrap_or_default().0).records
    }

    pub fn has_true_manifest(&self, column: usize) -> bool {
        self.streams[column].has_true_manifest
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
    pub fn audit_of(&self, column: usize) -> Option<&Audit> {
        self.audits[column].as_ref().or(self.gathered(column))
    }

    /// The files in which that found fault.
    pub fn faults(&self, column: usize) -> Vec<Extent> {
        let absent = self.audit_of(column).map(|it| it.absent.clone()).unwrap_or_default();
        let bad = &self.suspects(column) | &absent;
        self.extents(column)
            .iter()
            .filter(|it| it.hash.is_none() || bad.overlaps(&it.range()))
            .cloned()
            .collect()
    }

    /// The checksums that a data column's blocks truly have, if anything sure tells them.
    pub fn true_blocks(&self, column: usize) -> Option<&[u32]> {
        let listed = self.sums.note.expected.get(&column).filter(|it| it.0).map(|it| &it.1[..]);
        listed.or_else(|| self.audit_of(column).filter(|it| it.is_clean()).map(|it| &it.blocks[..]))
    }

    /// Drops what was gathered.
    pub fn clear(&mut self) {
        self.sums.discard();
    }
}
