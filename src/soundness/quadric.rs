//! Random flat and curved sections.

use std::fmt;

use nalgebra::U1;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::error::check_size;
use crate::field::Algebra;
use crate::linalg::Vector;
use crate::{Dimension, IntervalScalar, Result, Section};

/// The section α = Σ (nᵢ + cᵢ(xᵢ − oᵢ))(xᵢ − oᵢ), drawn by [`sections`]. `Debug` prints the formula.
#[derive(Clone)]
pub struct Quadric {
    /// o, n and c for each variable.
    pub(super) axes: Vec<[f64; 3]>,
}

impl<S: IntervalScalar, D: Dimension> Section<S, D> for Quadric {
    fn value(&self, x: &Vector<S, D>) -> Result<S> {
        check_size("the point", x.len(), self.axes.len())?;
        Ok(x.iter().zip(&self.axes).fold(S::zero(), |sum, (x, axis)| {
            let [origin, normal, curvature] = axis.map(S::from_f64);
            let offset = x.clone() - origin;
            sum + (curvature * &offset + normal) * offset
        }))
    }

    fn gradient(&self, x: &Vector<S, D>) -> Result<Vector<S, D>> {
        check_size("the point", x.len(), self.axes.len())?;
        Ok(Vector::from_fn_generic(x.shape_generic().0, U1, |i, _| {
            let [origin, normal, curvature] = self.axes[i].map(S::from_f64);
            (x[i].clone() - origin) * curvature.mul_power_of_two(1) + normal
        }))
    }

    fn value_over<A: Algebra<S>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<A::Value>> {
        check_size("the point", x.len(), self.axes.len())?;
        let (one, mut sum, mut inner) = (algebra.constant(&S::one()), algebra.new_sum(), algebra.new_sum());
        let (mut offset, mut factor) = (one.clone(), one.clone());
        for (x, &[origin, normal, curvature]) in x.iter().zip(&self.axes) {
            let [shift, normal, curvature] = [-origin, normal, curvature].map(|c| algebra.constant(&S::from_f64(c)));
            algebra.add_product(&mut inner, x, &one);
            algebra.add_product(&mut inner, &shift, &one);
            algebra.finish(&mut inner, &mut offset);
            algebra.add_product(&mut inner, &curvature, &offset);
            algebra.add_product(&mut inner, &normal, &one);
            algebra.finish(&mut inner, &mut factor);
            algebra.add_product(&mut sum, &factor, &offset);
        }
        algebra.finish(&mut sum, &mut factor);
        Ok(Some(factor))
    }
}

impl fmt::Debug for Quadric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("α =")?;
        for (i, &[origin, normal, curvature]) in self.axes.iter().enumerate() {
            let offset = if origin == 0.0 { format!("x{i}") } else { format!("(x{i} {:+})", -origin) };
            write!(f, " {normal:+}*{offset}")?;
            if curvature != 0.0 {
                write!(f, " {curvature:+}*{offset}^2")?;
            }
        }
        Ok(())
    }
}

/// Planes and quadrics through a point of [−1, 1]ⁿ. They serve every backend, and crossings count both ways.
///
/// ```
/// use flowbox::nalgebra::{self, vector};
/// use flowbox::soundness::sections;
/// use flowbox::{Const, Interval, Section};
///
/// let square = vector![Interval::new(-1.0, 1.0)?, Interval::new(-1.0, 1.0)?];
/// proptest::proptest!(|(section in sections(Const::<2>))| assert!(section.value(&square)?.inf() <= 0.0));
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn sections<D: Dimension>(dimension: D) -> impl Strategy<Value = Quadric> {
    let axis = (-4..=4, select(vec![4, -4, 2, -2, 1, -1]), -4..=4);
    (any::<bool>(), vec(axis, dimension.value())).prop_map(|(curved, axes)| {
        let axis = |(o, n, c): (i32, i32, i32)| [o, n, c * i32::from(curved)].map(|quarters| f64::from(quarters) / 4.0);
        Quadric { axes: axes.into_iter().map(axis).collect() }
    })
}
