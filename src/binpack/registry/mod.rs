//! Every algorithm by name.

mod classic;
mod error_messages;
#[cfg(feature = "cli")]
mod on_counts;
pub(crate) mod variants;

use std::fmt;
use std::str::FromStr;

use classic::Procedure;

use super::error::validate;
use super::lazy::{Bins, Mmd, Proposer};
use super::pool::Pool;
use super::spatial::{loading, sheets, strip, vector};
use super::{Algorithms, Budget, Description, Error, Problem, Solution, l1, l2};

/// Appended to the name of a member of the MMD family, it turns on the exact-fit option.
const EXACT_FIT: &str = "+fit";

/// Describes every algorithm of the library, those for the classic problem first.
///
/// ```
/// let pd = copyplus::binpack::registry().find(|row| row.name() == "pd").unwrap();
/// assert!(pd.is_lazy());
/// assert_eq!(pd.complexity(), "O(n log n)");
/// ```
pub fn registry() -> impl Iterator<Item = Description> {
    Problem::ALL.iter().flat_map(|&problem| rows_for(problem))
}

/// Describes a problem's algorithms, the default first.
pub(crate) fn rows_for(problem: Problem) -> Vec<Description> {
    fn rows<M>(algorithms: Algorithms<M>) -> Vec<Description> {
        algorithms.iter().map(|&(row, _)| row).collect()
    }
    match problem {
        Problem::Classic => classic_rows().map(describe).collect(),
        Problem::MostItems => rows(variants::MOST_ITEMS),
        Problem::Covering => rows(variants::COVERING),
        Problem::Cardinality => rows(variants::CARDINALITY),
        Problem::Precedence => rows(variants::PRECEDENCE),
        Problem::Dynamic => rows(variants::DYNAMIC),
        Problem::Cost => rows(variants::COST),
        Problem::Generalised => rows(variants::GENERALISED),
        Problem::Knapsack => rows(variants::KNAPSACK),
        Problem::Strip => rows(strip::ALGORITHMS),
        Problem::Sheets => rows(sheets::ALGORITHMS),
        Problem::Vector => rows(vector::ALGORITHMS),
        Problem::Loading => rows(loading::ALGORITHMS),
    }
}

type ClassicRow = (Description, Procedure);

fn classic_rows() -> impl Iterator<Item = &'static ClassicRow> {
    classic::ALGORITHMS.iter()
}

fn describe((row, method): &ClassicRow) -> Description {
    match method {
        Procedure::Mmd(_) | Procedure::Lazy(_) => row.lazy(),
        Procedure::Whole(_) => *row,
        Procedure::Search(_) => row.searching(),
    }
}

/// An algorithm for the classic problem, chosen by name. The default is `pd`.
///
/// Names are those of [`registry`], in any letter case, with a number in place of a final `K`.
/// A member of the MMD family takes the suffix `+fit` for the exact-fit option.
///
/// ```
/// use copyplus::binpack::{Algorithm, Budget};
///
/// let algorithm: Algorithm = "mmd-r2".parse()?;
/// let solution = algorithm.pack(&[6, 5, 4, 3, 2], 10, &Budget::default())?;
/// assert_eq!(solution.packing().len(), 2);
/// assert!(solution.is_optimal());
///
/// assert!(algorithm.is_lazy() && !algorithm.is_search());
/// assert_eq!(algorithm.bins(&[6, 5, 4, 3, 2], 10)?.next(), Some(vec![0, 2]));
/// assert!(Algorithm::all().any(|algorithm| algorithm.description().name() == "ffd"));
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
#[derive(Clone)]
pub struct Algorithm {
    description: Description,
    method: &'static Procedure,
    /// The number given for `K`, or 0.
    k: usize,
    exact_fit: bool,
}

impl Algorithm {
    /// Every algorithm whose name needs no number, but for `es` and the other readings of the MMD
    /// family, which are run only by name.
    pub fn all() -> impl Iterator<Item = Self> {
        classic_rows().filter(|(row, _)| row.is_regular()).map(Self::plain)
    }

    fn plain(entry: &'static ClassicRow) -> Self {
        Self { description: describe(entry), method: &entry.1, k: 0, exact_fit: false }
    }

    /// Its row of the registry.
    pub fn description(&self) -> Description {
        self.description
    }

    /// Whether it finishes a bin at a time, and so works with [`bins`](Self::bins).
    pub fn is_lazy(&self) -> bool {
        self.description.is_lazy()
    }

    /// Whether it searches until its [`Budget`] runs out, rather than making one pass.
    pub fn is_search(&self) -> bool {
        self.description.search
    }

    /// Packs the items. The solution's bound is at least [`l2`].
    ///
    /// # Errors
    /// The capacity is zero, or an item is above it.
    pub fn pack(&self, sizes: &[u64], capacity: u64, budget: &Budget) -> Result<Solution, Error> {
        let solution = self.run(sizes, capacity, budget)?;
        if solution.is_optimal() || self.is_search() {
            return Ok(solution);
        }
        Ok(Solution::new(solution.into_packing(), l2(sizes, capacity)?))
    }

    /// `pack` with only L1 as a heuristic's bound, so that timing it times the heuristic.
    pub(crate) fn run(
        &self,
        sizes: &[u64],
        capacity: u64,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let bound = l1(sizes, capacity)?;
        let packing = match *self.method {
            Procedure::Search(search) => return search(sizes, capacity, budget),
            Procedure::Whole(pack) => pack(sizes, capacity, self.k)?,
            Procedure::Mmd(_) | Procedure::Lazy(_) => self.bins(sizes, capacity)?.into_packing(),
        };
        Ok(Solution::new(packing, bound))
    }

    /// Packs the items a bin at a time.
    ///
    /// # Errors
    /// The algorithm is not lazy, the capacity is zero, or an item is above it.
    pub fn bins<'a>(&self, sizes: &'a [u64], capacity: u64) -> Result<Bins<'a>, Error> {
        validate(sizes, capacity)?;
        match self.proposer(sizes) {
            Some(proposer) => Ok(Bins::new(proposer, sizes, capacity)),
            None => Err(Error::Invalid(format!("{self} does not finish a bin at a time"))),
        }
    }

    /// `Some` for every lazy method. There must be at most `MAX_ITEMS` sizes.
    pub(crate) fn proposer(&self, sizes: &[u64]) -> Option<Box<dyn Proposer>> {
        match *self.method {
            Procedure::Mmd(refinement) => {
                Some(Box::new(Mmd::new(Pool::new(sizes), refinement(self.k), self.exact_fit)))
            }
            Procedure::Lazy(start) => Some(start(sizes)),
            Procedure::Whole(_) | Procedure::Search(_) => None,
        }
    }
}

impl Default for Algorithm {
    fn default() -> Self {
        Self::plain(&classic::ALGORITHMS[0])
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_ascii_lowercase();
        let name = lower.strip_suffix(EXACT_FIT).unwrap_or(&lower);
        let exact_fit = name.len() < lower.len();
        let read = |entry @ (row, _): &'static ClassicRow| {
            let k = match row.name().strip_suffix('K') {
                Some(stem) => name.strip_prefix(stem)?.parse().ok()?,
                None => (row.name() == name).then_some(0)?,
            };
            Some(Self { k, exact_fit, ..Self::plain(entry) })
        };
        let Some(algorithm) = classic_rows().find_map(read) else {
            let is_template = classic_rows().any(|(row, _)| row.name().eq_ignore_ascii_case(name));
            return Err(if is_template {
                Error::Invalid(format!("write a number in place of the K in {text:?}"))
            } else {
                Error::UnknownAlgorithm(text.to_owned())
            });
        };
        match *algorithm.method {
            Procedure::Mmd(_) => {}
            _ if exact_fit => {
                return Err(Error::Invalid(format!(
                    "the exact-fit option is for the MMD family, not {name}"
                )));
            }
            // Packing nothing lets the algorithm itself refuse a K that it cannot use.
            Procedure::Whole(pack) => drop(pack(&[], 1, algorithm.k)?),
            Procedure::Lazy(_) | Procedure::Search(_) => {}
        }
        Ok(algorithm)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.description.name().replace('K', &self.k.to_string());
        f.pad(&(name + if self.exact_fit { EXACT_FIT } else { "" }))
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Algorithm({self})")
    }
}

impl PartialEq for Algorithm {
    fn eq(&self, other: &Self) -> bool {
        (self.description, self.k, self.exact_fit) == (other.description, other.k, other.exact_fit)
    }
}

impl Eq for Algorithm {}
