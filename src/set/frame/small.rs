//! A frame of two to four rows in `f64`. The sums are those of the general case, but stay in SIMD registers.

use castaway::cast;

use super::{Frame, Transport, gain};
use crate::Result;
use crate::interval::simd::{BallSum, Balls, Instructions, Square, on_best_cpu};
use crate::interval::{Interval, IntervalScalar};
use crate::set::choice::basis::weigh_small;

/// [`Frame::advance`], if the backend and the size are those of this kernel.
#[inline]
pub(super) fn advance<S: IntervalScalar>(
    frame: &mut Frame<S>,
    transport: &Transport<'_, S>,
    hull: &mut [S],
) -> Option<Result<bool>> {
    let frame = cast!(frame, &mut Frame<Interval>).ok()?;
    let axes = transport.axes.map(|axes| cast!(axes, &[Interval])).transpose().ok()?;
    let (map, error) = (cast!(transport.map, &[Interval]).ok()?, cast!(transport.error, &[Interval]).ok()?);
    dispatch(
        frame,
        &Transport { rows: transport.rows, map, axes, error, graded: transport.graded },
        cast!(hull, &mut [Interval]).ok()?,
    )
}

/// Not generic, so that the kernels are compiled once, in this crate.
fn dispatch(
    frame: &mut Frame<Interval>,
    transport: &Transport<'_, Interval>,
    hull: &mut [Interval],
) -> Option<Result<bool>> {
    on_best_cpu!(cpu => advance_on(cpu, frame, transport, hull))
}

pub(super) fn advance_on(
    cpu: impl Instructions,
    frame: &mut Frame<Interval>,
    transport: &Transport<'_, Interval>,
    hull: &mut [Interval],
) -> Option<Result<bool>> {
    let Transport { rows, map, axes, error, .. } = *transport;
    // Sizes that do not fit are left to the general case, whose products then give the whole line.
    if [map, axes.unwrap_or(map), &frame.basis].iter().any(|square| square.len() != rows * rows)
        || [error.len(), hull.len()] != [frame.coordinates.len(); 2]
    {
        return None;
    }
    match rows {
        2 => Some(unrolled::<2>(cpu, frame, transport, hull)),
        3 => Some(unrolled::<3>(cpu, frame, transport, hull)),
        4 => Some(unrolled::<4>(cpu, frame, transport, hull)),
        _ => None,
    }
}

/// It takes and returns arrays, so that those of its caller can stay in registers.
#[inline(never)]
fn choose_graded<const N: usize>(
    frame: &Frame<Interval>,
    transport: &Transport<'_, Interval>,
    mut basis: [[f64; N]; N],
) -> ([[f64; N]; N], [[f64; N]; N], bool) {
    let ([mut inverse, mut spare], [mut weights, mut scales]) = ([[[0.0; N]; N]; 2], [[0.0; N]; 2]);
    let room =
        [basis.as_flattened_mut(), inverse.as_flattened_mut(), spare.as_flattened_mut(), &mut weights, &mut scales];
    let sheared = frame.motion.choose_graded(room, &frame.coordinates, transport.sizes());
    (basis, inverse, sheared)
}

fn unrolled<const N: usize>(
    cpu: impl Instructions,
    frame: &mut Frame<Interval>,
    transport: &Transport<'_, Interval>,
    hull: &mut [Interval],
) -> Result<bool> {
    cpu.run(
        #[inline(always)]
        move || {
            let image = Square::<N>::new(cpu, transport.map).product(cpu, &Square::new(cpu, &frame.basis));
            let (basis, inverse, sheared) = if transport.graded {
                choose_graded(frame, transport, image.midpoints())
            } else {
                let (mut basis, [mut inverse, mut spare]) = (image.midpoints(), [[[0.0; N]; N]; 2]);
                let room =
                    [basis.as_flattened_mut(), inverse.as_flattened_mut(), spare.as_flattened_mut(), &mut [0.0; N]];
                let sheared = frame.motion.choose(
                    room,
                    #[inline(always)]
                    |weights| weigh_small::<N>(&frame.coordinates, weights),
                );
                (basis, inverse, sheared)
            };
            let (guess, balls) = (Square::from_points(&inverse), Square::from_points(&basis));
            let gain = gain(guess.product(cpu, &balls).distance_from_identity(cpu))?;
            for (entry, &point) in frame.basis[..N * N].iter_mut().zip(basis.as_flattened()) {
                *entry = Interval::point(point);
            }
            let moving = guess.product(cpu, &image);
            let entering = match transport.axes {
                Some(axes) => guess.product(cpu, &Square::new(cpu, axes)),
                None => guess,
            };
            let columns = frame.coordinates.as_chunks_mut::<N>().0.iter_mut().zip(hull.as_chunks_mut::<N>().0);
            for ((coordinates, hull), error) in columns.zip(transport.error.as_chunks::<N>().0) {
                let mut sum = BallSum::EMPTY;
                moving.add_product(cpu, &mut sum, &Balls::from_column(cpu, coordinates));
                entering.add_product(cpu, &mut sum, &Balls::from_column(cpu, error));
                let moved = sum.total(cpu, 2 * N).widen_by_largest(cpu, gain);
                moved.write(cpu, coordinates);
                balls.apply(cpu, &moved).write(cpu, hull);
            }
            Ok(sheared)
        },
    )
}
