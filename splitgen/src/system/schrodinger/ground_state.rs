//! The state of least energy, by preconditioned conjugate gradients on the unit sphere (Antoine, Levitt and Tang,
//! arXiv:1611.02045). It can be taken real. Here it is a list whose squares add up to 1.

use std::vec;
use std::vec::Vec;

use rustfft::num_complex::Complex64;

use super::fourier::Scratch;
use super::hamiltonian::Hamiltonian;
use crate::error::Error;

/// The preconditioned residual at which the search ends, and the most that it may be left with.
const ROUND_OFF: f64 = 2e-15;
const ACCEPTED: f64 = 1e-12;
/// The iterations without a new least residual after which an accepted one is round-off.
const STALL: usize = 50;
const MOST_ITERATIONS: usize = 20_000;
/// The longest turn on the sphere, in radians. Below the other, a change of the energy is lost in round-off.
const LONGEST_TURN: f64 = 0.5;
const SHORTEST_CHECKED_TURN: f64 = 1e-4;
/// The share of the norm in the top half of the kinetic energies from which a gas has collapsed.
const COLLAPSED: f64 = 1e-4;

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// `a x + b y`.
fn blend(a: f64, x: &[f64], b: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| a * x + b * y).collect()
}

fn scaled(factor: f64, list: &[f64]) -> Vec<f64> {
    list.iter().map(|entry| factor * entry).collect()
}

fn normalised(list: &[f64]) -> Vec<f64> {
    scaled(1.0 / dot(list, list).sqrt(), list)
}

struct Problem<'a> {
    hamiltonian: &'a Hamiltonian,
    /// Its least value is 0.
    potential: Vec<f64>,
    coupling: f64,
    spectrum: Vec<Complex64>,
    scratch: Scratch,
}

impl Problem<'_> {
    /// Multiplies each mode by a `function` of its kinetic energy.
    fn filtered(&mut self, list: &[f64], function: impl Fn(f64) -> f64) -> Vec<f64> {
        let Hamiltonian {
            fourier, kinetic, ..
        } = self.hamiltonian;
        self.spectrum.clear();
        self.spectrum
            .extend(list.iter().map(|&re| Complex64::from(re)));
        fourier.forward(&mut self.spectrum, &mut self.scratch);
        for (mode, &kinetic) in self.spectrum.iter_mut().zip(kinetic) {
            *mode *= function(kinetic) / list.len() as f64;
        }
        fourier.inverse(&mut self.spectrum, &mut self.scratch);
        self.spectrum.iter().map(|psi| psi.re).collect()
    }

    /// The product with the linear part of the Hamiltonian.
    fn linear(&mut self, list: &[f64]) -> Vec<f64> {
        let mut image = self.filtered(list, |kinetic| kinetic);
        for ((image, entry), potential) in image.iter_mut().zip(list).zip(&self.potential) {
            *image += potential * entry;
        }
        image
    }

    /// Of a state with this product.
    fn energy(&self, state: &[f64], image: &[f64]) -> f64 {
        dot(state, image) + 0.5 * self.coupling * state.iter().map(|u| u.powi(4)).sum::<f64>()
    }

    /// About `residual / (scale + H)`, with the potential and the kinetic energy taken in turn.
    fn preconditioned(&mut self, residual: &[f64], state: &[f64], scale: f64) -> Vec<f64> {
        let weight = |(potential, u): (&f64, &f64)| {
            (scale / (scale + potential + self.coupling.abs() * u * u)).sqrt()
        };
        let weights = Vec::from_iter(self.potential.iter().zip(state).map(weight));
        let weighted = |list: &[f64]| {
            Vec::from_iter(
                list.iter()
                    .zip(&weights)
                    .map(|(entry, weight)| entry * weight),
            )
        };
        weighted(&self.filtered(&weighted(residual), |kinetic| 1.0 / (scale + kinetic)))
    }

    /// A start without nodes. `places` has each point's position as shares of the axes.
    fn guess(&self, places: &[f64]) -> Vec<f64> {
        let len = self.potential.len();
        let spread = 0.1 * self.potential.iter().sum::<f64>() / len as f64 + f64::MIN_POSITIVE;
        let mut state = Vec::from_iter(
            self.potential
                .iter()
                .map(|potential| (-potential / spread).exp()),
        );
        if self.coupling < 0.0 {
            // Attraction can break a symmetry, and a symmetric start would then end on a saddle.
            let points = places.chunks(places.len() / len);
            let off_centre = |place: &[f64]| place.iter().map(|x| (x - 0.5).abs()).sum::<f64>();
            let lowest = points
                .clone()
                .zip(&self.potential)
                .filter(|point| *point.1 == 0.0)
                .map(|point| point.0);
            let centre = lowest
                .min_by(|a, b| off_centre(a).total_cmp(&off_centre(b)))
                .unwrap_or_default();
            for (u, place) in state.iter_mut().zip(points) {
                let chord =
                    |(x, centre): (&f64, &f64)| (std::f64::consts::PI * (x - centre)).sin().powi(2);
                *u *= (-8.0 * place.iter().zip(centre).map(chord).sum::<f64>()).exp();
            }
        }
        normalised(&state)
    }

    /// Returns the state with the least residual, and that residual.
    fn descend(&mut self, mut state: Vec<f64>) -> (Vec<f64>, f64) {
        let kinetic = self.hamiltonian.kinetic.iter().copied();
        let softest = kinetic
            .filter(|&kinetic| kinetic > 0.0)
            .reduce(f64::min)
            .unwrap_or(1.0);
        let mut best = (state.clone(), f64::INFINITY);
        let mut stalled = 0;
        let mut direction = vec![0.0; state.len()];
        let mut earlier_residual = direction.clone();
        let mut earlier_product = f64::INFINITY;
        for _ in 0..MOST_ITERATIONS {
            // 1. The gradient along the sphere is `H u - μ u`.
            let image = self.linear(&state);
            let cubes = Vec::from_iter(state.iter().map(|u| self.coupling * u * u * u));
            let mu = dot(&state, &image) + dot(&state, &cubes);
            let residual = blend(1.0, &blend(1.0, &image, 1.0, &cubes), -mu, &state);
            // The sum that gave μ has left its round-off along the state.
            let residual = blend(1.0, &residual, -dot(&residual, &state), &state);
            let scale = (dot(&state, &image) + dot(&state, &cubes).abs()).max(softest);
            let correction = self.preconditioned(&residual, &state, scale);
            let size = dot(&correction, &correction).sqrt();
            stalled += 1;
            if size < best.1 {
                best = (state.clone(), size);
                stalled = 0;
            }
            if size < ROUND_OFF || !size.is_finite() || (stalled > STALL && best.1 < ACCEPTED) {
                break;
            }

            // 2. The direction of Polak and Ribière, or else that of steepest descent.
            let product = dot(&residual, &correction);
            let memory =
                ((product - dot(&earlier_residual, &correction)) / earlier_product).max(0.0);
            direction = blend(-1.0, &correction, memory, &direction);
            if dot(&direction, &residual) >= 0.0 {
                direction = scaled(-1.0, &correction);
            }
            direction = blend(1.0, &direction, -dot(&direction, &state), &state);

            // 3. Newton's step along that great circle, halved until it lowers the energy.
            let heading = normalised(&direction);
            let heading_image = self.linear(&heading);
            let overlap: f64 = state
                .iter()
                .zip(&heading)
                .map(|(u, v)| (u * v).powi(2))
                .sum();
            let curvature = dot(&heading, &heading_image) + 3.0 * self.coupling * overlap - mu;
            let mut turn = (-dot(&residual, &heading) / curvature.max(0.0)).min(LONGEST_TURN);
            let turned =
                |turn: f64, from: &[f64], to: &[f64]| blend(turn.cos(), from, turn.sin(), to);
            let energy = self.energy(&state, &image);
            while turn > SHORTEST_CHECKED_TURN
                && self.energy(
                    &turned(turn, &state, &heading),
                    &turned(turn, &image, &heading_image),
                ) > energy
            {
                turn /= 2.0;
            }
            state = normalised(&turned(turn, &state, &heading));
            earlier_residual = residual;
            earlier_product = product;
        }
        best
    }
}

/// `places` has each point's position as shares of the axes. The result has the norm 1 as a wave function.
pub(super) fn find(hamiltonian: &Hamiltonian, places: &[f64]) -> Result<Vec<f64>, Error> {
    let least = hamiltonian
        .potential
        .iter()
        .copied()
        .fold(f64::INFINITY, f64::min);
    let mut problem = Problem {
        hamiltonian,
        potential: hamiltonian
            .potential
            .iter()
            .map(|potential| potential - least)
            .collect(),
        coupling: hamiltonian.coupling / hamiltonian.cell_volume,
        spectrum: Vec::new(),
        scratch: hamiltonian.fourier.scratch(),
    };
    let (state, residual) = problem.descend(problem.guess(places));
    let short = hamiltonian.highest_kinetic() / 2.0;
    let short_waves = problem.filtered(&state, |kinetic| f64::from(kinetic > short));
    Error::require(
        problem.coupling >= 0.0 || dot(&state, &short_waves) < COLLAPSED,
        "the attractive gas has collapsed to the spacing of the grid; weaken g, or take more points if it is only narrow",
    )?;
    Error::require(
        residual < ACCEPTED,
        "the search for the ground state did not converge; lower the potential's highest walls, or take a grid that fits the state more closely",
    )?;
    let sign = state.iter().sum::<f64>().signum();
    Ok(scaled(sign / hamiltonian.cell_volume.sqrt(), &state))
}
