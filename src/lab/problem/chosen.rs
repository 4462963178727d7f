//! An algorithm, chosen by name from the library's registry.

use crate::binpack::{Algorithms, Description, Problem, registry};
use crate::lab::{Result, instance::quoted, refuse};

#[derive(Debug, Clone, PartialEq)]
pub struct Chosen<M> {
    pub problem: Problem,
    pub name: String,
    pub is_search: bool,
    pub method: M,
}

impl<M: Copy> Chosen<M> {
    pub fn from_row(&(row, method): &(Description, M)) -> Self {
        Self { problem: row.problem, name: row.name().into(), is_search: row.search, method }
    }

    /// The algorithm of this name, in any letter case; without one, the problem's default.
    pub fn named(algorithms: Algorithms<M>, name: Option<&str>) -> Result<Self> {
        let is_named = |known: &str| name.is_none_or(|name| known.eq_ignore_ascii_case(name));
        if let Some(row) = algorithms.iter().find(|(row, _)| is_named(row.name())) {
            return Ok(Self::from_row(row));
        }
        let problem = algorithms.first().map_or(Problem::Classic, |(row, _)| row.problem);
        let (name, known) = (quoted(name.unwrap_or_default()), names_for(problem));
        refuse!("--problem {problem} has no algorithm {name}; choose from {known}")
    }

    pub fn map<N>(self, wrap: impl FnOnce(M) -> N) -> Chosen<N> {
        let Self { problem, name, is_search, method } = self;
        Chosen { problem, name, is_search, method: wrap(method) }
    }
}

/// The names of a problem's algorithms, with commas between.
pub fn names_for(problem: Problem) -> String {
    let rows = registry().filter(|row| row.problem == problem);
    rows.map(|row| row.name()).collect::<Vec<_>>().join(", ")
}
