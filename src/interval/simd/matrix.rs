//! The matrix product, in panels of four rows.

use std::cell::RefCell;

use super::{BallSum, Balls, Instructions, Portable};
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
    PACKED.with_borrow_mut(|packed| {
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = super::Avx2::try_new() {
            return packed.multiply(cpu, product, a, b, (rows, inner));
        }
        packed.multiply(Portable, product, a, b, (rows, inner));
    });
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
                        let column = &a[k * rows + top..][..=last];
                        *balls =
                            Balls::from_intervals([column[0], column[last.min(1)], column[last.min(2)], column[last]]);
                    }
                    let (mut from, mut to) = (0, top);
                    while from < right.len() {
                        let mut sum = BallSum::EMPTY;
                        for (a, b) in panel.iter().zip(&right[from..]) {
                            sum.add_product(cpu, a, &Balls::splat_ball(*b));
                        }
                        let total = sum.total(cpu);
                        for (lane, entry) in product[to..][..=last].iter_mut().enumerate() {
                            *entry = total.get(lane);
                        }
                        (from, to) = (from + inner, to + rows);
                    }
                    top += 4;
                }
            },
        );
    }
}
