//! A working copy of a lattice, surrounded by ghost sites so that every site is an interior one.

use std::vec::Vec;

use super::layout::Layout;
use super::sweep::{self, Drift, Kick, KickDrift, Pass};
use super::{Boundary, Stencil};
use crate::number::{Aligned, Real};
use crate::stepper::{Flows, Grid, Scheme, Span, Weight};
use crate::system::Phase;

/// The padded arrays of the lattice itself, or of one deviation vector.
struct Layer<T> {
    q: Aligned<T>,
    p: Aligned<T>,
}

pub(super) struct Block<S: Stencil, T: Real> {
    layout: Layout<S, T>,
    ghosts: Vec<(usize, Option<usize>)>,
    constants: S::Constants<T>,
    site_constants: Aligned<T>,
    /// The lattice, and then its deviation vectors.
    layers: Vec<Layer<T>>,
    /// Where a drift puts the new positions, while neighbours still read the old.
    next_q: Aligned<T>,
    /// Empty until they are needed.
    carries: [Aligned<T>; 2],
}

impl<S: Stencil, T: Real> Block<S, T> {
    pub fn new(shape: [usize; 3], boundaries: [Boundary; 3], constants: S::Constants<T>) -> Self {
        let layout = Layout::new(shape);
        Self {
            ghosts: layout.ghosts(boundaries),
            constants,
            site_constants: Aligned::zeros(S::SITE_CONSTANTS * layout.len),
            layers: Vec::new(),
            next_q: Aligned::zeros(layout.len + 2 * layout.margin()),
            carries: [0, 0].map(Aligned::zeros),
            layout,
        }
    }

    pub fn sites(&self) -> usize {
        self.layout.shape.iter().product()
    }

    pub fn load_site_constant(&mut self, which: usize, values: &[T]) {
        self.layout
            .pad(values, &mut self.site_constants[which * self.layout.len..]);
    }

    /// Plays `span`, with the carries of `phase` if `CARRY` and with its deviations if `TANGENT`.
    pub fn play<const CARRY: bool, const TANGENT: bool>(
        &mut self,
        scheme: &Scheme,
        mut phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        self.load(&mut phase);
        scheme.play(
            span,
            &mut Running::<S, T, CARRY, TANGENT> {
                block: self,
                grid: span.grid,
                start: T::ZERO,
            },
        );
        self.store(&mut phase);
    }

    fn load(&mut self, phase: &mut Phase<&mut [T]>) {
        let (len, margin) = (self.layout.len, self.layout.margin());
        let new = || Layer {
            q: Aligned::zeros(len + 2 * margin),
            p: Aligned::zeros(len),
        };
        self.layers.resize_with(layers(phase).count(), new);
        for (layer, (q, p)) in self.layers.iter_mut().zip(layers(phase)) {
            self.layout.pad(q, &mut layer.q[margin..]);
            self.layout.pad(p, &mut layer.p);
            refresh(&self.ghosts, &mut layer.q);
        }
        for (padded, carries) in self.carries.iter_mut().zip(&phase.carries) {
            if padded.is_empty() && !carries.is_empty() {
                *padded = Aligned::zeros(len);
            }
            self.layout.pad(carries, padded);
        }
    }

    fn store(&self, phase: &mut Phase<&mut [T]>) {
        for (layer, (q, p)) in self.layers.iter().zip(layers(phase)) {
            self.layout.unpad(&layer.q[self.layout.margin()..], q);
            self.layout.unpad(&layer.p, p);
        }
        for (padded, carries) in self.carries.iter().zip(&mut phase.carries) {
            self.layout.unpad(padded, carries);
        }
    }

    /// Moves one layer. It is a deviation vector if `TANGENT`.
    fn sweep<const CARRY: bool, const TANGENT: bool>(
        &mut self,
        layer: usize,
        time: T,
        pass: impl Pass<T>,
    ) {
        let (before, [Layer { q, p }, ..]) = self.layers.split_at_mut(layer) else {
            return;
        };
        let [carry_q, carry_p] = &mut self.carries;
        let arrays = sweep::Arrays {
            layout: &self.layout,
            constants: &self.constants,
            site_constants: &self.site_constants,
            orbit: before.first().map_or(q, |orbit| &orbit.q),
            q,
            next_q: &mut self.next_q,
            p,
            carries: [carry_q, carry_p],
        };
        arrays.sweep::<CARRY, TANGENT>(time, pass);
        if pass.durations().1.is_some() {
            std::mem::swap(q, &mut self.next_q);
            refresh(&self.ghosts, q);
        }
    }
}

/// The `q` and `p` of the lattice, and then of each deviation vector.
fn layers<'a, T>(
    phase: &'a mut Phase<&mut [T]>,
) -> impl Iterator<Item = (&'a mut [T], &'a mut [T])> {
    let (sites, [dq, dp]) = (phase.q.len(), &mut phase.deviations);
    let deviations = dq.chunks_exact_mut(sites).zip(dp.chunks_exact_mut(sites));
    [(&mut *phase.q, &mut *phase.p)]
        .into_iter()
        .chain(deviations)
}

fn refresh<T: Real>(ghosts: &[(usize, Option<usize>)], q: &mut [T]) {
    for &(ghost, source) in ghosts {
        q[ghost] = source.map_or(T::ZERO, |source| q[source]);
    }
}

struct Running<'a, S: Stencil, T: Real, const CARRY: bool, const TANGENT: bool> {
    block: &'a mut Block<S, T>,
    grid: Grid<T>,
    start: T,
}

impl<S: Stencil, T: Real, const CARRY: bool, const TANGENT: bool>
    Running<'_, S, T, CARRY, TANGENT>
{
    #[inline(never)]
    fn apply(&mut self, time: T, pass: impl Pass<T>) {
        // Deviations go first, since their kick reads the positions before the drift.
        if const { TANGENT } {
            (1..self.block.layers.len())
                .for_each(|layer| self.block.sweep::<false, true>(layer, time, pass));
        }
        self.block.sweep::<CARRY, false>(0, time, pass);
    }
}

impl<S: Stencil, T: Real, const CARRY: bool, const TANGENT: bool> Flows
    for Running<'_, S, T, CARRY, TANGENT>
{
    fn begin_step(&mut self, index: u64) {
        self.start = self.grid.time(index);
    }

    fn drift(&mut self, a: Weight) {
        self.apply(self.start, Drift(a.duration(self.grid.h)));
    }

    fn kick(&mut self, b: Weight) {
        let h = self.grid.h;
        self.apply(b.time(self.start, h), Kick(b.duration(h)));
    }

    fn kick_drift(&mut self, b: Weight, a: Weight) {
        let h = self.grid.h;
        self.apply(
            b.time(self.start, h),
            KickDrift(b.duration(h), a.duration(h)),
        );
    }
}
