//! What the set's sealed volumes do not hold yet. Resuming and updating are both just this.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    copier::{
        Error,
        error::Context,
        plan::{Backlog, Piece},
        scan::{Kind, Node, Table},
        set::{SetFolder, sealed::Sealed},
        volume::{
            Body, Content, Header, MANIFEST, Manifest, ManifestError, Record,
            draft::Reading,
            open_record_file,
            stream::{Span, Streamer},
        },
        workers,
    },
    sys::{self, split_path},
    text::ranges,
};

/// The set so far.
#[derive(Clone, Copy, Default)]
pub struct History {
    /// The newest volume's number; 0 for a new set.
    pub newest: u32,
    /// How many volumes an unfinished run has sealed.
    pub unfinished: usize,
    /// The latest [`Header::run`].
    pub run: i64,
}

/// Whether the record still describes the entry, apart from its data.
pub fn describes(record: &Record, table: &Table, node: Node) -> bool {
    let (entry, meta) = (&table[node], &record.meta);
    let same_body = match (&record.body, entry.kind()) {
        (Body::Folder, Kind::Folder) => true,
        (Body::Symlink(target), Kind::Symlink) => target == table.target(node),
        (Body::File(content), Kind::File) => {
            let links = table.links(node).iter().map(|&link| table.path(link));
            content.size == entry.size()
                && links.eq(content.links.iter().map(|link| &link.path[..]))
        }
        _ => false,
    };
    same_body
        && (meta.mode, meta.uid, meta.gid, meta.mtime)
            == (entry.mode(), entry.uid, entry.gid, entry.mtime())
        && meta.xattrs == table.xattrs(node)
}

struct Changes<'a> {
    table: &'a Table,
    everything: Backlog,
    backlog: Backlog,
    /// For each hard link, the name that its file goes by.
    files: FxHashMap<Node, Node>,
    /// In the set, and not in the table.
    gone: FxHashSet<Vec<u8>>,
    /// Files that look unchanged but were touched since; only their data can tell.
    doubts: FxHashMap<Node, Vec<Content>>,
    last_folder: (Vec<u8>, Option<Node>),
}

/// Compares the table with every manifest of the set, and adds the deletions to it. A manifest
/// comes from the catalog, or else from a volume at hand.
pub fn compare(
    table: &mut Table,
    set_folder: Option<(&SetFolder, &[u32])>,
    at_hand: &[&Sealed],
    reading: Reading,
) -> Result<(Backlog, History), Error> {
    let mut volumes: BTreeMap<u32, Option<&Sealed>> =
        set_folder.iter().flat_map(|it| it.1).map(|&it| (it, None)).collect();
    volumes.extend(at_hand.iter().map(|&volume| (volume.number, Some(volume))));
    let everything = Backlog::everything(table);
    let Some(&newest) = volumes.keys().last() else { return Ok((everything, History::default())) };
    let files = table
        .order()
        .iter()
        .flat_map(|&file| table.links(file).iter().map(move |&link| (link, file)))
        .collect();
    let mut changes = Changes {
        table,
        backlog: everything.clone(),
        everything,
        files,
        gone: FxHashSet::default(),
        doubts: FxHashMap::default(),
        last_folder: (Vec::new(), table.find(b"")),
    };
    let mut history = History { newest, ..History::default() };
    let mut unread: Vec<u32> = (1..newest).filter(|number| !volumes.contains_key(number)).collect();
    for (&number, volume) in &volumes {
        reading.watch.go_on()?;
        let copy = set_folder
            .map(|(set_folder, _)| changes.read(set_folder.manifest(number)))
            .transpose()?;
        let manifest = match (copy.filter(|it| it.damage.is_empty()), volume) {
            (None, Some(volume)) => changes.read(open_record_file(&volume.open()?, MANIFEST))?,
            (copy, _) => copy.unwrap_or_default(),
        };
        unread
            .extend((manifest.trailer.is_none() || !manifest.damage.is_empty()).then_some(number));
        history.run = manifest.header.as_ref().map_or(0, |header| header.run).max(history.run);
        history.unfinished =
            if manifest.trailer.is_some_and(|it| it.last) { 0 } else { history.unfinished + 1 };
    }
    if !unread.is_empty() {
        unread.sort_unstable();
        reading.watch.notice(format!(
            "the manifest of volume {} is lost or damaged, so what it held is copied again; \
             `copyplus sets --rebuild` with that volume would spare that",
            ranges(&unread)
        ));
    }
    changes.settle_doubts(reading)?;
    let Changes { mut backlog, gone, .. } = changes;
    for path in confirm_gone(gone, reading) {
        let node = table
            .push_deleted(&path)
            .ok_or_else(|| Error::Refused("the set has too many names".into()))?;
        backlog.restart(node);
    }
    Ok((backlog, history))
}

/// A name that the scan did not see may only be filtered out or unreadable: that is no deletion.
fn confirm_gone(gone: FxHashSet<Vec<u8>>, reading: Reading) -> Vec<Vec<u8>> {
    let mut gone: Vec<Vec<u8>> = gone.into_iter().collect();
    gone.sort_unstable();
    let mut source = reading.reader();
    gone.retain(|path| {
        source.source_of(path).is_some()
            && source.stat(path).map_or_else(
                |error| sys::is_absent(&error),
                |now| now.kind == sys::FileKind::Special,
            )
    });
    gone
}

impl Changes<'_> {
    /// Applying a manifest twice, or a part of it and then all, does no harm.
    fn read(&mut self, file: std::io::Result<std::fs::File>) -> Result<Manifest, Error> {
        let read = file.map_err(ManifestError::from).and_then(|file| {
            let header = Manifest::read_ends(&file)?.header;
            Manifest::read_file(&file, |record| self.apply(record, header.as_ref()))
        });
        match read {
            Err(ManifestError::Io(error)) => {
                Ok(Manifest { damage: vec![error.to_string()], ..Manifest::default() })
            }
            read => read.or_refuse("read a manifest of", "this set".as_ref()),
        }
    }

    fn find(&mut self, path: &[u8]) -> Option<Node> {
        let (folder, name) = split_path(path);
        if folder != self.last_folder.0 {
            self.last_folder = (folder.to_vec(), self.table.find(folder));
        }
        self.table.child(self.last_folder.1?, name)
    }

    fn apply(&mut self, record: Record, header: Option<&Header>) {
        let node = self.find(&record.path).filter(|&node| describes(&record, self.table, node));
        let Some(node) = node.filter(|&node| self.everything.is_due(node)) else {
            return record
                .paths()
                .for_each(|path| self.outdate(path, record.body != Body::Deleted));
        };
        let part = record.part();
        match part {
            Some(part) if part.number > 1 => {
                let rest = self.backlog.rest(self.table, node, 0);
                if !self.backlog.is_due(node)
                    || (rest.first, rest.offset) != (part.first, part.offset)
                {
                    return;
                }
            }
            _ => self.restart(node),
        }
        self.backlog.take(self.table, Piece { node, part });
        if let Body::File(content) = record.body
            && header.is_none_or(|header| header.may_have_missed(self.table[node].ctime))
        {
            self.doubts.entry(node).or_default().push(content);
        }
    }

    /// The set's newest word on `path` is not what the source has.
    fn outdate(&mut self, path: &[u8], is_in_set: bool) {
        match self.find(path) {
            Some(node) => self.restart(*self.files.get(&node).unwrap_or(&node)),
            None if is_in_set => _ = self.gone.insert(path.to_vec()),
            None => _ = self.gone.remove(path),
        }
    }

    fn restart(&mut self, node: Node) {
        if self.everything.is_due(node) {
            self.backlog.restart(node);
            self.doubts.remove(&node);
        }
    }

    /// Catches a file that was rewritten and given back its old time.
    fn settle_doubts(&mut self, reading: Reading) -> Result<(), Error> {
        let mut doubts: Vec<_> = self
            .doubts
            .drain()
            .map(|(node, pieces)| (self.table.path(node), node, pieces))
            .collect();
        doubts.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let tasks = workers::by_folder(&mut doubts, |(path, _, pieces)| {
            (path, pieces.iter().map(Content::length).sum())
        });
        let changed = workers::share(tasks, reading.jobs, |tasks| {
            let (mut source, mut streamer) = (reading.reader(), Streamer::new());
            let mut is_same = |path: &[u8], pieces: &[Content]| {
                let Ok(file) = source.open(path) else { return false };
                pieces.iter().all(|piece| {
                    let from = Span { file: &file, offset: piece.offset() };
                    streamer
                        .hash(from, None, piece.length(), |_| !reading.watch.is_stopped())
                        .is_ok_and(|it| it == piece.hash)
                })
            };
            let doubts = tasks.flatten().take_while(|_| !reading.watch.is_stopped());
            doubts
                .filter(|(path, _, pieces)| !is_same(path, pieces))
                .map(|doubt| doubt.1)
                .collect::<Vec<_>>()
        });
        changed.into_iter().flatten().for_each(|node| self.restart(node));
        reading.watch.go_on()
    }
}
