//! Lines from standard input, without ever blocking past a Ctrl-C.

use std::{
    io::{self, BufRead, Read},
    sync::mpsc::{Receiver, RecvTimeoutError, channel},
    time::Duration,
};

/// Far longer than any path.
const LONGEST: u64 = 1 << 16;

/// One line that has been asked for. Nothing is read ahead by a thread of ours, so a hook that
/// runs later has the terminal to itself.
pub struct PendingLine(Receiver<Option<Vec<u8>>>);

impl PendingLine {
    pub fn ask() -> Self {
        let (sender, receiver) = channel();
        std::thread::spawn(move || {
            let mut line = Vec::new();
            let read = io::stdin().lock().take(LONGEST).read_until(b'\n', &mut line);
            let line = line.strip_suffix(b"\n").unwrap_or(&line);
            let _ = sender.send(
                read.is_ok_and(|read| read > 0)
                    .then(|| line.strip_suffix(b"\r").unwrap_or(line).to_vec()),
            );
        });
        Self(receiver)
    }

    /// `None` if it has not come yet; `Some(None)` at the end of the input.
    pub fn poll(&self) -> Option<Option<Vec<u8>>> {
        match self.0.recv_timeout(Duration::from_millis(50)) {
            Err(RecvTimeoutError::Timeout) => None,
            received => Some(received.ok().flatten()),
        }
    }
}
