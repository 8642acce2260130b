//! The paper's strategies for a section and for coordinates at a periodic point.

use nalgebra::DMatrix;

use crate::interval::IntervalScalar;
use crate::linalg::{self, ApproximateEigenbasis, Dimension, vector_from};
use crate::poincare::periodic::unit;
use crate::poincare::{ApproximateOrbit, Chart, PoincareMap, shooting};
use crate::section::{Affine, Section, TangentSpace};
use crate::{Error, ErrorKind, Result};

/// Below this |cos γ| a section counts as nearly tangent to the flow: the two meet at under 6°.
const NEARLY_TANGENT: f64 = 0.1;
/// The times at which the best angle is looked for.
const SAMPLES: usize = 256;

/// Coordinates about a periodic point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChartStrategy {
    /// The system's own axes.
    Cartesian,
    /// The paper's diag+normal: the section's normal, then the eigenvectors of the return map.
    DiagonalNormal,
    /// The paper's diag+flowdir: the direction of the flow, then those eigenvectors.
    DiagonalFlow,
}

/// A flat section through a periodic orbit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SectionStrategy {
    /// Orthogonal to the flow.
    Orthogonal,
    /// The paper's CTO: the one on which the return time is constant to first order (its Theorem 13).
    CrossingTimeOptimal,
    /// The same, at the point of the orbit where it is most transversal.
    MaxAngleCrossingTimeOptimal,
}

/// A section through a periodic orbit. It counts the crossings that go the same way as the orbit does there.
#[derive(Clone, Debug)]
pub struct ChosenSection<S, D> {
    section: Affine<S>,
    orbit: ApproximateOrbit<S, D>,
    normal: Vec<S>,
    cosine: f64,
    crossings: usize,
}

impl<S: IntervalScalar, D: Dimension> ChosenSection<S, D> {
    /// The section.
    pub fn section(&self) -> &Affine<S> {
        &self.section
    }

    /// Its normal, of length one.
    pub fn normal(&self) -> &[S] {
        &self.normal
    }

    /// The orbit, from its point on the section.
    pub fn orbit(&self) -> &ApproximateOrbit<S, D> {
        &self.orbit
    }

    /// The map that takes sets on the section once around the orbit.
    pub fn map(&self) -> PoincareMap<S, D, Affine<S>> {
        PoincareMap::from_solver(self.orbit.solver.clone(), self.section.clone())
            .with_iterations(self.crossings)
            .with_start_on_section(true)
    }

    /// cos γ, for the angle γ between the normal and the flow.
    pub fn cosine(&self) -> f64 {
        self.cosine
    }

    /// Says so if the section is nearly tangent to the flow.
    pub fn warning(&self) -> Option<String> {
        (self.cosine.abs() < NEARLY_TANGENT).then(|| {
            format!(
                "the section is nearly tangent to the flow (cos γ = {:.4}), so large sets may fail to cross it",
                self.cosine
            )
        })
    }
}

impl<S: IntervalScalar, D: Dimension> ApproximateOrbit<S, D> {
    /// Coordinates about the point, which should lie on the section. Basis vectors have length one.
    ///
    /// Eigenvectors come in order of falling modulus, as in [`ApproximateEigenbasis`].
    pub fn choose_chart(&self, section: &impl Section<S, D>, strategy: ChartStrategy) -> Result<Chart<S, D>> {
        let (point, n) = (self.point(), self.monodromy().nrows());
        let (normal, velocity) = (unit(section.gradient(&point)?.as_slice())?, self.velocity(point.as_slice())?);
        let first = match strategy {
            ChartStrategy::Cartesian => return Chart::new(&point, DMatrix::identity(n, n)),
            ChartStrategy::DiagonalNormal => &normal,
            ChartStrategy::DiagonalFlow => &velocity,
        };
        let speed = S::dot(normal.as_slice(), velocity.as_slice());
        // The point is approximate, so at a tangency the product is rounding noise rather than zero.
        if speed.contains_zero() || speed.approximate_log2() < 12.0 - f64::from(S::PRECISION) {
            return Err(Error::new(ErrorKind::NotTransversal, "the section is tangent to the orbit"));
        }
        let tangents = TangentSpace::new(section, &point)?;
        let projection =
            DMatrix::from_fn(n, n, |i, j| S::from_integer((i == j).into()) - velocity[i].clone() * &normal[j] / &speed);
        let derivative = linalg::product(&projection, &linalg::product(self.monodromy(), &tangents.basis));
        let eigen = ApproximateEigenbasis::new(&tangents.coordinates(&derivative))?;
        let rest = eigen.normalized(linalg::midpoints(&linalg::product(&tangents.basis, eigen.right())))?;
        let basis = DMatrix::from_iterator(first.len(), rest.ncols() + 1, first.iter().chain(&rest).cloned());
        Chart::new(&point, basis)
    }

    /// A flat section through the orbit. See [`ChosenSection::warning`].
    pub fn choose_section(&self, strategy: SectionStrategy) -> Result<ChosenSection<S, D>> {
        let orbit = if strategy == SectionStrategy::MaxAngleCrossingTimeOptimal {
            self.shifted(&self.most_transversal_time()?)?
        } else {
            self.clone()
        };
        let point = orbit.point();
        let velocity = orbit.velocity(point.as_slice())?;
        let normal = if strategy == SectionStrategy::Orthogonal { velocity.clone() } else { orbit.optimal_normal()? };
        let section = Affine::new(&point, &vector_from(point.shape_generic().0, normal.as_slice())).increasing();
        let cosine = S::dot(normal.as_slice(), velocity.as_slice()).approximate();
        let mut chosen = ChosenSection { section, orbit, normal: normal.as_slice().to_vec(), cosine, crossings: 1 };
        // An orbit of several loops meets the plane on the way too.
        let (once, mut x, mut elapsed) = (chosen.map(), point, 0.0);
        loop {
            let image = once.apply(&shooting::enclose(x)?)?;
            elapsed += image.return_time().approximate();
            if elapsed > self.period().approximate() * (1.0 - 1e-4)
                || chosen.crossings >= crate::limits::SHOOTING_UNKNOWNS
            {
                return Ok(chosen);
            }
            (x, chosen.crossings) = (image.state().map(|side| side.midpoint()), chosen.crossings + 1);
        }
    }

    /// The first time at which |cos γ| is largest, from a parabola through the best three samples.
    fn most_transversal_time(&self) -> Result<S> {
        let cosines = self.optimal_cosines(SAMPLES)?;
        let at = |i: usize| cosines[i % SAMPLES].abs();
        let peak = |i: usize| {
            let (slope, bend) = (0.5 * (at(i + 1) - at(i - 1)), at(i + 1) + at(i - 1) - 2.0 * at(i));
            let shift = if bend < 0.0 { (-slope / bend).clamp(-0.5, 0.5) } else { 0.0 };
            (i as f64 + shift, at(i) + shift * (slope + 0.5 * bend * shift))
        };
        // A symmetric orbit has equal peaks, and sampling noise must not pick between them.
        let peaks = (1..=SAMPLES).filter(|&i| at(i) >= at(i - 1) && at(i) >= at(i + 1)).map(peak);
        let best = peaks.fold((0.0, 0.0), |best, next| if next.1 > best.1 * (1.0 + 1e-4) { next } else { best });
        Ok(self.period().clone() * S::from_f64(best.0 / SAMPLES as f64))
    }
}
