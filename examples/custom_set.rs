//! A set that is not built in: a zonotope. It passes the soundness laws, then goes through a Poincaré map.
//!
//! ```text
//! cargo run --release --features proptest --example custom_set
//! ```

use flowbox::linalg::{self, DMatrix, DVector, Qr, Vector};
use flowbox::nalgebra::{self, dvector};
use flowbox::set::Step;
use flowbox::soundness::Laws;
use flowbox::{
    BoxSet, Coordinate, Dimension, Doubleton, Dyn, Equations, Error, ErrorKind, Interval, IntervalScalar, PoincareMap,
    Region, RepresentableSet, Result,
};

/// Generators kept for each variable. More of them wrap less and cost more.
const ORDER: usize = 20;

/// The points `center` + Σ rⱼ·(column j of `generators`), with every rⱼ in [−1, 1].
#[derive(Clone, Debug)]
struct Zonotope<S: IntervalScalar, D: Dimension> {
    center: Vector<S, D>,
    generators: DMatrix<S>,
    hull: Vector<S, D>,
}

/// A box around Σ [−1, 1]·(column j).
fn spread<S: IntervalScalar>(generators: &DMatrix<S>) -> DVector<S> {
    DVector::from_fn(generators.nrows(), |i, _| generators.row(i).iter().fold(S::zero(), |sum, g| sum + g.symmetric()))
}

/// Roughly the square of a generator's length.
fn size<S: IntervalScalar>(generator: &[S]) -> f64 {
    generator.iter().map(|entry| entry.approximate().powi(2)).sum()
}

impl<S: IntervalScalar, D: Dimension> Zonotope<S, D> {
    fn new(region: &Region<S, D>) -> Result<Self> {
        let exact = linalg::to_dynamic(&region.center());
        let center = exact.map(|x| x.midpoint());
        Self::covering(&center, &region.generators(), exact - &center)
    }

    /// A zonotope of points that contains `center` + Σ [−1, 1]·(column j of `generators`) + `error`.
    fn covering(center: &DVector<S>, generators: &DMatrix<S>, error: DVector<S>) -> Result<Self> {
        let n = center.len();
        let side_by_side = |columns: &[&[S]]| DMatrix::from_vec(n, columns.len(), columns.concat());
        // Floating point only chooses which generators to keep. Any choice is sound.
        let mut columns: Vec<&[S]> = generators.as_slice().chunks(n).collect();
        columns.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let (kept, dropped) = columns.split_at(columns.len().min((ORDER - 2) * n));
        // The short ones are wrapped in a frame that follows the longest of them, and become one along each axis.
        let leading = DMatrix::from_fn(n, n, |i, j| dropped.get(j).map_or_else(S::zero, |column| column[i].clone()));
        let frame = Qr::new(&leading, &vec![S::one(); n])?;
        let radii = spread(&linalg::product(frame.q_inverse(), &side_by_side(dropped)));
        let wrapped = frame.q().map_with_location(|_, j, entry| entry * radii[j].upper());
        let exact = side_by_side(&kept.iter().copied().chain(wrapped.as_slice().chunks(n)).collect::<Vec<_>>());
        // What their midpoints leave out joins the error, which gives one more generator for each variable.
        let points = exact.map(|entry| entry.midpoint());
        let error = error + spread(&(exact - &points));
        let error = DMatrix::from_fn(n, n, |i, j| if i == j { error[i].symmetric().upper() } else { S::zero() });
        let generators =
            side_by_side(&points.as_slice().chunks(n).chain(error.as_slice().chunks(n)).collect::<Vec<_>>());
        let hull = linalg::from_dynamic(&(spread(&generators) + center))?;
        Ok(Self { center: linalg::from_dynamic(center)?, generators, hull })
    }
}

impl<S: IntervalScalar, D: Dimension> RepresentableSet<S, D> for Zonotope<S, D> {
    fn center(&self) -> &Vector<S, D> {
        &self.center
    }

    fn hull(&self) -> &Vector<S, D> {
        &self.hull
    }

    /// A(c − y) + (AG)r. Multiplying A into G first is what keeps the set's shape.
    fn affine_transform(&self, a: &DMatrix<S>, y: &Vector<S, D>) -> Result<DVector<S>> {
        let n = self.center.len();
        if a.ncols() != n || y.len() != n {
            return Err(Error::new(ErrorKind::BadInput, "the transform does not fit the zonotope"));
        }
        Ok(spread(&linalg::product(a, &self.generators)) + a * linalg::to_dynamic(&(&self.center - y)))
    }

    /// The step takes c + Gr into point + offset + (slope·G)r.
    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        let center = (step.point() + step.offset()).map(|x| x.midpoint());
        // The two large terms cancel first, so that the small one is not lost to rounding.
        let error = step.point() - &center + step.offset();
        *self = Self::covering(&center, &linalg::product(step.slope(), &self.generators), error)?;
        Ok(())
    }
}

fn report(
    name: &str,
    map: &PoincareMap<Interval, Dyn, Coordinate<Interval>>,
    set: &impl RepresentableSet<Interval, Dyn>,
) {
    match map.apply(set) {
        Ok(image) => {
            let y = image.state()[1];
            println!("{name:<10} y = {y:.9}, width {:.3e}, after {:.8}", y.width().sup(), image.return_time());
        }
        Err(error) => println!("{name:<10} {}: {error}", error.kind()),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for n in 1..=3 {
        Laws::new().check_set(Dyn(n), Zonotope::<Interval, _>::new)?;
    }
    println!("The zonotope passes the laws in dimensions 1 to 3.");

    let rossler = Equations::parse(["x' = -y - z", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 5.7)"])?;
    let side = |text: &str| rossler.value(text)?.enclose::<Interval>();
    let region = Region::from_box(dvector![side("0")?, side("-8.38 +- 1e-6")?, side("0.0296 +- 1e-6")?]);
    let map = PoincareMap::new(&rossler, Coordinate::new(0, 0).increasing()).with_iterations(3);
    println!("The third return of the Rössler system to x = 0:");
    report("zonotope", &map, &Zonotope::new(&region)?);
    report("doubleton", &map, &Doubleton::new(&region));
    report("box", &map, &BoxSet::new(&region));
    Ok(())
}

#[test]
fn the_zonotope_passes_the_laws() {
    main().unwrap();
}
