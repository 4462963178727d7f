//! Waiting for the next drive.

use std::path::{Path, PathBuf};

use crate::{
    copier::{
        Answer, DriveRequest, Error, Role, Watch,
        drive::{Drive, mounted_drives},
        error::Context,
        volume::{
            FolderName, listed_names,
            reader::{self, Sealed},
        },
    },
    sys::{Mount, MountWatch},
    text::{ranges, shown},
};

/// Where desktops mount what is plugged in.
const PLUG_IN_FOLDERS: [&str; 4] = ["/media", "/run/media", "/mnt", "/Volumes"];

pub fn is_plugged_in(path: &Path) -> bool {
    PLUG_IN_FOLDERS.iter().any(|folder| path.starts_with(folder))
}

/// Where the last drive was.
#[derive(Clone)]
pub struct DriveSlot {
    pub path: PathBuf,
    pub mount: PathBuf,
}

impl DriveSlot {
    pub fn of(path: &Path) -> Self {
        Self { path: path.to_owned(), mount: Mount::of(path).path }
    }

    /// The same folder on a drive that is mounted elsewhere.
    pub fn on(&self, mount: &Path) -> PathBuf {
        let inner =
            self.path.strip_prefix(&self.mount).ok().filter(|_| self.mount.parent().is_some());
        mount.iter().chain(inner.into_iter().flatten()).collect()
    }

    /// Whether `path` lies where this drive was mounted, with no drive there now.
    pub fn is_bare(&self, path: &Path) -> bool {
        path.starts_with(&self.mount) && !Mount::of(path).path.starts_with(&self.mount)
    }

    fn is_near(&self, mount: &Path) -> bool {
        mount.parent() == self.mount.parent() || is_plugged_in(mount)
    }
}

/// Asks until `accept` takes a path. `None` when there are no more drives. The caller must hold
/// nothing open on the last one.
pub fn next_drive<T>(
    watch: Watch,
    message: String,
    mut complaint: Option<String>,
    slot: &DriveSlot,
    mut accept: impl FnMut(&Path) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    let notices = watch.observer.notices_drives();
    let list = || -> Vec<Drive> {
        let drives = if notices { mounted_drives().unwrap_or_default() } else { Vec::new() };
        drives.into_iter().filter(|drive| !drive.is_root()).collect()
    };
    let (mut mounts, mut drives) = (MountWatch::start(), list());
    let taken = 'asking: loop {
        let request = DriveRequest {
            message: message.clone(),
            complaint: complaint.clone(),
            path: slot.path.clone(),
            drives: drives.clone(),
        };
        watch.observer.request(Some(request));
        let (offered, was_asked_for) = loop {
            if watch.is_stopped() {
                break 'asking Err(Error::Stopped);
            }
            match watch.observer.answer() {
                Some(Answer::NoMore) => break 'asking Ok(None),
                Some(Answer::SamePath) => break (vec![slot.path.clone()], true),
                Some(Answer::Path(path)) => break (vec![path], true),
                Some(Answer::Drive(mount)) => break (vec![slot.on(&mount)], true),
                None if notices && mounts.changed() => {
                    let before = std::mem::replace(&mut drives, list());
                    // A quick swap at the same place leaves the list as it was.
                    let is_new = |it: &&Drive| {
                        it.mount.path == slot.mount
                            || before.iter().all(|old| old.mount.path != it.mount.path)
                    };
                    let new = drives
                        .iter()
                        .filter(is_new)
                        .filter(|drive| slot.is_near(&drive.mount.path));
                    break (new.map(|drive| slot.on(&drive.mount.path)).collect(), false);
                }
                None => {}
            }
        };
        complaint = complaint.filter(|_| !was_asked_for && !offered.is_empty());
        for path in offered {
            match accept(&path) {
                Ok(taken) => break 'asking Ok(Some(taken)),
                Err(error) => complaint = Some(error.to_string()),
            }
        }
    };
    watch.observer.request(None);
    taken
}

/// How the user says that there is no such drive.
pub fn how_to_decline(watch: Watch) -> &'static str {
    if watch.observer.notices_drives() { "press Esc" } else { "end the input (Ctrl-D)" }
}

/// What to ask for: the data volumes that are `missing`, or else the one after `top`; or any of `parity`.
pub fn which_volumes(watch: Watch, missing: &[u32], top: Option<u32>, parity: &[u32]) -> String {
    let parity =
        listed_names(&Vec::from_iter(parity.iter().map(|&it| FolderName::of(Role::Parity, it))));
    let data = match (missing, top) {
        ([], None) => return parity,
        ([], Some(top)) => format!(
            "volume {}, if the set has a later drive; if it has none, {}",
            top + 1,
            how_to_decline(watch)
        ),
        ([one], _) => format!("volume {one}"),
        _ => format!("any of volumes {}", ranges(missing)),
    };
    if parity.is_empty() || missing.is_empty() { data } else { format!("{data}, or {parity}") }
}

/// Asks for a drive with volumes to read.
pub fn next_volumes(
    watch: Watch,
    which: &str,
    slot: &mut DriveSlot,
    wanted: impl Fn(&Sealed) -> bool,
) -> Result<Option<Vec<Sealed>>, Error> {
    let accept = |path: &Path| {
        let found: Vec<Sealed> =
            reader::find_all(&[path.to_owned()], watch)?.into_iter().filter(&wanted).collect();
        match found.is_empty() {
            true => Err(Error::Refused(format!(
                "{} holds no volume of this set that is still needed",
                shown(path)
            ))),
            false => Ok((DriveSlot::of(&path.canonicalize().or_refuse("open", path)?), found)),
        }
    };
    let next = next_drive(
        watch,
        format!("This drive is safe to remove. Insert {which}."),
        None,
        slot,
        accept,
    )?;
    Ok(next.map(|(next, volumes)| {
        *slot = next;
        volumes
    }))
}
