//! The kinds of work that the command does, and the release that does them.

use serde::{Deserialize, Serialize};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    Flow,
    Map,
    Orbit,
    Prove,
    Solve,
}

impl Task {
    pub fn name(self) -> &'static str {
        match self {
            Self::Flow => "flow",
            Self::Map => "map",
            Self::Orbit => "orbit",
            Self::Prove => "prove",
            Self::Solve => "solve",
        }
    }
}
