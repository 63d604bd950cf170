//! The longest step at which a harmonic oscillator stays bounded.

use crate::{Flow, Method};

const SPACING: f64 = 1e-3;

impl Method {
    /// The smallest product of step and frequency at which a harmonic oscillator grows.
    pub fn stability_limit(&self) -> f64 {
        let first = self.shape().first();
        let flows = self.rounded_flows();
        let size = |h: f64| half_trace(first, &flows, h).abs();
        let grows = |size: f64| size > 1.0 + 1e-13;
        // No consistent method is stable beyond twice its stages.
        let samples = (2.0 * self.stages() as f64 / SPACING) as u32 + 1;
        let mut before = 1.0;
        let mut here = size(SPACING);
        for h in (1..=samples).map(|sample| f64::from(sample) * SPACING) {
            let after = size(h + SPACING);
            // Accurate methods have bands of growth, near multiples of pi, narrower than the spacing.
            let (worst, largest) = if here >= before && here >= after {
                let top = peak(size, h - SPACING, h + SPACING);
                (top, size(top))
            } else {
                (h, here)
            };
            if grows(largest) {
                return boundary(|h| grows(size(h)), h - SPACING, worst);
            }
            (before, here) = (here, after);
        }
        f64::from(samples) * SPACING
    }
}

/// Half the trace of one step's matrix for q'' = -q. The step is stable while it is within ±1.
fn half_trace(first: Flow, flows: &[f64], h: f64) -> f64 {
    let mut q = (1.0, 0.0);
    let mut p = (0.0, 1.0);
    let mut drifts = first == Flow::Drift;
    for coefficient in flows {
        let duration = coefficient * h;
        if drifts {
            q = (q.0 + duration * p.0, q.1 + duration * p.1);
        } else {
            p = (p.0 - duration * q.0, p.1 - duration * q.1);
        }
        drifts = !drifts;
    }
    (q.0 + p.1) / 2.0
}

fn peak(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..60 {
        let third = (high - low) / 3.0;
        if function(low + third) < function(high - third) {
            low += third;
        } else {
            high -= third;
        }
    }
    low
}

fn boundary(is_beyond: impl Fn(f64) -> bool, mut inside: f64, mut beyond: f64) -> f64 {
    for _ in 0..40 {
        let middle = (inside + beyond) / 2.0;
        *(if is_beyond(middle) {
            &mut beyond
        } else {
            &mut inside
        }) = middle;
    }
    inside
}
