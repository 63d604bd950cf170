//! The frequency of a system's stiffest mode, excited or not.
//!
//! It is found by power iteration on differences of the force, so any force will do. Coordinates are
//! weighted by the roots of their masses, which makes the matrix symmetric and gives all one unit.

use crate::error::Error;
use crate::number::Real;
use crate::state::State;
use crate::stepper::{Scheme, Span};
use crate::system::System;

/// Enough to come within 2% of the top of a lattice's band, and to find one stiff site among 10⁸.
const ITERATIONS: usize = 40;

pub(super) struct Stiffness<S: System<Q::Real>, Q: State> {
    plan: S::Plan,
    /// The length of the flows that probe the system. At that of a step, all stays in range.
    h: Q::Real,
    /// `sqrt(h / m)` of each coordinate.
    weights: Q,
    start: Q,
    /// The largest weighted distance from `start` so far.
    amplitude: f64,
    highest_frequency: f64,
}

/// Numbers within ±1 that hold some of every mode: a chirp.
fn noise(index: usize) -> f64 {
    let phase = (index as u64 + 1)
        .wrapping_pow(2)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    phase.cast_signed() as f64 / i64::MAX as f64
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |largest, value| largest.max(value.abs()))
}

impl<S: System<T>, Q: State<Real = T>, T: Real> Stiffness<S, Q> {
    pub fn new(system: &S, start: &Q, h: T) -> Result<Self, Error> {
        let len = start.as_ref().len();
        let mut plan = system.plan(len, len)?;
        let (mut weights, mut ones) = (start.clone(), start.clone());
        weights.as_mut().fill(T::ZERO);
        ones.as_mut().fill(T::ONE);
        system.run(
            &mut plan,
            Scheme::DRIFT,
            weights.as_mut(),
            ones.as_mut(),
            Span::whole(T::ZERO, h, 1),
        );
        weights
            .as_mut()
            .iter_mut()
            .for_each(|weight| *weight = weight.sqrt());
        Ok(Self {
            plan,
            h,
            weights,
            start: start.clone(),
            amplitude: 0.0,
            highest_frequency: 0.0,
        })
    }

    /// The highest frequency of small oscillations at any place probed, or the rate at which they grow.
    pub fn highest_frequency(&self) -> f64 {
        self.highest_frequency
    }

    /// Replaces the momenta by white noise with this kinetic energy.
    pub fn stir(&self, p: &mut Q, kinetic: f64) {
        let squares: f64 = (0..p.as_ref().len())
            .map(|index| noise(index) * noise(index))
            .sum();
        let size = libm::sqrt(2.0 * kinetic * self.h.to_f64() / squares);
        for (index, (p, weight)) in p.as_mut().iter_mut().zip(self.weights.as_ref()).enumerate() {
            *p = T::from_f64(size * noise(index) / weight.to_f64());
        }
    }

    pub fn probe(&mut self, system: &S, q: &Q) {
        let weighted =
            |index: usize, length: T| length.to_f64() / self.weights.as_ref()[index].to_f64();
        let entries = || q.as_ref().iter().zip(self.start.as_ref()).enumerate();
        let size = largest(entries().map(|(index, (&q, _))| weighted(index, q)));
        let distance = largest(entries().map(|(index, (&q, &start))| weighted(index, q - start)));
        self.amplitude = self.amplitude.max(distance);
        // Small beside the motion, and yet well above the round-off of q.
        let epsilon = T::EPSILON.max(f64::EPSILON);
        let shift = (libm::sqrt(epsilon) * self.amplitude).max(256.0 * epsilon * size);

        let mut mode = q.clone();
        for (index, entry) in mode.as_mut().iter_mut().enumerate() {
            *entry = T::from_f64(noise(index));
        }
        let (mut buffers, mut square) = ([q.clone(), q.clone()], 0.0);
        for _ in 0..ITERATIONS {
            match self.stretch(system, q, shift, &mut mode, &mut buffers) {
                Some(factor) => square = factor,
                None => break,
            }
        }
        self.highest_frequency = self
            .highest_frequency
            .max(libm::sqrt(square) / self.h.to_f64());
    }

    /// Multiplies `mode` by the weighted Hessian and scales it back. Returns how much longer it got.
    fn stretch(
        &mut self,
        system: &S,
        q: &Q,
        shift: f64,
        mode: &mut Q,
        [moved, impulse]: &mut [Q; 2],
    ) -> Option<f64> {
        let (weights, mode) = (self.weights.as_ref(), mode.as_mut());
        impulse.as_mut().fill(T::ZERO);
        for (shift, h) in [(shift, self.h), (-shift, -self.h)] {
            for (index, moved) in moved.as_mut().iter_mut().enumerate() {
                *moved =
                    q.as_ref()[index] + T::from_f64(shift * weights[index].to_f64()) * mode[index];
            }
            let span = Span::whole(T::ZERO, h, 1);
            system.run(
                &mut self.plan,
                Scheme::KICK,
                moved.as_mut(),
                impulse.as_mut(),
                span,
            );
        }
        let image = || {
            let pairs = impulse.as_ref().iter().zip(weights);
            pairs.map(|(impulse, weight)| impulse.to_f64() * weight.to_f64() / (2.0 * shift))
        };
        let before: f64 = mode
            .iter()
            .map(|entry| entry.to_f64() * entry.to_f64())
            .sum();
        let factor = libm::sqrt(image().map(|entry| entry * entry).sum::<f64>() / before);
        let scale = largest(image());
        for (entry, image) in mode.iter_mut().zip(image()) {
            *entry = T::from_f64(image / scale);
        }
        (factor > 0.0 && factor.is_finite()).then_some(factor)
    }
}
