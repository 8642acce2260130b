//! Records checked formulas.

use std::collections::HashMap;

use super::lexer::Span;
use super::parser::{Bounds, Formula, Item, Parser};
use super::scope::{Definition, Meaning, Role, Scope};
use crate::field::constant::Constant;
use crate::field::functions::{Named, divide};
use crate::field::term::Term;
use crate::{Error, Result};

/// The most characters of a formula that a message repeats.
const LONGEST_QUOTE: usize = 100;

/// A part of a formula. Its span runs from its first item to its last, so it may lack some brackets at either end.
fn quote(text: &str, span: Span) -> String {
    let part = text.get(span).unwrap_or("");
    if let Some((end, _)) = part.char_indices().nth(LONGEST_QUOTE) {
        return format!("{} ...", &part[..end]);
    }
    let (mut unopened, mut unclosed) = (0, 0);
    for c in part.chars() {
        match c {
            '(' | '（' => unclosed += 1,
            ')' | '）' if unclosed == 0 => unopened += 1,
            ')' | '）' => unclosed -= 1,
            _ => {}
        }
    }
    format!("{}{part}{}", "(".repeat(unopened), ")".repeat(unclosed))
}

fn joined(a: Span, b: Span) -> Span {
    a.start.min(b.start)..a.end.max(b.end)
}

/// Records a constant or a range that uses no names.
pub(in crate::field) fn record_value(text: &str, name: Option<&str>) -> Term {
    let scope = Scope::default();
    let record = || -> Result<Term> {
        let bounds = Parser::new(text)?.value()?;
        scope.check_bounds(&bounds, true)?;
        let [lower, upper] = scope.record_ends(&bounds);
        let value = Term::between(name, lower, upper);
        Term::locate_failure(text, 0..text.len());
        Ok(value)
    };
    record().unwrap_or_else(Term::failed)
}

impl Scope {
    /// Records formulas as functions of `t` and `x`.
    pub(in crate::field) fn record(&self, formulas: &[&Formula], t: Term, x: &[Term]) -> Vec<Term> {
        self.record_with(formulas, (t, x), true)
    }

    /// Records the ends of a value. Nothing is differentiated here, so a parameter with one value is just that number.
    pub(in crate::field) fn record_ends(&self, Bounds { lower, upper }: &Bounds) -> [Term; 2] {
        let ends = self.record_with(&[lower, upper.as_ref().unwrap_or(lower)], (0.into(), &[]), false);
        [ends[0], ends[1]]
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
        let (mut stack, mut spans): (Vec<Term>, Vec<Span>) = (Vec::new(), Vec::new());
        for (item, span) in &formula.items {
            let first = stack.len().saturating_sub(item.operands());
            let (operands, places) = (&stack[first..], &spans[first..]);
            let quoted = |places: &[Span]| places.iter().cloned().reduce(joined).map(|span| quote(&formula.text, span));
            let call = |function: &Named| {
                // Only its base can take a power out of its domain.
                function.record(operands, || quoted(if function.name == "pow" { places.get(..1)? } else { places }))
            };
            let value = match (item, operands) {
                (Item::Number(number), _) => Some(Term::of(Constant::Rational(number.clone()))),
                (Item::Name(name), _) => self.meaning(name).and_then(|meaning| match meaning {
                    Meaning::Variable(index) => x.get(index).copied(),
                    Meaning::Definition(index) => defined.get(&index).copied(),
                    Meaning::Time => Some(t),
                    Meaning::Pi => Some(Term::of(Constant::Pi)),
                }),
                (Item::Call(name, _), _) => Named::spelled(name).map(call),
                (Item::Negate, &[value]) => Some(-value),
                (Item::Binary('+'), &[left, right]) => Some(left + right),
                (Item::Binary('-'), &[left, right]) => Some(left - right),
                (Item::Binary('*'), &[left, right]) => Some(left * right),
                (Item::Binary('/'), &[left, right]) => {
                    Some(divide(left, right, || quote(&formula.text, places[1].clone())))
                }
                (Item::Binary('^'), _) => Named::find("pow").map(call),
                _ => None,
            };
            let whole = spans.drain(first..).fold(span.clone(), joined);
            stack.truncate(first);
            stack.push(value.unwrap_or_else(|| Term::failed(Error::bad_input("the formula does not fit its system"))));
            spans.push(whole);
            Term::locate_failure(&formula.text, span.clone());
        }
        stack.pop().unwrap_or_else(|| 0.into())
    }
}
