//! Work on a thread of its own, so that keys never wait for it.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

pub struct Background<T> {
    results: Receiver<T>,
    is_over: bool,
}

impl<T: Send + 'static> Background<T> {
    /// Sending fails once nobody wants the results any more.
    pub fn start(work: impl FnOnce(Sender<T>) + Send + 'static) -> Self {
        let (sender, results) = channel();
        std::thread::spawn(move || work(sender));
        Self { results, is_over: false }
    }

    /// The next result, if there is one already.
    pub fn poll(&mut self) -> Option<T> {
        let result = self.results.try_recv();
        self.is_over = matches!(result, Err(TryRecvError::Disconnected));
        result.ok()
    }

    pub fn is_over(&self) -> bool {
        self.is_over
    }
}
