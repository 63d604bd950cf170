//! A potential evaluated on the whole grid, which happens at each kick if it depends on time.

use std::marker::PhantomData;
use std::sync::Arc;
use std::vec::Vec;

use super::wave::OnGrid;

use crate::number::{Job, Number, on_wide, per_line};
use crate::system::Table;
use crate::system::derived::splat_constants;
use crate::system::named::Kernel;

/// The potential and the grid, without the potential's type.
struct SampledPotential {
    constants: Vec<f64>,
    /// The first coordinate of every point, then the second, and so on. Each row fills whole vectors.
    coordinates: Vec<f64>,
}

/// `coordinates` are as in `SampledPotential`, without its padding.
pub(super) fn on_grid<S: Kernel<D>, const D: usize>(
    constants: &S::Constants<f64>,
    coordinates: Vec<f64>,
) -> OnGrid {
    let points = coordinates.len() / D;
    let rows = coordinates.chunks(points).flat_map(|row| {
        row.iter()
            .cycle()
            .take(points.next_multiple_of(per_line::<f64>()))
    });
    let potential = SampledPotential {
        constants: constants.as_ref().to_vec(),
        coordinates: rows.copied().collect(),
    };
    // A pointer outlives the type `S`, where a closure would not.
    erased(potential, |potential, time, values| {
        values.resize(potential.coordinates.len() / D, 0.0);
        on_wide(Evaluation::<S, D> {
            potential,
            time,
            values,
            system: PhantomData,
        });
    })
}

fn erased(
    potential: SampledPotential,
    evaluate: fn(&SampledPotential, f64, &mut Vec<f64>),
) -> OnGrid {
    Arc::new(move |time, values| evaluate(&potential, time, values))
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
