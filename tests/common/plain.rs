//! A splitting method as a textbook writes it: a loop over a table, with nothing fused.

use splitgen_methods::{Flow, catalogue};

#[derive(Clone)]
pub struct Plain {
    flows: Vec<(Flow, f64)>,
    masses: Vec<f64>,
    start: f64,
}

impl Plain {
    pub fn new(name: &str) -> Self {
        let method = catalogue::find(name).unwrap();
        let kinds = method.flows().into_iter().map(|(flow, _)| flow);
        Self {
            flows: kinds.zip(method.rounded_flows()).collect(),
            masses: vec![1.0],
            start: 0.0,
        }
    }

    /// The list repeats as often as needed.
    pub fn with_masses(self, masses: &[f64]) -> Self {
        Self {
            masses: masses.to_vec(),
            ..self
        }
    }

    pub fn starting_at(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// Returns `q` and then `p`.
    pub fn run(
        &self,
        force: impl Fn(f64, &[f64], &mut [f64]),
        (q, p): (&[f64], &[f64]),
        h: f64,
        steps: usize,
    ) -> Vec<f64> {
        let mut q = q.to_vec();
        let mut p = p.to_vec();
        let mut forces = vec![0.0; q.len()];
        let masses: Vec<f64> = self.masses.iter().copied().cycle().take(q.len()).collect();
        for step in 0..steps {
            let mut time = self.start + step as f64 * h;
            for &(flow, weight) in &self.flows {
                if flow == Flow::Drift {
                    (0..q.len()).for_each(|i| q[i] += weight * h / masses[i] * p[i]);
                    time += weight * h;
                } else {
                    force(time, &q, &mut forces);
                    (0..q.len()).for_each(|i| p[i] += weight * h * forces[i]);
                }
            }
        }
        [q, p].concat()
    }
}
