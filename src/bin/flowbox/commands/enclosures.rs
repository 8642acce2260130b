//! The named enclosures of `flow` and `map`, and their hull over the pieces of a split.

use flowbox::nalgebra::DMatrix;
use flowbox::proof::merge_pieces;
use flowbox::{Dyn, IntervalScalar, Region};

use crate::failure::Failure;
use crate::output::{Answer, Node};

#[derive(Clone, Copy)]
pub enum Rank {
    Scalar,
    Vector,
    Matrix,
}

pub struct Enclosures<S>(Vec<(&'static str, Rank, DMatrix<S>)>);

impl<S: IntervalScalar> Enclosures<S> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn scalar(&mut self, name: &'static str, x: &S) {
        self.0.push((name, Rank::Scalar, DMatrix::from_element(1, 1, x.clone())));
    }

    pub fn vector(&mut self, name: &'static str, x: &[S]) {
        self.0.push((name, Rank::Vector, DMatrix::from_column_slice(x.len(), 1, x)));
    }

    /// The top left corner of a matrix, unless that is empty.
    pub fn matrix(&mut self, name: &'static str, a: &DMatrix<S>, shape: (usize, usize)) {
        self.0.extend((shape.1 > 0).then(|| (name, Rank::Matrix, a.view((0, 0), shape).into_owned())));
    }

    pub fn include(&mut self, other: Self) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            own.2.iter_mut().zip(&other.2).for_each(|(own, other)| *own = own.hull(other));
        }
    }

    /// The hull of what `enclose` gives for each piece.
    pub fn over_pieces(
        region: &Region<S, Dyn>,
        split: &[usize],
        enclose: impl Fn(&Region<S, Dyn>) -> Result<Self, Failure> + Sync,
    ) -> Result<Self, Failure> {
        let count = region.piece_count(split)?;
        let work = |index: usize| {
            enclose(&region.piece(split, index)?)
                .map_err(|failure| Failure { piece: (count > 1).then_some((index, count)), ..failure })
        };
        Ok(merge_pieces(0..count, work, Self::include)?.unwrap_or_else(Self::new))
    }

    pub fn report(&self, answer: &mut Answer) -> Result<(), Failure> {
        if let Some((name, ..)) = self.0.iter().find(|entry| !entry.2.iter().all(S::is_finite)) {
            return Err(flowbox::Error::new(flowbox::ErrorKind::StepFailed, format!("`{name}` overflows")).into());
        }
        answer.set_status("enclosed");
        for (name, rank, values) in &self.0 {
            let node = match rank {
                Rank::Scalar => Node::interval(&values[0]),
                Rank::Vector => Node::vector(values.iter()),
                Rank::Matrix => Node::List(values.row_iter().map(|row| Node::vector(row.iter())).collect()),
            };
            answer.add(name, node);
        }
        Ok(())
    }
}

/// Names the columns of `parameter_derivative`, if there is one.
pub fn report_parameters<S: IntervalScalar>(
    solver: &flowbox::Solver<S, Dyn>,
    answer: &mut Answer,
) -> Result<(), Failure> {
    let names = solver.field()?.parameter_names();
    if !names.is_empty() {
        answer.add("parameters", Node::plain(names));
    }
    Ok(())
}
