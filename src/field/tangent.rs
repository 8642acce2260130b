//! Partial derivatives and slopes of the Taylor coefficients, carried forward through a tape.
//!
//! A *slope* between a centre c and a point x is any S with g(x) − g(c) = S(x − c). It obeys the rules of
//! derivatives, except that one factor of a product is taken at the centre:
//! ab(x) − ab(c) = (a(x) − a(c))·b(x) + a(c)·(b(x) − b(c)). That makes it about half as wide as the derivative.

use super::algebra::Algebra;
use super::constant::Constants;
use super::program::{Program, convolve, integrate, overlap};
use super::series::{Series, View};
use super::tape::{Node, NodeId, Operation, Tape};
use crate::interval::IntervalScalar;

/// Where a coefficient of the series is read. For derivatives, both mean the whole range.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Center,
    Range,
}

/// Multiplies tangents by coefficients of the series.
pub(super) trait Reader<S: IntervalScalar, A: Algebra<S>>: Copy {
    fn add_product(self, algebra: &A, sum: &mut A::Sum, value: &A::Value, place: Place, tangent: &A::Value);
}

/// Takes each value as it is, which gives derivatives.
#[derive(Clone, Copy)]
pub(super) struct Whole;

impl<S: IntervalScalar, A: Algebra<S>> Reader<S, A> for Whole {
    #[inline(always)]
    fn add_product(self, algebra: &A, sum: &mut A::Sum, value: &A::Value, _: Place, tangent: &A::Value) {
        algebra.add_product(sum, value, tangent);
    }
}

/// The lists of a tape that tangents need, borrowed once so that their addresses stay in registers.
#[derive(Clone, Copy)]
pub(super) struct Operations<'a> {
    nodes: &'a [Node],
    shifts: &'a [(NodeId, NodeId)],
    differentiated: &'a [NodeId],
}

impl<'a> Operations<'a> {
    #[inline(always)]
    pub(super) fn of(tape: &'a Tape) -> Self {
        Self { nodes: &tape.nodes, shifts: &tape.shifts, differentiated: &tape.differentiated }
    }
}

impl<V: Clone> Program<V> {
    /// From the tangents of the inputs, computes those of the solution's coefficients up to `order`.
    #[inline(always)]
    pub(super) fn expand_tangents<S: IntervalScalar, A: Algebra<S, Value = V>>(
        &self,
        algebra: &A,
        reader: impl Reader<S, A>,
        values: &Series<V>,
        tangents: &mut Series<V>,
        order: usize,
    ) {
        let mut sum = algebra.new_sum();
        let (tape, values, mut tangents) = (&*self.tape, values.view(), tangents.view_mut());
        let (operations, terms) = (Operations::of(tape), &tape.terms[..]);
        for (k, integrators) in self.integrators[..order].iter().enumerate() {
            self.continue_tangents((algebra, reader), &mut sum, operations, (&values, &mut tangents), k);
            integrate(algebra, &mut sum, (terms, integrators), &mut tangents, k);
        }
    }

    /// Computes coefficient k of the tangent of every operation that reaches an output.
    #[inline(always)]
    pub(super) fn continue_tangents<S: IntervalScalar, A: Algebra<S, Value = V>>(
        &self,
        (algebra, reader): (&A, impl Reader<S, A>),
        sum: &mut A::Sum,
        Operations { nodes, shifts, differentiated }: Operations<'_>,
        (values, tangents): (&View<&[V]>, &mut View<&mut [V]>),
        k: usize,
    ) {
        for &(variable, node) in shifts {
            tangents.copy(variable, node, k);
        }
        for &node in differentiated {
            if k > nodes[node].degree {
                continue;
            }
            macro_rules! add_convolution {
                ($value:expr, $place:ident, $tangent:expr, $first:expr) => {{
                    let degrees = [nodes[$value].degree, nodes[$tangent].degree];
                    if let Some((first, last)) = overlap($first, k, degrees).filter(|_| nodes[$tangent].varies) {
                        let later = tangents.orders($tangent, k - last, k - first);
                        convolve(
                            values.orders($value, first, last),
                            later,
                            #[inline(always)]
                            |value, tangent| reader.add_product(algebra, sum, value, Place::$place, tangent),
                        );
                    }
                }};
            }
            match nodes[node].operation {
                Operation::Input | Operation::Pivot(_) | Operation::Weighted(_) => continue,
                Operation::Linear { ref terms, .. } => {
                    for &(coefficient, term) in terms {
                        algebra.add_product(sum, &self.constants[coefficient], tangents.at(term, k));
                    }
                }
                Operation::Product(a, b) | Operation::Square(a @ b) => {
                    add_convolution!(b, Range, a, 0);
                    add_convolution!(a, Center, b, 0);
                }
                Operation::Quotient { dividend, divisor, pivot } => {
                    // The product rule for a = qb, solved for the tangent of q.
                    add_convolution!(divisor, Range, node, 1);
                    add_convolution!(node, Center, divisor, 0);
                    algebra.add_product(sum, &self.constants[Constants::MINUS_ONE], tangents.at(dividend, k));
                    algebra.finish(sum, tangents.at_mut(node, k));
                    reader.add_product(algebra, sum, values.at(pivot, 0), Place::Range, tangents.at(node, k));
                }
                // The range is convex and holds the centre, so f′ over it also bounds the slope of f.
                Operation::Apply { argument, derivative, .. } => add_convolution!(derivative, Range, argument, 0),
            }
            algebra.finish(sum, tangents.at_mut(node, k));
        }
    }
}
