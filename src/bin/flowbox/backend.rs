//! Picks the cheapest backend that has the precision asked for.

use flowbox::{DoubleWord, Interval};

use crate::commands::{self, Job, Scalar};
use crate::failure::Failure;
use crate::output::Answer;
use crate::task::Task;

fn run_with<S: Scalar>(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    answer.describe_settings(job.task, job.settings::<S>());
    commands::check_assertions::<S>(&job.problem, answer)?;
    match job.task {
        Task::Flow => commands::flow::<S>(job, answer),
        Task::Map => commands::map::<S>(job, answer),
        Task::Orbit => commands::orbit::<S>(job, answer),
        Task::Solve => commands::solve::<S>(job, answer),
        Task::Prove => commands::prove::<S>(job, answer),
    }
}

pub fn run(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    #[cfg(feature = "mpfr")]
    use flowbox::{MpInterval, typenum};

    let precision = &job.problem.solver.precision;
    // A journal opens only with the backend that wrote it, so no precision may ever move to another.
    let run = match precision.value {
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
            let failure = precision.fault("more than 106 bits needs MPFR, which this build does not have");
            return Err(
                failure.with_advice("install m4 and a C compiler, then build flowbox again with --features mpfr")
            );
        }
    };
    run(job, answer)
}
