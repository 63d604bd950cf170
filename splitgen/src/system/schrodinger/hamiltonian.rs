//! The terms of a wave equation on its grid, as plain data.

use std::vec::Vec;

use rustfft::num_complex::Complex64;

use super::fourier::Fourier;
use super::wave::OnGrid;
use crate::error::Error;
use crate::system::{Energies, or_panic};

#[derive(Clone)]
pub(super) struct Hamiltonian {
    /// `V` at each point, at time 0.
    pub potential: Vec<f64>,
    pub driven: Option<OnGrid>,
    /// `k^2 / 2m` of each mode, in the order that `Fourier::forward` leaves them.
    pub kinetic: Vec<f64>,
    pub fourier: Fourier,
    pub cell_volume: f64,
    /// The `g` of `g |ψ|²`.
    pub coupling: f64,
    /// The rate at which the amplitude decays at each point. It is empty without an absorbing edge.
    pub absorption: Vec<f64>,
}

impl Hamiltonian {
    pub fn len(&self) -> usize {
        self.potential.len()
    }

    pub fn check(&self) -> Result<(), Error> {
        Error::check_finite("the nonlinear coupling g", self.coupling)
    }

    pub fn highest_kinetic(&self) -> f64 {
        self.kinetic.iter().copied().fold(0.0, f64::max)
    }

    pub fn energies(&self, potential: &[f64], re: &[f64], im: &[f64]) -> Energies<f64> {
        or_panic(Error::check_lengths(self.len(), re.len(), im.len()));
        let weighted = |psi: &[Complex64], energies: &[f64]| -> f64 {
            psi.iter()
                .zip(energies)
                .map(|(psi, energy)| psi.norm_sqr() * energy)
                .sum()
        };
        let mut psi = Vec::from_iter(re.iter().zip(im).map(|(&re, &im)| Complex64::new(re, im)));
        let mut potential = weighted(&psi, potential);
        if self.coupling != 0.0 {
            potential += psi
                .iter()
                .map(|psi| 0.5 * self.coupling * psi.norm_sqr() * psi.norm_sqr())
                .sum::<f64>();
        }
        self.fourier.forward(&mut psi, &mut self.fourier.scratch());
        let kinetic = weighted(&psi, &self.kinetic) / psi.len() as f64;
        Energies::new(
            self.cell_volume * kinetic,
            [self.cell_volume * potential, 0.0],
        )
    }

    /// Once the shortest wave turns by π in a step, the nonlinear term can pump it (Weideman and Herbst, SIAM J. Numer.
    /// Anal. 23, 1986). The gas adds up to `g |ψ|²` to that wave's frequency.
    pub fn resonant_step(&self, re: &[f64], im: &[f64]) -> f64 {
        /// It leaves room for the density to grow.
        const MARGIN: f64 = 0.9;
        if self.coupling == 0.0 {
            return f64::INFINITY;
        }
        let density = re
            .iter()
            .zip(im)
            .map(|(re, im)| re * re + im * im)
            .fold(0.0, f64::max);
        MARGIN * std::f64::consts::PI / (self.highest_kinetic() + self.coupling.abs() * density)
    }
}
