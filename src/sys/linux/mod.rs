//! Linux.

mod drive;
mod file;
mod flush;
mod folder;
mod mounts;
mod xattr;

pub use drive::MountWatch;
pub use file::{
    close, file_handle, forget_cached, open_source, punch_hole, read_at, release_cache, reserve,
    set_mode, set_mtime, set_owner, write_at,
};
pub use flush::{flush_file, is_drive_flush_trusted};
pub use mounts::{drive_folders, mount_of, mounts};
pub use xattr::{remove_xattr, set_xattr, xattr_names};

/// The user this process acts as; 0 is root.
pub fn user_id() -> u32 {
    rustix::process::geteuid().as_raw()
}

/// Gives this thread a table of descriptors of its own, which spares every call a shared counter.
///
/// # Safety
///
/// For the rest of its life, the thread must not hand a descriptor to another thread, use one that
/// another opens later, or close one that was open before.
#[allow(unsafe_code)]
pub unsafe fn keep_descriptors_private() {
    // SAFETY: the call takes one integer. Descriptors open now stay valid in the thread's copy.
    unsafe { libc::unshare(libc::CLONE_FILES) };
}
