//! A question that is answered from a list or by typing.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::{Color, Stylize},
    text::Line,
    widgets::{Clear, Paragraph, Wrap},
};
use unicode_width::UnicodeWidthStr;

use super::look;
use crate::{
    copier::drive::Drive,
    text::{printable, shown, size},
};

#[derive(Clone, Default)]
pub struct Picker {
    pub title: String,
    pub message: String,
    pub complaint: Option<String>,
    pub choices: Vec<String>,
    /// What may be typed.
    pub prompt: &'static str,
    pub selected: usize,
    pub typed: String,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Picked {
    Choice(usize),
    Typed(String),
    Cancelled,
}

pub fn describe_drive(drive: &Drive) -> String {
    let (kind, free) = (drive.kind(), size::human(drive.space.free));
    format!("{}  {}, {kind}, {free} free", shown(&drive.mount.path), drive.label)
}

impl Picker {
    pub fn press(&mut self, key: KeyEvent) -> Option<Picked> {
        match key.code {
            KeyCode::Esc => return Some(Picked::Cancelled),
            KeyCode::Enter if !self.typed.is_empty() => {
                return Some(Picked::Typed(std::mem::take(&mut self.typed)));
            }
            KeyCode::Enter if self.selected < self.choices.len() => {
                return Some(Picked::Choice(self.selected));
            }
            KeyCode::Up => self.selected = self.selected.saturating_sub(1),
            KeyCode::Down => {
                self.selected = (self.selected + 1).min(self.choices.len().saturating_sub(1))
            }
            KeyCode::Backspace => _ = self.typed.pop(),
            KeyCode::Char('u') if key.modifiers.contains(KeyModifiers::CONTROL) => {
                self.typed.clear()
            }
            KeyCode::Char(c) if !key.modifiers.contains(KeyModifiers::CONTROL) => {
                self.typed.push(c)
            }
            _ => {}
        }
        None
    }

    /// Draws over the middle of `area`.
    pub fn draw(&self, frame: &mut Frame, area: Rect) {
        let width = area.width.min(100);
        let inner_width = usize::from(width.saturating_sub(2)).max(1);
        let mut text: Vec<Line> = self.message.lines().map(Line::from).collect();
        text.extend(
            self.complaint
                .iter()
                .map(|it| Line::styled(format!("Not that one: {it}"), look::tint(Color::Yellow))),
        );
        // Breaking at words can take a row more than the columns alone.
        let rows = |line: &Line| {
            if line.width() <= inner_width { 1 } else { line.width() / inner_width + 2 }
        };
        let text_height = text.iter().map(rows).sum::<usize>().min(12) as u16;
        let height = (text_height + self.choices.len().min(14) as u16 + 5).min(area.height);
        let area = area.centered(Constraint::Length(width), Constraint::Length(height));
        let block = look::panel(&self.title);
        let rows = [
            Constraint::Length(text_height),
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(1),
            Constraint::Length(1),
        ];
        let [top, _, list, _, input] = Layout::vertical(rows).areas(block.inner(area));
        frame.render_widget(Clear, area);
        frame.render_widget(block, area);
        frame.render_widget(Paragraph::new(text).wrap(Wrap { trim: false }), top);
        let choices =
            look::window(self.selected, self.choices.len(), list.height.into()).map(|at| {
                let text = look::tail(&self.choices[at], inner_width.saturating_sub(2));
                match at == self.selected && self.typed.is_empty() {
                    true => Line::from(format!("> {text}")).reversed(),
                    false => Line::from(format!("  {text}")),
                }
            });
        frame.render_widget(Paragraph::new(choices.collect::<Vec<_>>()), list);
        let typed = look::tail(
            &printable(self.typed.as_bytes()),
            inner_width.saturating_sub(self.prompt.width() + 3),
        );
        frame.render_widget(Line::from(format!("{}: {typed}▏", self.prompt)), input);
    }
}
