//! Reads a tape, and its derivative along a field, into polynomials in atoms.

use super::atoms::{Atom, Atoms};
use super::laurent::Laurent;
use crate::field::constant::Constant;
use crate::field::tape::{NodeId, Operation, Parameter, Tape};

/// The constants and the nodes of a tape. A constant is `None` if it has no polynomial.
pub(super) struct SymbolicTape<'a> {
    tape: &'a Tape,
    constants: Vec<Option<Laurent>>,
    nodes: Vec<Laurent>,
}

fn constant(atoms: &mut Atoms, constant: &Constant, earlier: &[Option<Laurent>]) -> Option<Laurent> {
    match *constant {
        Constant::Rational(ref value) => Some(Laurent::rational(value.clone())),
        Constant::Pi => Some(atoms.power_of(Atom::Pi, 1)),
        // It stands for no one number, so it obeys no algebra.
        Constant::Fraction => None,
        Constant::Sum(a, b) => atoms.budget.sum(earlier[a].as_ref()?, earlier[b].as_ref()?),
        Constant::Product(a, b) => atoms.budget.product(earlier[a].as_ref()?, earlier[b].as_ref()?),
        Constant::Apply(function, a) => atoms.apply(function, earlier[a].as_ref()?),
    }
}

/// For each node, whether it is one of the `inputs` or is computed from one.
fn dependents(tape: &Tape, inputs: std::ops::Range<NodeId>) -> Vec<bool> {
    let mut depends: Vec<bool> = (0..tape.nodes.len()).map(|id| inputs.contains(&id)).collect();
    for id in tape.operations() {
        depends[id] = tape.nodes[id].operation.operands().any(|operand| depends[operand]);
    }
    depends
}

fn free_variables(atoms: &mut Atoms, tape: &Tape) -> Vec<Laurent> {
    (0..tape.dimension).map(|index| atoms.power_of(Atom::Variable(index), 1)).collect()
}

impl<'a> SymbolicTape<'a> {
    /// Reads the tape with `time` in the place of t.
    pub(super) fn new(atoms: &mut Atoms, tape: &'a Tape, time: &Laurent) -> Option<Self> {
        let variables = free_variables(atoms, tape);
        Self::read(atoms, tape, (variables, time), |_| false)
    }

    /// The same, but each function of the state alone is one atom, however hard it would be to read.
    pub(super) fn in_time(atoms: &mut Atoms, tape: &'a Tape, time: &Laurent) -> Option<Self> {
        let [by_state, by_time] = [0..tape.time(), tape.time()..tape.time() + 1].map(|inputs| dependents(tape, inputs));
        let variables = free_variables(atoms, tape);
        Self::read(atoms, tape, (variables, time), |id| by_state[id] && !by_time[id])
    }

    /// Reads the tape with these values in the place of its variables.
    pub(super) fn at(atoms: &mut Atoms, tape: &'a Tape, variables: Vec<Laurent>) -> Option<Self> {
        let time = atoms.power_of(Atom::Time, 1);
        Self::read(atoms, tape, (variables, &time), |_| false)
    }

    fn read(
        atoms: &mut Atoms,
        tape: &'a Tape,
        (mut nodes, time): (Vec<Laurent>, &Laurent),
        is_opaque: impl Fn(NodeId) -> bool,
    ) -> Option<Self> {
        let mut constants = Vec::new();
        for next in tape.constants.list() {
            constants.push(constant(atoms, next, &constants));
        }
        let unnamed = |id: NodeId| Atom::Unnamed(std::ptr::from_ref(tape).addr(), id);
        nodes.push(time.clone());
        nodes.resize(tape.nodes.len(), Laurent::default());
        for &Parameter { ref name, node, ends: [lower, upper] } in &tape.parameters {
            let ends = [constants[lower].clone()?, constants[upper].clone()?];
            let atom = if name.is_empty() { unnamed(node) } else { Atom::Parameter(name.clone(), ends) };
            nodes[node] = atoms.power_of(atom, 1);
        }
        for id in tape.operations() {
            nodes[id] = match tape.nodes[id].operation {
                // These serve only the recurrences, and a parameter has been read.
                Operation::Input | Operation::Pivot(_) | Operation::Weighted(_) => continue,
                _ if is_opaque(id) => atoms.power_of(Atom::Opaque(id), 1),
                Operation::Linear { ref terms, offset } => {
                    let mut sum = constants[offset].clone()?;
                    for &(factor, node) in terms {
                        atoms.budget.add_product(&mut sum, constants[factor].as_ref()?, &nodes[node])?;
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
                        atoms.budget.add_product(&mut sum, constants[factor].as_ref()?, &rates[node])?;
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
