//! How an expander gets its higher coefficients: by the recurrences as they are written.

use std::marker::PhantomData;

use crate::Result;
use crate::field::lanes::Lanes;
use crate::field::program::Program;
use crate::field::series::Series;
use crate::field::tangent::{Place, Reader, Whole};
use crate::interval::IntervalScalar;
use crate::interval::simd::Reading;

/// A way to run the recurrences of one program.
pub(super) trait Recurrences<V>: Send {
    /// Readies a series of values for the program's present time unit.
    fn prepare(&self, _program: &Program<V>, _values: &mut Series<V>) {}
    /// Where a series of values holds each coefficient, if not at its own place: copies may be left out.
    fn places(&self) -> Option<&Series<usize>> {
        None
    }
    /// From the inputs, computes the coefficients of all nodes.
    fn expand(&self, program: &Program<V>, values: Wanted<'_, V>) -> Result<()>;
    /// Continues the tangents of the inputs. A named lane is the first for the centre, and the second for the range.
    fn expand_tangents(&self, program: &Program<V>, values: (&Series<V>, Reading), tangents: Wanted<'_, V>);
    fn expand_two_tangents(&self, program: &Program<V>, values: (&Series<V>, Reading), both: [Wanted<'_, V>; 2]) {
        both.into_iter().for_each(|tangents| self.expand_tangents(program, values, tangents));
    }
}

/// A series to compute, in its first `lanes` lanes and up to `order`.
pub(super) struct Wanted<'a, V> {
    pub(super) series: &'a mut Series<V>,
    pub(super) lanes: usize,
    pub(super) order: usize,
}

/// The one copy of the leading coefficients' code.
#[inline(never)]
pub(super) fn evaluate<S: IntervalScalar, L: Lanes<S>>(
    lanes: L,
    program: &Program<L::Value>,
    series: &mut Series<L::Value>,
) -> Result<()> {
    lanes.run(
        #[inline(always)]
        || program.evaluate(&lanes, series),
    )
}

/// Walks the tape at every order.
pub(super) struct Direct<S, L>(L, PhantomData<fn() -> S>);

impl<S, L> Direct<S, L> {
    pub(super) fn new(lanes: L) -> Self {
        Self(lanes, PhantomData)
    }
}

impl<S: IntervalScalar, L: Lanes<S>> Recurrences<L::Value> for Direct<S, L> {
    fn expand(&self, program: &Program<L::Value>, Wanted { series, lanes, order }: Wanted<'_, L::Value>) -> Result<()> {
        let lanes = self.0.first(lanes);
        evaluate(lanes, program, series)?;
        lanes.run(
            #[inline(always)]
            || program.continue_values(&lanes, series, order),
        );
        Ok(())
    }

    fn expand_tangents(
        &self,
        program: &Program<L::Value>,
        (values, reading): (&Series<L::Value>, Reading),
        Wanted { series, lanes, order }: Wanted<'_, L::Value>,
    ) {
        let (lanes, broadcast) = (self.0.first(lanes), Broadcast(usize::from(reading == Reading::Second)));
        lanes.run(
            #[inline(always)]
            || match reading {
                Reading::Whole => program.expand_tangents(&lanes, Whole, values, series, order),
                Reading::Named | Reading::Second => program.expand_tangents(&lanes, broadcast, values, series, order),
            },
        );
    }
}

/// Reads the centre from this lane of the values, and the range from the second.
#[derive(Clone, Copy)]
struct Broadcast(usize);

impl<S: IntervalScalar, L: Lanes<S>> Reader<S, L> for Broadcast {
    #[inline(always)]
    fn add_product(self, lanes: &L, sum: &mut L::Sum, value: &L::Value, place: Place, tangent: &L::Value) {
        lanes.add_lane_product(sum, value, if place == Place::Center { self.0 & 1 } else { 1 }, tangent);
    }
}
