//! `flowbox solve`.

use flowbox::linalg::DVector;
use flowbox::proof::{Solution, Solutions};
use flowbox::{Error, ErrorKind, IntervalScalar, Region, SetKind, Solver};
use serde_json::{Value, json};

use super::job::{Job, required};
use super::section::AnySection;
use super::tube;
use crate::failure::Failure;
use crate::input::{End, SolveSpec, System, Text};
use crate::output::{Answer, Line, boxes, digits};
use crate::plot::{Panel, Role};

/// The solutions whose boxes the theorem spells out, and the undecided boxes that the report shows.
const MOST_SHOWN: usize = 4;

fn find<S: IntervalScalar>(job: &Job, spec: &SolveSpec) -> Result<Solutions<S>, Failure> {
    let mut shooting = spec.equations.shooting::<S>()?.with_settings(job.problem.solver.settings.clone());
    shooting = spec.max_pieces.into_iter().fold(shooting, |shooting, limit| shooting.with_max_pieces(limit));
    shooting = shooting.with_progress(|share| job.progress.advance(share));
    job.progress.begin("solutions");
    let End::Crossing(crossing) = &spec.end else { return Ok(shooting.solve()?) };
    let section = required(&job.problem.section, "section")?;
    let Some(equation) = section.equation() else {
        return Err(crossing.fault("`iterations` needs a section with an equation").with_advice("give `time` instead"));
    };
    let as_written = || spec.equations.starts_on(&equation.text).is_ok_and(|on| on).then_some(true);
    if let Some(starts_on_section) = spec.starts_on_section.or_else(as_written) {
        shooting = shooting.with_start_on_section(starts_on_section);
    }
    let mut extended = job.problem.system.clone();
    extended.equations = spec.equations.extended().clone();
    Ok(shooting.solve_on(AnySection::Written(section.build(&extended)?), crossing.value)?)
}

fn listed<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let texts: Vec<&str> = texts.into_iter().collect();
    if let [only] = texts[..] { only.to_owned() } else { format!("({})", texts.join(", ")) }
}

fn theorem<S: IntervalScalar>(job: &Job, spec: &SolveSpec, found: &Solutions<S>) -> Result<String, Failure> {
    let (system, names) = (&job.problem.system, &spec.equations.names()[..spec.unknowns.len()]);
    let text = |text: &Text| text.text.trim().to_owned();
    let end = match &spec.end {
        End::Time(time) => format!("at t = {}", text(time)),
        End::Crossing(crossing) => format!(
            "at its crossing number {} of {},{}",
            crossing.value,
            required(&job.problem.section, "section")?.crossings_in_words(),
            if found.starts_on_section() { " not counting the passage at the start," } else { "" }
        ),
    };
    let (unknowns, count) = (listed(names.iter().map(String::as_str)), found.list().len());
    let which = if found.list().iter().all(Solution::is_alone) { "exactly one" } else { "a locally unique" };
    let spelled = |solution: &Solution<S>| boxes::spelled(solution.unknowns());
    let boxes = match found.list() {
        [only] => spelled(only),
        list if count <= MOST_SHOWN => {
            format!("each of {}", list.iter().map(spelled).collect::<Vec<_>>().join(" and "))
        }
        _ => format!("each of the {count} boxes listed"),
    };
    let ranges = spec.unknowns.iter().map(|unknown| text(&unknown.1)).collect::<Vec<_>>().join(" × ");
    let values = match (count, found.is_complete()) {
        (0, _) => format!("no {unknowns} in {ranges}"),
        (_, true) => format!("{which} {unknowns} in {boxes}, and for no other in {ranges}"),
        (_, false) => format!("{which} {unknowns} in {boxes}"),
    };
    Ok(format!(
        "The solution that starts from {} = {} at t = {} satisfies {} {end} for {values}.",
        listed(system.names().iter().map(String::as_str)),
        listed(spec.start.iter().map(|entry| entry.text.trim())),
        spec.start_time.as_ref().map_or("0".to_owned(), text),
        spec.conditions.iter().map(text).collect::<Vec<_>>().join(" and "),
    ))
}

fn report<S: IntervalScalar>(spec: &SolveSpec, found: &Solutions<S>, answer: &mut Answer) {
    let (names, list) = (spec.equations.names(), found.list());
    let parameters = &names[spec.unknowns.len()..];
    answer.field("solutions", list.iter().map(|solution| boxes::named(names, solution.unknowns())).collect::<Value>());
    answer.line(Line::new("solutions", list.len().to_string()));
    let mut details = Vec::new();
    for (solution, number) in list.iter().zip(1..) {
        let label = |name: &str| if list.len() == 1 { name.to_owned() } else { format!("{name} of solution {number}") };
        names.iter().zip(solution.unknowns()).for_each(|(name, x)| answer.line(Line::interval(label(name), x)));
        let (legs, stretches) = (solution.waypoints().len() - 1, solution.stretches());
        let (time, state) = &solution.waypoints()[legs];
        if matches!(spec.end, End::Crossing(_)) {
            answer.line(Line::interval(label("final time"), time));
        }
        if !solution.is_alone() {
            answer
                .warn(format!("solution {number} is locally unique, but its box could not be shown to hold no other"));
        }
        let mut detail = json!({ "alone": solution.is_alone(), "time": digits::interval(time), "state": digits::vector(state), "legs": legs });
        if !parameters.is_empty() {
            let stretch = |(ranges, x): &(Vec<S>, Vec<S>)| json!({ "parameters": boxes::named(parameters, ranges), "unknowns": boxes::named(names, x) });
            detail["branch"] = stretches.iter().map(stretch).collect();
        }
        details.push(detail);
    }
    answer.flag("complete", found.is_complete());
    answer.field("details", details);
    if matches!(spec.end, End::Crossing(_)) {
        answer.flag("starts_on_section", found.starts_on_section());
    }
    let undecided =
        |(piece, reason): &(Vec<S>, Error)| json!({ "box": boxes::named(names, piece), "reason": reason.message() });
    answer.field("undecided", found.undecided().iter().map(undecided).collect::<Value>());
    for (piece, reason) in found.undecided().iter().take(MOST_SHOWN) {
        answer.line(Line::new("undecided", place(names, piece)).noted(reason.message()));
    }
}

fn place<S: IntervalScalar>(names: &[String], piece: &[S]) -> String {
    let side = |(name, x): (&String, &S)| format!("{name} in {}", digits::certain_digits(x));
    names.iter().zip(piece).map(side).collect::<Vec<_>>().join(", ")
}

/// Draws leg by leg, for one stretch of any parameters.
fn draw<S: IntervalScalar>(panel: &Panel, job: &Job, names: &[String], solution: &Solution<S>) -> flowbox::Result<()> {
    let narrow = |system: flowbox::Equations, (name, x): (&String, &S)| system.with_parameter(name, x);
    let System { equations, .. } = &job.problem.system;
    let solver = Solver::new(names.iter().zip(solution.unknowns()).try_fold(equations.clone(), narrow)?);
    let (solver, waypoints) = (solver.with_settings(job.problem.solver.settings.clone()), solution.waypoints());
    waypoints.iter().for_each(|(time, state)| panel.add(Role::Crossing, time, state));
    for pair in waypoints.windows(2) {
        let set = SetKind::default().enclose(&Region::from_box(DVector::from_column_slice(&pair[0].1)))?;
        tube::draw(panel, &solver, &set, &[pair[0].0.clone(), pair[1].0.clone()], waypoints.len());
    }
    Ok(())
}

fn plot<S: IntervalScalar>(job: &Job, spec: &SolveSpec, found: &Solutions<S>) -> flowbox::Result<()> {
    let (Some(picture), names, k) = (&job.picture, spec.equations.names(), spec.unknowns.len()) else { return Ok(()) };
    let flows = |solution: &Solution<S>| solution.waypoints().windows(2).any(|pair| pair[0].0 != pair[1].0);
    if names.len() == k && found.list().iter().any(flows) {
        let panel = picture.history();
        found.list().iter().try_for_each(|solution| draw(&panel, job, names, solution))?;
        picture.keep(panel, "solutions");
        return Ok(());
    }
    // The first unknown against the first parameter, or else the first two unknowns.
    let axes = if names.len() > k { [k, 0] } else { [0, 1.min(k - 1)] };
    let panel = Panel::of_values(axes.map(|index| (index, names[index].as_str())));
    for (ranges, x) in found.list().iter().flat_map(Solution::stretches) {
        panel.add(Role::Crossing, &S::zero(), &[&x[..], ranges].concat());
    }
    found.undecided().iter().for_each(|(piece, _)| panel.add(Role::Trouble, &S::zero(), piece));
    picture.keep(panel, "solutions");
    Ok(())
}

pub fn solve<S: IntervalScalar>(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    let spec = required(&job.problem.solve, "solve")?;
    let found = find::<S>(job, spec)?;
    report(spec, &found, answer);
    if let Err(error) = plot(job, spec, &found) {
        answer.warn(format!("there is no plot: {error}"));
    }
    if let Some((piece, reason)) = found.undecided().first() {
        let place = place(spec.equations.names(), piece);
        if found.list().is_empty() {
            let message = format!("no solution was proved, and none could be excluded for {place}: {reason}");
            return Err(reason
                .advice()
                .into_iter()
                .fold(Error::new(ErrorKind::NotProved, message), Error::with_advice)
                .into());
        }
        answer.warn(format!(
            "there may be more solutions: the search left {} of its boxes undecided",
            found.undecided().len()
        ));
    }
    job.conclude("proved", answer);
    let unknowns: Vec<&str> = spec.unknowns.iter().map(|unknown| unknown.0.text.as_str()).collect();
    answer.free_parameters(&job.problem, &unknowns);
    answer.theorem(theorem(job, spec, &found)?);
    Ok(())
}
