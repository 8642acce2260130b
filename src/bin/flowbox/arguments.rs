//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};

use crate::shard::Shard;

const OVERVIEW: &str = "\
Examples:
  flowbox map rossler.toml
  flowbox prove chaos.toml --json --journal chaos.journal
  flowbox flow --help        shows a whole problem file, as does the help of the other commands

Exit codes:
  0  enclosed or proved; with --shard, the share is done
  1  the input is fine, but nothing could be validated
  2  bad input, or a file could not be written";

const FLOW: &str = r#"Example:
  flowbox flow pendulum.toml --plot tube.svg --axes t,x

with this in pendulum.toml:
  [system]
  equations = ["x' = v", "v' = -sin(x)"]
  [set]
  box = ["1 +- 1e-6", 0]
  [flow]
  time = 10"#;

const MAP: &str = r#"Example:
  flowbox map cycle.toml --json

with this in cycle.toml:
  [system]
  equations = ["x' = y", "y' = (1 - x^2)*y - x"]
  [section]
  equation = "y = 0"
  direction = "decreasing"
  [set]
  box = ["[1.9, 2.1]", 0]
  split = [100, 1]"#;

const ORBIT: &str = r#"Example:
  flowbox orbit cycle.toml --plot cycle.svg

with this in cycle.toml:
  [system]
  equations = ["x' = y", "y' = (1 - x^2)*y - x"]
  [section]
  equation = "y = 0"
  direction = "decreasing"
  [orbit]
  guess = [2, 0]"#;

const SOLVE: &str = r#"Example:
  flowbox solve bratu.toml --plot bratu.svg

with this in bratu.toml:
  [system]
  equations = ["u' = v", "v' = -exp(u)"]
  [solve]
  unknowns = { slope = "[0, 20]" }
  start = [0, "slope"]
  time = 1
  conditions = ["u = 0"]"#;

const PROVE: &str = r#"Example:
  flowbox prove trap.toml --journal trap.journal

with this in trap.toml:
  [system]
  equations = ["x' = y", "y' = (1 - x^2)*y - x"]
  [section]
  equation = "y = 0"
  direction = "decreasing"
  [[claim]]
  name = "trapping segment"
  box = ["[1.9, 2.1]", 0]
  image = ["x > 1.9", "x < 2.1"]"#;

const CHAOS: &str = r#"Example:
  flowbox chaos lorenz.toml --certificate horseshoe.toml --plot horseshoe.svg

with this in lorenz.toml:
  [system]
  equations = ["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z"]
  [chaos]
  start = [1, 1, 1]
  effort = 1"#;

const MERGE: &str = "\
Example:
  flowbox prove chaos.toml --shard 1/2 --journal 1.journal
  flowbox prove chaos.toml --shard 2/2 --journal 2.journal
  flowbox merge chaos.toml 1.journal 2.journal";

const COMPLETIONS: &str = "\
Example:
  flowbox completions bash > ~/.local/share/bash-completion/completions/flowbox";

/// Rigorous ODE integration and Poincaré maps: every enclosure contains the truth, or an error says why.
#[derive(Parser)]
#[command(name = "flowbox", version, after_help = OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Enclose the solutions at a given time
    #[command(after_help = FLOW)]
    Flow(Run),
    /// Enclose the Poincaré map and the return time
    #[command(after_help = MAP)]
    Map(LongRun),
    /// Find a periodic orbit near a guess, and prove it
    #[command(after_help = ORBIT)]
    Orbit(Run),
    /// Prove solutions of a boundary value problem, from guesses or in ranges
    #[command(after_help = SOLVE)]
    Solve(Run),
    /// Prove claims about the flow or the Poincaré map, subdividing as needed
    #[command(after_help = PROVE)]
    Prove(LongRun),
    /// Find a horseshoe near the orbit of a point, and prove chaos
    #[command(after_help = CHAOS)]
    Chaos(Chaos),
    /// Check that journals cover a whole problem, and give its answer
    #[command(after_help = MERGE)]
    Merge(Merge),
    /// Print a script that completes flowbox's arguments in a shell
    #[command(after_help = COMPLETIONS)]
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Common {
    /// The problem file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Answer with one JSON object
    #[arg(long)]
    pub json: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub common: Common,
    /// Draw the enclosures
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path, value_hint = ValueHint::FilePath)]
    pub plot: Option<PathBuf>,
    /// The two variables to draw; t is time
    #[arg(long, value_name = "X,Y", value_parser = two_names, requires = "plot")]
    pub axes: Option<[String; 2]>,
}

#[derive(Args)]
pub struct LongRun {
    #[command(flatten)]
    pub run: Run,
    /// Record finished pieces in this file, and resume from what it holds
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub journal: Option<PathBuf>,
    /// Do only share I of N, counted from 1; `flowbox merge` gives the answer
    #[arg(long, value_name = "I/N", requires = "journal")]
    pub shard: Option<Shard>,
}

#[derive(Args)]
pub struct Chaos {
    #[command(flatten)]
    pub run: Run,
    /// Write the h-sets and their coverings as a problem file, which `flowbox prove` checks
    #[arg(long, value_name = "FILE.toml", value_hint = ValueHint::FilePath)]
    pub certificate: Option<PathBuf>,
}

#[derive(Args)]
pub struct Merge {
    #[command(flatten)]
    pub common: Common,
    /// The journals, in any order
    #[arg(required = true, value_name = "JOURNAL", value_hint = ValueHint::FilePath)]
    pub journals: Vec<PathBuf>,
}

/// The ending keeps a slip of the hand from overwriting a problem file.
fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let is_svg = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
    is_svg.then_some(path).ok_or("the name of a plot must end in .svg")
}

fn two_names(text: &str) -> Result<[String; 2], &'static str> {
    let names: Vec<String> = text.split(',').map(|name| name.trim().to_owned()).collect();
    names.try_into().map_err(|_| "give two names with a comma between, as in x,y")
}
