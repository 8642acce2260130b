//! What became of the claims, as an answer and as a theorem.

use flowbox::{Error, ErrorKind, Interval, IntervalScalar};
use serde_json::{Value, json};

use super::findings::{Conclusion, State};
use crate::commands::job::{Job, count};
use crate::failure::Failure;
use crate::output::{Answer, Line, digits};

/// A theorem spells out this many claims.
const QUOTED_CLAIMS: usize = 12;
const ENTROPY_DIGITS: usize = 10;

/// A claim, and how it ended.
pub struct Settled {
    /// Its place among the claims of the file.
    number: usize,
    name: String,
    state: State,
    /// What it says, as a clause.
    words: String,
    pub fields: Value,
    pub lines: Vec<Line>,
}

pub fn status(state: &State) -> &'static str {
    match state {
        State::Proved => "proved",
        State::Stopped(setback) if setback.refuted => "refuted",
        State::Stopped(_) => "undecided",
        State::Share | State::Gaps(_) => "partial",
    }
}

/// The name of an iterate of the map.
pub fn iterate(iterations: usize) -> String {
    if iterations == 1 { "P".to_owned() } else { format!("P^{iterations}") }
}

impl Settled {
    /// `hull` gives the box around a piece.
    pub fn new<S: IntervalScalar>(
        (number, name): (usize, &str),
        words: String,
        Conclusion { pieces, state }: Conclusion,
        hull: impl Fn(&[Interval]) -> Result<Vec<S>, Failure>,
    ) -> Result<Self, Failure> {
        let mut fields = json!({ "name": name, "status": status(&state), "pieces": pieces });
        let note = match &state {
            State::Proved | State::Share => count(pieces),
            State::Stopped(setback) => {
                let key = if setback.refuted { "counterexample" } else { "resisting_piece" };
                fields[key] = digits::vector(&hull(&setback.ranges)?);
                fields["reason"] = json!(setback.message);
                if setback.refuted { format!("counterexample: {}", setback.message) } else { setback.message.clone() }
            }
            State::Gaps(gaps) => {
                let piece = hull(&gaps.first)?;
                fields["missing_piece"] = digits::vector(&piece);
                let sides: Vec<String> = piece.iter().map(|side| format!("{:.10}", side.to_interval())).collect();
                format!("{} missing, such as {}", count(gaps.count), sides.join(" × "))
            }
        };
        let lines = vec![Line::new(name, status(&state)).noted(note)];
        Ok(Self { number, name: name.to_owned(), state, words, fields, lines })
    }

    /// Adds the fields of a claim about the map.
    pub fn of_map(mut self, iterations: usize, starts_on_section: bool) -> Self {
        (self.fields["iterations"], self.fields["starts_on_section"]) = (json!(iterations), json!(starts_on_section));
        self
    }
}

/// Why the claims together are not proved, if they are not.
fn objection(job: &Job, claims: &[Settled], answer: &mut Answer) -> Option<Failure> {
    let (mut stopped, mut first_gap, mut missing) = (None, None, 0);
    for Settled { name, state, .. } in claims {
        match state {
            State::Proved | State::Share => {}
            State::Stopped(setback) if stopped.is_none() => {
                let error = Error::new(ErrorKind::NotProved, format!("`{name}` is {}", status(state)));
                stopped = Some(setback.advice.iter().fold(Failure::from(error), Failure::with_advice));
            }
            State::Stopped(_) => {}
            State::Gaps(gaps) => (first_gap, missing) = (first_gap.or(Some(name)), missing + gaps.count),
        }
    }
    let incomplete = first_gap.map(|name| job.incomplete(missing, &format!("one of `{name}`"), answer));
    stopped.or(incomplete)
}

fn theorem(job: &Job, claims: &[Settled], entropy: Option<&str>) -> String {
    let about_map = claims.iter().any(|claim| claim.fields.get("iterations").is_some());
    let section = job.problem.section.as_ref().filter(|_| about_map);
    let mut sentences: Vec<String> =
        section.map(|section| format!("Let P be {}.", section.in_words())).into_iter().collect();
    if section.is_some_and(|section| section.needs_a_clock(&job.problem.system)) {
        sentences.push("Each solution starts at t = 0, and P^k stands for its crossing number k.".to_owned());
    }
    let skips = |claim: &&Settled| claim.fields["starts_on_section"] == true;
    let skipping: Vec<String> = claims.iter().filter(skips).map(|claim| format!("({})", claim.number)).collect();
    sentences.extend(match skipping.len() {
        0 => None,
        all if all == claims.len() => Some("The passage through the section at the start is not counted.".to_owned()),
        _ => Some(format!("In {}, the passage through the section at the start is not counted.", skipping.join(", "))),
    });
    sentences.push(match claims {
        [only] => format!("Then {}.", only.words),
        _ if claims.len() > QUOTED_CLAIMS => format!("Then all {} claims of the file hold.", claims.len()),
        _ => {
            let numbered = claims.iter().map(|claim| format!("({}) {}", claim.number, claim.words));
            format!("Then {}.", numbered.collect::<Vec<_>>().join("; "))
        }
    });
    sentences.extend(entropy.map(|bound| {
        let chains = "Every closed chain of these coverings is followed by a periodic orbit";
        match bound {
            "0" => format!("{chains}."),
            _ => format!("{chains}, and P has a compact invariant set with topological entropy at least {bound}."),
        }
    }));
    sentences.join(" ")
}

/// `entropy` is the bound that the coverings show, if there are any and all are proved.
pub fn conclude(job: &Job, mut claims: Vec<Settled>, entropy: Option<f64>, answer: &mut Answer) -> Result<(), Failure> {
    claims.sort_by_key(|claim| claim.number);
    claims.iter_mut().flat_map(|claim| claim.lines.drain(..)).for_each(|line| answer.line(line));
    let entropy = entropy.map(|bound| Interval::from_f64(bound).to_decimals(ENTROPY_DIGITS)[0].clone());
    answer.theorem(theorem(job, &claims, entropy.as_deref()));
    answer.field("claims", claims.iter_mut().map(|claim| claim.fields.take()).collect::<Vec<_>>());
    entropy.iter().for_each(|bound| answer.word("entropy_bound", bound));
    job.conclude("proved", answer);
    objection(job, &claims, answer).map_or(Ok(()), Err)
}
