//! Given records as the contents of a volume.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    budget::Budget,
    halves::halves,
    originals::Originals,
    template::{Basis, Template},
};
use crate::{
    copier::{
        Error, VolumeInfo,
        copy::Settings,
        drive::{Reserve, Rules, Shape},
        error::Context,
        scan::Omission,
        volume::{
            Body, Content, FORMAT, Header, MAX_VOLUMES, Meta, Record, Stored, Trailer,
            line::Line,
            reader::info_of,
            writer::{Contents, Item, ItemState, OpenVolume, Reading, Round, RoundEnd, Seal},
        },
    },
    sys::parents,
};

/// How often a redo tries again with less, on a drive that keeps running out.
const MOST_MISSES: u32 = 8;

#[derive(Clone, PartialEq, Eq)]
enum Fate {
    Waiting,
    /// Waiting, and to be read from this path.
    Found(Vec<u8>),
    Taken,
    LeftOut(String),
}

/// What the manifest says of a file that is left out. One that lacks a later part tells by itself
/// that it is not whole.
fn notes_of(record: &Record, fate: &Fate) -> Vec<Record> {
    let is_noted = matches!(fate, Fate::LeftOut(_))
        && record.content().is_none_or(|content| content.offset() == 0);
    let note = |path: &[u8]| Record {
        path: path.to_vec(),
        stored: Stored::Nowhere,
        meta: Meta::default(),
        body: Body::Omitted,
    };
    record.paths().filter(|_| is_noted).map(note).collect()
}

/// An item's tag is its record's position. Folders are no items: the seal makes them.
pub struct Replay<'a> {
    template: Template,
    fates: Vec<Fate>,
    /// Positions, by path.
    folders: FxHashMap<Vec<u8>, usize>,
    settings: &'a Settings,
    reading: Reading<'a>,
    originals: Originals<'a>,
    /// The drive's room for this volume, once it is measured.
    drive: Option<Shape>,
    /// How often the drive has run out.
    misses: u32,
    /// Whether the last round calls for another.
    has_more: bool,
    /// The records as they were last closed.
    closed: Vec<Record>,
}

impl<'a> Replay<'a> {
    pub fn new(template: Template, settings: &'a Settings, reading: Reading<'a>) -> Self {
        let folders = template.records.iter().enumerate().filter(|(_, it)| it.body == Body::Folder);
        Self {
            fates: vec![Fate::Waiting; template.records.len()],
            folders: folders.map(|(position, it)| (it.path.clone(), position)).collect(),
            template,
            settings,
            reading,
            originals: Originals::new(reading),
            drive: None,
            misses: 0,
            has_more: true,
            closed: Vec::new(),
        }
    }

    /// The volume's records, those that did not fit, and what was left out.
    pub fn into_outcome(self) -> (Vec<Record>, Vec<Record>, Vec<Omission>) {
        let (rest, problems) = (self.rest(), self.problems());
        (self.closed, rest, problems)
    }

    fn waiting(&self) -> impl Iterator<Item = usize> {
        (0..self.fates.len())
            .filter(|&position| matches!(self.fates[position], Fate::Waiting | Fate::Found(_)))
    }

    /// The positions of the folders that a record lies in.
    fn folders_above(&self, position: usize) -> impl Iterator<Item = usize> {
        self.template.records[position]
            .paths()
            .flat_map(parents)
            .filter_map(|path| self.folders.get(path).copied())
    }

    /// The records that wait, with their folders.
    fn rest(&self) -> Vec<Record> {
        let positions: FxHashSet<usize> =
            self.waiting().flat_map(|it| self.folders_above(it).chain([it])).collect();
        let mut rest: Vec<Record> =
            positions.into_iter().map(|it| self.template.records[it].clone()).collect();
        rest.sort_unstable_by(Record::by_path);
        rest
    }

    fn problems(&self) -> Vec<Omission> {
        let left_out =
            self.template.records.iter().zip(&self.fates).filter_map(|(record, fate)| match fate {
                Fate::LeftOut(reason) => {
                    Some(record.paths().map(move |path| Omission::failure(path, reason)))
                }
                _ => None,
            });
        let mut problems: Vec<Omission> = left_out.flatten().collect();
        problems.dedup();
        problems
    }

    /// The budgets that the volume must keep to. A drive's rules lean to the dear side, so they
    /// count only once it is clear that not everything will fit.
    fn budgets(&self, drive: Shape) -> Vec<Budget> {
        let Template { header, trailer, records, shape, .. } = &self.template;
        let ends = Header { format: FORMAT, ..header.clone() }.line_len()
            + Trailer {
                rest: Some(MAX_VOLUMES),
                left_out: u32::MAX,
                checksums: u32::MAX,
                ..*trailer
            }
            .line_len();
        let unbounded = Shape::new(u64::MAX, Rules::LENGTHS);
        if !self.template.is_redo() {
            return vec![Budget::new(unbounded, ends)];
        }
        let may_all_fit = self.misses == 0
            && self.settings.reserve == Reserve::NONE
            && records.iter().all(|record| record.length() <= drive.max_file)
            && info_of(0, records).used < drive.capacity;
        let doubt = (drive.capacity >> (MOST_MISSES + 1).saturating_sub(self.misses))
            * u64::from(self.misses > 1);
        let drive = (!may_all_fit).then_some(Shape { capacity: drive.capacity - doubt, ..drive });
        [shape.unwrap_or(unbounded)]
            .into_iter()
            .chain(drive)
            .map(|shape| Budget::new(shape, ends))
            .collect()
    }

    /// Takes a record with the folders that it needs, if all of them fit.
    fn take(&mut self, position: usize, budgets: &mut [Budget]) -> bool {
        let mut needed: Vec<usize> = self
            .folders_above(position)
            .filter(|&it| self.fates[it] != Fate::Taken)
            .chain([position])
            .collect();
        needed.sort_unstable();
        needed.dedup();
        let records: Vec<&Record> = needed.iter().map(|&it| &self.template.records[it]).collect();
        let fits = budgets.iter().all(|budget| budget.room_with(&records).is_some());
        if fits {
            budgets.iter_mut().for_each(|budget| budget.add(&records));
            needed.into_iter().for_each(|it| self.fates[it] = Fate::Taken);
        }
        fits
    }

    /// Where the source has a record's file, as far as is known.
    fn source_path(&self, position: usize) -> &[u8] {
        match &self.fates[position] {
            Fate::Found(path) => path,
            _ => &self.template.records[position].path,
        }
    }

    /// Cuts the first waiting file that is a part, or too large for any such volume, so that its
    /// start fits. Gives its position.
    fn cut_one(&mut self, budgets: &[Budget], drive: Shape) -> Option<usize> {
        let empty = self.budgets(drive);
        let with_folders = |position: usize| {
            self.folders_above(position)
                .chain([position])
                .map(|it| &self.template.records[it])
                .collect::<Vec<_>>()
        };
        let is_too_large = |position: usize| {
            empty.iter().any(|budget| budget.room_with(&with_folders(position)).is_none())
        };
        let is_to_cut = |&it: &usize| {
            self.template.records[it].length() > 1
                && (self.template.records[it].part().is_some() || is_too_large(it))
        };
        let position = self.waiting().find(is_to_cut)?;
        let record = self.template.records[position].clone();
        let fits = |length: u64| {
            let mut needed: Vec<&Record> = self
                .folders_above(position)
                .filter(|&it| self.fates[it] != Fate::Taken)
                .map(|it| &self.template.records[it])
                .collect();
            let halves = halves(&self.template, &record, length, drive);
            needed.extend(halves.as_ref().map(|(head, _)| head));
            budgets.iter().all(|budget| budget.room_with(&needed).is_some())
        };
        let (mut length, mut too_long) = (0, record.length());
        while too_long - length > 1 {
            let middle = length + (too_long - length) / 2;
            (length, too_long) = if fits(middle) { (middle, too_long) } else { (length, middle) };
        }
        let (content, (mut head, mut tail)) = (
            record.content().filter(|_| length > 0)?,
            halves(&self.template, &record, length, drive)?,
        );
        let own = self.source_path(position).to_vec();
        let is_own =
            self.originals.hash(&own, content.offset(), content.length()) == Some(content.hash);
        let Some(path) = is_own.then_some(own).or_else(|| self.originals.find(content)) else {
            self.fates[position] = Fate::LeftOut(
                self.template
                    .reason_for(&Item { state: ItemState::Changed, ..Item::new(record, 0, None) }),
            );
            return self.cut_one(budgets, drive);
        };
        for half in [&mut head, &mut tail].into_iter().filter_map(Record::content_mut) {
            half.hash = self.originals.hash(&path, half.offset(), half.length())?;
        }
        self.template.records[position] = head;
        self.template.records.push(tail);
        self.fates[position] = Fate::Found(path.clone());
        self.fates.push(Fate::Found(path));
        Some(position)
    }
}

impl Contents for Replay<'_> {
    fn adopt(&mut self, mut recovered: Vec<Item>) -> Vec<Item> {
        let records = &self.template.records;
        let positions: FxHashMap<&[u8], usize> =
            (0..records.len()).filter_map(|it| Some((records[it].stored_path()?, it))).collect();
        let (stamps, mut source) = (self.template.stamps(), self.reading.reader());
        recovered.retain_mut(|item| {
            let Some(&position) = item.record.stored_path().and_then(|path| positions.get(path))
            else {
                return false;
            };
            let mut wanted =
                self.template.item(position, None, stamps.get(&position).copied(), &mut source);
            let looks = |it: &Record| (it.path.clone(), it.part(), it.length(), it.meta.mtime);
            let is_wanted = matches!(wanted.state, ItemState::Waiting)
                && looks(&wanted.record) == looks(&item.record);
            if let (Some(own), Some(given)) =
                (item.record.content_mut(), wanted.record.content_mut())
            {
                own.links = std::mem::take(&mut given.links);
            }
            (item.tag, item.record.meta) = (position as u32, wanted.record.meta);
            is_wanted
        });
        recovered
    }

    fn next_round(
        &mut self,
        volume: &OpenVolume,
        items: &mut Vec<Item>,
    ) -> Result<Option<Round>, Error> {
        if !std::mem::take(&mut self.has_more) {
            return Ok(None);
        }
        let measure = || {
            let shape =
                volume.measure().or_fail("measure", volume.path())?.shape(self.settings.reserve);
            Ok::<_, Error>(Shape {
                capacity: shape.capacity + items.iter().map(Item::done).sum::<u64>(),
                ..shape
            })
        };
        let drive = *self.drive.insert(self.drive.map_or_else(measure, Ok)?);
        let mut budgets = self.budgets(drive);
        // What is there stays, whatever the budgets now say.
        self.folders.values().for_each(|&folder| self.fates[folder] = Fate::Waiting);
        let held: FxHashSet<usize> = items
            .iter()
            .flat_map(|it| self.folders_above(it.tag as usize).chain([it.tag as usize]))
            .collect();
        for position in held {
            budgets.iter_mut().for_each(|budget| budget.add(&[&self.template.records[position]]));
            self.fates[position] = Fate::Taken;
        }

        for (record, fate) in self.template.records.iter().zip(&self.fates) {
            for note in notes_of(record, fate) {
                budgets.iter_mut().for_each(|budget| budget.add(&[&note]));
            }
        }

        let (folders, others): (Vec<usize>, Vec<usize>) =
            self.waiting().partition(|&it| self.template.records[it].body == Body::Folder);
        let (stamps, mut source) = (self.template.stamps(), self.reading.reader());
        let mut offer = |replay: &mut Self, position: usize, budgets: &mut [Budget]| {
            let moved_to = matches!(replay.fates[position], Fate::Found(_))
                .then(|| replay.source_path(position).to_vec());
            if replay.take(position, budgets) {
                items.push(replay.template.item(
                    position,
                    moved_to,
                    stamps.get(&position).copied(),
                    &mut source,
                ));
            }
        };
        others.into_iter().for_each(|position| offer(self, position, &mut budgets));
        self.cut_one(&budgets, drive)
            .into_iter()
            .for_each(|position| offer(self, position, &mut budgets));
        for position in folders {
            if self.fates[position] == Fate::Waiting {
                self.take(position, &mut budgets);
            }
        }
        self.reading.watch.go_on()?;
        let amount = items.iter().map(|item| item.record.amount()).sum();
        let mut info =
            VolumeInfo { number: self.template.header.volume, amount, ..VolumeInfo::default() };
        (info.used, info.capacity) =
            (amount.bytes, self.template.shape.map_or(amount.bytes, |shape| shape.capacity));
        Ok(Some(Round { info, record_lengths: budgets[0].record_lengths(), is_tight: true }))
    }

    fn review(&mut self, items: &mut Vec<Item>, end: RoundEnd) {
        self.misses += u32::from(end == RoundEnd::DriveFull);
        self.has_more =
            end == RoundEnd::DriveFull && self.template.is_redo() && self.misses <= MOST_MISSES;
        items.retain_mut(|item| {
            let (position, is_redo) = (item.tag as usize, self.template.is_redo());
            let wanted = self.template.records[position].content().filter(|_| is_redo);
            let hash = |content: &Content| content.hash;
            if matches!(item.state, ItemState::Stored)
                && wanted.is_some_and(|it| Some(it.hash) != item.record.content().map(hash))
            {
                item.state = ItemState::Changed;
            }
            let found = match item.state {
                ItemState::Stored => return true,
                ItemState::Waiting | ItemState::Begun(_) | ItemState::Shortened => {
                    self.fates[position] = item.moved_to.take().map_or(Fate::Waiting, Fate::Found);
                    return false;
                }
                ItemState::Changed | ItemState::Unreadable(_) if item.moved_to.is_none() => {
                    wanted.and_then(|it| self.originals.find(it))
                }
                _ => None,
            };
            self.has_more |= found.is_some();
            self.fates[position] =
                found.map_or_else(|| Fate::LeftOut(self.template.reason_for(item)), Fate::Found);
            false
        });
    }

    fn close(&mut self, items: &[Item]) -> Option<(Vec<Record>, Seal)> {
        let mut records: Vec<Record> = items.iter().map(|item| item.record.clone()).collect();
        let folders = self.folders.values().filter(|&&it| self.fates[it] == Fate::Taken);
        records.extend(folders.map(|&it| self.template.records[it].clone()));
        let mut budget = self.budgets(self.drive?).into_iter().next()?;
        records.iter().for_each(|record| budget.add(&[record]));
        for (record, fate) in self.template.records.iter().zip(&mut self.fates) {
            let notes = notes_of(record, fate);
            let lines = Vec::from_iter(&notes);
            if notes.is_empty() || budget.room_with(&lines).is_some() {
                budget.add(&lines);
                records.extend(notes);
            } else {
                // The further volume will leave it out, and has room to say so.
                *fate = Fate::Waiting;
            }
        }
        let (Template { header, trailer, records: given, shape, basis }, rest) =
            (&self.template, self.rest());
        let rest_number = match basis {
            _ if rest.is_empty() => trailer.rest,
            Basis::Redo { rest: number } if !items.is_empty() || rest.len() < given.len() => {
                Some(*number)
            }
            _ => return None,
        };
        records.sort_unstable_by(Record::by_path);
        self.closed.clone_from(&records);
        let seal = Seal {
            // A reader of format 1 would not know to ask for the rest.
            header: Header {
                format: if rest.is_empty() { header.format } else { FORMAT },
                ..header.clone()
            },
            last: trailer.last,
            left_out: trailer
                .left_out
                .saturating_add(self.problems().len().try_into().unwrap_or(u32::MAX)),
            rest: rest_number,
            limit: shape.map(|shape| shape.capacity),
            verify: self.settings.verify,
            replace: self.template.is_redo(),
        };
        Some((records, seal))
    }
}
