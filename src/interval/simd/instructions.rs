//! The few operations on four doubles that the kernels need, for each instruction set.

/// Four doubles.
pub(crate) type Quad = [f64; 4];

/// Correctly rounded operations, lane by lane.
pub(crate) trait Instructions: Copy + Send + Sync + 'static {
    fn add(self, a: Quad, b: Quad) -> Quad;
    fn mul(self, a: Quad, b: Quad) -> Quad;
    /// `a * b + c`, rounded once.
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad;
    fn abs(self, a: Quad) -> Quad;
    /// `a` if it is greater, and otherwise `b`.
    fn max(self, a: Quad, b: Quad) -> Quad;
    fn all_finite(self, a: Quad) -> bool;
    /// Runs `work` compiled for these instructions. All that it calls must be inlined.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;
}

/// Evaluates the work with `$cpu` bound to the best instructions that the processor has.
macro_rules! on_best_cpu {
    ($cpu:ident => $work:expr) => {
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if let Some($cpu) = $crate::interval::simd::Avx2::try_new() {
                break 'chosen $work;
            }
            let $cpu = $crate::interval::simd::Portable;
            $work
        }
    };
}

pub(crate) use on_best_cpu;

/// Plain Rust, for any processor.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Instructions for Portable {
    #[inline(always)]
    fn add(self, a: Quad, b: Quad) -> Quad {
        std::array::from_fn(|i| a[i] + b[i])
    }

    #[inline(always)]
    fn mul(self, a: Quad, b: Quad) -> Quad {
        std::array::from_fn(|i| a[i] * b[i])
    }

    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        std::array::from_fn(|i| a[i].mul_add(b[i], c[i]))
    }

    #[inline(always)]
    fn abs(self, a: Quad) -> Quad {
        a.map(f64::abs)
    }

    #[inline(always)]
    fn max(self, a: Quad, b: Quad) -> Quad {
        std::array::from_fn(|i| if a[i] > b[i] { a[i] } else { b[i] })
    }

    #[inline(always)]
    fn all_finite(self, a: Quad) -> bool {
        a.iter().all(|x| x.is_finite())
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// AVX2 with FMA. A value of this type proves that the processor has them.
#[cfg(target_arch = "x86_64")]
pub(crate) type Avx2 = pulp::x86::V3;

#[cfg(target_arch = "x86_64")]
impl Instructions for Avx2 {
    #[inline(always)]
    fn add(self, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.avx._mm256_add_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn mul(self, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.avx._mm256_mul_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        pulp::cast(self.fma._mm256_fmadd_pd(pulp::cast(a), pulp::cast(b), pulp::cast(c)))
    }

    #[inline(always)]
    fn abs(self, a: Quad) -> Quad {
        pulp::cast(self.avx._mm256_andnot_pd(pulp::cast([-0.0_f64; 4]), pulp::cast(a)))
    }

    #[inline(always)]
    fn max(self, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.avx._mm256_max_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn all_finite(self, a: Quad) -> bool {
        let finite = self.cmp_le_f64x4(pulp::cast(self.abs(a)), pulp::cast([f64::MAX; 4]));
        self.avx._mm256_movemask_pd(pulp::cast(finite)) == 0b1111
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.vectorize(work)
    }
}
