//! Broken implementations, each of which the laws must catch. Each passes once its flaw is taken out.

mod doubletons;
mod scalars;
mod sections;
mod sets;

use flowbox::soundness::Counterexample;

#[track_caller]
fn assert_breaks(outcome: Result<(), Counterexample>, laws: &[&str]) -> String {
    let broken = outcome.expect_err("the flaw went unnoticed");
    assert!(laws.iter().any(|law| broken.law().contains(law)), "{broken}");
    broken.to_string()
}
