//! Picks the cheapest backend that has the precision asked for.

use flowbox::{DoubleWord, Interval, IntervalScalar};

use crate::arguments::Command;
use crate::commands;
use crate::failure::Failure;
use crate::input::Problem;
use crate::output::Answer;

pub const HIGHEST_PRECISION: usize = 1024;

fn run_with<S: IntervalScalar>(command: &Command, problem: &Problem, answer: &mut Answer) -> Result<(), Failure> {
    answer.describe_settings(problem, S::PRECISION);
    match command {
        Command::Flow(_) => commands::flow::<S>(problem, answer),
        Command::Map(_) => commands::map::<S>(problem, answer),
        Command::Orbit(_) => commands::orbit::<S>(problem, answer),
        Command::Prove(_) => commands::prove::<S>(problem, answer),
    }
}

pub fn run(command: &Command, problem: &Problem, answer: &mut Answer) -> Result<(), Failure> {
    #[cfg(feature = "mpfr")]
    use flowbox::{MpInterval, typenum};

    let run = match problem.solver.precision.value {
        ..=53 => run_with::<Interval>,
        54..=106 => run_with::<DoubleWord>,
        #[cfg(feature = "mpfr")]
        107..=256 => run_with::<MpInterval<typenum::U256>>,
        #[cfg(feature = "mpfr")]
        257..=512 => run_with::<MpInterval<typenum::U512>>,
        #[cfg(feature = "mpfr")]
        _ => run_with::<MpInterval<typenum::U1024>>,
        #[cfg(not(feature = "mpfr"))]
        _ => {
            let failure =
                problem.solver.precision.fault("more than 106 bits needs MPFR, which this build does not have");
            return Err(
                failure.with_advice("install m4 and a C compiler, then build flowbox again with --features mpfr")
            );
        }
    };
    run(command, problem, answer)
}
