//! Ensembles of a formula that arrives at run time.

use std::boxed::Box;
use std::vec::Vec;

use super::driver::Start;
use super::{EnsembleOf, OutcomesOf};
use crate::error::Error;
use crate::method::{Integrates, Method};
use crate::number::Real;
use crate::run::orbit::metric;
use crate::system::rows::RowSystem;
use crate::system::{Differentiable, Engine};

impl<M: Method, T: Real, const INDICATOR: bool> EnsembleOf<M, Vec<T>, INDICATOR> {
    /// As `sweep`, for systems that share the kernel of `model`.
    #[doc(hidden)]
    pub fn sweep_rows<'a, I>(&self, model: &RowSystem<T>, starts: I) -> OutcomesOf<'a, Vec<T>>
    where
        M: Integrates<RowSystem<T>, T>,
        I: IntoIterator<Item = (RowSystem<T>, Vec<T>, Vec<T>), IntoIter: 'a>,
    {
        let course = self.settings.course;
        let recipe = self.settings.indicator;

        let first = model.clone();
        let starts = starts.into_iter().map(move |(system, q, p)| {
            Error::require(
                system.has_kernel_of(&first),
                "all systems of a sweep must have the same formula",
            )?;
            let mut plan = system.plan(q.len(), p.len())?;
            let mut start = Start::new(&q, &p)?;
            if let Some(recipe) = recipe {
                recipe.indicator.check(q.len())?;
                let inverse_masses: Vec<_> = (0..q.len())
                    .map(|index| system.inverse_mass(&plan, index))
                    .collect();
                start.metric = metric(
                    |scheme, phase, span| system.run_tangent(&mut plan, scheme, phase, span),
                    |index| inverse_masses[index],
                    [&q, &p],
                    course.grid.h,
                );
            }
            start.parameters = system.parameters;
            Ok(start)
        });
        let model = model.clone();
        self.drive(
            model.is_driven(),
            model.environment(),
            Box::new(starts),
            Box::new(move |_| model.stepper(course)),
        )
    }
}
