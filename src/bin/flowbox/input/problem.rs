//! A whole problem file. Every table is checked, whichever command is run.

use flowbox::limits;
use sha2::{Digest, Sha256};

use super::document::{Entry, Located, Table, Text, keyword};
use super::shapes::{Basis, Number, Numbers, Shape};
use super::solver::SolverSpec;
use super::strategy::{self, NamedBasis};
use super::syntax;
use super::system::{SectionSpec, System};
use crate::failure::Failure;

/// The version of the file format and of the answer.
pub const FORMAT: usize = 1;
const MOST_ITERATIONS: usize = 1_000_000;

pub struct Problem {
    /// SHA-256 of the decoded text.
    pub hash: String,
    pub system: System,
    pub solver: SolverSpec,
    pub section: Option<SectionSpec>,
    pub set: Option<Shape>,
    pub flow: Option<FlowSpec>,
    pub map: MapSpec,
    pub orbit: Option<OrbitSpec>,
    pub claims: Vec<Claim>,
}

pub struct FlowSpec {
    pub time: Number,
    pub start: Option<Number>,
    pub derivative: bool,
}

#[derive(Default)]
pub struct MapSpec {
    pub iterations: Option<Located<usize>>,
    pub derivative: bool,
    pub origin: Option<Numbers>,
    pub basis: Option<Basis>,
    /// Stands in for `origin` and `basis`.
    pub named_basis: Option<NamedBasis>,
}

pub struct OrbitSpec {
    pub guess: Located<Vec<Numbers>>,
    pub iterations: usize,
}

pub struct Claim {
    pub name: String,
    pub shape: Shape,
    pub iterations: Option<Located<usize>>,
    pub demand: Demand,
    pub max_pieces: Option<usize>,
}

pub enum Demand {
    Image(Vec<Text>),
    Cone(Numbers),
}

fn iterations(table: &Table<'_>) -> Result<Option<Located<usize>>, Failure> {
    table.optional("iterations", |entry| Ok(entry.with(entry.count(1..=MOST_ITERATIONS)?)))
}

fn derivative(table: &Table<'_>) -> Result<bool, Failure> {
    Ok(table.optional("derivative", Entry::flag)?.unwrap_or(false))
}

fn read_flow(entry: Entry<'_>, system: &System) -> Result<FlowSpec, Failure> {
    let table = entry.table(&["time", "start", "derivative"])?;
    let start = table.optional("start", |entry| Number::read(entry, system))?;
    Ok(FlowSpec { time: Number::read(table.require("time")?, system)?, start, derivative: derivative(&table)? })
}

fn read_map(entry: Entry<'_>, system: &System) -> Result<MapSpec, Failure> {
    let table = entry.table(&["iterations", "derivative", "origin", "basis"])?;
    let spec = MapSpec { iterations: iterations(&table)?, derivative: derivative(&table)?, ..MapSpec::default() };
    if table.get("basis").is_some_and(Entry::is_text) {
        return Ok(MapSpec { named_basis: Some(NamedBasis::read(&table, "origin", system)?), ..spec });
    }
    let origin = table.optional("origin", |entry| Numbers::read(entry, system))?;
    let basis = table.optional("basis", |entry| Basis::read(entry, system))?;
    if let Some(Basis(basis)) = &basis {
        if origin.is_none() {
            return Err(basis.fault("a `basis` needs an `origin`"));
        }
        if basis.value.len() != system.variables {
            return Err(basis.fault(format!(
                "the basis has {} vectors, but needs {}",
                basis.value.len(),
                system.variables
            )));
        }
    }
    Ok(MapSpec { origin, basis, ..spec })
}

fn read_orbit(entry: Entry<'_>, system: &System) -> Result<OrbitSpec, Failure> {
    let table = entry.table(&["guess", "iterations"])?;
    let entry = table.require("guess")?;
    let listed = entry.list()?.first().is_some_and(|first| first.is_list());
    let points = if listed { entry.list()? } else { vec![entry] };
    if points.len() * system.variables > limits::SHOOTING_UNKNOWNS {
        return Err(entry.fault(format!("a guess may have at most {} numbers", limits::SHOOTING_UNKNOWNS)));
    }
    let guess =
        entry.with(points.into_iter().map(|point| Numbers::read(point, system)).collect::<Result<Vec<_>, _>>()?);
    let iterations = iterations(&table)?.map_or(guess.value.len(), |given| given.value);
    if guess.value.len() != 1 && guess.value.len() != iterations {
        return Err(guess.fault(format!(
            "the guess has {} points, but needs one, or one for each of {iterations} crossings",
            guess.value.len()
        )));
    }
    Ok(OrbitSpec { guess, iterations })
}

fn read_claim(entry: Entry<'_>, system: &System, number: usize) -> Result<Claim, Failure> {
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
        shape: Shape::read(&table, system)?,
        iterations: iterations(&table)?,
        demand,
        max_pieces: table.optional("max_pieces", |entry| entry.count(1..=limits::PIECES))?,
    })
}

impl Problem {
    pub fn read(source: &str) -> Result<Self, Failure> {
        let root = syntax::parse(source)?;
        let root = Entry::root(&root, source);
        // This comes first, since a later format may have keys that are unknown here.
        for (_, entry) in root.named()?.into_iter().filter(|(key, _)| keyword(&key.text) == "format") {
            entry.count(1..=FORMAT).map_err(|failure| failure.with_advice("a later format needs a later flowbox"))?;
        }
        let file = root.table(&["format", "system", "section", "set", "solver", "flow", "map", "orbit", "claim"])?;
        let system = System::read(file.require("system")?)?;
        let claims = file.optional("claim", Entry::one_or_more)?.unwrap_or_default();
        let digest: String = Sha256::digest(source).iter().map(|byte| format!("{byte:02x}")).collect();
        let problem = Self {
            hash: format!("sha256:{digest}"),
            solver: file.optional("solver", |entry| SolverSpec::read(entry, &system))?.unwrap_or_default(),
            section: file.optional("section", |entry| SectionSpec::read(entry, &system))?,
            set: file.optional("set", |entry| Shape::read(&entry.table(&Shape::KEYS)?, &system))?,
            flow: file.optional("flow", |entry| read_flow(entry, &system))?,
            map: file.optional("map", |entry| read_map(entry, &system))?.unwrap_or_default(),
            orbit: file.optional("orbit", |entry| read_orbit(entry, &system))?,
            claims: claims
                .into_iter()
                .zip(1..)
                .map(|(entry, number)| read_claim(entry, &system, number))
                .collect::<Result<_, _>>()?,
            system,
        };
        strategy::check(&problem)?;
        Ok(problem)
    }
}
