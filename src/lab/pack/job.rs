//! Goes through the files named on the command line, and writes those that are asked for.

use std::io::{self, Write};
use std::path::Path;

use super::Args;
use crate::{
    cli::{Exit, Failure, Outcome},
    lab::instance::{self, Instance, Options, ReadError, Source, quoted},
    text::shown,
};

/// Calls `visit` with each file's text.
///
/// A file that is refused is reported and the rest go on. The command then exits with 1, or with
/// 2 if every file was refused. Any other failure, and any exit but `Done`, ends the run.
pub fn each_source(args: &Args, mut visit: impl FnMut(&Path, Source) -> Outcome) -> Outcome {
    let is_input = |output: &Path| {
        args.files.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output))
    };
    if let Some(svg) = &args.svg
        && svg.canonicalize().is_ok_and(|svg| is_input(&svg))
    {
        return Err(Failure::refused(format!(
            "--svg {} would overwrite an input file",
            shown(svg)
        )));
    }
    let mut refused = 0;
    for path in &args.files {
        let source = Source::open(path).map_err(|error| Failure::refused(error.in_file(path)));
        if source.as_ref().is_ok_and(|source| source.has_escapes) {
            let note = "this is not Unicode, so names show bytes such as \\xe9; save it as UTF-8";
            warn(&ReadError::new(note).in_file(path));
        }
        match source.and_then(|source| visit(path, source)) {
            Ok(Exit::Done) => {}
            Err(failure) if failure.exit == Exit::Refused => {
                warn(&failure.message);
                refused += 1;
            }
            outcome => return outcome,
        }
    }
    Ok(match refused {
        0 => Exit::Done,
        _ if refused == args.files.len() => Exit::Refused,
        _ => Exit::Failed,
    })
}

/// [`each_source`] for one-dimensional instances, keeping to `--instance`.
pub fn each_instance(
    args: &Args,
    options: &Options<'_>,
    mut visit: impl FnMut(&Path, Instance) -> Outcome,
) -> Outcome {
    each_keeping(args, options, drop, |path, (), instance| visit(path, instance))
}

/// Like [`each_instance`], but keeps the file's text for the columns that it does not read.
pub fn each_with_source(
    args: &Args,
    options: &Options<'_>,
    visit: impl FnMut(&Path, &Source, Instance) -> Outcome,
) -> Outcome {
    each_keeping(args, options, |source| source, visit)
}

/// `keep` says what of a file stays in memory while its instances are packed.
fn each_keeping<Kept>(
    args: &Args,
    options: &Options<'_>,
    keep: impl Fn(Source) -> Kept,
    mut visit: impl FnMut(&Path, &Kept, Instance) -> Outcome,
) -> Outcome {
    let is_wanted = |instance: &Instance| {
        args.instance.as_ref().is_none_or(|name| name.eq_ignore_ascii_case(&instance.name))
    };
    let mut found = false;
    let exit = each_source(args, |path, source| {
        let instances = instance::read(&source, options)
            .map_err(|error| Failure::refused(error.in_file(path)))?;
        let kept = keep(source);
        for instance in instances.into_iter().filter(is_wanted) {
            found = true;
            match visit(path, &kept, instance)? {
                Exit::Done => {}
                exit => return Ok(exit),
            }
        }
        Ok(Exit::Done)
    })?;
    match &args.instance {
        Some(name) if !found && exit == Exit::Done => {
            Err(Failure::refused(format!("no instance is called {}", quoted(name))))
        }
        _ => Ok(exit),
    }
}

/// Says something on standard error, and goes on.
pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "copyplus: {message}");
}

pub fn write_file(path: &Path, text: &str) -> Result<(), Failure> {
    std::fs::write(path, text)
        .map_err(|error| Failure::failed(format!("cannot write {}: {error}", shown(path))))
}
