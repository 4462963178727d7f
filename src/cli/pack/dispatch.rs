//! From the flags to one job of the lab, with its problem's solver and algorithm.

use std::path::Path;

use super::ownership::{implied_by, refuse_strays};
use super::{bins, flags::Args};
use crate::binpack::registry::variants::*;
use crate::binpack::spatial::{loading, sheets::Sheets, strip::Strip, vector};
use crate::binpack::{Algorithm, Algorithms, Problem, registry};
use crate::lab::instance::{Given, PairsFile, ReadOptions, quoted};
use crate::lab::pack::export::{Export, Model};
use crate::lab::pack::{PackJob, bounds};
use crate::lab::problem::{
    Chosen, ClassicMethod, ClassicSolver, Container, LoadingSolver, RectangleSolver, Solver,
    Variant, VariantSolver, VectorSolver, names_for,
};
use crate::lab::{Error, JobResult, Result, refuse};

const SPATIAL: [Problem; 4] = [Problem::Strip, Problem::Sheets, Problem::Vector, Problem::Loading];

pub struct Request<'a> {
    pub args: &'a Args,
    pub job: PackJob<'a>,
}

impl Request<'_> {
    /// The problem is that of `--problem`, or else the one that the other flags imply.
    pub fn run(&self) -> JobResult {
        let Args { problem: stated, exact, variant, spatial, .. } = self.args;
        let name = self.args.algorithm.as_deref().unwrap_or_default().trim();
        let by_algorithm = registry().find(|row| row.name().eq_ignore_ascii_case(name));
        let by_algorithm = by_algorithm.map_or(Problem::Classic, |row| row.problem);

        let by_shape = stated.or(implied_by(&spatial.containers())).unwrap_or(by_algorithm);
        if SPATIAL.contains(&by_shape) {
            self.args.refuse_one_dimensional_strays(by_shape)?;
            refuse_others(&exact.given(), &[], &format!("--problem {by_shape}"))?;
            spatial.refuse_strays(by_shape)?;
            return self.solve(by_shape);
        }
        spatial.refuse_strays(by_shape)?;

        let by_model = exact.problem(*stated)?;
        if let Some(output) = &exact.export_lp {
            let by_threshold = variant.threshold.as_ref().and(Some(Problem::Covering));
            return self.export(by_model.or(by_threshold).unwrap_or(Problem::Classic), output);
        }
        if !exact.bound.is_empty() {
            return self.bounds();
        }
        match (by_model, exact.precision) {
            (Some(problem @ (Problem::Generalised | Problem::Knapsack)), _) => self.solve(problem),
            (_, Some(precision)) => self.grouping(precision),
            _ => {
                let problem = stated.or(implied_by(&variant.owned())).unwrap_or(by_algorithm);
                self.args.refuse_one_dimensional_strays(problem)?;
                self.solve(problem)
            }
        }
    }

    /// Each problem's arm makes its settings from the flags.
    fn solve(&self, problem: Problem) -> JobResult {
        let Args { variant: flags, spatial, input, .. } = self.args;
        let task = format!("--problem {problem}");
        let need = |flag: &str| Error::Refused(format!("{task} needs {flag}"));
        let only_exact = |_| self.wrong_algorithm(&task, &names_for(problem));
        match problem {
            Problem::Classic => self.classic(&self.classic_algorithm()?.into()),
            Problem::MostItems => {
                let algorithm = self.choose(MOST_ITEMS)?;
                let bins = flags.bins.ok_or_else(|| need("--bins"))?;
                self.variant(algorithm.map(|pack| Variant::MostItems { pack, bins }))
            }
            Problem::Covering => self.variant(self.choose(COVERING)?.map(Variant::Covering)),
            Problem::Cardinality => {
                let algorithm = self.choose(CARDINALITY)?;
                let max_items = flags.max_items.ok_or_else(|| need("--max-items"))?;
                self.variant(algorithm.map(|pack| Variant::Cardinality { pack, max_items }))
            }
            Problem::Precedence => self.variant(self.choose(PRECEDENCE)?.map(Variant::Precedence)),
            Problem::Dynamic => self.variant(self.choose(DYNAMIC)?.map(Variant::Dynamic)),
            Problem::Cost => {
                let algorithm = self.choose(COST)?;
                if flags.bin_types.is_empty() {
                    return Err(need("--bin for each type of bin"));
                }
                let costs = bins::type_costs(self.args)?;
                self.variant(algorithm.map(|pack| Variant::Cost(pack, costs)))
            }
            Problem::Generalised => {
                let algorithm = self.choose(GENERALISED).map_err(only_exact)?;
                self.take_only(&["--bin", "--bins", "--pairs"], &task)?;
                self.pack(&algorithm, || bins::generalised(self.args))
            }
            Problem::Knapsack => {
                let algorithm = self.choose(KNAPSACK).map_err(only_exact)?;
                self.take_only(&["--bin", "--bins"], &task)?;
                self.pack(&algorithm, || bins::knapsacks(self.args))
            }
            Problem::Strip => self.rectangles::<Strip>(),
            Problem::Sheets => self.rectangles::<Sheets>(),
            Problem::Vector => self.pack(&self.choose(vector::ALGORITHMS)?, || {
                spatial.options(input).map(VectorSolver)
            }),
            Problem::Loading => self.pack(&self.choose(loading::ALGORITHMS)?, || {
                let (rotation, min_efficiency) = (spatial.shape.rotation(), spatial.min_efficiency);
                Ok(LoadingSolver { options: spatial.options(input)?, rotation, min_efficiency })
            }),
        }
    }

    fn pack<S: Solver>(
        &self,
        algorithm: &Chosen<S::Method>,
        solver: impl Fn() -> Result<S>,
    ) -> JobResult {
        self.job.note_idle_time_limit(algorithm);
        self.job.run(&solver()?, algorithm)
    }

    fn variant(&self, algorithm: Chosen<Variant>) -> JobResult {
        self.pack(&algorithm, || {
            let open = |path| PairsFile::open(path).map_err(Error::in_file(path));
            let pairs = self.args.variant.pairs.as_deref().map(open).transpose()?;
            Ok(VariantSolver::new(&algorithm.method, self.variant_options()?, pairs))
        })
    }

    fn variant_options(&self) -> Result<ReadOptions<'_>> {
        let (flags, mut options) = (&self.args.variant, self.args.input.options()?);
        options.capacities.extend(Given::of("--threshold", &flags.threshold));
        let sizes = flags.bin_types.iter().map(|bin| bins::size_and_cost(bin).0);
        options.capacities.extend(sizes.map(|text| Given { flag: "--bin", text }));
        Ok(ReadOptions { ceiling: Given::of("--ceiling", &flags.ceiling), ..options })
    }

    fn rectangles<C: Container>(&self) -> JobResult {
        let Args { spatial, input, .. } = self.args;
        self.pack(&self.choose(C::ALGORITHMS)?, || {
            Ok(RectangleSolver::<C>::new(spatial.options(input)?, spatial.shape.rotation()))
        })
    }

    fn classic(&self, algorithm: &Chosen<ClassicMethod>) -> JobResult {
        self.pack(algorithm, || self.args.input.options().map(ClassicSolver))
    }

    fn classic_algorithm(&self) -> Result<Algorithm> {
        let name = self.args.algorithm.as_ref().map(|name| name.trim().to_ascii_lowercase());
        let name = name.unwrap_or_else(|| Algorithm::default().to_string());
        let suffix = if self.args.exact_fit && !name.ends_with("+fit") { "+fit" } else { "" };
        (name + suffix).parse().map_err(Error::refused)
    }

    fn choose<M: Copy>(&self, algorithms: Algorithms<M>) -> Result<Chosen<M>> {
        let name = self.args.algorithm.as_deref().map(str::trim);
        let is_spatial = algorithms.iter().any(|(row, _)| SPATIAL.contains(&row.problem));
        let lower = name.filter(|_| !is_spatial).map(str::to_ascii_lowercase);
        Chosen::named(algorithms, lower.as_deref().or(name))
    }

    fn grouping(&self, precision: u32) -> JobResult {
        let (problem, name) = (Problem::Classic, "grouping");
        if !self.args.algorithm.as_deref().unwrap_or(name).trim().eq_ignore_ascii_case(name) {
            return Err(self.wrong_algorithm("--precision", name));
        }
        self.take_only(&["--precision"], "--precision")?;
        if self.args.problem.is_some_and(|stated| stated != problem) {
            refuse!("--precision belongs to --problem classic");
        }
        let method = ClassicMethod::Grouping(precision);
        let algorithm = Chosen { problem, name: name.into(), is_search: true, method };
        self.classic(&algorithm)
    }

    fn bounds(&self) -> JobResult {
        self.take_only(&[], "--bound")?;
        let problem = self.args.problem.unwrap_or(Problem::Classic);
        refuse_strays(&[(true, "--bound", &[Problem::Classic])], problem)?;
        bounds::run(&self.job, &self.args.input.options()?, &self.args.exact.bound)
    }

    fn export(&self, problem: Problem, output: &Path) -> JobResult {
        let usual = &[Model::HungBrown, Model::Generalised, Model::Covering];
        let models = self.args.exact.model.as_ref().map_or(&usual[..], std::slice::from_ref);
        let Some(&model) = models.iter().find(|model| model.problem() == problem) else {
            refuse!(
                "that is no model of --problem {problem}; classic has eilon-christofides and \
                 hung-brown, and generalised and covering have their own"
            );
        };
        let taken: &[&str] = match model {
            Model::Generalised => &["--bin", "--bins", "--pairs"],
            Model::Covering => &["--threshold"],
            Model::EilonChristofides | Model::HungBrown => &[],
        };
        self.take_only(taken, &format!("the models of --problem {problem}"))?;
        let export = Export::new(&self.job, model, output, self.args.variant.pairs.as_ref())?;
        match model {
            Model::Generalised => export.generalised(&bins::generalised(self.args)?),
            _ => export.equal_bins(self.variant_options()?),
        }
    }

    fn wrong_algorithm(&self, task: &str, known: &str) -> Error {
        let name = quoted(self.args.algorithm.as_deref().unwrap_or_default());
        Error::Refused(format!("{task} goes with --algorithm {known}, not {name}"))
    }

    /// Refuses the one-dimensional flags, except those that `task` takes.
    fn take_only(&self, taken: &[&str], task: &str) -> Result<()> {
        let Args { variant, exact_fit, exact, .. } = self.args;
        refuse_others(&variant.owned().map(|(is_given, flag, _)| (is_given, flag)), taken, task)?;
        let others = [(*exact_fit, "--exact-fit"), (exact.precision.is_some(), "--precision")];
        refuse_others(&others, taken, task)
    }
}

/// Refuses the first of `flags` that was given and is not `taken`.
fn refuse_others(flags: &[(bool, &str)], taken: &[&str], task: &str) -> Result<()> {
    match flags.iter().find(|(is_given, flag)| *is_given && !taken.contains(flag)) {
        Some((_, flag)) => Err(Error::Refused(format!("{flag} does not go with {task}"))),
        None => Ok(()),
    }
}
