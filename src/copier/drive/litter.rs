//! What other systems leave on a drive that they have only looked at.

/// From macOS, Windows, Linux desktops, Android and Synology's indexer; in any letter case.
const NAMES: [&str; 19] = [
    ".DS_Store",
    ".AppleDouble",
    ".Spotlight-V100",
    ".TemporaryItems",
    ".Trashes",
    ".fseventsd",
    ".VolumeIcon.icns",
    ".apdisk",
    "Icon\r",
    "Thumbs.db",
    "ehthumbs.db",
    "ehthumbs_vista.db",
    "desktop.ini",
    "$RECYCLE.BIN",
    "System Volume Information",
    ".directory",
    "lost+found",
    "LOST.DIR",
    "@eaDir",
];

pub fn is_litter(name: &[u8]) -> bool {
    name.starts_with(b"._")
        || name.starts_with(b".Trash-")
        || NAMES.iter().any(|litter| name.eq_ignore_ascii_case(litter.as_bytes()))
}
