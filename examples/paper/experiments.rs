//! The measurements behind Figures 1 to 6.

use std::hint::black_box;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use rayon::prelude::*;
use splitgen::{Energy, Error};

use crate::methods::{self, Contender, Label, Steps};
use crate::problems::{self, Measure, Orbit, Problem};
use crate::rkn12;

/// The logarithm of the cost s/h in Figures 2 and 3.
const FIXED_LOG_COST: f64 = 1.25;

#[derive(Clone, Copy)]
pub struct Point {
    /// The cost s/h in an efficiency diagram, and otherwise α.
    pub x: f64,
    pub h: f64,
    pub error: f64,
    /// The time of bare stepping, for one orbit.
    pub seconds: Option<f64>,
}

pub struct Series {
    pub method: Label,
    pub points: Vec<Point>,
}

/// Series that all have the same `x`.
pub struct Experiment {
    pub name: String,
    /// Errors below this are mostly round-off.
    pub round_off: f64,
    pub series: Vec<Series>,
}

/// How thoroughly to measure.
pub struct Lab {
    pub quick: bool,
    pub timed: bool,
    pub progress: ProgressBar,
}

impl Lab {
    pub fn figure1(&self) -> Experiment {
        self.efficiency(&problems::henon_heiles(0.5), 1, |m| Some(m.henon_heiles))
    }

    pub fn figure2(&self) -> Experiment {
        let alphas = alphas(if self.quick { 10 } else { 50 });
        Experiment {
            name: "Hénon–Heiles to t = 1000".to_owned(),
            round_off: 1e-13,
            series: self.over_alpha(&methods::all(), &alphas, 1000.0),
        }
    }

    pub fn figure3(&self) -> Experiment {
        let mut methods = methods::all();
        methods.retain(|method| method.label.order == 10);
        self.long_runs(&methods, &alphas(10), if self.quick { 1e6 } else { 1e7 })
    }

    pub fn figure4(&self) -> Result<Experiment, Error> {
        Ok(
            self.efficiency(&problems::random_cubic(10, 1.0 / 10.0)?, 1, |m| {
                Some(m.cubic)
            }),
        )
    }

    pub fn figure5(&self, d: usize) -> Result<Experiment, Error> {
        Ok(
            self.efficiency(&problems::random_quartic(d, 1.0 / d as f64)?, 1, |m| {
                m.quartic
            }),
        )
    }

    pub fn figure6(&self) -> Result<Experiment, Error> {
        Ok(self.efficiency(&problems::schrodinger()?, 2, |m| m.wave))
    }

    /// `methods` and RKN12 at a fixed cost.
    pub fn long_runs(&self, methods: &[Contender], alphas: &[f64], end: f64) -> Experiment {
        let baseline = || {
            let h = fixed_step(&rkn12::LABEL);
            let starts: Vec<_> = alphas.iter().copied().map(problems::start).collect();
            let errors = (starts.chunks(rkn12::LANES))
                .flat_map(|batch| rkn12::energy_errors(batch, h, (end / h).round() as usize));
            against_alpha(rkn12::LABEL, alphas, errors.collect())
        };
        let (baseline, mut series) =
            rayon::join(baseline, || self.over_alpha(methods, alphas, end));
        series.insert(0, baseline);
        Experiment {
            name: format!("Hénon–Heiles to t = {end:e}"),
            round_off: 1e-11,
            series,
        }
    }

    fn over_alpha(&self, methods: &[Contender], alphas: &[f64], end: f64) -> Vec<Series> {
        self.progress
            .inc_length((methods.len() * alphas.len()) as u64);
        let measure = |method: &Contender| {
            let errors = alphas.par_iter().map(|&alpha| {
                let problem = Problem {
                    end,
                    ..problems::henon_heiles(alpha)
                };
                let error = problem.error(method.henon_heiles, fixed_step(&method.label));
                self.progress.inc(1);
                error
            });
            against_alpha(method.label, alphas, errors.collect())
        };
        methods.iter().map(measure).collect()
    }

    /// Error and time against cost, for the methods that `pick` finds a stepper in. The costs
    /// are `spacing` sixteenths of a decade apart, or twice that in a quick run.
    fn efficiency<S: Energy + Sync>(
        &self,
        problem: &Problem<S>,
        spacing: usize,
        pick: fn(&Contender) -> Option<Steps<S>>,
    ) -> Experiment {
        let entrants: Vec<_> = (methods::all().iter())
            .filter_map(|method| Some((method.label, pick(method)?)))
            .collect();
        let sixteenths = (8..=36).step_by(if self.quick { 2 * spacing } else { spacing });
        let costs: Vec<f64> = sixteenths
            .map(|n| 10_f64.powf(f64::from(n) / 16.0))
            .collect();
        let passes = match (self.timed, self.quick) {
            (false, _) => 0,
            (true, true) => 1,
            (true, false) => 2,
        };
        self.progress
            .inc_length((entrants.len() * costs.len() * (1 + passes)) as u64);

        let measure = |&(method, steps): &(Label, Steps<S>)| {
            let point = |&cost: &f64| {
                let h = method.stages as f64 / cost;
                let x = cost;
                let error = problem.error(steps, h);
                let seconds = None;
                self.progress.inc(1);
                Point {
                    x,
                    h,
                    error,
                    seconds,
                }
            };
            let points = costs.par_iter().map(point).collect();
            Series { method, points }
        };
        let mut series: Vec<Series> = entrants.iter().map(measure).collect();

        // One run at a time, and in separate passes, so that a disturbance spoils only one try.
        for _ in 0..passes {
            for (series, &(_, steps)) in series.iter_mut().zip(&entrants) {
                for point in &mut series.points {
                    let seconds = best_time(problem, steps, point.h);
                    point.seconds = Some(seconds.min(point.seconds.unwrap_or(seconds)));
                    self.progress.inc(1);
                }
            }
        }
        Experiment {
            name: problem.name.clone(),
            round_off: match problem.measure {
                Measure::LargestRelative => 1e-13,
                Measure::FinalAbsolute => 5e-12,
            },
            series,
        }
    }
}

/// Seconds for the first orbit, without looking at the energy. A short run is tried several times.
fn best_time<S: Energy>(problem: &Problem<S>, method: Steps<S>, h: f64) -> f64 {
    let Orbit { system, q, p } = &problem.orbits[0];
    let budget = Instant::now();
    let mut best = Duration::MAX;
    while best == Duration::MAX || budget.elapsed() < Duration::from_millis(2) {
        let mut q = q.clone();
        let mut p = p.clone();
        let clock = Instant::now();
        method(system, &mut q, &mut p, h, problem.steps(h));
        best = best.min(clock.elapsed());
        black_box((q, p));
    }
    best.as_secs_f64()
}

fn alphas(count: u32) -> Vec<f64> {
    (1..=count)
        .map(|i| f64::from(i) / f64::from(count))
        .collect()
}

fn fixed_step(method: &Label) -> f64 {
    method.stages as f64 / 10_f64.powf(FIXED_LOG_COST)
}

fn against_alpha(method: Label, alphas: &[f64], errors: Vec<f64>) -> Series {
    let h = fixed_step(&method);
    let seconds = None;
    let point = |(&x, error)| Point {
        x,
        h,
        error,
        seconds,
    };
    let points = alphas.iter().zip(errors).map(point).collect();
    Series { method, points }
}
