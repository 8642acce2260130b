//! The table `[solver]`.

use flowbox::{Interval, IntervalScalar, Method, SetKind, Settings, limits};
use serde_json::{Value, json};

use super::document::{Entry, Located};
use super::numbers::Number;
use super::system::System;
use crate::failure::Failure;

const HIGHEST_PRECISION: usize = 1024;
const METHODS: [(&str, Method); 2] = [("taylor", Method::Taylor), ("hermite-obreshkov", Method::HermiteObreshkov)];

pub struct SolverSpec {
    pub precision: Located<usize>,
    pub set: Located<SetKind>,
    /// Whether `set` is left out, so that it only serves where nothing is refined.
    pub chooses_set: bool,
    pub excess: Option<f64>,
    pub max_work: Option<f64>,
    pub settings: Settings,
    /// The tolerance as it was written.
    tolerance: Option<String>,
    mixed_precision: Option<bool>,
}

impl Default for SolverSpec {
    fn default() -> Self {
        let (precision, set) = (Located { value: 53, span: 0..0 }, Located { value: SetKind::default(), span: 0..0 });
        let (chooses_set, settings) = (true, Settings::default());
        Self {
            precision,
            set,
            chooses_set,
            excess: None,
            max_work: None,
            settings,
            tolerance: None,
            mixed_precision: None,
        }
    }
}

fn positive(entry: Entry<'_>, system: &System) -> Result<f64, Failure> {
    let value: Interval = Number::read(entry, system)?.enclose()?;
    value.is_positive().then(|| value.approximate()).ok_or_else(|| entry.fault("a positive number is needed here"))
}

/// log₂ of a tolerance, which may lie below the range of `f64`.
fn log2_tolerance(entry: Entry<'_>, system: &System) -> Result<f64, Failure> {
    let text = entry.formula()?.text.replace('−', "-");
    let scientific = text
        .trim()
        .split_once(['e', 'E'])
        .and_then(|(digits, power)| Some((digits.parse::<f64>().ok()?, power.parse::<i16>().ok()?)));
    let (digits, power) = scientific
        .filter(|pair| pair.0.is_normal() && pair.0 > 0.0)
        .map_or_else(|| positive(entry, system).map(|value| (value, 0)), Ok)?;
    Ok(Interval::from_f64(digits).approximate_log2() + f64::from(power) * std::f64::consts::LOG2_10)
}

impl SolverSpec {
    pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<Self, Failure> {
        let table = entry.table(&[
            "precision",
            "set",
            "degree",
            "method",
            "order",
            "tolerance",
            "max_time",
            "max_steps",
            "mixed_precision",
            "excess",
            "max_work",
        ])?;
        let Self { mut precision, mut set, mut settings, mut tolerance, .. } = Self::default();
        if let Some(entry) = table.get("precision") {
            precision = entry.with(entry.count(1..=HIGHEST_PRECISION)?);
        }
        if let Some(entry) = table.get("set") {
            let kinds: Vec<_> = SetKind::ALL.iter().map(|&kind| (kind.name(), kind)).collect();
            set = entry.with(entry.choice(&kinds)?);
        }
        if let Some(entry) = table.get("method") {
            settings = settings.with_method(entry.choice(&METHODS)?);
            if settings.method() == Method::HermiteObreshkov && set.value == SetKind::Polynomial {
                return Err(entry.fault("the polynomial set works with Taylor's method only"));
            }
        }
        if let Some(entry) = table.get("degree") {
            if set.value != SetKind::Polynomial {
                return Err(entry
                    .fault("only the polynomial set has a degree")
                    .with_advice("add set = \"polynomial\", or did you mean `order`?"));
            }
            set = entry.with(SetKind::PolynomialOfDegree(entry.count(1..=limits::DEGREE)?));
        }
        if let Some(entry) = table.get("order") {
            settings = settings.with_order(entry.count(1..=limits::ORDER)?);
        }
        if let Some(entry) = table.get("tolerance") {
            settings = settings.with_log2_tolerance(log2_tolerance(entry, system)?);
            tolerance = Some(entry.formula()?.text);
        }
        if let Some(entry) = table.get("max_time") {
            settings = settings.with_max_time(positive(entry, system)?);
        }
        if let Some(entry) = table.get("max_steps") {
            settings = settings.with_max_steps(entry.count(1..=usize::MAX)?);
        }
        let mixed_precision = table.optional("mixed_precision", Entry::flag)?;
        if let Some(mixed) = mixed_precision {
            settings = settings.with_mixed_precision(mixed);
        }
        let (chooses_set, number) =
            (table.get("set").is_none(), |key| table.optional(key, |entry| positive(entry, system)));
        let (excess, max_work) = (number("excess")?, number("max_work")?);
        Ok(Self { precision, set, chooses_set, excess, max_work, settings, tolerance, mixed_precision })
    }

    /// Every setting in force. `null` stands for one that is chosen as the run goes.
    pub fn describe<S: IntervalScalar>(&self, chooses_set: bool) -> Value {
        let degree = if let SetKind::PolynomialOfDegree(degree) = self.set.value { Some(degree) } else { None };
        json!({
            "precision": S::PRECISION,
            "set": (!chooses_set).then(|| self.set.value.name()),
            "degree": degree,
            "method": METHODS.iter().find(|known| known.1 == self.settings.method()).map(|known| known.0),
            "order": self.settings.order(),
            "tolerance": self.tolerance,
            "max_time": self.settings.max_time(),
            "max_steps": self.settings.max_steps(),
            "mixed_precision": self.mixed_precision.unwrap_or(S::MIXED_PRECISION),
            "excess": self.excess,
            "max_work": self.max_work,
        })
    }
}
