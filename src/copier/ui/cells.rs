//! Drawing on a Windows console that has no escape sequences.

use std::io;

use ratatui::{
    Frame, Terminal,
    backend::TestBackend as InMemory,
    buffer::{Buffer, Cell},
    style::{Color, Modifier},
};

use crate::sys::CellScreen;

pub struct Cells {
    screen: CellScreen,
    shown: Buffer,
}

impl Cells {
    pub fn take() -> io::Result<Self> {
        Ok(Self { screen: CellScreen::take()?, shown: Buffer::default() })
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Frame)) {
        let (width, height) = self.screen.size();
        let Ok(mut terminal) = Terminal::new(InMemory::new(width, height));
        let Ok(frame) = terminal.draw(render);
        if *frame.buffer != self.shown {
            self.shown = frame.buffer.clone();
            self.screen.show(width, self.shown.content.iter().map(cell_of));
        }
    }
}

/// A console's colour has a bit each for blue, green, red and brightness; its background has the next four.
fn cell_of(cell: &Cell) -> (u16, u16) {
    let colour = match cell.fg {
        Color::Green => 0b1010,
        Color::Cyan => 0b1011,
        Color::Red => 0b1100,
        Color::Yellow => 0b1110,
        _ => 0b0111,
    };
    let unit = cell.symbol().chars().next().and_then(|c| u16::try_from(u32::from(c)).ok());
    (
        unit.unwrap_or(0xFFFD),
        if cell.modifier.contains(Modifier::REVERSED) { 0b0111 << 4 } else { colour },
    )
}
