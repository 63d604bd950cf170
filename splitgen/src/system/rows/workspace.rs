//! The rows that a kernel reads and writes, and the energies that come from them.

use std::vec;
use std::vec::Vec;

use super::stages::Tables;
use super::{RowKernel, Rows};
use crate::number::{Aligned, Job, Number, Real, across_orbits, all_finite, with_fma};
use crate::stepper::Grid;
use crate::system::Energies;
use crate::system::batch::lane_of;

/// The parameters and clocks of some lanes, and room to work in.
pub(super) struct Workspace<T> {
    pub len: usize,
    pub width: usize,
    /// The lanes in use.
    pub count: usize,
    /// The rows of the constants, and then those of `1 / m`.
    pub parameters: Aligned<T>,
    /// Each lane's grid, and the steps that it has taken on it before those of a span.
    pub origins: Vec<T>,
    pub h: Aligned<T>,
    pub taken: Vec<f64>,
    /// When the present step began.
    pub starts: Aligned<T>,
    pub times: Aligned<T>,
    pub durations: Aligned<T>,
    pub outputs: Aligned<T>,
    /// Whether to look, in the first lane, for the first function that keeps a force from being finite.
    pub inspects: bool,
    pub fault: Option<&'static str>,
    /// Whether all lanes have the same parameters and the same grid.
    pub is_uniform: bool,
    pub tables: Vec<Tables<T>>,
}

impl<T: Real> Workspace<T> {
    pub fn new(parameters: Aligned<T>, len: usize, width: usize, grid: Grid<T>) -> Self {
        let mut h = Aligned::zeros(width);
        h.fill(grid.h);
        Self {
            len,
            width,
            count: width,
            parameters,
            origins: vec![grid.origin; width],
            h,
            taken: vec![0.0; width],
            starts: Aligned::zeros(width),
            times: Aligned::zeros(width),
            durations: Aligned::zeros(width),
            outputs: Aligned::zeros(len.max(2) * width),
            inspects: false,
            fault: None,
            is_uniform: true,
            tables: Vec::new(),
        }
    }

    /// Writes the rows of the varying, the kinetic and the total energy.
    pub fn energies(&mut self, kernel: &dyn RowKernel<T>, [q, p]: [&[T]; 2], energies: &mut [T]) {
        let (rows, parts) = self.rows(q);
        kernel.potential(rows, parts);
        let job = Energize {
            work: self,
            p,
            energies,
        };
        on_lanes(self.count, job);
    }

    #[inline(always)]
    pub fn rows<'a>(&'a mut self, q: &'a [T]) -> (Rows<'a, T>, &'a mut [T]) {
        let rows = Rows {
            width: self.width,
            count: self.count,
            constants: &self.parameters[..self.parameters.len() - self.len * self.width],
            durations: &self.durations,
            times: &self.times,
            q,
        };
        (rows, &mut self.outputs)
    }

    #[inline(always)]
    pub fn inverse_masses(&self) -> &[T] {
        &self.parameters[self.parameters.len() - self.len * self.width..]
    }

    #[cold]
    pub fn inspect(&mut self, kernel: &dyn RowKernel<T>, q: &[T]) {
        let first_lane = |rows: &[T]| lane_of(rows, self.width, 0);
        let q = first_lane(q);
        let parameters = first_lane(&self.parameters);
        if self.fault.is_none()
            && all_finite(&q)
            && !all_finite(&first_lane(&self.outputs)[..self.len])
        {
            self.fault = kernel.undefined(
                &parameters[..parameters.len() - self.len],
                self.times[0],
                &q,
            );
        }
    }
}

/// The lanes of the vectors that [`Workspace`] computes with. Its `count` is 1 or a multiple of this.
pub(super) fn vector_lanes<T: Real>() -> usize {
    struct Count;
    impl<T: Real> Job<T> for Count {
        type Output = usize;

        fn run<V: Number<Element = T>>(self, _: V) -> usize {
            V::LANES
        }
    }
    across_orbits::<T, _>(Count)
}

pub(super) fn on_lanes<T: Real>(count: usize, job: impl Job<T, Output = ()>) {
    if count == 1 {
        with_fma(
            #[inline(always)]
            || job.run(T::single()),
        );
    } else {
        across_orbits(job);
    }
}

/// Adds the kinetic energy to the potential, which is in the workspace's outputs.
struct Energize<'a, T> {
    work: &'a Workspace<T>,
    p: &'a [T],
    energies: &'a mut [T],
}

impl<T: Real> Job<T> for Energize<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let Self { work, p, energies } = self;
        let inverse_masses = work.inverse_masses();
        let width = work.width;
        for lane in (0..work.count).step_by(V::LANES) {
            let mut twice_kinetic = like.constant(0.0, 0.0);
            for row in 0..work.len {
                let p = like.load(&p[row * width + lane..]);
                let inverse_mass = like.load(&inverse_masses[row * width + lane..]);
                twice_kinetic = (p * inverse_mass).fma(p, twice_kinetic);
            }
            let potential = [
                like.load(&work.outputs[lane..]),
                like.load(&work.outputs[width + lane..]),
            ];
            let parts = Energies::new(like.constant(0.5, 0.0) * twice_kinetic, potential);
            parts.varying.store(&mut energies[lane..]);
            parts.kinetic.store(&mut energies[width + lane..]);
            parts.total.store(&mut energies[2 * width + lane..]);
        }
    }
}
