//! Names that mean something to Windows. Volumes avoid them on every system.

use std::path::{Path, PathBuf};

/// Whether Windows takes this name for a device.
pub fn is_device(name: &[u8]) -> bool {
    let stem = name.split(|&byte| byte == b'.').next().unwrap_or(name);
    let Ok(stem) = str::from_utf8(&stem.trim_ascii_end().to_ascii_uppercase()).map(str::to_owned)
    else {
        return false;
    };
    match stem.strip_prefix("COM").or(stem.strip_prefix("LPT")) {
        Some(digit) => digit.chars().count() == 1 && "0123456789¹²³".contains(digit),
        None => matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$"),
    }
}

/// On Windows, the top of the drive that was typed as `E:` or `E:\`.
pub fn drive_by_letter(typed: &Path) -> Option<PathBuf> {
    match super::bytes_of(typed).trim_ascii() {
        [letter, b':'] | [letter, b':', b'\\' | b'/']
            if cfg!(windows) && letter.is_ascii_alphabetic() =>
        {
            Some(format!("{}:\\", char::from(letter.to_ascii_uppercase())).into())
        }
        _ => None,
    }
}
