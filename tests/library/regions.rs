//! Regions and their pieces.

use flowbox::nalgebra::{DMatrix, DVector};
use flowbox::{ErrorKind, Interval, IntervalScalar, Region, RepresentableSet};

use crate::support::{KINDS, between, for_all, intervals, values, width};

#[test]
fn pieces_leave_no_gap() {
    for_all(300, (intervals(), 1..12_usize), |(side, count)| {
        let region = Region::from_box(DVector::from_element(1, side));
        let piece = |index| region.piece(&[count], index).unwrap();
        let pieces: Vec<Interval> = (0..count).map(|index| piece(index).hull()[0]).collect();
        assert!(pieces.windows(2).all(|pair| pair[0].intersection(&pair[1]).is_some()));
        assert_eq!(pieces[0].hull(&pieces[count - 1]), side);
    });
}

#[test]
fn a_thin_oblique_region_stays_thin_in_every_set_but_the_box() {
    let basis = DMatrix::from_column_slice(2, 2, values::<Interval>(&["1", "1", "1", "-1"]).as_slice());
    let center = values(&["0.1", "0.2"]);
    let region = Region::affine(&center, &basis, values(&["1", "1e-6"]).as_slice()).unwrap();
    for kind in &KINDS[1..] {
        let local = kind.enclose(&region).unwrap().affine_transform(&basis, &center).unwrap();
        assert!(local[0].contains(&between(-2.0, 2.0)) && local[1].contains(&between(-2e-6, 2e-6)), "{kind:?}");
        assert!(width(&local[1]) < 4.001e-6, "{kind:?}: {local}");
    }
}

#[test]
fn senseless_regions_and_splits_are_refused() {
    let (zero, one) = (values::<Interval>(&["0"]), values(&["1"]));
    let region = Region::between(&zero, &one).unwrap();
    for result in [
        Region::between(&one, &zero),
        Region::affine(&zero, &DMatrix::identity(1, 1), &[-one[0]]),
        region.piece(&[0], 0),
        region.piece(&[2], 2),
        region.piece(&[2, 2], 0),
        region.with_ranges(&[between(0.0, 2.0)]),
    ] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::BadInput);
    }
}
