//! The default time limit of the searches, and how many fruitless tries they make.

use std::time::Duration;

use crate::binpack::Budget;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(2);

pub(super) fn with_default_limit(budget: &Budget) -> Budget {
    budget.clone().with_time_limit(budget.time_limit().unwrap_or(DEFAULT_TIME_LIMIT))
}

/// Fruitless tries after which a search over orders stops. A few pieces have few orders, and
/// should not wait for the clock only because the lower bound is weak.
pub(super) fn patience(pieces: usize) -> usize {
    pieces.saturating_pow(4).saturating_add(100)
}
