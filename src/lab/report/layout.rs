//! Packs rectangles and reports where they lie.

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use super::{Job, json::Object, percent, refused, verdict};
use crate::{
    binpack::spatial::{Layout, Placement, Rect, Rotation, sheets, strip},
    cli::{Exit, Outcome},
    lab::instance::{ReadError, Source, spatial::Rectangles},
    text::{counted, grouped, printable},
};

struct Answer<'a> {
    instance: &'a Rectangles,
    algorithm: &'static str,
    rotation: Rotation,
    is_strip: bool,
    layout: Layout,
    /// A length, or a number of sheets.
    bound: u64,
    seconds: f64,
}

pub fn pack(job: &mut Job<'_>, is_strip: bool, path: &Path, source: &Source) -> Outcome {
    let sides = if is_strip { 1 } else { 2 };
    for instance in Rectangles::read(source, &job.options, sides).map_err(refused(path))? {
        if !job.wants(&instance.name) {
            continue;
        }
        let answer = solve(job, &instance, is_strip).map_err(refused(path))?;
        let headline = answer.headline();
        match &mut job.picture {
            Some(picture) if is_strip => picture.strip(&headline, &instance, &answer.layout),
            Some(picture) => picture.sheets(&headline, &instance, &answer.layout),
            None => {}
        }
        match job.report(
            &headline,
            |out, in_full| answer.json(out, in_full),
            |out| answer.text(out),
        )? {
            Exit::Done => {}
            exit => return Ok(exit),
        }
    }
    Ok(Exit::Done)
}

fn solve<'a>(
    job: &Job<'_>,
    instance: &'a Rectangles,
    is_strip: bool,
) -> Result<Answer<'a>, ReadError> {
    let (algorithm, rotation) = (job.algorithm, job.args.spatial.shape.rotation());
    let start = Instant::now();
    let (layout, bound) = if is_strip {
        let strip = instance.strip(rotation)?;
        let layout =
            algorithm.parse().and_then(|method: strip::Algorithm| method.pack(&strip, &job.budget));
        (layout, strip.lower_bound())
    } else {
        let sheets = instance.sheets(rotation)?;
        let layout =
            algorithm.parse().map(|method: sheets::Algorithm| method.pack(&sheets, &job.budget));
        (layout, sheets.lower_bound() as u64)
    };
    let (layout, seconds) = (layout.map_err(ReadError::new)?, start.elapsed().as_secs_f64());
    Ok(Answer { instance, algorithm, rotation, is_strip, layout, bound, seconds })
}

impl Answer<'_> {
    fn is_optimal(&self) -> bool {
        self.bound == if self.is_strip { self.layout.length() } else { self.layout.count() as u64 }
    }

    fn is_turned(&self, p: &Placement) -> bool {
        p.pose() != self.instance.pieces[p.item]
    }

    fn headline(&self) -> String {
        let Rectangles { name, container, pieces, units, .. } = self.instance;
        let (place, room, bound) = if self.is_strip {
            let length = self.layout.length();
            let place = format!(
                "in length {} of a strip {} wide",
                units.sides(&[length]),
                units.sides(container)
            );
            (place, Rect::new(container[0], length).area(), units.number(self.bound))
        } else {
            let count = self.layout.count() as u64;
            let place = format!("on {} of {}", counted(count, "sheet"), units.sides(container));
            (place, self.instance.sheet().area() * u128::from(count), grouped(self.bound))
        };
        format!(
            "{}: {} {place} by {}{}; {} used; {}",
            printable(name.as_bytes()),
            counted(pieces.len() as u64, "piece"),
            self.algorithm,
            if self.rotation == Rotation::Allowed { " with rotation" } else { "" },
            percent(pieces.iter().map(|piece| piece.area()).sum(), room),
            verdict(self.is_optimal(), &bound),
        )
    }

    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Rectangles { rows, row_of, units, .. } = self.instance;
        let mut placements = self.layout.placements().to_vec();
        placements.sort_by_key(|p| (p.bin, p.y, p.x));
        let numbers =
            |p: &Placement| [p.x, p.y, p.width, p.height].map(|value| units.number(value));
        let width =
            placements.iter().flat_map(numbers).map(|number| number.len()).fold(6, usize::max);
        let line = |out: &mut dyn Write, [x, y, w, h]: [String; 4], name: &str| {
            writeln!(out, "    {x:>width$}  {y:>width$}  {w:>width$}  {h:>width$}  {name}")
        };
        for sheet in placements.chunk_by(|a, b| a.bin == b.bin) {
            if !self.is_strip {
                let used = percent(
                    sheet.iter().map(|p| p.pose().area()).sum(),
                    self.instance.sheet().area(),
                );
                writeln!(out, "  sheet {}, {used} used", sheet[0].bin + 1)?;
            }
            line(out, ["x", "y", "width", "height"].map(String::from), "piece")?;
            for p in sheet {
                let turned = if self.is_turned(p) { " (turned)" } else { "" };
                line(out, numbers(p), &(rows.label(row_of[p.item], "item", p.item) + turned))?;
            }
        }
        Ok(())
    }

    fn json(&self, out: &mut dyn Write, in_full: bool) -> io::Result<()> {
        let Rectangles { name, container, rows, row_of, units, .. } = self.instance;
        let problem = if self.is_strip { "strip" } else { "sheets" };
        let mut object = Object::answer(out, name, problem, self.algorithm)?;
        if self.is_strip {
            object.plain("length", units.number(self.layout.length()))?;
            object.plain("lower_bound", units.number(self.bound))?;
        } else {
            object.plain("count", self.layout.count())?.plain("lower_bound", self.bound)?;
        }
        object
            .plain("optimal", self.is_optimal())?
            .plain("seconds", format_args!("{:.6}", self.seconds))?;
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
}
