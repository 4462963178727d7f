//! The results of verify and restore.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{omissions, with_path};
use crate::{
    copier::{Amount, restore, verify, volume::named_volumes},
    sys::bytes_of,
    text::{counted, date, printable, ranges, size},
};

pub fn verify_text(out: &mut impl Write, report: &verify::Report) -> io::Result<()> {
    let amount: Amount = report.volumes.iter().map(|volume| volume.info.amount).sum();
    let damaged: Vec<u32> = report
        .volumes
        .iter()
        .filter(|it| !it.problems.is_empty())
        .map(|it| it.info.number)
        .collect();
    let (count, files) =
        (counted(report.volumes.len() as u64, "volume"), counted(amount.files, "file"));
    let verdict = if damaged.is_empty() {
        "all whole".into()
    } else {
        format!("DAMAGE in {}", named_volumes(&damaged))
    };
    writeln!(out, "Checked {count}, {files}, {}: {verdict}.", size::human(amount.bytes))?;
    if !damaged.is_empty() {
        writeln!(
            out,
            "If the source is still there, `copyplus update SET` stores damaged files again, and `copyplus copy --set SET --redo N` a whole volume."
        )?;
    }
    if !report.unseen.is_empty() {
        let word = if report.is_lacking { "Missing" } else { "Not here, so not checked" };
        writeln!(out, "{word}: {}.", named_volumes(&report.unseen))?;
    }
    Ok(())
}

pub fn verify_json(report: &verify::Report) -> Value {
    let volumes = report.volumes.iter().map(|it| {
        let (amount, problems) = (it.info.amount, omissions(&it.problems));
        let litter: Value = it.litter.iter().map(|path| with_path("path", path, Value::Null)).collect();
        let fields = json!({"set": it.set, "number": it.info.number, "files": amount.files, "bytes": amount.bytes, "problems": problems, "litter": litter});
        with_path("path", bytes_of(&it.path), fields)
    });
    json!({
        "ok": report.verdict().is_ok(),
        "error": report.error.as_ref().map(ToString::to_string),
        "unseen": report.unseen,
        "volumes": volumes.collect::<Value>(),
    })
}

pub fn restore_text(out: &mut impl Write, report: &restore::Report) -> io::Result<()> {
    let read: Vec<u32> = report.volumes.iter().copied().collect();
    let (files, bytes) =
        (counted(report.restored.files, "file"), size::human(report.restored.bytes));
    let from = if read.is_empty() { String::new() } else { format!(", volume {}", ranges(&read)) };
    writeln!(out, "Restored {files}, {bytes}, from set \"{}\"{from}.", report.set)?;
    if let Some((number, time)) = report.state.filter(|_| !report.wants_more()) {
        writeln!(
            out,
            "This is the state of {}, which ends with volume {number}.",
            date::show(time)
        )?;
    }
    if report.unchanged > 0 {
        writeln!(out, "Already in place: {}.", counted(report.unchanged, "file"))?;
    }
    if report.removed > 0 {
        writeln!(
            out,
            "Removed, since a later volume deletes them: {} of an earlier restore.",
            counted(report.removed, "file")
        )?;
    }
    if report.left_over > 0 {
        writeln!(
            out,
            "Left in place, though this state of the set lacks them: {}.",
            counted(report.left_over, "file")
        )?;
    }
    report
        .waiting
        .iter()
        .try_for_each(|it| writeln!(out, "{}: {}", printable(&it.path), it.reason))?;
    match report.problems.iter().filter(|problem| problem.is_failure).count() {
        0 => Ok(()),
        count => writeln!(
            out,
            "NOT WHOLE: {}, each named with its reason.",
            counted(count as u64, "problem")
        ),
    }
}

fn renamed((path, stand_in): &(Vec<u8>, Vec<u8>)) -> Value {
    with_path("path", path, with_path("restored_as", stand_in, Value::Null))
}

pub fn restore_json(report: &restore::Report) -> Value {
    json!({
        "set": report.set,
        "volumes": report.volumes,
        "files": report.restored.files,
        "bytes": report.restored.bytes,
        "unchanged": report.unchanged,
        "removed": report.removed,
        "left_over": report.left_over,
        "renamed": report.renamed.iter().map(renamed).collect::<Value>(),
        "as_of": report.state.map(|(number, _)| number),
        "missing": report.missing,
        "goes_on_after": report.goes_on_after,
        "waiting": omissions(&report.waiting),
        "problems": omissions(&report.problems),
        "error": report.error.as_ref().map(ToString::to_string),
    })
}
