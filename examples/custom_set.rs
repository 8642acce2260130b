//! A set that is not built in: a zonotope. It passes the soundness laws, then goes through a Poincaré map.
//!
//! ```text
//! cargo run --release --features proptest --example custom_set
//! ```

use flowbox::linalg::{self, DMatrix, DVector, Vector};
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

/// Roughly how much a generator gains by being wrapped in a box: nothing if it lies along an axis.
fn obliqueness<S: IntervalScalar>(generator: &[S]) -> f64 {
    let sizes = generator.iter().map(|entry| entry.approximate().abs());
    sizes.clone().sum::<f64>() - sizes.fold(0.0, f64::max)
}

impl<S: IntervalScalar, D: Dimension> Zonotope<S, D> {
    fn new(region: &Region<S, D>) -> Self {
        let center = region.center();
        let error = center.iter().map(|x| x.clone() - x.midpoint()).collect();
        Self::covering(center.map(|x| x.midpoint()), &region.generators(), error)
    }

    /// A zonotope of points that contains `center` + Σ [−1, 1]·(column j of `generators`) + `error`.
    fn covering(center: Vector<S, D>, generators: &DMatrix<S>, mut error: Vec<S>) -> Self {
        let n = center.len();
        // Floating point only chooses which generators to keep. Any choice is sound.
        let mut columns: Vec<&[S]> = generators.as_slice().chunks(n).collect();
        columns.sort_by(|a, b| obliqueness(b).total_cmp(&obliqueness(a)));
        let mut kept = Vec::new();
        for (rank, column) in columns.into_iter().enumerate() {
            for (entry, error) in column.iter().zip(&mut error) {
                if rank < (ORDER - 1) * n {
                    *error += (entry.clone() - entry.midpoint()).symmetric();
                    kept.push(entry.midpoint());
                } else {
                    *error += entry.symmetric();
                }
            }
        }
        // All that was left out becomes one new generator along each axis.
        for (axis, error) in error.iter().enumerate() {
            kept.extend((0..n).map(|i| if i == axis { error.symmetric().upper() } else { S::zero() }));
        }
        let generators = DMatrix::from_vec(n, kept.len() / n, kept);
        let spread = spread(&generators);
        let hull = center.map_with_location(|i, _, x| x + &spread[i]);
        Self { center, generators, hull }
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
        let offset = DMatrix::from_fn(n, 1, |i, _| self.center[i].clone() - &y[i]);
        Ok(spread(&linalg::product(a, &self.generators)) + linalg::product(a, &offset).column(0))
    }

    /// The step takes c + Gr into point + offset + (slope·G)r.
    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        let (point, offset) = (step.point(), step.offset());
        let center = self.center.map_with_location(|i, _, _| (point[i].clone() + &offset[i]).midpoint());
        // The two large terms cancel first, so that the small one is not lost to rounding.
        let error = (0..center.len()).map(|i| point[i].clone() - &center[i] + &offset[i]).collect();
        *self = Self::covering(center, &linalg::product(step.slope(), &self.generators), error);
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
        Laws::new().check_set(Dyn(n), |region| Ok(Zonotope::<Interval, _>::new(region)))?;
    }
    println!("The zonotope passes the laws in dimensions 1 to 3.");

    let rossler = Equations::parse(["x' = -y - z", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 5.7)"])?;
    let side = |text: &str| rossler.value(text)?.enclose::<Interval>();
    let region = Region::from_box(dvector![side("0")?, side("-8.38 +- 1e-6")?, side("0.0296 +- 1e-6")?]);
    let map = PoincareMap::new(&rossler, Coordinate::new(0, 0).increasing()).with_iterations(3);
    println!("The third return of the Rössler system to x = 0:");
    report("zonotope", &map, &Zonotope::new(&region));
    report("doubleton", &map, &Doubleton::new(&region));
    report("box", &map, &BoxSet::new(&region));
    Ok(())
}

#[test]
fn the_zonotope_passes_the_laws() {
    main().unwrap();
}
