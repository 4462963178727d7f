//! Sizes, presets, file-system rules and drives.

mod mounted;
mod preset;
mod probe;
mod rules;

pub use mounted::{Drive, Reserve, mount_point, mounted_drives};
pub use preset::{PRESETS, VolumeSize, parse_sizes};
pub use probe::{PROBE_FOLDER, in_scratch, probe};
pub use rules::{Abilities, FileSystem, Naming, Rules, Shape};
