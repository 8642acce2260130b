//! Whether a field has a period, whether it conserves a function, and whether a function is zero.

use std::collections::HashMap;
use std::sync::Arc;

use num_rational::BigRational;

use super::atoms::{Atom, Atoms, Regularity};
use super::laurent::Laurent;
use super::reading::SymbolicTape;
use crate::field::evaluator::Evaluator;
use crate::field::tape::{Parameter, Tape};
use crate::interval::{DoubleWord, IntervalScalar};
use crate::{Result, linalg};

const SAMPLES: usize = 48;
/// The sizes of the sample points, in turn. Those of the last three are positive, as a root or a logarithm may need.
const SIZES: [[f64; 2]; 6] = [[-1.0, 1.0], [-0.125, 0.125], [-16.0, 16.0], [0.0, 1.0], [0.0, 0.125], [0.0, 16.0]];

/// What became of an identity.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Evidence {
    Verified,
    /// It fails at this time and state.
    Refuted(f64, Vec<f64>),
    Neither,
}

/// The tape with each parameter at one value of its range, which is the same in every tape that has that parameter.
fn at_one_value(tape: &Arc<Tape>) -> Result<Evaluator<DoubleWord>> {
    let evaluator = Evaluator::<DoubleWord>::of_tape(tape)?;
    let within = |Parameter { name, ends, .. }: &Parameter| {
        // The name sets the place, so that two parameters with one range differ.
        let place = name.bytes().fold(618_u32, |place, byte| (place * 31 + u32::from(byte)) % 1021);
        let [lower, upper] = ends.map(|end| evaluator.constants()[end]);
        lower + (upper - lower) * DoubleWord::from_f64(f64::from(place + 1) / 1024.0)
    };
    let values = tape.parameters.iter().map(within).collect();
    Ok(evaluator.with_parameters(values))
}

/// Looks for a time and a state at which some defect is defined and not zero.
fn refute(n: usize, defects: impl Fn(&DoubleWord, &[DoubleWord]) -> Result<Vec<DoubleWord>>) -> Evidence {
    let mut seed: u64 = 1;
    for [lower, upper] in SIZES.into_iter().cycle().take(SAMPLES) {
        let mut draw = || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            lower + (upper - lower) * (seed >> 54) as f64 / 1024.0
        };
        let (time, state): (f64, Vec<f64>) = (draw().abs(), (0..n).map(|_| draw()).collect());
        let point: Vec<DoubleWord> = state.iter().copied().map(DoubleWord::from_f64).collect();
        if defects(&DoubleWord::from_f64(time), &point).is_ok_and(|all| all.iter().any(|one| !one.contains_zero())) {
            return Evidence::Refuted(time, state);
        }
    }
    Evidence::Neither
}

/// Asks whether one function is zero, with some of its variables fixed. All questions share one budget.
pub(crate) struct Vanishing {
    function: Arc<Tape>,
    atoms: Atoms,
    answers: HashMap<Vec<Option<BigRational>>, bool>,
}

impl Vanishing {
    pub(crate) fn new(function: &Arc<Tape>) -> Self {
        Self { function: Arc::clone(function), atoms: Atoms::default(), answers: HashMap::new() }
    }

    /// Whether it is shown to be zero wherever it is defined, for all values of the variables that are `None`.
    pub(crate) fn holds_at(&mut self, values: Vec<Option<BigRational>>) -> bool {
        let Self { function, atoms, answers } = self;
        *answers.entry(values).or_insert_with_key(|values| {
            let variable = |(index, value): (usize, &Option<BigRational>)| {
                value.clone().map_or_else(|| atoms.power_of(Atom::Variable(index), 1), Laurent::rational)
            };
            let variables = values.iter().enumerate().map(variable).collect();
            let value = SymbolicTape::at(atoms, function, variables).and_then(|reading| reading.outputs().pop());
            value.is_some_and(|value| atoms.vanishes(value))
        })
    }
}

/// Whether f(t + T, x) = f(t, x), where T is the output of `period`.
pub(crate) fn has_period(field: &Arc<Tape>, period: &Arc<Tape>) -> Result<Evidence> {
    let verify = || {
        let atoms = &mut Atoms::default();
        let time = atoms.power_of(Atom::Time, 1);
        let period = SymbolicTape::new(atoms, period, &time)?.outputs().pop()?;
        let later = atoms.budget.sum(&time, &period)?;
        let (now, later) = (
            SymbolicTape::in_time(atoms, field, &time)?.outputs(),
            SymbolicTape::in_time(atoms, field, &later)?.outputs(),
        );
        now.iter().zip(&later).try_for_each(|(now, later)| {
            let difference = atoms.budget.sum(now, &later.negated())?;
            atoms.vanishes(difference).then_some(())
        })
    };
    if field.is_autonomous() || verify().is_some() {
        return Ok(Evidence::Verified);
    }
    let (f, period) = (at_one_value(field)?, at_one_value(period)?.constant_outputs()?[0]);
    Ok(refute(field.dimension(), |t, x| {
        Ok(linalg::difference(f.value(&(*t + period), x)?.as_slice(), f.value(t, x)?.as_slice()))
    }))
}

/// Whether the output H of `function`, which does not read the time, has the same value at all points of a solution
/// at which it is defined.
///
/// ∇H·f = 0 shows that only between the singularities of H: atan(y/x) jumps where x = 0. So H must also be
/// meromorphic along solutions, and is then constant by the identity theorem.
pub(crate) fn conserves(field: &Arc<Tape>, function: &Arc<Tape>) -> Result<Evidence> {
    let verify = || {
        let atoms = &mut Atoms::default();
        let time = atoms.power_of(Atom::Time, 1);
        atoms.in_field = true;
        let velocity = SymbolicTape::new(atoms, field, &time)?.outputs();
        atoms.in_field = false;
        let reading = SymbolicTape::new(atoms, function, &time)?;
        let rate = reading.rate(atoms, velocity)?;
        Some(atoms.regularity(reading.outputs().first()?) <= Regularity::Meromorphic && atoms.vanishes(rate))
    };
    if verify() == Some(true) {
        return Ok(Evidence::Verified);
    }
    let (f, h) = (at_one_value(field)?, at_one_value(function)?);
    Ok(refute(field.dimension(), |t, x| {
        Ok(vec![DoubleWord::dot(h.jacobian(t, x)?.as_slice(), f.value(t, x)?.as_slice())])
    }))
}
