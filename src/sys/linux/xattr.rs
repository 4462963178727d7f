//! Extended attributes.

use std::{
    fs::File,
    io,
    os::fd::AsRawFd,
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use rustix::{
    fs::{self, XattrFlags},
    io::Errno,
    path::Arg,
};

use crate::sys::{Folder, Xattr, path_of};

/// The kernel's limit on one value and on a list of names.
const LIMIT: usize = 1 << 16;

/// `listxattrat`, from Linux 6.13. Calls this new have one number on all these machines.
const LISTXATTRAT: libc::c_long = 465;
static HAS_LISTXATTRAT: AtomicBool = AtomicBool::new(cfg!(any(
    target_arch = "x86_64",
    target_arch = "aarch64",
    target_arch = "riscv64"
)));

impl Folder {
    /// The extended attributes of `name`, sorted.
    pub fn xattrs(&self, name: &[u8], follow: bool) -> io::Result<Vec<Xattr>> {
        if self.surely_has_none(name, follow) {
            return Ok(Vec::new());
        }
        match read_all(&self.short_path_to(name), follow) {
            Err(Errno::NOTSUP) => Ok(Vec::new()),
            Err(Errno::IO) if has_no_list(&self.dir) => Ok(Vec::new()),
            read => Ok(read?),
        }
    }

    pub fn set_link_xattr(&self, name: &[u8], (key, value): &Xattr) -> io::Result<()> {
        Ok(fs::lsetxattr(self.short_path_to(name), &key[..], value, XattrFlags::empty())?)
    }

    /// Most files have none. Asking by handle spares a walk of the whole path for each.
    #[allow(unsafe_code)]
    fn surely_has_none(&self, name: &[u8], follow: bool) -> bool {
        if !HAS_LISTXATTRAT.load(Relaxed) {
            return false;
        }
        let flags = if follow { 0 } else { libc::AT_SYMLINK_NOFOLLOW };
        let length = name.into_with_c_str(|name| {
            let (folder, none) = (self.dir.as_raw_fd(), std::ptr::null_mut::<u8>());
            // SAFETY: `name` ends in NUL and outlives the call; with a size of 0 nothing is written.
            match unsafe { libc::syscall(LISTXATTRAT, folder, name.as_ptr(), flags, none, 0usize) }
            {
                -1 => Err(Errno::from_io_error(&io::Error::last_os_error()).unwrap_or(Errno::IO)),
                length => Ok(length),
            }
        });
        if matches!(length, Err(Errno::NOSYS | Errno::PERM)) {
            HAS_LISTXATTRAT.store(false, Relaxed);
        }
        matches!(length, Ok(0) | Err(Errno::NOTSUP))
    }

    /// The older calls take only paths; `/proc` gives a short one to a folder however deep.
    fn short_path_to(&self, name: &[u8]) -> PathBuf {
        match self.path.as_os_str().len() + name.len() < libc::PATH_MAX as usize - 2 {
            true => self.path_to(name),
            false => Path::new("/proc/thread-self/fd")
                .join(self.dir.as_raw_fd().to_string())
                .join(path_of(name)),
        }
    }
}

/// Some FUSE drivers that have no attributes, `rclone mount` among them, say so with an I/O error.
fn has_no_list(handle: &impl std::os::fd::AsFd) -> bool {
    fs::fstatfs(handle).is_ok_and(|it| it.f_type as u32 == super::drive::FUSE)
        && matches!(fs::flistxattr_query(handle), Err(Errno::IO | Errno::NOTSUP))
}

fn read_all(path: &Path, follow: bool) -> Result<Vec<Xattr>, Errno> {
    let length = if follow { fs::listxattr_query(path) } else { fs::llistxattr_query(path) };
    if length? == 0 {
        return Ok(Vec::new());
    }
    let mut buffer = vec![0; 2 * LIMIT];
    let (keys, value) = buffer.split_at_mut(LIMIT);
    let listed =
        if follow { fs::listxattr(path, &mut *keys) } else { fs::llistxattr(path, &mut *keys) }?;
    let mut all = Vec::new();
    for key in keys[..listed].split(|&byte| byte == 0).filter(|key| !key.is_empty()) {
        let read = match follow {
            true => fs::getxattr(path, key, &mut *value),
            false => fs::lgetxattr(path, key, &mut *value),
        };
        match read {
            Err(Errno::NODATA) => {}
            read => all.push((key.to_vec(), value[..read?].to_vec())),
        }
    }
    all.sort();
    Ok(all)
}

pub fn set_xattr(file: &File, (key, value): &Xattr) -> io::Result<()> {
    Ok(fs::fsetxattr(file, &key[..], value, XattrFlags::empty())?)
}

pub fn remove_xattr(file: &File, key: &[u8]) -> io::Result<()> {
    Ok(fs::fremovexattr(file, key)?)
}

pub fn xattr_names(file: &File) -> io::Result<Vec<Vec<u8>>> {
    match fs::flistxattr_query(file) {
        Ok(0) | Err(Errno::NOTSUP) => return Ok(Vec::new()),
        Err(Errno::IO) if has_no_list(file) => return Ok(Vec::new()),
        _ => {}
    }
    let mut keys = vec![0u8; LIMIT];
    let listed = fs::flistxattr(file, &mut keys[..])?;
    Ok(keys[..listed]
        .split(|&byte| byte == 0)
        .filter(|key| !key.is_empty())
        .map(<[u8]>::to_vec)
        .collect())
}
