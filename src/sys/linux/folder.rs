//! Calls relative to a folder's handle.

use std::{fs::File, io, os::fd::AsFd};

use rustix::{
    fs::{self, AtFlags, FileType, Gid, Mode, OFlags, RenameFlags, Uid},
    io::Errno,
};

use super::file::{open_for_reading, times_for};
use crate::sys::{FileId, FileKind, Folder, Stat, Time, path_of};

impl Folder {
    pub fn child(&self, name: &[u8]) -> io::Result<Self> {
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        let dir = fs::openat(&self.dir, name, flags, Mode::empty())?.into();
        Ok(Self { dir, path: self.path_to(name) })
    }

    /// A scan is mostly this call, and `statx` takes a tenth longer.
    #[allow(clippy::unnecessary_cast, reason = "the fields' types differ between machines")]
    pub fn stat(&self, name: &[u8]) -> io::Result<Stat> {
        let stat = fs::statat(&self.dir, name, AtFlags::SYMLINK_NOFOLLOW)?;
        let time = |seconds, nanos| Time { seconds: seconds as i64, nanos: nanos as u32 };
        Ok(Stat {
            kind: match FileType::from_raw_mode(stat.st_mode) {
                FileType::RegularFile => FileKind::File,
                FileType::Directory => FileKind::Folder,
                FileType::Symlink => FileKind::Symlink,
                _ => FileKind::Special,
            },
            len: stat.st_size as u64,
            mode: (stat.st_mode & 0o7777) as u16,
            uid: stat.st_uid,
            gid: stat.st_gid,
            mtime: time(stat.st_mtime, stat.st_mtime_nsec),
            ctime: time(stat.st_ctime, stat.st_ctime_nsec).as_nanos(),
            id: FileId { device: stat.st_dev as u64, inode: stat.st_ino as u64 },
            links: stat.st_nlink as u64,
            sparse: (stat.st_blocks as u64).saturating_mul(512) < stat.st_size as u64,
        })
    }

    /// The folder itself, for setting its metadata.
    pub fn as_file(&self) -> io::Result<File> {
        Ok(self.dir.as_fd().try_clone_to_owned()?.into())
    }

    pub fn read(&self, name: &[u8], follow: bool) -> io::Result<File> {
        open_for_reading(self.dir.as_fd(), &path_of(name), follow)
    }

    /// Makes a file that must not exist yet.
    pub fn create(&self, name: &[u8], mode: u16) -> io::Result<File> {
        let flags = OFlags::RDWR | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        Ok(fs::openat(&self.dir, name, flags, Mode::from_raw_mode(mode.into()))?.into())
    }

    /// Opens a file that exists, for reading and writing.
    pub fn edit(&self, name: &[u8]) -> io::Result<File> {
        let flags = OFlags::RDWR | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
        Ok(fs::openat(&self.dir, name, flags, Mode::empty())?.into())
    }

    /// Renames unless something is at `to`.
    pub fn rename_new(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        match fs::renameat_with(&self.dir, from, &self.dir, to, RenameFlags::NOREPLACE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => self.look_then_rename(from, to),
            renamed => Ok(renamed?),
        }
    }

    pub fn read_link(&self, name: &[u8]) -> io::Result<Vec<u8>> {
        Ok(fs::readlinkat(&self.dir, name, Vec::new())?.into_bytes())
    }

    pub fn symlink(&self, name: &[u8], target: &[u8]) -> io::Result<()> {
        Ok(fs::symlinkat(target, &self.dir, name)?)
    }

    /// Gives the file `name` another name, in `other`.
    pub fn hard_link(&self, name: &[u8], other: &Self, other_name: &[u8]) -> io::Result<()> {
        Ok(fs::linkat(&self.dir, name, &other.dir, other_name, AtFlags::empty())?)
    }

    /// For a file or folder that its owner may not open. `name` must not be a link.
    pub fn set_child_mode(&self, name: &[u8], mode: u16) -> io::Result<()> {
        Ok(fs::chmodat(&self.dir, name, Mode::from_raw_mode(mode.into()), AtFlags::empty())?)
    }

    /// Fails if this user may not make anything here.
    pub fn check_writable(&self) -> io::Result<()> {
        match fs::accessat(&self.dir, ".", fs::Access::WRITE_OK, AtFlags::EACCESS) {
            Err(error @ (Errno::ACCESS | Errno::ROFS)) => Err(error.into()),
            _ => Ok(()),
        }
    }

    pub fn set_link_mtime(&self, name: &[u8], time: Time) -> io::Result<()> {
        Ok(fs::utimensat(&self.dir, name, &times_for(time), AtFlags::SYMLINK_NOFOLLOW)?)
    }

    pub fn set_link_owner(&self, name: &[u8], uid: u32, gid: u32) -> io::Result<()> {
        let (uid, gid) = (Uid::from_raw_unchecked(uid), Gid::from_raw_unchecked(gid));
        Ok(fs::chownat(&self.dir, name, Some(uid), Some(gid), AtFlags::SYMLINK_NOFOLLOW)?)
    }
}
