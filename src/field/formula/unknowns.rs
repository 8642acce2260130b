//! Rewrites the formulas of a condition into smooth ones, with a new parameter for each value that is supplied later.

use std::borrow::Cow;
use std::collections::HashMap;

use num_traits::Zero;

use crate::Result;
use crate::field::syntax::{Bounds, Definition, Formula, Item, Meaning, Parser, Role, Scope, fault};

/// A function that is not smooth.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kink {
    Abs,
    Min,
    Max,
}

/// What a new parameter stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Placeholder {
    /// The initial value of this variable.
    Initial(usize),
    /// The value of this kink of the comparison.
    Kink(usize),
}

/// A formula without kinks, and the kinks that it had. Their arguments use only the kinks before them.
pub(super) struct Smoothed {
    pub(super) formula: Formula,
    pub(super) kinks: Vec<(Kink, Vec<Formula>)>,
}

/// A system's names, and new ones that cannot be typed.
pub(super) struct Unknowns<'a> {
    pub(super) scope: Cow<'a, Scope>,
    pub(super) meanings: HashMap<String, Placeholder>,
}

impl<'a> Unknowns<'a> {
    pub(super) fn new(scope: &'a Scope) -> Self {
        Self { scope: Cow::Borrowed(scope), meanings: HashMap::new() }
    }

    fn define(&mut self, name: &str, role: Role, lower: Formula) -> Result<()> {
        let definition = Definition { name: name.to_owned(), role, bounds: Bounds { lower, upper: None } };
        if self.scope.meaning(name).is_some() { Ok(()) } else { self.scope.to_mut().add_definition(definition, name) }
    }

    fn parameter(&mut self, name: String, meaning: Placeholder) -> Result<String> {
        self.define(&name, Role::Differentiated, Parser::new("0")?.whole_formula()?)?;
        self.meanings.insert(name.clone(), meaning);
        Ok(name)
    }

    fn is_helper(&self, name: &str) -> bool {
        matches!(self.scope.meaning(name), Some(Meaning::Definition(at)) if self.scope.definitions[at].role == Role::Helper)
    }

    /// The name of a value at the start. Time keeps its name, so the condition is refused until time is a variable.
    fn initial_name(&mut self, name: &str) -> Result<String> {
        match self.scope.meaning(name) {
            Some(Meaning::Variable(index)) => self.parameter(format!("{name}(0)"), Placeholder::Initial(index)),
            _ => Ok(if self.is_helper(name) { format!("{name}(0)") } else { name.to_owned() }),
        }
    }

    /// The same, after defining at the start every helper that `name` needs.
    fn at_start(&mut self, name: &str) -> Result<String> {
        let formula = Formula { text: name.into(), items: vec![(Item::Name(name.to_owned()), 0..name.len())] };
        for index in self.scope.dependencies([&formula])? {
            let Definition { name, role: Role::Helper, bounds } = self.scope.definitions[index].clone() else {
                continue;
            };
            let mut formula = bounds.lower;
            for (item, _) in &mut formula.items {
                if let Item::Name(name) = item {
                    *name = self.initial_name(name)?;
                }
            }
            self.define(&format!("{name}(0)"), Role::Helper, formula)?;
        }
        self.initial_name(name)
    }

    /// Whether a call is like `x(0)`.
    fn is_initial(&self, name: &str, arguments: &[Formula]) -> bool {
        let changes = matches!(self.scope.meaning(name), Some(Meaning::Variable(_) | Meaning::Time));
        (changes || self.is_helper(name))
            && self.scope.function(name).is_none()
            && matches!(arguments, [only] if matches!(&only.items[..], [(Item::Number(number), _)] if number.is_zero()))
    }

    fn kink(&self, name: &str) -> Option<Kink> {
        let kinks = [("abs", Kink::Abs), ("min", Kink::Min), ("max", Kink::Max)];
        let found = kinks.into_iter().find(|kink| name.eq_ignore_ascii_case(kink.0));
        found.filter(|_| self.scope.meaning(name).is_none()).map(|kink| kink.1)
    }

    pub(super) fn smooth(&mut self, Formula { text, items }: &Formula) -> Result<Smoothed> {
        // `starts` tells where each value on the stack begins within `done`.
        let (mut done, mut starts, mut kinks) = (Vec::new(), Vec::new(), Vec::new());
        for (item, span) in items {
            let operands = starts.split_off(starts.len().saturating_sub(item.operands()));
            starts.push(operands.first().copied().unwrap_or(done.len()));
            let special = |name: &str| self.kink(name).is_some() || self.scope.meaning(name).is_some();
            let (Item::Call(name, count), true) = (item, matches!(item, Item::Call(name, _) if special(name))) else {
                done.push((item.clone(), span.clone()));
                continue;
            };
            let cut = |&start: &usize| Formula { text: text.clone(), items: done.split_off(start) };
            let mut arguments: Vec<Formula> = operands.iter().rev().map(cut).collect();
            arguments.reverse();
            let item = if let Some(kink) = self.kink(name) {
                if (*count == 1) != matches!(kink, Kink::Abs) {
                    let error = fault(text, span.clone(), "`abs` takes one argument, and `min` and `max` two or more");
                    return Err(error.with_advice("part arguments by commas, and write decimals with a point"));
                }
                kinks.push((kink, arguments));
                Item::Name(self.parameter(format!("kink {}", kinks.len()), Placeholder::Kink(kinks.len() - 1))?)
            } else if self.is_initial(name, &arguments) {
                Item::Name(self.at_start(name)?)
            } else {
                done.extend(arguments.into_iter().flat_map(|argument| argument.items));
                item.clone()
            };
            done.push((item, span.clone()));
        }
        Ok(Smoothed { formula: Formula { text: text.clone(), items: done }, kinks })
    }
}
