//! Quick skyline packings for `best` to start from: the lowest gap takes the widest, or the
//! tallest, piece that fits it. O(n log n).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::piece_pool::PiecePool;
use super::pieces::Pieces;
use super::{Layout, Placement, Rect};
use crate::binpack::work_counter::{Spent, WorkCounter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prefer {
    Widest,
    Tallest,
}

pub(super) fn pack(
    pieces: &Pieces,
    prefer: Prefer,
    counter: &mut WorkCounter,
) -> Result<Layout, Spent> {
    counter.check()?;
    // The list is sorted by the preferred side, and the pool's tree knows the other.
    type Side = fn(Rect) -> u64;
    let (major, minor): (Side, Side) = match prefer {
        Prefer::Widest => (|pose| pose.width, |pose| pose.height),
        Prefer::Tallest => (|pose| pose.height, |pose| pose.width),
    };
    let mut list = pieces.all_poses();
    list.sort_by_key(|posed| Reverse((major(posed.pose), minor(posed.pose))));
    let mut pool = PiecePool::new(list, minor);
    let mut placements = Vec::with_capacity(pieces.len());
    let mut bin = 0;
    while !pool.is_empty() {
        let mut outline = Outline::flat(pieces.room);
        while let Some(&(y, x)) = outline.by_height.first()
            && y < pieces.room.height
            && !pool.is_empty()
        {
            counter.spend(200)?;
            let (width, left, right) = outline.surroundings(x);
            let gap = Rect::new(width, pieces.room.height - y);
            let from = pool.list().partition_point(|posed| major(posed.pose) > major(gap));
            let Some(at) = pool.first(from, minor(gap)) else {
                outline.raise(x, x + width, left.min(right));
                continue;
            };
            let posed = pool.take(at);
            let x = if left >= right { x } else { x + width - posed.pose.width };
            outline.raise(x, x + posed.pose.width, y + posed.pose.height);
            placements.push(Placement::new(posed.item, bin, x, y, posed.pose));
        }
        bin += 1;
    }
    Ok(Layout::new(placements))
}

/// A skyline with any number of steps. Neighbouring steps differ in height.
struct Outline {
    room: Rect,
    /// The height from each left end on.
    by_x: BTreeMap<u64, u64>,
    by_height: BTreeSet<(u64, u64)>,
}

impl Outline {
    fn flat(room: Rect) -> Self {
        Self { room, by_x: [(0, 0)].into(), by_height: [(0, 0)].into() }
    }

    fn height_at(&self, x: u64) -> u64 {
        self.by_x.range(..=x).next_back().map_or(0, |(_, &y)| y)
    }

    /// The width of the step that starts at `x`, and the heights to its left and right.
    fn surroundings(&self, x: u64) -> (u64, u64, u64) {
        let left = x.checked_sub(1).map_or(self.room.height, |x| self.height_at(x));
        let next = self.by_x.range(x + 1..).next();
        let (end, right) = next.map_or((self.room.width, self.room.height), |(&x, &y)| (x, y));
        (end - x, left, right)
    }

    /// Lifts the span from `start` to `end`, which lies within one step, to `y`.
    fn raise(&mut self, start: u64, end: u64, y: u64) {
        if end < self.room.width {
            let beyond = self.height_at(end);
            self.set(end, (beyond != y).then_some(beyond));
        }
        let joins = start > 0 && self.height_at(start - 1) == y;
        self.set(start, (!joins).then_some(y));
    }

    fn set(&mut self, x: u64, y: Option<u64>) {
        if let Some(old) = self.by_x.remove(&x) {
            self.by_height.remove(&(old, x));
        }
        if let Some(y) = y {
            self.by_x.insert(x, y);
            self.by_height.insert((y, x));
        }
    }
}
