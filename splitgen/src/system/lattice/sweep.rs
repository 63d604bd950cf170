//! The vectorised loop over a padded lattice.

use super::layout::{LINES, Layout, distance};
use super::{Offset, Stencil};
use crate::number::{Job, Number, Real, add_compensated, on_wide, per_line, unrolled};
use crate::system::derived::splat_constants;

/// A vector's worth of sites, and everything within their reach.
pub struct Window<'a, V: Number> {
    like: V,
    q: &'a [V::Element],
    /// The place of the first of the sites in `q`.
    centre: usize,
    strides: [usize; 3],
    site_constants: &'a [V::Element],
    /// The place of the first of the sites in each site constant, and the length of one.
    index: usize,
    len: usize,
}

impl<V: Number> Window<'_, V> {
    /// Any number of the kind in use.
    #[inline(always)]
    pub fn like(&self) -> V {
        self.like
    }

    /// The displacement of each site's neighbour.
    #[inline(always)]
    pub fn value(&self, offset: Offset) -> V {
        self.like.load(
            &self.q[self
                .centre
                .wrapping_add_signed(distance(self.strides, offset))..],
        )
    }

    /// One site constant of each site.
    #[inline(always)]
    pub fn site_constant(&self, which: usize) -> V {
        self.like
            .load(&self.site_constants[which * self.len + self.index..])
    }
}

/// What one sweep does. Each holds its durations.
pub(super) trait Pass<T: Real>: Copy {
    /// The duration of the kick, and of the drift after it.
    fn durations(self) -> (Option<T>, Option<T>);
}

#[derive(Clone, Copy)]
pub(super) struct Drift<T>(pub T);
#[derive(Clone, Copy)]
pub(super) struct Kick<T>(pub T);
#[derive(Clone, Copy)]
pub(super) struct KickDrift<T>(pub T, pub T);

impl<T: Real> Pass<T> for Drift<T> {
    #[inline(always)]
    fn durations(self) -> (Option<T>, Option<T>) {
        (None, Some(self.0))
    }
}

impl<T: Real> Pass<T> for Kick<T> {
    #[inline(always)]
    fn durations(self) -> (Option<T>, Option<T>) {
        (Some(self.0), None)
    }
}

impl<T: Real> Pass<T> for KickDrift<T> {
    #[inline(always)]
    fn durations(self) -> (Option<T>, Option<T>) {
        (Some(self.0), Some(self.1))
    }
}

pub(super) struct Arrays<'a, S: Stencil, T: Real> {
    pub layout: &'a Layout<S, T>,
    pub constants: &'a S::Constants<T>,
    pub site_constants: &'a [T],
    /// The positions of the lattice itself, which are `q` unless that is a deviation.
    pub orbit: &'a [T],
    pub q: &'a [T],
    pub next_q: &'a mut [T],
    pub p: &'a mut [T],
    pub carries: [&'a mut [T]; 2],
}

impl<S: Stencil, T: Real> Arrays<'_, S, T> {
    /// With `CARRY` sums are compensated. With `TANGENT` the kick is the linearised one.
    pub fn sweep<const CARRY: bool, const TANGENT: bool>(self, time: T, pass: impl Pass<T>) {
        on_wide(Sweep::<S, T, _, CARRY, TANGENT> {
            arrays: self,
            time,
            pass,
        });
    }
}

struct Sweep<'a, S: Stencil, T: Real, P, const CARRY: bool, const TANGENT: bool> {
    arrays: Arrays<'a, S, T>,
    time: T,
    pass: P,
}

/// Adds `increment` to `sum`, with the carry that `carries` begins with.
#[inline(always)]
fn add_with_carry<V: Number>(sum: &mut V, carries: &mut [V::Element], increment: V) {
    let mut carry = sum.load(carries);
    add_compensated(sum, &mut carry, increment);
    carry.store(carries);
}

impl<S: Stencil, T: Real, P: Pass<T>, const CARRY: bool, const TANGENT: bool> Job<T>
    for Sweep<'_, S, T, P, CARRY, TANGENT>
{
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let Arrays {
            layout,
            constants,
            site_constants,
            orbit,
            q,
            next_q,
            p,
            carries: [carry_q, carry_p],
        } = self.arrays;
        let (k, time) = (
            splat_constants::<S, V>(constants, like),
            like.splat(self.time),
        );
        let (kick, drift) = self.pass.durations();
        let (len, reach, strides) = (layout.len, layout.reach(), layout.strides());
        let (line, skipped) = (per_line::<T>(), layout.margin() - reach);
        let group = LINES * line;

        for (start, p) in (0..len).step_by(group).zip(p.chunks_exact_mut(group)) {
            let q = &q[skipped + start..][..group + 2 * reach];
            let orbit = if TANGENT {
                &orbit[skipped + start..][..group + 2 * reach]
            } else {
                q
            };
            let next_q = &mut next_q[skipped + start..][..group + 2 * reach];
            for column in (0..line / V::LANES).map(|vector| vector * V::LANES) {
                // Nothing is stored until all lines are computed, so that they share loads and bonds.
                let mut results = [[like; 2]; LINES];
                unrolled!(row in [0 1 2 3] => {
                    let at = row * line + column;
                    let (centre, index) = (reach + at, start + at);
                    let q = Window { like, q, centre, strides, site_constants, index, len };
                    let [position, momentum] = &mut results[row];
                    (*position, *momentum) = (q.value([0; 3]), like.load(&p[at..]));
                    if let Some(duration) = kick {
                        let duration = like.splat(duration);
                        if const { TANGENT } {
                            *momentum = S::tangent_kick(&k, duration, time, &Window { q: orbit, ..q }, &q, *momentum);
                        } else if const { CARRY } {
                            let impulse = S::kick(&k, duration, time, &q, like.constant(0.0, 0.0));
                            add_with_carry(momentum, &mut carry_p[index..], impulse);
                        } else {
                            *momentum = S::kick(&k, duration, time, &q, *momentum);
                        }
                    }
                    if let Some(duration) = drift {
                        let factor = like.splat(duration) * S::inverse_mass(&k, &q);
                        if const { CARRY } {
                            add_with_carry(position, &mut carry_q[index..], factor * *momentum);
                        } else {
                            *position = factor.fma(*momentum, *position);
                        }
                    }
                });
                for (row, [position, momentum]) in results.iter().enumerate() {
                    if drift.is_some() {
                        position.store(&mut next_q[reach + row * line + column..]);
                    }
                    if kick.is_some() {
                        momentum.store(&mut p[row * line + column..]);
                    }
                }
            }
        }
    }
}
