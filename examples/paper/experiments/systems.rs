//! The paper's five periodic orbits.

use flowbox::nalgebra::DVector;
use flowbox::poincare::ApproximateOrbit;
use flowbox::{Coordinate, Direction, Dyn, Equations, IntervalScalar, PoincareMap, Result};

/// A system, and a periodic point on a plane where one variable is zero.
pub struct System {
    /// For arguments and file names.
    pub name: &'static str,
    pub title: &'static str,
    equations: &'static [&'static str],
    point: &'static [&'static str],
    section: (usize, Direction),
    /// The published ratios as CSV, if there are any.
    pub(super) table: &'static str,
}

pub const MICHELSON: System = System {
    name: "michelson",
    title: "Michelson",
    equations: &["x' = y", "y' = z", "z' = 0.8^2 - y - x^2/2"],
    point: &["0", "1.32825866108569290258", "0"],
    section: (0, Direction::Increasing),
    table: include_str!("published/michelson.csv"),
};

pub const FALKNER_SKAN: System = System {
    name: "falkner-skan",
    title: "Falkner–Skan",
    equations: &["x' = y", "y' = z", "z' = 250*(y^2 - 1) - x*z"],
    point: &["0", "0.939712208779672476275", "0"],
    section: (0, Direction::Increasing),
    table: include_str!("published/falkner-skan.csv"),
};

// The paper prints d·y for d·z in the third equation of both Rössler systems.
pub const ROSSLER_HYPERCHAOTIC: System = System {
    name: "rossler-hyperchaotic",
    title: "Rössler, hyperchaotic",
    equations: &["x' = -y - w", "y' = x + 0.25*y + z", "z' = 0.05*z - 0.5*w", "w' = x*w + 3"],
    point: &["-29.841563300389689", "0", "15.047757539453583", "0.10059818458161384"],
    section: (1, Direction::Decreasing),
    table: include_str!("published/rossler-hyperchaotic.csv"),
};

pub const ROSSLER_DOUBLING: System = System {
    name: "rossler-doubling",
    title: "Rössler, period doubling",
    equations: &["x' = -y - w", "y' = x + 0.25*y + z", "z' = 0.05*z - 0.397617541005413*w", "w' = x*w + 3"],
    point: &["-16.051468914417546", "0", "8.362179513564907", "0.18738588995067224"],
    section: (1, Direction::Decreasing),
    table: include_str!("published/rossler-doubling.csv"),
};

pub const VAN_DER_POL: System = System {
    name: "van-der-pol",
    title: "van der Pol",
    equations: &["x' = y", "y' = 0.2*y*(1 - x^2) - x"],
    point: &["2.0004136789920905", "0"],
    section: (1, Direction::Decreasing),
    table: "",
};

/// The orbits that have a table of ratios.
pub const TABULATED: [&System; 4] = [&MICHELSON, &FALKNER_SKAN, &ROSSLER_HYPERCHAOTIC, &ROSSLER_DOUBLING];

impl System {
    pub fn field(&self) -> Result<Equations> {
        Equations::parse(self.equations.iter().copied())
    }

    /// Once around the orbit, on the fixed section. The paper counts both directions and so calls this P².
    pub fn map<S: IntervalScalar>(&self) -> Result<PoincareMap<S, Dyn, Coordinate<S>>> {
        let (index, direction) = self.section;
        let section = Coordinate::new(index, 0).with_direction(direction);
        Ok(PoincareMap::new(self.field()?, section).with_start_on_section(true))
    }

    /// The printed point, refined to the precision of `S`.
    pub fn orbit<S: IntervalScalar>(&self) -> Result<ApproximateOrbit<S, Dyn>> {
        let point = self.point.iter().map(|text| S::from_decimal(text)).collect::<Result<_>>()?;
        ApproximateOrbit::refine(&self.map()?, &[DVector::from_vec(point)])
    }
}
