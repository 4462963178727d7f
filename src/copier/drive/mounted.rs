//! Mounted drives: finding and measuring them.

use std::{
    io,
    path::{Path, PathBuf},
    str::FromStr,
};

use sysinfo::{DiskRefreshKind, Disks};

use super::{Abilities, FileSystem, Rules, Shape};
use crate::{
    sys::{Folder, Format, Space, Stat, bytes_of},
    text::{printable, size},
};

/// A drive as measured at one moment, without writing to it.
#[derive(Clone, Debug)]
pub struct Drive {
    pub mount: PathBuf,
    pub device: u64,
    /// The file system's label, or else the name it is mounted under.
    pub label: String,
    pub rules: Rules,
    pub abilities: Abilities,
    pub space: Space,
    /// Whether one flush of the drive leaves files unflushed.
    pub flush_each_file: bool,
    pub prefers_one_writer: bool,
}

impl Drive {
    /// Measures the drive that holds `folder`, whose path must be absolute and free of links.
    pub fn measure(folder: &Folder) -> io::Result<Self> {
        let (space, format) = (folder.space()?, folder.format()?);
        let file_system = match format {
            Format::Fat => FileSystem::Fat32,
            Format::Exfat => FileSystem::Exfat,
            Format::Ntfs => FileSystem::Ntfs,
            Format::Ext4 => FileSystem::Ext4,
            Format::Xfs => FileSystem::Xfs,
            Format::Btrfs => FileSystem::Btrfs,
            Format::Other | Format::Opaque => FileSystem::Other,
        };
        let mount = mount_point(folder.path());
        let name = bytes_of(mount.file_name().unwrap_or(mount.as_os_str()));
        let best = file_system.abilities();
        Ok(Self {
            device: folder.own_stat()?.id.device,
            label: printable(folder.label().as_deref().unwrap_or(name)),
            rules: Rules { file_system, cluster: space.cluster },
            abilities: Abilities { max_name: best.max_name.min(space.max_name), ..best },
            space,
            flush_each_file: format == Format::Opaque,
            prefers_one_writer: file_system.is_from_windows() || folder.prefers_one_writer(),
            mount,
        })
    }

    /// The volume that would fill the drive's free space.
    pub fn shape(&self, reserve: Reserve) -> Shape {
        let room = self.space.free.saturating_sub(reserve.of(self.space.total)).min(size::MAX);
        // Elsewhere inodes are made as needed, and the count is a guess.
        let counted = matches!(self.rules.file_system, FileSystem::Ext4 | FileSystem::Other);
        Shape {
            abilities: self.abilities,
            inodes: self.space.free_inodes.filter(|_| counted).unwrap_or(u64::MAX),
            measured: true,
            ..Shape::new(room, self.rules)
        }
    }

    /// Whether this is the file system that the system itself runs from.
    pub fn is_root(&self) -> bool {
        Stat::of_path(Path::new("/")).is_ok_and(|root| root.id.device == self.device)
    }
}

/// The highest folder above `path` on the same file system.
pub fn mount_point(path: &Path) -> PathBuf {
    let mut known =
        path.ancestors().filter_map(|path| Some((path, Stat::of_path(path).ok()?.id.device)));
    let Some((nearest, device)) = known.next() else { return path.to_owned() };
    known.take_while(|above| above.1 == device).last().map_or(nearest, |top| top.0).to_owned()
}

/// Every mounted drive that can be opened, by mount point.
pub fn mounted_drives() -> io::Result<Vec<Drive>> {
    let disks = Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing())
        .map_err(|error| io::Error::other(error.to_string()))?;
    let mut drives: Vec<Drive> = disks
        .iter()
        .filter_map(|disk| Drive::measure(&Folder::open(disk.mount_point()).ok()?).ok())
        .filter(|drive| drive.space.total > 0)
        .collect();
    drives.sort_by(|a, b| a.mount.cmp(&b.mount));
    drives.dedup_by(|a, b| a.mount == b.mount);
    Ok(drives)
}

/// Room to leave free on purpose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reserve {
    Bytes(u64),
    Percent(f64),
}

impl Reserve {
    pub const NONE: Self = Self::Bytes(0);

    /// The bytes to leave on a drive or volume of `total`.
    pub fn of(self, total: u64) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Percent(percent) => (total as f64 * percent / 100.0).ceil() as u64,
        }
    }
}

impl FromStr for Reserve {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some(number) = text.trim().strip_suffix('%') else {
            return size::parse(text).map(Self::Bytes).map_err(|error| error.to_string());
        };
        match number.trim().parse() {
            Ok(percent) if (0.0..100.0).contains(&percent) => Ok(Self::Percent(percent)),
            _ => Err("a percentage is a number from 0 to below 100, such as 2.5%".into()),
        }
    }
}
