//! Levels: rows of pieces that stand on one line, the tallest first.

use std::cmp::Reverse;

use super::Placement;
use super::piece_pool::PiecePool;
use super::pieces::Posed;

/// One row, from left to right. Never empty.
pub(super) struct Level(pub Vec<Posed>);

impl Level {
    pub fn height(&self) -> u64 {
        self.0[0].pose.height
    }

    pub fn width(&self) -> u64 {
        self.0.iter().map(|posed| posed.pose.width).sum()
    }

    /// Lays the row with its lower left corner at (`x`, `y`) and returns its top.
    pub fn lay(&self, bin: usize, mut x: u64, y: u64, out: &mut Vec<Placement>) -> u64 {
        for posed in &self.0 {
            out.push(Placement::new(posed.item, bin, x, y, posed.pose));
            x += posed.pose.width;
        }
        y + self.height()
    }
}

pub(super) fn tallest_first(mut list: Vec<Posed>) -> Vec<Posed> {
    list.sort_by_key(|posed| Reverse(posed.pose.height));
    list
}

/// The pieces that First Fit Decreasing Height has yet to place.
///
/// Filling one level with every piece that still fits, in order, gives the same levels as
/// offering each piece to every level.
pub(super) struct FirstFit(PiecePool);

impl FirstFit {
    pub fn new(list: Vec<Posed>) -> Self {
        Self(PiecePool::new(tallest_first(list), |pose| pose.width))
    }

    /// The next level of this width, from the pieces no taller than `headroom`.
    pub fn level(&mut self, mut width: u64, headroom: u64) -> Option<Level> {
        let from = self.0.list().partition_point(|posed| posed.pose.height > headroom);
        let mut row = Vec::new();
        while let Some(at) = self.0.first(from, width) {
            let posed = self.0.take(at);
            width -= posed.pose.width;
            row.push(posed);
        }
        (!row.is_empty()).then_some(Level(row))
    }

    /// All the remaining levels.
    pub fn levels(mut self, width: u64) -> impl Iterator<Item = Level> {
        std::iter::from_fn(move || self.level(width, u64::MAX))
    }
}

/// Takes from the front of `list` the longest run that fits in `width`.
pub(super) fn next_fit(list: &mut &[Posed], width: u64) -> Option<Level> {
    let mut used = 0;
    let fits = |posed: &&Posed| {
        used += posed.pose.width;
        used <= width
    };
    let row: Vec<Posed> = list.iter().take_while(fits).copied().collect();
    *list = &list[row.len()..];
    (!row.is_empty()).then_some(Level(row))
}
