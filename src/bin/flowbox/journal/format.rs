//! What a journal holds. Every later release must read this format, so names and meanings here never change.

use flowbox::{ErrorKind, Interval};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::shard::Shard;
use crate::task::Task;

pub const FORMAT: u64 = 1;
/// How every journal starts, whatever its format.
pub const MAGIC: &str = r#"{"flowbox_journal":"#;

#[derive(Clone, Serialize, Deserialize)]
pub struct Header {
    pub flowbox_journal: u64,
    pub problem_hash: String,
    pub command: Task,
    pub shard: Option<Shard>,
    pub version: String,
    pub settings: Value,
    /// Whatever the meaning of the records depends on, beyond the problem's text.
    pub setup: Value,
}

/// Each record is true on its own, so a lost one only costs time.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Record {
    /// Another release carried on from here.
    Version(String),
    /// A test of one piece of a claim. Claims about regions are counted from zero, and the goals about h-sets follow.
    Finding { claim: usize, ranges: Vec<Interval>, holds: Option<bool>, blur: String },
    /// A test that failed outright.
    Obstacle { claim: usize, ranges: Vec<Interval>, kind: ErrorKind, message: String },
    /// A claim at which the run stopped short of a proof.
    Ending { claim: usize, setback: Setback },
    /// The hull of a map's enclosures over the pieces `from..to`.
    Block { from: usize, to: usize, enclosures: Value },
    /// A piece on which a map failed.
    Failure { piece: usize, kind: ErrorKind, message: String },
    /// The run reached its end. This serves only to name the shards that did not.
    Finished {},
}

/// Why a claim is not proved.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Setback {
    pub refuted: bool,
    pub ranges: Vec<Interval>,
    pub message: String,
    pub advice: Option<String>,
}
