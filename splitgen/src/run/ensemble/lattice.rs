//! Ensembles of a lattice.

use std::boxed::Box;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;
use std::vec::Vec;

use super::driver::{Start, Starts, baths_of};
use super::{EnsembleOf, OutcomesOf};
use crate::error::Error;
use crate::method::{Integrates, Method};
use crate::number::{Real, per_line};
use crate::observe::indicator::{Indicator, Recipe};
use crate::run::orbit::metric;
use crate::system::Bath;
use crate::system::batch::Stepper;
use crate::system::lattice::{Copies, Lattice, Plan, Shape};
use crate::threads;

/// The starts that `run` tries for one that fits the system. If none does, the system is at fault.
const MOST_TRIALS: usize = 64;

const OTHER_SIZE: &str =
    "this copy has another size than the first; run one ensemble for each size";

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
pub type LatticeEnsemble<M, T = f64, const INDICATOR: bool = false> =
    EnsembleOf<M, Vec<T>, INDICATOR>;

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
    pub fn run<'a, S, I>(&self, system: &S, starts: I) -> OutcomesOf<'a, Vec<T>>
    where
        M: Integrates<S, T>,
        S: Lattice + 'a,
        I: IntoIterator<Item = (Vec<T>, Vec<T>), IntoIter: 'a>,
    {
        // A chain is as long as its state, so the system cannot be prepared without one.
        let mut starts = starts.into_iter();
        let mut errors = Vec::new();
        let first = Rc::new(OnceCell::new());
        let most = starts.size_hint().1;
        while let Some((q, p)) = starts.by_ref().take(MOST_TRIALS - errors.len()).next() {
            match self.prepare(system, &q, &p) {
                Ok(mut prepared) => {
                    first.get_or_init(|| {
                        (
                            prepared.plan.shape,
                            std::mem::take(&mut prepared.parameters),
                        )
                    });
                    let starts = [(q, p)]
                        .into_iter()
                        .chain(starts)
                        .map(move |(q, p)| prepared.start::<INDICATOR>(q, p));
                    return self.outcomes::<S>(
                        first,
                        most,
                        Box::new(errors.into_iter().chain(starts)),
                    );
                }
                Err(error) => errors.push(Err(error)),
            }
        }
        let last = errors.last().and_then(|last| last.as_ref().err().cloned());
        let rest = starts.filter_map(move |_| last.clone().map(Err));
        self.outcomes::<S>(first, most, Box::new(errors.into_iter().chain(rest)))
    }

    /// As [`run`](Self::run), with parameters and arrays of its own for each `(system, q, p)`.
    pub fn sweep<'a, S, I>(&self, starts: I) -> OutcomesOf<'a, Vec<T>>
    where
        M: Integrates<S, T>,
        S: Lattice + 'a,
        I: IntoIterator<Item = (S, Vec<T>, Vec<T>), IntoIter: 'a>,
    {
        let starts = starts.into_iter();
        let most = starts.size_hint().1;
        let first = Rc::new(OnceCell::new());
        let model = first.clone();
        let ensemble = self.clone();
        let starts = starts.map(move |(system, q, p)| {
            let mut prepared = ensemble.prepare(&system, &q, &p)?;
            let shape = prepared.plan.shape;
            let start = prepared.start::<INDICATOR>(q, p)?;
            Error::require(
                model.get_or_init(|| (shape, prepared.parameters.clone())).0 == shape,
                OTHER_SIZE,
            )?;
            Ok(Start {
                parameters: prepared.parameters,
                ..start
            })
        });
        self.outcomes::<S>(first, most, Box::new(starts))
    }

    fn prepare<S: Lattice>(
        &self,
        system: &S,
        q: &[T],
        p: &[T],
    ) -> Result<PreparedLattice<S, T>, Error> {
        let plan = Plan::new(system, q.len(), p.len())?;
        let h = self.settings.course.grid.h;
        plan.check_step(h)?;
        let mut inverse_masses = Vec::new();
        if let Some(recipe) = &self.settings.indicator {
            recipe.indicator.check(q.len())?;
            inverse_masses.extend((0..q.len()).map(|index| plan.inverse_mass(system, index)));
        }
        Ok(PreparedLattice {
            parameters: plan.parameters_and_arrays(system),
            baths: baths_of(S::ENVIRONMENT, |visit| plan.visit_baths(system, visit)),
            plan,
            inverse_masses,

            len: q.len(),
            h,
        })
    }

    /// `first` has the shape and the parameters of the first valid copy, once that has been read.
    fn outcomes<'a, S: Lattice + 'a>(
        &self,
        first: Rc<OnceCell<(Shape, Vec<T>)>>,
        most_copies: Option<usize>,
        starts: Starts<'a, T>,
    ) -> OutcomesOf<'a, Vec<T>> {
        let course = self.settings.course;
        let are_many = are_many::<T>(most_copies);
        let new_stepper = move |_: &Start<T>| -> Box<dyn Stepper<T> + 'a> {
            let (shape, parameters) = first.get().expect("steppers are made after a valid start");
            Box::new(Copies::of::<S, INDICATOR>(
                course, *shape, parameters, are_many,
            ))
        };
        self.drive(S::IS_DRIVEN, S::ENVIRONMENT, starts, Box::new(new_stepper))
    }
}

/// Whether there are enough copies to fill the lanes of all threads.
pub(super) fn are_many<T>(most_copies: Option<usize>) -> bool {
    most_copies.is_none_or(|copies| copies > per_line::<T>() / 2 * threads::count())
}

/// All that is needed of a system, for states of `len` coordinates.
struct PreparedLattice<S, T: Real> {
    plan: Plan<S, T>,
    parameters: Vec<T>,
    /// Only for an indicator.
    inverse_masses: Vec<T>,
    baths: Option<Arc<[Bath<T>]>>,
    len: usize,
    h: T,
}

impl<S: Lattice, T: Real> PreparedLattice<S, T> {
    fn start<const INDICATOR: bool>(&mut self, q: Vec<T>, p: Vec<T>) -> Result<Start<T>, Error> {
        Error::require(q.len() == self.len, OTHER_SIZE)?;
        Error::check_length("p", self.len, p.len())?;
        let mut start = Start::new(&q, &p)?;
        start.baths.clone_from(&self.baths);
        self.plan.check_range(&q, &p, T::ZERO, self.h)?;
        if const { INDICATOR } {
            start.metric = metric(
                |scheme, phase, span| self.plan.run_tangent(scheme, phase, span),
                |index| self.inverse_masses[index],
                [&q, &p],
                self.h,
            );
        }
        Ok(start)
    }
}
