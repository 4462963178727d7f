//! An algorithm, chosen by name from the library's registry.

use crate::binpack::{Algorithms, Description, Problem, registry};
use crate::lab::{Error, instance::quoted};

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
    pub fn named(
        problem: Problem,
        algorithms: Algorithms<M>,
        name: Option<&str>,
    ) -> Result<Self, Error> {
        let is_named =
            |row: Description| name.is_none_or(|name| row.name().eq_ignore_ascii_case(name));
        algorithms.iter().find(|(row, _)| is_named(*row)).map(Self::from_row).ok_or_else(|| {
            let (name, known) = (quoted(name.unwrap_or_default()), names_for(problem));
            Error::Refused(format!(
                "--problem {problem} has no algorithm {name}; choose from {known}"
            ))
        })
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
