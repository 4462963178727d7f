//! The table of mounted file systems.

use std::sync::LazyLock;

use crate::sys::{Mount, path_of};

/// As it was when first asked for; empty if `/proc` is not mounted.
pub fn mounts() -> &'static [Mount] {
    static MOUNTS: LazyLock<Vec<Mount>> = LazyLock::new(|| {
        let table = std::fs::read("/proc/self/mountinfo").unwrap_or_default();
        table.split(|&byte| byte == b'\n').filter_map(parse).collect()
    });
    &MOUNTS
}

/// A line of proc_pid_mountinfo(5).
fn parse(line: &[u8]) -> Option<Mount> {
    let mut fields = line.split(|&byte| byte == b' ');
    let (major, minor) = str::from_utf8(fields.nth(2)?).ok()?.split_once(':')?;
    let path = unescape(fields.nth(1)?)?;
    let kind = fields.skip_while(|&field| field != b"-").nth(1)?;
    // These number their files anew at each mount, or alike in every image.
    let made_up = ["fuse", "vfat", "msdos", "exfat", "iso9660", "udf", "squashfs", "erofs"];
    Some(Mount {
        device: rustix::fs::makedev(major.parse().ok()?, minor.parse().ok()?),
        path: path_of(&path).into(),
        has_true_inodes: !made_up.iter().any(|name| kind.starts_with(name.as_bytes())),
    })
}

/// Spaces and backslashes are written as a backslash and three octal digits.
fn unescape(field: &[u8]) -> Option<Vec<u8>> {
    let mut pieces = field.split(|&byte| byte == b'\\');
    let mut bytes = pieces.next()?.to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(3)?;
        bytes.push(u8::from_str_radix(str::from_utf8(digits).ok()?, 8).ok()?);
        bytes.extend(rest);
    }
    Some(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stick_with_a_space_in_its_label_is_read() {
        let line = br"36 35 8:17 / /media/MY\040STICK rw shared:1 master:2 - vfat /dev/sdb1 rw";
        let mount = parse(line).unwrap();
        assert_eq!(mount.path.to_str(), Some("/media/MY STICK"));
        assert_eq!((mount.device, mount.has_true_inodes), (rustix::fs::makedev(8, 17), false));
    }
}
