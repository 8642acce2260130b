//! The `flowbox` command: problem files in, reports out. The mathematics is all in the library.

mod arguments;
mod backend;
mod commands;
mod failure;
mod input;
mod output;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use failure::Failure;
use input::{Problem, Source};
use output::Answer;

fn run(command: &Command, source: &mut Source, answer: &mut Answer) -> Result<(), Failure> {
    source.load()?;
    let problem = Problem::read(source.text())?;
    answer.describe(&problem);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(command.common().threads.map_or(0, usize::from)).build();
    let threads = threads.map_err(|error| Failure::bad_input(format!("the threads could not be started: {error}")))?;
    threads.install(|| backend::run(command, &problem, answer))
}

fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    let (mut source, mut answer) = (Source::new(&command.common().file), Answer::default());
    let failure = run(&command, &mut source, &mut answer).err();
    output::deliver(&answer, failure.as_ref(), &source, command.common().json)
}
