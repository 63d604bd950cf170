//! The containers of positions, momenta and whatever the user computes from them.

use core::fmt::Debug;
#[cfg(feature = "std")]
use std::vec::Vec;

use crate::number::{Real, Sealed};

/// An owned list of coordinates: an array or a `Vec`. The trait is sealed.
pub trait State:
    Sealed + Clone + Debug + Send + Sync + 'static + AsRef<[Self::Real]> + AsMut<[Self::Real]>
{
    /// The scalar.
    type Real: Real;

    /// A list with these numbers, of which there must be the right count.
    #[doc(hidden)]
    fn from_slice(numbers: &[Self::Real]) -> Self;

    /// A copy that a run will work in.
    #[doc(hidden)]
    #[inline(always)]
    fn working_copy(&self) -> Self {
        self.clone()
    }

    /// What `function` makes of each time, `q` and `p` of `series`.
    #[doc(hidden)]
    #[cfg(feature = "std")]
    fn map<R>(
        series: &Series<'_, Self::Real>,
        scratch: &mut Scratch<Self::Real>,
        function: impl FnMut(Self::Real, &Self, &Self) -> R,
    ) -> impl Iterator<Item = R>;
}

/// States that lie evenly spaced in a driver's memory. In this form they reach the user's functions.
#[cfg(feature = "std")]
#[derive(Clone, Copy)]
pub struct Series<'a, T> {
    /// One for each state. There is at least one.
    pub times: &'a [T],
    /// The numbers from the first entry of the first `q` on, and the same for `p`.
    pub lists: [&'a [T]; 2],
    /// The coordinates of a state.
    pub len: usize,
    /// How far apart they lie.
    pub coordinate_stride: usize,
    /// How far apart the states do.
    pub state_stride: usize,
    /// In an ensemble: the place among the starts of each state's orbit, or one for all.
    pub orbits: &'a [u64],
}

#[cfg(feature = "std")]
impl<'a, T> Series<'a, T> {
    /// `state` holds `q` and then `p`.
    pub(crate) fn of_one(time: &'a T, state: &'a [T]) -> Self {
        Self {
            times: core::slice::from_ref(time),
            lists: state.split_at(state.len() / 2).into(),
            len: state.len() / 2,
            coordinate_stride: 1,
            state_stride: 0,
            orbits: &[],
        }
    }

    #[inline(always)]
    pub(crate) fn of_orbits(self, orbits: &'a [u64]) -> Self {
        Self { orbits, ..self }
    }
}

/// Room for the `q` and `p` that a function of `Vec`s is lent.
#[cfg(feature = "std")]
pub type Scratch<T> = [Vec<T>; 2];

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

    #[inline(always)]
    fn from_slice(numbers: &[T]) -> Self {
        core::array::from_fn(|index| numbers[index])
    }

    /// The compiler drops the loads that `function` has no use for.
    #[cfg(feature = "std")]
    #[inline(always)]
    fn map<R>(
        series: &Series<'_, T>,
        _: &mut Scratch<T>,
        mut function: impl FnMut(T, &Self, &Self) -> R,
    ) -> impl Iterator<Item = R> {
        let Series {
            times,
            lists: [q, p],
            coordinate_stride,
            state_stride,
            ..
        } = *series;
        let span = D.saturating_sub(1) * coordinate_stride + 1;
        times.iter().enumerate().map(
            #[inline(always)]
            move |(index, &time)| {
                let first = index * state_stride;
                let lists = [&q[first..first + span], &p[first..first + span]];
                let mut state = [[T::ZERO; D]; 2];
                for (own, list) in state.iter_mut().zip(lists) {
                    for (row, entry) in own.iter_mut().enumerate() {
                        *entry = list[row * coordinate_stride];
                    }
                }
                function(time, &state[0], &state[1])
            },
        )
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
    use super::{IntoState, Real, Scratch, Sealed, Series, State, Vec};

    impl<T: Real> Sealed for [T] {}
    impl<T: Real> Sealed for Vec<T> {}
    impl<T: Real> State for Vec<T> {
        type Real = T;

        fn from_slice(numbers: &[T]) -> Self {
            numbers.to_vec()
        }

        fn working_copy(&self) -> Self {
            crate::number::staggered(self)
        }

        fn map<R>(
            series: &Series<'_, T>,
            scratch: &mut Scratch<T>,
            mut function: impl FnMut(T, &Self, &Self) -> R,
        ) -> impl Iterator<Item = R> {
            series.times.iter().enumerate().map(move |(index, &time)| {
                for (own, list) in scratch.iter_mut().zip(series.lists) {
                    let list = &list[index * series.state_stride..];
                    own.clear();
                    match series.coordinate_stride {
                        1 => own.extend_from_slice(&list[..series.len]),
                        stride => own.extend((0..series.len).map(|row| list[row * stride])),
                    }
                }
                function(time, &scratch[0], &scratch[1])
            })
        }
    }
    into_state!([] Vec<T> => Vec<T>, |vec| vec);
    into_state!([] &Vec<T> => Vec<T>, |vec| vec.clone());
    into_state!([] &[T] => Vec<T>, |slice| slice.to_vec());
}

#[cfg(feature = "std")]
pub use self::short::Short;

/// A list whose length is known only at run time, and whose samples need no allocation if it is small.
#[cfg(feature = "std")]
mod short {
    use smallvec::SmallVec;

    use super::{Real, Scratch, Sealed, Series, State};

    /// See the module.
    pub type Short<T> = SmallVec<[T; 4]>;

    impl<T: Real> Sealed for Short<T> {}

    impl<T: Real> State for Short<T> {
        type Real = T;

        #[inline]
        fn from_slice(numbers: &[T]) -> Self {
            SmallVec::from_slice(numbers)
        }

        #[inline]
        fn map<R>(
            series: &Series<'_, T>,
            _: &mut Scratch<T>,
            mut function: impl FnMut(T, &Self, &Self) -> R,
        ) -> impl Iterator<Item = R> {
            let mut state = [(); 2].map(|()| Self::from_elem(T::ZERO, series.len));
            series.times.iter().enumerate().map(move |(index, &time)| {
                for (own, list) in state.iter_mut().zip(series.lists) {
                    for (row, entry) in own.iter_mut().enumerate() {
                        *entry = list[index * series.state_stride + row * series.coordinate_stride];
                    }
                }
                function(time, &state[0], &state[1])
            })
        }
    }
}

/// The state of an orbit at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample<Q: State> {
    pub(crate) time: Q::Real,
    pub(crate) q: Q,
    pub(crate) p: Q,
}

impl<Q: State> Sample<Q> {
    #[cfg(feature = "std")]
    #[inline(always)]
    pub(crate) fn copied(time: Q::Real, q: &Q, p: &Q) -> Self {
        Self {
            time,
            q: q.clone(),
            p: p.clone(),
        }
    }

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
pub trait Values<T>: Sealed + Clone {
    /// The numbers as a list.
    #[doc(hidden)]
    fn numbers(&self) -> &[T];
    /// The same, to be changed.
    #[doc(hidden)]
    fn numbers_mut(&mut self) -> &mut [T];
}

#[diagnostic::do_not_recommend]
impl<T: Real> Values<T> for T {
    fn numbers(&self) -> &[T] {
        core::slice::from_ref(self)
    }
    fn numbers_mut(&mut self) -> &mut [T] {
        core::slice::from_mut(self)
    }
}

macro_rules! list_of_values {
    ([$($generics:tt)*] $list:ty) => {
        #[diagnostic::do_not_recommend]
        impl<T: Real, $($generics)*> Values<T> for $list {
            fn numbers(&self) -> &[T] {
                self
            }
            fn numbers_mut(&mut self) -> &mut [T] {
                self
            }
        }
    };
}
list_of_values!([const N: usize] [T; N]);
#[cfg(feature = "std")]
list_of_values!([] Vec<T>);
