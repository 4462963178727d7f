//! Where rectangles lie on a strip or on sheets.

use std::io::{self, Write};

use super::equal_bins::{Numbering, gather};
use super::forms::{percent, verdict};
use super::{Report, RunFacts, json::Object};
use crate::binpack::spatial::{Layout, Placement, Rect, Rotation};
use crate::lab::instance::spatial::Rectangles;
use crate::lab::svg::Drawing;
use crate::text::{counted, grouped};

/// Where the pieces lie. If the instance has counts, the layout has each different sheet once.
pub struct Cutting {
    pub layout: Layout,
    /// For each of the layout's items, which of the instance's pieces it is; empty without counts.
    pub piece_of: Vec<usize>,
    /// How often each sheet is cut; empty without counts.
    pub times: Vec<u64>,
}

impl From<Layout> for Cutting {
    fn from(layout: Layout) -> Self {
        Self { layout, piece_of: Vec::new(), times: Vec::new() }
    }
}

impl Cutting {
    pub fn piece(&self, item: usize) -> usize {
        self.piece_of.get(item).copied().unwrap_or(item)
    }

    pub fn times_of(&self, sheet: usize) -> u64 {
        self.times.get(sheet).copied().unwrap_or(1)
    }

    /// The length of strip, or the number of sheets.
    pub fn used(&self, instance: &Rectangles) -> u64 {
        if instance.is_strip() {
            return self.layout.length();
        }
        (0..self.layout.count()).map(|sheet| self.times_of(sheet)).sum()
    }

    /// The placements, each with the instance's own number for its piece.
    fn placements(&self) -> impl Iterator<Item = Placement> {
        self.layout.placements().iter().map(|p| Placement { item: self.piece(p.item), ..*p })
    }
}

pub struct LayoutReport {
    pub instance: Rectangles,
    pub rotation: Rotation,
    pub cutting: Cutting,
    /// A length, or a number of sheets.
    pub bound: u64,
}

impl LayoutReport {
    fn is_optimal(&self) -> bool {
        self.bound == self.cutting.used(&self.instance)
    }

    fn is_turned(&self, p: &Placement) -> bool {
        p.pose() != self.instance.pieces[p.item]
    }

    /// Each different sheet once, from the bottom up, with how many there are of it.
    fn gathered(&self) -> Vec<(Vec<Placement>, u64)> {
        let mut placements: Vec<Placement> = self.cutting.placements().collect();
        placements.sort_by_key(|p| (p.bin, p.y, p.x));
        let key = |sheet: &Vec<Placement>| -> Vec<_> {
            sheet.iter().map(|p| (self.instance.row_of[p.item], p.x, p.y, p.pose())).collect()
        };
        let sheets = placements.chunk_by(|a, b| a.bin == b.bin);
        gather(
            sheets.map(|sheet| (sheet.to_vec(), self.cutting.times_of(sheet[0].bin))),
            key,
            false,
        )
    }
}

impl Report for LayoutReport {
    fn headline(&self, algorithm: &str) -> String {
        let Rectangles { container, pieces, counts, units, .. } = &self.instance;
        let count = |piece: usize| counts.get(piece).copied().unwrap_or(1);
        let areas =
            pieces.iter().enumerate().map(|(at, piece)| piece.area() * u128::from(count(at)));
        let (place, room, bound) = if self.instance.is_strip() {
            let length = self.cutting.used(&self.instance);
            let (long, wide) = (units.sides(&[length]), units.sides(container));
            let place = format!("in length {long} of a strip {wide} wide");
            (place, Rect::new(container[0], length).area(), units.number(self.bound))
        } else {
            let count = self.cutting.used(&self.instance);
            let place = format!("on {} of {}", counted(count, "sheet"), units.sides(container));
            (place, self.instance.sheet().area() * u128::from(count), grouped(self.bound))
        };
        format!(
            "{} {place} by {algorithm}{}; {} used; {}",
            counted((0..pieces.len()).map(count).sum(), "piece"),
            if self.rotation == Rotation::Allowed { " with rotation" } else { "" },
            percent(areas.sum(), room),
            verdict(self.is_optimal(), "lower", &bound),
        )
    }

    fn details(&self, out: &mut dyn Write) -> io::Result<()> {
        let Rectangles { rows, row_of, units, .. } = &self.instance;
        let placements = self.cutting.layout.placements();
        let numbers =
            |p: &Placement| [p.x, p.y, p.width, p.height].map(|value| units.number(value));
        let width =
            placements.iter().flat_map(numbers).map(|number| number.len()).fold(6, usize::max);
        let line = |out: &mut dyn Write, [x, y, w, h]: [String; 4], name: &str| {
            writeln!(out, "    {x:>width$}  {y:>width$}  {w:>width$}  {h:>width$}  {name}")
        };
        let mut numbering = Numbering::new("sheet", 0);
        for (sheet, times) in self.gathered() {
            if !self.instance.is_strip() {
                let area = sheet.iter().map(|p| p.pose().area()).sum();
                let used = percent(area, self.instance.sheet().area());
                writeln!(out, "  {}, {used} used", numbering.next(times))?;
            }
            line(out, ["x", "y", "width", "height"].map(String::from), "piece")?;
            for p in &sheet {
                let turned = if self.is_turned(p) { " (turned)" } else { "" };
                line(out, numbers(p), &(rows.label(row_of[p.item], "item", p.item) + turned))?;
            }
        }
        Ok(())
    }

    fn json(&self, out: &mut dyn Write, run: &RunFacts<'_>, in_full: bool) -> io::Result<()> {
        let Rectangles { container, rows, row_of, units, .. } = &self.instance;
        let mut object = Object::answer(out, run)?;
        if self.instance.is_strip() {
            object.plain("length", units.number(self.cutting.used(&self.instance)))?;
            object.plain("lower_bound", units.number(self.bound))?;
        } else {
            object
                .plain("count", self.cutting.used(&self.instance))?
                .plain("lower_bound", self.bound)?;
        }
        object.plain("optimal", self.is_optimal())?.real("seconds", run.seconds)?;
        for (key, &side) in ["width", "height"].into_iter().zip(container) {
            object.plain(key, units.number(side))?;
        }
        object.text("unit", &units.name)?.plain("rotate", self.rotation == Rotation::Allowed)?;
        if in_full {
            if !self.cutting.times.is_empty() {
                object.array("repeats", &self.cutting.times)?;
            }
            object.list("placements", self.cutting.placements(), |object, p| {
                object.plain("item", p.item)?.plain("bin", p.bin)?;
                for (key, value) in
                    [("x", p.x), ("y", p.y), ("width", p.width), ("height", p.height)]
                {
                    object.plain(key, units.number(value))?;
                }
                object.plain("rotated", self.is_turned(&p))?;
                object.text("name", rows.name(row_of[p.item]).unwrap_or_default()).map(drop)
            })?;
        }
        object.end()
    }

    fn draw(self, heading: String, drawing: &mut Drawing) {
        if self.instance.is_strip() {
            drawing.spatial.strip(&heading, &self.instance, &self.cutting.layout);
        } else {
            drawing.spatial.sheets(&heading, &self.instance, &self.gathered());
        }
    }
}
