//! Builds a tape: folds constants, fuses linear combinations and shares subexpressions.

use std::collections::HashMap;

use num_traits::{Signed, ToPrimitive};

use super::constant::{Constant, ConstantId, Constants};
use super::tape::{Node, NodeId, Operation, Parameter, Summand, Tape};
use crate::interval::{DoubleWord, Function, IntervalScalar};
use crate::{Error, Result, limits};

/// A longer combination becomes a node, so that recording a long sum takes linear time.
const FUSED_TERMS: usize = 16;

/// `offset` + Σ constant · node, sorted by node, and not yet on the tape.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Form {
    terms: Vec<(ConstantId, NodeId)>,
    offset: ConstantId,
}

impl Form {
    pub(super) fn constant(offset: ConstantId) -> Self {
        Self { terms: Vec::new(), offset }
    }

    pub(super) fn node(node: NodeId) -> Self {
        Self { terms: vec![(Constants::ONE, node)], offset: Constants::ZERO }
    }

    pub(super) fn as_constant(&self) -> Option<ConstantId> {
        self.terms.is_empty().then_some(self.offset)
    }
}

pub(super) struct Recorder {
    pub(super) constants: Constants,
    dimension: usize,
    nodes: Vec<Node>,
    parameters: Vec<Parameter>,
    places: HashMap<Operation, NodeId>,
    applied: HashMap<(Function, NodeId), NodeId>,
    blames: HashMap<NodeId, Error>,
}

impl Recorder {
    pub(super) fn new(dimension: usize) -> Self {
        let input = |degree, varies| Node { operation: Operation::Input, degree, varies, power: None };
        let mut nodes = vec![input(usize::MAX, true); dimension];
        nodes.push(input(1, false));
        let (places, applied, blames) = (HashMap::new(), HashMap::new(), HashMap::new());
        Self { constants: Constants::new(), dimension, nodes, parameters: Vec::new(), places, applied, blames }
    }

    pub(super) fn next_node(&self) -> NodeId {
        self.nodes.len()
    }

    /// Sets what to report if a node from `first` on leaves its domain.
    pub(super) fn blame(&mut self, first: NodeId, blame: impl FnOnce() -> Error) {
        let blame = std::cell::LazyCell::new(blame);
        for (id, node) in self.nodes.iter().enumerate().skip(first) {
            if matches!(node.operation, Operation::Pivot(_) | Operation::Apply { .. }) {
                self.blames.insert(id, blame.clone());
            }
        }
    }

    pub(super) fn check_size(&self) -> Result<()> {
        if self.nodes.len() + self.constants.len() > limits::OPERATIONS {
            return Err(Error::bad_input(format!("the system has more than {} operations", limits::OPERATIONS)));
        }
        Ok(())
    }

    fn push(&mut self, operation: Operation) -> NodeId {
        let degree = |node: NodeId| self.nodes[node].degree;
        let constant_or_full = |node: NodeId, constant: usize| if degree(node) == 0 { constant } else { usize::MAX };
        let degree = match operation {
            Operation::Input | Operation::Pivot(_) => 0,
            Operation::Linear { .. } | Operation::Weighted(_) => operation.operands().map(degree).max().unwrap_or(0),
            Operation::Product(a, b) => degree(a).saturating_add(degree(b)),
            Operation::Square(a) => degree(a).saturating_mul(2),
            Operation::Quotient { dividend, divisor, .. } => constant_or_full(divisor, degree(dividend)),
            Operation::Apply { argument, .. } => constant_or_full(argument, 0),
        };
        let varies = operation == Operation::Input || operation.operands().any(|node| self.nodes[node].varies);
        let power = match operation {
            Operation::Product(a, b) | Operation::Square(a @ b) => {
                let [(base, m), (other, n)] = [a, b].map(|node| self.nodes[node].power.unwrap_or((node as u32, 1)));
                m.checked_add(n).filter(|_| base == other).map(|exponent| (base, exponent))
            }
            _ => None,
        };
        self.nodes.push(Node { operation, degree, varies, power });
        self.nodes.len() - 1
    }

    fn share(&mut self, operation: Operation) -> NodeId {
        if let Some(&node) = self.places.get(&operation) {
            return node;
        }
        let node = self.push(operation.clone());
        self.places.insert(operation, node);
        node
    }

    fn materialize(&mut self, form: &Form) -> NodeId {
        match form.terms[..] {
            [(Constants::ONE, node)] if form.offset == Constants::ZERO => node,
            _ => self.share(Operation::Linear { terms: form.terms.clone(), offset: form.offset }),
        }
    }

    /// The form as a constant times one node.
    fn factor(&mut self, form: &Form) -> (ConstantId, NodeId) {
        match form.terms[..] {
            [term] if form.offset == Constants::ZERO => term,
            // Above order zero, a node plus a constant is a plain copy.
            [(Constants::MINUS_ONE, _)] => {
                let opposite = self.scale(Constants::MINUS_ONE, form);
                (Constants::MINUS_ONE, self.materialize(&opposite))
            }
            _ => (Constants::ONE, self.materialize(form)),
        }
    }

    pub(super) fn add(&mut self, a: &Form, b: &Form) -> Form {
        let mut terms = a.terms.clone();
        for &(coefficient, node) in &b.terms {
            match terms.binary_search_by_key(&node, |term| term.1) {
                Ok(place) => terms[place].0 = self.constants.add(terms[place].0, coefficient),
                Err(place) => terms.insert(place, (coefficient, node)),
            }
        }
        terms.retain(|term| term.0 != Constants::ZERO);
        let sum = Form { terms, offset: self.constants.add(a.offset, b.offset) };
        if sum.terms.len() > FUSED_TERMS { Form::node(self.materialize(&sum)) } else { sum }
    }

    pub(super) fn scale(&mut self, factor: ConstantId, form: &Form) -> Form {
        let scaled = form.terms.iter().map(|&(coefficient, node)| (self.constants.multiply(factor, coefficient), node));
        let terms = scaled.filter(|term| term.0 != Constants::ZERO).collect();
        Form { terms, offset: self.constants.multiply(factor, form.offset) }
    }

    pub(super) fn multiply(&mut self, a: &Form, b: &Form) -> Form {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => self.scale(factor, b),
            (_, Some(factor)) => self.scale(factor, a),
            _ => {
                let ((p, a), (q, b)) = (self.factor(a), self.factor(b));
                let node =
                    self.share(if a == b { Operation::Square(a) } else { Operation::Product(a.min(b), a.max(b)) });
                let factor = self.constants.multiply(p, q);
                self.scale(factor, &Form::node(node))
            }
        }
    }

    pub(super) fn divide(&mut self, a: &Form, b: &Form) -> Form {
        if let Some(divisor) = b.as_constant() {
            let factor = self.constants.apply(Function::Reciprocal, divisor);
            return self.scale(factor, a);
        }
        let ((factor, dividend), divisor) = (self.factor(a), self.materialize(b));
        let pivot = self.share(Operation::Pivot(divisor));
        let node = self.share(Operation::Quotient { dividend, divisor, pivot });
        self.scale(factor, &Form::node(node))
    }

    pub(super) fn integer_power(&mut self, base: &Form, n: i32) -> Form {
        let one = Form::constant(Constants::ONE);
        if n == 0 {
            return one;
        }
        let mut power = base.clone();
        for bit in (0..n.unsigned_abs().ilog2()).rev() {
            power = self.multiply(&power, &power);
            if n.unsigned_abs() >> bit & 1 == 1 {
                power = self.multiply(&power, base);
            }
        }
        if n < 0 { self.divide(&one, &power) } else { power }
    }

    pub(super) fn power(&mut self, base: &Form, exponent: &Form) -> Result<Form> {
        let rational = exponent.as_constant().and_then(|id| self.constants.rational(id));
        if let Some(integer) = rational.filter(|value| value.is_integer()) {
            let n = integer.to_integer().to_i32().filter(|n| n.unsigned_abs() as usize <= limits::INTEGER_POWER);
            let n = n.ok_or_else(|| {
                Error::bad_input(format!("an integer exponent is past the limit of ±{}", limits::INTEGER_POWER))
            })?;
            return Ok(self.integer_power(base, n));
        }
        let logarithm = self.apply(Function::Log, base);
        let product = self.multiply(exponent, &logarithm);
        Ok(self.apply(Function::Exp, &product))
    }

    pub(super) fn apply(&mut self, function: Function, form: &Form) -> Form {
        if let Some(constant) = form.as_constant() {
            return Form::constant(self.constants.apply(function, constant));
        }
        if function == Function::Reciprocal {
            return self.integer_power(form, -1);
        }
        let argument = self.materialize(form);
        if let Some(&node) = self.applied.get(&(function, argument)) {
            return Form::node(node);
        }
        let weighted = self.share(Operation::Weighted(argument));
        let operation = |derivative: NodeId| Operation::Apply { function, argument, weighted, derivative };
        let node = self.push(operation(argument));
        self.applied.insert((function, argument), node);
        let derivative = self.derivative(function, &Form::node(argument), &Form::node(node));
        self.nodes[node].operation = operation(self.materialize(&derivative));
        Form::node(node)
    }

    /// f′(u), given y = f(u). Where f is not smooth this divides by zero, which is how that is detected.
    pub(super) fn derivative(&mut self, function: Function, u: &Form, y: &Form) -> Form {
        let mut one_plus_square = |sign: ConstantId, x: &Form| {
            let square = self.multiply(x, x);
            let signed = self.scale(sign, &square);
            self.add(&Form::constant(Constants::ONE), &signed)
        };
        let (plus, minus) = (Constants::ONE, Constants::MINUS_ONE);
        let (factor, rest) = match function {
            Function::Exp => (plus, y.clone()),
            Function::Tan => (plus, one_plus_square(plus, y)),
            Function::Tanh => (plus, one_plus_square(minus, y)),
            Function::Reciprocal => (minus, self.multiply(y, y)),
            Function::Log => (plus, self.integer_power(u, -1)),
            Function::Sin => (plus, self.apply(Function::Cos, u)),
            Function::Cos => (minus, self.apply(Function::Sin, u)),
            Function::Sinh => (plus, self.apply(Function::Cosh, u)),
            Function::Cosh => (plus, self.apply(Function::Sinh, u)),
            Function::Sqrt => {
                let twice = self.add(y, y);
                (plus, self.integer_power(&twice, -1))
            }
            Function::Atan => {
                let divisor = one_plus_square(plus, u);
                (plus, self.integer_power(&divisor, -1))
            }
            Function::Atanh => {
                let divisor = one_plus_square(minus, u);
                (plus, self.integer_power(&divisor, -1))
            }
            Function::Expm1 => (plus, self.apply(Function::Exp, u)),
            Function::Log1p => {
                let divisor = self.add(&Form::constant(Constants::ONE), u);
                (plus, self.integer_power(&divisor, -1))
            }
            Function::Cbrt => {
                let three = self.constants.integer(3);
                (self.constants.apply(Function::Reciprocal, three), self.integer_power(y, -2))
            }
            Function::Erf => {
                let (pi, two) = (self.constants.insert(Constant::Pi), self.constants.integer(2));
                let (root, square) = (self.constants.apply(Function::Sqrt, pi), self.multiply(u, u));
                let (factor, exponent) = (self.constants.apply(Function::Reciprocal, root), self.scale(minus, &square));
                (self.constants.multiply(two, factor), self.apply(Function::Exp, &exponent))
            }
            Function::Asin | Function::Acos | Function::Asinh => {
                let radicand = one_plus_square(if function == Function::Asinh { plus } else { minus }, u);
                let root = self.apply(Function::Sqrt, &radicand);
                (if function == Function::Acos { minus } else { plus }, self.integer_power(&root, -1))
            }
        };
        self.scale(factor, &rest)
    }

    /// Checks that two forms are constants in the right order.
    pub(super) fn range(&mut self, lower: &Form, upper: &Form) -> Result<[ConstantId; 2]> {
        let (Some(lower), Some(upper)) = (lower.as_constant(), upper.as_constant()) else {
            return Err(Error::bad_input("the ends of a range must be single numbers").with_advice(
                "a range, or a parameter that is differentiated, cannot be made from another such parameter",
            ));
        };
        let reversed = match (self.constants.rational(lower), self.constants.rational(upper)) {
            (Some(lower), Some(upper)) => (upper - lower).is_negative(),
            _ => self.constants.enclose::<DoubleWord>().is_ok_and(|values| values[upper].certainly_lt(&values[lower])),
        };
        if reversed {
            return Err(Error::bad_input("the interval is reversed: its lower end is above its upper end")
                .with_advice("write the lower end first, and keep a radius non-negative"));
        }
        Ok([lower, upper])
    }

    /// A named parameter is the same wherever it appears. Each unnamed one is independent.
    pub(super) fn parameter(&mut self, name: &str, ends: [ConstantId; 2]) -> Result<Form> {
        if let Some(known) = self.parameters.iter().find(|known| !name.is_empty() && known.name == name) {
            if known.ends != ends {
                return Err(Error::bad_input(format!("the parameter `{name}` is given two different values")));
            }
            return Ok(Form::node(known.node));
        }
        if self.parameters.len() == limits::DIMENSION {
            return Err(Error::bad_input(format!("a system may have at most {} parameter ranges", limits::DIMENSION)));
        }
        let node = self.push(Operation::Input);
        self.parameters.push(Parameter { name: name.to_owned(), node, ends });
        Ok(Form::node(node))
    }

    /// Nodes that no output reads are kept: `0 * (1/x)` is still undefined at zero.
    pub(super) fn finish(mut self, outputs: &[Form]) -> Tape {
        let outputs: Vec<NodeId> = outputs.iter().map(|form| self.materialize(form)).collect();
        let mut shared = vec![false; self.nodes.len()];
        for node in &self.nodes {
            node.operation.operands().for_each(|operand| shared[operand] = true);
            if let Operation::Apply { derivative, .. } = node.operation {
                shared[derivative] = true;
            }
        }
        // A linear output that nothing else reads is fused with the integration that follows it.
        let combination = |(index, &output): (usize, &NodeId)| {
            let terms = match &self.nodes[output].operation {
                Operation::Linear { terms, .. } if terms.is_empty() => vec![(Constants::ZERO, self.dimension)],
                Operation::Linear { terms, .. } if !shared[output] => terms.clone(),
                _ => vec![(Constants::ONE, output)],
            };
            let count = terms.len();
            terms.into_iter().zip(1..).map(move |((constant, node), place)| Summand {
                factor: constant,
                node,
                completes: (place == count).then_some(index),
            })
        };
        let mut terms: Vec<Summand> = outputs.iter().enumerate().flat_map(combination).collect();
        let mut factors: Vec<ConstantId> = terms.iter().map(|term| term.factor).collect();
        factors.sort_unstable();
        factors.dedup();
        terms.iter_mut().for_each(|term| term.factor = factors.partition_point(|&other| other < term.factor));
        let mut read = vec![false; self.nodes.len()];
        terms.iter().for_each(|term| read[term.node] = true);
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if read[id] {
                node.operation.operands().for_each(|operand| read[operand] = true);
            }
        }
        let shifted = |id: NodeId| match &self.nodes[id].operation {
            Operation::Linear { terms, .. } if shared[id] => match terms[..] {
                [(Constants::ONE, variable)] if variable < self.dimension => Some((variable, id)),
                _ => None,
            },
            _ => None,
        };
        let shifts = (0..self.nodes.len()).filter_map(shifted).collect();
        let operations = || {
            (0..self.nodes.len()).filter(|&id| self.nodes[id].operation != Operation::Input && shifted(id).is_none())
        };
        let differentiated = operations().filter(|&id| read[id] && self.nodes[id].varies).collect();
        let fused = |id: NodeId| matches!(self.nodes[id].operation, Operation::Linear { .. }) && !shared[id];
        let continued = operations().filter(|&id| self.nodes[id].degree > 0 && !fused(id)).collect();
        let Self { dimension, nodes, parameters, constants, blames, .. } = self;
        Tape {
            dimension,
            nodes,
            outputs,
            parameters,
            constants,
            terms,
            factors,
            shifts,
            continued,
            differentiated,
            blames,
        }
    }
}
