//! The registry, as `--list` and as help.

use std::io::{self, Write};

use crate::binpack::{Description, Problem, registry::rows_for};
use crate::lab::{JobEnd, JobResult, Verbosity, problem::names_for};

/// The long help of `--algorithm`.
pub fn algorithm_help() -> String {
    let lines: Vec<String> =
        Problem::ALL.iter().map(|&problem| format!("{problem}: {}", names_for(problem))).collect();
    format!(
        "How to pack; `copyplus pack --list` describes each. K stands for a number, and the first for each problem is its default.\n\n{}",
        lines.join("\n")
    )
}

pub fn print(only: Option<Problem>, console: Verbosity) -> JobResult {
    let mut out = io::stdout().lock();
    let problems = only.as_ref().map_or(Problem::ALL, std::slice::from_ref);
    let rows = || problems.iter().flat_map(|&problem| rows_for(problem));
    if console.json {
        let describe = |row: Description| {
            serde_json::json!({
                "name": row.name(), "problem": row.problem(), "summary": row.summary(),
                "complexity": row.complexity(), "guarantee": row.guarantee(), "lazy": row.is_lazy(),
            })
        };
        writeln!(out, "{}", rows().map(describe).collect::<serde_json::Value>())?;
        return Ok(JobEnd::Done);
    }
    let width = rows().map(|row| row.name().len()).max().unwrap_or(0);
    for &problem in problems {
        writeln!(out, "--problem {problem}")?;
        for row in rows_for(problem) {
            let lazy = if row.is_lazy() { "; a bin at a time" } else { "" };
            writeln!(out, "  {:width$}  {}", row.name(), row.summary())?;
            let (complexity, guarantee) = (row.complexity(), row.guarantee());
            writeln!(out, "  {:width$}    {complexity}; guarantee: {guarantee}{lazy}", "")?;
        }
        writeln!(out)?;
    }
    writeln!(out, "K stands for a number. The first algorithm for each problem is its default.")?;
    Ok(JobEnd::Done)
}
