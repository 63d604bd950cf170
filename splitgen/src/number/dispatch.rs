//! Run-time choice of the instruction set.
//!
//! Code gets an instruction set only by being inlined into a function that was compiled for it, so
//! everything under a dispatch is `inline(always)`, closures included. Debug builds drop the
//! attribute from the stages and the arithmetic: unoptimised, their frames would overflow the stack.

use fearless_simd::Simd;

use super::{InstructionSet, Number, Real, instruction_set};

/// Work that can run on any kind of number. It stands in for a generic closure.
pub(crate) trait Job<T: Real> {
    type Output;

    /// `like` is any number of the kind to compute with.
    fn run<V: Number<Element = T>>(self, like: V) -> Self::Output;
}

/// Evaluates `$vectorised` with the first usable `$simd` among `$x86`, or else `$portable`.
macro_rules! dispatch {
    ([$($x86:ident $token:ident),*], $simd:ident => $vectorised:expr, $portable:expr) => {{
        let level = instruction_set::level();
        $(
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            if let Some($simd) = level.$token().filter(|_| InstructionSet::$x86.is_allowed()) {
                return $simd.vectorize(#[inline(always)] || $vectorised);
            }
        )*
        #[cfg(target_arch = "aarch64")]
        if let Some($simd) = level.as_neon().filter(|_| InstructionSet::Neon.is_allowed()) {
            return $simd.vectorize(#[inline(always)] || $vectorised);
        }
        let _ = level;
        $portable
    }};
}

/// Runs `job` on the widest vectors.
#[cfg(feature = "std")]
#[inline]
pub(crate) fn on_wide<T: Real, J: Job<T>>(job: J) -> J::Output {
    dispatch!([Avx512 as_avx512, Avx2 as_avx2], simd => job.run(T::wide(simd)), job.run(T::single()))
}

/// Runs `job` on the vectors that hold the most orbits, or stages.
#[inline]
pub(crate) fn across_orbits<T: Real, J: Job<T>>(job: J) -> J::Output {
    dispatch!([Avx512 as_avx512, Avx2 as_avx2], simd => job.run(T::across(simd)), job.run(T::single()))
}

/// Runs `job` on the narrowest vectors. AVX-512 would add nothing but build time.
#[inline(always)]
pub(crate) fn on_narrow<T: Real, J: Job<T>>(job: J) -> J::Output {
    dispatch!([Avx2 as_avx2], simd => job.run(T::narrow(simd)), apart(|| job.run(T::single())))
}

/// Runs scalar code with fused multiply-add as an instruction.
#[inline(always)]
pub(crate) fn with_fma<R>(work: impl FnOnce() -> R) -> R {
    dispatch!([Avx2 as_avx2], simd => work(), apart(work))
}

/// Keeps the portable code out of the caller's loop.
#[inline(never)]
fn apart<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Runs loops that the compiler may vectorise at full width.
#[cfg(feature = "std")]
#[inline]
pub(crate) fn with_widest<R>(work: impl FnOnce() -> R) -> R {
    dispatch!([Avx512 as_avx512, Avx2 as_avx2], simd => work(), work())
}

/// Repeats `$body` for each number. The compiler leaves a loop with a large body rolled, which keeps
/// its values out of the registers.
macro_rules! unrolled {
    ($name:ident in [$($number:literal)*] => $body:expr) => {$({
        #[allow(non_upper_case_globals, reason = "it reads as a loop's variable")]
        const $name: usize = $number;
        $body;
    })*};
}
pub(crate) use unrolled;
