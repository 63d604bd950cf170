//! Symplectic integrators, generated and proved at compile time.
//!
//! [`splitgen!`] reads a splitting method, proves its order and emits an unrolled step.
//! [`#[derive(PolyPotential)]`](derive@PolyPotential) compiles a polynomial potential into
//! straight-line force code, and [`#[derive(Potential)]`](derive@Potential) any other formula.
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
//! | `threads` | ensembles and large lattices on all cores |
//! | `schrodinger` | `Schrodinger` |
//! | `serde` | checkpoints |
//! | `progress` | progress bars |
//!
//! Without `std` the crate does not allocate.

#![no_std]

#[cfg(feature = "std")]
extern crate std;

// Each of these imports only from those above it.
mod error;

#[cfg(feature = "std")]
mod threads;

mod number;

mod state;

mod stepper;

mod system;

mod method;

mod observe;

mod io;

mod run;

mod macros;

pub use crate::error::Error;
pub use crate::macros::{PolyPotential, Potential, splitgen};
pub use crate::method::{Integrates, Method};
pub use crate::number::{DoubleDouble, InstructionSet, ParseDoubleDoubleError, Real};
pub use crate::observe::energy::EnergyStats;
pub use crate::observe::event::Direction;
pub use crate::run::integrator::Integrator;
pub use crate::state::{IntoState, Sample, State, Values};
pub use crate::system::closure::{ForceFn, driven_fn, force_fn};
pub use crate::system::energy_surface::complete_to_energy;
pub use crate::system::force::Force;
pub use crate::system::named::{Potential, Potential as PolyPotential};
#[cfg(feature = "schrodinger")]
pub use crate::system::schrodinger::Schrodinger;
pub use crate::system::two_flows::{FlowsFn, flows_fn};
pub use crate::system::{Autonomous, Differentiable, Energy, Newtonian, System};
#[cfg(feature = "std")]
pub use crate::{
    io::TrajectoryWriter,
    observe::indicator::Indicator,
    run::chaos::Chaos,
    run::ensemble::{
        Ensemble, EnsembleOf, Fate, LatticeEnsemble, Outcome, OutcomeOf, Outcomes, OutcomesOf,
    },
    system::{dense::Dense, lattice::Lattice, tangent::Tangent},
};

/// What most programs need.
pub mod prelude {
    pub use crate::{
        Direction, Energy, Force, Integrator, Method, PolyPotential, Potential, driven_fn,
        flows_fn, force_fn, splitgen,
    };
    #[cfg(feature = "std")]
    pub use crate::{Ensemble, LatticeEnsemble};
}

/// For the code that the macros emit. Nothing here is part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::__on_lanes as on_lanes;
    pub use crate::number::{Number, Ranged, functions};
    pub use crate::stepper::collocation::Tableau;
    pub use crate::stepper::{
        ArbitraryFlows, ArbitraryForce, Calls, Damped, Degree, ExtendedWave, Flows, Scheme,
        Sequence, Span, Weight,
    };
    pub use crate::system::derived::{
        Derived, Timed, check_entries, entry, first_fault, parameter,
    };
    pub use crate::system::named::{Kernel, Prepared, energy};
    pub use crate::system::{
        Bath, Collocates, Collocator, Energies, Engine, Environment, Passage, Phase, Unsolved,
    };
    #[cfg(feature = "std")]
    pub use crate::system::{
        batch::{Course, Stepper},
        lattice, rows,
    };
    #[cfg(feature = "std")]
    pub use std::boxed::Box;

    /// For back ends that get their formulas and methods while the program runs.
    #[cfg(feature = "std")]
    pub mod run_time {
        pub use crate::io::Monitor;
        pub use crate::number::{Float, Witness, add_compensated};
        pub use crate::run::ensemble::run_time::{Findings, Function, Observers};
        pub use crate::run::integrator::run_time::Loaded;
        pub use crate::state::{Series, Short};
        pub use crate::system::environment::Damping;
        pub use crate::system::range::{check_impulses, is_in_doubt};
        #[cfg(feature = "schrodinger")]
        pub use crate::system::schrodinger::Wave;
    }
}
