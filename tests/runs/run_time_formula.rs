//! A formula that is compiled while the program runs gets every driver and observer, with the derive's bits.

use std::sync::Arc;

use splitgen::__private::first_fault;
use splitgen::__private::rows::{RowKernel, RowSystem, Rows};
use splitgen::prelude::*;
use splitgen::{
    Chaos, Differentiable, EnsembleOf, Fate, Indicator, Integrates, Newtonian, OutcomeOf, State,
};
use splitgen_formula::{Description, Field, Program, Shape, Variable, compile};

use crate::common::*;
use crate::interpreter::{Array, Interpreter};

struct Interpreted(Program);

impl Interpreted {
    /// Replaces each lane's `outputs` by what `routine` makes of its duration, time, `q`, `inputs` and `outputs`.
    fn each_lane(
        &self,
        rows: Rows<f64>,
        inputs: &[f64],
        outputs: &mut [f64],
        routine: impl Fn(Interpreter<f64>, f64, f64, [&[f64]; 3]) -> Vec<f64>,
    ) {
        for lane in 0..rows.count {
            let own = |list: &[f64]| -> Vec<f64> {
                list.iter()
                    .skip(lane)
                    .step_by(rows.width)
                    .take(rows.q.len() / rows.width)
                    .copied()
                    .collect()
            };
            let constants = rows
                .constants
                .iter()
                .skip(lane)
                .step_by(rows.width)
                .copied()
                .collect();
            let lists = [&own(rows.q)[..], &own(inputs), &own(outputs)];
            let results = routine(
                Interpreter::of_constants(&self.0, constants),
                rows.durations[lane],
                rows.times[lane],
                lists,
            );
            results
                .iter()
                .enumerate()
                .for_each(|(row, &result)| outputs[row * rows.width + lane] = result);
        }
    }
}

impl RowKernel<f64> for Interpreted {
    fn is_driven(&self) -> bool {
        self.0.is_driven
    }
    fn impulse(&self, rows: Rows<f64>, impulse: &mut [f64]) {
        self.each_lane(rows, &[], impulse, |program, c, t, [q, ..]| {
            program.impulse(c, t, q).unwrap()
        });
    }
    fn kick(&self, rows: Rows<f64>, p: &mut [f64]) {
        self.each_lane(rows, &[], p, |program, c, t, [q, _, p]| {
            program.kick(c, t, q, p)
        });
    }
    fn tangent_kick(&self, rows: Rows<f64>, dq: &[f64], dp: &mut [f64]) {
        self.each_lane(rows, dq, dp, |program, c, t, [q, dq, dp]| {
            program.tangent_kick(c, t, q, dq, dp)
        });
    }
    fn potential(&self, rows: Rows<f64>, parts: &mut [f64]) {
        self.each_lane(rows, &[], parts, |program, _, t, [q, ..]| {
            program.energy_parts(t, q)
        });
    }
    fn undefined(&self, constants: &[f64], time: f64, q: &[f64]) -> Option<&'static str> {
        let margins = Interpreter::of_constants(&self.0, constants.to_vec()).margins(time, q);
        let descriptions = self
            .0
            .restricted
            .iter()
            .map(|function| &*function.description().leak());
        first_fault(&margins.into_iter().zip(descriptions).collect::<Vec<_>>())
    }
}

/// The system for each value of the field `k`.
fn formula(text: &str, time: Option<&str>) -> impl Fn(f64) -> RowSystem<f64> + use<> {
    let description = Description {
        variables: ["x", "y"]
            .map(|name| Variable {
                name: name.into(),
                lengths: Vec::new(),
            })
            .into(),
        fields: vec![Field {
            name: "k".into(),
            shape: Shape::Number,
        }],
        potential: text.into(),
        masses: vec!["1".into(), "2*k".into()],
        time: time.map(Into::into),
        ..Description::default()
    };
    let kernel = Arc::new(Interpreted(compile(&description).unwrap()));
    move |k| {
        let fields = [Array {
            lengths: Vec::new(),
            entries: vec![k.into()],
        }];
        let program = Interpreter::new(&kernel.0, &fields, &[], 0.0).unwrap();
        RowSystem::new(
            kernel.clone(),
            kernel.0.fingerprints,
            vec![k.into()],
            program.constants(),
            program
                .inverse_masses()
                .into_iter()
                .map(|inverse| [0.0, 0.0, inverse])
                .collect(),
        )
    }
}

#[derive(Clone, Potential)]
#[potential(
    vars(x, y),
    mass("1", "2*k"),
    v = "(x^2 + y^2)/2 + k*x^2*y + sqrt(1.2 - x)^5/10 + 3"
)]
struct Still {
    k: f64,
}

#[derive(Clone, Potential)]
#[potential(vars(x, y), mass("1", "2*k"), time = t, v = "(x^2 + y^2)/2 + k*x*y*sin(t)")]
struct Shaken {
    k: f64,
}

fn times() -> Vec<f64> {
    (0..400)
        .map(|index| 0.005 * f64::from(index))
        .chain([2.5, 3.0, 3.5, 4.0, 9.99])
        .collect()
}

/// All that one orbit can show, as text, which tells any two numbers apart.
fn one_orbit<S: Newtonian + Differentiable + Clone>(system: S) -> String
where
    NB6: Integrates<S>,
{
    let (q, p) = REGULAR;
    let start = || Integrator::new(NB6, system.clone(), q, p, 0.25).unwrap();
    let mut samples = Vec::new();
    start().record(&times(), &mut samples).unwrap();
    start().interpolate(&times(), &mut samples).unwrap();
    samples.extend(start().compensated().every(3).take(5).map(Result::unwrap));
    samples.extend(
        start()
            .crossings(Direction::Either, 10.0, |_, q, _| q[0])
            .map(Result::unwrap),
    );
    let average = start().average(5.1, |_, q, p| q[0] * p[1]).unwrap();
    let mut chaos = Chaos::new(NB6, system.clone(), &q, &p, 0.25, Indicator::Lyapunov(4)).unwrap();
    chaos.advance_to(7.3).unwrap();
    let failure = Integrator::new(NB6, system, q, [3.0, 0.0], 0.25)
        .unwrap()
        .advance(20);
    format!(
        "{samples:?} {average:?} {:?} {failure:?}",
        chaos.indicator()
    )
}

fn observed<Q: State<Real = f64>>(
    ensemble: EnsembleOf<NB6, Q>,
    is_compensated: bool,
) -> EnsembleOf<NB6, Q> {
    let ensemble = ensemble
        .track_energy()
        .section(Direction::Rising, |_, q, _| q.as_ref()[1])
        .stop_at(Direction::Falling, |_, q, _| q.as_ref()[0] + 0.9)
        .stop_when(|_, _, p| p.as_ref()[1] > 0.6)
        .average(|_, q, _| q.as_ref()[0])
        .at_times(&times()[390..])
        .and_then(|ensemble| ensemble.record(&times()[395..], |time, q, _| time * q.as_ref()[1]))
        .unwrap();
    if is_compensated {
        ensemble.compensated()
    } else {
        ensemble
    }
}

fn all_drivers<S: Potential<2> + Newtonian + Differentiable + Clone>(
    derived: fn(f64) -> S,
    read: impl Fn(f64) -> RowSystem<f64>,
) -> Vec<OutcomeOf<Vec<f64>>>
where
    NB6: Integrates<S>,
{
    assert_eq!(
        one_orbit::<RowSystem<f64>>(read(0.7)),
        one_orbit::<S>(derived(0.7))
    );

    let starts = || {
        (0..60)
            .map(f64::from)
            .map(|index| (0.4 + index / 100.0, [0.1, -0.2], [0.025 * index, 0.3]))
    };
    let mut outcomes = Vec::new();
    for is_compensated in [false, true] {
        let ensemble = observed(Ensemble::new(NB6, 0.25, 40).unwrap(), is_compensated)
            .indicator(Indicator::Gali(3))
            .unwrap();
        let expected: Vec<_> = ensemble
            .sweep(starts().map(|(k, q, p)| (derived(k), q, p)))
            .map(Result::unwrap)
            .collect();
        let ensemble = observed(LatticeEnsemble::new(NB6, 0.25, 40).unwrap(), is_compensated)
            .indicator(Indicator::Gali(3))
            .unwrap();
        let starts = Vec::from_iter(starts());
        let starts = starts
            .iter()
            .map(|(k, q, p)| (Some(read(*k)), &q[..], &p[..]));
        outcomes = ensemble
            .run_rows(read(1.0), starts)
            .map(Result::unwrap)
            .collect();
        assert_eq!(format!("{outcomes:?}"), format!("{expected:?}"));
    }
    outcomes
}

#[test]
fn a_potential_with_an_edge() {
    let read = formula("(x^2 + y^2)/2 + k*x^2*y + sqrt(1.2 - x)^5/10 + 3", None);
    let outcomes = all_drivers(|k| Still { k }, &read);
    for fate in [Fate::Completed, Fate::Stopped, Fate::Undefined] {
        assert!(outcomes.iter().any(|outcome| outcome.fate() == fate));
    }

    let (q, p) = REGULAR;
    let mut ours = Integrator::new(NB6, read(0.7), q, p, 0.25).unwrap();
    let mut theirs = Integrator::new(NB6, Still { k: 0.7 }, q, p, 0.25).unwrap();
    assert_eq!(
        ours.tune_step(1e-8, 20.0).unwrap(),
        theirs.tune_step(1e-8, 20.0).unwrap()
    );
    assert_eq!(
        ours.track_energy(5.0, 1).unwrap(),
        theirs.track_energy(5.0, 1).unwrap()
    );

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.checkpoint");
    ours.advance(7).unwrap();
    ours.save(&path).unwrap();
    theirs.restore(&path).unwrap();
    assert_eq!(
        ours.every(5).next().unwrap().unwrap(),
        theirs.every(5).next().unwrap().unwrap()
    );
}

#[test]
fn a_driven_potential() {
    let outcomes = all_drivers(
        |k| Shaken { k },
        formula("(x^2 + y^2)/2 + k*x*y*sin(t)", Some("t")),
    );
    assert!(
        outcomes
            .iter()
            .any(|outcome| !outcome.crossings().is_empty())
    );
}
