//! Numbers, vectors and bases, kept exact until the backend is known.

use flowbox::nalgebra::{DMatrix, DVector};
use flowbox::{IntervalScalar, Value, limits};

use super::document::{Entry, Located, Text};
use super::system::System;
use crate::failure::Failure;

/// A copy of the given length, with zeros added.
pub fn padded<S: IntervalScalar>(x: &[S], length: usize) -> DVector<S> {
    DVector::from_fn(length, |i, _| x.get(i).map_or_else(S::zero, S::clone))
}

/// A copy of the given shape, with zeros added.
pub fn padded_matrix<S: IntervalScalar>(a: &DMatrix<S>, rows: usize, columns: usize) -> DMatrix<S> {
    DMatrix::from_fn(rows, columns, |i, j| a.get((i, j)).map_or_else(S::zero, S::clone))
}

#[derive(Clone)]
pub struct Number {
    value: Value,
    text: Text,
}

impl Number {
    pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<Self, Failure> {
        let text = entry.formula()?;
        Ok(Self { value: system.equations.value(&text.text).map_err(|error| text.locate(error))?, text })
    }

    pub(super) fn ends<S: IntervalScalar>(&self) -> Result<[S; 2], Failure> {
        self.value.ends().map_err(|error| self.text.locate(error))
    }

    pub(super) fn is_range(&self) -> bool {
        self.value.is_range()
    }

    /// As written.
    pub fn in_words(&self) -> &str {
        &self.text.text
    }

    pub fn enclose<S: IntervalScalar>(&self) -> Result<S, Failure> {
        self.ends().map(|[lower, upper]: [S; 2]| lower.hull(&upper))
    }
}

/// A list of numbers.
#[derive(Clone)]
pub struct Numbers(pub(super) Located<Vec<Number>>);

pub(super) fn list_of<'a>(entry: Entry<'a>, count: usize, each: &str) -> Result<Vec<Entry<'a>>, Failure> {
    let items = entry.list()?;
    if items.len() != count {
        let failure =
            entry.fault(format!("this list has {} entries, but needs {count}: one for each {each}", items.len()));
        return Err(if items.len() > count {
            failure.with_advice("write decimals with a point, and a range in quotes")
        } else {
            failure
        });
    }
    Ok(items)
}

impl Numbers {
    pub(super) fn read_list(entry: Entry<'_>, system: &System, count: usize, each: &str) -> Result<Self, Failure> {
        let numbers = list_of(entry, count, each)?.into_iter().map(|item| Number::read(item, system));
        Ok(Self(entry.with(numbers.collect::<Result<_, _>>()?)))
    }

    /// One number for each variable.
    pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<Self, Failure> {
        Self::read_list(entry, system, system.variables, "variable")
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.value.iter().map(|number| number.text.text.as_str())
    }

    /// As written, in round brackets.
    pub fn in_words(&self) -> String {
        format!("({})", self.texts().collect::<Vec<_>>().join(", "))
    }

    /// The enclosures, padded with zeros to `length`.
    pub fn enclose<S: IntervalScalar>(&self, length: usize) -> Result<DVector<S>, Failure> {
        let entries = self.0.value.iter().map(Number::enclose).collect::<Result<Vec<S>, _>>()?;
        Ok(padded(&entries, length))
    }
}

/// A list of vectors, which are the columns of a matrix.
pub struct Basis(pub Located<Vec<Numbers>>);

impl Basis {
    pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<Self, Failure> {
        let vectors = entry.list()?;
        if vectors.len() > limits::DIMENSION {
            return Err(entry.fault(format!("a list may have at most {} vectors", limits::DIMENSION)));
        }
        Ok(Self(entry.with(vectors.into_iter().map(|vector| Numbers::read(vector, system)).collect::<Result<_, _>>()?)))
    }

    pub fn enclose<S: IntervalScalar>(&self, rows: usize) -> Result<DMatrix<S>, Failure> {
        let columns = self.0.value.iter().map(|vector| vector.enclose(rows)).collect::<Result<Vec<DVector<S>>, _>>()?;
        Ok(DMatrix::from_fn(rows, columns.len(), |i, j| columns[j][i].clone()))
    }
}
