//! Mounted file systems, and what can be expected of each kind.

use std::path::{Path, PathBuf};

use super::{Stat, os};

#[derive(Clone, Debug)]
pub struct Mount {
    /// The file system's own. The files of a btrfs subvolume each report another.
    pub device: u64,
    pub path: PathBuf,
    /// As the system names it: `ext4`, `nfs4`, `fuse.sshfs`. Empty if that is unknown.
    pub kind: String,
    #[cfg(unix)]
    pub inodes: Inodes,
}

/// What a file system's inode numbers are worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inodes {
    /// A number names one file, from one mounting to the next.
    Unique,
    /// A file keeps its number, but others may have it too: a server passes on those of all the
    /// file systems and subvolumes below its share.
    MayRepeat,
    /// They are given anew at each mounting, or alike in every image.
    MadeUp,
}

impl Mount {
    /// The one that holds `path`, or will once it is made. `path` is absolute and free of links.
    pub fn of(path: &Path) -> Self {
        os::mount_of(path).unwrap_or_else(|| Self::guess(path))
    }

    /// Without a table of mounts: the highest folder above `path` on the same device.
    fn guess(path: &Path) -> Self {
        let mut known =
            path.ancestors().filter_map(|path| Some((path, Stat::of_path(path).ok()?.id.device)));
        let (nearest, device) = known.next().unwrap_or((path, 0));
        let top = known.take_while(|above| above.1 == device).last().map_or(nearest, |top| top.0);
        Self {
            device,
            path: top.to_owned(),
            kind: String::new(),
            #[cfg(unix)]
            inodes: Inodes::Unique,
        }
    }

    pub fn is_fuse(&self) -> bool {
        self.kind.starts_with("fuse") || self.kind.ends_with("fuse")
    }

    pub fn is_smb(&self) -> bool {
        matches!(&*self.kind, "cifs" | "smb3" | "smbfs")
    }

    pub fn is_in_memory(&self) -> bool {
        matches!(&*self.kind, "tmpfs" | "ramfs" | "devtmpfs")
    }
}
