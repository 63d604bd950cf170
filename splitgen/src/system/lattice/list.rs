//! Arrays whose length only the emitted code knows.
//!
//! `std::array::from_fn` is inlined only if its closure is trivial. Otherwise it would keep their entries out of the registers.

pub trait List<X>: AsRef<[X]> + AsMut<[X]> {
    fn filled(value: X) -> Self where X: Copy;
    fn from_fn(entry: impl FnMut(usize) -> X) -> Self where X: Default;
}

impl<X, const N: usize> List<X> for [X; N] {
    #[inline(always)]
    fn filled(value: X) -> Self where X: Copy {
        [value; N]
    }

    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "indexing is the least work to unroll")]
    fn from_fn(mut entry: impl FnMut(usize) -> X) -> Self where X: Default {
        let mut list = [(); N].map(#[inline(always)] |()| X::default());
        for index in 0..N {
            list[index] = entry(index);
        }
        list
    }
}
