//! The jets that `derivative = N` adds to `flow` and `map`.

use flowbox::nalgebra::DMatrix;
use flowbox::set::AnySet;
use flowbox::{Chart, Dyn, IntervalScalar, Jet, JetRequest, PoincareMap, RepresentableSet, Section, Solver};

use super::enclosures::Enclosures;
use crate::failure::Failure;

/// By the user's `n` variables, which time may follow.
fn request<S: IntervalScalar>(degree: usize, set: &AnySet<S, Dyn>, n: usize) -> JetRequest<S> {
    JetRequest::new(degree).along(DMatrix::identity(set.hull().len(), n))
}

/// Adds the first `rows` components. Terms with a parameter have longer indices, and so go under a name of their own.
fn add<S: IntervalScalar>(part: &mut Enclosures<S>, name: &str, jet: &Jet<S>, (rows, n): (usize, usize)) {
    let has_parameter = |term: &(Vec<usize>, &[S])| term.0[n..].iter().any(|&power| power > 0);
    let (mixed, plain): (Vec<_>, Vec<_>) = jet.terms().map(|(index, c)| (index, &c[..rows])).partition(has_parameter);
    part.terms(name, plain.into_iter().map(|(index, c)| (index[..n].to_vec(), c)).collect());
    part.terms(&name.replace("jet", "parameter_jet"), mixed);
}

pub fn of_flow<S: IntervalScalar>(
    solver: &Solver<S, Dyn>,
    set: &AnySet<S, Dyn>,
    [start, end]: &[S; 2],
    degree: usize,
) -> Result<Enclosures<S>, Failure> {
    let (mut part, n) = (Enclosures::new(), solver.field()?.dimension());
    let jet = solver.jet(set, start.clone(), end.clone(), &request(degree, set, n).with_parameters())?;
    add(&mut part, "jet", &jet, (n, n));
    Ok(part)
}

pub fn of_map<S: IntervalScalar, P: Section<S, Dyn>>(
    map: &PoincareMap<S, Dyn, P>,
    chart: Option<&Chart<S, Dyn>>,
    set: &AnySet<S, Dyn>,
    (degree, n): (usize, usize),
) -> Result<Enclosures<S>, Failure> {
    let (mut part, request) = (Enclosures::new(), request(degree, set, n));
    let jets =
        map.jet(set, &if map.section().moves_with_parameters() { request } else { request.with_parameters() })?;
    add(&mut part, "jet", jets.state(), (n, n));
    add(&mut part, "return_time_jet", jets.return_time(), (1, n));
    if let Some((local, chart)) = jets.local().zip(chart) {
        let mut directions = DMatrix::identity(local.variables(), local.variables());
        directions.view_mut((0, 0), (n, n)).copy_from(&chart.basis().view((0, 0), (n, n)));
        add(&mut part, "local_jet", &local.along(&directions)?, (n, n));
    }
    Ok(part)
}
