//! What can be integrated: the traits, and then one file or folder for each kind of system.

#[cfg(feature = "std")]
pub mod batch;
pub mod closure;
#[cfg(feature = "std")]
pub mod dense;
pub mod derived;
mod energies;
pub mod energy_surface;
pub mod environment;
pub mod force;
#[cfg(feature = "std")]
pub mod lattice;
pub mod named;
mod phase;
pub mod range;
mod registers;
#[cfg(feature = "std")]
pub mod rows;
#[cfg(feature = "schrodinger")]
pub mod schrodinger;
mod slices;
mod table;
#[cfg(feature = "std")]
pub mod tangent;
#[cfg(feature = "std")]
pub mod thermostat;
pub mod two_flows;

#[cfg(feature = "std")]
use self::batch::Stepper;
pub use self::energies::Energies;
pub use self::environment::{Bath, Environment};
pub use self::phase::{Passage, Phase};
pub use self::table::Table;
use crate::error::Error;
use crate::number::{DoubleDouble, Real};
use crate::stepper::{Scheme, Sequence, Span};

/// The hidden half of [`System`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a system that splitgen can integrate",
    note = "derive `Potential`, implement `Force`, or wrap a closure in `force_fn`"
)]
pub trait Engine<T: Real> {
    /// One of the markers in `class`.
    type Class;
    /// Buffers, and work that depends only on the parameters.
    type Plan;
    /// Whether the flows are a drift and a kick.
    const HAS_FORCE: bool = true;
    /// Whether the coordinates are the sites of a lattice, which moves by [`pass`](Self::pass).
    const IS_LATTICE: bool = false;
    /// Whether it is one process's part of a system. All processes must then make the same calls.
    const IS_SHARED: bool = false;
    /// Whether a step is so cheap that observers should fetch many at a time, by [`trace`](Self::trace).
    const TRACES: bool = false;

    /// Checks the parameters and the lengths of `q` and `p`, and prepares to run.
    fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error>;
    /// Checks that steps of this size keep the coefficients within the range of `T`.
    #[inline]
    fn check_step(_plan: &Self::Plan, _h: T) -> Result<(), Error> {
        Ok(())
    }
    /// Checks that the first forces from this state at the time `t` can be computed within that range.
    #[inline]
    fn check_range(_plan: &Self::Plan, _q: &[T], _p: &[T], _t: T, _h: T) -> Result<(), Error> {
        Ok(())
    }
    /// What it exchanges energy with.
    #[inline(always)]
    fn environment(&self) -> Environment {
        Environment::Closed
    }

    /// Lists the surroundings of each coordinate in order, if it has baths.
    fn visit_baths(&self, _plan: &Self::Plan, _visit: &mut dyn FnMut(Bath<T>)) {}

    /// The sum of a list like `p` over all processes, if the system `IS_SHARED`.
    fn shared_sum(&self, _list: &[T]) -> Option<T> {
        None
    }

    /// The step size from which a long run from this state may resonate, whatever the method.
    fn resonant_step(&self, _q: &[T], _p: &[T]) -> f64 {
        f64::INFINITY
    }

    /// Plays `span`.
    fn run(&self, plan: &mut Self::Plan, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>);

    /// The same, with the method unrolled if that is any faster.
    #[inline]
    fn run_unrolled<M: Sequence>(
        &self,
        plan: &mut Self::Plan,
        q: &mut [T],
        p: &mut [T],
        span: Span<T>,
    ) {
        self.run(plan, M::SCHEME, q, p, span);
    }

    /// Plays the steps of `span`, and writes to `synced` a synchronised copy of the result, moved on by `overhang`.
    #[inline]
    fn run_and_sync(
        &self,
        plan: &mut Self::Plan,
        scheme: &Scheme,
        [[unsynced_q, unsynced_p], [q, p]]: [[&mut [T]; 2]; 2],
        span: Span<T>,
        overhang: T,
    ) {
        if span.from < span.to {
            self.run(plan, scheme, unsynced_q, unsynced_p, span);
        }
        q.copy_from_slice(unsynced_q);
        p.copy_from_slice(unsynced_p);
        self.run(plan, scheme, q, p, span.syncing());
        if overhang != T::ZERO {
            self.run(plan, scheme, q, p, span.beyond(overhang));
        }
    }

    /// Plays `span` between the states of a passage. It is called only if the system `IS_LATTICE`.
    #[inline]
    fn pass(
        &self,
        _plan: &mut Self::Plan,
        _scheme: &Scheme,
        _states: Passage<'_, T>,
        _span: Span<T>,
    ) {
    }

    /// Takes the steps of `span` from an unsynchronised `[q, p]`. After each it hands to `visit` the synchronised
    /// `q` and `p`, and then the unsynchronised ones. It is called only if the system `TRACES`.
    #[inline]
    fn trace(
        &self,
        _plan: &mut Self::Plan,
        _scheme: &Scheme,
        _from: [&[T]; 2],
        _span: Span<T>,
        _visit: impl FnMut([&[T]; 4]),
    ) {
    }

    /// What takes many partial steps of this orbit at once, with the bits of [`run`](Self::run), if it has lanes.
    #[cfg(feature = "std")]
    fn on_lanes<'a>(
        &self,
        _plan: &Self::Plan,
        _course: batch::Course<T>,
    ) -> Option<std::boxed::Box<dyn Stepper<T> + 'a>>
    where
        Self: 'a,
    {
        None
    }

    /// `1 / m` of one coordinate.
    #[inline]
    fn inverse_mass(&self, _plan: &Self::Plan, _index: usize) -> T {
        T::ONE
    }

    /// The parts of the conserved energy, if it has one that does not come from the user. It is quick
    /// only if it is inlined under a dispatch.
    #[inline]
    fn energies(&self, _plan: &mut Self::Plan, _q: &[T], _p: &[T]) -> Option<Energies<T>> {
        None
    }

    /// Plays `span` on a copy of a synchronised state. If a function's domain is why that does not stay finite,
    /// describes the function.
    #[inline]
    fn undefined(
        &self,
        _plan: &Self::Plan,
        _scheme: &Scheme,
        _state: [&[T]; 2],
        _span: Span<T>,
    ) -> Option<&'static str> {
        None
    }

    /// The fingerprint of a derived formula, for each version of the checkpoint format. In the second,
    /// small numbers tell apart the kinds of system that have no formula.
    fn fingerprints(&self) -> [u64; 2] {
        [0; 2]
    }
    /// Lists the parameters, by which a checkpoint recognises its system.
    fn visit_parameters(&self, _visit: &mut dyn FnMut(DoubleDouble)) {}
    /// Lists what else sets this system apart from others of `len` coordinates. Checkpoints of
    /// version 1 did not record it.
    fn visit_layout(&self, _len: usize, _visit: &mut dyn FnMut(DoubleDouble)) {}
}

/// A system that a collocation method can integrate.
#[diagnostic::on_unimplemented(
    message = "collocation is for one orbit of a derived potential in named variables, with no damping or bath, and `{Self}` is not one",
    label = "this system needs a splitting method",
    note = "take CA17 up to degree 3, QB21 for degree 4, NB22 for any other force, or SS19 for two flows"
)]
pub trait Collocates<T: Real>: Engine<T> {
    /// Takes the steps of `span`, with whatever `phase` holds. `impulses` carries those of each
    /// coordinate's stages from one call to the next, unless it is empty. A failure leaves NaN.
    fn collocate<M: Sequence>(
        &self,
        plan: &Self::Plan,
        phase: Phase<&mut [T]>,
        impulses: &mut [T],
        span: Span<T>,
    ) -> Result<(), Unsolved>;
}

/// [`Collocates::collocate`] with its method.
pub type Collocator<S, T> =
    fn(&S, &<S as Engine<T>>::Plan, Phase<&mut [T]>, &mut [T], Span<T>) -> Result<(), Unsolved>;

/// A step whose iteration did not converge.
#[derive(Clone, Copy, Debug)]
pub struct Unsolved {
    /// The function whose domain was the cause, if one was.
    pub(crate) undefined: Option<&'static str>,
}

/// Anything that a method can integrate with states made of `T`. The trait is sealed.
///
/// | To integrate | Use |
/// |---|---|
/// | a polynomial potential or lattice | [`#[derive(PolyPotential)]`](derive@crate::PolyPotential) |
/// | any other formula | [`#[derive(Potential)]`](derive@crate::Potential) |
/// | coefficient tensors known at run time | `Dense` |
/// | any force | [`force_fn`](crate::force_fn), [`driven_fn`](crate::driven_fn), [`Force`](crate::Force) |
/// | any two exact flows | [`flows_fn`](crate::flows_fn) |
/// | a wave function | `Schrodinger` |
/// | an orbit with deviation vectors | `Tangent` |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a system that splitgen can integrate",
    note = "derive `Potential`, implement `Force`, or wrap a closure in `force_fn`",
    note = "a closure, a `Force` or a `Dense` must have the same scalar as the state",
    note = "`Integrator::new(method, system, q, p, h)` takes the system itself, without `&`"
)]
pub trait System<T: Real = f64>: Engine<T> {}
#[diagnostic::do_not_recommend]
impl<T: Real, S: Engine<T>> System<T> for S {}

/// A system given by a force and masses: `q' = p / m`, `p' = F(q)`. The trait is sealed.
#[diagnostic::on_unimplemented(message = "`{Self}` is not given by a force and masses")]
pub trait Newtonian<T: Real = f64>: System<T> {
    /// As `Engine::run`, with compensated sums.
    #[doc(hidden)]
    fn run_compensated(
        &self,
        plan: &mut Self::Plan,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    );
}

/// A system with an exact Hessian: a derived potential or lattice. The trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no exact Hessian",
    note = "tangent dynamics need a system from `#[derive(Potential)]`"
)]
pub trait Differentiable<T: Real = f64>: System<T> {
    /// As `Engine::run`, with deviation vectors.
    #[doc(hidden)]
    fn run_tangent(
        &self,
        plan: &mut Self::Plan,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    );
}

/// A system that does not depend on time.
#[diagnostic::on_unimplemented(
    message = "`{Self}` depends on time, or is not a system",
    note = "`step` and `steps` keep no clock: run a time-dependent system with `Integrator`"
)]
pub trait Autonomous {}

/// A system with an energy, which it conserves unless it is damped or has baths.
///
/// Implement it for your own [`Force`](crate::Force) to use
/// [`Integrator::track_energy`](crate::Integrator::track_energy) and
/// [`Integrator::tune_step`](crate::Integrator::tune_step).
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no conserved energy that splitgen knows of",
    note = "a potential that depends on time conserves none, but has `energy_at`",
    note = "a closure has none: derive `Potential`, or implement `Force` and `Energy`"
)]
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
