//! Whether pieces travel together, how finely, how far, and when a group is halved. All of it only chooses.
//!
//! Costs are counted in units of work, so the choices are the same on every machine.

use crate::choice::offer;
use crate::flow::Halt;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{Dimension, Dyn, log2_norm};
use crate::set::{Polynomial, Region, RepresentableSet};
use crate::{Result, limits, work};

/// A polynomial step costs at least about as much as this many steps of a tripleton of its dimension.
const LEAST_COST: f64 = 8.0;
/// The polynomial sets may take this share of the work that their pieces would take alone. Small steps are cheaper than
/// they are counted, so in time it is about twice that.
const SHARE_OF_WORK: f64 = 0.3;
/// A step of a half costs about this share of a step of the whole.
const COST_OF_HALF: f64 = 0.4;
/// A group counts as at most so many pieces, since each shard of a run follows every group that it meets.
const MOST_PIECES: f64 = 4096.0;
const MOST_CUTS: usize = 10;
/// A window is halved only if it is so many pieces long, since a piece that lies in neither half goes on alone.
const LEAST_LENGTH: f64 = 5.0;
/// A step loses this many bits less than a piece would lose to its own curvature.
const BELOW_CURVATURE: f64 = 5.0;
/// log₂ of the least and the largest share of its width that a step may lose.
const LOSSES: [f64; 2] = [-46.0, -16.0];
/// A group is of no more use once its errors are this share of a piece's width.
const MOST_ERROR: f64 = 1.0 / 16.0;
/// A piece that is carried may come out this much wider than alone in any entry of a quantity, and on average.
const MOST_WIDENING: [f64; 2] = [1.1, 1.02];
/// This share of the widest entry does not count.
const NEGLIGIBLE: f64 = 1e-6;
/// A group is halved once its terms fall by fewer bits than this from one degree to the next.
const BITS_A_DEGREE: f64 = 1.3;
/// Laying a group on the section costs about so many of its steps, and saves each piece so many of its own.
const COST_OF_LANDING: f64 = 10.0;
const GAIN_OF_LANDING: f64 = 4.0;
/// It is not tried on a group that is more steps long than this, unless that cannot be halved.
const LONGEST_LANDING: f64 = 2.5;
/// Of one product in reading a piece off, most of which are in a product of matrices.
const WORK_OF_PRODUCT: f64 = 0.5;
/// A derivative makes a step this much dearer than its count.
const COST_OF_DERIVATIVE: f64 = 1.7;
/// The first piece that is tried alone may take this many seconds' work, and a later one this many times as much as it.
const FIRST_PATIENCE: f64 = 1.0;
const PATIENCE: f64 = 32.0;

pub(super) fn patience_at_first() -> u64 {
    work::of_seconds(FIRST_PATIENCE)
}

/// Whether the entries of some quantities are hardly wider than others. The first quantity is the state.
pub(super) fn is_as_tight<S: IntervalScalar>(own: &[Vec<S>], other: &[Vec<S>]) -> bool {
    let widths = |entries: &Vec<S>| entries.iter().map(|x| x.width().approximate()).collect::<Vec<f64>>();
    let widest = |widths: &[f64]| widths.iter().copied().fold(0.0, f64::max);
    // A quantity may be nearly the same for the whole piece, as the return time often is.
    let least = own.first().map_or(0.0, |state| widest(&widths(state)));
    offer(own.iter().map(widths).zip(other.iter().map(widths)).all(|(own, other)| {
        let slack = NEGLIGIBLE * widest(&other).max(least) + f64::MIN_POSITIVE;
        let ratios: Vec<f64> = own.iter().zip(other).map(|(own, other)| (own + slack) / (other + slack)).collect();
        widest(&ratios) <= MOST_WIDENING[0] && ratios.iter().sum::<f64>() <= MOST_WIDENING[1] * ratios.len() as f64
    }))
}

/// A piece of the split's size in the middle of the given windows, or else of the region.
pub(super) fn sample<'a, S: IntervalScalar, D: Dimension>(
    region: &Region<S, D>,
    split: &[usize],
    windows: impl Iterator<Item = (usize, &'a Interval)>,
) -> Result<Region<S, D>> {
    let mut middles = vec![0.0; split.len()];
    windows.for_each(|(side, window)| middles[side] = window.approximate());
    let range = |((whole, &count), middle): ((&Interval, &usize), f64)| {
        let at = |x: f64| Interval::point(whole.approximate() + 0.5 * (whole.sup() - whole.inf()) * x);
        let own = at(middle - 1.0 / count as f64).hull(&at(middle + 1.0 / count as f64));
        own.intersection(whole).unwrap_or(*whole)
    };
    region.with_ranges(&region.ranges().iter().zip(split).zip(middles).map(range).collect::<Vec<_>>())
}

/// What a group and all its parts may still spend.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    work: f64,
    cuts: usize,
    /// The work of one piece, times the share that a group may take of it.
    a_piece: f64,
}

impl Allowance {
    pub(super) fn work(self) -> u64 {
        self.work.min(MOST_PIECES * self.a_piece) as u64
    }

    pub(super) fn less(self, cost: u64) -> Self {
        Self { work: self.work - cost as f64, ..self }
    }
}

pub(super) struct ConvoyPlan {
    /// The number of variables of the field.
    dimension: usize,
    /// The pieces along each variable of the polynomials.
    counts: Vec<f64>,
    log2_loss: f64,
    /// The work of one step of a piece, and of its whole way.
    step: f64,
    way: f64,
    /// The least work of a polynomial step.
    least: f64,
}

impl ConvoyPlan {
    /// A plan, unless the pieces are too few. `alone` gives the work that a piece takes, unless it fails.
    pub(super) fn new<S: IntervalScalar, D: Dimension>(
        (region, split, sides): (&Region<S, D>, &[usize], &[usize]),
        (dimension, operations, columns): (usize, usize, usize),
        alone: impl FnOnce() -> Option<u64>,
    ) -> Option<Self> {
        let counts: Vec<f64> = sides.iter().map(|&side| split[side] as f64).collect();
        let (components, factor) = (dimension * (columns + 1), if columns > 0 { COST_OF_DERIVATIVE } else { 1.0 });
        let step = factor * work::of_step(dimension, operations, S::PRECISION) as f64;
        let least = LEAST_COST * work::of_step(components, operations * (columns + 1), S::PRECISION) as f64;
        if components > limits::DIMENSION
            || least > SHARE_OF_WORK * counts.iter().product::<f64>().min(MOST_PIECES) * step
        {
            return None;
        }
        let width = |region: &Region<S, D>| log2_norm(region.generators().as_slice());
        let (whole, piece) = (width(region), width(&sample(region, split, [].into_iter()).ok()?));
        // A piece of width w bends by about w²/size.
        let bend = 2.0 * piece - log2_norm(region.hull().as_slice());
        let log2_loss = Some(bend - whole - BELOW_CURVATURE).filter(|loss| !loss.is_nan())?.clamp(LOSSES[0], LOSSES[1]);
        Some(Self { dimension, counts, log2_loss, step, least, way: factor * alone()? as f64 })
    }

    pub(super) fn variables(&self) -> usize {
        self.counts.len()
    }

    pub(super) fn log2_loss(&self) -> f64 {
        self.log2_loss
    }

    /// The work after which a sample that goes alone is given up.
    pub(super) fn patience(&self) -> u64 {
        (PATIENCE * self.way) as u64
    }

    /// Whether reading a piece off by so many products is cheaper than its way alone.
    pub(super) fn affords_reading(&self, products: usize) -> bool {
        offer(WORK_OF_PRODUCT * (products as f64) < self.way)
    }

    pub(super) fn allowance(&self) -> Allowance {
        let a_piece = SHARE_OF_WORK * self.way;
        Allowance { work: a_piece * self.counts.iter().product::<f64>(), cuts: MOST_CUTS, a_piece }
    }
}

/// What a group should do at a waypoint.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    GoOn,
    Stop,
    /// It should have stopped at the one before.
    TurnBack,
}

/// Watches one group on its way.
pub(super) struct Escort<'a> {
    plan: &'a ConvoyPlan,
    /// The pieces along each of its variables.
    counts: Vec<f64>,
    steps: f64,
    center: Vec<f64>,
    /// How far the centre moved in the longest of the last steps.
    stride: f64,
    /// The variable that the set itself wants cut.
    wanted: Option<usize>,
    is_spoilt: bool,
}

impl<'a> Escort<'a> {
    pub(super) fn new(plan: &'a ConvoyPlan, windows: &[Interval]) -> Self {
        let counts = plan.counts.iter().zip(windows).map(|(count, window)| 0.5 * count * (window.sup() - window.inf()));
        Self {
            plan,
            counts: counts.collect(),
            steps: 0.0,
            center: Vec::new(),
            stride: 0.0,
            wanted: None,
            is_spoilt: false,
        }
    }

    fn pieces(&self) -> f64 {
        self.counts.iter().product::<f64>().min(MOST_PIECES)
    }

    fn long_variables(&self) -> impl Iterator<Item = usize> {
        (0..self.counts.len()).filter(|&variable| self.counts[variable] >= LEAST_LENGTH)
    }

    /// Whether halves could afford their steps, if the group's own take this much work.
    fn can_be_halved(&self, step: f64) -> bool {
        (COST_OF_HALF * step).max(1.5 * self.plan.least)
            < 0.5 * SHARE_OF_WORK * self.counts.iter().product::<f64>().min(2.0 * MOST_PIECES) * self.plan.step
    }

    pub(super) fn inspect<S: IntervalScalar>(&mut self, set: &Polynomial<S, Dyn>) -> Order {
        let center: Vec<f64> = set.center().iter().take(self.plan.dimension).map(S::approximate).collect();
        let stride = center.iter().zip(&self.center).map(|(now, before)| (now - before).abs()).sum::<f64>();
        (self.steps, self.center, self.stride) = (self.steps + 1.0, center, stride.max(0.7 * self.stride));
        let (effects, error) = set.influences(self.plan.dimension);
        let piece = effects.iter().zip(&self.counts).map(|(effect, count)| effect.reach / count).sum::<f64>();
        let wanted = set.variable_to_cut();
        self.is_spoilt = wanted.is_err() || error > MOST_ERROR * piece;
        let is_bent = |&variable: &usize| effects[variable].degree as f64 * BITS_A_DEGREE > -self.plan.log2_loss;
        let most_bent = self.long_variables().max_by_key(|&variable| effects[variable].degree).filter(is_bent);
        self.wanted = most_bent.or(wanted.ok().flatten().filter(|&variable| self.counts[variable] >= LEAST_LENGTH));
        let step = work::spent() as f64 / (self.steps + 1.0);
        self.wanted = self.wanted.filter(|_| self.can_be_halved(step));
        let is_dear = step > SHARE_OF_WORK * self.pieces() * self.plan.step;
        match (offer(self.is_spoilt), offer(is_dear || self.wanted.is_some())) {
            (true, _) => Order::TurnBack,
            (false, true) => Order::Stop,
            (false, false) => Order::GoOn,
        }
    }

    /// Looks back on the way, once the group has stopped as `set` at this cost.
    pub(super) fn review<S: IntervalScalar>(self, set: &Polynomial<S, Dyn>, halt: Halt, cost: u64) -> Review {
        let (effects, step) = (set.influences(self.plan.dimension).0, cost as f64 / (self.steps + 1.0));
        let longest = self.long_variables().max_by(|&a, &b| effects[a].reach.total_cmp(&effects[b].reach));
        // The work of a step for all its pieces alone, and its length in steps.
        let alone = self.pieces() * self.plan.step;
        let length =
            longest.filter(|_| self.stride > 0.0).map_or(0.0, |variable| 2.0 * effects[variable].reach / self.stride);
        let lands = halt == Halt::AtSection && GAIN_OF_LANDING * alone > COST_OF_LANDING * step;
        let pays = match halt {
            Halt::Arrived => false,
            // Halves get nearer by a quarter of the group's length on average, for a step and a sample each.
            Halt::AtSection => 0.25 * length * alone > 4.0 * (step + self.plan.way),
            Halt::Stopped => !self.is_spoilt && self.can_be_halved(step),
        };
        let variable = self.wanted.or(longest).filter(|_| pays);
        Review { lands: lands && (length <= LONGEST_LANDING || variable.is_none()), variable, step }
    }
}

/// What is worth doing with a group that has stopped.
pub(super) struct Review {
    lands: bool,
    variable: Option<usize>,
    /// The work of one of its steps.
    step: f64,
}

impl Review {
    pub(super) fn should_land(&self) -> bool {
        offer(self.lands)
    }

    /// The variable to halve, and the allowance of each half.
    pub(super) fn cut(&self, allowance: Allowance) -> Option<(usize, Allowance)> {
        let half = Allowance { work: 0.5 * allowance.work, cuts: allowance.cuts.checked_sub(1)?, ..allowance };
        self.variable.filter(|_| offer(half.work > self.step)).map(|variable| (offer(variable), half))
    }
}
