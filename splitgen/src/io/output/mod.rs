//! Writing files so that none is lost: not an earlier one, and not the rows of a job that is killed.

mod buffer;
mod csv;
mod cut;
mod disk;
mod fnv;
mod format;
mod npy;
mod part;
#[cfg(feature = "serde")]
mod registry;
mod resume;
mod rows;
mod seam;
mod sink;
mod target;
mod trajectory;

pub use trajectory::TrajectoryWriter;
#[cfg(feature = "serde")]
pub(crate) use {registry::sync_trajectories, sink::Sink};
