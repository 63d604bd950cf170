//! A wave function as a system.

use super::Schrodinger;
use super::propagator::Propagator;
use crate::error::Error;
use crate::number::DoubleDouble;
use crate::stepper::{ExtendedWave, Scheme, Span};
use crate::system::{Energies, Engine, Environment};

/// The two kinds differ only in their class.
macro_rules! engine {
    ($extended:literal, $class:ty) => {
        impl<S: Engine<f64>, const D: usize, const DRIVEN: bool> Engine<f64>
            for Schrodinger<S, D, DRIVEN, $extended>
        {
            type Class = $class;
            type Plan = Propagator;
            const HAS_FORCE: bool = false;

            fn plan(&self, q_len: usize, p_len: usize) -> Result<Propagator, Error> {
                Error::check_lengths(self.hamiltonian.len(), q_len, p_len)?;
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

            fn energies(
                &self,
                _: &mut Propagator,
                re: &[f64],
                im: &[f64],
            ) -> Option<Energies<f64>> {
                let hamiltonian = &self.hamiltonian;
                (!DRIVEN).then(|| hamiltonian.energies(&hamiltonian.potential, re, im))
            }

            fn fingerprints(&self) -> [u64; 2] {
                self.fingerprints
            }

            fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
                self.parameters.iter().copied().for_each(&mut *visit);
                self.numbers().for_each(|number| visit(number.into()));
            }
        }
    };
}

engine!(false, S::Class);
engine!(true, ExtendedWave);

impl<S, const D: usize, const DRIVEN: bool, const EXTENDED: bool>
    Schrodinger<S, D, DRIVEN, EXTENDED>
{
    /// What a checkpoint recognises it by, beside the potential.
    fn numbers(&self) -> impl Iterator<Item = f64> {
        let axes = self
            .axes
            .iter()
            .flat_map(|(range, points)| [range.start, range.end, *points as f64]);
        let coupling = EXTENDED.then_some(self.hamiltonian.coupling);
        axes.chain(coupling)
            .chain(self.hamiltonian.absorption.iter().copied())
    }
}
