//! The split-operator method for the Schrödinger equation (Feit, Fleck and Steiger, 1982).

mod engine;
mod fourier;
mod ground_state;
mod hamiltonian;
mod propagator;
mod sampled;

use std::f64::consts::TAU;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::vec::Vec;

use self::fourier::Fourier;
use self::hamiltonian::Hamiltonian;
use self::sampled::SampledPotential;
use super::derived::Timed;
use super::named::{Potential, Prepared};
use super::{Autonomous, Energy, Engine, Environment, or_panic};
use crate::error::Error;
use crate::number::DoubleDouble;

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
    axes: [(Range<f64>, usize); D],
    hamiltonian: Hamiltonian,
    /// The parameters and masses of the potential.
    parameters: Vec<DoubleDouble>,
    fingerprints: [u64; 2],
    class: PhantomData<fn() -> S>,
}

/// The indices along each axis of every entry of a row-major array.
fn indices<const D: usize>(shape: [usize; D]) -> impl ExactSizeIterator<Item = [usize; D]> {
    (0..shape.iter().product()).map(move |mut flat: usize| {
        let mut index = [0; D];
        for axis in (0..D).rev() {
            index[axis] = flat % shape[axis];
            flat /= shape[axis];
        }
        index
    })
}

fn points<const D: usize>(
    axes: &[(Range<f64>, usize); D],
) -> impl ExactSizeIterator<Item = [f64; D]> {
    indices(axes.each_ref().map(|&(_, points)| points)).map(|index| {
        std::array::from_fn(|axis| {
            let (range, points) = &axes[axis];
            range.start + (range.end - range.start) * index[axis] as f64 / *points as f64
        })
    })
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
        Error::require(
            S::ENVIRONMENT == Environment::Closed,
            "a wave function has no damping and no bath; remove it, and see `absorbing`",
        )?;
        let lengths = axes.each_ref().map(|(range, _)| range.end - range.start);
        let shape = axes.each_ref().map(|&(_, points)| points);
        Error::require(
            lengths
                .iter()
                .all(|&length| length > 0.0 && length.is_finite()),
            "each axis needs a finite interval whose start is below its end",
        )?;
        let len = shape
            .iter()
            .try_fold(1_usize, |len, &points| len.checked_mul(points));
        Error::require(
            len.is_some_and(|len| len > 0),
            "each axis needs at least one point, and the grid must fit in memory",
        )?;
        let constants = Prepared::<S, f64, D>::new(potential, D, D)?.constants;
        let inverse_masses = S::inverse_masses(&constants, 0.0);

        let fourier = Fourier::new(&shape);
        let mut kinetic: Vec<f64> = indices(shape)
            .map(|index| {
                let along = |axis: usize| {
                    let k = TAU * index[axis].min(shape[axis] - index[axis]) as f64 / lengths[axis];
                    0.5 * inverse_masses[axis] * k * k
                };
                (0..D).map(along).sum()
            })
            .collect();
        fourier.arrange_like_spectrum(&mut kinetic);

        let mut parameters = Vec::new();
        potential.visit_parameters(&mut |parameter| parameters.push(parameter));
        let points = Vec::from_iter(points(&axes));
        let on_grid = SampledPotential::new::<S, D>(&constants, &points);
        let mut values = Vec::new();
        on_grid.at(0.0, &mut values);
        values.truncate(points.len());
        Error::check_all_finite("the potential on the grid", &values)?;
        let hamiltonian = Hamiltonian {
            potential: values,
            driven: DRIVEN.then_some(on_grid),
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
            fingerprints: potential.fingerprints(),
            class: PhantomData,
        })
    }
}

impl<S, const D: usize, const DRIVEN: bool, const EXTENDED: bool>
    Schrodinger<S, D, DRIVEN, EXTENDED>
{
    fn extended(self) -> Schrodinger<S, D, DRIVEN, true> {
        Schrodinger {
            axes: self.axes,
            hamiltonian: self.hamiltonian,
            parameters: self.parameters,
            fingerprints: self.fingerprints,
            class: PhantomData,
        }
    }

    /// Adds `g |ψ|²` to the potential, which gives the Gross–Pitaevskii equation. It needs a method of class rkn or general.
    /// A `g` that is not finite is an error of the run.
    #[must_use]
    pub fn nonlinear(mut self, g: f64) -> Schrodinger<S, D, DRIVEN, true> {
        self.hamiltonian.coupling = g;
        self.extended()
    }

    /// Absorbs what comes within `width` of either end of any axis. The amplitude there decays at a rate that
    /// grows with the square of the depth, up to `rate` at the end. It needs a method of class rkn or general.
    ///
    /// # Errors
    /// Unless both are positive and finite, and the edges of each axis hold a point and do not meet.
    pub fn absorbing(
        mut self,
        width: f64,
        rate: f64,
    ) -> Result<Schrodinger<S, D, DRIVEN, true>, Error> {
        Error::require(
            rate > 0.0 && rate.is_finite(),
            "the rate of an absorbing edge must be positive and finite",
        )?;
        let fits = |(range, points): &(Range<f64>, usize)| {
            let length = range.end - range.start;
            width > length / *points as f64 && width < length / 2.0
        };
        Error::require(
            self.axes.iter().all(fits),
            "an absorbing edge must be wider than the grid's spacing, and narrower than half of each axis",
        )?;
        let absorption = |point: [f64; D]| -> f64 {
            let depths = self.axes.iter().zip(point).map(|((range, _), x)| {
                (1.0 - (x - range.start).min(range.end - x) / width).max(0.0)
            });
            depths.map(|depth| rate * depth * depth).sum()
        };
        self.hamiltonian.absorption = self.points().map(absorption).collect();
        Ok(self.extended())
    }

    /// The real and imaginary parts of the state of norm 1 with the least energy. A potential that depends on time counts as
    /// it is at time 0, and an absorbing edge is left out.
    ///
    /// With attraction, `g < 0`, it is the minimum that lies around the lowest point of the potential.
    ///
    /// # Errors
    /// If the search does not converge, or an attractive gas collapses to the spacing of the grid.
    pub fn ground_state(&self) -> Result<(Vec<f64>, Vec<f64>), Error> {
        self.hamiltonian.check()?;
        let shape = self.axes.each_ref().map(|&(_, points)| points);
        let places = Vec::from_iter(indices(shape).map(|index| {
            std::array::from_fn::<_, D, _>(|axis| index[axis] as f64 / shape[axis] as f64)
        }));
        let re = ground_state::find(&self.hamiltonian, places.as_flattened())?;
        let im = std::vec![0.0; re.len()];
        Ok((re, im))
    }

    /// The grid, in the order of the state: the last variable runs fastest.
    pub fn points(&self) -> impl ExactSizeIterator<Item = [f64; D]> {
        points(&self.axes)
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
        or_panic(Error::check_lengths(
            self.hamiltonian.len(),
            re.len(),
            im.len(),
        ));
        (self.hamiltonian.cell_volume * re.iter().chain(im).map(|part| part * part).sum::<f64>())
            .sqrt()
    }

    /// `∫ ψ* H ψ` at a given time. Where the potential does not depend on it, this is [`Energy::energy`].
    ///
    /// # Panics
    /// As [`norm`](Self::norm).
    pub fn energy_at(&self, time: f64, re: &[f64], im: &[f64]) -> f64 {
        let mut potential = self.hamiltonian.potential.clone();
        self.hamiltonian
            .driven
            .iter()
            .for_each(|driven| driven.at(time, &mut potential));
        self.hamiltonian.energies(&potential, re, im).total
    }
}

impl<S, const D: usize, const EXTENDED: bool> Energy for Schrodinger<S, D, false, EXTENDED> {
    /// `∫ ψ* H ψ`, which is the expected energy when the norm is 1. A nonlinear term adds `g/2 ∫ |ψ|⁴`.
    fn energy(&self, re: &[f64], im: &[f64]) -> f64 {
        self.hamiltonian
            .energies(&self.hamiltonian.potential, re, im)
            .total
    }
}

impl<S, const D: usize, const EXTENDED: bool> Autonomous for Schrodinger<S, D, false, EXTENDED> {}

impl<S, const D: usize, const DRIVEN: bool, const EXTENDED: bool> Clone
    for Schrodinger<S, D, DRIVEN, EXTENDED>
{
    fn clone(&self) -> Self {
        Self {
            axes: self.axes.clone(),
            hamiltonian: self.hamiltonian.clone(),
            parameters: self.parameters.clone(),
            fingerprints: self.fingerprints,
            class: PhantomData,
        }
    }
}

impl<S, const D: usize, const DRIVEN: bool, const EXTENDED: bool> fmt::Debug
    for Schrodinger<S, D, DRIVEN, EXTENDED>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schrodinger")
            .field("axes", &self.axes)
            .finish_non_exhaustive()
    }
}
