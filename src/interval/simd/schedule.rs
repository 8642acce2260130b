//! A fixed list of sums of products over an array of balls.
//!
//! Most sums have a few terms, so checking and scaling each index would cost a quarter of the time. The indices are
//! checked once instead, against the largest that the list holds, which is why this file has `unsafe`.
#![allow(unsafe_code)]

use super::{BallSum, Balls, Instructions};

const SLOT: usize = size_of::<Balls>();
/// The distance from lane 0 of a slot to lane 1.
const SECOND_LANE: usize = size_of::<f64>();

const _: () = assert!(std::mem::offset_of!(Balls, radius) == 4 * SECOND_LANE && SLOT == 8 * SECOND_LANE);

/// A product of two slots. The left factor may be read from one of its first two lanes.
#[derive(Clone, Copy)]
pub(crate) struct Product {
    pub(crate) left: usize,
    pub(crate) second_lane: bool,
    pub(crate) right: usize,
}

/// Which lanes of a left factor are read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// Each lane for itself.
    Whole,
    /// For all, the lane that the product names.
    Named,
    /// For all, the second.
    Second,
}

/// Sums to compute in order, each written to a slot that later ones may read.
#[derive(Default)]
pub(crate) struct Schedule {
    /// For each, the offset of its slot and the number of its products. Offsets are in bytes.
    sums: Vec<[u32; 2]>,
    /// The offsets of the factors, sum after sum.
    products: Vec<[u32; 2]>,
    names_lanes: bool,
    /// One past the last slot that is a left factor, and one past the last that is a right factor or a sum.
    slots: [usize; 2],
    longest_sum: usize,
}

impl Schedule {
    /// The number of products in all.
    pub(crate) fn work(&self) -> usize {
        self.products.len()
    }

    /// Appends a sum. It returns `None`, and changes nothing, if that is empty or a slot lies too far out to address.
    pub(crate) fn push(&mut self, total: usize, terms: &[Product]) -> Option<()> {
        let last_left = terms.iter().map(|term| term.left).fold(0, usize::max);
        let last_right = terms.iter().map(|term| term.right).fold(total, usize::max);
        if terms.is_empty() || last_left.max(last_right).max(terms.len()) >= u32::MAX as usize / SLOT {
            return None;
        }
        self.slots = [self.slots[0].max(last_left + 1), self.slots[1].max(last_right + 1)];
        self.longest_sum = self.longest_sum.max(terms.len());
        self.names_lanes |= terms.iter().any(|term| term.second_lane);
        self.sums.push([(total * SLOT) as u32, terms.len() as u32]);
        self.products.extend(terms.iter().map(|term| {
            [term.left * SLOT + usize::from(term.second_lane) * SECOND_LANE, term.right * SLOT].map(|at| at as u32)
        }));
        Some(())
    }

    /// The sums at these places, in this order.
    pub(crate) fn reordered(self, order: &[usize]) -> Self {
        let next = |first: &mut usize, sum: &[u32; 2]| Some(std::mem::replace(first, *first + sum[1] as usize));
        let firsts: Vec<usize> = self.sums.iter().scan(0, next).collect();
        let products = order.iter().flat_map(|&place| &self.products[firsts[place]..][..self.sums[place][1] as usize]);
        Self {
            products: products.copied().collect(),
            sums: order.iter().map(|&place| self.sums[place]).collect(),
            ..self
        }
    }

    /// Computes the first `count` sums, reading whole factors from `slots` itself. No product may name a lane.
    pub(crate) fn run(&self, cpu: impl Instructions, count: usize, slots: &mut [Balls]) {
        assert!(!self.names_lanes);
        let slots = slots[..self.slots[0].max(self.slots[1])].as_mut_ptr();
        // SAFETY: the slicing shows that the array is long enough, and with no lane named each offset starts a slot.
        cpu.run(
            #[inline(always)]
            move || unsafe { self.compute(cpu, count, [slots], |at| *slots.byte_add(at)) },
        );
    }

    /// The same with the left factors in an array of their own, for each of `N` arrays of slots.
    ///
    /// Two share the cost of the list, and fill each other's waits.
    pub(crate) fn run_beside<const N: usize>(
        &self,
        cpu: impl Instructions,
        count: usize,
        (left, reading): (&[Balls], Reading),
        slots: [&mut [Balls]; N],
    ) {
        let (left, slots) = (left[..self.slots[0]].as_ptr(), slots.map(|slots| slots[..self.slots[1]].as_mut_ptr()));
        // SAFETY: the slicing shows that all arrays are long enough. A slot is four midpoints and then four radii, so
        // a lane's radius stands four doubles after its midpoint.
        cpu.run(
            #[inline(always)]
            move || unsafe {
                let lane = |at: usize| {
                    let mid = left.byte_add(at).cast::<f64>();
                    Balls::splat_ball((*mid, *mid.add(4)))
                };
                match reading {
                    Reading::Whole => self.compute(cpu, count, slots, |at| *left.byte_add(at & !SECOND_LANE)),
                    Reading::Named => self.compute(cpu, count, slots, lane),
                    Reading::Second => self.compute(cpu, count, slots, |at| lane(at | SECOND_LANE)),
                }
            },
        );
    }

    /// # Safety
    ///
    /// Each of `slots` must be readable and writable for `self.slots[1]` slots, and `left` must be safe to call with the
    /// offset of each left factor.
    #[inline(always)]
    unsafe fn compute<const N: usize>(
        &self,
        cpu: impl Instructions,
        count: usize,
        slots: [*mut Balls; N],
        left: impl Fn(usize) -> Balls,
    ) {
        let (mut next, longest_sum) = (self.products.as_ptr(), self.longest_sum);
        // SAFETY: `push` writes the lists, and `reordered` moves each sum with its products. `push` gives each sum its
        // number of products, at least one, and keeps every offset within the slots that it counts.
        unsafe {
            let add = std::convert::identity(
                #[inline(always)]
                |sums: &mut [BallSum; N], [a, b]: [u32; 2]| {
                    let a = left(a as usize);
                    for (sum, slots) in sums.iter_mut().zip(slots) {
                        sum.add_product(cpu, &a, &*slots.byte_add(b as usize));
                    }
                },
            );
            for &[total, terms] in &self.sums[..count] {
                let ([a, b], end, mut sums) = (*next, next.add(terms as usize), [BallSum::EMPTY; N]);
                let a = left(a as usize);
                for (sum, slots) in sums.iter_mut().zip(slots) {
                    *sum = BallSum::product(cpu, &a, &*slots.byte_add(b as usize));
                }
                next = next.add(1);
                // Two at a time, which halves the cost of the loop.
                if terms % 2 == 0 {
                    add(&mut sums, *next);
                    next = next.add(1);
                }
                while next != end {
                    add(&mut sums, *next);
                    add(&mut sums, *next.add(1));
                    next = next.add(2);
                }
                for (sum, slots) in sums.iter().zip(slots) {
                    *slots.byte_add(total as usize) = sum.total(cpu, longest_sum);
                }
            }
        }
    }
}
