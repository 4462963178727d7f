//! The registry's rows for the classic problem. The default comes first.

use super::entry::{Entry, Method};
use crate::binpack::lazy::{NextFit, Refinement};
use crate::binpack::pool::Pool;
use crate::binpack::{classic, exact};

/// Divisible by 2 to 6, so that the sizes at which a bin takes one item fewer fall between groups.
const GROUPS: usize = 60;

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "pd",
        summary: "The largest item that fits, until none does: the bins of ffd",
        complexity: "O(n log n)",
        guarantee: "11/9 OPT + 6/9",
        method: Method::Mmd(|_| Refinement::Largest(usize::MAX)),
    },
    Entry {
        name: "mmd",
        summary: "The largest items, then the smallest",
        complexity: "O(n) after sorting",
        guarantee: "never worse than nfd",
        method: Method::Mmd(|_| Refinement::Plain),
    },
    Entry {
        name: "mmd-at",
        summary: "MMD with a third cursor among the middle items",
        complexity: "O(n) after sorting",
        guarantee: "never worse than nfd",
        method: Method::Mmd(|_| Refinement::ThirdCursor),
    },
    Entry {
        name: "mmd-if",
        summary: "MMD with one item that fills the gap exactly",
        complexity: "O(n) after sorting",
        guarantee: "never worse than nfd",
        method: Method::Mmd(|_| Refinement::ExactItem),
    },
    Entry {
        name: "mmd-r1",
        summary: "MMD with the largest item that fits the gap",
        complexity: "O(n log n)",
        guarantee: "never worse than nfd",
        method: Method::Mmd(|_| Refinement::Largest(1)),
    },
    Entry {
        name: "mmd-rK",
        summary: "MMD with the largest item that fits, up to K times",
        complexity: "O(n log n)",
        guarantee: "never worse than nfd",
        method: Method::Mmd(Refinement::Largest),
    },
    Entry {
        name: "mmd-mf",
        summary: "MMD with the largest item that leaves room for the smallest",
        complexity: "O(n log n)",
        guarantee: "never worse than nfd",
        method: Method::Mmd(|_| Refinement::LeaveRoom),
    },
    Entry {
        name: "nf",
        summary: "Next Fit: one open bin, items in input order",
        complexity: "O(n)",
        guarantee: "2 OPT",
        method: Method::Lazy(|sizes| Box::new(NextFit::in_input_order(sizes))),
    },
    Entry {
        name: "ff",
        summary: "First Fit: the first bin with room",
        complexity: "O(n log n)",
        guarantee: "1.7 OPT",
        method: Method::Whole(|sizes, capacity, _| classic::ff(sizes, capacity)),
    },
    Entry {
        name: "bf",
        summary: "Best Fit: the fullest bin with room",
        complexity: "O(n log n)",
        guarantee: "1.7 OPT",
        method: Method::Whole(|sizes, capacity, _| classic::bf(sizes, capacity)),
    },
    Entry {
        name: "wf",
        summary: "Worst Fit: the emptiest bin",
        complexity: "O(n log n)",
        guarantee: "2 OPT",
        method: Method::Whole(|sizes, capacity, _| classic::wf(sizes, capacity)),
    },
    Entry {
        name: "awf",
        summary: "Almost Worst Fit: the second emptiest bin",
        complexity: "O(n log n)",
        guarantee: "1.7 OPT asymptotically",
        method: Method::Whole(|sizes, capacity, _| classic::awf(sizes, capacity)),
    },
    Entry {
        name: "nkf",
        summary: "Next-k Fit with k = 2",
        complexity: "O(n)",
        guarantee: "2 OPT",
        method: Method::Whole(|sizes, capacity, _| classic::next_k_fit(sizes, capacity, 2)),
    },
    Entry {
        name: "nkf-K",
        summary: "Next-k Fit: First Fit among the last K bins",
        complexity: "O(n) for a fixed K",
        guarantee: "2 OPT",
        method: Method::Whole(classic::next_k_fit),
    },
    Entry {
        name: "gxf",
        summary: "Group-X Fit with 60 groups",
        complexity: "O(n)",
        guarantee: "2 OPT asymptotically",
        method: Method::Whole(|sizes, capacity, _| classic::group_fit(sizes, capacity, GROUPS)),
    },
    Entry {
        name: "gxf-K",
        summary: "Group-X Fit: Best Fit on gaps rounded into K groups",
        complexity: "O(n + K)",
        guarantee: "2 OPT asymptotically, K even",
        method: Method::Whole(classic::group_fit),
    },
    Entry {
        name: "gxfg",
        summary: "Group-X Fit Grouped with 60 groups",
        complexity: "O(n)",
        guarantee: "1.5 OPT asymptotically",
        method: Method::Whole(|sizes, capacity, _| {
            classic::group_fit_grouped(sizes, capacity, GROUPS)
        }),
    },
    Entry {
        name: "gxfg-K",
        summary: "Group-X Fit Grouped: the items grouped too, largest first",
        complexity: "O(n + K)",
        guarantee: "1.5 OPT asymptotically, 6 | K",
        method: Method::Whole(classic::group_fit_grouped),
    },
    Entry {
        name: "rff",
        summary: "Yao's revised First Fit: four classes of size",
        complexity: "O(n log n)",
        guarantee: "5/3 OPT asymptotically",
        method: Method::Whole(|sizes, capacity, _| classic::rff(sizes, capacity)),
    },
    Entry {
        name: "nfd",
        summary: "Next Fit Decreasing",
        complexity: "O(n) after sorting",
        guarantee: "1.692 OPT + 3",
        method: Method::Lazy(|sizes| Box::new(NextFit::decreasing(sizes))),
    },
    Entry {
        name: "ffd",
        summary: "First Fit Decreasing",
        complexity: "O(n log n)",
        guarantee: "11/9 OPT + 6/9",
        method: Method::Whole(|sizes, capacity, _| classic::ffd(sizes, capacity)),
    },
    Entry {
        name: "bfd",
        summary: "Best Fit Decreasing",
        complexity: "O(n log n)",
        guarantee: "11/9 OPT + 4",
        method: Method::Whole(|sizes, capacity, _| classic::bfd(sizes, capacity)),
    },
    Entry {
        name: "wfd",
        summary: "Worst Fit Decreasing",
        complexity: "O(n log n)",
        guarantee: "5/4 OPT asymptotically",
        method: Method::Whole(|sizes, capacity, _| classic::wfd(sizes, capacity)),
    },
    Entry {
        name: "mffd",
        summary: "Modified First Fit Decreasing",
        complexity: "O(n log n)",
        guarantee: "71/60 OPT + 31/6",
        method: Method::Whole(|sizes, capacity, _| classic::mffd(sizes, capacity)),
    },
    Entry {
        name: "fill",
        summary: "The largest item, then the subset that leaves the least room",
        complexity: "O(n log n)",
        guarantee: "2 OPT",
        method: Method::Lazy(|sizes| exact::fill_proposer(Pool::new(sizes))),
    },
    Entry {
        name: "best",
        summary: "Heuristics, local search and the exact solver, for 2 s or the time limit",
        complexity: "the time limit",
        guarantee: "never worse than pd",
        method: Method::Search(exact::best),
    },
    Entry {
        name: "exact",
        summary: "Branch, cut and price, until it has a proof or is stopped",
        complexity: "exponential",
        guarantee: "OPT",
        method: Method::Search(exact::exact),
    },
    Entry {
        name: "grouping",
        summary: "Linear grouping with LP rounding, at a precision of 1/10",
        complexity: "O(n log n) and an LP",
        guarantee: "11/10 OPT + 402",
        method: Method::Search(|sizes, capacity, budget| {
            exact::linear_grouping(sizes, capacity, 10, budget)
        }),
    },
];
