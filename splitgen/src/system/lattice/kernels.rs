//! The kernels that a run needs, each compiled for every instruction set.

use std::marker::PhantomData;

use super::kernel::{DRIFT, KICK, RowKernel, TANGENT_KICK};
use super::lists::Call;
use super::{Stencil, formula};
use crate::number::{Job, Number, Real, SEVERAL, Several, on_wide, per_line};

type Kernel<T> = fn(&mut Call<'_, '_, '_, T>);

/// The kernels of a run: for a drift alone, and for a kick with or without a drift.
#[derive(Clone, Copy)]
pub(super) struct Kernels<T> {
    pub orbit: [Kernel<T>; 2],
    pub deviations: [Kernel<T>; 2],
}

impl<T: Real> Kernels<T> {
    /// With `COPIES` a cache line holds one site of different copies. With `CARRY` sums are compensated,
    /// and with `TANGENT` there are deviation vectors.
    pub fn of<S: Stencil, const COPIES: bool, const CARRY: bool, const TANGENT: bool>() -> Self {
        let orbit = [
            run::<S, T, COPIES, CARRY, DRIFT> as Kernel<T>,
            run::<S, T, COPIES, CARRY, KICK>,
        ];
        let deviations = if const { TANGENT } {
            [
                run::<S, T, COPIES, false, DRIFT>,
                run::<S, T, COPIES, false, TANGENT_KICK>,
            ]
        } else {
            orbit
        };
        Self { orbit, deviations }
    }

    /// Those that call the formula of a `Motion`, for so many `COPIES` of each site.
    pub fn of_formula<const COPIES: usize>() -> Self {
        Self {
            orbit: [
                formula::run::<T, COPIES, false, false>,
                formula::run::<T, COPIES, true, false>,
            ],
            deviations: [
                formula::run::<T, COPIES, false, true>,
                formula::run::<T, COPIES, true, true>,
            ],
        }
    }

    /// Those of a run that has only this layer.
    #[inline(always)]
    pub fn of_layer(self, layer: usize) -> Self {
        Self {
            orbit: if layer == 0 {
                self.orbit
            } else {
                self.deviations
            },
            ..self
        }
    }
}

fn run<S: Stencil, T: Real, const COPIES: bool, const CARRY: bool, const FLOW: u8>(
    call: &mut Call<'_, '_, '_, T>,
) {
    on_wide(Dispatched::<S, T, COPIES, CARRY, FLOW>(call, PhantomData));
}

struct Dispatched<'a, 'b, 'c, 'd, S, T, const COPIES: bool, const CARRY: bool, const FLOW: u8>(
    &'a mut Call<'b, 'c, 'd, T>,
    PhantomData<S>,
);

impl<S: Stencil, T: Real, const COPIES: bool, const CARRY: bool, const FLOW: u8> Job<T>
    for Dispatched<'_, '_, '_, '_, S, T, COPIES, CARRY, FLOW>
{
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let call = self.0;
        for next in call.moves {
            for run in call.runs {
                let rows = &mut call.rows(next, run);
                if const { COPIES } {
                    for lane in (0..per_line::<T>()).step_by(V::LANES) {
                        RowKernel::<S, V, COPIES, CARRY, FLOW>::new(like, rows, lane).run(rows);
                    }
                } else if const { S::HAS_SLOW_CALLS && FLOW == KICK && V::LANES > 1 && V::COST == 1 }
                {
                    RowKernel::<S, _, COPIES, CARRY, FLOW>::new(Several([like; SEVERAL]), rows, 0)
                        .run(rows);
                } else {
                    RowKernel::<S, V, COPIES, CARRY, FLOW>::new(like, rows, 0).run(rows);
                }
            }
            if let Some(after) = call.after {
                after(call.lists, next.q[1]);
            }
        }
    }
}
