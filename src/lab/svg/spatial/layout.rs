//! Strips and sheets.

use super::{LEFT, Picture, SPAN};
use crate::binpack::spatial::{Layout, Placement};
use crate::lab::instance::spatial::Rectangles;
use crate::text::counted;

/// Viewers refuse pictures much wider than this.
const LONGEST: f64 = 30_000.0;

impl Picture {
    /// A long strip lies on its side, as in the thesis.
    pub fn strip(&mut self, heading: &str, instance: &Rectangles, layout: &Layout) {
        self.heading(heading);
        let (width, length) = (instance.container[0] as f64, layout.length().max(1) as f64);
        let x_end = format!("x {}", instance.units.number(instance.container[0]));
        let y_end = format!("y {}", instance.units.number(layout.length()));
        let top = self.bottom + 16.0;
        let lies = length > 2.0 * width;
        let scale = if lies {
            (SPAN / length).max(160.0 / width).min(LONGEST / length)
        } else {
            (SPAN / width).min(800.0 / length)
        };
        if lies {
            self.frame([LEFT, top, length * scale, width * scale], "", &y_end, &x_end);
        } else {
            self.frame([LEFT, top, width * scale, length * scale], "", &x_end, &y_end);
        }
        for p in layout.placements() {
            let [x, y, w, h] = scaled(p, scale);
            let area = if lies {
                [LEFT + y, top + width * scale - x - w, h, w]
            } else {
                [LEFT + x, top + length * scale - y - h, w, h]
            };
            self.piece(instance, p, area);
        }
    }

    /// Each of the `sheets` comes with how many there are of it.
    pub fn sheets(
        &mut self,
        heading: &str,
        instance: &Rectangles,
        sheets: &[(Vec<Placement>, u64)],
    ) {
        self.heading(heading);
        let (sheet, count) = (instance.sheet(), sheets.len());
        let side = match count {
            0..=1 => 800.0,
            2..=4 => 460.0,
            _ => 285.0,
        };
        let scale = side / sheet.width.max(sheet.height) as f64;
        let (width, height) = (sheet.width as f64 * scale, sheet.height as f64 * scale);
        let pitch = (width.max(110.0) + LEFT, height + 48.0);
        let columns = (((SPAN + LEFT) / pitch.0) as usize).max(count.isqrt());
        let top = self.bottom + 30.0;
        let corner = |bin: usize| {
            (LEFT + (bin % columns) as f64 * pitch.0, top + (bin / columns) as f64 * pitch.1)
        };

        let [x_end, y_end] = [sheet.width, sheet.height].map(|side| instance.units.number(side));
        let mut number = 1;
        for (bin, (placements, times)) in sheets.iter().enumerate() {
            let (left, top) = corner(bin);
            let used: u128 = placements.iter().map(|p| p.pose().area()).sum();
            let share = 100.0 * used as f64 / sheet.area() as f64;
            let name =
                if *times == 1 { format!("sheet {number}") } else { counted(*times, "sheet") };
            number += times;
            self.frame(
                [left, top, width, height],
                &format!("{name}, {share:.1}% used"),
                &x_end,
                &y_end,
            );
            for p in placements {
                let [x, y, w, h] = scaled(p, scale);
                self.piece(instance, p, [left + x, top + height - y - h, w, h]);
            }
        }
    }

    fn piece(&mut self, instance: &Rectangles, p: &Placement, area: [f64; 4]) {
        let (row, units) = (instance.row_of[p.item], &instance.units);
        let name = instance.rows.name(row).map_or_else(|| p.item.to_string(), str::to_owned);
        let [x, y, width, height] = [p.x, p.y, p.width, p.height].map(|value| units.number(value));
        let turned = if p.pose() == instance.pieces[p.item] { "" } else { ", turned" };
        self.block(area, row, &format!("{name}: {width} x {height} at ({x}, {y}){turned}"));
        self.label(area, &name, &format!("{width}×{height}"));
    }
}

fn scaled(p: &Placement, scale: f64) -> [f64; 4] {
    [p.x, p.y, p.width, p.height].map(|value| value as f64 * scale)
}
