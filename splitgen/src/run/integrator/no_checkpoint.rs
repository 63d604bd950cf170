//! Stand-ins that say which feature is missing, where the compiler would only say that the method is.

use super::Integrator;
use crate::error::Error;
use crate::state::State;
use crate::system::System;

#[diagnostic::on_unimplemented(
    message = "checkpoints need the feature `serde`",
    label = "run `cargo add splitgen --features serde`"
)]
pub trait CheckpointPath {}

#[doc(hidden)]
impl<M, S: System<Q::Real>, Q: State> Integrator<M, S, Q> {
    pub fn save(&self, _: impl CheckpointPath) -> Result<(), Error> {
        unreachable!("no type is a `CheckpointPath`")
    }

    pub fn restore(&mut self, _: impl CheckpointPath) -> Result<(), Error> {
        unreachable!("no type is a `CheckpointPath`")
    }
}
