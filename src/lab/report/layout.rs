//! Where rectangles lie on a strip or on sheets.

use std::io::{self, Write};

use super::equal_bins::{Numbering, gather};
use super::forms::{percent, verdict};
use super::{Report, RunFacts, json::Object};
use crate::binpack::spatial::{Layout, Placement, Rect, Rotation};
use crate::lab::instance::spatial::Rectangles;
use crate::lab::svg::Drawing;
use crate::text::{counted, grouped};

pub struct LayoutReport {
    pub instance: Rectangles,
    pub rotation: Rotation,
    pub layout: Layout,
    /// A length, or a number of sheets.
    pub bound: u64,
}

impl LayoutReport {
    fn is_optimal(&self) -> bool {
        self.bound == self.instance.used_by(&self.layout)
    }

    fn is_turned(&self, p: &Placement) -> bool {
        p.pose() != self.instance.pieces[p.item]
    }
}

impl Report for LayoutReport {
    fn headline(&self, algorithm: &str) -> String {
        let Rectangles { container, pieces, units, .. } = &self.instance;
        let (place, room, bound) = if self.instance.is_strip() {
            let length = self.layout.length();
            let (long, wide) = (units.sides(&[length]), units.sides(container));
            let place = format!("in length {long} of a strip {wide} wide");
            (place, Rect::new(container[0], length).area(), units.number(self.bound))
        } else {
            let count = self.layout.count() as u64;
            let place = format!("on {} of {}", counted(count, "sheet"), units.sides(container));
            (place, self.instance.sheet().area() * u128::from(count), grouped(self.bound))
        };
        format!(
            "{} {place} by {algorithm}{}; {} used; {}",
            counted(pieces.len() as u64, "piece"),
            if self.rotation == Rotation::Allowed { " with rotation" } else { "" },
            percent(pieces.iter().map(|piece| piece.area()).sum(), room),
            verdict(self.is_optimal(), "lower", &bound),
        )
    }

    fn details(&self, out: &mut dyn Write) -> io::Result<()> {
        let Rectangles { rows, row_of, units, .. } = &self.instance;
        let mut placements = self.layout.placements().to_vec();
        placements.sort_by_key(|p| (p.bin, p.y, p.x));
        let numbers =
            |p: &Placement| [p.x, p.y, p.width, p.height].map(|value| units.number(value));
        let width =
            placements.iter().flat_map(numbers).map(|number| number.len()).fold(6, usize::max);
        let line = |out: &mut dyn Write, [x, y, w, h]: [String; 4], name: &str| {
            writeln!(out, "    {x:>width$}  {y:>width$}  {w:>width$}  {h:>width$}  {name}")
        };
        let key = |sheet: &&[Placement]| -> Vec<_> {
            sheet.iter().map(|p| (row_of[p.item], p.x, p.y, p.pose())).collect()
        };
        let sheets = placements.chunk_by(|a, b| a.bin == b.bin).map(|sheet| (sheet, 1));
        let mut numbering = Numbering::new("sheet", 0);
        for (sheet, times) in gather(sheets, key, false) {
            if !self.instance.is_strip() {
                let area = sheet.iter().map(|p| p.pose().area()).sum();
                let used = percent(area, self.instance.sheet().area());
                writeln!(out, "  {}, {used} used", numbering.next(times))?;
            }
            line(out, ["x", "y", "width", "height"].map(String::from), "piece")?;
            for p in sheet {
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
            object.plain("length", units.number(self.layout.length()))?;
            object.plain("lower_bound", units.number(self.bound))?;
        } else {
            object.plain("count", self.layout.count())?.plain("lower_bound", self.bound)?;
        }
        object.plain("optimal", self.is_optimal())?.real("seconds", run.seconds)?;
        for (key, &side) in ["width", "height"].into_iter().zip(container) {
            object.plain(key, units.number(side))?;
        }
        object.text("unit", &units.name)?.plain("rotate", self.rotation == Rotation::Allowed)?;
        if in_full {
            object.list("placements", self.layout.placements(), |object, p| {
                object.plain("item", p.item)?.plain("bin", p.bin)?;
                for (key, value) in
                    [("x", p.x), ("y", p.y), ("width", p.width), ("height", p.height)]
                {
                    object.plain(key, units.number(value))?;
                }
                object.plain("rotated", self.is_turned(p))?;
                object.text("name", rows.name(row_of[p.item]).unwrap_or_default()).map(drop)
            })?;
        }
        object.end()
    }

    fn draw(self, heading: String, drawing: &mut Drawing) {
        if self.instance.is_strip() {
            drawing.spatial.strip(&heading, &self.instance, &self.layout);
        } else {
            drawing.spatial.sheets(&heading, &self.instance, &self.layout);
        }
    }
}
