use std::vec::Vec;

use crate::error::Error;
use crate::state::State;
use crate::watch::indicator::Metric;

/// The checked input of one orbit.
pub(super) struct Start<Q: State> {
    pub q: Q,
    pub p: Q,
    /// Empty if all orbits share them.
    pub parameters: Vec<Q::Real>,
    pub metric: Metric<Q::Real>,
}

impl<Q: State> Start<Q> {
    pub fn new(q: Q, p: Q, parameters: Vec<Q::Real>) -> Result<Self, Error> {
        Error::check_all_finite("q", q.as_ref())?;
        Error::check_all_finite("p", p.as_ref())?;
        Ok(Self {
            q,
            p,
            parameters,
            metric: Metric::PLAIN,
        })
    }

    /// An upper bound on the memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 3 * size_of_val(self.q.as_ref()) + size_of_val(&self.parameters[..])
    }
}
