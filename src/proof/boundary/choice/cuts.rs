//! Where a search cuts a piece, and when it gives up on one.

use nalgebra::{DMatrix, DVector};

use crate::interval::IntervalScalar;
use crate::linalg;
use crate::proof::boundary::prober::{Prober, face_centers};
use crate::proof::boundary::shot::Route;
use crate::roots::{are_disjoint, middle};
use crate::{Error, ErrorKind, Result};

/// A side is not cut below 2^−this of its range, or of the second where single solutions fail.
const FINEST_BITS: [f64; 2] = [60.0, 30.0];
/// A piece on which every probe fails is still cut until it has had this many cuts.
const BLIND_CUTS: u32 = 4;
/// What may be spent on pieces that seem hopeless, and the prices of a singular piece, of one where single solutions
/// fail, and of a solution that is not proved.
const PATIENCE: usize = 4096;
const PRICES: [usize; 3] = [1, 16, 256];

/// Whether a box meets a piece, or its neighbours of the same size.
pub(in crate::proof::boundary) fn is_near<S: IntervalScalar>(x: &[S], piece: &[S]) -> bool {
    !are_disjoint(x, &piece.iter().map(|side| side.width().symmetric() + side).collect::<Vec<S>>())
}

enum Outlook<S> {
    Ordinary,
    /// It seems to hold a solution near this value.
    Promising(Vec<S>),
    /// It seems to hold solutions that are not isolated.
    Singular,
    /// The residuals vary less on it than rounding blurs them.
    Blurred,
    /// The residuals could not be enclosed on it, though they could at its middle.
    TooWide(Error),
    /// Nor could they at its middle. They could at some other point if the flag is set.
    Failing(Error, bool),
}

/// How a piece that is not settled looks.
pub(in crate::proof::boundary) struct Hint<S> {
    /// How much each side matters, if that is known.
    weights: Option<Vec<f64>>,
    outlook: Outlook<S>,
    /// Whether smaller pieces would hardly have a sharper derivative, or the middle may be a solution.
    flat: bool,
}

/// The share that each side has in the variation of each residual, summed over the residuals.
fn weights<S: IntervalScalar>(piece: &[S], derivative: &DMatrix<S>) -> Option<Vec<f64>> {
    let effect = |i: usize, j: usize| derivative[(i, j)].to_interval().magnitude() * piece[j].width().approximate();
    let totals: Vec<f64> = (0..derivative.nrows()).map(|i| (0..piece.len()).map(|j| effect(i, j)).sum()).collect();
    let weight = |j: usize| totals.iter().enumerate().map(|(i, total)| effect(i, j) / (total + 1e-300)).sum();
    Some((0..piece.len()).map(weight).collect()).filter(|weights: &Vec<f64>| weights.iter().sum::<f64>() > 0.5)
}

impl<S: IntervalScalar> Hint<S> {
    /// From the residuals on the piece and at its middle, and their derivative.
    pub(in crate::proof::boundary) fn new(
        piece: &[S],
        [values, central]: [&DVector<S>; 2],
        derivative: &DMatrix<S>,
    ) -> Self {
        let is_noise =
            |(value, central): (&S, &S)| value.width().approximate_log2() < central.width().approximate_log2() + 2.0;
        let vanishes = central.iter().all(S::contains_zero);
        let blurred = vanishes && values.iter().zip(central).all(is_noise);
        let is_sharp = linalg::log2_width(derivative.as_slice()) < linalg::log2_norm(derivative.as_slice()) - 10.0;
        let outlook = if blurred { Outlook::Blurred } else { Outlook::Ordinary };
        Self { weights: weights(piece, derivative), outlook, flat: is_sharp || vanishes }
    }

    /// The derivative by the unknowns may be singular.
    pub(in crate::proof::boundary) fn singular(self) -> Self {
        if self.flat && matches!(self.outlook, Outlook::Ordinary) {
            Self { outlook: Outlook::Singular, ..self }
        } else {
            self
        }
    }

    /// The derivative is regular, and Newton's method would subtract `step` from the middle.
    pub(in crate::proof::boundary) fn promising(self, piece: &[S], step: &DVector<S>) -> Self {
        let mut guess = middle(piece);
        guess.iter_mut().zip(step).for_each(|(guess, step)| *guess = (guess.clone() - step).midpoint());
        let reaches =
            |(side, step): (&S, &S)| (side.width() * S::from_f64(0.625)).symmetric().intersection(step).is_some();
        if piece.iter().zip(step).all(reaches) { Self { outlook: Outlook::Promising(guess), ..self } } else { self }
    }

    /// Probes the ends of a piece at whose middle the residuals could not be enclosed.
    pub(in crate::proof::boundary) fn failing(prober: &Prober<'_, S>, piece: &[S], error: Error) -> Self {
        let some = face_centers(piece).any(|point| prober.at(&point).0.is_ok());
        Self { weights: None, outlook: Outlook::Failing(error, some), flat: false }
    }

    /// They could be enclosed at the middle, but not on the piece.
    pub(in crate::proof::boundary) fn too_wide(route: &Route<'_, S>, piece: &[S], error: Error) -> Self {
        let (k, center) = (route.problem.unknowns, middle(piece));
        // A narrow range of a parameter is not what failed, however large a share of itself it is.
        let is_narrow =
            |side: usize| side >= k && piece[side].width().approximate_log2() < -16.0 + linalg::log2_norm(piece);
        let derivative =
            (k..piece.len()).any(is_narrow).then(|| route.shot(&center[k..]).derivative(&center[..k]).ok());
        let weights = derivative.flatten().and_then(|derivative| weights(piece, &derivative));
        Self { weights, outlook: Outlook::TooWide(error), flat: false }
    }

    pub(in crate::proof::boundary) fn guess(&self) -> Option<&[S]> {
        if let Outlook::Promising(guess) = &self.outlook { Some(guess) } else { None }
    }
}

/// The work that a search may still do.
pub(in crate::proof::boundary) struct CutBudget<S> {
    whole: Vec<S>,
    pieces: [usize; 2],
    patience: usize,
    /// Why the last solution that seemed to be there was not proved.
    unproved: Option<Error>,
}

impl<S: IntervalScalar> CutBudget<S> {
    pub(in crate::proof::boundary) fn new(whole: &[S], max_pieces: usize) -> Self {
        Self { whole: whole.to_vec(), pieces: [0, max_pieces], patience: PATIENCE, unproved: None }
    }

    fn pay(&mut self, price: usize) -> bool {
        self.patience.checked_sub(price).map(|rest| self.patience = rest).is_some()
    }

    /// Runs an attempt at a new solution. A failure counts as finding none, until too many have failed.
    pub(in crate::proof::boundary) fn spend_on(&mut self, attempt: impl FnOnce() -> Result<bool>) -> Result<bool> {
        if let Some(error) = self.unproved.as_ref().filter(|_| self.patience < PRICES[2]) {
            return Err(error.clone());
        }
        attempt().or_else(|error| {
            let fatal = error.kind() == ErrorKind::Inconsistent || !self.pay(PRICES[2]);
            self.unproved = Some(error.clone());
            if fatal { Err(error) } else { Ok(false) }
        })
    }

    /// The side along which to halve a piece, or the reason to leave it undecided.
    pub(in crate::proof::boundary) fn side_to_cut(&mut self, piece: &[S], cuts: u32, hint: Hint<S>) -> Result<usize> {
        let singular = || {
            Error::not_proved("there may be a solution that is multiple or not isolated, or two that are too close")
                .with_advice("add a condition that removes any symmetry, narrow the ranges, or raise the precision")
        };
        let (reason, finest) = match hint.outlook {
            Outlook::Blurred => return Err(singular()),
            Outlook::Singular if !self.pay(PRICES[0]) => return Err(singular()),
            Outlook::Failing(error, some) if !((some || cuts < BLIND_CUTS) && self.pay(PRICES[1])) => {
                return Err(error);
            }
            Outlook::Failing(error, _) => (error, FINEST_BITS[1]),
            Outlook::TooWide(error) => (error, FINEST_BITS[0]),
            _ => (singular(), FINEST_BITS[0]),
        };
        if self.pieces[0] >= self.pieces[1] {
            let error = Error::not_proved(format!("the limit of {} pieces was reached", self.pieces[1]));
            return Err(self.unproved.clone().unwrap_or(error.with_advice("narrow the ranges, or raise max_pieces")));
        }
        self.pieces[0] += 2;
        let left = |side: usize| piece[side].width().approximate_log2() - self.whole[side].width().approximate_log2();
        let weight = |side: usize| hint.weights.as_ref().map_or(0.0, |weights| weights[side]);
        let sides = (0..piece.len()).filter(|&side| piece[side].contains_strictly(&piece[side].midpoint()));
        let side = sides.max_by(|&i, &j| weight(i).total_cmp(&weight(j)).then(left(i).total_cmp(&left(j))));
        side.filter(|&side| left(side) > -finest).ok_or(reason)
    }
}
