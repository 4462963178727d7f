//! Making a drive safe to pull out.

use std::{
    fs::{File, OpenOptions},
    io,
    os::windows::io::AsRawHandle,
    path::{Component, Path, Prefix},
    ptr::{null, null_mut},
};

use windows_sys::Win32::System::{
    IO::DeviceIoControl,
    Ioctl::{FSCTL_DISMOUNT_VOLUME, FSCTL_LOCK_VOLUME, IOCTL_STORAGE_EJECT_MEDIA},
};

use super::check;

/// Locking flushes the drive, and fails if any program has a file of it open.
pub fn eject(mount: &Path) -> Result<(), String> {
    let (Some(Component::Prefix(prefix)), None) = (mount.components().next(), mount.parent())
    else {
        return Err("it has no letter of its own".into());
    };
    let Prefix::Disk(letter) = prefix.kind() else { return Err("it is a share".into()) };
    let device = format!(r"\\.\{}:", char::from(letter));
    let eject = || {
        let for_writing = OpenOptions::new().read(true).write(true).open(&device);
        let drive = for_writing.or_else(|_| File::open(&device))?;
        [FSCTL_LOCK_VOLUME, FSCTL_DISMOUNT_VOLUME, IOCTL_STORAGE_EJECT_MEDIA]
            .into_iter()
            .try_for_each(|order| {
                // SAFETY: none of these orders has a buffer.
                check(unsafe {
                    DeviceIoControl(
                        drive.as_raw_handle(),
                        order,
                        null(),
                        0,
                        null_mut(),
                        0,
                        &mut 0,
                        null_mut(),
                    )
                })
            })
    };
    eject().map_err(|error: io::Error| format!("{error}; use Safely Remove Hardware"))
}
