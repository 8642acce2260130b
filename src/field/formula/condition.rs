//! Statements about the state: inequalities, joined by `and` and `or`.

use std::borrow::Cow;

use super::equations::{Equations, function_of_state, trace};
use super::unknowns::{Kink, Placeholder, Smoothed, Unknowns};
use crate::field::evaluator::Evaluator;
use crate::field::syntax::{Formula, Parser, Statement, fault};
use crate::field::verdict::Verdict;
use crate::interval::{Interval, IntervalScalar};
use crate::{Error, ErrorKind, Result};

/// Comparisons in one condition, together with the arguments of its `abs`, `min` and `max`.
const MOST_FUNCTIONS: usize = 1000;

/// A statement in the variables of a system, such as `x^2 + y^2 < 4` or `1 < x < 2 or abs(y) > x(0)`.
///
/// It is made of `<`, `>`, `<=`, `>=`, chains of those, `and`, `or` and brackets. Its formulas may use `abs`, `min` and
/// `max`, and `x(0)` for the initial value of a variable or a helper.
///
/// ```
/// use flowbox::{Condition, Equations, Interval, Verdict};
///
/// let below = Condition::parse(&Equations::parse(["x' = -x"])?, "abs(x) < 1/3 or x > 1")?;
/// assert_eq!(below.check(&[Interval::new(0.0, 0.25)?]), Verdict::Yes);
/// assert_eq!(below.check(&[Interval::new(0.0, 0.5)?]), Verdict::Undecided);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Condition<S> {
    clause: Clause<S>,
    uses_initial_values: bool,
}

#[derive(Clone, Debug)]
enum Clause<S> {
    /// `margin` is the side that should be greater, less the other.
    Compare {
        kinks: Vec<(Kink, Vec<Smooth<S>>)>,
        margin: Smooth<S>,
        strict: bool,
    },
    All(Vec<Self>),
    Any(Vec<Self>),
}

/// A smooth function of the state, and what each of its parameters stands for if it is not one of the system's.
#[derive(Clone, Debug)]
struct Smooth<S> {
    function: Evaluator<S>,
    unknowns: Vec<Option<Placeholder>>,
}

/// Encloses a function over a set. It is also told what the function's parameters stand for.
type Range<'a, S> = dyn FnMut(&Evaluator<S>, &[Option<Placeholder>]) -> Result<S> + 'a;

/// max(a, b) lies in the hull of both, and at or above each.
fn greater<S: IntervalScalar>(a: S, b: S) -> S {
    let upward = S::from_interval(Interval::NON_NEGATIVE);
    [&a, &b].into_iter().fold(a.hull(&b), |both, one| both.intersection(&(one.clone() + &upward)).unwrap_or(both))
}

fn lesser<S: IntervalScalar>(a: S, b: S) -> S {
    -greater(-a, -b)
}

fn entire<S: IntervalScalar>() -> S {
    S::from_interval(Interval::ENTIRE)
}

impl<S: IntervalScalar> Smooth<S> {
    fn new(unknowns: &Unknowns<'_>, formula: &Formula) -> Result<Self> {
        let function = function_of_state(&unknowns.scope, formula)?;
        let unknowns = function.parameter_names().iter().map(|&name| unknowns.meanings.get(name).copied()).collect();
        Ok(Self { function, unknowns })
    }

    fn enclose(&self, initial: Option<&[S]>, kinks: &[S], range: &mut Range<'_, S>) -> Result<S> {
        let value = |(unknown, own): (&Option<Placeholder>, &S)| match *unknown {
            None => Some(own.clone()),
            Some(Placeholder::Initial(variable)) => initial?.get(variable).cloned(),
            Some(Placeholder::Kink(index)) => kinks.get(index).cloned(),
        };
        let mut function = Cow::Borrowed(&self.function);
        if self.unknowns.iter().any(Option::is_some) {
            let values = self.unknowns.iter().zip(self.function.parameters()).map(value).collect::<Option<_>>();
            let missing = || Error::bad_input("the condition speaks of initial values, and there are none here");
            function = Cow::Owned(self.function.with_parameters(values.ok_or_else(missing)?));
        }
        range(&function, &self.unknowns)
    }
}

impl<S: IntervalScalar> Clause<S> {
    /// `room` counts down the smooth functions, each of which is traced by itself.
    fn new(statement: &Statement, unknowns: &mut Unknowns<'_>, room: &mut usize) -> Result<Self> {
        match statement {
            Statement::All(parts) | Statement::Any(parts) if parts.len() == 1 => Self::new(&parts[0], unknowns, room),
            Statement::All(parts) | Statement::Any(parts) => {
                let parts = parts.iter().map(|part| Self::new(part, unknowns, room)).collect::<Result<_>>()?;
                Ok(if matches!(statement, Statement::All(_)) { Self::All(parts) } else { Self::Any(parts) })
            }
            Statement::Compare { margin, strict } => {
                let Smoothed { formula, kinks } = smooth(margin, unknowns, room)?;
                let each = |all: &[Formula]| all.iter().map(|one| Smooth::new(unknowns, one)).collect::<Result<_>>();
                let kinks = kinks.iter().map(|(kink, all)| Ok((*kink, each(all)?))).collect::<Result<_>>()?;
                Ok(Self::Compare { kinks, margin: Smooth::new(unknowns, &formula)?, strict: *strict })
            }
        }
    }

    fn assess(&self, initial: Option<&[S]>, range: &mut Range<'_, S>) -> Result<(Verdict, S)> {
        match self {
            Self::All(parts) => Self::join(parts, Verdict::No, initial, range),
            Self::Any(parts) => Self::join(parts, Verdict::Yes, initial, range),
            Self::Compare { kinks, margin, strict } => {
                let mut values = Vec::new();
                for (kink, arguments) in kinks {
                    let arguments = arguments.iter().map(|argument| argument.enclose(initial, &values, range));
                    let arguments = arguments.collect::<Result<Vec<S>>>()?.into_iter();
                    values.push(
                        match kink {
                            Kink::Abs => arguments.map(|x| x.abs()).next(),
                            Kink::Min => arguments.reduce(lesser),
                            Kink::Max => arguments.reduce(greater),
                        }
                        .unwrap_or_else(entire),
                    );
                }
                let margin = margin.enclose(initial, &values, range)?;
                Ok((if *strict { Verdict::positive(&margin) } else { !Verdict::positive(&-margin.clone()) }, margin))
            }
        }
    }

    /// One part with the `decisive` verdict settles the whole, even if others may be undefined.
    fn join(
        parts: &[Self],
        decisive: Verdict,
        initial: Option<&[S]>,
        range: &mut Range<'_, S>,
    ) -> Result<(Verdict, S)> {
        let (mut verdict, mut margins, mut failure) = (!decisive, Vec::new(), None);
        for part in parts {
            match part.assess(initial, range) {
                Ok((found, margin)) => {
                    verdict = if decisive == Verdict::Yes { verdict.or(found) } else { verdict.and(found) };
                    margins.push(margin);
                }
                Err(error) if error.kind() == ErrorKind::Domain => failure = failure.or(Some(error)),
                Err(error) => return Err(error),
            }
        }
        let margin = margins.into_iter().reduce(if decisive == Verdict::Yes { greater } else { lesser });
        failure.filter(|_| verdict != decisive).map_or_else(|| Ok((verdict, margin.unwrap_or_else(entire))), Err)
    }
}

fn smooth(margin: &Formula, unknowns: &mut Unknowns<'_>, room: &mut usize) -> Result<Smoothed> {
    let smoothed = unknowns.smooth(margin)?;
    let count = 1 + smoothed.kinks.iter().map(|kink| kink.1.len()).sum::<usize>();
    *room = room.checked_sub(count).ok_or_else(|| {
        let message =
            format!("a condition may have at most {MOST_FUNCTIONS} comparisons and arguments of abs, min and max");
        fault(&margin.text, 0..0, message)
    })?;
    Ok(smoothed)
}

fn depends_on_time(statement: &Statement, unknowns: &mut Unknowns<'_>, room: &mut usize) -> Result<bool> {
    match statement {
        Statement::All(parts) | Statement::Any(parts) => {
            parts.iter().try_fold(false, |timed, part| Ok(timed | depends_on_time(part, unknowns, room)?))
        }
        Statement::Compare { margin, .. } => {
            let Smoothed { formula, kinks } = smooth(margin, unknowns, room)?;
            let mut formulas = kinks.iter().flat_map(|kink| &kink.1).chain([&formula]);
            formulas.try_fold(false, |timed, formula| Ok(timed | !trace(&unknowns.scope, formula, 0)?.is_autonomous()))
        }
    }
}

impl Equations {
    /// Whether an equation or a condition in this system's names depends on time.
    pub fn relation_depends_on_time(&self, relation: &str) -> Result<bool> {
        let parser = Parser::new(relation)?;
        if parser.is_equation() {
            let (left, _, right) = parser.relation("=", "`=`")?;
            return Ok(!trace(&self.scope, &left.combine('-', &right), 0)?.is_autonomous());
        }
        depends_on_time(&parser.condition()?, &mut Unknowns::new(&self.scope), &mut { MOST_FUNCTIONS })
    }
}

impl<S: IntervalScalar> Condition<S> {
    /// Reads a condition in the names of a system.
    pub fn parse(system: &Equations, text: &str) -> Result<Self> {
        let mut unknowns = Unknowns::new(&system.scope);
        let clause = Clause::new(&Parser::new(text)?.condition()?, &mut unknowns, &mut { MOST_FUNCTIONS })?;
        let uses_initial_values = unknowns.meanings.values().any(|unknown| matches!(unknown, Placeholder::Initial(_)));
        Ok(Self { clause, uses_initial_values })
    }

    /// Whether it speaks of a value such as `x(0)`.
    pub fn uses_initial_values(&self) -> bool {
        self.uses_initial_values
    }

    /// The verdict on a box. It is undecided if it rests on a formula that may be undefined, or on initial values.
    pub fn check(&self, x: &[S]) -> Verdict {
        self.check_on(None, x)
    }

    /// The verdict on a box, for all initial values in another.
    pub fn check_from(&self, initial: &[S], x: &[S]) -> Verdict {
        self.check_on(Some(initial), x)
    }

    fn check_on(&self, initial: Option<&[S]>, x: &[S]) -> Verdict {
        let on_box = |function: &Evaluator<S>| Ok(function.value(&S::zero(), x)?[0].clone());
        self.assess(initial, on_box).map_or(Verdict::Undecided, |found| found.0)
    }

    /// The verdict on a set, and roughly by how much it holds. `range` encloses a smooth function over that set.
    pub(crate) fn assess(
        &self,
        initial: Option<&[S]>,
        mut range: impl FnMut(&Evaluator<S>) -> Result<S>,
    ) -> Result<(Verdict, S)> {
        self.clause.assess(initial, &mut |function, _| range(function))
    }

    /// The same, where `range` is also told for each parameter of the function whose initial value it is, if any.
    pub(crate) fn assess_jointly(
        &self,
        initial: &[S],
        mut range: impl FnMut(&Evaluator<S>, &[Option<usize>]) -> Result<S>,
    ) -> Result<(Verdict, S)> {
        let variable =
            |unknown: &Option<Placeholder>| if let Some(Placeholder::Initial(i)) = unknown { Some(*i) } else { None };
        self.clause.assess(Some(initial), &mut |function, unknowns| {
            range(function, &unknowns.iter().map(variable).collect::<Vec<_>>())
        })
    }
}
