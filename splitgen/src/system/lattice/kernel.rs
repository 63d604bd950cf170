//! The row kernel: one stage on a run of consecutive sites. It is the only loop that is compiled for each formula.
//!
//! It knows nothing of the shape or the ends. Each neighbour comes as a list of its own, a *tap*, that lines up with the
//! sites. A chain has one tap for each variable, with a margin on both sides.

use super::rows::{Rows, Spaced, Tap, parts, parts_mut, spaced};
use super::stages::Line;
use super::{AXES, Moving, Stencil, Window};
use crate::number::{Number, Real, SEVERAL, per_line, unrolled};
use crate::system::Table;
use crate::system::environment::Damping;

/// The flows that a kernel may play.
pub(super) const DRIFT: u8 = 0;
pub(super) const KICK: u8 = 1;
pub(super) const TANGENT_KICK: u8 = 2;

/// What is the same for all sites of a call, in the lanes from `lane` on.
pub(super) struct RowKernel<
    S: Stencil,
    V: Number,
    const COPIES: bool,
    const CARRY: bool,
    const FLOW: u8,
> {
    lane: usize,
    one: V,
    k: S::Constants<V>,
    kick: V,
    drift: V,
    drifts: bool,
    time: V,
    drive: S::Drive<V>,
    /// Of each variable, if the lattice is damped alike on all sites.
    dampings: S::PerVariable<Damping<V>>,
}

#[expect(
    clippy::needless_range_loop,
    reason = "indexing is the least work to unroll"
)]
impl<
    S: Stencil,
    V: Number<Element = T>,
    T: Real,
    const COPIES: bool,
    const CARRY: bool,
    const FLOW: u8,
> RowKernel<S, V, COPIES, CARRY, FLOW>
{
    const SPACING: usize = if COPIES { per_line::<T>() } else { 1 };
    const MARGIN: usize = if S::AXES == 1 && FLOW != DRIFT {
        S::REACH[AXES - 1] * Self::SPACING
    } else {
        0
    };
    const TAPS: usize = if FLOW == DRIFT {
        S::VARIABLES
    } else {
        S::TAPS.len()
    };
    /// Neighbours among copies of a chain are whole vectors. Several sites at a time then share their bonds.
    const VECTORS: usize = if COPIES && S::AXES == 1 && FLOW != DRIFT {
        SEVERAL
    } else {
        1
    };
    /// The entries that those vectors span, and the distance to the next such group.
    const SPAN: usize = (Self::VECTORS - 1) * Self::SPACING + V::LANES;
    const ADVANCE: usize = if COPIES {
        Self::VECTORS * Self::SPACING
    } else {
        V::LANES
    };
    const SHARED_CALLS: usize = if !COPIES && FLOW == KICK {
        S::SHARED_CALLS
    } else {
        0
    };

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(like: V, rows: &Rows<'_, '_, T>, lane: usize) -> Self {
        let Rows {
            stage,
            clocks,
            constants,
            ..
        } = *rows;
        let mut k = S::Constants::filled(like);
        for (index, constant) in k.as_mut().iter_mut().enumerate() {
            *constant = Self::lanes(like, &constants[index * Self::SPACING..], lane);
        }
        let h = Self::lanes(like, &clocks.h, lane);
        let first = match &clocks.first {
            Some(weights) if stage.is_first => Self::lanes(like, weights, lane),
            _ => like.splat(stage.kick.or(stage.drift).unwrap_or(T::ZERO)),
        };
        let drift = if FLOW == DRIFT {
            first
        } else {
            like.splat(stage.drift.unwrap_or(T::ZERO))
        };
        let mut starts: Line<T> = [T::ZERO; _];
        for lane in 0..if S::IS_DRIVEN { Self::SPACING } else { 0 } {
            starts[lane] = clocks.start(lane, stage.step);
        }
        let time = like
            .splat(stage.elapsed)
            .fma(h, Self::lanes(like, &starts, lane));
        let mut dampings = S::PerVariable::filled(Damping {
            share: like,
            loss: like,
        });
        if const { S::ENVIRONMENT.is_damped() && !S::HAS_SITE_FRICTIONS } {
            let frictions = S::frictions(&k, &Window::new(like, &[], &[], 0));
            for (damping, &friction) in dampings.as_mut().iter_mut().zip(frictions.as_ref()) {
                *damping = Damping::new(friction, drift * h);
            }
        }
        Self {
            dampings,
            lane,
            one: like.splat(std::hint::black_box(T::ONE)),
            kick: first * h,
            drift: drift * h,
            drifts: stage.drift.is_some(),
            time,
            drive: S::drive(&k, time),
            k,
        }
    }

    /// The number of each lane, from a row that has one for each copy.
    #[inline(always)]
    fn lanes(like: V, row: &[T], lane: usize) -> V {
        if COPIES {
            like.load(&row[lane..])
        } else {
            like.splat(row[0])
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn run(&self, rows: &mut Rows<'_, '_, T>) {
        if const { COPIES } {
            return self.sweep(rows, self.lane, rows.len.div_ceil(Self::ADVANCE));
        }
        let len = rows.len.max(V::LANES);
        self.share_calls(rows, len);
        // The stores of the main sweep are aligned. A vector before it and one after it take the other sites. They
        // overlap it, and so their momenta are put back first.
        let address = rows.q[0].as_ptr().addr() / size_of::<T>() + rows.start;
        let head = if len < 16 * V::LANES {
            0
        } else {
            address.wrapping_neg() % V::LANES.min(per_line::<T>())
        };
        let last = len - V::LANES;
        let mut edges = [head > 0, !(len - head).is_multiple_of(V::LANES)];
        let mut before = [self.blank(), self.blank()];
        let is_in_place = rows.old_p.is_none();
        if is_in_place && edges != [false; 2] {
            before = [self.saved(rows, 0), self.saved(rows, last)];
        }
        let mut next = [head, (len - head) / V::LANES];
        loop {
            self.sweep(rows, next[0], next[1]);
            let Some(edge) = edges.iter().position(|&is_due| is_due) else {
                return;
            };
            edges[edge] = false;
            next = [edge * last, 1];
            if is_in_place {
                Self::restore(rows, next[0], &before[edge]);
            }
        }
    }

    #[inline(always)]
    fn blank(&self) -> S::PerVariable<Moving<V>> {
        Table::filled(Moving {
            q: self.one,
            p: self.one,
            carries: [self.one; 2],
        })
    }

    /// What a vector of sites has that moves in place.
    #[inline(always)]
    fn saved(&self, rows: &Rows<'_, '_, T>, at: usize) -> S::PerVariable<Moving<V>> {
        let mut sites = self.blank();
        for (variable, site) in sites.as_mut().iter_mut().enumerate() {
            site.p = self.one.load(&rows.p[variable][rows.start + at..]);
            for part in 0..if CARRY { 2 } else { 0 } {
                site.carries[part] = self
                    .one
                    .load(&rows.carries[part][variable][rows.start + at..]);
            }
        }
        sites
    }

    #[inline(always)]
    fn restore(rows: &mut Rows<'_, '_, T>, at: usize, sites: &S::PerVariable<Moving<V>>) {
        for (variable, site) in sites.as_ref().iter().enumerate() {
            site.p.store(&mut rows.p[variable][rows.start + at..]);
            for part in 0..if CARRY { 2 } else { 0 } {
                site.carries[part].store(&mut rows.carries[part][variable][rows.start + at..]);
            }
        }
    }

    /// The taps of the layer that moves, or else of the lattice itself, for `len` entries from `at` on.
    #[inline(always)]
    fn taps<'a>(
        rows: &Rows<'a, '_, T>,
        is_moving: bool,
        at: usize,
        len: usize,
    ) -> S::PerTap<&'a [T]> {
        let own = if is_moving { rows.own } else { 0 };
        let buffers = rows.inputs.buffers[usize::from(!is_moving)];
        Table::from_fn(
            #[inline(always)]
            |tap| {
                if tap >= Self::TAPS || !(is_moving || FLOW == TANGENT_KICK) {
                    return &[][..];
                }
                let (list, start) = match if FLOW == DRIFT {
                    Tap::InList(0)
                } else {
                    rows.inputs.taps[tap]
                } {
                    Tap::InList(distance) => (
                        rows.old_q.list(own + S::TAPS[tap].0),
                        rows.start.wrapping_add_signed(distance),
                    ),
                    Tap::Gathered(start) => (buffers, start),
                };
                &list[start + at..][..len + 2 * Self::MARGIN]
            },
        )
    }

    /// Moves so many `groups` of vectors, from the entry `first` of the call on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sweep(&self, rows: &mut Rows<'_, '_, T>, first: usize, groups: usize) {
        match rows.inputs.presences {
            Some(presences) if const { FLOW != DRIFT && !S::PRESENCES.is_empty() } => {
                self.sweep_with(rows, first, groups, Some(presences))
            }
            _ => self.sweep_with(rows, first, groups, None),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sweep_with(
        &self,
        rows: &mut Rows<'_, '_, T>,
        first: usize,
        groups: usize,
        presences: Option<Spaced<'_, T>>,
    ) {
        let one = self.one;
        // Lists of one length share their bounds checks, and with a small count the compiler can do without them.
        let groups = usize::from(groups as u16);
        let len = groups.saturating_sub(1) * Self::ADVANCE + Self::SPAN;
        let start = rows.start + first;
        let taps = Self::taps(rows, true, first, len);
        let orbit_taps = Self::taps(rows, false, first, len);
        let site_constants: S::PerSiteConstant<_> =
            spaced(rows.inputs.site_constants, S::SITE_CONSTANTS, first, len);
        let shared_calls = Spaced {
            numbers: &*rows.inputs.scratch,
            stride: Self::scratch_stride(rows.len),
        };
        let shared_calls: S::PerSharedCall<_> = spaced(
            shared_calls,
            Self::SHARED_CALLS,
            first,
            len + S::SHARED_SPAN,
        );
        let is_in_place = rows.old_p.is_none();
        let old_p: S::PerVariable<&[T]> = Table::from_fn(
            #[inline(always)]
            |variable| match rows.old_p {
                Some(lists) => &lists.list(rows.own + variable)[start..][..len],
                None => &taps.as_ref()[variable][..len],
            },
        );
        let carried = if CARRY { S::VARIABLES } else { 0 };
        let [carry_q, carry_p] = &mut rows.carries;
        let mut q: S::PerVariable<_> = parts_mut(rows.q, S::VARIABLES, start, len);
        let mut p: S::PerVariable<_> = parts_mut(rows.p, S::VARIABLES, start, len);
        let mut carry_q: S::PerVariable<_> = parts_mut(carry_q, carried, start, len);
        let mut carry_p: S::PerVariable<_> = parts_mut(carry_p, carried, start, len);

        let mut group = 0;
        while group <= len - Self::SPAN {
            let reach = Self::SPAN + 2 * Self::MARGIN;
            let taps: S::PerTap<_> = parts(taps.as_ref(), Self::TAPS, group, reach);
            let orbit_count = if FLOW == TANGENT_KICK { Self::TAPS } else { 0 };
            let orbit_taps: S::PerTap<_> = parts(orbit_taps.as_ref(), orbit_count, group, reach);
            let site_constants: S::PerSiteConstant<_> = parts(
                site_constants.as_ref(),
                S::SITE_CONSTANTS,
                group,
                Self::SPAN,
            );
            let shared_calls: S::PerSharedCall<_> = parts(
                shared_calls.as_ref(),
                Self::SHARED_CALLS,
                group,
                Self::SPAN + S::SHARED_SPAN,
            );
            // Nothing is stored until all vectors are computed, so that they share loads and bonds.
            let mut after = S::PerVariable::filled(
                [Moving {
                    q: one,
                    p: one,
                    carries: [one; 2],
                }; SEVERAL],
            );
            unrolled!(vector in [0 1 2 3] => if const { vector < Self::VECTORS } {
                let at = vector * Self::SPACING;
                let mut before = self.blank();
                for variable in 0..S::VARIABLES {
                    let site = &mut before.as_mut()[variable];
                    let from = if is_in_place { &*p.as_ref()[variable] } else { old_p.as_ref()[variable] };
                    site.p = one.load(&from[..len][group..][..Self::SPAN][at..]);
                    if CARRY {
                        site.carries[0] = one.load(&carry_q.as_ref()[variable][group..][..Self::SPAN][at..]);
                        site.carries[1] = one.load(&carry_p.as_ref()[variable][group..][..Self::SPAN][at..]);
                    }
                }
                let window = Window {
                    shared_calls: shared_calls.as_ref(),
                    presences: presences.map(|lists| lists.skip(first + group)),
                    at,
                    spacing: Self::SPACING,
                    ..Window::new(one, taps.as_ref(), site_constants.as_ref(), Self::MARGIN)
                };
                let moved = self.moved(&window, orbit_taps.as_ref(), &before);
                for variable in 0..S::VARIABLES {
                    after.as_mut()[variable][vector] = moved.as_ref()[variable];
                }
            });
            for variable in 0..S::VARIABLES {
                for vector in 0..Self::VECTORS {
                    let site = after.as_ref()[variable][vector];
                    let at = vector * Self::SPACING;
                    site.q
                        .store(&mut q.as_mut()[variable][group..][..Self::SPAN][at..]);
                    site.p
                        .store(&mut p.as_mut()[variable][group..][..Self::SPAN][at..]);
                    if CARRY {
                        site.carries[0]
                            .store(&mut carry_q.as_mut()[variable][group..][..Self::SPAN][at..]);
                        site.carries[1]
                            .store(&mut carry_p.as_mut()[variable][group..][..Self::SPAN][at..]);
                    }
                }
            }
            group += Self::ADVANCE;
        }
    }

    /// The distance between the lists of the shared calls, in a call of `len` sites.
    #[inline(always)]
    fn scratch_stride(len: usize) -> usize {
        (len.max(V::LANES) + S::SHARED_SPAN).next_multiple_of(per_line::<T>())
    }

    /// Evaluates the functions that neighbours share, for the `len` sites and the few after them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn share_calls(&self, rows: &mut Rows<'_, '_, T>, len: usize) {
        if const { Self::SHARED_CALLS == 0 } {
            return;
        }
        let taps = Self::taps(rows, true, 0, len);
        let stride = Self::scratch_stride(len);
        let len = len + S::SHARED_SPAN;
        for at in (0..len).step_by(V::LANES) {
            let at = at.min(len - V::LANES);
            let taps: S::PerTap<_> = parts(
                taps.as_ref(),
                Self::TAPS,
                at,
                V::LANES + 2 * Self::MARGIN - S::SHARED_SPAN,
            );
            let window = Window::new(self.one, taps.as_ref(), &[], Self::MARGIN);
            let values = S::shared_calls(&self.k, (self.time, &self.drive), &window);
            for which in 0..Self::SHARED_CALLS {
                values.as_ref()[which].store(&mut rows.inputs.scratch[which * stride + at..]);
            }
        }
    }

    /// The sites of a window after the stage. `before` has their momenta and carries.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn moved(
        &self,
        q: &Window<V>,
        orbit_taps: &[&[T]],
        before: &S::PerVariable<Moving<V>>,
    ) -> S::PerVariable<Moving<V>> {
        let Self { k, kick, .. } = self;
        let time = (self.time, &self.drive);
        let mut kicked = S::PerVariable::filled(self.one);
        for (momentum, site) in kicked.as_mut().iter_mut().zip(before.as_ref()) {
            *momentum = if CARRY { site.carries[1] } else { site.p };
        }
        if const { FLOW == TANGENT_KICK } {
            kicked = S::tangent_kick(
                k,
                *kick,
                time,
                &Window {
                    taps: orbit_taps,
                    ..*q
                },
                q,
                kicked,
            );
        } else if const { Self::SHARED_CALLS > 0 } {
            kicked = S::kick_after_calls(k, *kick, time, q, kicked);
        } else if const { FLOW == KICK } {
            kicked = S::kick(k, *kick, time, q, kicked);
        }
        let inverse_masses = S::inverse_masses(k, q);
        let mut after = S::PerVariable::filled(before.as_ref()[0]);
        for variable in 0..S::VARIABLES {
            let mut site = before.as_ref()[variable];
            let kicked = kicked.as_ref()[variable];
            let factor = self.drift * inverse_masses.as_ref()[variable];
            let damping = if const { S::HAS_SITE_FRICTIONS } {
                Some(Damping::new(
                    S::frictions(k, q).as_ref()[variable],
                    self.drift,
                ))
            } else if const { S::ENVIRONMENT.is_damped() } {
                Some(self.dampings.as_ref()[variable])
            } else {
                None
            };
            site.q = q.value(variable, 0);
            if const { CARRY } {
                site.finish_compensated(
                    (FLOW != DRIFT).then_some(kicked),
                    self.drifts.then_some(factor),
                    damping,
                );
            } else {
                site.finish(kicked, factor, damping);
            }
            after.as_mut()[variable] = site;
        }
        after
    }
}
