//! Lists of sets, drives and found files.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{put_path, row, table, with_path};
use crate::{
    copier::{
        drive::Drive,
        set::{
            CatalogSet, Place,
            search::{Hit, Standing},
        },
        volume::FolderName,
    },
    sys::bytes_of,
    text::{counted, grouped, printable, ranges, shown, size},
};

fn places(set: &CatalogSet) -> Vec<(u32, Place)> {
    let set_folder = set.open().ok();
    set.volumes
        .iter()
        .map(|&number| (number, set_folder.as_ref().map(|it| it.place(number)).unwrap_or_default()))
        .collect()
}

pub fn sets_text(out: &mut impl Write, sets: &[CatalogSet]) -> io::Result<()> {
    if sets.is_empty() {
        return writeln!(
            out,
            "The catalog has no sets. `copyplus sets --rebuild DIR` reads them from their volumes."
        );
    }
    for set in sets {
        let state = match set.gaps() {
            _ if set.is_complete() => "complete".into(),
            gaps if !gaps.is_empty() => {
                format!("incomplete: the catalog lacks volume {}", ranges(&gaps))
            }
            _ if !set.ended => "incomplete: the copy is unfinished".into(),
            _ => format!("incomplete: {} left out", counted(set.left_out.into(), "path")),
        };
        writeln!(out, "{}: {}, {state}", set.name, counted(set.volumes.len() as u64, "volume"))?;
        set.header
            .sources
            .iter()
            .try_for_each(|source| writeln!(out, "  from {}", shown(&source.path)))?;
        let place = |(number, place): (u32, Place)| {
            vec![
                format!("  {}", FolderName::sealed(number)),
                format!("drive {}", printable(place.drive.as_bytes())),
                shown(&place.folder()),
            ]
        };
        table(out, &[false; 3], &places(set).into_iter().map(place).collect::<Vec<_>>())?;
    }
    Ok(())
}

pub fn sets_json(sets: &[CatalogSet]) -> Value {
    let describe = |set: &CatalogSet| {
        let volume = |(number, place): (u32, Place)| {
            with_path(
                "written_to",
                bytes_of(&place.folder()),
                json!({"number": number, "drive": place.drive}),
            )
        };
        let sources = set
            .header
            .sources
            .iter()
            .map(|source| with_path("path", bytes_of(&source.path), Value::Null));
        json!({
            "set": set.name,
            "complete": set.is_complete(),
            "left_out": set.left_out,
            "unknown_volumes": set.gaps(),
            "sources": sources.collect::<Value>(),
            "volumes": places(set).into_iter().map(volume).collect::<Value>(),
        })
    };
    json!({"sets": sets.iter().map(describe).collect::<Value>()})
}

pub fn drives_text(out: &mut impl Write, drives: &[Drive]) -> io::Result<()> {
    let mut rows = vec![row([
        "Mounted at",
        "Label",
        "File system",
        "Free",
        "Free bytes",
        "Size",
        "Cluster",
        "",
    ])];
    rows.extend(drives.iter().map(|it| {
        let note = if it.space.read_only { "read-only" } else { "" };
        let (free, total) = (it.space.free, it.space.total);
        let kind = it.rules.file_system.name();
        row([
            &shown(&it.mount),
            &it.label,
            kind,
            &size::human(free),
            &grouped(free),
            &size::human(total),
            &grouped(it.rules.cluster),
            note,
        ])
    }));
    table(out, &[false, false, false, true, true, true, true, false], &rows)
}

pub fn drives_json(drives: &[Drive]) -> Value {
    let describe = |it: &Drive| {
        let fields = json!({
            "label": it.label,
            "fs": it.rules.file_system.name(),
            "free": it.space.free,
            "size": it.space.total,
            "cluster": it.rules.cluster,
            "read_only": it.space.read_only,
        });
        with_path("path", bytes_of(&it.mount), fields)
    };
    json!({"drives": drives.iter().map(describe).collect::<Value>()})
}

fn standing(hit: &Hit) -> &'static str {
    match hit.standing {
        Standing::Current => "current",
        Standing::Older => "older",
        Standing::Deleted => "deleted",
    }
}

pub fn hits_text(out: &mut impl Write, hits: &[Hit]) -> io::Result<()> {
    if hits.is_empty() {
        return Ok(());
    }
    let mut rows = vec![row(["Set", "Volume", "Drive", "Size", "Path"])];
    rows.extend(hits.iter().map(|hit| {
        let part = hit.part.map(|part| format!(" (part {})", part.number)).unwrap_or_default();
        let note = match hit.standing {
            Standing::Current => "",
            Standing::Older => " (older version)",
            Standing::Deleted => " (deleted since)",
        };
        let (volume, path) =
            (FolderName::sealed(hit.volume).to_string(), printable(&hit.path) + &part + note);
        vec![hit.set.clone(), volume, printable(hit.drive.as_bytes()), size::human(hit.size), path]
    }));
    table(out, &[false, false, false, true, false], &rows)
}

pub fn hits_json(hits: &[Hit]) -> Value {
    let describe = |hit: &Hit| {
        let fields = json!({
            "set": hit.set,
            "volume": hit.volume,
            "drive": hit.drive,
            "size": hit.size,
            "mtime": hit.mtime.seconds,
            "part": hit.part.map(|part| part.number),
            "version": standing(hit),
        });
        let mut value = with_path("path", &hit.path, fields);
        if let Some(object) = value.as_object_mut() {
            put_path(object, "written_to", bytes_of(&hit.folder));
            hit.stored.iter().for_each(|stored| put_path(object, "stored", stored));
        }
        value
    };
    json!({"matches": hits.iter().map(describe).collect::<Value>()})
}
