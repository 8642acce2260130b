//! One generic function on every backend in the build, with the width and the time of each.
//!
//! ```text
//! RUSTFLAGS=-Ctarget-cpu=haswell cargo run --release --features mpfr,inari --example precision
//! ```

use std::time::Instant;

use flowbox::nalgebra::{self, vector};
use flowbox::{
    Const, Coordinate, DoubleWord, Doubleton, Interval, IntervalScalar, PoincareMap, Real, Result, VectorField,
};

struct Rossler;

impl VectorField for Rossler {
    type Dim = Const<3>;

    fn eval<T: Real>(&self, _t: T, u: &[T], du: &mut [T]) {
        // Text, because the literal 0.2 would be wrong from its 17th digit on.
        let (a, c) = (T::constant("0.2"), T::constant("5.7"));
        let (x, y, z) = (u[0], u[1], u[2]);
        du[0] = -y - z;
        du[1] = x + a * y;
        du[2] = a + z * (x - c);
    }
}

/// The value of y at the tenth return to x = 0. The order and the tolerance follow the backend.
fn tenth_return<S: IntervalScalar>() -> Result<S> {
    let start = vector![S::zero(), S::from_decimal("-8.38")?, S::from_decimal("0.0296")?];
    let map = PoincareMap::new(Rossler, Coordinate::new(0, 0).increasing()).with_iterations(10);
    Ok(map.apply(&Doubleton::from_box(start))?.state()[1].clone())
}

fn report<S: IntervalScalar>(name: &str) -> Result<()> {
    let began = Instant::now();
    let y = tenth_return::<S>()?;
    let (milliseconds, width) = (began.elapsed().as_secs_f64() * 1e3, y.width().approximate());
    let [lower, upper] = y.to_decimals(20);
    println!("{name:<18}{:>5}{width:>10.1e}{milliseconds:>9.1}  [{lower}, {upper}]", S::PRECISION);
    Ok(())
}

fn main() -> Result<()> {
    println!("{:<18}{:>5}{:>10}{:>9}  y", "backend", "bits", "width", "ms");
    report::<Interval>("Interval")?;
    #[cfg(feature = "inari")]
    report::<flowbox::Inari>("Inari")?;
    report::<DoubleWord>("DoubleWord")?;
    #[cfg(feature = "mpfr")]
    report::<flowbox::MpInterval<flowbox::typenum::U256>>("MpInterval<U256>")?;
    Ok(())
}
