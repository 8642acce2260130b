//! The tables `[[claim]]`.

use flowbox::limits;

use super::document::{Entry, Located, Text};
use super::keys::iterations;
use super::numbers::Numbers;
use super::shapes::Shape;
use super::system::System;
use crate::failure::Failure;

pub struct Claim {
    pub name: String,
    /// Among all the claims of the file, counted from one.
    pub number: usize,
    pub shape: Shape,
    pub iterations: Option<Located<usize>>,
    pub demand: Demand,
    pub max_pieces: Option<usize>,
}

pub enum Demand {
    Image(Vec<Text>),
    Cone(Numbers),
}

pub(super) fn read(entry: Entry<'_>, system: &System, number: usize) -> Result<Claim, Failure> {
    let table = entry.table(&[&Shape::KEYS[..], &["name", "iterations", "image", "cone", "max_pieces"]].concat())?;
    let demand = match (table.get("image"), table.get("cone")) {
        (Some(image), None) => {
            let conditions = image.texts()?;
            if conditions.is_empty() {
                return Err(image.fault("`image` needs at least one condition"));
            }
            system.serving(&conditions)?;
            Demand::Image(conditions)
        }
        (None, Some(cone)) => Demand::Cone(Numbers::read(cone, system)?),
        (Some(_), Some(cone)) => {
            return Err(cone.fault("a claim has `image` or `cone`, not both").with_advice("make it two claims"));
        }
        (None, None) => return Err(table.fault("the claim needs `image` or `cone`")),
    };
    Ok(Claim {
        name: table.optional("name", Entry::text)?.map_or_else(|| format!("claim {number}"), |name| name.text),
        number,
        shape: Shape::read(&table, system)?,
        iterations: iterations(&table)?,
        demand,
        max_pieces: table.optional("max_pieces", |entry| entry.count(1..=limits::PIECES))?,
    })
}
