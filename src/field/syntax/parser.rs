//! Parses tokens into postfix form, so that nothing later recurses on a formula.

use std::sync::Arc;

use num_rational::BigRational;
use unicode_normalization::UnicodeNormalization;

use super::lexer::{FIRST_ORDER_ADVICE, OPERATORS_ADVICE, Span, Token, canonical_name, fault, tokenize};
use crate::field::functions::Named;
use crate::{Error, Result, limits};

const NO_INNER_RANGE: &str = "a range cannot stand inside a formula";
const DOT: char = '\u{307}';
const TWO_DOTS: char = '\u{308}';

#[derive(Clone, Debug)]
pub(in crate::field) enum Item {
    Number(BigRational),
    Name(String),
    Negate,
    /// One of `+ - * / ^`.
    Binary(char),
    /// A name, and the number of its arguments.
    Call(String, usize),
}

impl Item {
    /// How many of the values before it are its operands.
    pub(in crate::field) fn operands(&self) -> usize {
        match self {
            Self::Number(_) | Self::Name(_) => 0,
            Self::Negate => 1,
            Self::Binary(_) => 2,
            Self::Call(_, count) => *count,
        }
    }
}

/// A formula in postfix order, with the place of each item in its text.
#[derive(Clone, Debug)]
pub(in crate::field) struct Formula {
    pub(in crate::field) text: Arc<str>,
    pub(in crate::field) items: Vec<(Item, Span)>,
}

impl Formula {
    pub(in crate::field) fn combine(&self, operator: char, other: &Self) -> Self {
        let operator = [(Item::Binary(operator), 0..self.text.len())];
        Self { text: Arc::clone(&self.text), items: [&self.items[..], &other.items, &operator].concat() }
    }
}

/// A constant formula, or the two ends of a range.
#[derive(Clone, Debug)]
pub(in crate::field) struct Bounds {
    pub(in crate::field) lower: Formula,
    pub(in crate::field) upper: Option<Formula>,
}

/// Where a formula stands, which decides what `+-` means.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    /// Outside brackets it separates a centre from a radius.
    Value,
    /// It may add a negative number.
    Equation,
    Elsewhere,
}

pub(in crate::field) struct Parser {
    text: Arc<str>,
    tokens: Vec<(Token, Span)>,
    pub(super) position: usize,
    pub(super) depth: usize,
    place: Context,
    items: Vec<(Item, Span)>,
}

impl Parser {
    pub(in crate::field) fn new(text: &str) -> Result<Self> {
        Ok(Self {
            text: text.into(),
            tokens: tokenize(text)?,
            position: 0,
            depth: 0,
            place: Context::Elsewhere,
            items: Vec::new(),
        })
    }

    pub(super) fn peek(&self, ahead: usize) -> &(Token, Span) {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub(super) fn symbol(&self, ahead: usize) -> Option<char> {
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

    pub(super) fn fault(&self, message: impl Into<String>) -> Error {
        fault(&self.text, self.peek(0).1.clone(), message)
    }

    /// The error for a token that cannot follow a complete formula.
    fn unexpected(&self, expected: &str) -> Error {
        let (previous, (token, span)) = (&self.tokens[self.position.saturating_sub(1)], self.peek(0));
        let (before, found) = (&self.text[previous.1.clone()], &self.text[span.clone()]);
        let misplaced = || self.fault(format!("`{found}` stands where {expected} was expected"));
        let missing = || self.fault(format!("an operator is missing between `{before}` and `{found}`"));
        let (error, advice) = match (&previous.0, token, self.peek(1)) {
            (_, Token::End, _) => {
                (self.fault(format!("the formula ends where {expected} was expected")), format!("add {expected}"))
            }
            (Token::Number(_), Token::Symbol(','), (Token::Number(_), next)) if next.start == span.end => {
                (self.fault("a comma is not a decimal point"), format!("write {before}.{}", &self.text[next.clone()]))
            }
            (_, Token::Symbol(','), _) if self.place == Context::Equation && self.depth == 0 => {
                (misplaced(), "give each equation a line or a string of its own".to_owned())
            }
            (_, Token::Symbol(','), _) => {
                (misplaced(), "commas part arguments and the two ends of a range; a decimal has a point".to_owned())
            }
            (Token::Number(_), ..) if found.trim_start_matches('_').starts_with(|c: char| c.is_ascii_digit()) => {
                (missing(), "write a number without gaps, and a product with *".to_owned())
            }
            (Token::Name(name), Token::Name(_) | Token::Number(_), _) if Named::spelled(name).is_some() => {
                (self.fault("the argument of a function needs brackets"), format!("write {before}({found})"))
            }
            (_, Token::Symbol('('), _) => (missing(), "for a product, put * before the bracket".to_owned()),
            (_, Token::Name(_) | Token::Number(_), _) => (missing(), format!("for a product, write {before}*{found}")),
            (_, Token::Symbol('\''), _) => {
                (self.fault("a derivative can stand only on the left of an equation"), FIRST_ORDER_ADVICE.to_owned())
            }
            (_, Token::Symbol('±'), _) => (self.fault(NO_INNER_RANGE), "make the range a parameter".to_owned()),
            (_, Token::Symbol('[' | ']'), _) => (misplaced(), "use round brackets".to_owned()),
            (_, Token::Symbol('<' | '>' | '≤' | '≥'), _) if self.place == Context::Equation => (
                self.fault("a comparison is not smooth, and the formulas of a system must be"),
                "write the branch that holds along the orbit".to_owned(),
            ),
            (_, Token::Symbol(')'), _) => (misplaced(), "check that the brackets pair up".to_owned()),
            (_, Token::Symbol('^') | Token::Superscript(_), _) => {
                (misplaced(), "put brackets around the inner power".to_owned())
            }
            _ => (misplaced(), format!("write {expected} here")),
        };
        error.with_advice(advice)
    }

    pub(super) fn expect(&mut self, choices: &str, expected: &str) -> Result<char> {
        self.take(choices).map(|taken| taken.0).ok_or_else(|| self.unexpected(expected))
    }

    pub(super) fn finish<T>(self, parsed: T) -> Result<T> {
        if self.peek(0).0 == Token::End { Ok(parsed) } else { Err(self.unexpected("an operator or the end")) }
    }

    fn at_plus_minus(&self) -> bool {
        self.touches_next(0) && (self.symbol(0), self.symbol(1)) == (Some('+'), Some('-'))
    }

    fn touches_next(&self, ahead: usize) -> bool {
        self.peek(ahead).1.end == self.peek(ahead + 1).1.start
    }

    /// Whether the `+-` after an operand is as programs print it: with no gaps, and not like `(1+-0.1)`.
    fn adds_a_negative(&self) -> bool {
        use Token::{Number, Symbol};
        let [opening, operand] = [2, 1].map(|back| &self.tokens[self.position.saturating_sub(back)]);
        let like_a_range = matches!(
            [&opening.0, &operand.0, &self.peek(2).0, &self.peek(3).0],
            [Symbol('('), Number(_), Number(_), Symbol(')')]
        );
        self.place == Context::Equation
            && operand.1.end == self.peek(0).1.start
            && self.touches_next(1)
            && !like_a_range
    }

    fn inner_range(&self, advice: &str) -> Error {
        fault(&self.text, self.peek(0).1.start..self.peek(1).1.end, NO_INNER_RANGE).with_advice(advice)
    }

    fn sum(&mut self) -> Result<()> {
        self.product()?;
        loop {
            if self.at_plus_minus() && !self.adds_a_negative() {
                if self.place == Context::Value && self.depth == 0 {
                    return Ok(());
                }
                return Err(self.inner_range("make the range a parameter, or write a plain - to subtract"));
            }
            let Some((operator, span)) = self.take("+-") else { return Ok(()) };
            self.product()?;
            self.items.push((Item::Binary(operator), span));
        }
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
        if self.at_plus_minus() {
            return Err(self.inner_range("a range around zero is 0 +- r, as a value of its own"));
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

    /// Reads from the opening bracket of a call to its closing one, and counts the arguments.
    fn arguments(&mut self) -> Result<usize> {
        let (mut count, mut between_digits) = (0, None);
        while count == 0 || self.symbol(0) == Some(',') {
            let around = [&self.tokens[self.position - 1], self.peek(1)];
            if count > 0 && around.iter().all(|token| matches!(token.0, Token::Number(_))) && self.touches_next(0) {
                between_digits = Some(self.position);
            }
            self.position += 1;
            self.sum()?;
            count += 1;
        }
        // In max(x, 0,5), the number of arguments would not give a decimal comma away.
        if let Some(comma) = between_digits.filter(|_| count > 2) {
            self.position = comma;
            return Err(self.unexpected("a gap after the comma"));
        }
        self.expect(")", "`)`").map(|_| count)
    }

    /// Whether the present name goes on like `sin²(`, `sin^2(` or `sin^-1(`.
    fn power_precedes_argument(&self) -> bool {
        use Token::{Number, Superscript, Symbol};
        matches!(
            [1, 2, 3, 4].map(|ahead| &self.peek(ahead).0),
            [Superscript(_), Symbol('('), ..]
                | [Symbol('^'), Number(_), Symbol('('), _]
                | [Symbol('^'), Symbol('-'), Number(_), Symbol('(')]
        )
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
                let error = self.fault(format!("`{found}` stands where a number, a name or `(` was expected"));
                return Err(error.with_advice(OPERATORS_ADVICE));
            }
            Token::End => return Err(self.unexpected("a number, a name or `(`")),
            Token::Name(name) if Named::spelled(&name).is_some() && self.power_precedes_argument() => {
                let error = self.fault(format!("a power cannot stand between `{name}` and its argument"));
                return Err(
                    error.with_advice(format!("write {name}(x)^2 for a square; an inverse has a name, like asin"))
                );
            }
            Token::Number(number) => Item::Number(number),
            Token::Name(name) => Item::Name(name),
        };
        self.position += 1;
        let item = match item {
            Item::Name(name) if self.symbol(0) == Some('(') => Item::Call(name, self.arguments()?),
            item => item,
        };
        self.items.push((item, span));
        Ok(())
    }

    pub(super) fn formula(&mut self) -> Result<Formula> {
        self.sum()?;
        Ok(Formula { text: Arc::clone(&self.text), items: std::mem::take(&mut self.items) })
    }

    pub(in crate::field) fn whole_formula(mut self) -> Result<Formula> {
        let formula = self.formula()?;
        self.finish(formula)
    }

    pub(in crate::field) fn whole_name(mut self) -> Result<String> {
        let (Token::Name(name), Token::End) = (self.peek(0).0.clone(), &self.peek(1).0) else {
            let error = fault(&self.text, 0..self.text.len(), format!("`{}` is not a name", self.text));
            return Err(error.with_advice("a name is a letter followed by letters, digits and underscores"));
        };
        self.position += 1;
        self.finish(name)
    }

    /// `a`, `[a, b]` or `m ± r`.
    pub(in crate::field) fn value(mut self) -> Result<Bounds> {
        if self.take("[").is_some() {
            let lower = self.formula()?;
            self.expect(",", "`,`")?;
            let upper = Some(self.formula()?);
            self.expect("]", "`]`")?;
            return self.finish(Bounds { lower, upper });
        }
        self.place = Context::Value;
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
    pub(in crate::field) fn relation(mut self, relations: &str, expected: &str) -> Result<(Formula, char, Formula)> {
        let left = self.formula()?;
        let relation = self.expect(relations, expected)?;
        let right = self.formula()?;
        if self.symbol(0).is_some_and(|symbol| "<>≤≥=".contains(symbol)) {
            return Err(self.fault("an equation has only two sides").with_advice("give each a string of its own"));
        }
        self.finish((left, relation, right))
    }

    /// The variable of `x'`, `ẋ`, `dx/dt`, `d/dt x` or `d/dt(x)`, and the number of tokens that this takes.
    fn derivative(&self, name: &str) -> Option<(String, usize)> {
        use Token::{Name, Symbol};
        let leibniz = name.strip_prefix('d').filter(|variable| !variable.starts_with(|c: char| c.is_ascii_digit()));
        match (leibniz, [1, 2, 3, 4, 5].map(|ahead| &self.peek(ahead).0)) {
            (_, [Symbol('\''), ..]) => Some((name.to_owned(), 2)),
            (Some(""), [Symbol('/'), Name(dt), Name(x), ..]) if dt == "dt" => Some((x.clone(), 4)),
            (Some(""), [Symbol('/'), Name(dt), Symbol('('), Name(x), Symbol(')')]) if dt == "dt" => {
                Some((x.clone(), 6))
            }
            (Some(x), [Symbol('/'), Name(dt), ..]) if dt == "dt" && !x.is_empty() => Some((x.to_owned(), 3)),
            _ => under_accent(name, DOT).map(|x| (x, 1)),
        }
    }

    /// A derivative, `=` and a formula: the variable, its place and the right-hand side.
    pub(in crate::field) fn equation(mut self) -> Result<(String, Span, Formula)> {
        let shape = "write an equation as x' = ... or dx/dt = ..., with no (t)";
        let (Token::Name(name), span) = self.peek(0).clone() else {
            return Err(self.fault("an equation starts with the derivative of a variable").with_advice(shape));
        };
        let second_order = (self.symbol(1), self.symbol(2)) == (Some('\''), Some('\''))
            || (name == "d" && (self.symbol(1) == Some('^') || matches!(self.peek(1).0, Token::Superscript(_))))
            || (name.starts_with("d2") && self.symbol(1) == Some('/'))
            || (self.symbol(1) == Some('=') && under_accent(&name, TWO_DOTS).is_some());
        if second_order {
            return Err(self.fault("only first derivatives are allowed").with_advice(FIRST_ORDER_ADVICE));
        }
        let unknown = || self.fault(format!("`{name}` is not a derivative with respect to t")).with_advice(shape);
        let (variable, length) = self.derivative(&name).ok_or_else(unknown)?;
        self.position += length;
        self.take("=").ok_or_else(|| self.fault("`=` is expected after the derivative").with_advice(shape))?;
        self.place = Context::Equation;
        Ok((variable, span, self.whole_formula()?))
    }
}

/// The name without its last accent, if that is the given one.
fn under_accent(name: &str, accent: char) -> Option<String> {
    let (name, indices) = name.split_at(name.find('[').unwrap_or(name.len()));
    name.nfd().collect::<String>().strip_suffix(accent).map(|name| canonical_name(name) + indices)
}
