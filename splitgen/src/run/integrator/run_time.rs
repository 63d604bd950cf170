//! One orbit under a method that is loaded while the program runs.

use std::marker::PhantomData;
use std::sync::Arc;
use std::vec::Vec;

use super::Integrator;
use crate::error::Error;
use crate::io::Monitor;
use crate::method::Method;
use crate::number::Real;
use crate::observe::indicator::Indicator;
use crate::run::orbit::{Chosen, Orbit};
use crate::state::State;
use crate::stepper::{Scheme, Sequence};
use crate::system::{Differentiable, System};

/// Stands in for the type of such a method. It integrates nothing by itself, so the caller must check the class.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loaded;

impl Sequence for Loaded {
    const SCHEME: &'static Scheme = Scheme::KICK;
}

impl Method for Loaded {
    const NAME: &'static str = "loaded";
    const ORDER: u32 = 0;
}

#[doc(hidden)]
impl<S: System<T>, Q: State<Real = T>, T: Real> Integrator<Loaded, S, Q> {
    pub fn of_scheme(method: Chosen<S, T>, system: S, state: [Q; 2], h: T) -> Result<Self, Error> {
        Ok(Self {
            orbit: Orbit::of_scheme(method, system, state, h)?,
            method: PhantomData,
        })
    }

    pub fn watch(&mut self, monitor: Arc<Monitor>) {
        self.orbit.watch(monitor);
    }

    /// As `set_state`, for any kind of state.
    pub fn replace_state(&mut self, [q, p]: [Q; 2]) -> Result<(), Error> {
        self.orbit.set_state(q, p)
    }

    /// Makes a new run one of `Chaos`. A `set_…` call would then lose its deviation vectors.
    pub fn follow(&mut self, indicator: Indicator, transient: usize) -> Result<(), Error>
    where
        S: Differentiable<T>,
    {
        self.orbit.follow(indicator)?;
        if transient > 0 {
            self.orbit.skip_transient(transient);
        }
        Ok(())
    }

    pub fn indicator(&self) -> Vec<f64> {
        self.orbit.indicator()
    }
}
