//! What the names in a formula mean, and the recording of formulas.

use std::collections::HashMap;

use super::lexer::{Span, fault};
use super::parser::{Bounds, Formula, Item};
use crate::field::constant::Constant;
use crate::field::real::{Real, Term};
use crate::interval::Function;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Meaning {
    Variable(usize),
    Definition(usize),
    Time,
    Pi,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// A constant or a range.
    Parameter,
    /// A parameter with respect to which derivatives are wanted.
    Differentiated,
    /// A formula that may use the variables and time.
    Helper,
}

#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) bounds: Bounds,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub(super) variables: Vec<String>,
    pub(super) definitions: Vec<Definition>,
    names: HashMap<String, Meaning>,
}

pub(super) fn function_named(name: &str) -> Option<Function> {
    let name = name.to_ascii_lowercase();
    let name = if name == "ln" { "log".to_owned() } else { name.replace("arc", "a") };
    Function::ALL.iter().copied().find(|&function| function != Function::Reciprocal && function.name() == name)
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

    pub(super) fn add_variable(&mut self, name: String, text: &str, span: Span) -> Result<()> {
        self.declare(&name, Meaning::Variable(self.variables.len()), text, span)?;
        self.variables.push(name);
        Ok(())
    }

    /// Makes a defined name mean a new variable instead.
    pub(super) fn turn_into_variable(&mut self, name: String) {
        self.names.insert(name.clone(), Meaning::Variable(self.variables.len()));
        self.variables.push(name);
    }

    /// `spelling` is the name as it was written.
    pub(super) fn add_definition(&mut self, definition: Definition, spelling: &str) -> Result<()> {
        self.declare(&definition.name, Meaning::Definition(self.definitions.len()), spelling, 0..spelling.len())?;
        self.definitions.push(definition);
        Ok(())
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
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
            _ if function_named(name).is_some() => format!("write {name}(...)"),
            _ if name == "e" => "for Euler's number, write exp(1)".to_owned(),
            (Some((left, right)), _) => format!("for a product, write {left}*{right}"),
            (_, Some(known)) => format!("did you mean `{known}`?"),
            _ => format!("give `{name}` a value among the parameters"),
        })
    }

    fn unknown_function(&self, name: &str) -> Error {
        let functions = || Function::ALL[1..].iter().map(|function| function.name());
        Error::bad_input(format!("`{name}` is not a function")).with_advice(match nearest(name, functions()) {
            _ if self.meaning(name).is_some() => {
                format!("for a product, write {name}*(...); for {name}(t), just {name}")
            }
            Some(known) => format!("did you mean `{known}`?"),
            None => format!("the functions are {}", functions().collect::<Vec<_>>().join(", ")),
        })
    }

    /// Checks that every name is known and, for a constant, that none is a variable, a helper or time.
    pub(super) fn check(&self, formula: &Formula, constant: bool) -> Result<()> {
        for (item, span) in &formula.items {
            let error = match item {
                Item::Call(name) if function_named(name).is_none() => self.unknown_function(name),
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

    pub(super) fn check_bounds(&self, bounds: &Bounds, constant: bool) -> Result<()> {
        bounds.formulas().try_for_each(|formula| self.check(formula, constant))
    }

    /// The definitions that the formulas use, each after those that it uses itself.
    pub(super) fn dependencies<'a>(&'a self, formulas: impl IntoIterator<Item = &'a Formula>) -> Result<Vec<usize>> {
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

    /// Records checked formulas as functions of `t` and `x`.
    pub(super) fn record(&self, formulas: &[&Formula], t: Term, x: &[Term]) -> Vec<Term> {
        self.record_with(formulas, (t, x), true)
    }

    /// Records constants. Nothing is differentiated here, so a parameter with one value is just that number.
    pub(super) fn record_constants(&self, formulas: &[&Formula]) -> Vec<Term> {
        self.record_with(formulas, (0.into(), &[]), false)
    }

    fn record_with(&self, formulas: &[&Formula], (t, x): (Term, &[Term]), differentiating: bool) -> Vec<Term> {
        let order = match self.dependencies(formulas.iter().copied()) {
            Ok(order) => order,
            Err(error) => return vec![Term::failed(error); formulas.len()],
        };
        let mut defined = HashMap::new();
        for index in order {
            let Definition { name, role, bounds } = &self.definitions[index];
            let lower = self.record_one(&bounds.lower, t, x, &defined);
            let upper = bounds.upper.as_ref().map(|upper| self.record_one(upper, t, x, &defined));
            let value = match upper {
                None if !differentiating || *role != Role::Differentiated => lower,
                _ => Term::between(Some(name), lower, upper.unwrap_or(lower)),
            };
            Term::locate_failure(&bounds.lower.text, 0..bounds.lower.text.len());
            defined.insert(index, value);
        }
        formulas.iter().map(|formula| self.record_one(formula, t, x, &defined)).collect()
    }

    fn record_one(&self, formula: &Formula, t: Term, x: &[Term], defined: &HashMap<usize, Term>) -> Term {
        let mut stack: Vec<Term> = Vec::new();
        for (item, span) in &formula.items {
            let value = match item {
                Item::Number(number) => Some(Term::of(Constant::Rational(number.clone()))),
                Item::Name(name) => self.meaning(name).and_then(|meaning| match meaning {
                    Meaning::Variable(index) => x.get(index).copied(),
                    Meaning::Definition(index) => defined.get(&index).copied(),
                    Meaning::Time => Some(t),
                    Meaning::Pi => Some(Term::of(Constant::Pi)),
                }),
                Item::Negate => stack.pop().map(|value| -value),
                Item::Call(name) => {
                    stack.pop().zip(function_named(name)).map(|(value, function)| value.apply(function))
                }
                Item::Binary(operator) => stack.pop().zip(stack.pop()).map(|(right, left)| match operator {
                    '+' => left + right,
                    '-' => left - right,
                    '*' => left * right,
                    '/' => left / right,
                    _ => left.pow(right),
                }),
            };
            stack.push(value.unwrap_or_else(|| Term::failed(Error::bad_input("the formula does not fit its system"))));
            Term::locate_failure(&formula.text, span.clone());
        }
        stack.pop().unwrap_or_else(|| 0.into())
    }
}
