//! The entry screen: choose a source, tick files, choose a drive or a size, and watch the plan.
//!
//! Its only result is a command line, which is then run like any other.

mod browser;
mod chooser;
mod closing;
mod preview;
mod tree;
mod view;

use std::{
    ffi::OsString,
    io,
    path::PathBuf,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::Duration,
};

use browser::{Browser, Scanning};
use chooser::Chooser;
pub use closing::closing_screen;
use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;

use super::terminal::{Screen, is_interrupt};
use crate::copier::drive::Drive;

/// How the screen was left.
#[derive(Debug, PartialEq, Eq)]
pub enum Leave {
    /// To run `copyplus` with these arguments.
    Start(Vec<OsString>),
    Quit,
    Interrupted,
}

enum Page {
    Browsing,
    Scanning(Scanning),
    Choosing(Box<Chooser>),
}

pub struct EntryScreen {
    browser: Browser,
    page: Page,
    drives: fn() -> Vec<Drive>,
}

impl EntryScreen {
    pub fn new(folder: PathBuf, drives: fn() -> Vec<Drive>) -> Self {
        Self { browser: Browser::new(folder), page: Page::Browsing, drives }
    }

    /// Shows the screen until it is left. It may be shown again, as it was.
    pub fn show(&mut self, stop: &AtomicBool) -> io::Result<Leave> {
        let mut screen = Screen::take()?;
        while !stop.load(Relaxed) {
            self.catch_up();
            screen.draw(|frame| self.draw(frame));
            let mut wait = Duration::from_millis(50);
            while let Some(key) = screen.key(std::mem::take(&mut wait)) {
                if let Some(leave) = self.press(key) {
                    return Ok(leave);
                }
            }
        }
        Ok(Leave::Interrupted)
    }

    /// Tells why the command that the screen gave was refused.
    pub fn complain(&mut self, complaint: String) {
        if let Page::Choosing(chooser) = &mut self.page {
            chooser.complaint = Some(complaint);
        }
    }

    /// Takes in what the background threads have finished. True if they are still at work.
    pub(super) fn catch_up(&mut self) -> bool {
        match &mut self.page {
            Page::Browsing => return false,
            Page::Choosing(chooser) => return chooser.catch_up(),
            Page::Scanning(scanning) => match scanning.finished() {
                Some(Ok((source, scan))) => {
                    self.page = Page::Choosing(Box::new(Chooser::new(source, scan, self.drives)))
                }
                Some(Err(error)) => {
                    (self.browser.complaint, self.page) = (Some(error), Page::Browsing)
                }
                None => {}
            },
        }
        true
    }

    pub(super) fn draw(&self, frame: &mut Frame) {
        match &self.page {
            _ if frame.area().height < 12 || frame.area().width < 44 => view::too_small(frame),
            Page::Browsing => view::browser(frame, &self.browser, None),
            Page::Scanning(scanning) => view::browser(frame, &self.browser, Some(scanning.names())),
            Page::Choosing(chooser) => view::chooser(frame, chooser),
        }
    }

    pub(super) fn press(&mut self, key: KeyEvent) -> Option<Leave> {
        let is_asking = matches!(&self.page, Page::Choosing(chooser) if chooser.question.is_some());
        match (&mut self.page, key.code) {
            _ if is_interrupt(key) => return Some(Leave::Interrupted),
            (_, KeyCode::Char('q')) if !is_asking => return Some(Leave::Quit),
            (Page::Browsing, _) => {
                self.page = self.browser.press(key).map_or(Page::Browsing, Page::Scanning)
            }
            (_, KeyCode::Esc) if !is_asking => self.page = Page::Browsing,
            (Page::Scanning(_), _) => {}
            (Page::Choosing(chooser), _) => return chooser.press(key).map(Leave::Start),
        }
        None
    }
}

/// Where the cursor goes in a list of `len` rows, if the key moves it.
fn moved(cursor: usize, len: usize, key: KeyCode) -> Option<usize> {
    let to = match key {
        KeyCode::Up | KeyCode::Char('k') => cursor.saturating_sub(1),
        KeyCode::Down | KeyCode::Char('j') => cursor + 1,
        KeyCode::PageUp => cursor.saturating_sub(15),
        KeyCode::PageDown => cursor + 15,
        KeyCode::Home => 0,
        KeyCode::End => len,
        _ => return None,
    };
    Some(to.min(len.saturating_sub(1)))
}
