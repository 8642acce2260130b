//! `flowbox chaos`: a search writes a certificate, and the verdict is that of `flowbox prove` on its text.

mod certificate;
mod drawing;

use std::cell::{Cell, RefCell};
use std::path::Path;

use flowbox::chaos::{ChaosSearch, Horseshoe, Stage};
use flowbox::{Error, ErrorKind, Interval, Solver};
use serde_json::{Value, json};

use crate::arguments::Chaos;
use crate::backend;
use crate::commands::{Job, written_map};
use crate::failure::Failure;
use crate::input::{ChaosSpec, LARGEST_FILE, Problem};
use crate::output::{Answer, Line};
use certificate::{certificate, plane_keys};

/// Refuses a certificate that could not be written, or that would replace another file of the run.
fn check_destination(Chaos { run, certificate }: &Chaos) -> Result<(), Failure> {
    let Some(path) = certificate else { return Ok(()) };
    if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err(Failure::write_failed(path, "its folder does not exist"));
    }
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    match run.plot.iter().chain([&run.common.file]).find(|other| real(other) == real(path)) {
        Some(other) => Err(Failure::bad_input(format!("the certificate would overwrite {}", other.display()))),
        None => Ok(()),
    }
}

/// Leaves the crossings of the last sample in `sample`.
fn search(job: &Job, spec: &ChaosSpec, sample: &RefCell<Vec<Vec<f64>>>) -> Result<Horseshoe, Failure> {
    let (Job { problem, progress, .. }, shown) = (job, Cell::new(None));
    let observer = |stage: Stage<'_>| match stage {
        Stage::Sampling { .. } => progress.begin("following an orbit"),
        Stage::Searching { points, .. } => {
            progress.begin(&format!("looking for a horseshoe among {} crossings", points.len()));
            sample.replace(points.to_vec());
        }
        Stage::Raising { entropy_bound, spent, .. } => {
            let before = shown.replace(Some(spent)).unwrap_or_else(|| {
                progress.begin(&format!("raising the entropy bound from about {entropy_bound:.3}"));
                0.0
            });
            progress.advance(spent - before);
        }
        _ => {}
    };
    let system = &problem.system;
    let search = ChaosSearch::new(&spec.start(system)?).with_observer(&observer);
    let search = spec.effort.into_iter().fold(search, ChaosSearch::with_effort);
    let search = spec.levels(system)?.into_iter().fold(search, ChaosSearch::with_invariant);
    let Some(section) = &problem.section else {
        return Ok(search.prove(&Solver::new(&system.equations).with_settings(problem.solver.settings.clone()))?);
    };
    if system.serving(section.relations())?.dimension() > system.variables {
        return Err(Failure::bad_input("for chaos, the section cannot depend on time").with_advice("give it a period"));
    }
    Ok(search.prove_on(&written_map::<Interval>(problem, system)?)?)
}

fn not_proved(message: &str, advice: &str) -> Failure {
    Error::new(ErrorKind::NotProved, message).with_advice(advice).into()
}

/// Makes the certificate the job's problem and proves it. Returns its bound, and the pieces that it took.
fn verify(job: &mut Job, text: &str, answer: &mut Answer) -> Result<(String, u64), Failure> {
    if text.len() as u64 > LARGEST_FILE {
        return Err(not_proved("the certificate is larger than a problem file may be", "lower the effort"));
    }
    let verdict = Problem::read(text).and_then(|certificate| {
        job.problem = certificate;
        backend::run(job, answer)
    });
    answer.clear_report();
    let (claims, bound) = (answer.take_field("claims"), answer.take_field("entropy_bound"));
    // A place in the certificate is none in the user's file.
    verdict.map_err(|failure| Failure { span: None, ..failure })?;
    let pieces = claims.as_array().into_iter().flatten().filter_map(|claim| claim["pieces"].as_u64()).sum();
    match bound {
        Value::String(bound) if bound != "0" => Ok((bound, pieces)),
        _ => Err(not_proved("the coverings of the certificate show no entropy", "try another start or section")),
    }
}

fn report(certificate: &Problem, horseshoe: &Horseshoe, (bound, pieces): (String, u64), answer: &mut Answer) {
    if let Some((equation, direction)) = horseshoe.plane().map(|plane| plane_keys(plane, certificate.system.names())) {
        answer.line(Line::new("chosen section", &equation).noted(direction));
        answer.field("section", json!({ "equation": equation, "direction": direction }));
    }
    let (sets, coverings) = (horseshoe.hsets().len(), horseshoe.coverings().len());
    let unstable = horseshoe.hsets().first().map_or(0, |set| set.unstable());
    let directions = format!("with {unstable} unstable direction{}", if unstable == 1 { "" } else { "s" });
    answer.line(Line::new("h-sets", sets.to_string()).noted(directions));
    answer.line(Line::new("coverings", coverings.to_string()).noted(format!("in {pieces} pieces")));
    for (name, count) in [("hsets", sets), ("unstable", unstable), ("coverings", coverings)] {
        answer.field(name, count);
    }
    answer.word("entropy_bound", &bound);
    answer.field("certificate_hash", certificate.hash.as_str());
    let map = certificate.section.as_ref().map(|section| section.in_words()).unwrap_or_default();
    answer.theorem(format!(
        "Let P be {map}. Then P has a compact invariant set on which it is chaotic: its topological entropy there is \
         at least {bound}. This does not show that the set attracts, nor that the attractor or the orbit of the start \
         is chaotic."
    ));
}

pub fn run(job: &mut Job, arguments: &Chaos, answer: &mut Answer) -> Result<(), Failure> {
    check_destination(arguments)?;
    let missing = || Failure::bad_input("this command needs a [chaos] table, and the file has none");
    let spec = job.problem.chaos.take().ok_or_else(|| missing().with_advice("add [chaos], with start = [...]"))?;
    // The proof of the certificate draws nothing: it would name each h-set, and leave the sample out.
    let (picture, sample) = (job.picture.take(), RefCell::default());
    let found = search(job, &spec, &sample);
    let panel = picture.as_ref().and_then(|picture| drawing::sample(picture, &sample.borrow()));
    let result = found.and_then(|horseshoe| {
        let text = certificate(&spec, job.problem.system.names(), &horseshoe);
        let verdict = verify(job, &text, answer)?;
        report(&job.problem, &horseshoe, verdict, answer);
        if let Some(path) = &arguments.certificate {
            std::fs::write(path, text).map_err(|error| Failure::write_failed(path, error))?;
            answer.word("certificate", &path.display().to_string());
        }
        panel.iter().try_for_each(|panel| drawing::horseshoe(panel, &job.problem, &horseshoe))
    });
    if let Some((picture, panel)) = picture.as_ref().zip(panel) {
        picture.keep(panel, if result.is_ok() { "proved: a horseshoe" } else { "not proved: the sampled orbit" });
    }
    job.picture = picture;
    answer.name_command("chaos");
    result
}
