//! A chooser that is random, and at times hostile.

use std::cell::RefCell;

use proptest::prelude::RngExt as _;
use proptest::test_runner::{RngAlgorithm, TestRng};

struct Chooser {
    random: TestRng,
    /// The share of choices that it spoils.
    rate: f64,
}

thread_local! {
    static CHOOSER: RefCell<Option<Chooser>> = const { RefCell::new(None) };
}

/// Runs `work` while about a share `rate` of its choices is spoilt. The same seed spoils the same ones.
pub(crate) fn run<T: Send>(seed: u8, rate: f64, work: impl FnOnce() -> T + Send) -> T {
    // A pool of one thread, so that parallel work meets the same chooser and no other test does.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        CHOOSER.set(Some(Chooser { random: TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]), rate }));
        work()
    })
}

pub(super) fn strikes() -> bool {
    CHOOSER.with_borrow_mut(|chooser| chooser.as_mut().is_some_and(|chooser| chooser.random.random_bool(chooser.rate)))
}

/// A number in [0, 1).
fn uniform() -> f64 {
    CHOOSER.with_borrow_mut(|chooser| chooser.as_mut().unwrap().random.random())
}

fn below(count: usize) -> usize {
    (uniform() * count as f64) as usize
}

/// Spoils one entry, or all.
pub(super) fn spoil_some<T: Clone>(entries: &mut [T], spoil: impl Fn(T) -> T) {
    let victim = below(2 * entries.len());
    let all = victim >= entries.len();
    for (_, entry) in entries.iter_mut().enumerate().filter(|&(index, _)| all || index == victim) {
        *entry = spoil(entry.clone());
    }
}

/// What can be chosen.
pub(crate) trait Spoil: Copy {
    fn spoil(self) -> Self;
}

impl Spoil for f64 {
    /// Mostly a plausible value, since one that is refused at once tests little.
    fn spoil(self) -> Self {
        let hostile = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -self, 5e-324, 1e-300, 1e300, f64::MAX];
        let signed = 2.0 * uniform() - 1.0;
        match below(10) {
            0 => hostile[below(hostile.len())],
            1 => self + 30.0 * signed,
            2..=4 => self * (3.0 * signed).exp2(),
            _ => self * (1.0 + signed * (-20.0 * uniform() * uniform()).exp2()),
        }
    }
}

impl Spoil for usize {
    fn spoil(self) -> Self {
        if below(10) == 0 { [0, usize::MAX][below(2)] } else { below(2 * self.min(100) + 3) }
    }
}

impl Spoil for i32 {
    fn spoil(self) -> Self {
        if below(10) == 0 { [i32::MIN, -890, 890, i32::MAX][below(4)] } else { self + below(41) as i32 - 20 }
    }
}

impl Spoil for bool {
    fn spoil(self) -> Self {
        !self
    }
}
