//! Eigenvalues of products, and eigenvalues under a wild chooser.

use nalgebra::DMatrix;

use super::{eigenvalues_of_product, product};
use crate::ErrorKind;
use crate::choice::wild;
use crate::interval::{Interval, IntervalScalar};

/// A dense matrix that is similar to the one with these rows.
fn disguised(rows: [f64; 9]) -> DMatrix<Interval> {
    let matrix = |rows: [f64; 9]| DMatrix::from_row_slice(3, 3, &rows.map(Interval::from_f64));
    let basis = matrix([1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 1.0, 2.0, 3.0]);
    product(&basis, &product(&matrix(rows), &matrix([2.0, -1.0, 0.0, -1.0, 2.0, -1.0, 0.0, -1.0, 1.0])))
}

#[test]
fn the_determinant_gives_an_eigenvalue_far_below_the_rounding_of_the_product() {
    let factor = disguised([2.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, -1.0 / 65536.0]);
    let last = eigenvalues_of_product(&vec![factor; 5], 3).unwrap()[2].re().mul_power_of_two(80);
    assert!(last.contains(&Interval::from_f64(-1.0)) && last.width().sup() < 1e-4, "{last}");
}

#[test]
fn eigenvalues_are_sound_for_any_bases_and_weights() {
    // The squares of 3 and 1 ± 2i, and of 3 and a Jordan block at 1.
    let rotation = ([3.0, 1.0, 1.0, 0.0, 1.0, -2.0, 0.0, 2.0, 1.0], [[9.0, 0.0], [-3.0, 4.0], [-3.0, -4.0]]);
    let shear = ([3.0, 1.0, 1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0], [[9.0, 0.0], [1.0, 0.0], [1.0, 0.0]]);
    let mut successes = 0;
    for (seed, (rows, exact)) in (0..120).zip([rotation, shear].into_iter().cycle()) {
        let boxes = match wild::run(seed, 0.15, || eigenvalues_of_product(&vec![disguised(rows); 2], 3)) {
            Ok(boxes) => boxes,
            Err(error) if error.kind() == ErrorKind::NotProved => continue,
            Err(error) => panic!("seed {seed}: {error}"),
        };
        let holds = |i: usize, k: usize| {
            let [re, im] = exact[k % 3].map(Interval::from_f64);
            boxes[i].re().contains(&re) && boxes[i].im().contains(&im)
        };
        let dealt_out = (0..3).any(|first| [1, 2].iter().any(|step| (0..3).all(|i| holds(i, first + i * step))));
        assert!(dealt_out, "seed {seed}: {boxes:?}");
        successes += 1;
    }
    assert!(successes > 30, "{successes} successes");
}
