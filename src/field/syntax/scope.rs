//! What the names in a formula mean.

use std::collections::HashMap;

use super::foreign::{refuse_function, transposed_function};
use super::lexer::{Span, fault};
use super::parser::{Bounds, Formula, Item};
use crate::field::functions::Named;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::field) enum Meaning {
    Variable(usize),
    Definition(usize),
    Time,
    Pi,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::field) enum Role {
    /// A constant or a range.
    Parameter,
    /// A parameter with respect to which derivatives are wanted.
    Differentiated,
    /// A formula that may use the variables and time.
    Helper,
}

#[derive(Clone, Debug)]
pub(in crate::field) struct Definition {
    pub(in crate::field) name: String,
    pub(in crate::field) role: Role,
    pub(in crate::field) bounds: Bounds,
}

#[derive(Clone, Debug, Default)]
pub(in crate::field) struct Scope {
    pub(in crate::field) variables: Vec<String>,
    pub(in crate::field) definitions: Vec<Definition>,
    names: HashMap<String, Meaning>,
}

fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.chars().take(64).collect::<String>().to_lowercase();
    let distances = known
        .filter(|known| known.len() < 128)
        .map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known));
    distances.min().filter(|&(distance, _)| 3 * distance <= name.chars().count()).map(|pair| pair.1)
}

impl Bounds {
    fn formulas(&self) -> impl Iterator<Item = &Formula> {
        [&self.lower].into_iter().chain(&self.upper)
    }
}

impl Scope {
    fn declare(&mut self, name: &str, meaning: Meaning, text: &str, span: Span) -> Result<()> {
        if matches!(name, "pi" | "π") {
            return Err(fault(text, span, format!("`{name}` is the constant π and cannot be redefined"))
                .with_advice("choose another name"));
        }
        if self.names.insert(name.to_owned(), meaning).is_some() {
            return Err(
                fault(text, span, format!("`{name}` is defined twice")).with_advice("rename or remove one of the two")
            );
        }
        Ok(())
    }

    pub(in crate::field) fn add_variable(&mut self, name: String, text: &str, span: Span) -> Result<()> {
        self.declare(&name, Meaning::Variable(self.variables.len()), text, span)?;
        self.variables.push(name);
        Ok(())
    }

    /// Makes a defined name mean a new variable instead.
    pub(in crate::field) fn turn_into_variable(&mut self, name: String) {
        self.names.insert(name.clone(), Meaning::Variable(self.variables.len()));
        self.variables.push(name);
    }

    /// `spelling` is the name as it was written.
    pub(in crate::field) fn add_definition(&mut self, definition: Definition, spelling: &str) -> Result<()> {
        self.declare(&definition.name, Meaning::Definition(self.definitions.len()), spelling, 0..spelling.len())?;
        self.definitions.push(definition);
        Ok(())
    }

    pub(in crate::field) fn meaning(&self, name: &str) -> Option<Meaning> {
        self.names.get(name).copied().or(match name {
            "t" => Some(Meaning::Time),
            _ => (name == "π" || name.eq_ignore_ascii_case("pi")).then_some(Meaning::Pi),
        })
    }

    fn unknown_name(&self, name: &str) -> Error {
        let error = Error::bad_input(format!("`{name}` is not a variable, a parameter or a helper"));
        let cuts = name.char_indices().skip(1).take(64).map(|(at, _)| name.split_at(at));
        let mut products = cuts.filter(|(left, right)| self.meaning(left).is_some() && self.meaning(right).is_some());
        error.with_advice(match (products.next(), nearest(name, self.names.keys().map(String::as_str))) {
            _ if Named::spelled(name).is_some_and(Named::outranks_names) => format!("write {name}(...)"),
            _ if name.split_once('[').is_some_and(|(name, _)| Named::spelled(name).is_some()) => {
                "put the argument of a function in round brackets".to_owned()
            }
            _ if name == "e" => "for Euler's number, write exp(1)".to_owned(),
            (Some((left, right)), _) => format!("for a product, write {left}*{right}"),
            (_, Some(known)) => format!("did you mean `{known}`?"),
            _ => format!("give `{name}` a value among the parameters"),
        })
    }

    /// The function that a call means. A name of the system leaves it in doubt whether a product was meant.
    pub(in crate::field) fn function(&self, name: &str) -> Option<&'static Named> {
        Named::spelled(name).filter(|function| function.outranks_names() || self.meaning(name).is_none())
    }

    fn unknown_function(&self, name: &str) -> Error {
        let error = Error::bad_input(format!("`{name}` is not a function"));
        match self.meaning(name) {
            Some(_) if Named::spelled(name).is_some() => {
                Error::bad_input(format!("`{name}` is both a function and a name of the system"))
                    .with_advice(format!("for a product, write {name}*(...); for the function, rename the other"))
            }
            Some(_) => error.with_advice(format!(
                "for a product, write {name}*(...); for {name}(t), just {name}; only a claim can speak of {name}(0)"
            )),
            None if ["[0]", "[1]", "1"].iter().any(|index| self.meaning(&format!("{name}{index}")).is_some()) => {
                error.with_advice(format!("write an index as the equations do, like {name}[1] or {name}1"))
            }
            None => refuse_function(name).unwrap_or_else(|| {
                error.with_advice(match transposed_function(name) {
                    Some(known) => format!("did you mean `{known}`?"),
                    None => format!("the functions are {}", Named::names().collect::<Vec<_>>().join(", ")),
                })
            }),
        }
    }

    /// Checks that every name is known and, for a constant, that none is a variable, a helper or time.
    pub(in crate::field) fn check(&self, formula: &Formula, constant: bool) -> Result<()> {
        for (item, span) in &formula.items {
            let error = match item {
                Item::Call(name, count) => match self.function(name).map(Named::arguments) {
                    None => self.unknown_function(name),
                    Some(needed) if needed == *count => continue,
                    Some(needed) => {
                        let needed = if needed == 1 { "one argument" } else { "two arguments" };
                        Error::bad_input(format!("`{name}` takes {needed}, not {count}"))
                            .with_advice("write decimals with a point, and a logarithm to base b as log(x)/log(b)")
                    }
                },
                Item::Name(name) => match self.meaning(name) {
                    None => self.unknown_name(name),
                    Some(Meaning::Pi) => continue,
                    Some(Meaning::Definition(index)) if self.definitions[index].role != Role::Helper => continue,
                    Some(_) if constant => {
                        Error::bad_input(format!("a constant is needed here, but `{name}` can change"))
                            .with_advice("a named formula of the variables or of time is a helper")
                    }
                    Some(_) => continue,
                },
                _ => continue,
            };
            return Err(error.located(&formula.text, span.clone()));
        }
        Ok(())
    }

    pub(in crate::field) fn check_bounds(&self, bounds: &Bounds, constant: bool) -> Result<()> {
        bounds.formulas().try_for_each(|formula| self.check(formula, constant))
    }

    /// The definitions that the formulas use, each after those that it uses itself.
    pub(in crate::field) fn dependencies<'a>(
        &'a self,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> Result<Vec<usize>> {
        let used = |formula: &'a Formula| {
            formula.items.iter().filter_map(|(item, _)| match item {
                Item::Name(name) => self.names.get(name).and_then(|meaning| match meaning {
                    Meaning::Definition(index) => Some(*index),
                    _ => None,
                }),
                _ => None,
            })
        };
        let mut roots: Vec<usize> = formulas.into_iter().flat_map(used).collect();
        roots.sort_unstable_by(|a, b| b.cmp(a));
        // A depth-first walk on a stack of its own. `true` marks the visit that comes after a definition's uses.
        let mut stack: Vec<(usize, bool)> = roots.into_iter().map(|index| (index, false)).collect();
        let (mut finished, mut order) = (HashMap::new(), Vec::new());
        while let Some((index, leaving)) = stack.pop() {
            let Definition { name, bounds, .. } = &self.definitions[index];
            match finished.get(&index) {
                _ if leaving => {
                    finished.insert(index, true);
                    order.push(index);
                }
                None => {
                    finished.insert(index, false);
                    stack.push((index, true));
                    stack.extend(bounds.formulas().flat_map(used).map(|index| (index, false)));
                }
                Some(false) => {
                    let text = &bounds.lower.text;
                    let error = fault(text, 0..text.len(), format!("`{name}` is defined in terms of itself"));
                    return Err(error.with_advice("give one name in the cycle a value of its own"));
                }
                Some(true) => {}
            }
        }
        Ok(order)
    }
}
