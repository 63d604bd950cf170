//! The split-operator method for the Schrödinger equation (Feit, Fleck and Steiger, 1982).

mod fourier;
mod ground_state;
mod hamiltonian;
mod propagator;
mod sampled;
mod wave;

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::vec::Vec;

use self::propagator::Propagator;
use self::sampled::on_grid;
pub use self::wave::Wave;
use super::derived::Timed;
use super::named::{Potential, Prepared};
use super::{Autonomous, Energies, Energy, Engine, Environment};
use crate::error::Error;
use crate::number::DoubleDouble;
use crate::stepper::{ExtendedWave, Scheme, Span};

/// `i ψ' = (-Σ ∂²/2m + V) ψ` on a periodic grid in `D` dimensions, with ħ = 1.
///
/// The state is the wave function: `q` is its real part and `p` its imaginary part, at the
/// [`points`](Self::points). Flow A is the kinetic energy and flow B the potential, whose degree is
/// checked against the method as for an orbit. `DRIVEN` says whether the potential depends on time; `new`
/// infers it. `EXTENDED` says whether it is [`nonlinear`](Self::nonlinear) or [`absorbing`](Self::absorbing).
///
/// ```
/// use splitgen::{Schrodinger, prelude::*};
///
/// #[derive(PolyPotential)]
/// #[potential(vars(x), v = "-x^2/2 + x^4/20")]
/// struct DoubleWell;
/// splitgen!(method = "QA19");
///
/// let well = Schrodinger::new(&DoubleWell, [(-10.0..10.0, 256)])?;
/// let (re, im) = well.wave_function(|[x]| ((-x * x / 2.0).exp(), 0.0))?;
/// let mut run = Integrator::new(QA19, well, re, im, 0.25)?;
/// run.advance_to(10.0)?;
/// assert!((run.energy() - 0.0375).abs() < 1e-10);
/// # Ok::<(), splitgen::Error>(())
/// ```
pub struct Schrodinger<S, const D: usize, const DRIVEN: bool = false, const EXTENDED: bool = false>
{
    wave: Wave,
    class: PhantomData<fn() -> S>,
}

impl<S, const D: usize, const DRIVEN: bool> Schrodinger<S, D, DRIVEN> {
    /// Takes the potential and masses from a derived system, and for each of its variables an
    /// interval and a number of points. The end of an interval is not a point: it is the start again.
    ///
    /// # Errors
    /// If an interval is empty or has no points, or the potential or a mass is invalid.
    pub fn new(potential: &S, axes: [(Range<f64>, usize); D]) -> Result<Self, Error>
    where
        S: Potential<D> + Engine<f64> + Timed<DRIVEN>,
    {
        let constants = Prepared::<S, f64, D>::new(potential, D, D)?.constants;
        let mut parameters = Vec::new();
        potential.visit_parameters(&mut |parameter| parameters.push(parameter));
        let sample = |coordinates| on_grid::<S, D>(&constants, coordinates);
        Wave::new(
            axes.into(),
            &S::inverse_masses(&constants, 0.0),
            S::ENVIRONMENT,
            DRIVEN,
            sample,
            parameters,
            potential.fingerprints(),
        )
        .map(Self::of)
    }
}

impl<S, const D: usize, const DRIVEN: bool, const EXTENDED: bool>
    Schrodinger<S, D, DRIVEN, EXTENDED>
{
    fn of(wave: Wave) -> Self {
        Self {
            wave,
            class: PhantomData,
        }
    }

    /// Adds `g |ψ|²` to the potential, which gives the Gross–Pitaevskii equation. It needs a method of class rkn or general.
    /// A `g` that is not finite is an error of the run.
    #[must_use]
    pub fn nonlinear(self, g: f64) -> Schrodinger<S, D, DRIVEN, true> {
        Schrodinger::of(self.wave.nonlinear(g))
    }

    /// Absorbs what comes within `width` of either end of any axis. The amplitude there decays at a rate that
    /// grows with the square of the depth, up to `rate` at the end. It needs a method of class rkn or general.
    ///
    /// # Errors
    /// Unless both are positive and finite, and the edges of each axis hold a point and do not meet.
    pub fn absorbing(
        self,
        width: f64,
        rate: f64,
    ) -> Result<Schrodinger<S, D, DRIVEN, true>, Error> {
        self.wave.absorbing(width, rate).map(Schrodinger::of)
    }

    /// The real and imaginary parts of the state of norm 1 with the least energy. A potential that depends on time counts as
    /// it is at time 0, and an absorbing edge is left out.
    ///
    /// With attraction, `g < 0`, it is the minimum that lies around the lowest point of the potential.
    ///
    /// # Errors
    /// If the search does not converge, or an attractive gas collapses to the spacing of the grid.
    pub fn ground_state(&self) -> Result<(Vec<f64>, Vec<f64>), Error> {
        Ok((
            self.wave.ground_state()?,
            std::vec![0.0; self.wave.points()],
        ))
    }

    /// The grid, in the order of the state: the last variable runs fastest.
    pub fn points(&self) -> impl ExactSizeIterator<Item = [f64; D]> {
        let mut lists: [_; D] =
            std::array::from_fn(|axis| wave::coordinates(&self.wave.axes, axis));
        (0..self.wave.points())
            .map(move |_| lists.each_mut().map(|list| list.next().unwrap_or_default()))
    }

    /// Samples `psi`, which returns a real and an imaginary part, and scales the result to norm 1.
    ///
    /// # Errors
    /// If `psi` is zero everywhere, or not finite somewhere.
    pub fn wave_function(
        &self,
        psi: impl FnMut([f64; D]) -> (f64, f64),
    ) -> Result<(Vec<f64>, Vec<f64>), Error> {
        let (mut re, mut im): (Vec<f64>, Vec<f64>) = self.points().map(psi).unzip();
        let norm = self.norm(&re, &im);
        Error::check_finite("the wave function", norm)?;
        Error::require(
            norm > 0.0,
            "the wave function is zero at every point; move it onto the grid",
        )?;
        re.iter_mut().chain(&mut im).for_each(|part| *part /= norm);
        Ok((re, im))
    }

    /// The square root of `∫ |ψ|²`.
    ///
    /// # Panics
    /// If `re` or `im` does not have one entry per point.
    pub fn norm(&self, re: &[f64], im: &[f64]) -> f64 {
        self.wave.norm(re, im)
    }

    /// `∫ ψ* H ψ` at a given time. Where the potential does not depend on it, this is [`Energy::energy`].
    ///
    /// # Panics
    /// As [`norm`](Self::norm).
    pub fn energy_at(&self, time: f64, re: &[f64], im: &[f64]) -> f64 {
        self.wave.energy_at(time, re, im)
    }
}

impl<S, const D: usize, const EXTENDED: bool> Energy for Schrodinger<S, D, false, EXTENDED> {
    /// `∫ ψ* H ψ`, which is the expected energy when the norm is 1. A nonlinear term adds `g/2 ∫ |ψ|⁴`.
    fn energy(&self, re: &[f64], im: &[f64]) -> f64 {
        self.wave.energy(re, im)
    }
}

impl<S, const D: usize, const EXTENDED: bool> Autonomous for Schrodinger<S, D, false, EXTENDED> {}

impl<S, const D: usize, const DRIVEN: bool, const EXTENDED: bool> Clone
    for Schrodinger<S, D, DRIVEN, EXTENDED>
{
    fn clone(&self) -> Self {
        Self::of(self.wave.clone())
    }
}

impl<S, const D: usize, const DRIVEN: bool, const EXTENDED: bool> fmt::Debug
    for Schrodinger<S, D, DRIVEN, EXTENDED>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schrodinger")
            .field("axes", &self.wave.axes)
            .finish_non_exhaustive()
    }
}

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
                self.wave.plan(q_len, p_len)
            }
            fn environment(&self) -> Environment {
                self.wave.environment()
            }
            fn resonant_step(&self, re: &[f64], im: &[f64]) -> f64 {
                self.wave.resonant_step(re, im)
            }
            fn run(
                &self,
                plan: &mut Propagator,
                scheme: &Scheme,
                re: &mut [f64],
                im: &mut [f64],
                span: Span<f64>,
            ) {
                self.wave.run(plan, scheme, re, im, span);
            }
            fn energies(
                &self,
                plan: &mut Propagator,
                re: &[f64],
                im: &[f64],
            ) -> Option<Energies<f64>> {
                self.wave.energies(plan, re, im)
            }
            fn fingerprints(&self) -> [u64; 2] {
                self.wave.fingerprints()
            }
            fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
                self.wave.visit_parameters(visit);
            }
        }
    };
}

engine!(false, S::Class);
engine!(true, ExtendedWave);
