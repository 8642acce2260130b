//! Reports what is proved of a periodic orbit, or of a whole branch of them.

use flowbox::linalg::{ComplexBox, DVector};
use flowbox::proof::{PeriodicOrbit, Stability};
use flowbox::{Dyn, IntervalScalar};
use serde_json::{Value, json};

use crate::output::{Answer, Line, boxes, digits};

/// The theorem spells out a point with at most this many variables.
const MOST_SPELLED: usize = 6;

pub(super) struct OrbitFacts<S> {
    pub points: Vec<DVector<S>>,
    pub isolating_boxes: Option<Vec<DVector<S>>>,
    pub period: S,
    pub minimal: bool,
    pub multipliers: Vec<ComplexBox<S>>,
    pub stability: Stability,
}

pub(super) fn points<S: IntervalScalar>(points: &[DVector<S>]) -> Value {
    points.iter().map(digits::vector).collect()
}

pub(super) fn report_multipliers<S: IntervalScalar>(multipliers: &[ComplexBox<S>], answer: &mut Answer) {
    let pair =
        |value: &ComplexBox<S>| json!({ "re": digits::interval(value.re()), "im": digits::interval(value.im()) });
    answer.field("multipliers", multipliers.iter().map(pair).collect::<Value>());
    for (value, number) in multipliers.iter().zip(1..) {
        if value.im().is_zero() {
            answer.line(Line::interval(format!("multiplier {number}"), value.re()));
        } else {
            answer.line(Line::interval(format!("multiplier {number} re"), value.re()));
            answer.line(Line::interval(format!("multiplier {number} im"), value.im()));
        }
    }
}

impl<S: IntervalScalar> OrbitFacts<S> {
    pub fn of(orbit: &PeriodicOrbit<S, Dyn>) -> Self {
        Self {
            points: orbit.points(),
            isolating_boxes: Some(orbit.isolating_boxes()),
            period: orbit.period().clone(),
            minimal: orbit.is_minimal(),
            multipliers: orbit.multipliers().to_vec(),
            stability: orbit.stability(),
        }
    }

    pub fn report(&self, names: &[String], answer: &mut Answer) {
        answer.vector("point", names, self.points[0].as_slice());
        answer.scalar("period", &self.period);
        answer.flag("minimal_period", self.minimal);
        report_multipliers(&self.multipliers, answer);
        answer.word("stability", self.stability.name());
        answer.field("crossings", points(&self.points));
        answer.field("isolating_boxes", self.isolating_boxes.as_deref().map_or(Value::Null, points));
    }

    /// What holds of the map P, as the end of a sentence.
    pub fn in_words(&self, names: &[String]) -> String {
        let kind = match self.stability {
            Stability::Attracting => "an attracting",
            Stability::Repelling => "a repelling",
            Stability::Saddle => "a hyperbolic saddle",
            _ => "a locally unique",
        };
        let point = match self.points.len() {
            1 => "fixed point".to_owned(),
            count => format!("point of {}period {count}", if self.minimal { "least " } else { "" }),
        };
        let sides = boxes::spelled(self.points[0].as_slice());
        let place = if names.len() > MOST_SPELLED { "the box `point`".to_owned() } else { sides };
        format!(
            "P has {kind} {point} in {place}, whose orbit closes after a time in {}",
            boxes::spelled(std::slice::from_ref(&self.period))
        )
    }
}
