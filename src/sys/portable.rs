//! Every system but Linux, through std and by path.
//!
//! It keeps no extended attributes and flushes file by file.

use std::{
    fs::{self, File, OpenOptions},
    io::{self, Read, Seek, SeekFrom, Write},
    path::Path,
    time::{Duration, UNIX_EPOCH},
};

use super::{FileKind, Folder, Format, Space, Stat, Time, Xattr, bytes_of, path_of};

fn unsupported<T>() -> io::Result<T> {
    Err(io::ErrorKind::Unsupported.into())
}

pub struct MountWatch;

impl MountWatch {
    pub fn start() -> Self {
        Self
    }

    pub fn changed(&mut self) -> bool {
        true
    }
}

/// std cannot tell, so owners are never restored.
pub fn user_id() -> u32 {
    u32::MAX
}

/// # Safety
///
/// As on Linux, where it does something.
#[allow(unsafe_code)]
pub unsafe fn keep_descriptors_private() {}

pub fn open_source(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn read_at(mut file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(buffer)
}

pub fn write_at(mut file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}

pub fn reserve(_: &File, _: u64) -> io::Result<()> {
    unsupported()
}

pub fn punch_hole(_: &File, _: u64, _: u64) -> io::Result<()> {
    unsupported()
}

pub fn mounts() -> Vec<super::Mount> {
    Vec::new()
}

pub fn mount_of(_: &Path) -> Option<super::Mount> {
    None
}

pub fn drive_folders() -> io::Result<Vec<std::path::PathBuf>> {
    let disks =
        sysinfo::Disks::new_with_refreshed_list_specifics(sysinfo::DiskRefreshKind::nothing())
            .map_err(|error| io::Error::other(error.to_string()))?;
    Ok(disks.iter().map(|disk| disk.mount_point().to_owned()).collect())
}

pub fn is_drive_flush_trusted() -> bool {
    false
}

pub fn flush_file(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// Every file has been flushed by now, so no error is left for closing to report.
pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub fn file_handle(_: &File) -> Option<Vec<u8>> {
    None
}

pub fn release_cache(_: &File, _: std::ops::Range<u64>) {}

pub fn remove_xattr(_: &File, _: &[u8]) -> io::Result<()> {
    unsupported()
}

pub fn xattr_names(_: &File) -> io::Result<Vec<Vec<u8>>> {
    Ok(Vec::new())
}

pub fn forget_cached(_: &File) -> io::Result<()> {
    Ok(())
}

pub fn set_mtime(file: &File, time: Time) -> io::Result<()> {
    let seconds = Duration::from_secs(time.seconds.unsigned_abs());
    let whole = match time.seconds {
        0.. => UNIX_EPOCH.checked_add(seconds),
        _ => UNIX_EPOCH.checked_sub(seconds),
    };
    let time = whole.and_then(|whole| whole.checked_add(Duration::from_nanos(time.nanos.into())));
    time.map_or_else(unsupported, |time| file.set_modified(time))
}

pub fn set_mode(file: &File, mode: u16) -> io::Result<()> {
    let mut permissions = file.metadata()?.permissions();
    #[cfg(unix)]
    std::os::unix::fs::PermissionsExt::set_mode(&mut permissions, mode.into());
    #[cfg(not(unix))]
    permissions.set_readonly(mode & 0o200 == 0);
    file.set_permissions(permissions)
}

pub fn set_owner(_: &File, _: u32, _: u32) -> io::Result<()> {
    unsupported()
}

pub fn set_xattr(_: &File, _: &Xattr) -> io::Result<()> {
    unsupported()
}

impl Folder {
    fn expect(&self, name: &[u8], kind: FileKind) -> io::Result<()> {
        match self.stat(name)?.kind == kind {
            true => Ok(()),
            false if kind == FileKind::Folder => Err(io::ErrorKind::NotADirectory.into()),
            false => Err(io::Error::other("not a regular file")),
        }
    }

    pub fn child(&self, name: &[u8]) -> io::Result<Self> {
        self.expect(name, FileKind::Folder)?;
        self.child_through_link(name)
    }

    pub fn stat(&self, name: &[u8]) -> io::Result<Stat> {
        self.dir.symlink_metadata(path_of(name)).map(Stat::from)
    }

    pub fn as_file(&self) -> io::Result<File> {
        #[cfg(unix)]
        return Ok(std::os::fd::AsFd::as_fd(&self.dir).try_clone_to_owned()?.into());
        #[cfg(not(unix))]
        return unsupported();
    }

    pub fn read(&self, name: &[u8], follow: bool) -> io::Result<File> {
        if !follow {
            self.expect(name, FileKind::File)?;
        }
        self.dir.open_file(path_of(name))
    }

    pub fn create(&self, name: &[u8], _mode: u16) -> io::Result<File> {
        OpenOptions::new().read(true).write(true).create_new(true).open(self.path_to(name))
    }

    pub fn edit(&self, name: &[u8]) -> io::Result<File> {
        self.expect(name, FileKind::File)?;
        OpenOptions::new().read(true).write(true).open(self.path_to(name))
    }

    pub fn rename_new(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        self.look_then_rename(from, to)
    }

    pub fn read_link(&self, name: &[u8]) -> io::Result<Vec<u8>> {
        Ok(bytes_of(&fs::read_link(self.path_to(name))?).to_vec())
    }

    pub fn symlink(&self, name: &[u8], target: &[u8]) -> io::Result<()> {
        #[cfg(unix)]
        use std::os::unix::fs::symlink;
        #[cfg(windows)]
        use std::os::windows::fs::symlink_file as symlink;
        symlink(path_of(target), self.path_to(name))
    }

    pub fn hard_link(&self, name: &[u8], other: &Self, other_name: &[u8]) -> io::Result<()> {
        fs::hard_link(self.path_to(name), other.path_to(other_name))
    }

    pub fn set_child_mode(&self, name: &[u8], mode: u16) -> io::Result<()> {
        set_mode(&File::open(self.path_to(name))?, mode)
    }

    /// std cannot tell without writing.
    pub fn check_writable(&self) -> io::Result<()> {
        Ok(())
    }

    pub fn set_link_mtime(&self, _: &[u8], _: Time) -> io::Result<()> {
        unsupported()
    }

    pub fn set_link_owner(&self, _: &[u8], _: u32, _: u32) -> io::Result<()> {
        unsupported()
    }

    pub fn xattrs(&self, _: &[u8], _: bool) -> io::Result<Vec<Xattr>> {
        Ok(Vec::new())
    }

    pub fn set_link_xattr(&self, _: &[u8], _: &Xattr) -> io::Result<()> {
        unsupported()
    }

    pub fn flush(&self) -> io::Result<()> {
        match self.as_file().and_then(|folder| folder.sync_all()) {
            Err(error) if super::is_unsupported(&error) => Ok(()),
            flushed => flushed,
        }
    }

    /// Files are flushed one by one here; see [`Format::Opaque`].
    pub fn flush_drive(&self) -> io::Result<()> {
        self.flush()
    }

    pub fn space(&self) -> io::Result<Space> {
        self.with_disk(|disk| Space {
            total: disk.total_space(),
            free: disk.available_space(),
            cluster: 4096,
            free_inodes: None,
            max_name: 255,
            read_only: disk.is_read_only(),
        })
    }

    pub fn format(&self) -> io::Result<Format> {
        Ok(Format::Opaque)
    }

    pub fn prefers_one_writer(&self) -> bool {
        self.with_disk(sysinfo::Disk::is_removable).unwrap_or(false)
    }

    pub fn label(&self) -> Option<Vec<u8>> {
        self.with_disk(|disk| bytes_of(disk.name()).to_vec()).ok()
    }

    fn with_disk<T>(&self, ask: impl FnOnce(&sysinfo::Disk) -> T) -> io::Result<T> {
        let disks = sysinfo::Disks::new_with_refreshed_list()
            .map_err(|error| io::Error::other(error.to_string()))?;
        let path = self.path.canonicalize()?;
        let holds = |disk: &&sysinfo::Disk| {
            disk.mount_point().canonicalize().is_ok_and(|mount| path.starts_with(mount))
        };
        let disk =
            disks.iter().filter(holds).max_by_key(|disk| disk.mount_point().as_os_str().len());
        disk.map(ask).ok_or_else(|| io::Error::other("no drive holds this folder"))
    }
}
