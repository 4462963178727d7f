//! Every call that depends on the operating system.
//!
//! Names and relative paths are bytes, with `/` between names. Work inside a tree goes through
//! [`Folder`] handles, so it cannot be led astray by a link or by a drive that is unmounted.

mod eject;
mod folder;
mod lock;
mod mount;
mod signals;
mod stat;
mod trail;

#[cfg(all(target_os = "linux", not(portable_sys)))]
#[path = "linux/mod.rs"]
mod os;
#[cfg(not(all(target_os = "linux", not(portable_sys))))]
#[path = "portable.rs"]
mod os;

use std::{
    borrow::Cow,
    ffi::OsStr,
    io,
    path::{Path, PathBuf},
    process::Command,
};

pub use eject::eject;
pub use folder::Folder;
pub use lock::{LOCK_FILE, Lock};
pub use mount::{Inodes, Mount};
pub use os::{
    MountWatch, close, drive_folders, file_handle, flush_file, forget_cached,
    is_drive_flush_trusted, keep_descriptors_private, mounts, open_source, punch_hole, read_at,
    release_cache, remove_xattr, reserve, set_mode, set_mtime, set_owner, set_xattr, user_id,
    write_at, xattr_names,
};
pub use signals::interrupt_flag;
pub use stat::{FileId, FileKind, Stamp, Stat, Time};
pub use trail::{Missing, Trail, join_path, parents, split_path};

/// An extended attribute's name and value.
pub type Xattr = (Vec<u8>, Vec<u8>);

/// What a mounted file system says of its room.
#[derive(Clone, Copy, Debug)]
pub struct Space {
    pub total: u64,
    pub free: u64,
    pub cluster: u64,
    /// `None` where inodes are not counted.
    pub free_inodes: Option<u64>,
    pub max_name: usize,
    pub read_only: bool,
}

/// How a file system lays out its files, as far as can be told without writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(portable_sys, not(target_os = "linux")), allow(dead_code))]
pub enum Format {
    Fat,
    Exfat,
    Ntfs,
    Ext4,
    Xfs,
    Btrfs,
    Iso9660,
    Udf,
    /// Another one, on which one flush serves every file.
    Other,
    /// Another one, on which each file must be flushed by itself.
    Opaque,
    /// The same, and other machines may be using it.
    Share,
}

pub fn path_of(bytes: &[u8]) -> Cow<'_, Path> {
    #[cfg(unix)]
    return Cow::Borrowed(Path::new(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)));
    #[cfg(not(unix))]
    return Cow::Owned(PathBuf::from(String::from_utf8_lossy(bytes).into_owned()));
}

pub fn bytes_of(path: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    path.as_ref().as_encoded_bytes()
}

/// The absolute path without links, for a path whose last names may not exist yet.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for component in std::path::absolute(path)?.components() {
        resolved.push(component);
        match resolved.canonicalize() {
            Ok(real) => resolved = real,
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            Err(_) if resolved.ends_with("..") => {
                resolved = resolved.ancestors().nth(2).unwrap_or(&resolved).to_owned();
            }
            Err(_) => {}
        }
    }
    Ok(resolved)
}

/// The longest path that all of these start with; `None` if there are none.
pub fn common_path(paths: impl Iterator<Item = PathBuf>) -> Option<PathBuf> {
    paths.reduce(|a, b| a.iter().zip(&b).take_while(|(a, b)| a == b).map(|pair| pair.0).collect())
}

/// Whether the error means that the drive, or the user's share of it, is full.
pub fn is_full(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
}

/// Whether an error in writing is about that one name or file, and not about the whole drive.
pub fn concerns_one_name(error: &io::Error) -> bool {
    use io::ErrorKind::*;
    // A name in the wrong encoding, and a link in the way, have no kind of their own.
    cfg!(unix) && matches!(error.raw_os_error(), Some(libc::EILSEQ | libc::ELOOP))
        || matches!(
            error.kind(),
            NotFound
                | PermissionDenied
                | AlreadyExists
                | NotADirectory
                | IsADirectory
                | DirectoryNotEmpty
                | InvalidInput
                | InvalidFilename
                | FileTooLarge
                | TooManyLinks
                | Unsupported
                | ResourceBusy
                | ExecutableFileBusy
        )
}

/// Turns the error of a full drive into `None`.
pub fn unless_full<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if is_full(&error) => Ok(None),
        result => result.map(Some),
    }
}

/// Whether the error means that there is nothing at the path.
pub fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

/// Whether the error means that the file system does not offer the operation at all.
pub fn is_unsupported(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
}

/// The system's shell, set to run `command`.
pub fn shell(command: &OsStr) -> Command {
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut shell = Command::new(program);
    shell.arg(flag).arg(command);
    shell
}

/// Where the user's programs keep their data.
pub fn data_folder() -> Option<PathBuf> {
    let var = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    var("XDG_DATA_HOME").or_else(|| match std::env::consts::OS {
        "windows" => var("LOCALAPPDATA"),
        "macos" => Some(std::env::home_dir()?.join("Library/Application Support")),
        _ => Some(std::env::home_dir()?.join(".local/share")),
    })
}
