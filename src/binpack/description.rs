//! The problems that the library solves, and what it says of an algorithm for one.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Problem {
    Classic,
    MostItems,
    Covering,
    Cardinality,
    Precedence,
    Dynamic,
    Cost,
    Generalised,
    Knapsack,
    Strip,
    Sheets,
    Vector,
    Loading,
}

impl Problem {
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Classic => "classic",
            Self::MostItems => "most-items",
            Self::Covering => "covering",
            Self::Cardinality => "cardinality",
            Self::Precedence => "precedence",
            Self::Dynamic => "dynamic",
            Self::Cost => "cost",
            Self::Generalised => "generalised",
            Self::Knapsack => "knapsack",
            Self::Strip => "strip",
            Self::Sheets => "sheets",
            Self::Vector => "vector",
            Self::Loading => "loading",
        }
    }

    /// Describes an algorithm for this problem that is neither lazy nor a search.
    pub(crate) const fn row(
        self,
        name: &'static str,
        summary: &'static str,
        complexity: &'static str,
        guarantee: &'static str,
    ) -> Description {
        let (lazy, search) = (false, false);
        Description { name, problem: self, summary, complexity, guarantee, lazy, search }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A problem's algorithms, the default first. `M` is what runs one.
pub(crate) type Algorithms<M> = &'static [(Description, M)];

/// What the registry says of one algorithm.
///
/// ```
/// let row = copyplus::binpack::registry().find(|row| row.name() == "ffi").unwrap();
/// assert_eq!((row.problem(), row.summary()), ("most-items", "First Fit Increasing"));
/// assert_eq!((row.complexity(), row.guarantee()), ("O(n) after sorting", "3/4 OPT"));
/// assert!(!row.is_lazy());
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Description {
    name: &'static str,
    pub(crate) problem: Problem,
    summary: &'static str,
    complexity: &'static str,
    guarantee: &'static str,
    lazy: bool,
    /// Whether it runs until its budget is spent.
    pub(crate) search: bool,
}

impl Description {
    pub(crate) const fn searching(self) -> Self {
        Self { search: true, ..self }
    }

    pub(crate) const fn lazy(self) -> Self {
        Self { lazy: true, ..self }
    }

    /// The name. A final capital `K` stands for a number, as in `mmd-rK`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The problem it solves, as `copyplus pack --problem` names it. [`Algorithm`] runs those
    /// of `classic`; the others are functions, since each takes its own input.
    ///
    /// [`Algorithm`]: crate::binpack::Algorithm
    pub fn problem(&self) -> &'static str {
        self.problem.name()
    }

    /// What it does, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Its running time on n items.
    pub fn complexity(&self) -> &'static str {
        self.complexity
    }

    /// Its worst case, in terms of the optimum OPT.
    pub fn guarantee(&self) -> &'static str {
        self.guarantee
    }

    /// Whether it finishes a bin at a time.
    pub fn is_lazy(&self) -> bool {
        self.lazy
    }
}
