//! The drivers, and the one loop that they all run.

#[cfg(feature = "std")]
pub mod chaos;
#[cfg(feature = "std")]
pub mod ensemble;
pub mod integrator;
mod looking;
mod orbit;
mod run_loop;
