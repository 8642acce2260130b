//! The matrix product, in panels of four rows.

use std::cell::RefCell;

use super::{BallSum, Balls, Instructions, on_best_cpu};
use crate::interval::Interval;

/// One panel of the left factor, and the right factor, as balls.
#[derive(Default)]
pub(super) struct Packed {
    panel: Vec<Balls>,
    right: Vec<(f64, f64)>,
}

thread_local! {
    static PACKED: RefCell<Packed> = const { RefCell::new(Packed { panel: Vec::new(), right: Vec::new() }) };
}

pub(in crate::interval) fn matrix_product(
    product: &mut [Interval],
    a: &[Interval],
    b: &[Interval],
    rows: usize,
    inner: usize,
) {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = super::Avx2::try_new().filter(|_| rows <= 4 && inner <= 4) {
        return multiply_small(cpu, product, a, b, (rows, inner));
    }
    PACKED.with_borrow_mut(|packed| on_best_cpu!(cpu => packed.multiply(cpu, product, a, b, (rows, inner))));
}

/// The same sums as [`Packed::multiply`] for up to four rows and terms, unrolled and held in registers.
#[cfg(target_arch = "x86_64")]
pub(super) fn multiply_small(
    cpu: impl Instructions,
    product: &mut [Interval],
    a: &[Interval],
    b: &[Interval],
    shape: (usize, usize),
) {
    macro_rules! dispatch {
        ($($rows:literal: $($inner:literal)*;)*) => {
            match shape {
                $($(($rows, $inner) => unrolled::<$rows, $inner>(cpu, product, a, b),)*)*
                _ => product.fill(Interval::ENTIRE),
            }
        };
    }
    dispatch!(1: 1 2 3 4; 2: 1 2 3 4; 3: 1 2 3 4; 4: 1 2 3 4;);
}

#[cfg(target_arch = "x86_64")]
fn unrolled<const ROWS: usize, const INNER: usize>(
    cpu: impl Instructions,
    product: &mut [Interval],
    a: &[Interval],
    b: &[Interval],
) {
    cpu.run(
        #[inline(always)]
        move || {
            let mut panel = [Balls::splat_ball((0.0, 0.0)); INNER];
            for (balls, column) in panel.iter_mut().zip(&a.as_chunks::<ROWS>().0[..INNER]) {
                *balls = Balls::from_column(cpu, column);
            }
            for (column, b) in product.as_chunks_mut::<ROWS>().0.iter_mut().zip(b.as_chunks::<INNER>().0) {
                let (mut sum, b) = (BallSum::EMPTY, Balls::from_column(cpu, b));
                for (lane, a) in panel.iter().enumerate() {
                    sum.add_product(cpu, a, &b.broadcast(lane));
                }
                sum.total(cpu, INNER).write(cpu, column);
            }
        },
    );
}

impl Packed {
    #[inline]
    pub(super) fn multiply(
        &mut self,
        cpu: impl Instructions,
        product: &mut [Interval],
        a: &[Interval],
        b: &[Interval],
        (rows, inner): (usize, usize),
    ) {
        if self.panel.len() < inner || self.right.len() < b.len() {
            self.panel.resize(inner.max(self.panel.len()), Balls::splat_ball((0.0, 0.0)));
            self.right.resize(b.len().max(self.right.len()), (0.0, 0.0));
        }
        let (panel, right) = (&mut self.panel[..inner], &mut self.right[..b.len()]);
        cpu.run(
            #[inline(always)]
            || {
                for (ball, entry) in right.iter_mut().zip(b) {
                    *ball = entry.to_ball();
                }
                let mut top = 0;
                while top < rows {
                    let last = (rows - top).min(4) - 1;
                    for (k, balls) in panel.iter_mut().enumerate() {
                        *balls = Balls::from_column(cpu, &a[k * rows + top..][..=last]);
                    }
                    let (mut from, mut to) = (0, top);
                    while from < right.len() {
                        let mut sum = BallSum::EMPTY;
                        for (a, b) in panel.iter().zip(&right[from..]) {
                            sum.add_product(cpu, a, &Balls::splat_ball(*b));
                        }
                        sum.total(cpu, inner).write(cpu, &mut product[to..][..=last]);
                        (from, to) = (from + inner, to + rows);
                    }
                    top += 4;
                }
            },
        );
    }
}
