//! Keeps what a job writes off what it reads.

use std::path::Path;

use super::{Result, refuse};
use crate::sys::{FileKind, Stat};
use crate::text::shown;

/// Refuses a `flag`'s `output` if it is one of `inputs` by any path or link. An input of `-` is
/// the file that standard input comes from.
pub(super) fn refuse_overwriting(
    flag: &str,
    output: &Path,
    inputs: impl IntoIterator<Item: AsRef<Path>>,
) -> Result<()> {
    let Some(target) = Stat::of_path(output).ok().filter(|stat| stat.kind == FileKind::File) else {
        return Ok(());
    };
    let is_target = |input: &Path| {
        let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
        match target.id.inode {
            // This system does not tell files apart, so only their paths can.
            0 => input.canonicalize().is_ok_and(|path| Some(path) == output.canonicalize().ok()),
            _ => Stat::of_path(input).is_ok_and(|stat| stat.id == target.id),
        }
    };
    if inputs.into_iter().any(|input| is_target(input.as_ref())) {
        refuse!("{flag} {} would overwrite an input file", shown(output));
    }
    Ok(())
}
