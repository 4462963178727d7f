//! Finding the source.

use std::{
    ffi::OsString,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
        mpsc::{Receiver, channel},
    },
};

use crossterm::event::{KeyCode, KeyEvent};

use crate::{
    copier::scan::{self, Scan, Source},
    text::shown,
};

pub struct Browser {
    pub folder: PathBuf,
    /// Its subfolders. Row 0 of the list is the folder itself, and these follow.
    pub names: Vec<OsString>,
    pub cursor: usize,
    pub complaint: Option<String>,
}

impl Browser {
    pub fn new(folder: PathBuf) -> Self {
        let listing = folder.read_dir();
        let complaint =
            listing.as_ref().err().map(|error| format!("cannot read {}: {error}", shown(&folder)));
        let is_folder = |it: &std::fs::DirEntry| {
            it.file_type()
                .is_ok_and(|kind| kind.is_dir() || (kind.is_symlink() && it.path().is_dir()))
        };
        let mut names: Vec<OsString> = listing
            .into_iter()
            .flatten()
            .flatten()
            .filter(is_folder)
            .map(|it| it.file_name())
            .collect();
        names.sort_by_cached_key(|name| {
            (name.as_encoded_bytes().starts_with(b"."), name.to_ascii_lowercase())
        });
        Self { folder, names, cursor: 0, complaint }
    }

    fn selected(&self) -> PathBuf {
        self.cursor
            .checked_sub(1)
            .map_or_else(|| self.folder.clone(), |at| self.folder.join(&self.names[at]))
    }

    pub fn press(&mut self, key: KeyEvent) -> Option<Scanning> {
        self.complaint = None;
        match key.code {
            KeyCode::Enter | KeyCode::Char(' ') => return Some(Scanning::start(self.selected())),
            KeyCode::Right | KeyCode::Char('l') => *self = Self::new(self.selected()),
            KeyCode::Left | KeyCode::Backspace | KeyCode::Char('h') => {
                let (parent, name) =
                    (self.folder.parent()?.to_owned(), self.folder.file_name()?.to_owned());
                *self = Self::new(parent);
                self.cursor = self.names.iter().position(|it| *it == name).map_or(0, |at| at + 1);
            }
            code => self.cursor = super::moved(self.cursor, self.names.len() + 1, code)?,
        }
        None
    }
}

/// A scan on a thread of its own, which stops when this is dropped.
pub struct Scanning {
    progress: Arc<(AtomicU64, AtomicBool)>,
    result: Receiver<Result<(Source, Scan), String>>,
}

impl Scanning {
    fn start(path: PathBuf) -> Self {
        let (progress, (sender, result)) = (Arc::<(AtomicU64, AtomicBool)>::default(), channel());
        let shared = Arc::clone(&progress);
        let scan = move || {
            let source = path.canonicalize().and_then(|it| Source::resolve(&it));
            let source =
                source.map_err(|error| format!("cannot read {}: {error}", shown(&path)))?;
            let scan = scan::scan(
                std::slice::from_ref(&source),
                &scan::Options::default(),
                &shared.0,
                &shared.1,
            );
            Ok((source, scan.map_err(|error| error.to_string())?))
        };
        std::thread::spawn(move || sender.send(scan()).is_ok());
        Self { progress, result }
    }

    pub fn names(&self) -> u64 {
        self.progress.0.load(Relaxed)
    }

    pub fn finished(&self) -> Option<Result<(Source, Scan), String>> {
        self.result.try_recv().ok()
    }
}

impl Drop for Scanning {
    fn drop(&mut self) {
        self.progress.1.store(true, Relaxed);
    }
}
