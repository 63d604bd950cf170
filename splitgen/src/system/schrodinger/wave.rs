//! A wave equation in any number of dimensions, without the type of its potential. `Schrodinger` is its typed front.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;
use std::vec::Vec;

use super::fourier::Fourier;
use super::ground_state;
use super::hamiltonian::Hamiltonian;
use super::propagator::Propagator;
use crate::error::Error;
use crate::number::DoubleDouble;
use crate::stepper::{ExtendedWave, Scheme, Span};
use crate::system::{Energies, Energy, Engine, Environment, or_panic};

/// Writes `V` at each point at a time, and perhaps a few more numbers.
pub(super) type OnGrid = Arc<dyn Fn(f64, &mut Vec<f64>) + Send + Sync>;

/// See [`Schrodinger`](super::Schrodinger) for its methods.
#[derive(Clone)]
pub struct Wave {
    pub(super) axes: Vec<(Range<f64>, usize)>,
    hamiltonian: Hamiltonian,
    /// The parameters and masses of the potential.
    parameters: Vec<DoubleDouble>,
    fingerprints: [u64; 2],
}

/// The index along an `axis` of each point, in row-major order.
fn indices(axes: &[(Range<f64>, usize)], axis: usize) -> impl Iterator<Item = usize> + use<> {
    let count = |axes: &[(Range<f64>, usize)]| axes.iter().map(|axis| axis.1).product::<usize>();
    let points = axes[axis].1;
    let stride = count(&axes[axis + 1..]);
    (0..count(axes)).map(move |flat| flat / stride % points)
}

/// One coordinate of each point.
pub(super) fn coordinates(
    axes: &[(Range<f64>, usize)],
    axis: usize,
) -> impl Iterator<Item = f64> + use<> {
    let (Range { start, end }, points) = axes[axis];
    indices(axes, axis).map(move |index| start + (end - start) * index as f64 / points as f64)
}

#[allow(missing_docs, reason = "`Schrodinger` has these")]
impl Wave {
    /// `sample` is given the first coordinate of every point, then the second, and so on. The last two are for checkpoints.
    pub fn new(
        axes: Vec<(Range<f64>, usize)>,
        inverse_masses: &[f64],
        environment: Environment,
        is_driven: bool,
        sample: impl FnOnce(Vec<f64>) -> OnGrid,
        parameters: Vec<DoubleDouble>,
        fingerprints: [u64; 2],
    ) -> Result<Self, Error> {
        Error::require(
            environment == Environment::Closed,
            "a wave function has no damping and no bath; remove it, and see `absorbing`",
        )?;
        let lengths = Vec::from_iter(axes.iter().map(|(range, _)| range.end - range.start));
        let shape = Vec::from_iter(axes.iter().map(|&(_, points)| points));
        Error::require(
            lengths
                .iter()
                .all(|&length| length > 0.0 && length.is_finite()),
            "each axis needs a finite interval whose start is below its end",
        )?;
        let len = shape
            .iter()
            .try_fold(1_usize, |len, &points| len.checked_mul(points))
            .unwrap_or(0);
        Error::require(
            len > 0,
            "each axis needs at least one point, and the grid must fit in memory",
        )?;
        let fourier = Fourier::new(&shape);
        let mut kinetic = std::vec![0.0; len];
        for (axis, &inverse_mass) in inverse_masses.iter().enumerate() {
            Error::check_inverse_mass(axis, inverse_mass)?;
            for (kinetic, index) in kinetic.iter_mut().zip(indices(&axes, axis)) {
                let k = TAU * index.min(shape[axis] - index) as f64 / lengths[axis];
                *kinetic += 0.5 * inverse_mass * k * k;
            }
        }
        fourier.arrange_like_spectrum(&mut kinetic);
        let on_grid = sample(
            (0..axes.len())
                .flat_map(|axis| coordinates(&axes, axis))
                .collect(),
        );
        let mut potential = Vec::new();
        on_grid(0.0, &mut potential);
        potential.truncate(len);
        Error::check_all_finite("the potential on the grid", &potential)?;
        let hamiltonian = Hamiltonian {
            potential,
            driven: is_driven.then_some(on_grid),
            kinetic,
            fourier,
            cell_volume: lengths
                .iter()
                .zip(shape)
                .map(|(length, points)| length / points as f64)
                .product(),
            coupling: 0.0,
            absorption: Vec::new(),
        };
        Ok(Self {
            axes,
            hamiltonian,
            parameters,
            fingerprints,
        })
    }

    pub fn points(&self) -> usize {
        self.hamiltonian.len()
    }

    #[must_use]
    pub fn nonlinear(mut self, g: f64) -> Self {
        self.hamiltonian.coupling = g;
        self
    }

    pub fn absorbing(mut self, width: f64, rate: f64) -> Result<Self, Error> {
        Error::require(
            rate > 0.0 && rate.is_finite(),
            "the rate of an absorbing edge must be positive and finite",
        )?;
        let mut absorption = std::vec![0.0; self.points()];
        for (axis, (range, points)) in self.axes.iter().enumerate() {
            let length = range.end - range.start;
            Error::require(
                width > length / *points as f64 && width < length / 2.0,
                "an absorbing edge must be wider than the grid's spacing, and narrower than half of each axis",
            )?;
            for (absorption, x) in absorption.iter_mut().zip(coordinates(&self.axes, axis)) {
                let depth = (1.0 - (x - range.start).min(range.end - x) / width).max(0.0);
                *absorption += rate * depth * depth;
            }
        }
        self.hamiltonian.absorption = absorption;
        Ok(self)
    }

    /// Its real part.
    pub fn ground_state(&self) -> Result<Vec<f64>, Error> {
        self.hamiltonian.check()?;
        let count = self.axes.len();
        let mut places = std::vec![0.0; count * self.points()];
        for (axis, &(_, points)) in self.axes.iter().enumerate() {
            for (place, index) in places[axis..]
                .iter_mut()
                .step_by(count)
                .zip(indices(&self.axes, axis))
            {
                *place = index as f64 / points as f64;
            }
        }
        ground_state::find(&self.hamiltonian, &places)
    }

    pub fn norm(&self, re: &[f64], im: &[f64]) -> f64 {
        or_panic(Error::check_lengths(self.points(), re.len(), im.len()));
        (self.hamiltonian.cell_volume * re.iter().chain(im).map(|part| part * part).sum::<f64>())
            .sqrt()
    }

    pub fn energy_at(&self, time: f64, re: &[f64], im: &[f64]) -> f64 {
        let Some(driven) = &self.hamiltonian.driven else {
            return self
                .hamiltonian
                .energies(&self.hamiltonian.potential, re, im)
                .total;
        };
        let mut potential = Vec::new();
        driven(time, &mut potential);
        self.hamiltonian.energies(&potential, re, im).total
    }
}

#[diagnostic::do_not_recommend]
impl Energy for Wave {
    fn energy(&self, re: &[f64], im: &[f64]) -> f64 {
        self.energy_at(0.0, re, im)
    }
}

#[diagnostic::do_not_recommend]
impl Engine<f64> for Wave {
    type Class = ExtendedWave;
    type Plan = Propagator;
    const HAS_FORCE: bool = false;

    fn plan(&self, q_len: usize, p_len: usize) -> Result<Propagator, Error> {
        Error::check_lengths(self.points(), q_len, p_len)?;
        self.hamiltonian.check()?;
        Ok(Propagator::new(&self.hamiltonian.fourier))
    }

    fn environment(&self) -> Environment {
        if self.hamiltonian.absorption.is_empty() {
            Environment::Closed
        } else {
            Environment::Damped
        }
    }

    fn resonant_step(&self, re: &[f64], im: &[f64]) -> f64 {
        self.hamiltonian.resonant_step(re, im)
    }

    fn run(
        &self,
        plan: &mut Propagator,
        scheme: &Scheme,
        re: &mut [f64],
        im: &mut [f64],
        span: Span<f64>,
    ) {
        plan.play(scheme, &self.hamiltonian, [re, im], span);
    }

    fn energies(&self, _: &mut Propagator, re: &[f64], im: &[f64]) -> Option<Energies<f64>> {
        let hamiltonian = &self.hamiltonian;
        hamiltonian
            .driven
            .is_none()
            .then(|| hamiltonian.energies(&hamiltonian.potential, re, im))
    }

    fn fingerprints(&self) -> [u64; 2] {
        self.fingerprints
    }

    fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
        let axes = self
            .axes
            .iter()
            .flat_map(|(range, points)| [range.start, range.end, *points as f64]);
        let coupling = Some(self.hamiltonian.coupling).filter(|&g| g != 0.0);
        let numbers = axes
            .chain(coupling)
            .chain(self.hamiltonian.absorption.iter().copied());
        self.parameters
            .iter()
            .copied()
            .chain(numbers.map(Into::into))
            .for_each(visit);
    }
}
