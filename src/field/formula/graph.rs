//! A box whose entries may be formulas of its other variables.

use std::sync::Arc;

use super::equations::Equations;
use super::value::Value;
use crate::Result;
use crate::error::check_size;
use crate::field::evaluator::Evaluator;
use crate::field::syntax::{Bounds, Definition, Formula, Item, Parser, Role, Scope, fault};
use crate::field::term::record_at;
use crate::interval::IntervalScalar;

/// The image of a box, the base, under a map that keeps the entries which are plain values.
pub(crate) struct Graph<S> {
    /// The ends of each side. A formula has 0 there, and a range of formulas has a weight in [−1, 1].
    pub(crate) base: Vec<[S; 2]>,
    /// The entries that are formulas.
    pub(crate) curved: Vec<usize>,
    /// Those entries, as functions on the base.
    pub(crate) heights: Evaluator<S>,
}

impl Bounds {
    /// The point (1 − w)/2·lower + (1 + w)/2·upper, for the weight w of that name.
    pub(super) fn at_weight(&self, weight: &str) -> Formula {
        let Some(upper) = &self.upper else { return self.lower.clone() };
        let own = |item| Formula { text: Arc::clone(&upper.text), items: vec![(item, 0..0)] };
        let (weight, two) = (own(Item::Name(weight.to_owned())), own(Item::Number(num_bigint::BigInt::from(2).into())));
        let spread = upper.combine('-', &self.lower).combine('*', &weight);
        upper.combine('+', &self.lower).combine('+', &spread).combine('/', &two)
    }
}

impl Equations {
    pub(crate) fn graph<S: IntervalScalar>(&self, entries: &[&str]) -> Result<Graph<S>> {
        check_size("the set", entries.len(), self.variables().len())?;
        let (mut scope, mut base, mut curved, mut heights) = (Scope::default(), Vec::new(), Vec::new(), Vec::new());
        for definition in self.scope.definitions.iter().filter(|known| !self.variables().contains(&known.name)) {
            scope.add_definition(definition.clone(), &definition.name)?;
        }
        for (index, (name, &text)) in self.variables().iter().zip(entries).enumerate() {
            let bounds = Parser::new(text)?.value()?;
            self.scope.check_bounds(&bounds, false)?;
            if self.scope.check_bounds(&bounds, true).is_ok() {
                base.push(Value::within(&self.scope, text)?.ends()?);
                scope.add_variable(name.clone(), text, 0..0)?;
                continue;
            }
            let (weight, reach) = (format!("weight {index}"), S::from_integer(bounds.upper.is_some().into()));
            base.push([-reach.clone(), reach]);
            curved.push(index);
            heights.push(Formula { text: text.into(), items: vec![(Item::Name(name.clone()), 0..text.len())] });
            let bounds = Bounds { lower: bounds.at_weight(&weight), upper: None };
            scope.add_variable(weight, text, 0..0)?;
            scope.add_definition(Definition { name: name.clone(), role: Role::Helper, bounds }, name)?;
        }
        let trace = |formulas: &[&Formula]| record_at(S::PRECISION, base.len(), |t, x| scope.record(formulas, t, x));
        let tape = trace(&heights.iter().collect::<Vec<_>>())?;
        if !tape.is_autonomous() {
            let timed = heights.iter().find(|height| trace(&[height]).is_ok_and(|tape| !tape.is_autonomous()));
            let text = timed.map_or("", |height| &height.text);
            return Err(
                fault(text, 0..text.len(), "a set cannot depend on time").with_advice("write the starting time")
            );
        }
        Ok(Graph { heights: Evaluator::of_tape(&tape)?, base, curved })
    }
}
