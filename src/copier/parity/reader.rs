//! Reading a stream from wherever it is. What cannot be read is noted, and counts as zeros.

use std::{fs::File, ops::Range};

use rangemap::RangeSet;

use super::{
    audit::{Audit, BlockSums},
    stream::{ManifestBytes, Origin, Stream, slice},
};
use crate::{
    copier::{Watch, scan::SourceReader},
    sys::{self, Folder, Missing, Trail},
};

/// After an error, reading goes on in steps of this.
const SECTOR: u64 = 4096;

/// A stretch of a stream.
#[derive(Default)]
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub absent: RangeSet<u64>,
}

/// A file, and the part of it that is an extent.
struct Opened {
    file: File,
    offset: u64,
    /// Less than the extent's, if the file is cut short.
    length: u64,
}

struct Auditor {
    audit: Audit,
    blocks: BlockSums,
    hasher: blake3::Hasher,
}

pub struct StreamReader<'a> {
    stream: &'a Stream,
    volume: Option<Trail>,
    lookalikes: Option<SourceReader<'a>>,
    /// The extent that was read last.
    current: Option<(usize, Option<Opened>)>,
    auditor: Option<Auditor>,
    watch: Watch<'a>,
}

impl<'a> StreamReader<'a> {
    /// One that `audits` must read all of the stream, in order.
    pub fn new(stream: &'a Stream, audits: bool, watch: Watch<'a>) -> Self {
        let volume = stream
            .volume()
            .and_then(|path| Folder::open(path).ok())
            .map(|it| Trail::new(it, Missing::Fail));
        let lookalikes = if let Origin::Lookalikes(spots) = &stream.origin {
            Some(spots.reader())
        } else {
            None
        };
        let auditor = audits.then(|| Auditor {
            audit: Audit::default(),
            blocks: BlockSums::for_stream_of(stream.length),
            hasher: blake3::Hasher::new(),
        });
        Self { stream, volume, lookalikes, current: None, auditor, watch }
    }

    /// Fills `chunk` with as much of `range` as the stream has.
    pub fn read(&mut self, range: Range<u64>, chunk: &mut Chunk) {
        let (stream, start) = (self.stream, range.start);
        let end = range.end.min(stream.length).max(start);
        chunk.bytes.resize((end - start) as usize, 0);
        chunk.absent = RangeSet::from_iter(Some(start..end).filter(|it| !it.is_empty()));
        if start < stream.manifest_length {
            self.read_manifest(start..end.min(stream.manifest_length), chunk);
        }
        let first = stream.extents.partition_point(|it| it.range().end <= start);
        let pieces = || {
            let extents =
                (first..).zip(&stream.extents[first..]).take_while(|(_, it)| it.start < end);
            extents
                .map(|(position, it)| (position, it, it.start.max(start)..it.range().end.min(end)))
        };
        for (position, extent, piece) in pieces() {
            if let Some(opened) = self.open(position) {
                let piece = piece.start..piece.end.min(extent.start + opened.length);
                read_piece(
                    &opened.file,
                    opened.offset + piece.start - extent.start,
                    piece,
                    start,
                    chunk,
                );
            }
        }
        chunk.absent.iter().for_each(|range| chunk.bytes[slice(range, start)].fill(0));

        let Some(Auditor { audit, blocks, hasher }) = &mut self.auditor else { return };
        blocks.update(&chunk.bytes);
        audit.absent.extend(chunk.absent.iter().cloned());
        for (_, extent, piece) in pieces() {
            hasher.update(&chunk.bytes[slice(&piece, start)]);
            if piece.end == extent.range().end {
                if Some(hasher.finalize().into()) != extent.hash {
                    audit.doubtful.insert(extent.range());
                }
                hasher.reset();
            }
        }
    }

    fn read_manifest(&self, range: Range<u64>, chunk: &mut Chunk) {
        match &self.stream.manifest {
            Some(ManifestBytes::At(path)) => {
                if let Ok(file) = sys::open_source(path) {
                    read_piece(&file, range.start, range.clone(), range.start, chunk);
                }
            }
            Some(ManifestBytes::Held(bytes)) if range.start < bytes.len() as u64 => {
                let held = range.start..range.end.min(bytes.len() as u64);
                chunk.bytes[slice(&held, held.start)].copy_from_slice(&bytes[slice(&held, 0)]);
                chunk.absent.remove(held);
            }
            _ => {}
        }
    }

    fn open(&mut self, position: usize) -> Option<&Opened> {
        if self.current.as_ref().is_none_or(|current| current.0 != position) {
            let extent = &self.stream.extents[position];
            self.watch.meter.show(&extent.stored);
            let opened = match (&self.stream.origin, &mut self.volume, &mut self.lookalikes) {
                (_, Some(volume), _) => volume.read(&extent.stored).ok().map(|(file, stat)| {
                    Opened { file, offset: 0, length: stat.len.min(extent.length) }
                }),
                (Origin::Copy(path), ..) => File::open(path).ok().map(|file| Opened {
                    file,
                    offset: extent.start,
                    length: extent.length,
                }),
                (Origin::Lookalikes(spots), _, Some(reader)) => {
                    spots.get(position).and_then(|spot| {
                        Some(Opened {
                            file: reader.open(&spot.path).ok()?,
                            offset: spot.offset,
                            length: extent.length,
                        })
                    })
                }
                _ => None,
            };
            self.current = Some((position, opened));
        }
        self.current.as_ref()?.1.as_ref()
    }

    pub fn into_audit(self) -> Option<Audit> {
        let Auditor { mut audit, mut blocks, .. } = self.auditor?;
        // A damaged manifest may have put sound files in the wrong places.
        if !self.stream.has_true_manifest {
            audit.doubtful.insert(0..self.stream.length);
        }
        Some(Audit { blocks: blocks.take(), ..audit })
    }
}

/// Reads `piece` of the stream from `offset` in a file, into a chunk that begins at `start`.
fn read_piece(file: &File, offset: u64, piece: Range<u64>, start: u64, chunk: &mut Chunk) {
    let mut read = |part: Range<u64>| {
        let is_read = sys::read_at(
            file,
            &mut chunk.bytes[slice(&part, start)],
            offset + part.start - piece.start,
        )
        .is_ok();
        if is_read {
            chunk.absent.remove(part);
        }
        is_read
    };
    if !piece.is_empty() && !read(piece.clone()) {
        let mut at = piece.start;
        while at < piece.end {
            let end = piece.end.min(at + SECTOR - (offset + at - piece.start) % SECTOR);
            read(at..end);
            at = end;
        }
    }
}
