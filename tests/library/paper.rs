//! Some rows of each of the paper's tables, computed by the code of the `paper` example.

#[allow(dead_code, reason = "the example uses more of it")]
#[path = "../../examples/paper/experiments/mod.rs"]
pub mod experiments;

use experiments::published;
use experiments::systems::TABULATED;
use experiments::van_der_pol::{self, Plane};

#[test]
fn the_published_tables_are_complete() {
    for (system, largest) in TABULATED.into_iter().zip([-2, -4, -1, -1]) {
        assert_eq!(published::exponents(system), Vec::from_iter(-13..=largest));
        for column in ["diag+normal", "diag+flowdir", "orthogonal", "CTO", "max-angle CTO"] {
            assert!((-13..=largest).all(|exponent| published::ratios(system, column, exponent).is_some()));
        }
    }
}

#[test]
fn both_van_der_pol_tables_are_matched() {
    for plane in Plane::BOTH {
        let rows = van_der_pol::table(plane).unwrap();
        assert_eq!(rows.len(), 9);
        for row in rows {
            assert_eq!(row.fault(), None, "{row:?}");
            // The multiplier is 0.28282…, and the image of a small set can be no smaller than that makes it.
            let least = 0.2828 * 10_f64.powi(row.exponent);
            assert!(row.exponent > -5 || (row.ours.image[0] < -least && least < row.ours.image[1]), "{row:?}");
        }
    }
}

#[cfg(feature = "mpfr")]
mod ratios {
    use super::experiments::ratios::{Column, Setup};
    use super::experiments::systems::{FALKNER_SKAN, MICHELSON, ROSSLER_DOUBLING, ROSSLER_HYPERCHAOTIC, System};

    fn assert_matched(system: &'static System, rows: &[(Column, i32)]) {
        let orbit = system.orbit().unwrap();
        for &(column, exponent) in rows {
            for cell in Setup::new(system, &orbit, column).unwrap().measure(exponent).unwrap() {
                assert_eq!(cell.published.is_some(), column != Column::Cartesian);
                assert_eq!(cell.fault(), None, "{cell:?}");
            }
        }
    }

    #[test]
    fn michelson_on_the_fixed_section() {
        assert_matched(
            &MICHELSON,
            &[(Column::Cartesian, -6), (Column::DiagonalNormal, -13), (Column::DiagonalFlow, -2)],
        );
    }

    #[test]
    fn michelson_on_chosen_sections() {
        assert_matched(&MICHELSON, &[(Column::Orthogonal, -9), (Column::Optimal, -2), (Column::MaxAngleOptimal, -5)]);
    }

    #[test]
    fn falkner_skan() {
        assert_matched(&FALKNER_SKAN, &[(Column::DiagonalFlow, -10), (Column::Optimal, -4)]);
    }

    #[test]
    fn hyperchaotic_rossler() {
        assert_matched(&ROSSLER_HYPERCHAOTIC, &[(Column::DiagonalNormal, -7), (Column::Optimal, -1)]);
    }

    #[test]
    fn period_doubling_rossler() {
        assert_matched(&ROSSLER_DOUBLING, &[(Column::DiagonalFlow, -12), (Column::Orthogonal, -1)]);
    }
}
