//! The numbers that a field is written over, which record what is done to them.

use std::cell::RefCell;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};
use std::sync::Arc;

use super::constant::{Constant, Constants};
use super::formula::Value;
use super::recorder::{Form, Recorder};
use super::tape::Tape;
use crate::interval::{Function, IntervalScalar, rational_ends};
use crate::{Error, Result};

macro_rules! named_functions {
    ($($name:ident $function:ident),*) => {$(
        #[doc = concat!("Applies [`Function::", stringify!($function), "`].")]
        fn $name(self) -> Self {
            self.apply(Function::$function)
        }
    )*};
}

/// A real number inside [`VectorField::eval`](super::VectorField::eval).
///
/// Integers mix in on the right of an operator, as in `x * 2`. Every other constant is written as text, so that it is
/// exact at any precision. A malformed constant is reported by the call that uses the field. The trait is sealed.
pub trait Real:
    Sealed
    + Copy
    + From<i32>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<i32, Output = Self>
    + Sub<i32, Output = Self>
    + Mul<i32, Output = Self>
    + Div<i32, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    /// A constant formula such as `"8/3"` or `"2*pi"`, or a range such as `"[0.9, 1.1]"` or `"1 +- 0.1"`.
    ///
    /// A range is one unknown, fixed for all time. Each call makes a new one, so bind it to a name to use it twice.
    fn constant(text: &str) -> Self {
        Self::wrap(Value::parse(text).map_or_else(Term::failed, |value| value.record(None)))
    }

    /// Like [`constant`](Self::constant), but the same unknown under each use of `name`, and one with respect to
    /// which derivatives are taken.
    ///
    /// ```
    /// use flowbox::field::Evaluator;
    /// use flowbox::{Const, Interval, Real, VectorField};
    ///
    /// struct Decay;
    ///
    /// impl VectorField for Decay {
    ///     type Dim = Const<1>;
    ///
    ///     fn eval<T: Real>(&self, _t: T, x: &[T], dx: &mut [T]) {
    ///         dx[0] = -T::parameter("rate", "1 +- 0.001") * x[0];
    ///     }
    /// }
    ///
    /// assert_eq!(Evaluator::<Interval>::new(&Decay)?.parameter_names(), ["rate"]);
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    fn parameter(name: &str, value: &str) -> Self {
        Self::wrap(Value::parse(value).map_or_else(Term::failed, |value| value.record(Some(name))))
    }

    /// An unknown member of a computed interval, fixed for all time.
    fn from_interval<S: IntervalScalar>(range: &S) -> Self {
        Self::wrap(match rational_ends(range).map(|end| end.map(|end| Term::of(Constant::Rational(end)))) {
            [Some(lower), Some(upper)] => Term::between(None, lower, upper),
            _ => Term::failed(Error::bad_input("a constant of the field is unbounded")),
        })
    }

    /// A power. An exponent that is an exact integer works for any base; any other needs a positive base.
    fn pow(self, exponent: Self) -> Self {
        Self::wrap(operate([self.term(), exponent.term()], |recorder, [base, exponent]| recorder.power(base, exponent)))
    }

    /// An integer power.
    fn powi(self, n: i32) -> Self {
        self.pow(n.into())
    }

    /// An elementary function, which must be smooth wherever the solutions go.
    fn apply(self, function: Function) -> Self {
        Self::wrap(operate([self.term()], |recorder, [x]| Ok(recorder.apply(function, x))))
    }

    named_functions!(
        sqrt Sqrt, exp Exp, log Log, sin Sin, cos Cos, tan Tan, asin Asin, acos Acos, atan Atan,
        sinh Sinh, cosh Cosh, tanh Tanh
    );
}

pub trait Sealed {
    #[doc(hidden)]
    fn wrap(term: Term) -> Self;
    #[doc(hidden)]
    fn term(self) -> Term;
}

/// A value of the recording under way on this thread.
///
/// User code sees it only as a generic `T: Real`, which is neither `'static` nor `Send`, so it cannot be stored.
#[derive(Clone, Copy)]
pub struct Term {
    recording: u64,
    form: usize,
}

struct Recording {
    id: u64,
    recorder: Recorder,
    forms: Vec<Form>,
    failure: Option<Error>,
}

thread_local! {
    /// How many recordings have begun, and those under way: a field may trace another inside its `eval`.
    static RECORDINGS: RefCell<(u64, Vec<Recording>)> = const { RefCell::new((0, Vec::new())) };
}

impl Recording {
    fn form(&self, term: Term) -> Result<Form> {
        let form = self.forms.get(term.form).filter(|_| term.recording == self.id);
        form.cloned().ok_or_else(|| Error::bad_input("a value of one field was used inside another"))
    }
}

/// Records one operation. After a failure nothing more is recorded.
fn operate<const N: usize>(
    operands: [Term; N],
    operation: impl FnOnce(&mut Recorder, &[Form; N]) -> Result<Form>,
) -> Term {
    RECORDINGS.with_borrow_mut(|(_, recordings)| {
        let mut term = Term { recording: 0, form: 0 };
        let Some(recording) = recordings.last_mut().filter(|recording| recording.failure.is_none()) else {
            return term;
        };
        let forms = operands.map(|operand| recording.form(operand));
        let checked = forms.iter().find_map(|form| form.clone().err()).map_or(recording.recorder.check_size(), Err);
        let forms = forms.map(|form| form.unwrap_or(Form::constant(Constants::ZERO)));
        match checked.and_then(|()| operation(&mut recording.recorder, &forms)) {
            Ok(form) => {
                term = Term { recording: recording.id, form: recording.forms.len() };
                recording.forms.push(form);
            }
            Err(error) => recording.failure = Some(error),
        }
        term
    })
}

/// Traces a function of time and `dimension` variables.
pub(super) fn record(dimension: usize, function: impl FnOnce(Term, &[Term]) -> Vec<Term>) -> Result<Arc<Tape>> {
    let depth = RECORDINGS.with_borrow_mut(|(count, recordings)| {
        *count += 1;
        recordings.push(Recording { id: *count, recorder: Recorder::new(dimension), forms: Vec::new(), failure: None });
        recordings.len()
    });
    let inputs: Vec<Term> = (0..=dimension).map(|node| operate([], |_, []| Ok(Form::node(node)))).collect();
    let outputs = function(inputs[dimension], &inputs[..dimension]);
    let recording = RECORDINGS.with_borrow_mut(|(_, recordings)| recordings.drain(depth - 1..).next());
    let mut recording = recording.ok_or_else(|| Error::bad_input("the trace of the field was lost"))?;
    recording.failure.take().map_or(Ok(()), Err)?;
    let outputs = outputs.into_iter().map(|term| recording.form(term)).collect::<Result<Vec<_>>>()?;
    Ok(Arc::new(recording.recorder.finish(&outputs)))
}

impl Term {
    pub(super) fn of(constant: Constant) -> Self {
        operate([], |recorder, []| Ok(Form::constant(recorder.constants.insert(constant))))
    }

    pub(super) fn failed(error: Error) -> Self {
        operate([], |_, []| Err(error))
    }

    /// Says where in a formula the recording has just failed, if it has.
    pub(super) fn locate_failure(text: &str, span: std::ops::Range<usize>) {
        RECORDINGS.with_borrow_mut(|(_, recordings)| {
            if let Some(recording) = recordings.last_mut() {
                recording.failure = recording.failure.take().map(|error| error.located(text, span));
            }
        });
    }

    /// Fails the recording unless the two are constants in this order.
    pub(super) fn check_range(lower: Self, upper: Self) {
        operate([lower, upper], |recorder, [lower, upper]| recorder.range(lower, upper).map(|_| lower.clone()));
    }

    /// An unknown between two constants. Without a name, equal ends give just that constant.
    pub(super) fn between(name: Option<&str>, lower: Self, upper: Self) -> Self {
        operate([lower, upper], |recorder, [lower, upper]| match (name, recorder.range(lower, upper)?) {
            (None, [lower, upper]) if lower == upper => Ok(Form::constant(lower)),
            (_, ends) => recorder.parameter(name.unwrap_or(""), ends),
        })
    }
}

impl Sealed for Term {
    fn wrap(term: Term) -> Self {
        term
    }

    fn term(self) -> Term {
        self
    }
}

impl Real for Term {}

impl From<i32> for Term {
    fn from(n: i32) -> Self {
        operate([], |recorder, []| Ok(Form::constant(recorder.constants.integer(n))))
    }
}

impl Neg for Term {
    type Output = Self;

    fn neg(self) -> Self {
        operate([self], |recorder, [x]| Ok(recorder.scale(Constants::MINUS_ONE, x)))
    }
}

macro_rules! operator {
    ($trait:ident $method:ident $(, $assign_trait:ident $assign:ident)?: |$recorder:ident, $a:ident, $b:ident| $body:expr) => {
        impl $trait for Term {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                operate([self, other], |$recorder, [$a, $b]| Ok($body))
            }
        }

        impl $trait<i32> for Term {
            type Output = Self;

            fn $method(self, other: i32) -> Self {
                self.$method(Self::from(other))
            }
        }

        $(impl $assign_trait for Term {
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    };
}

operator!(Add add, AddAssign add_assign: |recorder, a, b| recorder.add(a, b));
operator!(Mul mul, MulAssign mul_assign: |recorder, a, b| recorder.multiply(a, b));
operator!(Div div: |recorder, a, b| recorder.divide(a, b));
operator!(Sub sub, SubAssign sub_assign: |recorder, a, b| {
    let negated = recorder.scale(Constants::MINUS_ONE, b);
    recorder.add(a, &negated)
});
