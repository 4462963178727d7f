//! `pack --export-lp`.

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;

use super::bins::{self, Bins};
use crate::{
    binpack::exact::export,
    cli::{
        Exit, Failure, Global, Outcome,
        pack::{Args, files, write_file},
    },
    lab::instance::{Given, ReadError},
    text::{printable, shown},
};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Model {
    /// The fewest bins, by weighting the later ones
    EilonChristofides,
    /// The fewest bins, with a variable for each
    HungBrown,
    /// The least cost, as in --problem generalised
    #[value(alias = "generalized")]
    Generalised,
    /// The most bins filled to the threshold, as in --problem covering
    Covering,
}

impl Model {
    pub fn problem(self) -> &'static str {
        match self {
            Self::EilonChristofides | Self::HungBrown => "classic",
            Self::Generalised => "generalised",
            Self::Covering => "covering",
        }
    }
}

pub fn run(args: &Args, problem: Option<&str>, output: &Path, global: &Global) -> Outcome {
    let model = choose_model(args, problem)?;
    let to_stdout = output == Path::new("-");
    check_output(args, output, to_stdout && global.json)?;
    let bins = (model == Model::Generalised).then(|| Bins::parse(args, false)).transpose()?;
    let mut options =
        bins.as_ref().map_or_else(|| args.input.options(), |bins| bins.options(args))?;
    let threshold = args.variant.threshold.iter();
    options.capacities.extend(threshold.map(|text| Given { flag: "--threshold", text }));
    options.oversize |= model == Model::Covering;

    let mut models = Vec::new();
    let exit = files::each_with_source(args, &options, |path, source, mut instance| {
        if !models.is_empty() {
            return Err(Failure::refused(
                "--export-lp writes one model; choose it with --instance",
            ));
        }
        let text = match (&bins, model) {
            (Some(bins), _) => {
                let priced = bins.generalised(args, path, source, &mut instance)?;
                export::generalised(&priced.problem).map(|text| bins::with_cost_unit(&priced, text))
            }
            (_, Model::Covering) => export::covering(&instance.sizes, instance.capacity),
            (_, Model::HungBrown) => export::hung_brown(&instance.sizes, instance.capacity),
            _ => export::eilon_christofides(&instance.sizes, instance.capacity),
        };
        let text = text.map_err(|error| Failure::refused(ReadError::new(error).in_file(path)))?;
        models.push((instance.name, text));
        Ok(Exit::Done)
    })?;
    let (Exit::Done, Some((name, text))) = (exit, models.pop()) else { return Ok(exit) };
    let mut out = io::stdout().lock();
    if to_stdout {
        out.write_all(text.as_bytes())?;
        return Ok(Exit::Done);
    }
    write_file(output, &text)?;
    let model = model.to_possible_value().map_or_else(String::new, |value| value.get_name().into());
    if global.json {
        let file = output.to_string_lossy();
        writeln!(out, "{}", serde_json::json!({"name": name, "model": model, "file": file}))?;
    } else if !global.quiet {
        writeln!(
            out,
            "{}: wrote the {model} model to {}",
            printable(name.as_bytes()),
            shown(output)
        )?;
    }
    Ok(Exit::Done)
}

fn choose_model(args: &Args, problem: Option<&str>) -> Result<Model, Failure> {
    let problem =
        problem.unwrap_or(if args.variant.threshold.is_some() { "covering" } else { "classic" });
    let defaults = [Model::HungBrown, Model::Generalised, Model::Covering];
    let model = args.exact.model.or(defaults.into_iter().find(|model| model.problem() == problem));
    let model = model.filter(|model| model.problem() == problem).ok_or_else(|| {
        Failure::refused(format!(
            "that is no model of --problem {problem}; classic has eilon-christofides and \
             hung-brown, and generalised and covering have their own"
        ))
    })?;
    let taken: &[&str] = match model {
        Model::Generalised => &["--bin", "--bins", "--pairs"],
        Model::Covering => &["--threshold"],
        Model::EilonChristofides | Model::HungBrown => &[],
    };
    super::only_flags(args, taken, &format!("the models of --problem {problem}"))?;
    Ok(model)
}

fn check_output(args: &Args, output: &Path, shares_stdout: bool) -> Result<(), Failure> {
    let real = output.canonicalize().ok();
    let mut inputs =
        args.files.iter().chain(&args.variant.pairs).map(|input| input.canonicalize().ok());
    let cause = if shares_stdout {
        "--json needs standard output to itself; give --export-lp a file"
    } else if args.files.len() > 1 {
        "--export-lp writes one model; give it one input file"
    } else if output.to_str().is_some_and(|text| Model::from_str(text, true).is_ok()) {
        "--export-lp takes the file to write, or -; name the model with --model"
    } else if real.is_some() && inputs.any(|input| input == real) {
        "--export-lp would overwrite an input file"
    } else {
        return Ok(());
    };
    Err(Failure::refused(cause))
}
