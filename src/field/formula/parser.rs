//! Parses tokens into postfix form, so that nothing later recurses on a formula.

use std::sync::Arc;

use num_rational::BigRational;

use super::lexer::{Span, Token, fault, tokenize};
use crate::{Error, Result, limits};

pub(super) const FIRST_ORDER_ADVICE: &str = "write a first-order system, such as x' = v and v' = -x";

#[derive(Clone, Debug)]
pub(super) enum Item {
    Number(BigRational),
    Name(String),
    Negate,
    /// One of `+ - * / ^`.
    Binary(char),
    Call(String),
}

/// A formula in postfix order, with the place of each item in its text.
#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub(super) text: Arc<str>,
    pub(super) items: Vec<(Item, Span)>,
}

impl Formula {
    pub(super) fn combine(&self, operator: char, other: &Self) -> Self {
        let operator = [(Item::Binary(operator), 0..self.text.len())];
        Self { text: Arc::clone(&self.text), items: [&self.items[..], &other.items, &operator].concat() }
    }
}

/// A constant formula, or the two ends of a range.
#[derive(Clone, Debug)]
pub(super) struct Bounds {
    pub(super) lower: Formula,
    pub(super) upper: Option<Formula>,
}

pub(super) struct Parser {
    text: Arc<str>,
    tokens: Vec<(Token, Span)>,
    position: usize,
    depth: usize,
    /// Whether `+-` outside brackets separates a centre from a radius.
    in_value: bool,
    items: Vec<(Item, Span)>,
}

impl Parser {
    pub(super) fn new(text: &str) -> Result<Self> {
        Ok(Self {
            text: text.into(),
            tokens: tokenize(text)?,
            position: 0,
            depth: 0,
            in_value: false,
            items: Vec::new(),
        })
    }

    fn peek(&self, ahead: usize) -> &(Token, Span) {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn symbol(&self, ahead: usize) -> Option<char> {
        match self.peek(ahead).0 {
            Token::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    fn take(&mut self, choices: &str) -> Option<(char, Span)> {
        let taken = (self.symbol(0).filter(|&symbol| choices.contains(symbol))?, self.peek(0).1.clone());
        self.position += 1;
        Some(taken)
    }

    fn fault(&self, message: impl Into<String>) -> Error {
        fault(&self.text, self.peek(0).1.clone(), message)
    }

    /// The error for a token that cannot follow a complete formula.
    fn unexpected(&self, expected: &str) -> Error {
        let (previous, (token, span)) = (&self.tokens[self.position.saturating_sub(1)], self.peek(0));
        let (before, found) = (&self.text[previous.1.clone()], &self.text[span.clone()]);
        match token {
            Token::End => self.fault(format!("the formula ends where {expected} was expected")),
            Token::Symbol(',') if matches!((&previous.0, &self.peek(1).0), (Token::Number(_), Token::Number(_))) => {
                let fraction = &self.text[self.peek(1).1.clone()];
                self.fault("a comma is not a decimal point").with_advice(format!("write {before}.{fraction}"))
            }
            Token::Name(_) if matches!(&previous.0, Token::Name(name) if super::scope::function_named(name).is_some()) => {
                self.fault("the argument of a function needs brackets").with_advice(format!("write {before}({found})"))
            }
            Token::Name(_) | Token::Number(_) | Token::Symbol('(') => self
                .fault(format!("an operator is missing between `{before}` and `{found}`"))
                .with_advice(format!("for a product, write {before}*{found}")),
            Token::Symbol('\'') => {
                self.fault("a derivative can stand only on the left of an equation").with_advice(FIRST_ORDER_ADVICE)
            }
            Token::Symbol('±') => {
                self.fault("a range cannot stand inside a formula").with_advice("make the range a parameter")
            }
            _ => self.fault(format!("`{found}` stands where {expected} was expected")),
        }
    }

    fn expect(&mut self, choices: &str, expected: &str) -> Result<char> {
        self.take(choices).map(|taken| taken.0).ok_or_else(|| self.unexpected(expected))
    }

    fn finish<T>(self, parsed: T) -> Result<T> {
        if self.peek(0).0 == Token::End { Ok(parsed) } else { Err(self.unexpected("an operator or the end")) }
    }

    fn at_plus_minus(&self) -> bool {
        let adjacent = self.peek(0).1.end == self.peek(1).1.start;
        self.in_value && self.depth == 0 && adjacent && (self.symbol(0), self.symbol(1)) == (Some('+'), Some('-'))
    }

    fn sum(&mut self) -> Result<()> {
        self.product()?;
        while let Some((operator, span)) = if self.at_plus_minus() { None } else { self.take("+-") } {
            self.product()?;
            self.items.push((Item::Binary(operator), span));
        }
        Ok(())
    }

    fn product(&mut self) -> Result<()> {
        self.signed()?;
        while let Some((operator, span)) = self.take("*/") {
            self.signed()?;
            self.items.push((Item::Binary(operator), span));
        }
        Ok(())
    }

    /// A power with any signs before it. All recursion passes through here.
    fn signed(&mut self) -> Result<()> {
        if self.depth > limits::NESTING {
            return Err(self.fault(format!("the formula is nested more than {} deep", limits::NESTING)));
        }
        self.depth += 1;
        if let Some((sign, span)) = self.take("+-") {
            self.signed()?;
            self.items.extend((sign == '-').then_some((Item::Negate, span)));
        } else {
            self.atom()?;
            self.exponent()?;
        }
        self.depth -= 1;
        Ok(())
    }

    fn exponent(&mut self) -> Result<()> {
        if let (Token::Superscript(exponent), span) = self.peek(0).clone() {
            self.position += 1;
            self.items.extend([(Item::Number(exponent), span.clone()), (Item::Binary('^'), span)]);
        } else if let Some((_, span)) = self.take("^") {
            self.signed()?;
            self.items.push((Item::Binary('^'), span));
        }
        Ok(())
    }

    fn bracketed(&mut self) -> Result<()> {
        self.position += 1;
        self.sum()?;
        self.expect(")", "`)`").map(drop)
    }

    fn atom(&mut self) -> Result<()> {
        let (token, span) = self.peek(0).clone();
        let item = match token {
            Token::Symbol('(') => return self.bracketed(),
            Token::Symbol('[') => {
                let advice = "group with round brackets, and make a range a parameter";
                return Err(self.fault("square brackets cannot stand inside a formula").with_advice(advice));
            }
            Token::Symbol(_) | Token::Superscript(_) => {
                let found = &self.text[span];
                return Err(self.fault(format!("`{found}` stands where a number, a name or `(` was expected")));
            }
            Token::End => return Err(self.fault("the formula ends where a number, a name or `(` was expected")),
            Token::Number(number) => Item::Number(number),
            Token::Name(name) if self.symbol(1) == Some('(') => Item::Call(name),
            Token::Name(name) => Item::Name(name),
        };
        self.position += 1;
        if matches!(item, Item::Call(_)) {
            self.bracketed()?;
        }
        self.items.push((item, span));
        Ok(())
    }

    fn formula(&mut self) -> Result<Formula> {
        self.sum()?;
        Ok(Formula { text: Arc::clone(&self.text), items: std::mem::take(&mut self.items) })
    }

    pub(super) fn whole_formula(mut self) -> Result<Formula> {
        let formula = self.formula()?;
        self.finish(formula)
    }

    pub(super) fn whole_name(mut self) -> Result<String> {
        let (Token::Name(name), Token::End) = (self.peek(0).0.clone(), &self.peek(1).0) else {
            let error = fault(&self.text, 0..self.text.len(), format!("`{}` is not a name", self.text));
            return Err(error.with_advice("a name is a letter followed by letters, digits and underscores"));
        };
        self.position += 1;
        self.finish(name)
    }

    /// `a`, `[a, b]` or `m ± r`.
    pub(super) fn value(mut self) -> Result<Bounds> {
        if self.take("[").is_some() {
            let lower = self.formula()?;
            self.expect(",", "`,`")?;
            let upper = Some(self.formula()?);
            self.expect("]", "`]`")?;
            return self.finish(Bounds { lower, upper });
        }
        self.in_value = true;
        let lower = self.formula()?;
        if self.at_plus_minus() {
            self.position += 2;
        } else if self.take("±").is_none() {
            return self.finish(Bounds { lower, upper: None });
        }
        let radius = self.formula()?;
        self.finish(Bounds { lower: lower.combine('-', &radius), upper: Some(lower.combine('+', &radius)) })
    }

    /// Two formulas around one of the given relations.
    pub(super) fn relation(mut self, relations: &str, expected: &str) -> Result<(Formula, char, Formula)> {
        let left = self.formula()?;
        let relation = self.expect(relations, expected)?;
        let right = self.formula()?;
        if self.symbol(0).is_some_and(|symbol| "<>≤≥=".contains(symbol)) {
            return Err(self
                .fault("a formula can hold only one comparison")
                .with_advice("give each a string of its own"));
        }
        self.finish((left, relation, right))
    }

    /// `x' = …` or `dx/dt = …`: the variable, its place and the right-hand side.
    pub(super) fn equation(mut self) -> Result<(String, Span, Formula)> {
        let shape = "write an equation as x' = ... or dx/dt = ...";
        let (Token::Name(name), span) = self.peek(0).clone() else {
            return Err(self.fault("an equation starts with the derivative of a variable").with_advice(shape));
        };
        let leibniz = name.strip_prefix('d').filter(|variable| variable.starts_with(|c: char| !c.is_ascii_digit()));
        let second_order = (self.symbol(1), self.symbol(2)) == (Some('\''), Some('\''))
            || (name == "d" && (self.symbol(1) == Some('^') || matches!(self.peek(1).0, Token::Superscript(_))))
            || (name.starts_with("d2") && self.symbol(1) == Some('/'));
        let (variable, length) = match (leibniz, self.symbol(1), &self.peek(2).0) {
            _ if second_order => {
                return Err(self.fault("only first derivatives are allowed").with_advice(FIRST_ORDER_ADVICE));
            }
            (_, Some('\''), _) => (name.clone(), 2),
            (Some(variable), Some('/'), Token::Name(time)) if time == "dt" => (variable.to_owned(), 3),
            _ => return Err(self.fault(format!("`{name}` is not a derivative with respect to t")).with_advice(shape)),
        };
        self.position += length;
        self.take("=").ok_or_else(|| self.fault("`=` is expected after the derivative").with_advice(shape))?;
        Ok((variable, span, self.whole_formula()?))
    }
}
