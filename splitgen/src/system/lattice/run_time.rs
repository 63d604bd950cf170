//! A lattice whose formula arrives at run time, as a system for every driver.

use std::boxed::Box;
use std::sync::Arc;
use std::vec::Vec;

use super::domain::undefined;
use super::formula::LatticeFormula;
use super::geometry::{Geometry, Outline};
use super::kernels::Kernels;
use super::lists::Motion;
use super::stages::Clocks;
use super::stepper::LatticeStepper;
use super::{AXES, Copies, Shape};
use crate::error::Error;
use crate::number::{DoubleDouble, Real, per_line};
use crate::stepper::{ArbitraryForce, Scheme, Span};
use crate::system::batch::{Course, Stepper};
use crate::system::derived::{check_constants, check_rates};
use crate::system::environment::Properties;
use crate::system::{
    Bath, Differentiable, Energies, Energy, Engine, Environment, Newtonian, Passage, Phase,
    or_panic,
};

/// What all lattices of one formula share.
#[allow(missing_docs, reason = "`Derived` has most of these")]
pub struct Family<T> {
    pub formula: Arc<dyn LatticeFormula<T>>,
    pub outline: Outline,
    pub environment: Environment,
    pub is_driven: bool,
    pub rates: Vec<usize>,
    pub fingerprints: [u64; 2],
    /// The arrays with an entry for each site.
    pub arrays: usize,
}

/// It has the bits of the same formula under the derive. Its scalar must be `f64`.
#[derive(Clone)]
pub struct RunTimeLattice<T> {
    family: Arc<Family<T>>,
    shape: Shape,
    fields: Vec<DoubleDouble>,
    pub(crate) parameters: Arc<[T]>,
    properties: Properties<T>,
}

/// The plan of a [`RunTimeLattice`].
pub struct Plan<T> {
    stepper: LatticeStepper<T>,
    system: RunTimeLattice<T>,
}

impl<T: Real> RunTimeLattice<T> {
    /// `parameters` are those of a `LatticeFormula`, and the rest is as for a `RowSystem`. `properties` may have just one
    /// entry for each variable.
    pub fn new(
        family: Arc<Family<T>>,
        shape: Shape,
        fields: Vec<DoubleDouble>,
        parameters: Vec<T>,
        properties: Vec<[T; 3]>,
    ) -> Self {
        const { assert!(per_line::<T>() == 8) };
        Self {
            family,
            shape,
            fields,
            parameters: parameters.into(),
            properties: Properties(properties.into()),
        }
    }

    pub(crate) fn is_driven(&self) -> bool {
        self.family.is_driven
    }

    fn sites(&self) -> usize {
        self.shape.iter().product()
    }

    fn len(&self) -> usize {
        self.sites() * self.family.outline.variables
    }

    pub(crate) fn stepper<'a>(
        &self,
        course: Course<T>,
        are_many: bool,
    ) -> Box<dyn Stepper<T> + 'a> {
        let kernels = |has_copies, _| {
            [if has_copies {
                Kernels::of_formula::<8>()
            } else {
                Kernels::of_formula::<1>()
            }; 2]
        };
        Box::new(Copies::new(
            self.family.formula.clone(),
            &self.family.outline,
            kernels,
            course,
            self.shape,
            &self.parameters,
            are_many,
        ))
    }

    fn motion<'a>(&'a self, clocks: &'a Clocks<T>) -> Motion<'a, T> {
        Motion {
            kernels: Kernels::of_formula::<1>(),
            formula: Some(&*self.family.formula),
            parameters: &self.parameters,
            clocks,
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real> Engine<T> for RunTimeLattice<T> {
    type Class = ArbitraryForce;
    type Plan = Plan<T>;
    const IS_LATTICE: bool = true;

    fn plan(&self, q_len: usize, p_len: usize) -> Result<Plan<T>, Error> {
        Error::check_lengths(self.len(), q_len, p_len)?;
        self.properties.check(q_len)?;
        check_constants(&self.parameters)?;
        let geometry = Geometry::new::<T>(&self.family.outline, self.shape, false);
        Ok(Plan {
            stepper: LatticeStepper::new(geometry, true),
            system: self.clone(),
        })
    }

    fn check_step(Plan { system, .. }: &Plan<T>, h: T) -> Result<(), Error> {
        let inverse_masses =
            Vec::from_iter(system.properties.0.iter().map(|properties| properties[2]));
        check_rates(
            system.family.environment,
            &system.family.rates,
            &system.parameters,
            &inverse_masses,
            h,
        )
    }

    fn environment(&self) -> Environment {
        self.family.environment
    }

    fn visit_baths(&self, _: &Plan<T>, visit: &mut dyn FnMut(Bath<T>)) {
        let len = self.len();
        (0..len).for_each(|index| visit(self.properties.bath(index, len)));
    }

    fn run(&self, plan: &mut Plan<T>, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
        self.pass(plan, scheme, Passage::within(Phase::plain(q, p)), span);
    }

    fn pass(&self, plan: &mut Plan<T>, scheme: &Scheme, states: Passage<'_, T>, span: Span<T>) {
        plan.stepper.play(
            &self.motion(&Clocks::alike(span.grid)),
            scheme,
            span,
            states,
            None,
        );
    }

    fn inverse_mass(&self, _: &Plan<T>, index: usize) -> T {
        self.properties.bath(index, self.len()).inverse_mass
    }

    fn energies(&self, _: &mut Plan<T>, q: &[T], p: &[T]) -> Option<Energies<T>> {
        (!self.is_driven()).then(|| {
            self.family
                .formula
                .energies(self.shape, &self.parameters, [q, p])
        })
    }

    fn undefined(
        &self,
        plan: &Plan<T>,
        scheme: &Scheme,
        state: [&[T]; 2],
        span: Span<T>,
    ) -> Option<&'static str> {
        let formula = Some(&self.family.formula).filter(|formula| formula.is_restricted())?;
        let at_a_site = |q: &[T], time| formula.undefined(self.shape, &self.parameters, q, time);
        undefined(
            plan.stepper.geometry.clone(),
            self.motion(&Clocks::alike(span.grid)),
            &at_a_site,
            scheme,
            state,
            span,
        )
    }

    fn fingerprints(&self) -> [u64; 2] {
        self.family.fingerprints
    }

    /// As the derive does: a chain has no shape, and a lattice of up to three axes counts as one of three.
    fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
        let arrays = &self.parameters[self.parameters.len() - self.family.arrays * self.sites()..];
        let skipped = match self.family.outline.bounds.axes {
            1 => AXES,
            AXES => 0,
            _ => 1,
        };
        let shape = self.shape[skipped..].iter().map(|&len| len.into());
        self.fields
            .iter()
            .copied()
            .chain(arrays.iter().map(|&entry| entry.into()))
            .chain(shape)
            .for_each(visit);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real> Newtonian<T> for RunTimeLattice<T> {
    fn run_compensated(
        &self,
        plan: &mut Plan<T>,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        self.pass(plan, scheme, Passage::within(phase), span);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real> Differentiable<T> for RunTimeLattice<T> {
    fn run_tangent(
        &self,
        plan: &mut Plan<T>,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        self.pass(plan, scheme, Passage::within(phase), span);
    }
}

/// If the formula depends on time, the energy is NaN.
#[diagnostic::do_not_recommend]
impl<T: Real> Energy<T> for RunTimeLattice<T> {
    fn energy(&self, q: &[T], p: &[T]) -> T {
        or_panic(Error::check_lengths(self.len(), q.len(), p.len()));
        if self.is_driven() {
            T::from_f64(f64::NAN)
        } else {
            self.family
                .formula
                .energies(self.shape, &self.parameters, [q, p])
                .total
        }
    }
}
