//! Every version of every path, from all the manifests that are known.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::{
    copier::{
        set::sealed::Loaded,
        volume::{Body, Content, Record, Trailer},
    },
    sys::parents,
};

pub struct Known {
    pub number: u32,
    /// `None` if its header is lost.
    run: Option<i64>,
    trailer: Option<Trailer>,
    pub records: Vec<Record>,
    /// Where the volume is, while it is at hand.
    pub path: Option<PathBuf>,
}

impl Known {
    pub fn new(number: u32, loaded: Loaded, path: Option<PathBuf>) -> Self {
        let run = loaded.manifest.header.map(|header| header.run);
        Self { number, run, trailer: loaded.manifest.trailer, records: loaded.records, path }
    }

    /// A set that was continued without its catalog can have two volumes of one number.
    pub fn is_same_volume(&self, other: &Self) -> bool {
        self.number == other.number
            && self.run.zip(other.run).is_none_or(|(one, other)| one == other)
    }
}

/// Oldest first. Runs rise with the numbers, except in a set that has two volumes of one number;
/// there the later run is right.
pub fn sort(known: &mut [Known]) {
    known.sort_by_key(|it| it.number);
    let mut run = i64::MIN;
    let runs: FxHashMap<u32, i64> = known
        .iter()
        .map(|it| {
            run = it.run.unwrap_or(run);
            (it.number, run)
        })
        .collect();
    known.sort_by_key(|it| it.run.unwrap_or(runs[&it.number]));
}

/// The volumes whose manifests are not known, and the newest one if it says that more follow.
pub fn unknown(known: &[Known], as_of: Option<u32>) -> (Vec<u32>, Option<u32>) {
    let newest = known.iter().max_by_key(|it| it.number);
    let numbers: rustc_hash::FxHashSet<u32> = known.iter().map(|it| it.number).collect();
    let gaps = (1..=as_of.or(newest.map(|it| it.number)).unwrap_or(0))
        .filter(|number| !numbers.contains(number));
    let goes_on =
        newest.filter(|it| as_of.is_none() && it.trailer.is_some_and(|trailer| !trailer.last));
    (gaps.collect(), goes_on.map(|it| it.number))
}

/// The position just after the newest volume that ended a run.
pub fn latest_run(known: &[Known]) -> usize {
    known
        .iter()
        .rposition(|it| it.trailer.is_some_and(|trailer| trailer.last))
        .map_or(0, |last| last + 1)
}

/// How many paths the newest run failed to copy.
pub fn left_out(known: &[Known]) -> Option<u32> {
    let mut trailers = known.iter().rev().filter_map(|it| it.trailer);
    trailers
        .next()
        .into_iter()
        .chain(trailers.take_while(|it| !it.last))
        .map(|it| it.left_out)
        .max()
}

/// A record, and the position of its volume among those known.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub volume: usize,
    pub record: &'a Record,
}

/// One state of a path: a record, or the known parts of a split file.
#[derive(Clone)]
pub struct Version<'a> {
    pub newest: Piece<'a>,
    /// Newest first.
    others: Vec<Piece<'a>>,
}

impl<'a> Version<'a> {
    pub fn record(&self) -> &'a Record {
        self.newest.record
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece<'a>> + Clone {
        self.others.iter().rev().copied().chain([self.newest])
    }

    pub fn contents(&self) -> impl Iterator<Item = (usize, &'a Content)> + Clone {
        self.pieces().filter_map(|piece| Some((piece.volume, piece.record.content()?)))
    }

    pub fn size(&self) -> u64 {
        self.record().content().map_or(0, |content| content.size)
    }

    /// Whether the pieces on the volumes that `has` accepts make up the whole file.
    pub fn is_whole_on(&self, has: impl Fn(usize) -> bool) -> bool {
        let mut pieces = self.contents().filter(|(volume, _)| has(*volume)).peekable();
        pieces.peek().is_some()
            && covers(pieces.map(|(_, it)| (it.offset(), it.length())).collect(), self.size())
    }
}

/// Whether ranges, as offset and length, leave no gap below `size`.
pub fn covers(mut ranges: Vec<(u64, u64)>, size: u64) -> bool {
    ranges.sort_unstable();
    let reach = ranges.iter().try_fold(0, |end: u64, &(offset, length)| {
        (offset <= end).then(|| end.max(offset.saturating_add(length)))
    });
    reach.is_some_and(|end| end >= size)
}

pub struct State<'a> {
    /// Each with the position of the one before it for the same path.
    pieces: Vec<(Piece<'a>, Option<usize>)>,
    newest: FxHashMap<&'a [u8], usize>,
}

impl<'a> State<'a> {
    pub fn new(known: &'a [Known]) -> Self {
        let count = known.iter().map(|it| it.records.len()).sum();
        let mut state = Self {
            pieces: Vec::with_capacity(count),
            newest: FxHashMap::with_capacity_and_hasher(count, Default::default()),
        };
        for (volume, known) in known.iter().enumerate() {
            for record in &known.records {
                for path in record.paths() {
                    let before = state.newest.insert(path, state.pieces.len());
                    state.pieces.push((Piece { volume, record }, before));
                }
            }
        }
        state
    }

    /// In no order.
    pub fn paths(&self) -> impl Iterator<Item = &'a [u8]> {
        self.newest.keys().copied()
    }

    pub fn newest(&self, path: &[u8]) -> Option<Piece<'a>> {
        self.newest.get(path).map(|&at| self.pieces[at].0)
    }

    /// Newest first.
    pub fn versions(&self, path: &[u8]) -> impl Iterator<Item = Version<'a>> {
        let chain = std::iter::successors(self.newest.get(path).copied(), |&at| self.pieces[at].1);
        let mut chain = chain.map(|at| self.pieces[at].0).peekable();
        std::iter::from_fn(move || {
            let newest = chain.next()?;
            let others = std::iter::from_fn(|| {
                chain.next_if(|piece| is_same_file(piece.record, newest.record))
            });
            Some(Version { newest, others: others.collect() })
        })
    }

    /// Whether a folder above the piece has since become a file or a link. The deletions within it
    /// may be on a volume that is not known.
    pub fn is_buried(&self, path: &[u8], piece: Piece) -> bool {
        let buries =
            |above: Piece| above.volume > piece.volume && above.record.body != Body::Folder;
        parents(path).filter_map(|above| self.newest(above)).any(buries)
    }
}

/// Parts of one version, or two copies of one volume's file.
fn is_same_file(a: &Record, b: &Record) -> bool {
    let (Some(one), Some(other)) = (a.content(), b.content()) else { return false };
    let is_same_data = match (one.part, other.part) {
        (Some(one), Some(other)) => one.first == other.first,
        (None, None) => one.hash == other.hash,
        _ => false,
    };
    is_same_data && one.size == other.size && a.meta == b.meta && a.paths().eq(b.paths())
}
