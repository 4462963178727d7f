//! The choices for one source, and the command line that they amount to.

use std::{ffi::OsString, path::PathBuf, sync::Arc};

use crossterm::event::{KeyCode, KeyEvent};

use super::{
    preview::{PlanRequest, Preview},
    tree::Tree,
};
use crate::{
    copier::{
        drive::{Drive, PRESETS, Reserve, Shape, parse_sizes},
        plan::{Job, Policy},
        scan::{Scan, Source},
        ui::picker::{Picked, Picker, describe_drive},
        volume::Header,
    },
    sys::{self, Folder, bytes_of, path_of},
    text::{shell_word, size},
};

const COMMON_SIZES: [&str; 3] = ["100MB", "1GB", "4GB"];

pub enum Asking {
    /// With the mount points in the list.
    Destination(Vec<PathBuf>),
    Size,
}

pub struct Chooser {
    pub job: Arc<Job>,
    pub tree: Tree,
    /// How many paths the scan could not read.
    pub unreadable: usize,
    pub to: Option<PathBuf>,
    pub drive: Option<Drive>,
    /// As typed; `None` fills the drive, and asks for more.
    pub size: Option<String>,
    pub preview: Preview,
    pub question: Option<(Picker, Asking)>,
    pub complaint: Option<String>,
    /// The command line as it would be typed.
    pub command: String,
    drives: fn() -> Vec<Drive>,
}

impl Chooser {
    pub fn new(source: Source, scan: Scan, drives: fn() -> Vec<Drive>) -> Self {
        let (tree, sources) = (Tree::new(&scan.table), vec![source]);
        let allowance = Header { sources: sources.clone(), ..Header::default() }.allowance();
        let job = Arc::new(Job::new(scan.table, sources, Policy::default(), Some(allowance)));
        let (preview, unreadable) = (
            Preview::start(Arc::clone(&job)),
            scan.omissions.iter().filter(|it| it.is_failure).count(),
        );
        let (to, drive, size, question, complaint, command) = Default::default();
        let mut chooser = Self {
            job,
            tree,
            unreadable,
            to,
            drive,
            size,
            preview,
            question,
            complaint,
            command,
            drives,
        };
        chooser.changed();
        chooser
    }

    pub fn catch_up(&mut self) -> bool {
        self.preview.catch_up();
        self.preview.is_behind()
    }

    /// Gives the arguments when the user starts the copy.
    pub fn press(&mut self, key: KeyEvent) -> Option<Vec<OsString>> {
        self.complaint = None;
        if let Some((mut picker, asking)) = self.question.take() {
            let taken = picker.press(key).map(|picked| self.take(picked, &asking));
            if !matches!(taken, Some(Ok(()))) {
                picker.complaint = taken.and_then(Result::err).or(picker.complaint);
                self.question = Some((picker, asking));
            }
            return None;
        }
        let table = &self.job.table;
        match key.code {
            KeyCode::Right | KeyCode::Char('l') => self.tree.open(table),
            KeyCode::Left | KeyCode::Char('h') => self.tree.close(),
            KeyCode::Char(' ') => {
                self.tree.toggle(table);
                self.changed();
            }
            KeyCode::Char('d') => self.ask_destination(),
            KeyCode::Char('s') => self.ask_size(),
            KeyCode::Enter if self.to.is_none() => self.ask_destination(),
            KeyCode::Enter if self.shapes().is_empty() => self.ask_size(),
            KeyCode::Enter
                if table
                    .children(crate::copier::scan::ROOT)
                    .all(|top| self.tree.tick(table, top) == super::tree::Tick::None) =>
            {
                self.complaint = Some("nothing is ticked".into());
            }
            KeyCode::Enter => return Some(self.arguments()),
            code => self.tree.cursor = super::moved(self.tree.cursor, self.tree.rows.len(), code)?,
        }
        None
    }

    fn ask_destination(&mut self) {
        let drives: Vec<Drive> =
            (self.drives)().into_iter().filter(|it| !it.is_root() && !it.space.read_only).collect();
        let message =
            if drives.is_empty() { "No other drive is mounted." } else { "Choose a drive." };
        let choices = drives.iter().map(describe_drive).collect();
        let picker = Picker {
            title: "Copy to".into(),
            message: message.into(),
            choices,
            prompt: "Or type a folder",
            ..Picker::default()
        };
        self.question = Some((
            picker,
            Asking::Destination(drives.into_iter().map(|drive| drive.mount.path).collect()),
        ));
    }

    fn ask_size(&mut self) {
        let presets = PRESETS
            .iter()
            .map(|preset| format!("{:<10}{}", preset.name, size::human(preset.bytes)));
        let choices = ["Fill the drive, then ask for the next".into()]
            .into_iter()
            .chain(COMMON_SIZES.map(String::from))
            .chain(presets);
        let (title, message) = ("Volume size".into(), "How large is each volume?".into());
        let picker = Picker {
            title,
            message,
            choices: choices.collect(),
            prompt: "Or type a size, such as 4.7GB",
            ..Picker::default()
        };
        self.question = Some((picker, Asking::Size));
    }

    fn take(&mut self, picked: Picked, asking: &Asking) -> Result<(), String> {
        match (picked, asking) {
            (Picked::Cancelled, _) => return Ok(()),
            (Picked::Choice(at), Asking::Destination(mounts)) => {
                self.set_destination(mounts[at].clone())?
            }
            (Picked::Typed(typed), Asking::Destination(_)) => {
                let in_home = typed
                    .strip_prefix("~/")
                    .zip(std::env::home_dir())
                    .map(|(rest, home)| home.join(rest));
                self.set_destination(in_home.unwrap_or(typed.into()))?;
            }
            (Picked::Choice(at), Asking::Size) => {
                let mut names =
                    COMMON_SIZES.into_iter().chain(PRESETS.iter().map(|preset| preset.name));
                self.size = at.checked_sub(1).and_then(|at| names.nth(at)).map(String::from);
            }
            (Picked::Typed(typed), Asking::Size) => {
                self.size = Some(parse_sizes(&typed).map(|_| typed)?)
            }
        }
        self.changed();
        Ok(())
    }

    fn set_destination(&mut self, typed: PathBuf) -> Result<(), String> {
        let measure = || {
            let path = sys::resolve(&typed)?;
            Ok((Drive::measure(&Folder::open_nearest(&path)?.0)?, path))
        };
        let (drive, path) = measure().map_err(|error: std::io::Error| error.to_string())?;
        (self.drive, self.to) = (Some(drive), Some(path));
        Ok(())
    }

    fn shapes(&self) -> Vec<Shape> {
        let drive = self.drive.as_ref().map(|drive| drive.shape(Reserve::NONE));
        let Some(typed) = &self.size else {
            return drive
                .filter(|_| self.drive.as_ref().is_some_and(|drive| !drive.is_root()))
                .into_iter()
                .collect();
        };
        let shapes = parse_sizes(typed).into_iter().flatten().map(|size| size.shape(None, None));
        shapes.map(|shape| drive.map_or(shape, |drive| shape.on(&drive))).collect()
    }

    fn changed(&mut self) {
        self.preview
            .ask(PlanRequest { unticked: self.tree.unticked().collect(), shapes: self.shapes() });
        let words: Vec<String> =
            self.arguments().iter().map(|word| shell_word(bytes_of(word))).collect();
        self.command = format!("copyplus {}", words.join(" "));
    }

    fn arguments(&self) -> Vec<OsString> {
        let mut words: Vec<OsString> = vec!["copy".into()];
        words.extend(self.job.sources.iter().map(|source| source.path.clone().into()));
        words.extend(self.to.iter().flat_map(|to| ["--to".into(), to.into()]));
        match &self.size {
            Some(size) => words.extend(["--size".into(), size.into()]),
            None => words.extend(self.to.as_ref().map(|_| "--swap".into())),
        }
        let mut unticked: Vec<Vec<u8>> =
            self.tree.unticked().map(|node| self.job.table.path(node)).collect();
        unticked.sort_unstable();
        words.extend(
            unticked
                .iter()
                .map(|path| path_of(&[b"--exclude-path=", &path[..]].concat()).into_owned().into()),
        );
        words
    }
}
