//! The operators that follow from a backend's `a + &b`, `a - &b`, `a * &b` and `a / &b`.

macro_rules! derive_operators {
    ([$($generics:tt)*] $type:ty) => {
        derive_operators!(@one [$($generics)*] $type, Add add AddAssign add_assign);
        derive_operators!(@one [$($generics)*] $type, Sub sub SubAssign sub_assign);
        derive_operators!(@one [$($generics)*] $type, Mul mul MulAssign mul_assign);
        derive_operators!(@one [$($generics)*] $type, Div div DivAssign div_assign);

        impl<$($generics)*> num_traits::Zero for $type {
            #[inline]
            fn zero() -> Self {
                Self::from_f64(0.0)
            }

            #[inline]
            fn is_zero(&self) -> bool {
                *self == Self::zero()
            }
        }

        impl<$($generics)*> num_traits::One for $type {
            #[inline]
            fn one() -> Self {
                Self::from_f64(1.0)
            }
        }

        /// Prints `[lower, upper]`, rounded outward. A precision, as in `{:.6}`, counts significant digits.
        impl<$($generics)*> std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let all_digits = Self::PRECISION as usize * 302 / 1000 + 1;
                let [lower, upper] = self.to_decimals(f.precision().unwrap_or(all_digits));
                write!(f, "[{lower}, {upper}]")
            }
        }

        /// Reads a decimal, or `[lower, upper]` as it is printed. Decimals are exact, and are rounded outward.
        impl<$($generics)*> std::str::FromStr for $type {
            type Err = crate::Error;

            fn from_str(text: &str) -> crate::Result<Self> {
                super::decimal::parse_interval(text)
            }
        }

        impl<$($generics)*> std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
    (@one [$($generics:tt)*] $type:ty, $trait:ident $method:ident $assign_trait:ident $assign:ident) => {
        impl<$($generics)*> std::ops::$trait for $type {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                std::ops::$trait::$method(self, &other)
            }
        }

        impl<$($generics)*> std::ops::$assign_trait for $type {
            #[inline]
            fn $assign(&mut self, other: Self) {
                *self = std::ops::$trait::$method(Clone::clone(self), &other);
            }
        }
    };
}

pub(super) use derive_operators;
