use crate::{failure::Failure, input::Problem, output::Answer};
pub fn prove<S>(_: &Problem, _: &mut Answer) -> Result<(), Failure> {
    Err(Failure::bad_input("not built"))
}
