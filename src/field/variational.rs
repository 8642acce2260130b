//! A field together with its variational equation, as one field.

use super::constant::{Constant, Constants};
use super::recorder::{Form, Recorder};
use super::tape::{NodeId, Operation, Tape};
use crate::{Error, Result};

/// A value, and its derivative along each column of V.
#[derive(Clone, Default)]
struct Varied {
    value: Option<Form>,
    tangents: Vec<Form>,
}

/// The operation over the values of earlier nodes, and its partial derivative by each operand.
fn linearize(
    recorder: &mut Recorder,
    operation: &Operation,
    value: impl Fn(NodeId) -> Option<Form>,
) -> Option<(Form, Vec<(Form, NodeId)>)> {
    Some(match *operation {
        Operation::Input | Operation::Pivot(_) | Operation::Weighted(_) => return None,
        Operation::Linear { ref terms, offset } => {
            let mut sum = Form::constant(offset);
            for &(coefficient, node) in terms {
                let term = recorder.scale(coefficient, &value(node)?);
                sum = recorder.add(&sum, &term);
            }
            (sum, terms.iter().map(|&(coefficient, node)| (Form::constant(coefficient), node)).collect())
        }
        Operation::Product(a, b) | Operation::Square(a @ b) => {
            (recorder.multiply(&value(a)?, &value(b)?), vec![(value(b)?, a), (value(a)?, b)])
        }
        Operation::Quotient { dividend, divisor, .. } => {
            let quotient = recorder.divide(&value(dividend)?, &value(divisor)?);
            let inverse = recorder.integer_power(&value(divisor)?, -1);
            let product = recorder.multiply(&quotient, &inverse);
            (quotient, vec![(inverse, dividend), (recorder.scale(Constants::MINUS_ONE, &product), divisor)])
        }
        Operation::Apply { function, argument, .. } => {
            let image = recorder.apply(function, &value(argument)?);
            let derivative = recorder.derivative(function, &value(argument)?, &image);
            (image, vec![(derivative, argument)])
        }
    })
}

impl Tape {
    /// The field of x′ = f(t, x) and V′ = Df(t, x)·V, whose variables are x and then the columns of V.
    ///
    /// Every operation is recorded again, so it is defined only where f is smooth. There may be no parameters.
    pub(crate) fn with_variation(&self) -> Result<Self> {
        let unfit = || Error::bad_input("the variational equation of this field cannot be written out");
        if !self.parameters.is_empty() || self.constants.list().contains(&Constant::Fraction) {
            return Err(unfit());
        }
        let (n, zero) = (self.dimension, Form::constant(Constants::ZERO));
        let (mut recorder, mut nodes) = (Recorder::new(n + n * n), vec![Varied::default(); self.nodes.len()]);
        recorder.constants = self.constants.clone();
        for (i, node) in nodes[..n].iter_mut().enumerate() {
            *node = Varied { value: Some(Form::node(i)), tangents: (1..=n).map(|j| Form::node(j * n + i)).collect() };
        }
        nodes[self.time()] = Varied { value: Some(Form::node(n + n * n)), tangents: vec![zero.clone(); n] };
        for node in self.operations() {
            let linearized = linearize(&mut recorder, &self.nodes[node].operation, |node| nodes[node].value.clone());
            let Some((value, partials)) = linearized else { continue };
            let mut tangents = vec![zero.clone(); n];
            for (partial, operand) in &partials {
                for (sum, tangent) in tangents.iter_mut().zip(&nodes[*operand].tangents) {
                    let term = recorder.multiply(partial, tangent);
                    *sum = recorder.add(sum, &term);
                }
            }
            nodes[node] = Varied { value: Some(value), tangents };
            recorder.check_size()?;
        }
        let outputs = || self.outputs.iter().map(|&output| &nodes[output]);
        let tangents = (0..n).flat_map(|j| outputs().map(move |output| output.tangents.get(j).cloned()));
        let forms: Option<Vec<Form>> = outputs().map(|output| output.value.clone()).chain(tangents).collect();
        Ok(recorder.finish(&forms.ok_or_else(unfit)?))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::field::{Equations, Evaluator};
    use crate::interval::{Interval, IntervalScalar};

    #[test]
    fn it_is_the_derivative_times_the_columns() {
        let system = Equations::parse(["x' = x^3/y + t*sin(x)", "y' = 2 - 3*x + sqrt(y)*exp(x*y)"]).unwrap();
        let field = Evaluator::<Interval>::new(&system).unwrap();
        let varied = Evaluator::<Interval>::of_tape(&Arc::new(field.tape().with_variation().unwrap())).unwrap();
        let (t, [x, y], v) = (0.75_f64, [0.5_f64, 1.25], [[2.0, -3.0], [0.5, 7.0]]);
        let growth = y.sqrt() * (x * y).exp();
        let rows = [[3.0 * x * x / y + t * x.cos(), -x.powi(3) / (y * y)], [y * growth - 3.0, (x + 0.5 / y) * growth]];
        let products = v.iter().flat_map(|column| rows.map(|row| row[0] * column[0] + row[1] * column[1]));
        let truth = [x.powi(3) / y + t * x.sin(), 2.0 - 3.0 * x + growth].into_iter().chain(products);
        let state = [x, y, v[0][0], v[0][1], v[1][0], v[1][1]].map(Interval::point);
        let found = varied.value(&Interval::point(t), &state).unwrap();
        assert_eq!(found.len(), 6);
        found
            .iter()
            .zip(truth)
            .for_each(|(found, truth)| assert!((*found - Interval::point(truth)).magnitude() < 1e-13));
        assert!(varied.value(&Interval::from_integer(0), &state.map(|x| -x)).is_err());
    }
}
