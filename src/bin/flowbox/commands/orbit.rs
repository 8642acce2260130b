//! `flowbox orbit`.

use flowbox::IntervalScalar;
use flowbox::linalg::{ComplexBox, DVector};
use flowbox::proof::prove_orbit;

use super::{poincare_map, required};
use crate::failure::Failure;
use crate::input::Problem;
use crate::output::{Answer, Node};

fn points<S: IntervalScalar>(points: &[DVector<S>]) -> Node {
    Node::List(points.iter().map(Node::vector).collect())
}

pub fn orbit<S: IntervalScalar>(problem: &Problem, answer: &mut Answer) -> Result<(), Failure> {
    let (system, spec) = (&problem.system, required(&problem.orbit, "orbit")?);
    let map = poincare_map::<S>(problem, system)?.with_iterations(spec.iterations);
    let guess = spec.guess.value.iter().map(|point| point.enclose(system.variables)).collect::<Result<Vec<_>, _>>()?;
    let orbit = prove_orbit(&map, &guess)?;
    let multiplier = |value: &ComplexBox<S>| {
        Node::Record(vec![("re", Node::interval(value.re())), ("im", Node::interval(value.im()))])
    };
    answer.set_status("proved");
    answer.add("point", Node::vector(&orbit.point()));
    answer.add("period", Node::interval(orbit.period()));
    answer.add("minimal_period", Node::plain(orbit.is_minimal()));
    answer.add("multipliers", Node::List(orbit.multipliers().iter().map(multiplier).collect()));
    answer.add("stability", Node::plain(orbit.stability().name()));
    answer.add_detail("crossings", points(&orbit.points()));
    answer.add_detail("isolating_boxes", points(&orbit.isolating_boxes()));
    Ok(())
}
