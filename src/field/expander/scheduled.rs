//! Runs the recurrences once over the places of their numbers, which lists every sum for the SIMD kernel.
//!
//! Copies, known zeros and all decisions about the tape are thus paid for once.

use std::cell::RefCell;

use super::interleaving::{Task, WINDOW, interleaved};
use super::recurrences::{Recurrences, Wanted, evaluate};
use crate::field::algebra::Algebra;
use crate::field::constant::Constants;
use crate::field::lanes::{Fused, Lanes};
use crate::field::program::Program;
use crate::field::series::Series;
use crate::field::tangent::{Place, Reader};
use crate::interval::simd::{Balls, Instructions, Product, Reading, Schedule};
use crate::interval::{Function, Interval};
use crate::{Error, ErrorKind, Result};

/// A longer list would cost more in memory traffic than it saves.
const LONGEST_LIST: usize = 1 << 20;

/// The sums of one recurrence.
struct List {
    schedule: Schedule,
    /// How many sums each order of the solution takes.
    ends: Vec<usize>,
}

pub(super) struct Scheduled<I> {
    cpu: I,
    values: List,
    places: Series<usize>,
    tangents: List,
}

/// An algebra whose values are slots of an array. A sum goes to the slot that its total already names.
struct Tracer {
    /// Gone once it is too long.
    schedule: RefCell<Option<Schedule>>,
    /// For each slot, the number of sums up to the last one that wrote it.
    written: RefCell<Vec<usize>>,
    /// The same for the last one that read it.
    read: RefCell<Vec<usize>>,
    tasks: RefCell<Vec<Task>>,
    /// Whether left factors come from the array that is written.
    in_place: bool,
    /// What stands for an empty sum.
    zero: Product,
}

impl Tracer {
    fn new(slots: usize, in_place: bool, [left, right]: [usize; 2]) -> Self {
        let (schedule, written) = (RefCell::new(Some(Schedule::default())), RefCell::new(vec![0; slots]));
        let (read, tasks) = (written.clone(), RefCell::default());
        Self { schedule, written, read, tasks, in_place, zero: Product { left, second_lane: false, right } }
    }

    /// The list, given the slots of the coefficients that complete each order.
    ///
    /// Every variable has a completing sum, in order, so that of the last one ends its order.
    fn into_list(self, last_variable: &[usize]) -> Option<List> {
        let (schedule, written) = (self.schedule.into_inner()?, self.written.into_inner());
        let order = interleaved(&self.tasks.into_inner());
        // How many sums in the new order take in each number of the old. The others write what is not read yet.
        let mut needed = vec![0; order.len() + 1];
        order.iter().zip(1..).for_each(|(&old, count)| needed[old + 1] = count);
        (1..needed.len()).for_each(|old| needed[old] = needed[old].max(needed[old - 1]));
        let ends = last_variable.iter().map(|&slot| needed[written[slot]]).collect();
        Some(List { schedule: schedule.reordered(&order), ends })
    }
}

impl Algebra<Interval> for Tracer {
    type Value = usize;
    type Sum = Vec<Product>;

    /// The recurrences take their constants from the program, so a new one voids the list.
    fn constant(&self, _: &Interval) -> usize {
        self.schedule.take();
        0
    }

    fn new_sum(&self) -> Vec<Product> {
        Vec::new()
    }

    fn add_product(&self, sum: &mut Vec<Product>, &left: &usize, &right: &usize) {
        sum.push(Product { left, second_lane: false, right });
    }

    fn finish(&self, sum: &mut Vec<Product>, total: &mut usize) {
        let (mut schedule, mut written) = (self.schedule.borrow_mut(), self.written.borrow_mut());
        if schedule.is_none() {
            return sum.clear();
        }
        if sum.is_empty() {
            sum.push(self.zero);
        }
        // Terms whose factors are newest come last, so that the processor can start on the others early.
        sum.sort_by_key(|term| written[term.right].max(if self.in_place { written[term.left] } else { 0 }));
        schedule.take_if(|schedule| schedule.work() > LONGEST_LIST || schedule.push(*total, sum).is_none());
        let (mut read, mut tasks) = (self.read.borrow_mut(), self.tasks.borrow_mut());
        let factors = || sum.iter().flat_map(|term| [term.right].into_iter().chain(self.in_place.then_some(term.left)));
        // It follows the last writers of its factors and of its slot, and all sums up to that slot's last reader.
        let writers = factors().chain([*total]).map(|slot| written[slot]).filter(|&count| count > 0);
        let own = tasks.len() + 1;
        let readers = (1..=read[*total]).rev().take(WINDOW);
        tasks.push(Task::new(sum.len(), writers.chain(readers).map(|count| own - count)));
        factors().filter(|slot| slot != total).for_each(|slot| read[slot] = own);
        written[*total] = own;
        sum.clear();
    }

    fn apply(&self, _: Function, _: &usize) -> Result<usize> {
        Err(Error::new(ErrorKind::Inconsistent, "only sums of products can be scheduled"))
    }
}

/// Names the second lane for the range.
#[derive(Clone, Copy)]
struct NameLane;

impl Reader<Interval, Tracer> for NameLane {
    fn add_product(self, _: &Tracer, sum: &mut Vec<Product>, &left: &usize, place: Place, &right: &usize) {
        sum.push(Product { left, second_lane: place == Place::Range, right });
    }
}

/// How many coefficients a series of all nodes has. The program's numbers stand behind them.
fn coefficients<V>(program: &Program<V>) -> usize {
    program.tape.nodes.len() * (program.integrators.len() + 1)
}

impl<I: Instructions> Scheduled<I> {
    /// `None` if the lists would be too long.
    pub(super) fn new(cpu: I, program: &Program<Balls>) -> Option<Self> {
        let (count, order) = (coefficients(program), program.integrators.len());
        if count > LONGEST_LIST {
            return None;
        }
        let mut slots = count;
        let program = program.with_numbers(|| {
            slots += 1;
            slots - 1
        });
        let mut values = Series { values: (0..count).collect(), stride: order + 1 };
        let (mut tangents, last) = (values.clone(), program.tape.dimension().checked_sub(1)?);
        // Time has no tangent, so that slot stays zero.
        let (zero, no_tangent) = (program.constants[Constants::ZERO], *tangents.at(program.tape.time(), 0));
        let tracer = Tracer::new(slots, true, [zero, zero]);
        // Otherwise the leading coefficients need more than sums of products.
        if !program.sharp {
            program.evaluate(&tracer, &mut values).ok()?;
        }
        program.continue_values(&tracer, &mut values, order);
        let last_variable = values.head(last, order + 1);
        let of_values = tracer.into_list(last_variable)?;
        let tracer = Tracer::new(slots, false, [zero, no_tangent]);
        program.expand_tangents(&tracer, NameLane, &values, &mut tangents, order);
        Some(Self { cpu, values: of_values, tangents: tracer.into_list(last_variable)?, places: values })
    }
}

impl<I: Instructions> Recurrences<Balls> for Scheduled<I> {
    fn prepare(&self, program: &Program<Balls>, series: &mut Series<Balls>) {
        series.values.truncate(coefficients(program));
        series.values.extend(program.numbers());
    }

    fn places(&self) -> Option<&Series<usize>> {
        Some(&self.places)
    }

    fn expand(&self, program: &Program<Balls>, Wanted { series, lanes, order }: Wanted<'_, Balls>) -> Result<()> {
        if program.sharp {
            evaluate(Fused::new(self.cpu).first(lanes), program, series)?;
        }
        self.values.schedule.run(self.cpu, self.values.ends[order], &mut series.values);
        Ok(())
    }

    fn expand_tangents(&self, _: &Program<Balls>, (values, reading): (&Series<Balls>, Reading), to: Wanted<'_, Balls>) {
        let List { schedule, ends } = &self.tangents;
        schedule.run_beside(self.cpu, ends[to.order], (&values.values, reading), [&mut to.series.values]);
    }

    fn expand_two_tangents(&self, _: &Program<Balls>, from: (&Series<Balls>, Reading), to: [Wanted<'_, Balls>; 2]) {
        let (List { schedule, ends }, order) = (&self.tangents, to[0].order.max(to[1].order));
        schedule.run_beside(self.cpu, ends[order], (&from.0.values, from.1), to.map(|to| &mut to.series.values[..]));
    }
}
