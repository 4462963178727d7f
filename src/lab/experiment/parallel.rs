//! Trials on several threads, with results that do not depend on how many.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use indicatif::ProgressBar;

/// Where and how trials run.
pub struct Runner {
    pub jobs: usize,
    pub progress: ProgressBar,
}

impl Runner {
    /// `work(0)` to `work(count - 1)`, in that order. Threads take one index at a time, since one
    /// trial may take a thousand times as long as the next.
    pub fn map<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        self.progress.inc_length(count as u64);
        let next = AtomicUsize::new(0);
        let worker = || {
            let indexes = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let results =
                indexes.take_while(|&index| index < count).map(|index| (index, work(index)));
            results.inspect(|_| self.progress.inc(1)).collect::<Vec<_>>()
        };
        let mut results = thread::scope(|scope| {
            // If the system gives fewer threads, those that exist do the work.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, worker).ok();
            let others: Vec<_> = (1..self.jobs.min(count)).map_while(spawn).collect();
            let mut results = worker();
            for other in others {
                results
                    .extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
