//! Parses conditions: chains of comparisons, joined by `and`, `or` and brackets.

use super::lexer::Token;
use super::parser::{Formula, Parser};
use crate::{Result, limits};

const COMPARISONS: &str = "<>≤≥";

pub(in crate::field) enum Statement {
    /// A margin is positive or, unless it is `strict`, zero.
    Compare {
        margin: Formula,
        strict: bool,
    },
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Parser {
    /// `and` and `or` are words of the grammar only where no operand can stand, so they may also be names.
    fn take_connective(&mut self, word: &str, symbol: char) -> bool {
        let found = match &self.peek(0).0 {
            Token::Name(name) => name.eq_ignore_ascii_case(word),
            token => *token == Token::Symbol(symbol),
        };
        self.position += usize::from(found);
        found
    }

    /// Whether a bracket opens here that holds a comparison, and so is not part of a formula.
    fn at_group(&self) -> bool {
        let mut open = 0;
        for ahead in 0.. {
            match self.peek(ahead).0 {
                Token::Symbol('(') => open += 1,
                Token::Symbol(')') => open -= 1,
                Token::Symbol(symbol) if open > 0 && COMPARISONS.contains(symbol) => return true,
                Token::End => break,
                _ => {}
            }
            if open <= 0 {
                break;
            }
        }
        false
    }

    fn chain(&mut self) -> Result<Statement> {
        let (mut left, mut links, mut rising) = (self.formula()?, Vec::new(), None);
        while links.is_empty() || self.symbol(0).is_some_and(|symbol| COMPARISONS.contains(symbol)) {
            let rises = self.symbol(0).is_some_and(|symbol| "<≤".contains(symbol));
            if *rising.get_or_insert(rises) != rises {
                let error = self.fault("the comparisons of a chain must all point the same way");
                return Err(error.with_advice("join the two with `and`"));
            }
            let (relation, right) = (self.expect(COMPARISONS, "`<`, `>`, `<=` or `>=`")?, self.formula()?);
            let margin = if rises { right.combine('-', &left) } else { left.combine('-', &right) };
            links.push(Statement::Compare { margin, strict: "<>".contains(relation) });
            left = right;
        }
        Ok(Statement::All(links))
    }

    fn group_or_chain(&mut self) -> Result<Statement> {
        if !self.at_group() {
            return self.chain();
        }
        if self.depth >= limits::NESTING {
            return Err(self.fault(format!("the condition is nested more than {} deep", limits::NESTING)));
        }
        (self.position, self.depth) = (self.position + 1, self.depth + 1);
        let statement = self.alternatives()?;
        self.depth -= 1;
        self.expect(")", "`)`").map(|_| statement)
    }

    /// `and` binds tighter than `or`.
    fn alternatives(&mut self) -> Result<Statement> {
        let mut any = Vec::new();
        while any.is_empty() || self.take_connective("or", '∨') {
            let mut all = Vec::new();
            while all.is_empty() || self.take_connective("and", '∧') {
                all.push(self.group_or_chain()?);
            }
            any.push(Statement::All(all));
        }
        Ok(Statement::Any(any))
    }

    pub(in crate::field) fn condition(mut self) -> Result<Statement> {
        let statement = self.alternatives()?;
        if self.symbol(0) == Some(',') && self.peek(0).1.end < self.peek(1).1.start {
            return Err(self.fault("a comma does not join conditions").with_advice("write `and` or `or`"));
        }
        self.finish(statement)
    }

    /// Whether the text has an equals sign and no comparison.
    pub(in crate::field) fn is_equation(&self) -> bool {
        let tokens = || (0..).map(|ahead| &self.peek(ahead).0).take_while(|token| **token != Token::End);
        !tokens().any(|token| matches!(token, Token::Symbol(symbol) if COMPARISONS.contains(*symbol)))
            && tokens().any(|token| *token == Token::Symbol('='))
    }
}
