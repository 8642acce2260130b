//! The parts of an answer, free of the backend.

use flowbox::IntervalScalar;
use serde_json::Value;

pub enum Node {
    /// Ends that are rounded outward, and an upper bound of the width.
    Interval {
        ends: [String; 2],
        width: String,
    },
    List(Vec<Node>),
    Record(Vec<(&'static str, Node)>),
    Plain(Value),
}

impl Node {
    pub fn interval<S: IntervalScalar>(x: &S) -> Self {
        // Two digits more than the precision holds, so that printing adds next to nothing to the width.
        let [_, width] = x.width().to_decimals(2);
        Self::Interval { ends: x.to_decimals(S::PRECISION as usize * 302 / 1000 + 3), width }
    }

    pub fn vector<'a, S: IntervalScalar>(entries: impl IntoIterator<Item = &'a S>) -> Self {
        Self::List(entries.into_iter().map(Self::interval).collect())
    }

    pub fn plain(value: impl Into<Value>) -> Self {
        Self::Plain(value.into())
    }
}
