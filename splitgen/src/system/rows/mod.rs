//! A formula as code over rows of lanes, and everything that is built on that alone.
//!
//! A [`RowKernel`] is all that a formula in named variables must supply. `flows` turns it into drifts and
//! kicks, `stepper` into a batch of orbits, and `system` into one orbit. The derive has such a kernel, and
//! adds fused code where that is faster. A formula that arrives at run time needs nothing more.

mod flows;
mod stages;
mod stepper;
mod system;
mod workspace;

pub use self::stages::Stages;
pub(crate) use self::stepper::{Fused, FusedPartial, Parts, stepper};
pub use self::system::{RowPlan, RowSystem};
use super::Environment;
use crate::error::Error;

/// The lanes of a batch that has no fused code. So many share the cost of each call.
pub(crate) const WIDTH: usize = 96;

/// The inputs of a kernel. The row `i` of a list begins at `i * width`.
#[derive(Clone, Copy)]
pub struct Rows<'a, T> {
    /// The length of a row.
    pub width: usize,
    /// The lanes to compute, from the first on.
    pub count: usize,
    /// A row for each of the formula's constants.
    pub constants: &'a [T],
    /// One row: how long the kick lasts.
    pub durations: &'a [T],
    /// One row. It means nothing unless the formula depends on time.
    pub times: &'a [T],
    /// A row for each coordinate.
    pub q: &'a [T],
}

/// The routines of a formula. Their outputs are rows of the same width as their inputs.
pub trait RowKernel<T>: Send + Sync {
    /// Whether the potential depends on time.
    fn is_driven(&self) -> bool;
    /// If it is damped, the constants end with a row for the friction of each coordinate, which the drifts apply.
    fn environment(&self) -> Environment {
        Environment::Closed
    }

    /// As `Derived::RATES`.
    fn rates(&self) -> &[usize] {
        &[]
    }

    /// As `Engine::check_range`, with the constants and the inverse masses of one lane.
    fn check_range(&self, _parameters: &[T], _state: [&[T]; 2], _t: T, _h: T) -> Result<(), Error> {
        Ok(())
    }

    /// Whether it has code for whole stages, which is quicker than a kick and a drift apart.
    fn has_stages(&self) -> bool {
        false
    }

    /// Plays them, with the bits that the other routines would give.
    fn play(&self, _stages: Stages<'_, T>) {}

    /// Writes `duration * F`, with the shortest chains of dependent operations.
    fn impulse(&self, rows: Rows<'_, T>, impulse: &mut [T]);
    /// Adds `duration * F` to `p`, with the fewest operations.
    fn kick(&self, rows: Rows<'_, T>, p: &mut [T]);
    /// Adds `duration * dF/dq dq` to `dp`.
    fn tangent_kick(&self, rows: Rows<'_, T>, dq: &[T], dp: &mut [T]);
    /// Writes two rows: the terms of the potential that depend on the state, and the others.
    fn potential(&self, rows: Rows<'_, T>, parts: &mut [T]);
    /// Describes a function whose argument lies outside its domain at one point, if there is one.
    fn undefined(&self, constants: &[T], time: T, q: &[T]) -> Option<&'static str>;
}
