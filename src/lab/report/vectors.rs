//! Packs vectors and reports the bins.

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use super::{Job, json::Object, refused, verdict};
use crate::{
    binpack::{Packing, spatial::vector},
    cli::{Exit, Outcome},
    lab::instance::{ReadError, Source, spatial::Vectors},
    text::{counted, grouped, printable},
};

pub fn pack(job: &mut Job<'_>, path: &Path, source: &Source) -> Outcome {
    let instance = Vectors::read(source, &job.options).map_err(refused(path))?;
    if !job.wants(&instance.name) {
        return Ok(Exit::Done);
    }
    let (algorithm, start) = (job.algorithm, Instant::now());
    let solution = algorithm
        .parse()
        .and_then(|method: vector::Algorithm| method.pack(&instance.items(), &instance.capacity));
    let solution = solution.map_err(ReadError::new).map_err(refused(path))?;
    let (packing, seconds) = (solution.packing(), start.elapsed().as_secs_f64());
    let headline = format!(
        "{}: {} of {} in {} by {algorithm}; {}",
        printable(instance.name.as_bytes()),
        counted(instance.row_of.len() as u64, "item"),
        counted(instance.capacity.len() as u64, "dimension"),
        counted(packing.len() as u64, "bin"),
        verdict(solution.is_optimal(), &grouped(solution.lower_bound() as u64)),
    );
    if let Some(picture) = &mut job.picture {
        picture.vectors(&headline, &instance, packing);
    }
    let json = |out: &mut dyn Write, in_full: bool| {
        let capacity: Vec<String> = instance
            .dimensions
            .iter()
            .zip(&instance.capacity)
            .map(|(d, &most)| d.scale.exact(most))
            .collect();
        let mut object = Object::answer(out, &instance.name, "vector", algorithm)?;
        object.plain("count", packing.len())?.plain("lower_bound", solution.lower_bound())?;
        object
            .plain("optimal", solution.is_optimal())?
            .plain("seconds", format_args!("{seconds:.6}"))?;
        object.plain("capacity", format_args!("[{}]", capacity.join(",")))?;
        if in_full {
            object.plain("bins", serde_json::to_string(&packing.to_vecs())?)?;
        }
        object.end()
    };
    job.report(&headline, json, |out| text(out, &instance, packing))
}

fn text(out: &mut dyn Write, instance: &Vectors, packing: &Packing) -> io::Result<()> {
    let items = instance.items();
    let show = |size: &dyn Fn(usize) -> u64| {
        let sizes = instance
            .dimensions
            .iter()
            .enumerate()
            .map(|(at, dimension)| dimension.scale.brief(size(at)));
        format!("({})", sizes.collect::<Vec<_>>().join(", "))
    };
    writeln!(out, "  capacity {}", show(&|at| instance.capacity[at]))?;
    for (number, bin) in packing.bins().enumerate() {
        writeln!(
            out,
            "  bin {}  {}",
            number + 1,
            show(&|at| bin.iter().map(|&item| items[item][at]).sum())
        )?;
        for &item in bin {
            let name = instance.rows.label(instance.row_of[item], "item", item);
            writeln!(out, "    {name}  {}", show(&|at| items[item][at]))?;
        }
    }
    Ok(())
}
