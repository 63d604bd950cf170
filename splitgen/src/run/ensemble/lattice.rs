//! Ensembles of a lattice.

use std::borrow::Borrow;
use std::boxed::Box;
use std::cell::OnceCell;
use std::rc::Rc;
use std::vec::Vec;

use super::start::Start;
use super::window::Window;
use super::{EnsembleOf, OutcomesOf};
use crate::error::Error;
use crate::method::{Integrates, Method};
use crate::number::{Real, per_line};
use crate::run::orbit::metric;
use crate::system::Differentiable;
use crate::system::batch::Batch;
use crate::system::lattice::{Copies, Lattice, Plan};
use crate::threads;
use crate::watch::indicator::{Indicator, Recipe};

/// Integrates many copies of a derived lattice, which must all have the same size.
///
/// It is an [`Ensemble`](crate::Ensemble) whose states are `Vec`s, and [`EnsembleOf`] has the methods. Each
/// copy has the bits of an [`Integrator`](crate::Integrator), whatever the other copies and the threads.
///
/// ```
/// use splitgen::prelude::*;
///
/// #[derive(PolyPotential)]
/// #[potential(vars(u), sites(i), boundary = fixed, v = "(u[i+1] - u[i])^2/2 + beta*(u[i+1] - u[i])^4/4")]
/// struct Fput { beta: f64 }
/// splitgen!(method = "QB21");
///
/// let starts = (1..=20).map(|copy| (vec![0.05 * f64::from(copy); 32], vec![0.0; 32]));
/// let ensemble = LatticeEnsemble::new(QB21, 0.1, 100)?.track_energy();
/// for outcome in ensemble.run(&Fput { beta: 1.0 }, starts) {
///     assert!(outcome?.energy_error().is_some_and(|error| error < 1e-10));
/// }
/// # Ok::<(), splitgen::Error>(())
/// ```
pub type LatticeEnsemble<M, T = f64, const INDICATOR: bool = false> = EnsembleOf<M, Vec<T>, INDICATOR>;

impl<M: Method, T: Real> LatticeEnsemble<M, T> {
    /// Computes [`indicator`](super::OutcomeOf::indicator), from the same deviation vectors as
    /// [`Chaos`](crate::Chaos).
    ///
    /// # Errors
    /// If the indicator has too few vectors. More than phase space has dimensions are an error of each copy.
    pub fn indicator(self, indicator: Indicator) -> Result<LatticeEnsemble<M, T, true>, Error> {
        indicator.check(usize::MAX / 2)?;
        Ok(self.with_recipe(Recipe::new(indicator)))
    }
}

impl<M: Method, T: Real, const INDICATOR: bool> LatticeEnsemble<M, T, INDICATOR> {
    /// Integrates `system` from each `(q, p)`, as the outcomes are asked for.
    ///
    /// An item is an error if that copy's input is invalid, or has another size than the first valid one.
    /// A copy that escapes is an outcome.
    pub fn run<'a, S, I>(&self, system: &'a S, starts: I) -> OutcomesOf<'a, Vec<T>>
    where
        M: Integrates<S, T>,
        S: Lattice + Differentiable<T>,
        I: IntoIterator<Item = (Vec<T>, Vec<T>), IntoIter: 'a>,
    {
        self.outcomes::<S, &S>(true, starts.into_iter().map(move |(q, p)| (system, q, p)))
    }

    /// As [`run`](Self::run), with parameters and arrays of its own for each `(system, q, p)`.
    pub fn sweep<'a, S, I>(&self, starts: I) -> OutcomesOf<'a, Vec<T>>
    where
        M: Integrates<S, T>,
        S: Lattice + Differentiable<T> + 'a,
        I: IntoIterator<Item = (S, Vec<T>, Vec<T>), IntoIter: 'a>,
    {
        self.outcomes::<S, S>(false, starts.into_iter())
    }

    fn outcomes<'a, S: Lattice + Differentiable<T> + 'a, B: Borrow<S>>(&self, is_shared: bool, starts: impl Iterator<Item = (B, Vec<T>, Vec<T>)> + 'a) -> OutcomesOf<'a, Vec<T>> {
        let (mut settings, course) = (self.settings.clone(), self.settings.course);
        settings.energy.take_if(|_| S::IS_DRIVEN);
        let indicator = settings.indicator.as_ref().map(|(_, recipe)| recipe.indicator);
        let are_many = starts.size_hint().1.is_none_or(|copies| 2 * copies > per_line::<T>() * threads::count());
        // The shape and the parameters of the first valid copy, from which the batches are made.
        let first = Rc::new(OnceCell::<([usize; 3], Vec<T>)>::new());
        let model = first.clone();

        let start = move |(system, q, p): (B, Vec<T>, Vec<T>)| {
            let (system, h) = (system.borrow(), course.grid.h);
            let plan = Plan::new(system, q.len(), p.len())?;
            plan.check_step(h)?;
            let (shape, parameters) = (plan.shape, plan.into_parameters(system));
            let mut start = Start::new(q, p, Vec::new())?;
            if const { INDICATOR } {
                indicator.map(|indicator| indicator.check(start.q.len())).transpose()?;
                start.metric = metric(system, [&start.q, &start.p], h)?;
            }
            Error::require(
                first.get_or_init(|| (shape, parameters.clone())).0 == shape,
                "this copy has another size than the first; run one ensemble for each size",
            )?;
            if !is_shared {
                start.parameters = parameters;
            }
            Ok(start)
        };
        let new_batch = move || -> Box<dyn Batch<T> + 'a> {
            let (shape, parameters) = model.get().expect("batches are made after a valid start");
            Box::new(Copies::<S, T, INDICATOR>::new(course, *shape, parameters, are_many))
        };
        OutcomesOf(Box::new(Window::new(settings, Box::new(starts.map(start)), Box::new(new_batch))))
    }
}
