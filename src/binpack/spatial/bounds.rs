//! Lower bounds from dual feasible functions (Fekete and Schepers).
//!
//! Such a function rescales one side of every piece so that sides which fitted next to each other
//! still do. The rescaled area is then a bound, like the plain area. A piece that may turn counts
//! for the lesser of its two poses.

use super::Rect;
use super::pieces::Pieces;

/// About how many products of rescaled sides one bound may compute.
const EFFORT: usize = 4_000_000;

#[derive(Clone, Copy)]
enum Rescale {
    /// Sides below the threshold vanish, and those that leave less than it take the whole.
    Threshold(u64),
    /// Sides are rounded down to whole (k + 1)ths, which then count as kths.
    Parts(u64),
}

impl Rescale {
    fn apply(self, side: u64, whole: u64) -> u64 {
        match self {
            Self::Threshold(least) if side < least => 0,
            Self::Threshold(least) if side > whole - least => whole,
            Self::Threshold(_) => side,
            Self::Parts(k) if (side * (k + 1)).is_multiple_of(whole) => side * (k + 1) / whole * k,
            Self::Parts(k) => side * (k + 1) / whole * (k + 1),
        }
    }

    /// The identity and up to `most` others, suited to these sides.
    fn family(sides: impl Iterator<Item = u64>, whole: u64, most: usize) -> Vec<Self> {
        let mut thresholds: Vec<u64> = sides
            .map(|side| if 2 * side > whole { whole - side + 1 } else { side })
            .filter(|&least| least > 1 && 2 * least <= whole)
            .collect();
        thresholds.sort_unstable();
        thresholds.dedup();
        let parts = most.div_ceil(3).min(6);
        let stride = thresholds.len().div_ceil((most - parts).max(1)).max(1);
        std::iter::once(Self::Threshold(0))
            .chain((1..=parts as u64).map(Self::Parts))
            .chain(thresholds.into_iter().rev().step_by(stride).map(Self::Threshold))
            .collect()
    }
}

/// Each distinct piece as its two poses (the same twice if it has one) and how many there are.
fn kinds(pieces: &Pieces, count: impl Fn(usize) -> u64) -> Vec<([Rect; 2], u128)> {
    let both = |item| [pieces.poses(item).min(), pieces.poses(item).max()];
    let mut all: Vec<([Rect; 2], u64)> = (0..pieces.len())
        .map(|item| (both(item).map(|pose| pose.unwrap_or(pieces.sizes[item])), count(item)))
        .collect();
    all.sort_unstable();
    let kind = |run: &[([Rect; 2], u64)]| (run[0].0, run.iter().map(|one| u128::from(one.1)).sum());
    all.chunk_by(|a, b| a.0 == b.0).map(kind).collect()
}

/// For each function of a family: the rescaled whole, and the rescaled `side` of every pose.
fn rescaled(
    kinds: &[([Rect; 2], u128)],
    side: fn(Rect) -> u64,
    room: Rect,
    most: usize,
) -> impl Iterator<Item = (u64, Vec<[u64; 2]>)> {
    let whole = side(room);
    let sides = kinds.iter().flat_map(|kind| kind.0.map(side));
    Rescale::family(sides, whole, most).into_iter().map(move |function| {
        let apply = |pose| function.apply(side(pose), whole);
        (apply(room), kinds.iter().map(|kind| kind.0.map(apply)).collect())
    })
}

fn area(kinds: &[([Rect; 2], u128)], widths: &[[u64; 2]], heights: &[[u64; 2]]) -> u128 {
    let each = kinds.iter().zip(widths).zip(heights);
    each.map(|((kind, w), h)| kind.1 * u128::from((w[0] * h[0]).min(w[1] * h[1]))).sum()
}

pub(super) fn strip_length(pieces: &Pieces) -> u64 {
    let kinds = kinds(pieces, |_| 1);
    let heights: Vec<[u64; 2]> = kinds.iter().map(|kind| kind.0.map(|pose| pose.height)).collect();
    let tallest = heights.iter().map(|both| both[0].min(both[1])).max().unwrap_or(0);
    let most = (EFFORT / kinds.len().max(1)).clamp(2, 200);
    let bound = rescaled(&kinds, |pose| pose.width, pieces.room, most)
        .map(|(whole, widths)| area(&kinds, &widths, &heights).div_ceil(whole.into()) as u64)
        .fold(tallest, u64::max);
    bound.next_multiple_of(height_step(pieces))
}

/// A packing pushed down has a length that is a sum of heights, so a multiple of their common
/// divisor.
pub(super) fn height_step(pieces: &Pieces) -> u64 {
    let heights = (0..pieces.len()).flat_map(|item| pieces.poses(item)).map(|pose| pose.height);
    let divisor = heights.fold(0, |mut a, mut b| {
        while a != 0 {
            (a, b) = (b % a, a);
        }
        b
    });
    divisor.max(1)
}

/// `count` says how many there are of each piece.
pub(super) fn sheet_count(pieces: &Pieces, count: impl Fn(usize) -> u64) -> u64 {
    let kinds = kinds(pieces, count);
    let most = (EFFORT / kinds.len().max(1)).isqrt().clamp(2, 60);
    let heights: Vec<_> = rescaled(&kinds, |pose| pose.height, pieces.room, most).collect();
    let mut bound = 0;
    for (width, widths) in rescaled(&kinds, |pose| pose.width, pieces.room, most) {
        for (height, heights) in &heights {
            bound = bound.max(area(&kinds, &widths, heights).div_ceil((width * height).into()));
        }
    }
    bound as u64
}
