//! Calls on open files.

use std::{
    fs::File,
    io,
    os::{
        fd::{AsFd, AsRawFd, BorrowedFd, IntoRawFd},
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

/// Dropping a file would ignore the error, and a share may report a failed write only now.
#[allow(unsafe_code)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours alone, and is not used again whatever the call says.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// The file system's own name for an open file, if it has one. Equal names mean one file.
#[allow(unsafe_code)]
pub fn file_handle(file: &File) -> Option<Vec<u8>> {
    const LONGEST: usize = 128;
    /// `struct file_handle` of open_by_handle_at(2).
    #[repr(C)]
    struct Handle {
        len: u32,
        kind: i32,
        bytes: [u8; LONGEST],
    }
    let (mut handle, mut mount) =
        (Handle { len: LONGEST as u32, kind: 0, bytes: [0; LONGEST] }, 0i32);
    // SAFETY: the call writes at most `len` bytes after the two fields, and one integer.
    let status = unsafe {
        let (call, flags) = (libc::SYS_name_to_handle_at, libc::AT_EMPTY_PATH);
        libc::syscall(call, file.as_raw_fd(), c"".as_ptr(), &raw mut handle, &raw mut mount, flags)
    };
    handle.bytes.get(..handle.len as usize).filter(|_| status == 0).map(<[u8]>::to_vec)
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

/// Says that a range will not be needed again. What is written of it leaves the page cache, and
/// the rest starts on its way to the drive.
pub fn release_cache(file: &File, range: std::ops::Range<u64>) {
    let _ =
        fs::fadvise(file, range.start, (range.end - range.start).try_into().ok(), Advice::DontNeed);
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

pub fn set_mode(file: &File, mode: u16) -> io::Result<()> {
    Ok(fs::fchmod(file, Mode::from_raw_mode(mode.into()))?)
}

pub fn set_owner(file: &File, uid: u32, gid: u32) -> io::Result<()> {
    std::os::unix::fs::fchown(file.as_fd(), Some(uid), Some(gid))
}
