//! The values of a recording, which put what is done to them on a tape.

use std::cell::RefCell;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Range, Sub, SubAssign};
use std::sync::Arc;

use super::constant::{Constant, Constants};
use super::recorder::{Form, Recorder};
use super::tape::Tape;
use crate::interval::{DoubleWord, Function, IntervalScalar};
use crate::{Error, Result};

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
    /// The precision that the tape is meant for.
    bits: u32,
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
    record_at(DoubleWord::PRECISION, dimension, function)
}

/// The same for a backend of so many bits. The tape is sound in every backend, but may be no tighter than that.
pub(super) fn record_at(
    bits: u32,
    dimension: usize,
    function: impl FnOnce(Term, &[Term]) -> Vec<Term>,
) -> Result<Arc<Tape>> {
    let depth = RECORDINGS.with_borrow_mut(|(count, recordings)| {
        *count += 1;
        recordings.push(Recording {
            id: *count,
            bits,
            recorder: Recorder::new(dimension),
            forms: Vec::new(),
            failure: None,
        });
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

fn with_recording<T>(work: impl FnOnce(&mut Recording) -> T) -> Option<T> {
    RECORDINGS.with_borrow_mut(|(_, recordings)| recordings.last_mut().map(work))
}

impl Term {
    /// The precision that the present recording is meant for.
    pub(super) fn bits() -> u32 {
        with_recording(|recording| recording.bits).unwrap_or(0)
    }

    /// Records `work`. Where one of its new operations leaves its domain, the failure is `blame`.
    pub(super) fn blamed(work: impl FnOnce() -> Self, blame: impl FnOnce() -> Error) -> Self {
        let first = with_recording(|recording| recording.recorder.next_node()).unwrap_or(0);
        let value = work();
        with_recording(|recording| recording.recorder.blame(first, blame));
        value
    }

    pub(super) fn apply(self, function: Function) -> Self {
        operate([self], |recorder, [x]| Ok(recorder.apply(function, x)))
    }

    pub(super) fn pow(self, exponent: Self) -> Self {
        operate([self, exponent], |recorder, [base, exponent]| recorder.power(base, exponent))
    }

    pub(super) fn of(constant: Constant) -> Self {
        operate([], |recorder, []| Ok(Form::constant(recorder.constants.insert(constant))))
    }

    pub(super) fn failed(error: Error) -> Self {
        operate([], |_, []| Err(error))
    }

    /// Says where in a formula the recording has just failed, if it has.
    pub(super) fn locate_failure(text: &str, span: Range<usize>) {
        with_recording(|recording| recording.failure = recording.failure.take().map(|error| error.located(text, span)));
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
    ($trait:ident $method:ident , $assign_trait:ident $assign:ident: |$recorder:ident, $a:ident, $b:ident| $body:expr) => {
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

        impl $trait<Term> for i32 {
            type Output = Term;

            fn $method(self, other: Term) -> Term {
                Term::from(self).$method(other)
            }
        }

        impl $assign_trait for Term {
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
    };
}

operator!(Add add, AddAssign add_assign: |recorder, a, b| recorder.add(a, b));
operator!(Mul mul, MulAssign mul_assign: |recorder, a, b| recorder.multiply(a, b));
operator!(Div div, DivAssign div_assign: |recorder, a, b| recorder.divide(a, b));
operator!(Sub sub, SubAssign sub_assign: |recorder, a, b| {
    let negated = recorder.scale(Constants::MINUS_ONE, b);
    recorder.add(a, &negated)
});

macro_rules! fold {
    ($trait:ident $method:ident, $first:literal, $operator:path) => {
        impl $trait for Term {
            fn $method<I: Iterator<Item = Self>>(terms: I) -> Self {
                terms.fold(Self::from($first), $operator)
            }
        }

        impl<'a> $trait<&'a Self> for Term {
            fn $method<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
                terms.copied().$method()
            }
        }
    };
}

fold!(Sum sum, 0, Add::add);
fold!(Product product, 1, Mul::mul);
