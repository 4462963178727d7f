//! Calls on open files.

use std::{
    fs::File,
    io,
    os::{
        fd::{AsFd, BorrowedFd, IntoRawFd},
        unix::fs::FileExt,
    },
    path::Path,
};

use rustix::{
    fs::{self, Mode, OFlags, Timespec, Timestamps},
    io::Errno,
};

use crate::sys::{Time, os};

/// Opens for reading without touching the access time, and without waiting if the name has
/// become a pipe.
pub(super) fn open_for_reading(folder: BorrowedFd, name: &Path, follow: bool) -> io::Result<File> {
    let mut flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK | OFlags::NOCTTY;
    flags.set(OFlags::NOFOLLOW, !follow);
    match fs::openat(folder, name, flags | os::SPARES_ACCESS_TIME, Mode::empty()) {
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

/// Dropping a file would ignore the error, and a share may report a failed write only now.
#[allow(unsafe_code)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours alone, and is not used again whatever the call says.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// The access time is set too, since some FUSE drivers ignore a call that leaves either out.
pub(super) fn times_for(time: Time) -> Timestamps {
    Timestamps {
        last_access: Timespec { tv_sec: 0, tv_nsec: fs::UTIME_NOW },
        last_modification: Timespec { tv_sec: time.seconds, tv_nsec: time.nanos.into() },
    }
}

pub fn set_mtime(file: &File, time: Time) -> io::Result<()> {
    Ok(fs::futimens(file, &times_for(time))?)
}

#[allow(clippy::useless_conversion, reason = "a mode has 16 bits on macOS, and 32 on Linux")]
pub(super) fn mode_bits(mode: u16) -> Mode {
    Mode::from_raw_mode(mode.into())
}

pub fn set_mode(file: &File, mode: u16) -> io::Result<()> {
    Ok(fs::fchmod(file, mode_bits(mode))?)
}

pub fn set_owner(file: &File, uid: u32, gid: u32) -> io::Result<()> {
    std::os::unix::fs::fchown(file.as_fd(), Some(uid), Some(gid))
}
