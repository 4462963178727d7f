//! Files that changed, vanished or could not be read: one more try, and then a report.

use std::io;

use rustc_hash::FxHashSet;

use super::Filling;
use crate::{
    copier::{
        scan::{Kind, Node, Omission, SourceReader},
        volume::draft::{Item, ItemState},
    },
    sys::{self, FileKind},
    text::{printable, size},
};

impl Filling<'_, '_> {
    /// Drops the items that are not stored, and decides what becomes of their files.
    pub(super) fn put_back(&mut self) {
        let (mut void, mut broken) = (FxHashSet::default(), FxHashSet::default());
        let run = &mut *self.run;
        let mut source = SourceReader::new(&run.header.sources, run.header.follow_links);
        for (&node, item) in self.nodes.iter().zip(&self.items) {
            let path = &item.record.path;
            let (cause, may_retry) = match &item.state {
                ItemState::Changed => ("it kept changing while it was being copied".into(), true),
                ItemState::Unreadable(error) => (
                    format!("cannot read: {error}"),
                    error.kind() != io::ErrorKind::PermissionDenied,
                ),
                ItemState::Rejected(error) => {
                    (format!("the drive would not take it: {error}"), false)
                }
                _ => continue,
            };
            if !broken.insert(node) {
                continue;
            }
            run.departed = true;
            let entry = run.job.table[node];
            let cause = match source.stat(path) {
                Err(error) if sys::is_absent(&error) => "it vanished after the scan".into(),
                Ok(now) if entry.kind() == Kind::File && now.kind != FileKind::File => {
                    "it is no longer a file".into()
                }
                Ok(now) if may_retry && now.len <= size::MAX && run.retried.insert(node) => {
                    if (now.len, now.mtime, now.ctime) != (entry.size(), entry.mtime(), entry.ctime)
                    {
                        run.watch.notice(format!(
                            "{} changed after the scan, and is copied as it is now",
                            printable(path)
                        ));
                        run.job.refresh(node, &now);
                        run.backlog.restart(node);
                        void.insert(node);
                    }
                    continue;
                }
                _ => cause,
            };
            run.backlog.remove(node);
            void.insert(node);
            item.record.paths().for_each(|path| {
                run.watch.problem(&mut run.problems, Omission::failure(path, &cause))
            });
        }
        // A part is of use only if the parts before it are there, as long as they were meant to be.
        let mut ended = FxHashSet::default();
        self.retain(|node, item| {
            let keep = item.is_stored() && !void.contains(&node) && !ended.contains(&node);
            if !matches!(item.state, ItemState::Stored) {
                ended.insert(node);
            }
            keep
        });
        self.items.iter_mut().for_each(|item| item.state = ItemState::Stored);
    }

    fn retain(&mut self, mut keep: impl FnMut(Node, &Item) -> bool) {
        let all = std::mem::take(&mut self.nodes).into_iter().zip(std::mem::take(&mut self.items));
        (self.nodes, self.items) = all.filter(|(node, item)| keep(*node, item)).unzip();
    }
}
