//! A set put in place of a system's variables, so that terms which it shares with a relation cancel exactly.

use std::sync::Arc;

use super::equations::trace;
use super::{Equations, Value};
use crate::Result;
use crate::field::syntax::{Bounds, Definition, Formula, Item, Parser, Role, Scope, Token, tokenize};
use crate::field::tape::Tape;

/// One term r·`radius`·`vector` of a set, with r in [−1, 1].
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) vector: Vec<String>,
    pub(crate) radius: String,
}

/// A system in which the old variables are formulas of new ones: the set's coordinates, then the parameter ranges.
pub(crate) struct Substitution {
    /// Its right sides mean nothing.
    pub(crate) system: Equations,
    /// The range of each new variable.
    pub(crate) ranges: Vec<Value>,
    /// How many of those belong to the set.
    pub(crate) sides: usize,
    /// The bits of the longest denominator among the numbers that the first relation depends on.
    pub(crate) digits: u64,
    /// The number of operations that the relations depend on.
    pub(crate) size: usize,
}

fn formula_of(items: impl IntoIterator<Item = Item>) -> Formula {
    Formula { text: "".into(), items: items.into_iter().map(|item| (item, 0..0)).collect() }
}

/// The names and numbers of a relation.
fn operands(relation: &str) -> Result<Formula> {
    Ok(formula_of(tokenize(relation)?.into_iter().filter_map(|(token, _)| match token {
        Token::Name(name) => Some(Item::Name(name)),
        Token::Number(number) => Some(Item::Number(number)),
        _ => None,
    })))
}

/// A value as a formula. A range becomes a new definition, under a name that cannot be typed.
fn entry(system: &Scope, scope: &mut Scope, text: &str) -> Result<Formula> {
    let bounds = Parser::new(text)?.value()?;
    if bounds.upper.is_none() {
        return Ok(bounds.lower);
    }
    let name = format!("range {}", scope.definitions.len());
    if system.check_bounds(&bounds, true).is_err() {
        // Its ends depend on the variables, so the new definition is the weight between them.
        entry(system, scope, "[-1, 1]")?;
        return Ok(bounds.at_weight(&name));
    }
    scope.add_definition(Definition { name: name.clone(), role: Role::Parameter, bounds }, text)?;
    Ok(formula_of([Item::Name(name)]))
}

impl Equations {
    /// The system's definitions, and one for each variable. Entries that a list lacks are zero.
    fn scope_on(&self, center: &[String], edges: &[Edge]) -> Result<Scope> {
        let mut scope = Scope::default();
        for definition in &self.scope.definitions {
            scope.add_definition(definition.clone(), &definition.name)?;
        }
        let mut weight = |edge: &Edge| {
            Ok(entry(&self.scope, &mut scope, "[-1, 1]")?.combine('*', &entry(&self.scope, &mut scope, &edge.radius)?))
        };
        let weights = edges.iter().map(&mut weight).collect::<Result<Vec<_>>>()?;
        for (index, name) in self.variables().iter().enumerate() {
            let mut lower = entry(&self.scope, &mut scope, center.get(index).map_or("0", String::as_str))?;
            for (edge, weight) in edges.iter().zip(&weights) {
                if let Some(text) = edge.vector.get(index).filter(|text| *text != "0") {
                    lower.items.extend(weight.combine('*', &entry(&self.scope, &mut scope, text)?).items);
                    lower.items.push((Item::Binary('+'), 0..0));
                }
            }
            let bounds = Bounds { lower, upper: None };
            scope.add_definition(Definition { name: name.clone(), role: Role::Helper, bounds }, name)?;
        }
        Ok(scope)
    }

    /// The tape of an equation's left side less its right side, tight to so many bits.
    pub(crate) fn level_tape(&self, equation: &str, bits: u32) -> Result<Arc<Tape>> {
        let (left, _, right) = Parser::new(equation)?.relation("=", "`=`")?;
        trace(&self.scope, &left.combine('-', &right), bits)
    }

    /// The system in which `relations` speak of the set `center` + Σ `edges`.
    pub(crate) fn substitute(&self, center: &[String], edges: &[Edge], relations: &[String]) -> Result<Substitution> {
        let whole = self.scope_on(center, edges)?;
        let relations = relations.iter().map(|relation| operands(relation)).collect::<Result<Vec<_>>>()?;
        let items = |relations: &[Formula]| {
            let bounds = whole.dependencies(relations)?.into_iter().map(|index| &whole.definitions[index].bounds);
            let formulas = bounds.flat_map(|bounds| [&bounds.lower].into_iter().chain(&bounds.upper));
            Ok::<Vec<_>, crate::Error>(formulas.chain(relations).flat_map(|formula| formula.items.clone()).collect())
        };
        let bits = |item: &Item| if let Item::Number(number) = item { number.denom().bits() } else { 0 };
        let digits = items(&relations[..relations.len().min(1)])?.iter().map(|item| bits(&item.0)).max().unwrap_or(0);

        let is_parameter = |index: &usize| *index < self.scope.definitions.len();
        let mut used = whole.dependencies(&relations)?;
        used.sort_by_key(|index| (is_parameter(index), *index));
        let (mut scope, mut ranges, mut sides) = (Scope::default(), Vec::new(), 0);
        for index in used {
            let Definition { name, bounds, .. } = &whole.definitions[index];
            if bounds.upper.is_some() {
                scope.add_variable(name.clone(), name, 0..0)?;
                ranges.push(Value::within(&self.scope, &bounds.lower.text)?);
                sides += usize::from(!is_parameter(&index));
            } else {
                scope.add_definition(Definition { role: Role::Helper, ..whole.definitions[index].clone() }, name)?;
            }
        }
        let right_sides = vec![Parser::new("0")?.whole_formula()?; ranges.len()].into();
        let system = Self { scope: Arc::new(scope), right_sides };
        Ok(Substitution { system, ranges, sides, digits, size: items(&relations)?.len() })
    }
}
