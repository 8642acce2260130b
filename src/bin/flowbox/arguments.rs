//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

/// Rigorous ODE integration and Poincaré maps.
#[derive(Parser)]
#[command(version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Enclose the solutions at a given time
    Flow(Common),
    /// Enclose the Poincaré map and the return time
    Map(Common),
    /// Find a periodic orbit near a guess, and prove it
    Orbit(Common),
    /// Prove claims about the Poincaré map, subdividing as needed
    Prove(Common),
}

#[derive(Args)]
pub struct Common {
    /// The problem file, or - for standard input
    pub file: PathBuf,
    /// Answer with one JSON object
    #[arg(long)]
    pub json: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

impl Command {
    pub fn common(&self) -> &Common {
        let (Self::Flow(common) | Self::Map(common) | Self::Orbit(common) | Self::Prove(common)) = self;
        common
    }
}
