//! The driver of ensembles. It knows neither the formula, nor the method's type, nor the type of a state, so
//! for `f64` it is compiled once, with the library.
//!
//! The `scheduler` reads starts and hands back findings in their order. Each thread has a `worker`, which has
//! its stepper fill a `block` of frames and then lets the observers go through those, one orbit at a time.

mod batch;
mod baths;
mod block;
mod events;
mod findings;
mod indicators;
mod samples;
mod scheduler;
mod settings;
mod statistics;
mod worker;

use std::boxed::Box;
use std::sync::Arc;
use std::vec::Vec;

pub use self::findings::Findings;
pub use self::settings::Function;
pub(super) use self::settings::{Event, Kept, Samples, Settings};
use crate::error::Error;
use crate::number::{Real, compiled_once};
use crate::observe::indicator::Metric;
use crate::system::batch::Stepper;
use crate::system::{Bath, Environment};

/// The checked input of one orbit.
pub(super) struct Start<T> {
    /// `q` and then `p`.
    pub state: Vec<T>,
    /// Empty if all orbits share them.
    pub parameters: Vec<T>,
    pub metric: Metric<T>,
    /// The coordinates that have a friction, if the system has baths.
    pub baths: Option<Arc<[Bath<T>]>>,
    /// The orbit's number, which selects its noise, and the steps that it is to take.
    pub number: u64,
    pub steps: u64,
}

impl<T: Real> Start<T> {
    /// Checks a state. The rest is yet to be filled in.
    pub fn new(q: &[T], p: &[T]) -> Result<Self, Error> {
        Error::check_all_finite("q", q)?;
        Error::check_all_finite("p", p)?;
        Ok(Self {
            state: [q, p].concat(),
            parameters: Vec::new(),
            metric: Metric::PLAIN,
            baths: None,
            number: 0,
            steps: 0,
        })
    }
}

/// `Start::baths`, from what lists the surroundings of all coordinates.
#[inline]
pub(super) fn baths_of<T: Real>(
    environment: Environment,
    visit_baths: impl FnOnce(&mut dyn FnMut(Bath<T>)),
) -> Option<Arc<[Bath<T>]>> {
    environment.has_baths().then(|| {
        let mut baths = Vec::new();
        visit_baths(&mut |bath| baths.extend(Some(bath).filter(|bath| bath.friction > T::ZERO)));
        baths.into()
    })
}

pub(super) type Starts<'a, T> = Box<dyn Iterator<Item = Result<Start<T>, Error>> + 'a>;
/// Makes one thread's stepper, given the first valid start.
pub(super) type NewStepper<'a, T> = Box<dyn Fn(&Start<T>) -> Box<dyn Stepper<T> + 'a> + 'a>;
pub(super) type AllFindings<'a, T> = Box<dyn Iterator<Item = Result<Findings<T>, Error>> + 'a>;

type Drive<T> = for<'a> fn(Settings<T>, Starts<'a, T>, NewStepper<'a, T>) -> AllFindings<'a, T>;

/// Runs the orbits as their findings are asked for.
pub(super) fn drive<'a, T: Real>(
    settings: Settings<T>,
    starts: Starts<'a, T>,
    new_stepper: NewStepper<'a, T>,
) -> AllFindings<'a, T> {
    compiled_once!(new_scheduler as Drive<T>)(settings, starts, new_stepper)
}

fn new_scheduler<'a, T: Real>(
    settings: Settings<T>,
    starts: Starts<'a, T>,
    new_stepper: NewStepper<'a, T>,
) -> AllFindings<'a, T> {
    Box::new(scheduler::Scheduler::new(settings, starts, new_stepper))
}
