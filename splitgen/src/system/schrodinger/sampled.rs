//! A potential evaluated on the whole grid, which happens at each kick if it depends on time.

use std::marker::PhantomData;
use std::vec::Vec;

use crate::number::{Job, Number, on_wide, per_line};
use crate::system::Table;
use crate::system::derived::splat_constants;
use crate::system::named::Kernel;

/// The potential and the grid, without the potential's type.
#[derive(Clone)]
pub(super) struct SampledPotential {
    constants: Vec<f64>,
    /// The first coordinate of every point, then the second, and so on. Each row fills whole vectors.
    coordinates: Vec<f64>,
    evaluate: fn(&Self, f64, &mut Vec<f64>),
}

impl SampledPotential {
    pub fn new<S: Kernel<D>, const D: usize>(
        constants: &S::Constants<f64>,
        points: &[[f64; D]],
    ) -> Self {
        let padded = points.len().next_multiple_of(per_line::<f64>());
        let row = |axis: usize| {
            points
                .iter()
                .cycle()
                .take(padded)
                .map(move |point| point[axis])
        };
        Self {
            constants: constants.as_ref().to_vec(),
            coordinates: (0..D).flat_map(row).collect(),
            evaluate: |potential, time, values| {
                values.resize(potential.coordinates.len() / D, 0.0);
                on_wide(Evaluation::<S, D> {
                    potential,
                    time,
                    values,
                    system: PhantomData,
                });
            },
        }
    }

    /// Writes `V` at each point, and perhaps a few more numbers.
    pub fn at(&self, time: f64, values: &mut Vec<f64>) {
        (self.evaluate)(self, time, values);
    }
}

struct Evaluation<'a, S, const D: usize> {
    potential: &'a SampledPotential,
    time: f64,
    values: &'a mut [f64],
    system: PhantomData<S>,
}

impl<S: Kernel<D>, const D: usize> Job<f64> for Evaluation<'_, S, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = f64>>(self, like: V) {
        let mut constants = S::Constants::filled(0.0);
        constants
            .as_mut()
            .copy_from_slice(&self.potential.constants);
        let k = splat_constants::<S, V>(&constants, like);
        let time = like.splat(self.time);
        let len = self.values.len();
        let drive = S::drive(&k, time);
        for first in (0..len).step_by(V::LANES) {
            let mut q = [like; D];
            for (axis, q) in q.iter_mut().enumerate() {
                *q = like.load(&self.potential.coordinates[axis * len + first..]);
            }
            let [varying, offset] = S::value(&k, (time, &drive), &q);
            (varying + offset).store(&mut self.values[first..]);
        }
    }
}
