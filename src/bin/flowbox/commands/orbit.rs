use crate::{failure::Failure, input::Problem, output::Answer};
pub fn orbit<S>(_: &Problem, _: &mut Answer) -> Result<(), Failure> {
    Err(Failure::bad_input("not built"))
}
