//! Reads a tape, and its derivative along a field, into polynomials in atoms.

use super::atoms::{Atom, Atoms};
use super::laurent::Laurent;
use crate::field::constant::Constant;
use crate::field::tape::{Operation, Tape};

/// The constants and the nodes of a tape.
pub(super) struct Reading<'a> {
    tape: &'a Tape,
    constants: Vec<Laurent>,
    nodes: Vec<Laurent>,
}

fn constants(atoms: &mut Atoms, tape: &Tape) -> Option<Vec<Laurent>> {
    let mut values: Vec<Laurent> = Vec::new();
    for constant in tape.constants.list() {
        values.push(match *constant {
            Constant::Rational(ref value) => Laurent::rational(value.clone()),
            Constant::Pi => atoms.power_of(Atom::Pi, 1),
            // It stands for no one number, so it obeys no algebra.
            Constant::Fraction => return None,
            Constant::Sum(a, b) => atoms.budget.sum(&values[a], &values[b])?,
            Constant::Product(a, b) => atoms.budget.product(&values[a], &values[b])?,
            Constant::Apply(function, a) => atoms.apply(function, &values[a])?,
        });
    }
    Some(values)
}

impl<'a> Reading<'a> {
    /// Reads the tape with `time` in the place of t.
    pub(super) fn new(atoms: &mut Atoms, tape: &'a Tape, time: &Laurent) -> Option<Self> {
        let constants = constants(atoms, tape)?;
        let mut nodes: Vec<Laurent> = (0..tape.dimension).map(|i| atoms.power_of(Atom::Variable(i), 1)).collect();
        nodes.push(time.clone());
        nodes.resize(tape.nodes.len(), Laurent::default());
        for (index, parameter) in tape.parameters.iter().enumerate() {
            nodes[parameter.node] = atoms.power_of(
                match parameter.name.is_empty() {
                    true => Atom::Unnamed(std::ptr::from_ref(tape).addr(), index),
                    false => Atom::Parameter(parameter.name.clone(), parameter.ends.map(|end| constants[end].clone())),
                },
                1,
            );
        }
        for id in tape.operations() {
            nodes[id] = match tape.nodes[id].operation {
                // These serve only the recurrences, and a parameter has been read.
                Operation::Input | Operation::Pivot(_) | Operation::Weighted(_) => continue,
                Operation::Linear { ref terms, offset } => {
                    let mut sum = constants[offset].clone();
                    for &(factor, node) in terms {
                        atoms.budget.add_product(&mut sum, &constants[factor], &nodes[node])?;
                    }
                    sum
                }
                Operation::Product(a, b) => atoms.budget.product(&nodes[a], &nodes[b])?,
                Operation::Square(a) => atoms.budget.product(&nodes[a], &nodes[a])?,
                Operation::Quotient { dividend, divisor, .. } => {
                    let reciprocal = atoms.reciprocal(&nodes[divisor])?;
                    atoms.budget.product(&nodes[dividend], &reciprocal)?
                }
                Operation::Apply { function, argument, .. } => atoms.apply(function, &nodes[argument])?,
            };
        }
        Some(Self { tape, constants, nodes })
    }

    pub(super) fn outputs(&self) -> Vec<Laurent> {
        self.tape.outputs.iter().map(|&node| self.nodes[node].clone()).collect()
    }

    /// The rate of the first output when the variables have these rates, by the chain rule. Time is not read.
    pub(super) fn rate(&self, atoms: &mut Atoms, velocity: Vec<Laurent>) -> Option<Laurent> {
        let Self { tape, constants, nodes } = self;
        let mut rates = velocity;
        rates.resize(nodes.len(), Laurent::default());
        for id in tape.operations() {
            rates[id] = match tape.nodes[id].operation {
                Operation::Input | Operation::Pivot(_) | Operation::Weighted(_) => continue,
                Operation::Linear { ref terms, .. } => {
                    let mut sum = Laurent::default();
                    for &(factor, node) in terms {
                        atoms.budget.add_product(&mut sum, &constants[factor], &rates[node])?;
                    }
                    sum
                }
                Operation::Product(a, b) => atoms.budget.dot([(&rates[a], &nodes[b]), (&nodes[a], &rates[b])])?,
                Operation::Square(a) => atoms.budget.dot([(&rates[a], &nodes[a]); 2])?,
                Operation::Quotient { dividend, divisor, .. } => {
                    let (reciprocal, one) = (atoms.reciprocal(&nodes[divisor])?, Laurent::integer(1));
                    let top = atoms.budget.dot([(&rates[dividend], &one), (&nodes[id].negated(), &rates[divisor])])?;
                    atoms.budget.product(&top, &reciprocal)?
                }
                Operation::Apply { argument, derivative, .. } => {
                    atoms.budget.product(&rates[argument], &nodes[derivative])?
                }
            };
        }
        Some(rates.swap_remove(*tape.outputs.first()?))
    }
}
