//! Compares the energy errors of two methods at equal force evaluations.

use std::collections::HashMap;

use splitgen_methods::{Flow, Method};

use crate::double::Double;

/// One step of a method: each flow with the time that it runs for.
pub struct Step {
    pub h: f64,
    pub flows: Vec<(Flow, Double)>,
}

impl Step {
    pub fn new(method: &Method, h: f64) -> Self {
        let shape = method.shape();
        let flows = shape.expand(&method.parameters());
        let timed =
            |(position, value)| (shape.first().at(position), Double::from(value) * h.into());
        Self {
            h,
            flows: flows.iter().enumerate().map(timed).collect(),
        }
    }

    /// The error that `advance` returns for each step of `duration`. A lost orbit ends with a 1.
    pub fn repeat(&self, duration: f64, mut advance: impl FnMut() -> f64) -> Vec<f64> {
        let steps = (duration / self.h - 1e-9).ceil() as usize;
        let mut errors: Vec<f64> = (0..steps)
            .map(|_| advance().abs())
            .take_while(|&error| error < 1.0)
            .collect();
        if errors.len() < steps {
            errors.push(1.0);
        }
        errors
    }
}

pub trait Experiment {
    /// The energy error at the end of each step.
    fn errors(&self, step: &Step) -> Vec<f64>;

    fn largest_error(&self, step: &Step) -> f64 {
        self.errors(step).into_iter().fold(0.0, f64::max)
    }
}

/// One experiment, or several random draws of it.
pub struct Problem {
    pub name: &'static str,
    draws: Vec<Box<dyn Experiment>>,
    measured: HashMap<(String, i32), f64>,
}

/// Level k costs 10^(k/12) force evaluations per unit time.
const LEVELS_PER_DECADE: f64 = 12.0;

impl Problem {
    pub fn new<E: Experiment + 'static>(
        name: &'static str,
        draws: impl IntoIterator<Item = E>,
    ) -> Self {
        let draws = draws.into_iter().map(|draw| Box::new(draw) as _).collect();
        Self {
            name,
            draws,
            measured: HashMap::new(),
        }
    }

    /// The mean of log10 of the error over the draws.
    fn log_error(&mut self, method: &Method, level: i32) -> f64 {
        *self
            .measured
            .entry((method.to_toml(), level))
            .or_insert_with(|| {
                let cost = 10f64.powf(f64::from(level) / LEVELS_PER_DECADE);
                let step = Step::new(method, method.stages() as f64 / cost);
                mean(
                    self.draws
                        .iter()
                        .map(|draw| draw.largest_error(&step).log10()),
                )
            })
    }

    /// How many times smaller the error of `new` is than that of `baseline`, as a geometric mean
    /// over the costs at which the error of `gauge` is from 1e-8 to 1e-14.
    pub fn gain(&mut self, new: &Method, baseline: &Method, gauge: &Method) -> f64 {
        let mut gains = vec![];
        for level in 6..60 {
            match self.log_error(gauge, level) {
                ..-14.0 => break,
                ..=-8.0 => gains.push(self.log_error(baseline, level) - self.log_error(new, level)),
                _ => {}
            }
        }
        10f64.powf(mean(gains))
    }
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    mean(values.iter().map(|value| value.ln())).exp()
}
