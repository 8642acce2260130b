//! Flows with known solutions, which are evaluated and differentiated in double words.

use flowbox::field::Evaluator;
use flowbox::nalgebra::{DMatrix, DVector};
use flowbox::{DoubleWord, Dyn, Equations, Interval, IntervalScalar, Region};

use crate::support::between;

/// A system in x, y and z that may use the parameter p, with its solution after the time s.
pub struct Solved {
    pub field: &'static [&'static str],
    pub solution: &'static [&'static str],
    pub center: &'static [f64],
}

const NAMES: [&str; 3] = ["x", "y", "z"];

pub const LIMIT_CYCLE: Solved = Solved {
    field: &["x*(1 - x^2 - y^2) - p*y", "y*(1 - x^2 - y^2) + p*x"],
    solution: &[
        "(x*cos(p*s) - y*sin(p*s))/sqrt(x^2 + y^2 + (1 - x^2 - y^2)*exp(-2*s))",
        "(x*sin(p*s) + y*cos(p*s))/sqrt(x^2 + y^2 + (1 - x^2 - y^2)*exp(-2*s))",
    ],
    center: &[0.75, 0.25],
};

pub const SPIRAL: Solved = Solved {
    field: &["p*x - y", "x + p*y"],
    solution: &["exp(p*s)*(x*cos(s) - y*sin(s))", "exp(p*s)*(x*sin(s) + y*cos(s))"],
    center: &[1.0, 0.5],
};

pub const TWIST: Solved = Solved {
    field: &["-y*(x^2 + y^2)", "x*(x^2 + y^2)"],
    solution: &["x*cos((x^2 + y^2)*s) - y*sin((x^2 + y^2)*s)", "x*sin((x^2 + y^2)*s) + y*cos((x^2 + y^2)*s)"],
    center: &[1.0, 0.25],
};

pub const FORCED: Solved =
    Solved { field: &["2*t", "y*cos(t)"], solution: &["x + s^2", "y*exp(sin(s))"], center: &[0.0, 1.0] };

pub const CASCADE: Solved = Solved {
    field: &["-x", "p*x^2", "x*z"],
    solution: &["x*exp(-s)", "y + p*x^2*(1 - exp(-2*s))/2", "z*exp(x*(1 - exp(-s)))"],
    center: &[1.0, 0.0, 0.5],
};

/// What the closed form gives for one starting point and one value of p.
pub struct Truth {
    /// The state, then s.
    pub values: DVector<DoubleWord>,
    /// Their derivatives: a column for each variable, then one for p.
    pub derivatives: DMatrix<DoubleWord>,
}

impl Solved {
    pub fn has_parameter(&self) -> bool {
        self.field.iter().any(|formula| formula.contains("p*"))
    }

    /// The system with p within `spread` of 1.
    pub fn equations(&self, spread: f64) -> Equations {
        let equations = NAMES.iter().zip(self.field).map(|(name, formula)| format!("{name}' = {formula}"));
        let builder = Equations::builder().equations(equations).parameter("p", format!("1 +- {spread:.40}"));
        builder.differentiate("p").build().unwrap()
    }

    pub fn region(&self, radius: f64) -> Region<Interval, Dyn> {
        Region::from_box(DVector::from_row_slice(self.center).map(|x| between(x - radius, x + radius)))
    }

    /// The truth at the corners, the middles of the faces and the centre, where `time` is a formula for s.
    pub fn truths(&self, time: &str, radius: f64, spread: f64) -> Vec<Truth> {
        let n = self.center.len();
        // The closed form poses as a field in the starting point and p.
        let outputs = NAMES[..n].iter().chain(&["p"]).zip(self.solution.iter().chain(&["s"]));
        let equations = Equations::builder().equations(outputs.map(|(name, formula)| format!("{name}' = {formula}")));
        let form = Evaluator::new(&equations.helper("s", time).build().unwrap()).unwrap();
        let radii: Vec<f64> = (0..=n).map(|i| if i < n { radius } else { spread }).collect();
        let mut points = vec![Vec::new()];
        for (center, radius) in self.center.iter().chain(&[1.0]).zip(radii) {
            let mut places = vec![center - radius, *center, center + radius];
            places.dedup();
            let longer = |point: &Vec<DoubleWord>, x: f64| [point.as_slice(), &[DoubleWord::from_f64(x)]].concat();
            points = points.iter().flat_map(|point| places.iter().map(move |&x| longer(point, x))).collect();
        }
        let t = DoubleWord::from_integer(0);
        let truth =
            |x: &Vec<_>| Truth { values: form.value(&t, x).unwrap(), derivatives: form.jacobian(&t, x).unwrap() };
        points.iter().map(truth).collect()
    }
}

/// The width of the hull of one value over all the truths.
pub fn true_width(truths: &[Truth], i: usize) -> f64 {
    truths.iter().fold(truths[0].values[i], |hull, truth| hull.hull(&truth.values[i])).width().approximate()
}
