//! Going on with a volume that an interrupted run left open.

use std::{io, sync::Arc};

use super::{Filling, unless_full};
use crate::{
    copier::{
        Error,
        copy::changes::describes,
        error::Context,
        plan::Piece,
        volume::{Record, draft::Item},
    },
    text::size,
};

impl Filling<'_, '_> {
    /// Takes over what an interrupted run flushed here. False if the drive has no room at all.
    pub(super) fn begin(&mut self, is_resumed: bool) -> Result<bool, Error> {
        if is_resumed {
            self.recover().or_fail("read", self.draft.path())?;
        }
        if unless_full(self.draft.keep_only(&self.items))
            .or_fail("write", self.draft.path())?
            .is_none()
        {
            return Ok(false);
        }
        if is_resumed {
            self.run.ahead.clear();
            self.measure()?;
            // The drive was measured with the unsealed volume on it.
            self.drive.capacity = self.ledger.used_on_drive() + self.ledger.drive_room();
            self.shape = if self.shape.measured { self.drive } else { self.shape };
            self.rebuild();
            self.measure()?;
            let done: u64 = self.items.iter().map(Item::done).sum();
            self.run.watch.notice(format!(
                "volume {} goes on with {} already in place",
                self.ledger.number,
                size::human(done)
            ));
        }
        Ok(true)
    }

    fn recover(&mut self) -> io::Result<()> {
        let (job, layout) = (&self.run.job, Arc::clone(&self.ledger.layout));
        let table = &job.table;
        let node_of = |record: &Record| {
            let node = table.find(&record.path).filter(|&node| self.run.backlog.is_due(node))?;
            let is_placed_alike =
                layout.record(table, Piece { node, part: record.part() }).stored == record.stored;
            (describes(record, table, node) && is_placed_alike).then_some(node)
        };
        let mut items = self.draft.recover(|record| Some(table[node_of(record)?].ctime))?;
        items.sort_by_key(|item| item.record.part().map(|part| part.number));
        let mut backlog = self.run.backlog.clone();
        self.ledger.set_drive_room(size::MAX, size::MAX);
        for item in items {
            let (Some(node), part) = (node_of(&item.record), item.record.part()) else { continue };
            let rest = backlog.rest(table, node, self.ledger.number);
            let follows = part.map_or(rest.offset == 0, |it| {
                (it.number, it.first, it.offset) == (rest.number, rest.first, rest.offset)
            });
            if follows
                && backlog.is_due(node)
                && self.ledger.accept(job, std::iter::once(Piece { node, part }))
            {
                backlog.take(table, Piece { node, part });
                self.nodes.push(node);
                self.items.push(item);
            }
        }
        Ok(())
    }
}
