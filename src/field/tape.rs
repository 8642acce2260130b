//! A traced function, as a list of operations on Taylor series.

use std::collections::HashMap;
use std::ops::Range;

use super::constant::{ConstantId, Constants};
use crate::interval::{Function, IntervalScalar};
use crate::{Error, ErrorKind, Result, limits};

/// A place on a tape. The variables come first, then time, then the rest in order of evaluation.
pub(super) type NodeId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// A variable, time or a parameter.
    Input,
    /// `offset` + Σ constant · node.
    Linear {
        terms: Vec<(ConstantId, NodeId)>,
        offset: ConstantId,
    },
    Product(NodeId, NodeId),
    Square(NodeId),
    /// The constant series −1/b₀, for the leading coefficient b₀ of a divisor.
    Pivot(NodeId),
    Quotient {
        dividend: NodeId,
        divisor: NodeId,
        pivot: NodeId,
    },
    /// The series whose coefficient k is k times the argument's.
    Weighted(NodeId),
    /// y = f(u), continued by y′ = u′·f′(u). That needs only lower orders of `derivative`, which may come later.
    Apply {
        function: Function,
        argument: NodeId,
        weighted: NodeId,
        derivative: NodeId,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) operation: Operation,
    /// Coefficients above this order are zero.
    pub(super) degree: usize,
    /// Whether it depends on a variable or a parameter.
    pub(super) varies: bool,
    /// The base and the exponent, if it is a product of equal factors.
    pub(super) power: Option<(u32, u32)>,
}

/// A constant times a node, within an output.
pub(super) struct Summand {
    /// A place in the tape's `factors`.
    pub(super) factor: usize,
    pub(super) node: NodeId,
    /// The output that this is the last term of.
    pub(super) completes: Option<usize>,
}

/// A constant that is known only to lie between two others.
pub(super) struct Parameter {
    pub(super) name: String,
    pub(super) node: NodeId,
    pub(super) ends: [ConstantId; 2],
}

pub(crate) struct Tape {
    pub(super) dimension: usize,
    pub(super) nodes: Vec<Node>,
    pub(super) outputs: Vec<NodeId>,
    pub(super) parameters: Vec<Parameter>,
    pub(super) constants: Constants,
    /// The outputs as combinations of nodes, one after another, without their constant terms.
    pub(super) terms: Vec<Summand>,
    /// The distinct constants of those terms.
    pub(super) factors: Vec<ConstantId>,
    /// Nodes that are a variable plus a constant, as (variable, node). Above order zero they are plain copies.
    pub(super) shifts: Vec<(NodeId, NodeId)>,
    /// The other operations that those combinations need above order zero, in order.
    pub(super) continued: Vec<NodeId>,
    /// The other operations whose partial derivatives reach those combinations, in order.
    pub(super) differentiated: Vec<NodeId>,
    /// What to report when a node leaves its domain, in terms of the function that was called.
    pub(super) blames: HashMap<NodeId, Error>,
}

impl Tape {
    /// The number of variables.
    pub(crate) fn dimension(&self) -> usize {
        self.dimension
    }

    pub(crate) fn parameter_count(&self) -> usize {
        self.parameters.len()
    }

    pub(crate) fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().map(|parameter| parameter.name.as_str())
    }

    pub(super) fn time(&self) -> NodeId {
        self.dimension
    }

    /// The nodes after the variables and time.
    pub(super) fn operations(&self) -> Range<NodeId> {
        self.time() + 1..self.nodes.len()
    }

    /// The node of a variable or, counting on, of a parameter.
    pub(super) fn input(&self, index: usize) -> NodeId {
        index.checked_sub(self.dimension).map_or(index, |parameter| self.parameters[parameter].node)
    }

    /// Whether the derivative of a variable is written as zero.
    pub(crate) fn is_at_rest(&self, variable: usize) -> bool {
        let operation = &self.nodes[self.outputs[variable]].operation;
        matches!(operation, Operation::Linear { terms, offset: Constants::ZERO } if terms.is_empty())
    }

    pub(crate) fn is_autonomous(&self) -> bool {
        let reads_time = |node: &Node| node.operation.operands().any(|operand| operand == self.time());
        !self.outputs.contains(&self.time()) && !self.nodes.iter().any(reads_time)
    }

    pub(super) fn is_polynomial(&self) -> bool {
        !self.nodes.iter().any(|node| matches!(node.operation, Operation::Pivot(_) | Operation::Apply { .. }))
    }

    /// The failure of a node, told in terms of the field as it was written.
    #[cold]
    pub(super) fn explain(&self, node: NodeId, error: Error) -> Error {
        self.blames.get(&node).filter(|_| error.kind() == ErrorKind::Domain).cloned().unwrap_or(error)
    }

    /// Whether a parameter is raised to an odd power, which only a sharp product keeps tight.
    pub(super) fn has_odd_power_of_parameter(&self) -> bool {
        self.nodes.iter().any(|node| node.degree == 0 && node.power.is_some_and(|(_, exponent)| exponent % 2 == 1))
    }

    /// Whether the partial derivatives are the same everywhere.
    pub(crate) fn is_affine(&self) -> bool {
        self.differentiated.iter().all(|&node| match self.nodes[node].operation {
            Operation::Linear { .. } => true,
            Operation::Product(a, b) => !(self.nodes[a].varies && self.nodes[b].varies),
            _ => false,
        })
    }

    /// The coefficients that one order of a series takes.
    pub(crate) fn size(&self) -> usize {
        self.nodes.len() + self.terms.len()
    }

    /// The highest order whose coefficients fit within the limit on memory.
    pub(crate) fn highest_order(&self) -> usize {
        (limits::COEFFICIENTS / self.size()).min(limits::ORDER)
    }

    /// The enclosures of the constants, and of the ranges of the parameters.
    pub(crate) fn enclose<S: IntervalScalar>(&self) -> Result<(Vec<S>, Vec<S>)> {
        let constants: Vec<S> = self.constants.enclose()?;
        let range = |Parameter { ends: [lower, upper], .. }: &Parameter| constants[*lower].hull(&constants[*upper]);
        let ranges = self.parameters.iter().map(range).collect();
        Ok((constants, ranges))
    }
}

impl Operation {
    /// The nodes whose partial derivatives this one's are made from.
    pub(super) fn operands(&self) -> impl Iterator<Item = NodeId> {
        let (terms, pair): (&[_], _) = match *self {
            Self::Input => (&[], [None, None]),
            Self::Linear { ref terms, .. } => (terms, [None, None]),
            Self::Product(a, b) | Self::Quotient { dividend: a, divisor: b, .. } => (&[], [Some(a), Some(b)]),
            Self::Square(a) | Self::Pivot(a) | Self::Weighted(a) | Self::Apply { argument: a, .. } => {
                (&[], [Some(a), None])
            }
        };
        terms.iter().map(|term| term.1).chain(pair.into_iter().flatten())
    }
}
