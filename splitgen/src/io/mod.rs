//! Trajectory files, the checkpoint format and progress bars.

#[cfg(feature = "serde")]
pub(crate) mod checkpoint;
#[cfg(feature = "std")]
mod output;
mod progress;

#[cfg(feature = "std")]
pub use self::output::TrajectoryWriter;
#[cfg(feature = "serde")]
pub(crate) use self::output::{Sink, sync_trajectories};
#[cfg(feature = "std")]
pub use self::progress::Monitor;
pub(crate) use self::progress::Progress;
