//! A formula as code over rows of lanes, and everything that is built on that alone.
//!
//! A [`RowKernel`] is all that a formula in named variables must supply. `flows` turns it into drifts and
//! kicks, `stepper` into a batch of orbits, and `system` into one orbit. The derive has such a kernel, and
//! adds fused code where that is faster. A formula that arrives at run time needs nothing more.

mod flows;
mod stepper;
mod system;
mod workspace;

pub(crate) use self::stepper::{Fused, FusedPartial, Parts, stepper};
pub use self::system::RowSystem;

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
    /// Whether the constants end with a row for the friction of each coordinate, which the drifts apply.
    fn is_damped(&self) -> bool {
        false
    }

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
