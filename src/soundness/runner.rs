//! Running a law over a strategy, and reporting how it broke.

use std::cell::{Cell, RefCell};
use std::fmt;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

use super::Laws;
use crate::{ErrorKind, Result};

/// A broken law, with the simplest input found that breaks it. `Debug` prints the same text as `Display`.
#[derive(Clone)]
pub struct Counterexample {
    law: &'static str,
    finding: String,
    input: Option<String>,
}

impl Counterexample {
    pub(super) fn new(law: &'static str, finding: impl Into<String>) -> Self {
        Self { law, finding: finding.into(), input: None }
    }

    /// What should have held, in words.
    pub fn law(&self) -> &str {
        self.law
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "broken law: {}\n  found: {}", self.law, self.finding)?;
        self.input.iter().try_for_each(|input| write!(f, "\n  input: {}", input.replace('\n', "\n         ")))
    }
}

impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Counterexample {}

pub(super) type LawOutcome<T = ()> = Result<T, Counterexample>;

/// Returns a counterexample to `$law` unless the condition holds.
macro_rules! require {
    ($condition:expr, $law:expr, $($finding:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::soundness::Counterexample::new($law, format!($($finding)+)));
        }
    }};
}

pub(super) use require;

impl Laws {
    pub(super) fn run<T: Strategy>(
        &self,
        cases: u32,
        strategy: T,
        law: impl Fn(&T::Value) -> LawOutcome,
    ) -> LawOutcome {
        let config = Config {
            cases: self.cases.unwrap_or(cases),
            failure_persistence: None,
            max_shrink_iters: 400,
            ..Config::default()
        };
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &self.seed.to_le_bytes().repeat(4));
        let latest = RefCell::new(None);
        let outcome = TestRunner::new_with_rng(config, rng).run(&strategy, |case| {
            law(&case).map_err(|broken| TestCaseError::fail(latest.borrow_mut().insert(broken).finding.clone()))
        });
        outcome.map_err(|error| match error {
            TestError::Fail(reason, case) => {
                // A reason that no law gave comes from a panic, which the runner caught.
                let broken = latest.take().filter(|broken| broken.finding == reason.message());
                let broken = broken.unwrap_or_else(|| Counterexample::new("nothing panics", reason.message()));
                Counterexample { input: Some(format!("{case:?}")), ..broken }
            }
            TestError::Abort(reason) => Counterexample::new("the cases can be drawn", reason.message()),
        })
    }
}

/// Counts answers and refusals. A refusal is sound, but a law that meets little else has shown nothing.
#[derive(Default)]
pub(super) struct Tally {
    asked: Cell<u32>,
    answered: Cell<u32>,
    refusal: RefCell<String>,
}

impl Tally {
    pub(super) fn record(&self, answered: bool, refusal: impl FnOnce() -> String) {
        self.asked.set(self.asked.get() + 1);
        self.answered.set(self.answered.get() + u32::from(answered));
        if !answered {
            self.refusal.replace(refusal());
        }
    }

    /// The answer, if there is one. Disjoint enclosures are no refusal: one of them is wrong.
    pub(super) fn answer<T>(&self, result: Result<T>) -> LawOutcome<Option<T>> {
        match result {
            Ok(_) => self.record(true, String::new),
            Err(ref error) => {
                require!(error.kind() != ErrorKind::Inconsistent, "enclosures of one quantity meet", "{error}");
                self.record(false, || error.to_string());
            }
        }
        Ok(result.ok())
    }

    /// Demands an answer to one question in three, once there have been enough to tell.
    pub(super) fn demand(&self, law: &'static str) -> LawOutcome {
        let (asked, answered, refusal) = (self.asked.get(), self.answered.get(), self.refusal.borrow());
        require!(
            asked < 12 || 3 * answered >= asked,
            law,
            "{answered} answers out of {asked}; last refusal: {refusal}"
        );
        Ok(())
    }
}
