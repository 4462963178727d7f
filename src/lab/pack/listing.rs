//! The registry, as `--list` and as help.

use std::io::{self, Write};

use crate::binpack::{Description, registry};
use crate::cli::{Exit, Global, Outcome};

/// Every problem that has an algorithm, in the registry's order.
pub fn problems() -> Vec<&'static str> {
    let mut problems = Vec::new();
    for row in registry() {
        if !problems.contains(&row.problem()) {
            problems.push(row.problem());
        }
    }
    problems
}

pub fn algorithms_for(problem: &str) -> impl Iterator<Item = Description> {
    registry().filter(move |row| row.problem() == problem)
}

pub fn names_for(problem: &str) -> String {
    algorithms_for(problem).map(|row| row.name()).collect::<Vec<_>>().join(", ")
}

/// The long help of `--algorithm`.
pub fn algorithm_help() -> String {
    let lines: Vec<String> =
        problems().iter().map(|problem| format!("{problem}: {}", names_for(problem))).collect();
    format!(
        "How to pack; `copyplus pack --list` describes each. K stands for a number, and the first for each problem is its default.\n\n{}",
        lines.join("\n")
    )
}

pub fn print(only: Option<&str>, global: &Global) -> Outcome {
    let mut out = io::stdout().lock();
    let rows = || registry().filter(|row| only.is_none_or(|problem| problem == row.problem()));
    if global.json {
        let describe = |row: Description| {
            serde_json::json!({
                "name": row.name(), "problem": row.problem(), "summary": row.summary(),
                "complexity": row.complexity(), "guarantee": row.guarantee(), "lazy": row.is_lazy(),
            })
        };
        writeln!(out, "{}", rows().map(describe).collect::<serde_json::Value>())?;
        return Ok(Exit::Done);
    }
    let width = rows().map(|row| row.name().len()).max().unwrap_or(0);
    for problem in problems().into_iter().filter(|&problem| only.is_none_or(|only| only == problem))
    {
        writeln!(out, "--problem {problem}")?;
        for row in algorithms_for(problem) {
            let lazy = if row.is_lazy() { "; a bin at a time" } else { "" };
            writeln!(out, "  {:width$}  {}", row.name(), row.summary())?;
            writeln!(
                out,
                "  {:width$}    {}; guarantee: {}{lazy}",
                "",
                row.complexity(),
                row.guarantee()
            )?;
        }
        writeln!(out)?;
    }
    writeln!(out, "K stands for a number. The first algorithm for each problem is its default.")?;
    Ok(Exit::Done)
}
