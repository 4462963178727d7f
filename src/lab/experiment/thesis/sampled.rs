//! The tables on random instances.

use super::{
    comparison::{Comparison, Measure, measure},
    published_iv::{self as published, SEVEN},
    recipe::{Computed, Setup, TableError},
};
use crate::{
    binpack::{
        Algorithm, Budget, check,
        generate::Rng,
        l1,
        variants::{ffi, immd},
    },
    lab::experiment::generator::Generator,
};

const CAPACITY: u64 = 1000;
const TRIALS: usize = 50;
/// The bins that GERADOR cuts up.
const BINS: usize = 100;
const DOMS: [usize; 9] = [2, 3, 4, 5, 10, 15, 20, 25, 30];
const MOST_ITEMS: [&str; 2] = ["ffi", "immd"];

/// The instances behind one row of a table.
struct Row {
    label: String,
    generator: Generator,
    size: usize,
    trials: usize,
}

/// One algorithm on one instance. The ratio is `larger / smaller`: bins over the bound, or all the
/// items over those packed.
#[derive(Clone, Copy)]
struct Score {
    larger: usize,
    smaller: usize,
    rounds: usize,
}

impl Score {
    fn ratio(self) -> f64 {
        self.larger as f64 / self.smaller as f64
    }

    fn excess(self) -> f64 {
        (self.larger - self.smaller) as f64
    }
}

/// The scores of a table, by row, trial and algorithm.
struct Sample {
    title: String,
    row_label: &'static str,
    labels: Vec<String>,
    scores: Vec<Vec<Vec<Score>>>,
}

impl Sample {
    /// An instance depends only on the seed, its size and its trial's number, so tables that the
    /// thesis made from the same runs share their instances here too.
    fn draw(
        setup: &Setup<'_>,
        title: &str,
        row_label: &'static str,
        rows: Vec<Row>,
        score: impl Fn(&[u64]) -> Result<Vec<Score>, TableError> + Sync,
    ) -> Result<Self, TableError> {
        let trial = |row: &Row, trial: usize| {
            let mut rng = Rng::new(setup.seed).fork(row.size as u64).fork(trial as u64);
            score(&row.generator.draw(&mut rng, row.size, CAPACITY)?)
        };
        let jobs: Vec<(&Row, usize)> =
            rows.iter().flat_map(|row| (0..row.trials).map(move |trial| (row, trial))).collect();
        let mut results =
            setup.runner.map(jobs.len(), |job| trial(jobs[job].0, jobs[job].1)).into_iter();
        let scores = rows
            .iter()
            .map(|row| results.by_ref().take(row.trials).collect())
            .collect::<Result<_, _>>()?;
        let title = match &rows[..] {
            [first, .., last] if first.trials == last.trials => {
                format!("{title}, {} trials", first.trials)
            }
            _ => title.into(),
        };
        Ok(Self {
            title,
            row_label,
            labels: rows.into_iter().map(|row| row.label).collect(),
            scores,
        })
    }

    fn values(
        &self,
        row: usize,
        column: usize,
        value: fn(Score) -> f64,
    ) -> impl ExactSizeIterator<Item = f64> {
        self.scores[row].iter().map(move |scores| value(scores[column]))
    }

    fn total(&self, value: fn(Score) -> f64) -> impl Fn(usize, usize) -> Option<f64> {
        move |row, column| Some(self.values(row, column, value).sum())
    }

    fn mean(&self, value: fn(Score) -> f64) -> impl Fn(usize, usize) -> Option<f64> {
        move |row, column| Some(self.total(value)(row, column)? / self.scores[row].len() as f64)
    }

    fn worst(&self, value: fn(Score) -> f64) -> impl Fn(usize, usize) -> Option<f64> {
        move |row, column| self.values(row, column, value).reduce(f64::max)
    }

    fn compare(&self, id: &'static str, measures: Vec<Measure>) -> Computed {
        let Self { title, row_label, labels, .. } = self;
        Ok(Comparison {
            id,
            title: title.clone(),
            row_label,
            rows: labels.clone(),
            is_curve: true,
            measures,
            notes: Vec::new(),
        })
    }
}

/// Scores the named algorithms against L1, as the thesis does.
fn fewest_bins(names: &[&str]) -> impl Fn(&[u64]) -> Result<Vec<Score>, TableError> + Sync {
    move |sizes| {
        let smaller = l1(sizes, CAPACITY)?;
        let score = |name: &&str| {
            let solution = name.parse::<Algorithm>()?.run(sizes, CAPACITY, &Budget::default())?;
            check::packing(sizes, CAPACITY, solution.packing().bins())?;
            Ok(Score { larger: solution.packing().len(), smaller, rounds: 1 })
        };
        names.iter().map(score).collect()
    }
}

fn most_items(sizes: &[u64]) -> Result<Vec<Score>, TableError> {
    let selections = [ffi(sizes, CAPACITY, BINS)?, immd(sizes, CAPACITY, BINS)?];
    for selection in &selections {
        check::selection(sizes, CAPACITY, BINS, selection.packing().bins())?;
    }
    Ok(selections
        .map(|selection| Score {
            larger: sizes.len(),
            smaller: selection.packing().item_count(),
            rounds: selection.rounds(),
        })
        .into())
}

fn uniform_row(label: impl ToString, size: usize, most: u64, trials: usize) -> Row {
    Row { label: label.to_string(), generator: Generator::Uniform { least: 1, most }, size, trials }
}

fn by_items(setup: &Setup<'_>) -> Result<Sample, TableError> {
    let rows = (1..=10)
        .map(|step| uniform_row(100 * step, 100 * step, CAPACITY, setup.trials.unwrap_or(TRIALS)));
    Sample::draw(setup, "uniform sizes", "items", rows.collect(), fewest_bins(&SEVEN))
}

fn by_dom(
    setup: &Setup<'_>,
    title: &str,
    score: impl Fn(&[u64]) -> Result<Vec<Score>, TableError> + Sync,
) -> Result<Sample, TableError> {
    let trials = setup.trials.unwrap_or(TRIALS);
    let rows = DOMS.map(|dom| Row {
        label: dom.to_string(),
        generator: Generator::Gerador { dom },
        size: BINS,
        trials,
    });
    Sample::draw(setup, title, "dom", rows.into(), score)
}

const GERADOR: &str = "100 full bins cut up by GERADOR";
const REFILLED: &str = "most items in 100 bins, from GERADOR";

pub fn table_3(id: &'static str, setup: &Setup<'_>) -> Computed {
    let sample = by_items(setup)?;
    let at_bound = sample.total(|score| f64::from(score.larger == score.smaller));
    sample.compare(
        id,
        vec![
            measure("worst ratio to L1", 3, SEVEN, &published::TABLE_3, sample.worst(Score::ratio)),
            measure("trials that meet L1", 0, SEVEN, &published::TABLE_3_OPTIMAL, at_bound),
        ],
    )
}

pub fn table_4(id: &'static str, setup: &Setup<'_>) -> Computed {
    let sample = by_items(setup)?;
    let mean = sample.mean(Score::ratio);
    let figures = measure("mean ratio to L1", 3, SEVEN, &published::TABLE_4, mean);
    sample.compare(id, vec![figures])
}

pub fn table_5(id: &'static str, setup: &Setup<'_>) -> Computed {
    let trials = (1..=6).map(|step| step * setup.trials.unwrap_or(TRIALS));
    let rows = trials.map(|trials| uniform_row(trials, 100, CAPACITY, trials));
    let sample =
        Sample::draw(setup, "100 uniform sizes", "trials", rows.collect(), fewest_bins(&SEVEN))?;
    let mean = sample.mean(Score::ratio);
    let figures = measure("mean ratio to L1", 3, SEVEN, &published::TABLE_5, mean);
    sample.compare(id, vec![figures])
}

pub fn table_6(id: &'static str, setup: &Setup<'_>) -> Computed {
    let sample = by_items(setup)?;
    let worst = sample.worst(Score::excess);
    let figures = measure("worst excess of bins over L1", 0, SEVEN, &published::TABLE_6, worst);
    sample.compare(id, vec![figures])
}

pub fn table_7(id: &'static str, setup: &Setup<'_>) -> Computed {
    let names = ["ffd", "mmd", "mmd-at", "nfd"];
    let row = |most: u64| {
        uniform_row(most as f64 / CAPACITY as f64, 1000, most, setup.trials.unwrap_or(TRIALS))
    };
    let rows = (CAPACITY / 2..=CAPACITY).step_by(50).map(row).collect();
    let sample = Sample::draw(
        setup,
        "1,000 uniform sizes up to a share of the capacity",
        "largest",
        rows,
        fewest_bins(&names),
    )?;
    let mean = sample.mean(Score::ratio);
    let figures = measure("mean ratio to L1", 3, names, &published::TABLE_7, mean);
    sample.compare(id, vec![figures])
}

pub fn table_8(id: &'static str, setup: &Setup<'_>) -> Computed {
    let sample = by_dom(setup, GERADOR, fewest_bins(&SEVEN))?;
    let worst = sample.worst(Score::ratio);
    let figures = measure("worst ratio to the optimum", 3, SEVEN, &published::TABLE_8, worst);
    sample.compare(id, vec![figures])
}

pub fn table_9(id: &'static str, setup: &Setup<'_>) -> Computed {
    let sample = by_dom(setup, GERADOR, fewest_bins(&SEVEN))?;
    let mean = sample.mean(Score::ratio);
    let figures = measure("mean ratio to the optimum", 3, SEVEN, &published::TABLE_9, mean);
    sample.compare(id, vec![figures])
}

pub fn table_13(id: &'static str, setup: &Setup<'_>) -> Computed {
    let sample = by_dom(setup, REFILLED, most_items)?;
    sample.compare(
        id,
        vec![
            measure(
                "worst ratio of all items to those packed",
                3,
                MOST_ITEMS,
                &published::TABLE_13,
                sample.worst(Score::ratio),
            ),
            measure(
                "most items left out",
                0,
                MOST_ITEMS,
                &published::TABLE_13_LEFT,
                sample.worst(Score::excess),
            ),
        ],
    )
}

pub fn table_14(id: &'static str, setup: &Setup<'_>) -> Computed {
    let sample = by_dom(setup, REFILLED, most_items)?;
    sample.compare(
        id,
        vec![
            measure(
                "mean ratio of all items to those packed",
                3,
                MOST_ITEMS,
                &published::TABLE_14,
                sample.mean(Score::ratio),
            ),
            measure(
                "most rounds",
                0,
                MOST_ITEMS,
                &published::TABLE_14_ROUNDS,
                sample.worst(|score| score.rounds as f64),
            ),
        ],
    )
}
