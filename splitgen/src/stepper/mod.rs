//! The steppers. A splitting method is a sequence of flows, played on a system's working state;
//! `collocation` is the other kind.
//!
//! Between steps a state is *unsynchronised*: the last flow of a step is still deferred, to be merged with the
//! first flow of the next. Synchronising a copy shows the state without disturbing the run.

mod class;
pub mod collocation;
mod flows;
mod grid;
mod scheme;

pub use self::class::{ArbitraryFlows, ArbitraryForce, Calls, Damped, Degree, ExtendedWave};
pub use self::flows::{Flows, Weight};
pub(crate) use self::grid::Place;
pub use self::grid::{Grid, Span};
pub use self::scheme::{Scheme, Sequence};
