//! Text to formulas, and formulas to a tape.

mod foreign;
mod lexer;
mod logic;
mod parser;
mod recording;
mod scope;

pub(super) use lexer::{Token, canonical_name, fault, tokenize};
pub(super) use logic::Statement;
pub(super) use parser::{Bounds, Formula, Item, Parser};
pub(super) use recording::record_value;
pub(super) use scope::{Definition, Meaning, Role, Scope};
