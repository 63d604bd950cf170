//! The containers of positions, momenta and whatever the user computes from them.

use core::fmt::Debug;
#[cfg(feature = "std")]
use std::vec::Vec;

use crate::number::Real;

pub trait Sealed {}

/// An owned list of coordinates: an array or a `Vec`. The trait is sealed.
pub trait State:
    Sealed + Clone + Debug + Send + Sync + 'static + AsRef<[Self::Real]> + AsMut<[Self::Real]>
{
    /// The scalar.
    type Real: Real;

    /// Calls `visit` for each of the first `width` lanes of the `rows` of `q` and `p` that is `wanted`.
    #[doc(hidden)]
    #[inline(always)]
    fn visit_lanes(
        rows: [&[Self::Real]; 2],
        width: usize,
        wanted: impl Fn(usize) -> bool,
        [q, p]: &mut [Self; 2],
        mut visit: impl FnMut(usize, &Self, &Self),
    ) {
        for lane in (0..width).filter(|&lane| wanted(lane)) {
            for (state, rows) in [&mut *q, &mut *p].into_iter().zip(rows) {
                for (entry, row) in state.as_mut().iter_mut().zip(rows.chunks_exact(width)) {
                    *entry = row[lane];
                }
            }
            visit(lane, q, p);
        }
    }
}

/// What a run can start from: an array, a `Vec`, or a reference to either or to a slice. The trait is
/// sealed.
pub trait IntoState: Sealed {
    /// What the run keeps.
    type State: State;

    /// Moves an owned list, and copies a borrowed one.
    fn into_state(self) -> Self::State;
}

impl<T: Real, const D: usize> Sealed for [T; D] {}
impl<T: Real, const D: usize> State for [T; D] {
    type Real = T;

    /// Here the compiler can drop what `visit` does not read, and vectorise the rest.
    #[inline(always)]
    fn visit_lanes(
        rows: [&[T]; 2],
        width: usize,
        wanted: impl Fn(usize) -> bool,
        _: &mut [Self; 2],
        mut visit: impl FnMut(usize, &Self, &Self),
    ) {
        let (mut q_rows, mut p_rows) = ([&rows[0][..0]; D], [&rows[1][..0]; D]);
        for row in 0..D {
            (q_rows[row], p_rows[row]) = (
                &rows[0][row * width..][..width],
                &rows[1][row * width..][..width],
            );
        }
        for lane in 0..width {
            if wanted(lane) {
                let (mut q, mut p) = ([T::ZERO; D], [T::ZERO; D]);
                for row in 0..D {
                    (q[row], p[row]) = (q_rows[row][lane], p_rows[row][lane]);
                }
                visit(lane, &q, &p);
            }
        }
    }
}

macro_rules! into_state {
    ([$($generics:tt)*] $source:ty => $state:ty, |$value:ident| $convert:expr) => {
        impl<T: Real, $($generics)*> IntoState for $source {
            type State = $state;

            fn into_state(self) -> $state {
                let $value = self;
                $convert
            }
        }
    };
}

impl<S: Sealed + ?Sized> Sealed for &S {}
into_state!([const D: usize] [T; D] => [T; D], |array| array);
into_state!([const D: usize] &[T; D] => [T; D], |array| *array);

#[cfg(feature = "std")]
mod heap {
    use super::{IntoState, Real, Sealed, State, Vec};

    impl<T: Real> Sealed for [T] {}
    impl<T: Real> Sealed for Vec<T> {}
    impl<T: Real> State for Vec<T> {
        type Real = T;
    }
    into_state!([] Vec<T> => Vec<T>, |vec| vec);
    into_state!([] &Vec<T> => Vec<T>, |vec| vec.clone());
    into_state!([] &[T] => Vec<T>, |slice| slice.to_vec());
}

/// The state of an orbit at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample<Q: State> {
    pub(crate) time: Q::Real,
    pub(crate) q: Q,
    pub(crate) p: Q,
}

impl<Q: State> Sample<Q> {
    /// The time.
    pub fn time(&self) -> Q::Real {
        self.time
    }

    /// The positions.
    pub fn q(&self) -> &Q {
        &self.q
    }

    /// The momenta.
    pub fn p(&self) -> &Q {
        &self.p
    }
}

/// What a function of the state may return: a number, or an array or `Vec` of them. The trait is sealed.
#[diagnostic::on_unimplemented(
    message = "a function of the state cannot return `{Self}`",
    note = "return one number of the state's type, or several as an array `[a, b]` or a `Vec`"
)]
pub trait Values<T>: sealed::Numbers<T> + Clone {}
#[diagnostic::do_not_recommend]
impl<T, V: sealed::Numbers<T> + Clone> Values<T> for V {}

pub(crate) mod sealed {
    use crate::number::Real;

    pub trait Numbers<T> {
        fn numbers(&self) -> &[T];
        fn numbers_mut(&mut self) -> &mut [T];
    }

    impl<T: Real> Numbers<T> for T {
        fn numbers(&self) -> &[T] {
            core::slice::from_ref(self)
        }
        fn numbers_mut(&mut self) -> &mut [T] {
            core::slice::from_mut(self)
        }
    }

    macro_rules! list {
        ($([$($generics:tt)*] $list:ty)*) => {$(
            impl<T: Real, $($generics)*> Numbers<T> for $list {
                fn numbers(&self) -> &[T] {
                    self
                }
                fn numbers_mut(&mut self) -> &mut [T] {
                    self
                }
            }
        )*};
    }
    list!([const N: usize] [T; N]);
    #[cfg(feature = "std")]
    list!([] std::vec::Vec<T>);
}
