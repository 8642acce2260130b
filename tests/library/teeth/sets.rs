use flowbox::linalg::{self, DMatrix, DVector};
use flowbox::set::Step;
use flowbox::soundness::{Counterexample, Laws};
use flowbox::{Dyn, Error, ErrorKind, Interval, IntervalScalar, Region, RepresentableSet, Result};

use super::assert_breaks;

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    DropsTheRemainder,
    TransposesToInvert,
    IgnoresParameterRanges,
    NeverSteps,
    NeverCrosses,
    GivesTheWholeLine,
    Panics,
}

/// c + Qr, where Q follows the flow and so grows skewed.
#[derive(Clone)]
struct Frame {
    flaw: Flaw,
    center: DVector<Interval>,
    basis: DMatrix<Interval>,
    coordinates: DVector<Interval>,
    hull: DVector<Interval>,
}

impl RepresentableSet<Interval, Dyn> for Frame {
    fn center(&self) -> &DVector<Interval> {
        &self.center
    }

    fn hull(&self) -> &DVector<Interval> {
        &self.hull
    }

    fn affine_transform(&self, a: &DMatrix<Interval>, y: &DVector<Interval>) -> Result<DVector<Interval>> {
        match self.flaw {
            Flaw::GivesTheWholeLine => Ok(DVector::from_element(a.nrows(), Interval::ENTIRE)),
            // Only a Poincaré map asks for more than two rows.
            Flaw::NeverCrosses if a.nrows() > 2 => Err(Error::new(ErrorKind::StepFailed, "too many rows")),
            _ => Ok(a * (&self.center - y) + a * &self.basis * &self.coordinates),
        }
    }

    fn advance(&mut self, step: &Step<Interval>) -> Result<()> {
        let offset = match (self.flaw, step.parameters()) {
            (Flaw::NeverSteps, _) => return Err(Error::new(ErrorKind::StepFailed, "not today")),
            (Flaw::Panics, _) => panic!("not today"),
            (Flaw::DropsTheRemainder, _) => step.offset().map(|entry| entry.midpoint()),
            (Flaw::IgnoresParameterRanges, Some(parameters)) => parameters.offset().clone(),
            _ => step.offset().clone(),
        };
        let (image, moved) = (step.point() + offset, step.slope() * &self.basis);
        (self.center, self.basis) = (image.map(|x| x.midpoint()), moved.map(|x| x.midpoint()));
        let transposes = self.flaw == Flaw::TransposesToInvert;
        let inverse = if transposes { self.basis.transpose() } else { linalg::inverse(&self.basis)? };
        self.coordinates = &inverse * moved * &self.coordinates + inverse * (image - &self.center);
        self.hull = &self.center + &self.basis * &self.coordinates;
        Ok(())
    }
}

fn check(flaw: Flaw) -> Result<(), Counterexample> {
    Laws::new().check_set(Dyn(2), |region: &Region<Interval, Dyn>| {
        let (hull, basis) = (region.hull(), DMatrix::identity(2, 2));
        let center = hull.map(|side| side.midpoint());
        Ok(Frame { flaw, coordinates: &hull - &center, center, basis, hull })
    })
}

const UNSOUND: &[&str] = &["keeps its points", "image contains", "enclosures of one quantity meet"];

#[test]
fn the_set_passes_without_a_flaw() {
    check(Flaw::None).unwrap();
}

#[test]
fn dropping_the_remainder_is_caught() {
    let report = assert_breaks(check(Flaw::DropsTheRemainder), UNSOUND);
    assert!(report.contains("region [") && report.contains("x0' ="), "{report}");
}

#[test]
fn taking_the_transpose_for_the_inverse_is_caught() {
    assert_breaks(check(Flaw::TransposesToInvert), UNSOUND);
}

#[test]
fn ignoring_parameter_ranges_is_caught() {
    assert_breaks(check(Flaw::IgnoresParameterRanges), UNSOUND);
}

#[test]
fn useless_sets_are_caught() {
    assert_breaks(check(Flaw::NeverSteps), &["stays small"]);
    assert_breaks(check(Flaw::GivesTheWholeLine), &["stays small"]);
    assert_breaks(check(Flaw::NeverCrosses), &["maps succeed"]);
}

#[test]
fn a_panic_becomes_a_counterexample() {
    assert!(assert_breaks(check(Flaw::Panics), &["nothing panics"]).contains("not today"));
}
