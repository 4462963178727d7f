//! Making what was written durable. Here fsync(2) only hands data to the drive, which may hold it in a
//! cache; `F_FULLFSYNC` has the drive write all that it holds.

use std::{fs::File, io, os::fd::AsFd};

use rustix::{fs, io::Errno};

use crate::sys::Folder;

/// There is no call that flushes one file system and waits for it.
pub fn is_drive_flush_trusted() -> bool {
    false
}

/// The file is durable after the next full flush of anything on its drive.
pub fn send_to_drive(file: &File) -> io::Result<()> {
    Ok(fs::fsync(file)?)
}

/// Shares, and some drivers, have only the plain flush.
fn flush_fully(handle: impl AsFd) -> Result<(), Errno> {
    match fs::fcntl_fullfsync(&handle) {
        Err(Errno::NOTSUP | Errno::OPNOTSUPP | Errno::INVAL | Errno::NOTTY) => fs::fsync(&handle),
        flushed => flushed,
    }
}

pub fn flush_file(file: &File) -> io::Result<()> {
    Ok(flush_fully(file)?)
}

impl Folder {
    /// Makes the folder's names durable, where the file system has a flush for folders.
    pub fn flush(&self) -> io::Result<()> {
        match flush_fully(&self.dir) {
            Err(Errno::NOTSUP | Errno::OPNOTSUPP | Errno::INVAL) => Ok(()),
            flushed => Ok(flushed?),
        }
    }

    /// Makes durable every file that was sent to the drive.
    pub fn flush_drive(&self) -> io::Result<()> {
        self.flush()
    }
}
