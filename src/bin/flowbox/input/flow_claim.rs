//! The tables `[[claim]]` that speak of the flow.

use flowbox::limits;

use super::document::{Entry, Text, keyword};
use super::numbers::Number;
use super::shapes::Shape;
use super::system::System;
use crate::failure::Failure;

pub struct FlowClaim {
    pub name: String,
    /// Among all the claims of the file, counted from one.
    pub number: usize,
    pub shape: Shape,
    pub time: Number,
    /// Whether the conditions must hold at all times up to it, and not only then.
    pub always: bool,
    pub conditions: Vec<Text>,
    pub max_pieces: Option<usize>,
}

impl FlowClaim {
    pub(super) fn is_meant(entry: Entry<'_>) -> Result<bool, Failure> {
        Ok(entry.named()?.iter().any(|(key, _)| ["time", "always"].contains(&keyword(&key.text).as_str())))
    }

    pub(super) fn read(entry: Entry<'_>, system: &System, number: usize) -> Result<Self, Failure> {
        let table = entry.table(&[&Shape::KEYS[..], &["name", "time", "image", "always", "max_pieces"]].concat())?;
        let list = match (table.get("image"), table.get("always")) {
            (Some(list), None) | (None, Some(list)) => list,
            (Some(_), Some(always)) => {
                return Err(always
                    .fault("a claim has `image` or `always`, not both")
                    .with_advice("make it two claims"));
            }
            (None, None) => return Err(table.fault("a claim with `time` needs `image` or `always`")),
        };
        let conditions = list.texts()?;
        if conditions.is_empty() {
            return Err(list.fault("the claim needs at least one condition"));
        }
        system.serving(&conditions)?;
        let (entry, shape) = (table.require("time")?, Shape::read(&table, system)?);
        let time = Number::read(entry, system)?;
        if time.is_range() {
            let advice = "for the times from 5 to 10, write time = 10 and always = [\"t < 5 or ...\"]";
            return Err(entry.fault("the time of a claim is one number, not a range").with_advice(advice));
        }
        if shape.named_basis().is_some() || shape.starts_on_section.is_some() {
            return Err(table.fault("a claim with `time` has no section, so no named basis and no `starts_on_section`"));
        }
        Ok(Self {
            name: table.optional("name", Entry::text)?.map_or_else(|| format!("claim {number}"), |name| name.text),
            number,
            shape,
            time,
            always: table.get("always").is_some(),
            conditions,
            max_pieces: table.optional("max_pieces", |entry| entry.count(1..=limits::PIECES))?,
        })
    }
}
