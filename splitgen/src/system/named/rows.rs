//! The emitted code as a row kernel, and the stepper that is built on it.

use std::boxed::Box;
use std::marker::PhantomData;
use std::sync::Arc;

use super::fused::{self, FusedSteps};
use super::kernel::{self, head};
use super::{Kernel, Prepared, partial_steps};
use crate::number::{Job, Number, Real, SEVERAL, Several, across_orbits};
use crate::system::batch::{Course, Stepper};
use crate::system::rows::{self, Fused, FusedPartial, Parts, RowKernel, Rows};
use crate::system::{Environment, Table};

/// The first `D` rows, from the lane `first` on.
#[inline(always)]
pub(super) fn load_rows<V: Number, const D: usize>(
    rows: &[V::Element],
    width: usize,
    first: usize,
    like: V,
) -> [V; D] {
    let mut values = [like; D];
    for (row, value) in values.iter_mut().enumerate() {
        *value = like.load(&rows[row * width + first..]);
    }
    values
}

#[inline(always)]
pub(super) fn store_rows<V: Number>(
    values: &[V],
    rows: &mut [V::Element],
    width: usize,
    first: usize,
) {
    for (row, value) in values.iter().enumerate() {
        value.store(&mut rows[row * width + first..]);
    }
}

#[inline(always)]
pub(super) fn load_constants<S: Kernel<D>, V: Number, const D: usize>(
    rows: &[V::Element],
    width: usize,
    first: usize,
    like: V,
) -> S::Constants<V> {
    let mut constants = S::Constants::filled(like);
    for (row, constant) in constants.as_mut().iter_mut().enumerate() {
        *constant = like.load(&rows[row * width + first..]);
    }
    constants
}

/// Without `TANGENT`, the tangent kick is not compiled.
struct Emitted<S, V, const D: usize, const TANGENT: bool> {
    like: V,
    system: PhantomData<fn(S)>,
}

impl<S: Kernel<D>, V: Number, const D: usize, const TANGENT: bool> Emitted<S, V, D, TANGENT> {
    /// Calls `routine` for each vector, with its first lane, its constants, its duration, its time and its `q`.
    #[inline(always)]
    fn each_vector(
        &self,
        rows: Rows<'_, V::Element>,
        mut routine: impl FnMut(usize, &S::Constants<V>, V, V, &[V; D]),
    ) {
        let like = self.like;
        like.outlined(
            #[inline(always)]
            move || {
                let mut first = 0;
                while first < rows.count {
                    let k = load_constants::<S, V, D>(rows.constants, rows.width, first, like);
                    let time = if S::IS_DRIVEN {
                        like.load(&rows.times[first..])
                    } else {
                        like
                    };
                    let q = load_rows(rows.q, rows.width, first, like);
                    routine(first, &k, like.load(&rows.durations[first..]), time, &q);
                    first += V::LANES;
                }
            },
        );
    }
}

impl<S: Kernel<D>, V: Number<Element = T>, T: Real, const D: usize, const TANGENT: bool>
    RowKernel<T> for Emitted<S, V, D, TANGENT>
{
    fn is_driven(&self) -> bool {
        S::IS_DRIVEN
    }

    fn environment(&self) -> Environment {
        S::ENVIRONMENT
    }

    fn impulse(&self, rows: Rows<'_, T>, impulse: &mut [T]) {
        self.each_vector(
            rows,
            #[inline(always)]
            move |first, k, c, t, q| {
                store_rows(
                    &kernel::impulse::<S, V, D>(k, c, t, q),
                    impulse,
                    rows.width,
                    first,
                )
            },
        );
    }

    fn kick(&self, rows: Rows<'_, T>, p: &mut [T]) {
        self.each_vector(
            rows,
            #[inline(always)]
            move |first, k, c, t, q| {
                let before = load_rows(p, rows.width, first, c);
                let after = S::kick(k, &S::scaled(k, c), (t, &S::drive(k, t)), q, &before);
                store_rows(&after, p, rows.width, first);
            },
        );
    }

    fn tangent_kick(&self, rows: Rows<'_, T>, dq: &[T], dp: &mut [T]) {
        if const { TANGENT } {
            self.each_vector(
                rows,
                #[inline(always)]
                move |first, k, c, t, q| {
                    let inputs = [
                        q,
                        &load_rows(dq, rows.width, first, c),
                        &load_rows(dp, rows.width, first, c),
                    ];
                    let after = kernel::tangent_kick::<S, V, D>(
                        k,
                        &S::scaled(k, c),
                        (t, &S::drive(k, t)),
                        inputs,
                    );
                    store_rows(&after, dp, rows.width, first);
                },
            );
        }
    }

    fn potential(&self, rows: Rows<'_, T>, parts: &mut [T]) {
        if const { !S::IS_DRIVEN } {
            self.each_vector(
                rows,
                #[inline(always)]
                move |first, k, _, t, q| {
                    store_rows(&kernel::value::<S, V, D>(k, t, q), parts, rows.width, first)
                },
            );
        }
    }

    fn undefined(&self, constants: &[T], time: T, q: &[T]) -> Option<&'static str> {
        S::undefined(
            &load_constants::<S, T, D>(constants, 1, 0, time),
            time,
            &head(q),
        )
    }
}

/// Picks the vectors. Only with `FUSES` is the code for whole steps compiled.
struct Assemble<
    'a,
    S,
    T,
    const D: usize,
    const FUSES: bool,
    const SHARED: bool,
    const TANGENT: bool,
> {
    course: Course<T>,
    system: PhantomData<&'a S>,
}

impl<
    'a,
    S: Kernel<D>,
    T: Real,
    const D: usize,
    const FUSES: bool,
    const SHARED: bool,
    const TANGENT: bool,
> Assemble<'a, S, T, D, FUSES, SHARED, TANGENT>
{
    fn on<V: Number<Element = T>>(self, like: V) -> Parts<'a, T> {
        let course = self.course;
        let mut fused: Option<Fused<'a, T>> = None;
        // The rest is too rare, or too slow anyway, to be compiled for each formula.
        if const { FUSES && V::LANES > 1 && matches!(S::ENVIRONMENT, Environment::Closed) }
            && !course.is_compensated
        {
            let mut steps = FusedSteps::<S, V, D, SHARED, TANGENT>::new(course, like);
            fused = Some(Box::new(move |advance, parameters, changed| {
                steps.advance(advance, parameters, changed)
            }));
        }
        let width = match fused {
            Some(_) => FusedSteps::<S, V, D, SHARED, TANGENT>::WIDTH,
            None => rows::WIDTH.next_multiple_of(V::LANES),
        };
        let mut fused_partial: Option<FusedPartial<'a, T>> = None;
        if const { partial_steps::interleaved::<S, V, D>() > 0 } {
            fused_partial = Some(Box::new(move |steps, parameters| {
                like.outlined(
                    #[inline(always)]
                    || partial_steps::take::<S, V, D>(like, course.scheme, steps, parameters),
                );
            }));
        }
        Parts {
            fused_partial,
            kernel: Arc::new(Emitted::<S, V, D, TANGENT> {
                like,
                system: PhantomData,
            }),
            fused,
            course,
            len: D,
            granule: V::LANES,
            width,
            stack_bytes: fused::stack_bytes::<S, V, D>(),
        }
    }
}

impl<
    'a,
    S: Kernel<D>,
    T: Real,
    const D: usize,
    const FUSES: bool,
    const SHARED: bool,
    const TANGENT: bool,
> Job<T> for Assemble<'a, S, T, D, FUSES, SHARED, TANGENT>
{
    type Output = Parts<'a, T>;

    fn run<V: Number<Element = T>>(self, like: V) -> Parts<'a, T> {
        if const { S::HAS_LONG_CHAINS && V::LANES > 1 && V::COST == 1 } {
            self.on(Several([like; SEVERAL]))
        } else {
            self.on(like)
        }
    }
}

/// The stepper of an ensemble. With `SHARED` all its orbits keep these `parameters`, and with `TANGENT` they
/// have deviation vectors.
pub(crate) fn stepper<
    'a,
    S: Kernel<D> + 'a,
    T: Real,
    const D: usize,
    const SHARED: bool,
    const TANGENT: bool,
>(
    course: Course<T>,
    parameters: &[T],
) -> Box<dyn Stepper<T> + 'a> {
    let job = Assemble::<S, T, D, true, SHARED, TANGENT> {
        course,
        system: PhantomData,
    };
    rows::stepper(across_orbits(job), parameters)
}

impl<S: Kernel<D>, T: Real, const D: usize> Prepared<S, T, D> {
    /// `Engine::on_lanes`.
    pub fn on_lanes<'a>(&self, course: Course<T>) -> Box<dyn Stepper<T> + 'a>
    where
        S: 'a,
    {
        let job = Assemble::<S, T, D, false, true, false> {
            course,
            system: PhantomData,
        };
        rows::stepper(across_orbits(job), &self.parameters())
    }

    /// Adds `duration * dF/dq dq` at time 0 to `dp`.
    pub(crate) fn tangent_kick(&self, duration: T, q: &[T], dq: &[T], dp: &mut [T]) {
        let k = &self.constants;
        let moment = (T::ZERO, &S::drive(k, T::ZERO));
        let inputs = [&head(q), &head(dq), &head(dp)];
        dp.copy_from_slice(&kernel::tangent_kick::<S, T, D>(
            k,
            &S::scaled(k, duration),
            moment,
            inputs,
        ));
    }
}
