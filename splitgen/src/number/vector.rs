//! `fearless_simd` vectors as [`Number`]s.

use core::marker::PhantomData;
use core::ops::{Add, Mul, Neg, Sub};

use fearless_simd::prelude::*;

use super::{Number, Real};

#[derive(Clone, Copy)]
pub(crate) struct Vector<S, F>(F, PhantomData<S>);

impl<S: Simd, F: SimdFloat<S>> Vector<S, F> {
    #[inline(always)]
    pub(crate) fn new(lanes: F) -> Self {
        Self(lanes, PhantomData)
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident),*) => {$(
        impl<S: Simd, F: SimdFloat<S>> $name for Vector<S, F> {
            type Output = Self;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $method(self, other: Self) -> Self {
                Self::new(self.0.$method(other.0))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul);

impl<S: Simd, F: SimdFloat<S>> Neg for Vector<S, F> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(self) -> Self {
        Self::new(-self.0)
    }
}

impl<S: Simd, F: SimdFloat<S, Element: Real>> Number for Vector<S, F> {
    type Element = F::Element;
    const LANES: usize = F::LEN;
    // Of all the widest vectors only those of AVX2 come with 16 registers.
    const REGISTERS: usize = if size_of::<F>() == 32 { 16 } else { 32 };

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn splat(self, value: F::Element) -> Self {
        Self::new(F::splat(self.0.token(), value))
    }
    #[inline(always)]
    fn load(self, values: &[F::Element]) -> Self {
        Self::new(F::from_slice(self.0.token(), &values[..F::LEN]))
    }
    #[inline(always)]
    fn store(self, values: &mut [F::Element]) {
        self.0.store_slice(&mut values[..F::LEN]);
    }
    #[inline(always)]
    fn first(self) -> F::Element {
        self.0[0]
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fma(self, factor: Self, addend: Self) -> Self {
        Self::new(self.0.mul_add_precise(factor.0, addend.0))
    }
    #[inline(always)]
    fn all_finite(self) -> bool {
        self.0.is_finite().all_true()
    }
    #[inline(always)]
    fn zip(self, other: Self) -> [Self; 2] {
        [
            Self::new(self.0.zip_low(other.0)),
            Self::new(self.0.zip_high(other.0)),
        ]
    }
    #[inline(never)]
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.token().vectorize(work)
    }
}
