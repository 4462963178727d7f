//! What to do about one group, once all that can be had of it has been.

use std::collections::BTreeSet;

use super::{
    Fate, Repair,
    case::Presence,
    report::{losses, stored_paths},
};
use crate::copier::{
    Error,
    parity::wants::{Discard, Want},
    volume::MANIFEST_PATH,
};

impl Repair<'_> {
    pub(super) fn settle(&mut self, position: usize) -> Result<(), Error> {
        let case = &mut self.cases[position];
        let data = case.recovery.code().data;
        let is_done = |column: usize| {
            case.presence[column] == Presence::GivenUp || self.report.is_sound(case.name(column))
        };
        if case.is_superseded
            && (0..data).all(is_done)
            && case.with(Presence::Seen).iter().all(|&it| it < data)
        {
            return Ok(());
        }
        case.recovery.recover_manifests()?;
        let is_named =
            |column: usize| column < data && self.settings.lost.contains(&case.name(column).number);
        let unseen = case
            .with(Presence::Unseen)
            .into_iter()
            .filter(|&it| it >= data || !self.report.is_sound(case.name(it)));
        let (lost, hopeless): (Vec<usize>, Vec<usize>) = match self.settings.lost.is_empty() {
            true => unseen.partition(|&it| {
                case.has_enough() && (it >= data || case.recovery.has_true_manifest(it))
            }),
            false => unseen
                .filter(|&it| is_named(it))
                .partition(|&it| case.recovery.has_true_manifest(it)),
        };
        // A parity volume lists the blocks of every member. If no sound list is left, those of a
        // lost member are known only once it has been rebuilt and read.
        let is_unlisted =
            |&column: &usize| column < data && case.recovery.true_blocks(column).is_none();
        let (first, then): (Vec<usize>, Vec<usize>) = lost.into_iter().partition(is_unlisted);
        if !first.is_empty() {
            self.rebuild(position, first)?;
            self.look_around()?;
        }
        self.rebuild(position, then)?;
        self.cases[position].recovery.audit()?;
        self.name_the_lost(position, &hopeless)?;
        for column in self.cases[position].with(Presence::Seen) {
            let case = &self.cases[position];
            // Parity that is no longer needed is mended only while its group has a row to spare.
            if column < data || !case.is_superseded || case.absent() < case.rows() {
                self.fetch_and_mend(position, column)?;
            }
        }
        self.cases[position].recovery.clear();
        Ok(())
    }

    /// Says which files of these volumes cannot be had, unless most of the group was just not given.
    fn name_the_lost(&mut self, position: usize, columns: &[usize]) -> Result<(), Error> {
        let case = &mut self.cases[position];
        let (data, here) = (
            case.recovery.code().data,
            [Presence::Seen, Presence::Settled].map(|it| case.with(it)).concat(),
        );
        let was_tried = self.settings.swap
            || here.len() >= columns.len()
            || (here.iter().any(|&it| it < data) && here.iter().any(|&it| it >= data));
        for &column in columns {
            let mut lacking = BTreeSet::new();
            if was_tried && column < data {
                let beyond_help = case.recovery.beyond_help();
                let (sure, maybe): (Vec<_>, Vec<_>) = case
                    .recovery
                    .extents(column)
                    .iter()
                    .cloned()
                    .partition(|it| beyond_help.overlaps(&it.range()));
                let mut discard = Discard;
                let mut want = [Want::new(column, maybe, &mut discard)];
                case.recovery.rebuild(&mut want, false)?;
                lacking = &stored_paths(&sure) | &stored_paths(&want[0].tally.lacking);
                lacking.extend(
                    (!case.recovery.has_true_manifest(column)).then(|| MANIFEST_PATH.to_vec()),
                );
            }
            self.report.note(
                case.name(column),
                None,
                Fate::Missing,
                losses(&case.recovery, column, &lacking),
            );
        }
        Ok(())
    }
}
