//! Lays a large set on the section, and reads the image of each small part off it.
//!
//! Each point then lies at X₀ at a time t₀ of its own, and crosses after a tiny Δt, at X₀ + Δt·f(ξ) for some ξ in the tube.

use nalgebra::{DMatrix, DVector};

use super::algorithms::Arrival;
use super::approach::approach;
use super::derivative::{sliding_rows, split_derivatives};
use super::map::{Waypoint, finite};
use super::projection::contract;
use super::search::Search;
use super::window::Window;
use super::{Image, PoincareMap};
use crate::Result;
use crate::field::Verdict;
use crate::flow::{Cursor, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Dyn, dimension_of, to_dynamic, vector_from};
use crate::section::Section;
use crate::set::Polynomial;

/// What holds of all points of a set that lies on the section.
pub(crate) struct Landing<S> {
    /// Δt·f(ξ) for each component of the set, and then Δt.
    rest: Vec<S>,
    return_time: S,
    starts_on_section: bool,
}

pub(crate) type Landed<S> = (Polynomial<S, Dyn>, Landing<S>);

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> PoincareMap<S, D, P> {
    /// X₀, with t₀ as one more component, for a set that [`lead`](Self::lead) has taken up to its last crossing.
    pub(crate) fn land(
        &self,
        solver: &Solver<S, Dyn>,
        (set, from): (&Polynomial<S, Dyn>, &Waypoint<S>),
    ) -> Result<Option<Landed<S>>> {
        let Some(headway) = from.headway().filter(|headway| headway.remaining == 1) else { return Ok(None) };
        let (section, start) = (self.lifted()?, self.options.start_time.clone());
        let mut search =
            Search::new(Window { cursor: Cursor::new(solver, set.clone(), start, false)?, base: None }, &section);
        search.resume(set.clone(), &headway.standing);
        let crossing = search.next()?;
        let times = search.window.narrow_times(&section, &crossing)?;
        let arrival = approach(&mut search.window, &section, &crossing, &times)?;
        let Some(Arrival { set, clock, delay, tube, times }) = arrival else { return Ok(None) };
        if self.section.constraint(&vector_from(section.1, tube.as_slice())) != Verdict::Yes {
            return Ok(None);
        }
        let velocity = solver.field()?.value(&(delay.hull(&S::zero()) + clock), tube.as_slice())?;
        let rest = velocity.iter().map(|velocity| delay.clone() * velocity).chain([delay.clone()]).collect();
        let landing = Landing { rest, return_time: times, starts_on_section: headway.starts_on_section };
        Ok(set.with_clock().map(|set| (set, landing)))
    }

    /// The image of the points whose X₀ and t₀ lie in c + Σ [−1, 1]·gₖ, which are the columns of `form`.
    ///
    /// If X₀ has more components than the field has variables, they are the columns of Dφ, and give the derivatives.
    pub(crate) fn read_image(&self, mut form: DMatrix<S>, landing: &Landing<S>) -> Result<Image<S, D>> {
        let (field, transform) = (self.solver.field()?, self.options.transform.as_ref());
        let (n, dimension) = (field.dimension(), dimension_of::<D>("the field", field.dimension())?);
        form.iter_mut().zip(&landing.rest).for_each(|(center, rest)| *center += rest.clone());
        let mut sides = linalg::ranges_of_form(&form);
        let clock = sides.pop().unwrap_or_else(|| landing.return_time.clone() + self.start_time());
        let mut state = vector_from(dimension, &sides);
        contract(&self.section, &mut state)?;
        let local = transform.map(|transform| {
            let mut form = form.rows(0, n).into_owned();
            form.iter_mut().zip(&transform.origin).for_each(|(center, origin)| *center -= origin.clone());
            let mut local = linalg::ranges_of_form(&linalg::product(&transform.matrix, &form));
            linalg::refine(&mut local, transform.apply(state.as_slice()).as_slice()).map(|()| DVector::from_vec(local))
        });
        let mut derivatives = [None, None];
        if sides.len() > n {
            let (velocity, gradient) = (field.value(&clock, state.as_slice())?, self.section.gradient(&state)?);
            let local = transform.map(|transform| &transform.matrix);
            let rows = sliding_rows(velocity.as_slice(), gradient.as_slice(), local)?;
            let all = linalg::product(&rows, &DMatrix::from_column_slice(n, n, &sides[n..]));
            derivatives = self.known_derivatives(split_derivatives(&all, (n, n), local));
        }
        finite(Image {
            state: to_dynamic(&state),
            return_time: landing.return_time.refine(&(clock - self.start_time()))?,
            starts_on_section: landing.starts_on_section,
            local: local.transpose()?,
            derivatives,
            dimension,
        })
    }
}
