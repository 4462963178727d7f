//! Calls on open files.

use std::{
    fs::File,
    io,
    os::{
        fd::{AsFd, BorrowedFd},
        unix::fs::FileExt,
    },
    path::Path,
};

use rustix::{
    fs::{self, Advice, FallocateFlags, Mode, OFlags, Timespec, Timestamps},
    io::Errno,
};

use crate::sys::Time;

/// Opens for reading without touching the access time, and without waiting if the name has
/// become a pipe.
pub(super) fn open_for_reading(folder: BorrowedFd, name: &Path, follow: bool) -> io::Result<File> {
    let mut flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK | OFlags::NOCTTY;
    flags.set(OFlags::NOFOLLOW, !follow);
    match fs::openat(folder, name, flags | OFlags::NOATIME, Mode::empty()) {
        // Only a file's owner may spare its access time.
        Err(Errno::PERM) => Ok(fs::openat(folder, name, flags, Mode::empty())?.into()),
        opened => Ok(opened?.into()),
    }
}

/// Opens a source that is a single file.
pub fn open_source(path: &Path) -> io::Result<File> {
    open_for_reading(fs::CWD, path, true)
}

/// Fills the buffer, or fails with `UnexpectedEof`.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}

/// Allocates room without writing it.
pub fn reserve(file: &File, len: u64) -> io::Result<()> {
    Ok(fs::fallocate(file, FallocateFlags::empty(), 0, len)?)
}

/// Turns a range into zeros that take no room.
pub fn punch_hole(file: &File, offset: u64, len: u64) -> io::Result<()> {
    Ok(fs::fallocate(file, FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE, offset, len)?)
}

/// Drops a flushed file from the page cache, so that the next read comes from the drive.
pub fn forget_cached(file: &File) -> io::Result<()> {
    Ok(fs::fadvise(file, 0, None, Advice::DontNeed)?)
}

pub(super) fn mtime_only(time: Time) -> Timestamps {
    Timestamps {
        last_access: Timespec { tv_sec: 0, tv_nsec: fs::UTIME_OMIT },
        last_modification: Timespec { tv_sec: time.seconds, tv_nsec: time.nanos.into() },
    }
}

pub fn set_mtime(file: &File, time: Time) -> io::Result<()> {
    Ok(fs::futimens(file, &mtime_only(time))?)
}

pub fn set_mode(file: &File, mode: u16) -> io::Result<()> {
    Ok(fs::fchmod(file, Mode::from_raw_mode(mode.into()))?)
}

pub fn set_owner(file: &File, uid: u32, gid: u32) -> io::Result<()> {
    std::os::unix::fs::fchown(file.as_fd(), Some(uid), Some(gid))
}
