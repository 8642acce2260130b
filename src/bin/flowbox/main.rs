//! The `flowbox` command: problem files in, reports out. The mathematics is all in the library.
//!
//! Work flows one way. `arguments` and `input` read, `chaos`, `backend` and `commands` run the library, and `output`,
//! `plot` and `journal` record. Those that read or record know nothing of those that run.

mod arguments;
mod backend;
mod chaos;
mod commands;
mod failure;
mod input;
mod journal;
mod output;
mod plot;
mod progress;
mod shard;
mod task;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command, Common, LongRun, Run};
use commands::Job;
use failure::Failure;
use input::{Problem, Source};
use journal::Journal;
use output::Answer;
use plot::Picture;
use progress::Progress;
use task::Task;

/// What the command line asks for.
enum Request<'a> {
    Short(Task, &'a Run),
    Long(Task, &'a LongRun),
    Merge(&'a arguments::Merge),
    Chaos(&'a arguments::Chaos),
}

impl Request<'_> {
    fn common(&self) -> &Common {
        match *self {
            Self::Short(_, run) | Self::Long(_, LongRun { run, .. }) => &run.common,
            Self::Merge(merge) => &merge.common,
            Self::Chaos(chaos) => &chaos.run.common,
        }
    }

    fn prepare(&self, problem: Problem) -> Result<Job, Failure> {
        let picture = |run: &Run| {
            run.plot.as_ref().map(|path| Picture::new(path, run.axes.as_ref(), problem.system.names())).transpose()
        };
        let (task, picture, journal) = match *self {
            Self::Short(task, run) => (task, picture(run)?, Journal::default()),
            Self::Long(task, LongRun { run, journal, shard }) => {
                if journal.is_some() && *journal == run.plot {
                    return Err(Failure::bad_input("the plot would overwrite the journal"));
                }
                let picture = picture(run)?;
                let journal = journal.as_ref().map(|path| Journal::resume(path, task, &problem, *shard));
                (task, picture, journal.transpose()?.unwrap_or_default())
            }
            Self::Merge(merge) => {
                let (task, journal) = Journal::merge(&merge.journals, &problem)?;
                (task, None, journal)
            }
            Self::Chaos(chaos) => (Task::Prove, picture(&chaos.run)?, Journal::default()),
        };
        Ok(Job { task, problem, journal, picture, progress: Progress::start() })
    }

    fn run(&self, source: &mut Source, answer: &mut Answer) -> Result<(), Failure> {
        source.load()?;
        let problem = Problem::read(source.text()).map_err(|failure| source.blame_encoding(failure))?;
        answer.describe(&problem);
        source.encoding_warning().into_iter().for_each(|warning| answer.warn(warning));
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.common().threads.map_or(0, usize::from)).build();
        let threads =
            threads.map_err(|error| Failure::bad_input(format!("the threads could not be started: {error}")))?;
        let mut job = self.prepare(problem)?;
        let result = threads.install(|| match self {
            Self::Chaos(arguments) => chaos::run(&mut job, arguments, answer),
            _ => backend::run(&job, answer),
        });
        answer.describe_other_versions(job.journal.other_versions());
        // A picture of a failure shows where it happened.
        let drawn = job.picture.map_or(Ok(()), Picture::save);
        result.and(drawn)
    }
}

fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    let request = match &command {
        Command::Flow(run) => Request::Short(Task::Flow, run),
        Command::Orbit(run) => Request::Short(Task::Orbit, run),
        Command::Solve(run) => Request::Short(Task::Solve, run),
        Command::Map(run) => Request::Long(Task::Map, run),
        Command::Prove(run) => Request::Long(Task::Prove, run),
        Command::Chaos(chaos) => Request::Chaos(chaos),
        Command::Merge(merge) => Request::Merge(merge),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "flowbox", &mut script);
            return output::print(&script, 0);
        }
    };
    let (mut source, mut answer) = (Source::new(&request.common().file), Answer::new(request.common().json));
    let failure = request.run(&mut source, &mut answer).err();
    output::deliver(&answer, failure.as_ref(), &source)
}
