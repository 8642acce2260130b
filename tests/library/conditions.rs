//! Conditions: their logic, their kinks and their initial values.

use flowbox::proof::{Prover, Status};
use flowbox::{Condition, Coordinate, Equations, Interval, PoincareMap, Region, Verdict};

use crate::support::{system, values};

fn equations() -> Equations {
    let builder = Equations::builder().equations(["x' = 1", "y' = 1"]).helper("r", "s + y").helper("s", "2*x");
    builder.parameter("and", "1").parameter("or", "[2, 3]").build().unwrap()
}

#[test]
fn conditions_are_judged_in_three_values() {
    use Verdict::{No, Undecided, Yes};
    let (initial, x) = (values(&["[10, 11]", "100"]), values(&["[1, 2]", "[-4, -3]"]));
    for (text, verdict) in [
        ("0 < x < 3", Yes),
        ("3 >= x > 1.5", Undecided),
        ("0 < x < 3 < y", No),
        ("x > 0 or x > 5 and y > 0", Yes),
        ("(x > 0 or x > 5) and y > 0", No),
        ("((x + 1)*2 > 3 && (y) < 0) || (x) > 9", Yes),
        ("x < 1.5 or y > 0", Undecided),
        ("x < 0 OR y > 0", No),
        ("x + and > and and y < or or or < and", Yes),
        ("abs(y) > 2.9", Yes),
        ("abs(abs(y) - 3.5) < 0.6", Yes),
        ("abs(x - 1.5) > 0.1", Undecided),
        ("2*abs(y) - abs(x) < 3.9", No),
        ("max(y, x, 0) > 0.9 and min(x, y) < -2.9", Yes),
        ("max(x, 1.5) > 1.4 and min(x, 1.5) < 1.6", Yes),
        ("max(x, 1.5) < 1.9", Undecided),
        ("min(x, 1.5) > 1.1", Undecided),
        ("y < 0 or log(y) > 0", Yes),
        ("y > 0 and log(y) > 0", No),
        ("y > 0 or log(y) > 0", Undecided),
        ("y < 0 and log(y) > 0", Undecided),
        ("x(0) - x > 7.9", Yes),
        ("x(0) - x > 8.1", Undecided),
        ("119 < r(0) < 123 and r < 2", Yes),
        ("abs(y - y(0)) < 100", No),
    ] {
        let condition = Condition::<Interval>::parse(&equations(), text).unwrap();
        assert_eq!(condition.check_from(initial.as_slice(), x.as_slice()), verdict, "{text}");
        assert_eq!(condition.uses_initial_values(), text.contains("(0)"));
        assert_eq!(condition.check(x.as_slice()), if text.contains("(0)") { Undecided } else { verdict });
        assert!(!equations().relation_depends_on_time(text).unwrap());
    }
    for text in ["x > 0 or abs(t) < 1", "t(0) < x", "x = t"] {
        assert!(equations().relation_depends_on_time(text).unwrap(), "{text}");
    }
}

#[test]
fn a_doubtful_condition_is_refused() {
    let (deep, long) = ("(".repeat(5000) + "x < 1" + &")".repeat(5000), "x < 1 or ".repeat(1000) + "x < 1");
    for (text, words) in [
        ("0 < x > y", "same way"),
        ("x > 0 and y", "`<`"),
        ("x > 0, y > 0", "does not join"),
        ("x = 1", "`<`"),
        ("max(x, 0,5) < 1", "decimal point"),
        ("abs(x, y) < 1", "one argument"),
        ("x(1) < 1", "not a function"),
        ("sign(x) < 1", "not smooth"),
        (&deep, "nested"),
        (&long, "at most"),
    ] {
        let error = Condition::<Interval>::parse(&equations(), text).expect_err(text);
        assert!(error.message().contains(words), "{text}: {error}");
    }
}

#[test]
fn a_point_and_its_image_are_compared_with_their_correlation() {
    // The map divides x by 1 + x/10⁴ and keeps y. Boxes alone would need thousands of pieces.
    let field = system(&["s' = 1", "x' = -x^2/10000", "y' = 0"]);
    let map = PoincareMap::new(&field, Coordinate::new(0, 1));
    for (last, claim, status) in [
        ("0", "x < x(0)", Status::Proved),
        ("0", "abs(x - x(0)) < 0.000401", Status::Proved),
        ("0", "abs(x - x(0)) < 0.000399", Status::Refuted),
        ("0", "x(0) - x > 0.0001001", Status::Refuted),
        ("x/2", "x < 2*y(0)", Status::Proved),
        ("x/2", "x < 2*y(0) - 0.0001001", Status::Refuted),
    ] {
        let region = Region::parse(&field, &["0", "[1, 2]", last]).unwrap();
        let goal = Prover::new(&map).image(&region, &[Condition::<Interval>::parse(&field, claim).unwrap()]).unwrap();
        assert_eq!(goal.with_max_pieces(200).prove().unwrap().status(), status, "{claim}");
    }
}
