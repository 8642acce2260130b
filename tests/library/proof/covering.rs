use flowbox::linalg::DMatrix;
use flowbox::proof::{Coverings, Goal, HSet, Prover, Status};
use flowbox::section::{Invariant, Period};
use flowbox::{Condition, Coordinate, Dyn, ErrorKind, Interval, Nonlinear, PoincareMap, Section, Value};

use super::{rossler, system, values};

/// The h-set whose half-edges lie along all axes but the first.
fn aligned(section: &impl Section<Interval, Dyn>, center: &[&str], radii: &[&str]) -> HSet<Interval, Dyn> {
    let (zero, radii) = (values::<Interval>(&["0"])[0], values::<Interval>(radii));
    let edges = DMatrix::from_fn(center.len(), radii.len(), |i, j| if i == j + 1 { radii[j] } else { zero });
    HSet::new(section, &values(center), &edges).unwrap()
}

#[test]
fn the_rossler_strips_cover_each_other_but_a_folded_one_does_not() {
    let map = rossler().1;
    let strip = |y: &str, radius: &str| aligned(map.section(), &["0", y, "0.031"], &[radius, "0.003"]);
    let status = |from: &HSet<_, _>, to: &HSet<_, _>| {
        Prover::new(&map).with_iterations(2).prove_covering(from, to).unwrap().status()
    };
    let (left, right) = (strip("-8", "0.4"), strip("-5.15", "0.55"));
    assert_eq!([status(&left, &right), status(&right, &left)], [Status::Proved; 2]);
    // The outer sides of the two strips both go to the left.
    assert_eq!(status(&strip("-6.5", "1.9"), &right), Status::Undecided);
}

#[test]
fn a_saddle_covers_between_two_sections_only_what_it_spans() {
    // In time 1, x stretches by e, and y and z shrink by e and e².
    let (first, second) = (Coordinate::new(0, 0), Coordinate::new(0, 1));
    let map = PoincareMap::new(system(&["s' = 1", "x' = x", "y' = -y", "z' = -2*z"]), &second);
    let from = aligned(&first, &["0"; 4], &["1"; 3]);
    let status = |radii: [&str; 3]| {
        Prover::new(&map).prove_covering(&from, &aligned(&second, &["1", "0", "0", "0"], &radii)).unwrap().status()
    };
    assert_eq!(status(["2.7", "0.37", "0.14"]), Status::Proved);
    assert_eq!(status(["-2.7", "0.37", "0.14"]), Status::Proved);
    for radii in [["2.72", "0.37", "0.14"], ["2.7", "0.36", "0.14"], ["2.7", "0.37", "0.13"]] {
        assert_eq!(status(radii), Status::Undecided, "{radii:?}");
    }
    assert_eq!(Prover::new(&map).prove_covering(&from, &from).unwrap_err().kind(), ErrorKind::BadInput);
}

#[test]
fn an_h_set_follows_a_curved_section() {
    let field = system(&["s' = 1", "x' = x", "y' = -y"]);
    let curved = Nonlinear::parse(&field, "s = 1 + 0.1*x^2").unwrap();
    let to = aligned(&curved, &["1", "0", "0"], &["0.5", "0.5"]);
    assert!(to.region().hull()[0].sup() >= 1.025);
    let from = aligned(&Coordinate::new(0, 0), &["0"; 3], &["0.25", "1"]);
    assert_eq!(
        Prover::new(&PoincareMap::new(&field, curved)).prove_covering(&from, &to).unwrap().status(),
        Status::Proved
    );
}

#[test]
fn a_target_on_another_section_is_refused() {
    // The centre is as far from one section as from the other.
    let map = PoincareMap::new(system(&["s' = -1", "x' = x", "y' = -y"]), Coordinate::new(0, -1));
    let from = aligned(&Coordinate::new(0, 0), &["0"; 3], &["1"; 2]);
    let onto = |level: i32| {
        Prover::new(&map).prove_covering(&from, &aligned(&Coordinate::new(0, level), &["0"; 3], &["1"; 2]))
    };
    assert_eq!(onto(1).unwrap_err().kind(), ErrorKind::BadInput);
    assert_eq!(onto(-1).unwrap().status(), Status::Proved);

    // These two agree at the centre and the corners, and are equally far from the parallelogram.
    let field = system(&["s' = 1", "x' = x", "y' = -y"]);
    let [up, down] =
        ["s = 1 + x*(x^2 - 1)/20", "s = 1 - x*(x^2 - 1)/20"].map(|text| Nonlinear::parse(&field, text).unwrap());
    let to = aligned(&up, &["1", "0", "0"], &["1"; 2]);
    assert!(Prover::new(&PoincareMap::new(&field, down)).prove_covering(&from, &to).is_err());
}

#[test]
fn a_field_that_depends_on_time_covers_only_with_its_period() {
    let cycle = |drift: &str| {
        system(&["x' = -y + x*(1 - x^2 - y^2)", "y' = x + y*(1 - x^2 - y^2)", &format!("u' = u/5 + {drift}")])
    };
    let edges = DMatrix::from_vec(3, 2, values(&["0", "0", "1", "0.1", "0", "0"]).as_slice().to_vec());
    let status = |drift: &str| {
        let map = PoincareMap::new(cycle(drift), Coordinate::<Interval>::new(1, 0).increasing());
        let set = HSet::new(map.section(), &values(&["1", "0", "0"]), &edges).unwrap();
        Prover::new(&map).prove_covering(&set, &set).map(|outcome| outcome.status()).map_err(|error| error.kind())
    };
    assert_eq!([status("0"), status("t/1000")], [Ok(Status::Proved), Err(ErrorKind::BadInput)]);

    // The periodic solution starts at (−1/2, 1/2), and only a set around it can cover itself.
    let period = Period::<Interval>::new(&Value::parse("2*pi").unwrap()).unwrap();
    let map = PoincareMap::new(system(&["x' = x + cos(t)", "y' = cos(t) - y"]), period);
    for (center, status) in [("-0.41", Status::Proved), ("-0.39", Status::Undecided)] {
        let edges = DMatrix::from_diagonal(&values(&["0.1", "0.1"]));
        let set = HSet::new(map.section(), &values(&[center, "0.5"]), &edges).unwrap();
        assert_eq!(Prover::new(&map).prove_covering(&set, &set).unwrap().status(), status);
    }
}

#[test]
fn two_unstable_directions_must_wrap_around_the_target() {
    let (first, second) = (Coordinate::new(0, 0), Coordinate::new(0, 1));
    let status = |equations: [&str; 2], center: &str, radius: &str| {
        let map = PoincareMap::new(system(&["s' = 1", equations[0], equations[1], "z' = -z"]), &second);
        let from = aligned(&first, &["0"; 4], &["1"; 3]).with_unstable(2).unwrap();
        let to = aligned(&second, &["1", center, "0", "0"], &[radius, radius, "1"]).with_unstable(2).unwrap();
        Prover::new(&map).prove_covering(&from, &to).unwrap().status()
    };
    // The square grows by e and turns by one radian, so it holds an upright one of radius e/(cos 1 + sin 1) = 1.9672.
    let spiral = ["x' = x - y", "y' = x + y"];
    assert_eq!([status(spiral, "0", "1.96"), status(spiral, "0", "1.97")], [Status::Proved, Status::Undecided]);
    assert_eq!(status(spiral, "3", "0.01"), Status::Proved);
    // Every side maps clear of this target, but not around it.
    assert_eq!(status(spiral, "9", "1"), Status::Undecided);
    assert_eq!(status(["x' = x", "y' = -y"], "0", "1"), Status::Undecided);
}

#[test]
fn an_h_set_lies_on_the_level_of_an_invariant() {
    // w − x² − y² is conserved, so the level is a paraboloid over the saddle.
    let field = system(&["s' = 1", "x' = x", "y' = -y", "w' = 2*x^2 - 2*y^2"]);
    let on_level = |s: i32, level: &str| Coordinate::new(0, s).with_invariant(Invariant::parse(&field, level).unwrap());
    let (first, second) = (on_level(0, "w = x^2 + y^2"), on_level(1, "w = x^2 + y^2"));
    let (from, to) = (aligned(&first, &["0"; 4], &["0.5"; 2]), aligned(&second, &["1", "0", "0", "0"], &["0.5"; 2]));
    let map = PoincareMap::new(&field, &second);
    assert_eq!(Prover::new(&map).prove_covering(&from, &to).unwrap().status(), Status::Proved);
    let higher = aligned(&on_level(0, "w = x^2 + y^2 + 0.001"), &["0"; 4], &["0.5"; 2]);
    assert_eq!(Prover::new(&map).prove_covering(&higher, &to).unwrap_err().kind(), ErrorKind::BadInput);
}

#[test]
fn a_claim_on_an_h_set_is_about_its_points_alone() {
    let field = system(&["x' = -z", "y' = 0", "z' = x"]);
    let map = PoincareMap::new(&field, Nonlinear::<Interval>::parse(&field, "z = y^2/10").unwrap());
    let edges = DMatrix::from_vec(3, 2, values(&["0.1", "0", "0", "0", "1", "0"]).as_slice().to_vec());
    let set = HSet::new(map.section(), &values(&["1", "0", "0"]), &edges).unwrap();
    let (prover, status) =
        (Prover::new(&map), |goal: flowbox::Result<Goal<'_, _, _>>| goal.unwrap().prove().unwrap().status());
    let image = |text: &str| {
        let conditions = [Condition::parse(&field, text).unwrap()];
        status(prover.on_hset(&set, |prover, region| prover.image(region, &conditions)))
    };
    // The map is x ↦ −x on the patch. Off it, as at z = 0 and y = 1, |x| would shrink to 0.8944.
    assert_eq!([image("x < -0.899"), image("x < -0.901")], [Status::Proved, Status::Refuted]);

    let (twice, coordinates) = (Prover::new(&map).with_iterations(2), system(&["u' = 0", "s' = 0"]));
    let local = |text: &str| {
        let conditions = [Condition::parse(&coordinates, text).unwrap()];
        status(twice.on_hset(&set, |prover, region| prover.image_in(region, &set, &conditions)))
    };
    assert_eq!([local("u < 1.01"), local("u < 0.99")], [Status::Proved, Status::Refuted]);
}

#[test]
fn a_cone_is_judged_in_the_coordinates_of_h_sets() {
    // In these coordinates the derivative is diag(e/r, 1/e) for a target of radius r.
    let period = Period::<Interval>::new(&Value::parse("1").unwrap()).unwrap();
    let map = PoincareMap::new(system(&["x' = x", "y' = -y"]), period);
    let set = |radius: &str| {
        HSet::new(map.section(), &values(&["0", "0"]), &DMatrix::from_diagonal(&values(&[radius, "1"]))).unwrap()
    };
    for (radius, status) in [("2.7", Status::Proved), ("2.72", Status::Refuted)] {
        let (from, to) = (set("1"), set(radius));
        let goal = Prover::new(&map).cone_between(&from, &to, values(&["1", "-1"]).as_slice()).unwrap();
        assert_eq!(goal.prove().unwrap().status(), status);
    }
}

#[test]
fn sets_are_disjoint_only_if_they_share_no_point() {
    let section = Coordinate::<Interval>::new(0, 0);
    let slanted = |y: &str| {
        let edges = DMatrix::from_vec(3, 2, values(&["0", "1", "1", "0", "0.125", "0"]).as_slice().to_vec());
        HSet::new(&section, &values(&["0", y, "0"]), &edges).unwrap()
    };
    assert!(slanted("0").is_disjoint_from(&slanted("0.2501")));
    assert!(!slanted("0").is_disjoint_from(&slanted("0.25")) && !slanted("0").is_disjoint_from(&slanted("0")));
}

#[test]
fn entropy_counts_each_orbit_once() {
    let map = rossler().1;
    let strip = |y: &str, radius: &str| aligned(map.section(), &["0", y, "0.031"], &[radius, "0.003"]);
    let sets = [strip("-8", "0.4"), strip("-8.001", "0.4"), strip("-5.15", "0.55")];
    let coverings = Coverings::new(&Prover::new(&map), &sets).unwrap();
    let prove = |pairs: &[(usize, usize)]| {
        pairs.iter().for_each(|&(from, to)| _ = coverings.prove(from, to, 2).unwrap().require().unwrap())
    };
    prove(&[(0, 0), (0, 1), (1, 0), (1, 1)]);
    assert_eq!(coverings.entropy_bound(), 0.0);
    prove(&[(0, 2), (2, 0), (2, 2), (1, 2), (2, 1)]);
    // A covering that fails adds nothing.
    assert_eq!(coverings.prove(0, 2, 1).unwrap().status(), Status::Undecided);
    let shortfall = 2.0_f64.ln() / 2.0 - coverings.entropy_bound();
    assert!((0.0..1e-11).contains(&shortfall), "{shortfall}");
}
