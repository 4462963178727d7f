//! The closing screen.

use std::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::Duration,
};

use ratatui::{
    layout::{Constraint, Layout},
    text::Line,
    widgets::{Padding, Paragraph},
};

use crate::copier::ui::{look, terminal::Screen};

/// Shows a summary until a key other than an arrow is pressed.
pub fn closing_screen(title: &str, summary: &str, stop: &AtomicBool) {
    let Ok(mut screen) = Screen::take() else { return };
    let lines: Vec<&str> = summary.lines().collect();
    // The verdict is at the end.
    let mut top = lines.len();
    while !stop.load(Relaxed) {
        screen.draw(|frame| {
            let [body, footer] =
                Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
            let block = look::panel(title).padding(Padding::left(1));
            let (height, width) =
                (usize::from(block.inner(body).height), usize::from(block.inner(body).width));
            let rows: Vec<String> = lines.iter().flat_map(|line| wrap(line, width)).collect();
            top = top.min(rows.len().saturating_sub(height));
            frame.render_widget(
                Paragraph::new(
                    rows[top..].iter().take(height).map(|it| Line::from(&**it)).collect::<Vec<_>>(),
                )
                .block(block),
                body,
            );
            frame.render_widget(look::keys(&[("↑↓", "scroll"), ("Enter", "close")]), footer);
        });
        if let Some(key) = screen.key(Duration::from_millis(100)) {
            let Some(moved) = super::moved(top, usize::MAX, key.code) else { return };
            top = moved;
        }
    }
}

fn wrap(line: &str, width: usize) -> Vec<String> {
    let mut rows = vec![String::new()];
    for word in line.split_inclusive(' ') {
        let columns = |text: &str| unicode_width::UnicodeWidthStr::width(text);
        match rows
            .last_mut()
            .filter(|row| row.is_empty() || columns(row) + columns(word.trim_end()) <= width)
        {
            Some(row) => row.push_str(word),
            None => rows.push(word.into()),
        }
    }
    rows
}
