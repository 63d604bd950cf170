//! A formula that arrives at run time, as a system for every driver.

use std::boxed::Box;
use std::sync::Arc;
use std::vec::Vec;

use super::flows::Arithmetic;
use super::workspace::Workspace;
use super::{Parts, RowKernel, WIDTH, stepper};
use crate::error::Error;
use crate::number::{DoubleDouble, Real};
use crate::stepper::{ArbitraryForce, Grid, Scheme, Span};
use crate::system::batch::{Course, Stepper, broadcast};
use crate::system::derived::{check_constants, check_rates};
use crate::system::environment::Properties;
use crate::system::{
    Bath, Differentiable, Energies, Energy, Engine, Environment, Newtonian, Phase, or_panic,
};

/// A row kernel with values for its constants. The kernel must take any count of lanes.
///
/// It has the bits of the same formula under the derive, alone and in an ensemble.
#[derive(Clone)]
pub struct RowSystem<T> {
    kernel: Arc<dyn RowKernel<T>>,
    fingerprints: [u64; 2],
    /// The values that the constants were computed from.
    fields: Vec<DoubleDouble>,
    /// The constants, the frictions if it is damped, and then `1 / m` of each coordinate.
    pub(crate) parameters: Vec<T>,
    len: usize,
    properties: Properties<T>,
}

/// The plan of a [`RowSystem`].
pub struct RowPlan<T>(Workspace<T>, Arc<dyn RowKernel<T>>);

impl<T: Real> RowSystem<T> {
    /// Checkpoints know the system by the `fingerprints` of its formula and the values of its `fields`.
    /// `properties` has the friction, the temperature and `1 / m` of each coordinate.
    pub fn new(
        kernel: Arc<dyn RowKernel<T>>,
        fingerprints: [u64; 2],
        fields: Vec<DoubleDouble>,
        constants: &[T],
        properties: Vec<[T; 3]>,
    ) -> Self {
        let column = |which: usize| properties.iter().map(move |properties| properties[which]);
        let frictions = column(0).filter(|_| kernel.environment().is_damped());
        Self {
            parameters: constants
                .iter()
                .copied()
                .chain(frictions)
                .chain(column(2))
                .collect(),
            len: properties.len(),
            properties: Properties(properties.into()),
            kernel,
            fingerprints,
            fields,
        }
    }

    pub(crate) fn is_driven(&self) -> bool {
        self.kernel.is_driven()
    }

    pub(crate) fn stepper<'a>(
        &self,
        course: Course<T>,
        are_many: bool,
    ) -> Box<dyn Stepper<T> + 'a> {
        let parts = Parts {
            kernel: self.kernel.clone(),
            fused: None,
            fused_partial: None,
            course,
            len: self.len,
            granule: 1,
            width: if are_many { WIDTH } else { 1 },
            stack_bytes: 0,
        };
        stepper(parts, &self.parameters)
    }

    fn play(
        &self,
        RowPlan(work, _): &mut RowPlan<T>,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        work.origins[0] = span.grid.origin;
        work.h[0] = span.grid.h;
        work.play(&*self.kernel, Arithmetic::Latency, scheme, phase, span);
    }

    fn measure(&self, RowPlan(work, _): &mut RowPlan<T>, q: &[T], p: &[T]) -> Energies<T> {
        let mut parts = [T::ZERO; 3];
        work.energies(&*self.kernel, [q, p], &mut parts);
        let [varying, kinetic, total] = parts;
        Energies {
            varying,
            kinetic,
            total,
            offset: total - varying,
        }
    }
}

/// `Engine::undefined` over a kernel that computes `width` lanes at a time.
pub(super) fn undefined<T: Real>(
    kernel: &dyn RowKernel<T>,
    width: usize,
    parameters: &[T],
    scheme: &Scheme,
    state: [&[T]; 2],
    span: Span<T>,
) -> Option<&'static str> {
    let mut work = Workspace::new(
        broadcast(parameters, width),
        state[0].len(),
        width,
        span.grid,
    );
    work.inspects = true;
    let [mut q, mut p] = state.map(|list| broadcast(list, width));
    work.play(
        kernel,
        Arithmetic::Latency,
        scheme,
        Phase::plain(&mut q, &mut p),
        span,
    );
    work.fault
}

#[diagnostic::do_not_recommend]
impl<T: Real> Engine<T> for RowSystem<T> {
    type Class = ArbitraryForce;
    type Plan = RowPlan<T>;
    const TRACES: bool = true;

    fn plan(&self, q_len: usize, p_len: usize) -> Result<RowPlan<T>, Error> {
        Error::check_lengths(self.len, q_len, p_len)?;
        self.properties.check(self.len)?;
        check_constants(&self.parameters)?;
        let grid = Grid {
            origin: T::ZERO,
            h: T::ZERO,
        };
        Ok(RowPlan(
            Workspace::new(broadcast(&self.parameters, 1), self.len, 1, grid),
            self.kernel.clone(),
        ))
    }

    fn check_step(RowPlan(work, kernel): &RowPlan<T>, h: T) -> Result<(), Error> {
        check_rates(
            kernel.environment(),
            kernel.rates(),
            &work.parameters,
            work.inverse_masses(),
            h,
        )
    }

    fn check_range(
        RowPlan(work, kernel): &RowPlan<T>,
        q: &[T],
        p: &[T],
        t: T,
        h: T,
    ) -> Result<(), Error> {
        kernel.check_range(&work.parameters, [q, p], t, h)
    }

    fn environment(&self) -> Environment {
        self.kernel.environment()
    }

    fn visit_baths(&self, _: &RowPlan<T>, visit: &mut dyn FnMut(Bath<T>)) {
        (0..self.len).for_each(|index| visit(self.properties.bath(index, self.len)));
    }

    fn run(&self, plan: &mut RowPlan<T>, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
        self.play(plan, scheme, Phase::plain(q, p), span);
    }

    fn trace(
        &self,
        plan: &mut RowPlan<T>,
        scheme: &Scheme,
        from: [&[T]; 2],
        span: Span<T>,
        mut visit: impl FnMut([&[T]; 4]),
    ) {
        let [mut q, mut p] = from.map(<[T]>::to_vec);
        let [mut synced_q, mut synced_p] = from.map(<[T]>::to_vec);
        for step in span.from..span.to {
            let states = [[&mut q[..], &mut p], [&mut synced_q, &mut synced_p]];
            self.run_and_sync(
                plan,
                scheme,
                states,
                span.grid.span(step, step + 1),
                T::ZERO,
            );
            visit([&synced_q, &synced_p, &q, &p]);
        }
    }

    fn on_lanes<'a>(&self, _: &RowPlan<T>, course: Course<T>) -> Option<Box<dyn Stepper<T> + 'a>>
    where
        Self: 'a,
    {
        Some(self.stepper(course, true))
    }

    fn inverse_mass(&self, _: &RowPlan<T>, index: usize) -> T {
        self.parameters[self.parameters.len() - self.len + index]
    }

    fn energies(&self, plan: &mut RowPlan<T>, q: &[T], p: &[T]) -> Option<Energies<T>> {
        (!self.is_driven()).then(|| self.measure(plan, q, p))
    }

    fn undefined(
        &self,
        _: &RowPlan<T>,
        scheme: &Scheme,
        state: [&[T]; 2],
        span: Span<T>,
    ) -> Option<&'static str> {
        undefined(&*self.kernel, 1, &self.parameters, scheme, state, span)
    }

    fn fingerprints(&self) -> [u64; 2] {
        self.fingerprints
    }

    fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
        self.fields.iter().copied().for_each(visit);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real> Newtonian<T> for RowSystem<T> {
    fn run_compensated(
        &self,
        plan: &mut RowPlan<T>,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        self.play(plan, scheme, phase, span);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real> Differentiable<T> for RowSystem<T> {
    fn run_tangent(
        &self,
        plan: &mut RowPlan<T>,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        self.play(plan, scheme, phase, span);
    }
}

/// No type can say whether the formula depends on time. If it does, the energy is NaN.
#[diagnostic::do_not_recommend]
impl<T: Real> Energy<T> for RowSystem<T> {
    fn energy(&self, q: &[T], p: &[T]) -> T {
        let mut plan = or_panic(self.plan(q.len(), p.len()));
        self.energies(&mut plan, q, p)
            .map_or(T::from_f64(f64::NAN), |energies| energies.total)
    }
}
