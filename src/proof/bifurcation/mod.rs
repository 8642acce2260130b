//! Proofs of folds and period doublings of periodic orbits.

mod choice;
mod conditions;
mod cycle;
mod extended;

use nalgebra::{DMatrix, DVector};

use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::{self, ComplexBox, Dimension, Vector, vector_from};
use crate::poincare::PoincareMap;
use crate::roots;
use crate::section::{Section, Surface, TangentSpace};
use crate::set::{Region, SetKind, SmoothMap};
use crate::{Error, Jet, Result, limits};
use cycle::CycleFamily;

/// How a periodic orbit changes at a bifurcation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BifurcationKind {
    /// A multiplier is 1, and two orbits meet and vanish.
    Fold,
    /// A multiplier passes −1, and an orbit of twice the period branches off.
    PeriodDoubling,
}

impl BifurcationKind {
    /// The name in lower case, as in a problem file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fold => "fold",
            Self::PeriodDoubling => "period-doubling",
        }
    }

    fn multiplier<S: IntervalScalar>(self) -> S {
        if self == Self::Fold { S::one() } else { -S::one() }
    }
}

/// Which way a period doubling goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Criticality {
    /// The doubled orbit exists where the multiplier is below −1, and attracts in the critical direction.
    Supercritical,
    /// It exists where the multiplier is above −1, and repels in that direction.
    Subcritical,
}

impl Criticality {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Supercritical => "supercritical",
            Self::Subcritical => "subcritical",
        }
    }
}

/// A generic bifurcation that is proved to occur, for every value of the field's other parameters.
///
/// The critical multiplier is simple, no other lies on the unit circle, and the conditions of nondegeneracy and
/// transversality hold.
#[derive(Clone, Debug)]
pub struct Bifurcation<S> {
    kind: BifurcationKind,
    parameter: S,
    points: Vec<DVector<S>>,
    eigenvector: DVector<S>,
    period: S,
    minimal: bool,
    multipliers: Vec<ComplexBox<S>>,
    nondegeneracy: S,
    transversality: S,
}

impl<S: IntervalScalar> Bifurcation<S> {
    /// The value of the parameter.
    pub fn parameter(&self) -> &S {
        &self.parameter
    }

    /// The orbit's crossings in order or, for a forced system, its states after whole periods. They lack the parameter.
    pub fn points(&self) -> &[DVector<S>] {
        &self.points
    }

    /// The eigenvector v of the critical multiplier at the first point, which sets the scale of ξ below.
    pub fn eigenvector(&self) -> &DVector<S> {
        &self.eigenvector
    }

    /// The time after which the orbit closes.
    pub fn period(&self) -> &S {
        &self.period
    }

    /// Whether it is proved not to close sooner.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// The Floquet multipliers, the critical one included. That of the flow's own direction is left out.
    pub fn multipliers(&self) -> &[ComplexBox<S>] {
        &self.multipliers
    }

    /// The coefficient c of the normal form, which is not zero: ξ + bμ + cξ² at a fold, −ξ + bμξ + cξ³ at a doubling.
    ///
    /// Here μ is the change of the parameter.
    pub fn nondegeneracy(&self) -> &S {
        &self.nondegeneracy
    }

    /// The coefficient b of the normal form, which is not zero.
    pub fn transversality(&self) -> &S {
        &self.transversality
    }

    /// Whether the two orbits of a fold, or the doubled orbit, exist above the parameter's value, and not below it.
    pub fn branches_above(&self) -> bool {
        self.nondegeneracy.is_positive() != self.transversality.is_positive()
    }

    /// For a period doubling, which way it goes.
    pub fn criticality(&self) -> Option<Criticality> {
        let criticality =
            if self.nondegeneracy.is_positive() { Criticality::Supercritical } else { Criticality::Subcritical };
        (self.kind == BifurcationKind::PeriodDoubling).then_some(criticality)
    }
}

/// The tangent space of the section among the variables, at a point with its parameter.
type Tangents<'a, S> = &'a dyn Fn(&[S]) -> Result<TangentSpace<S>>;

/// The multipliers, from the derivatives of the legs at the points.
fn multipliers<S: IntervalScalar>(
    points: &[Vec<S>],
    derivatives: &[DMatrix<S>],
    tangents: Tangents<'_, S>,
) -> Result<Vec<ComplexBox<S>>> {
    let n = derivatives[0].nrows() - 1;
    let tangents = points.iter().map(|point| tangents(point)).collect::<Result<Vec<_>>>()?;
    let factor = |i: usize| {
        let images = linalg::product(&derivatives[i].view((0, 0), (n, n)).into_owned(), &tangents[i].basis);
        tangents[(i + 1) % tangents.len()].coordinates(&images)
    };
    let factors: Vec<DMatrix<S>> = (0..points.len()).map(factor).collect();
    linalg::eigenvalues_of_product(&factors, factors[0].nrows())
}

fn prove<S: IntervalScalar>(
    family: &CycleFamily<'_, S>,
    kind: BifurcationKind,
    guess: Vec<Vec<S>>,
    tangents: Tangents<'_, S>,
) -> Result<Bifurcation<S>> {
    let noun = kind.name().replace('-', " ");
    let (extended, found) = choice::search(family, kind.multiplier(), guess, |points, derivatives| {
        multipliers(points, derivatives, tangents)
    })
    .map_err(|error| error.explained(&format!("no {noun} was found near the guess")))?;
    let validate = || {
        let isolate = || roots::isolate(&extended, &found, roots::choice::ATTEMPTS);
        let root = choice::within_reason(&extended, &found, isolate).map_err(|error| {
            // Around a degenerate zero the boxes grow until the map fails on them, which is not the cause.
            let singular = || Error::not_proved("its equations could not be shown to have an isolated solution");
            let error = if error.is_curable() { singular() } else { error };
            error.with_advice("it may be degenerate, as at a cusp or a pitchfork; or narrow any parameter range")
        })?;
        let (points, vectors) = extended.split(&root.enclosure);
        let (derivatives, period) = family.derivatives(&points)?;
        let multipliers = multipliers(&points, &derivatives, tangents)?;
        conditions::check_others_are_hyperbolic(&multipliers)?;
        let [nondegeneracy, transversality] =
            conditions::normal_form(family, kind, (&points, &vectors[0]), &derivatives)?;
        // An orbit that closes sooner does so after a number of legs that divides the whole.
        let mut sooner = (1..points.len()).filter(|&legs| points.len().is_multiple_of(legs));
        let minimal = sooner.all(|legs| roots::are_disjoint(&points[0], &points[legs]));
        Ok(Bifurcation {
            kind,
            parameter: points[0][family.variables].clone(),
            points: points.iter().map(|point| DVector::from_row_slice(&point[..family.variables])).collect(),
            eigenvector: DVector::from_row_slice(&vectors[0]),
            period,
            minimal,
            multipliers,
            nondegeneracy,
            transversality,
        })
    };
    validate()
        .map_err(|error: Error| error.explained(&format!("a point like a {noun} was found, but not proved to be one")))
}

/// Finds a fold or a period doubling of a fixed point of the map near a guess, and proves that it is a generic one.
///
/// The parameter is the field's last variable, whose derivative must be zero. The guess is one rough point, with the
/// parameter's value, or one for each of the map's iterations. For a forced system the section is a period.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::proof::{BifurcationKind, prove_bifurcation};
/// use flowbox::{Coordinate, Equations, Interval, IntervalScalar, PoincareMap};
///
/// // The radius obeys r′ = r(m − (r² − 1)²), so two cycles are born at m = 0.
/// let equations = ["x' = x*g - y", "y' = y*g + x", "m' = 0"];
/// let field = Equations::builder().equations(equations).helper("g", "m - (x^2 + y^2 - 1)^2").build()?;
/// let map = PoincareMap::new(field, Coordinate::new(1, 0).increasing());
/// let fold = prove_bifurcation(&map, BifurcationKind::Fold, &[dvector![1.01, 0.0, 0.001].map(Interval::from_f64)])?;
/// assert!(fold.parameter().contains_zero() && fold.branches_above());
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn prove_bifurcation<S: IntervalScalar, D: Dimension, P: Section<S, D>>(
    map: &PoincareMap<S, D, P>,
    kind: BifurcationKind,
    guess: &[Vector<S, D>],
) -> Result<Bifurcation<S>> {
    let (tape, section, legs) = (map.solver().field()?.tape(), map.section(), map.iterations());
    let (n, is_forced) = (tape.dimension() - 1, section.period().is_some());
    if n < 2 - usize::from(is_forced) || !tape.is_at_rest(n) {
        return Err(Error::bad_input(
            "a bifurcation needs an orbit's variables, and last a parameter with derivative 0",
        ));
    }
    if !is_forced && !tape.is_autonomous() {
        return Err(Error::bad_input("the field depends on time, so a return to the section does not close an orbit")
            .with_advice("for a periodically forced system, give the section a `period` instead of an equation"));
    }
    if !section.invariants().is_empty() {
        return Err(Error::bad_input("bifurcations on the level of an invariant are not proved"));
    }
    if legs == 0 || legs.saturating_mul(2 * n) >= limits::SHOOTING_UNKNOWNS {
        let limit = limits::SHOOTING_UNKNOWNS / 2;
        return Err(Error::bad_input(format!(
            "the points of the orbit times the dimension must be from 1 to {}",
            limit - 1
        )));
    }
    if guess.len() != 1 {
        check_size("the list of guessed points", guess.len(), legs)?;
    }
    guess.iter().try_for_each(|point| check_size("a guessed point", point.len(), n + 1))?;
    if kind == BifurcationKind::PeriodDoubling && n + usize::from(is_forced) == 2 {
        // By Liouville's formula the product of the multipliers is positive.
        return Err(Error::not_proved(
            "there is no period doubling: an orbit here has one multiplier, which is positive",
        )
        .with_advice("look for a fold instead"));
    }
    let (once, dimension) = (map.by_ref().with_iterations(1).with_start_on_section(true), guess[0].shape_generic().0);
    let carry = |x: &[S], jet: &Jet<S>| {
        once.carry_jet(&SetKind::default().enclose(&Region::from_box(vector_from(dimension, x)))?, jet)
    };
    let tangents = |x: &[S]| {
        let gradients = SmoothMap::<S, D>::jacobian(&Surface(section), &vector_from(dimension, x))?;
        TangentSpace::orthogonal_to(&gradients.columns(0, n).into_owned())
    };
    let guess = guess.iter().map(|point| roots::middle(point.as_slice())).collect();
    prove(&CycleFamily { carry: &carry, variables: n, legs, is_forced }, kind, guess, &tangents)
}
