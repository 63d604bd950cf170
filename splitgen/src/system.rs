//! What can be integrated.

use crate::Error;
use crate::energy::Energies;
use crate::field::{Curvature, Field};
use crate::scalar::{DoubleDouble, Real};
use crate::sequence::{Sequence, Span};

/// The hidden half of [`System`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a system that splitgen can integrate",
    note = "derive `PolyPotential`, implement `Force`, or wrap a closure in `force_fn`"
)]
pub trait Engine<T: Real> {
    /// One of the markers in `class`.
    type Class;
    /// Buffers, and work that depends only on the parameters. A plan serves one method.
    type Plan;
    /// The fingerprint of a derived formula, for each version of the checkpoint format. In the second,
    /// small numbers tell apart the kinds of system that have no formula.
    const FORMULA: [u64; 2] = [0; 2];
    /// Whether the flows are a drift and a kick.
    const HAS_FORCE: bool = true;
    /// Whether the coordinates are the sites of a lattice.
    const IS_LATTICE: bool = false;

    /// Checks the parameters and the lengths of `q` and `p`, and prepares to run.
    fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error>;
    /// Checks that steps of this size keep the coefficients within the range of `T`.
    #[inline]
    fn check_step(_plan: &Self::Plan, _h: T) -> Result<(), Error> {
        Ok(())
    }
    /// Plays `span` of the method `M`.
    fn run<M: Sequence>(&self, plan: &mut Self::Plan, q: &mut [T], p: &mut [T], span: Span<T>);
    /// Lists the parameters, by which a checkpoint recognises its system.
    fn visit_parameters(&self, _visit: &mut dyn FnMut(DoubleDouble)) {}
    /// Lists what else sets this system apart from others of `len` coordinates. Checkpoints of
    /// version 1 did not record it.
    fn visit_layout(&self, _len: usize, _visit: &mut dyn FnMut(DoubleDouble)) {}
    /// The parts of the energy.
    fn energies(&self, _plan: &mut Self::Plan, q: &[T], p: &[T]) -> Energies<T>
    where
        Self: Energy<T>,
    {
        Energies::with_masses(self.energy(q, p), p, |_| T::ONE)
    }
}

/// The hidden half of [`Newtonian`].
pub trait HasField<T: Real>: Engine<T> {
    /// The force and the masses.
    fn field<'a>(&'a self, plan: &'a mut Self::Plan) -> impl Field<T>;
}

/// The hidden half of [`Differentiable`].
pub trait HasCurvature<T: Real>: Engine<T> {
    /// The force, the masses and the Hessian.
    fn curvature<'a>(&'a self, plan: &'a mut Self::Plan) -> impl Curvature<T>;
}

/// Anything that a method can integrate with states made of `T`. The trait is sealed.
///
/// | To integrate | Use |
/// |---|---|
/// | a polynomial potential or lattice | [`#[derive(PolyPotential)]`](derive@crate::PolyPotential) |
/// | coefficient tensors known at run time | `Dense` |
/// | any force | [`force_fn`](crate::force_fn), [`driven_fn`](crate::driven_fn), [`Force`](crate::Force) |
/// | any two exact flows | [`flows_fn`](crate::flows_fn) |
/// | a wave function | `Schrodinger` |
/// | an orbit with deviation vectors | `Tangent` |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a system that splitgen can integrate",
    note = "derive `PolyPotential`, implement `Force`, or wrap a closure in `force_fn`",
    note = "a closure, a `Force` or a `Dense` must have the same scalar as the state"
)]
pub trait System<T: Real = f64>: Engine<T> {}
#[diagnostic::do_not_recommend]
impl<T: Real, S: Engine<T>> System<T> for S {}

/// A system given by a force and masses: `q' = p / m`, `p' = F(q)`. The trait is sealed.
#[diagnostic::on_unimplemented(message = "`{Self}` is not given by a force and masses")]
pub trait Newtonian<T: Real = f64>: System<T> + HasField<T> {}
#[diagnostic::do_not_recommend]
impl<T: Real, S: HasField<T>> Newtonian<T> for S {}

/// A system with an exact Hessian: a derived potential or lattice. The trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no exact Hessian",
    note = "tangent dynamics need a system from `#[derive(PolyPotential)]`"
)]
pub trait Differentiable<T: Real = f64>: System<T> + HasCurvature<T> {}
#[diagnostic::do_not_recommend]
impl<T: Real, S: HasCurvature<T>> Differentiable<T> for S {}

/// A system that does not depend on time.
#[diagnostic::on_unimplemented(
    message = "`{Self}` depends on time, or is not a system",
    note = "`step` and `steps` keep no clock: run a time-dependent system with `Integrator`"
)]
pub trait Autonomous {}

/// A system with a conserved energy.
///
/// Implement it for your own [`Force`](crate::Force) to use
/// [`Integrator::track_energy`](crate::Integrator::track_energy) and
/// [`Integrator::tune_step`](crate::Integrator::tune_step).
pub trait Energy<T: Real = f64> {
    /// The Hamiltonian at `(q, p)`.
    ///
    /// # Panics
    /// If `q` or `p` has the wrong length.
    fn energy(&self, q: &[T], p: &[T]) -> T;
}

/// Unwraps a check made on behalf of a function that documents a panic.
#[inline]
#[track_caller]
pub(crate) fn or_panic<R>(result: Result<R, Error>) -> R {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
