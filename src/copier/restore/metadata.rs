//! Owners, extended attributes, modes and times.

use std::{
    fs::File,
    io,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use crate::{
    copier::volume::Meta,
    sys::{self, FileKind, Folder, Stat},
};

pub struct Stamper {
    user: u32,
    /// Entries that lost some metadata because the target, or this user, cannot set it.
    shortfalls: AtomicU64,
}

impl Stamper {
    pub fn new() -> Self {
        Self { user: sys::user_id(), shortfalls: AtomicU64::new(0) }
    }

    pub fn shortfalls(&self) -> u64 {
        self.shortfalls.load(Relaxed)
    }

    fn mode_for(&self, meta: &Meta, has_owner: bool) -> u16 {
        // A set-id bit on somebody else's file would hand out that somebody's rights.
        if has_owner { meta.mode } else { meta.mode & !0o6000 }
    }

    /// The owner goes first, since changing it clears set-id bits and capabilities; the mode
    /// after the attributes, since it may forbid writing them.
    pub fn stamp(&self, file: &File, meta: &Meta) -> io::Result<()> {
        let mut steps = Steps::default();
        let has_owner = match self.user {
            0 => steps.attempt(sys::set_owner(file, meta.uid, meta.gid))?,
            user => user == meta.uid && sys::set_owner(file, meta.uid, meta.gid).is_ok(),
        };
        meta.xattrs
            .iter()
            .try_for_each(|xattr| steps.attempt(sys::set_xattr(file, xattr)).map(drop))?;
        steps.attempt(sys::set_mode(file, self.mode_for(meta, has_owner)))?;
        steps.attempt(sys::set_mtime(file, meta.mtime))?;
        self.shortfalls.fetch_add(steps.fell_short.into(), Relaxed);
        Ok(())
    }

    pub fn stamp_link(&self, folder: &Folder, name: &[u8], meta: &Meta) -> io::Result<()> {
        let mut steps = Steps::default();
        if self.user == 0 {
            steps.attempt(folder.set_link_owner(name, meta.uid, meta.gid))?;
        }
        meta.xattrs
            .iter()
            .try_for_each(|xattr| steps.attempt(folder.set_link_xattr(name, xattr)).map(drop))?;
        steps.attempt(folder.set_link_mtime(name, meta.mtime))?;
        self.shortfalls.fetch_add(steps.fell_short.into(), Relaxed);
        Ok(())
    }

    /// Whether an entry already has this metadata.
    pub fn is_stamped(&self, folder: &Folder, name: &[u8], stat: &Stat, meta: &Meta) -> bool {
        let has_owner = (stat.uid, stat.gid) == (meta.uid, meta.gid);
        stat.mtime == meta.mtime
            && (stat.kind == FileKind::Symlink || stat.mode == self.mode_for(meta, has_owner))
            && (has_owner || self.user != 0)
            && folder.xattrs(name, false).is_ok_and(|xattrs| xattrs == meta.xattrs)
    }
}

#[derive(Default)]
struct Steps {
    fell_short: bool,
}

impl Steps {
    /// False if the step is not possible here, which is no error.
    fn attempt(&mut self, result: io::Result<()>) -> io::Result<bool> {
        match result {
            Ok(()) => Ok(true),
            Err(error)
                if sys::is_unsupported(&error)
                    || error.kind() == io::ErrorKind::PermissionDenied =>
            {
                self.fell_short = true;
                Ok(false)
            }
            Err(error) => Err(error),
        }
    }
}
