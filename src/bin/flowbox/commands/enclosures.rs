//! The named enclosures of `flow` and `map`.

use flowbox::nalgebra::DMatrix;
use flowbox::{Dyn, Error, ErrorKind, IntervalScalar, Solver};
use serde::{Deserialize, Serialize};

use super::refinement;
use crate::failure::Failure;
use crate::input::System;
use crate::output::{Answer, digits};

#[derive(Clone, Serialize, Deserialize)]
pub struct Enclosures<S>(Vec<Named<S>>);

#[derive(Clone, Serialize, Deserialize)]
struct Named<S> {
    name: String,
    /// Nothing for a number, a vector's length, or a matrix's rows and columns.
    shape: Vec<usize>,
    /// Column by column.
    values: Vec<S>,
    /// For a jet, the multi-index of each column, such as `0,2,1`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    indices: Vec<String>,
}

/// Without names for its rows, a jet is that of one number.
fn report_jet<'a, S: IntervalScalar>(
    name: &str,
    rows: Option<&[String]>,
    terms: impl Iterator<Item = (&'a String, &'a [S])>,
    answer: &mut Answer,
) {
    let (label, mut object) = (name.replace('_', " "), serde_json::Map::new());
    for (index, coefficient) in terms {
        let Some(rows) = rows else {
            object.insert(index.clone(), digits::interval(&coefficient[0]));
            answer.interval_line(format!("{label} {index}"), &coefficient[0]);
            continue;
        };
        object.insert(index.clone(), digits::vector(coefficient));
        rows.iter().zip(coefficient).for_each(|(row, x)| answer.interval_line(format!("{label} {index} {row}"), x));
    }
    answer.field(name, object);
}

impl<S: IntervalScalar> Enclosures<S> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    fn push(&mut self, name: &str, shape: &[usize], values: Vec<S>) {
        self.0.push(Named { name: name.to_owned(), shape: shape.to_vec(), values, indices: Vec::new() });
    }

    pub fn scalar(&mut self, name: &str, x: &S) {
        self.push(name, &[], vec![x.clone()]);
    }

    pub fn vector(&mut self, name: &str, x: &[S]) {
        self.push(name, &[x.len()], x.to_vec());
    }

    /// The top left corner of a matrix, unless that is empty.
    pub fn matrix(&mut self, name: &str, a: &DMatrix<S>, shape: (usize, usize)) {
        if shape.1 > 0 {
            self.push(name, &[shape.0, shape.1], a.view((0, 0), shape).iter().cloned().collect());
        }
    }

    /// The coefficients of a jet, unless there are none.
    pub fn terms(&mut self, name: &str, terms: Vec<(Vec<usize>, &[S])>) {
        let Some(shape) = terms.first().map(|(_, first)| vec![first.len(), terms.len()]) else { return };
        let values = terms.iter().flat_map(|term| term.1).cloned().collect();
        let label = |index: &[usize]| index.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        self.0.push(Named {
            name: name.to_owned(),
            shape,
            values,
            indices: terms.iter().map(|term| label(&term.0)).collect(),
        });
    }

    /// Adds enclosures of other quantities.
    pub fn append(&mut self, other: Option<Self>) {
        self.0.extend(other.into_iter().flat_map(|other| other.0));
    }

    pub fn get(&self, name: &str) -> Option<&[S]> {
        self.0.iter().find(|entry| entry.name == name).map(|entry| entry.values.as_slice())
    }

    /// Whether stored enclosures have the form of those of a map in this many variables.
    pub fn fits_map(&self, variables: usize) -> bool {
        let whole = |entry: &Named<S>| {
            entry.shape.len() <= 2
                && entry.shape.iter().try_fold(1, |size: usize, &n| size.checked_mul(n)) == Some(entry.values.len())
        };
        let length = |name: &str| self.get(name).map(<[S]>::len);
        self.0.iter().all(whole) && (length("state"), length("return_time")) == (Some(variables), Some(1))
    }

    /// Widens to cover another piece. What that lacks is not known of the union.
    pub fn include(&mut self, other: Self) {
        self.0.retain_mut(|own| {
            let other = other.0.iter().find(|other| other.name == own.name && other.shape == own.shape);
            let widen = |other: &Named<S>| own.values.iter_mut().zip(&other.values).for_each(|(a, b)| *a = a.hull(b));
            other.map(widen).is_some()
        });
    }

    pub fn include_in(self, hull: &mut Option<Self>) {
        match hull {
            Some(hull) => hull.include(self),
            None => *hull = Some(self),
        }
    }

    pub fn report(&self, system: &System, solver: &Solver<S, Dyn>, answer: &mut Answer) -> Result<(), Failure> {
        if let Some(entry) = self.0.iter().find(|entry| !entry.values.iter().all(S::is_finite)) {
            return Err(Error::new(ErrorKind::StepFailed, format!("`{}` overflows", entry.name)).into());
        }
        let numbers: Vec<String> = (1..=system.variables).map(|number| number.to_string()).collect();
        let parameters: Vec<String> = solver.field()?.parameter_names().into_iter().map(str::to_owned).collect();
        for Named { name, shape, values, indices } in
            self.0.iter().filter(|entry| !refinement::is_annotation(&entry.name))
        {
            let rows = if name.starts_with("local") { &numbers } else { system.names() };
            match shape[..] {
                [] => answer.scalar(name, &values[0]),
                [_] => answer.vector(name, rows, values),
                [m, _] if m > 0 && !indices.is_empty() => {
                    let rows = Some(rows).filter(|_| !name.starts_with("return_time"));
                    report_jet(name, rows, indices.iter().zip(values.chunks_exact(m)), answer);
                    if name == "parameter_jet" {
                        answer.field("parameters", parameters.clone());
                    }
                }
                [m, n, ..] if name == "parameter_derivative" => {
                    answer.matrix(name, [rows, &parameters], &DMatrix::from_column_slice(m, n, values));
                    answer.field("parameters", parameters.clone());
                }
                [m, n, ..] => answer.matrix(name, [rows, rows], &DMatrix::from_column_slice(m, n, values)),
            }
        }
        refinement::report(self, system.names(), answer);
        Ok(())
    }
}
