//! Symplectic integrators, generated and proved at compile time.
//!
//! [`splitgen!`] reads a splitting method, proves its order and emits an unrolled step.
//! [`#[derive(PolyPotential)]`](derive@PolyPotential) compiles a polynomial potential into
//! straight-line force code.
//!
//! ```
//! use splitgen::prelude::*;
//!
//! splitgen!(method = "CA12");
//!
//! #[derive(PolyPotential)]
//! #[potential(vars(x, y), v = "(x^2 + y^2)/2 + lambda*(x^2*y - y^3/3)")]
//! struct HenonHeiles { lambda: f64 }
//!
//! let mut run = Integrator::new(CA12, HenonHeiles { lambda: 1.0 }, [0.25, 0.0], [0.0, 0.125], 0.1)?;
//! let errors = run.track_energy(1000.0, 1)?;
//! assert!(errors.max() < 1e-12);
//! # Ok::<(), splitgen::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | say what to integrate | [`System`] |
//! | take bare steps | [`Method`] |
//! | run one orbit, with samples, events and checkpoints | [`Integrator`] |
//! | run many orbits | `Ensemble` |
//! | measure chaos | `Chaos`, `Tangent` |
//! | get more digits | [`Integrator::compensated`], [`DoubleDouble`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` (default) | run-time choice of instruction set, ensembles, lattices, `Dense`, chaos, files |
//! | `threads` | ensembles on all cores |
//! | `schrodinger` | `Schrodinger` |
//! | `serde` | checkpoints |
//! | `progress` | progress bars |
//!
//! Without `std` the crate does not allocate.

#![no_std]

#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "std")]
mod chaos;
mod class;
mod compensated;
mod energy;
#[cfg(feature = "std")]
mod ensemble;
mod error;
mod event;
mod field;
mod integrator;
mod macros;
mod method;
#[cfg(feature = "std")]
mod output;
mod progress;
mod scalar;
mod sequence;
mod shell;
mod simd;
mod state;
mod system;
mod systems;

pub use crate::error::Error;
pub use crate::event::Direction;
pub use crate::integrator::{EnergyStats, Integrator, Sample};
pub use crate::macros::{PolyPotential, splitgen};
pub use crate::method::{Integrates, Method};
pub use crate::scalar::{DoubleDouble, ParseDoubleDoubleError, Real};
pub use crate::shell::complete_to_energy;
pub use crate::simd::InstructionSet;
pub use crate::state::{IntoState, State};
pub use crate::system::{Autonomous, Differentiable, Energy, Newtonian, System};
pub use crate::systems::closure::{ForceFn, driven_fn, force_fn};
pub use crate::systems::force::Force;
pub use crate::systems::polynomial::PolyPotential;
#[cfg(feature = "schrodinger")]
pub use crate::systems::schrodinger::Schrodinger;
pub use crate::systems::two_flows::{FlowsFn, flows_fn};
#[cfg(feature = "std")]
pub use crate::{
    chaos::{Chaos, Indicator},
    ensemble::{Ensemble, Fate, Outcome, Outcomes},
    output::TrajectoryWriter,
    systems::{dense::Dense, tangent::Tangent},
};

/// What most programs need.
pub mod prelude {
    #[cfg(feature = "std")]
    pub use crate::Ensemble;
    pub use crate::{
        Direction, Energy, Force, Integrator, Method, PolyPotential, driven_fn, flows_fn, force_fn,
        splitgen,
    };
}

/// For the code that the macros emit. Nothing here is part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::class::{ArbitraryFlows, ArbitraryForce, Degree};
    pub use crate::energy::Energies;
    pub use crate::field::{Curvature, Field};
    pub use crate::scalar::{Number, Ranged};
    pub use crate::sequence::{Flows, Sequence, Span, Weight};
    pub use crate::system::{Engine, HasCurvature, HasField};
    pub use crate::systems::kernel::{Bound, Derived, Kernel, parameter};
    #[cfg(feature = "std")]
    pub use crate::systems::lattice;
    pub use crate::systems::polynomial::energy;
}
