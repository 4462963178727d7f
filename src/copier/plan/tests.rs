//! The planner on made-up tables, which can be larger and more varied than trees on disk.

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;
use crate::{
    binpack,
    copier::{
        drive::{FileSystem, Rules, Shape},
        scan::{Kind, Table},
        volume::{checksums, line::Line},
    },
};

fn plan(job: &Job, shapes: &[Shape]) -> Forecast {
    let outlook = Outlook { shapes: shapes[1..].to_vec(), beyond: Beyond::Same, sealed: 0 };
    forecast(job, &Backlog::everything(&job.table), &Ledger::new(job, 1, shapes[0]), &outlook)
        .unwrap()
}

fn job(folders: &[Vec<u64>], policy: Policy, allowance: Option<u64>) -> Job {
    Job::new(Table::made_up(folders), Vec::new(), policy, allowance)
}

fn folders() -> impl Strategy<Value = Vec<Vec<u64>>> {
    let size = prop_oneof![30 => 0..2000u64, 5 => 0..400_000u64, 1 => 0..3_000_000u64];
    prop::collection::vec(prop::collection::vec(size, 0..70), 1..60)
}

fn shapes() -> impl Strategy<Value = Vec<Shape>> {
    let kinds = [FileSystem::Lengths, FileSystem::Fat32, FileSystem::Ntfs, FileSystem::Iso9660];
    let shape = (800_000..4_000_000u64, prop::sample::select(kinds.to_vec())).prop_map(
        |(capacity, file_system)| {
            Shape::new(
                capacity,
                Rules { file_system, cluster: file_system.usual_cluster(capacity) },
            )
        },
    );
    prop::collection::vec(shape, 1..3)
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_byte_is_planned_once_and_within_its_charge(
        folders in folders(), shapes in shapes(), balance: bool,
        algorithm in prop::sample::select(vec!["pd", "mmd", "mmd-at", "nf", "ffd", "wf"]),
    ) {
        let job = job(&folders, Policy { algorithm: algorithm.parse().unwrap(), balance, ..Policy::default() }, Some(400));
        let (table, forecast) = (&job.table, plan(&job, &shapes));
        prop_assert!(forecast.left.is_none() && forecast.refused.is_empty());
        prop_assert!(forecast.lower_bound <= forecast.volumes.len());
        let mut reached = vec![None; table.len()];
        for volume in &forecast.volumes {
            let mut written = Vec::new();
            for record in volume.choice.records(table, &volume.layout) {
                record.write(&mut written);
                let (node, content) = (table.find(&record.path).unwrap(), record.content());
                content.into_iter().for_each(|it| checksums::write_line(&mut written, &it.hash, record.stored_path().unwrap()));
                let before = reached[node as usize].replace(content.map_or(0, |it| it.offset() + it.length()));
                prop_assert!(content.is_none_or(|it| before == Some(it.offset()).filter(|&offset| offset > 0)));
            }
            prop_assert!(400 + written.len() as u64 + volume.amount.bytes <= volume.used && volume.used <= volume.shape.capacity);
        }
        prop_assert!(table.order().iter().all(|&node| reached[node as usize] == Some(table[node].size())));
    }

    #[test]
    fn with_no_other_costs_pd_takes_no_more_volumes_than_the_librarys(folders in folders(), capacity in 3_000_000..9_000_000u64) {
        let job = job(&folders, Policy::default(), None);
        let files = job.table.order().iter().map(|&node| &job.table[node]).filter(|entry| entry.kind() == Kind::File);
        let bins = binpack::pd(&files.map(|entry| entry.size()).collect::<Vec<_>>(), capacity).unwrap().count();
        prop_assert!(plan(&job, &[Shape::new(capacity, Rules::LENGTHS)]).volumes.len() <= bins.max(1));
    }
}

#[test]
fn small_files_stay_with_their_folders() {
    let folders: Vec<Vec<u64>> = (0..200)
        .map(|folder| (0..20).map(|file| (folder * 31 + file * 397) % 4000).collect())
        .collect();
    let job = job(&folders, Policy::default(), Some(400));
    let volumes = plan(&job, &[Shape::new(2_000_000, Rules::LENGTHS)]).volumes;
    let folders_written: usize =
        volumes.iter().map(|it| it.choice.folder_records(&job.table, &it.layout).len()).sum();
    assert!(
        volumes.len() == 5 && folders_written < 450,
        "{} volumes, {folders_written} folders",
        volumes.len()
    );
    assert!(volumes[..4].iter().all(|volume| volume.used > 1_999_000));
}
