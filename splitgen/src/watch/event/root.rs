//! Narrowing one sign change, until it proves to be a crossing or a jump.
//!
//! It takes secant steps, corrected by the curvature that the last steps have shown, and bisects where
//! those fail. A smooth function needs four or five values.

use crate::number::{Real, larger};

/// The function at a fraction of the step.
#[derive(Clone, Copy)]
pub(super) struct Node<T> {
    pub at: T,
    pub value: T,
}

impl<T: Real> Node<T> {
    #[inline(always)]
    pub fn between([left, right]: [Self; 2]) -> T {
        T::from_f64(0.5) * (left.at + right.at)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Open,
    /// It is where the latest value was taken.
    Crossing,
    Jump,
}

pub(super) struct Root<T> {
    /// The nearest places before the crossing, and on or beyond it.
    ends: [Node<T>; 2],
    latest: Node<T>,
    slope: T,
    /// The size of the function on the way to the crossing. Beyond it, the orbit may have blown up.
    scale: T,
    pub question: T,
    answers: u32,
    /// Whether the question is known to be the crossing, and is asked only for the state there.
    is_settled: bool,
}

/// `T::EPSILON` to the powers 2/3 and 1/4, near enough.
fn tolerances<T: Real>() -> [T; 2] {
    let powers = match T::EPSILON {
        1e-10.. => [2e-5, 2e-2],
        1e-20.. => [4e-11, 1e-4],
        _ => [1e-21, 1e-8],
    };
    [T::from_f64(powers[0]), T::from_f64(powers[1])]
}

impl<T: Real> Root<T> {
    pub fn idle() -> Self {
        let node = Node {
            at: T::ZERO,
            value: T::ZERO,
        };
        Self {
            ends: [node; 2],
            latest: node,
            slope: T::ZERO,
            scale: T::ZERO,
            question: T::ZERO,
            answers: 0,
            is_settled: false,
        }
    }

    /// `curve` holds the coefficients of s² and s³ in a cubic that resembles the function, whose
    /// size before this step was `scale`.
    #[inline(always)]
    pub fn new(ends @ [near, far]: [Node<T>; 2], [square, cube]: [T; 2], scale: T) -> Self {
        let chord = (far.value - near.value) / (far.at - near.at);
        let linear = near.at - near.value / chord;
        let (curvature, left, right) = (
            square + cube * (near.at + far.at + linear),
            linear - near.at,
            linear - far.at,
        );
        let slope = chord + (left + right) * curvature + left * right * cube;
        let (guess, is_settled) = (
            linear - left * right * curvature / slope,
            far.value == T::ZERO,
        );
        let question = match guess {
            _ if is_settled => far.at,
            guess if near.at < guess && guess < far.at => guess,
            _ if near.at < linear && linear < far.at => linear,
            _ => Node::between(ends),
        };
        Self {
            ends,
            latest: ends[usize::from(left + right > T::ZERO)],
            slope,
            scale: larger(scale, near.value.abs()),
            question,
            answers: 0,
            is_settled,
        }
    }

    /// `size` is that of the function in this step, and `tick` the resolution of the clock.
    #[inline(always)]
    pub fn answer(&mut self, value: T, [square, cube]: [T; 2], size: T, tick: T) -> Verdict {
        let (now, before) = (
            Node {
                at: self.question,
                value,
            },
            self.latest,
        );
        let is_beyond = (value < T::ZERO) != (self.ends[0].value < T::ZERO);
        (self.ends[usize::from(is_beyond)], self.latest) = (now, now);
        self.answers += 1;

        // Over a very short distance a secant is all round-off.
        let (distance, resolution) = (now.at - before.at, T::from_f64(4.0 * T::EPSILON));
        if distance.abs() > T::from_f64(256.0) * resolution {
            self.slope = (value - before.value) / distance
                + (square + cube * (now.at + now.at + before.at)) * distance;
        }
        let correction = value / self.slope;
        let (error, [small, jump]) = (correction.abs(), tolerances::<T>());
        let has_stalled = T::from_f64(4.0) * value.abs() > before.value.abs();
        // At a jump the slope is huge, so a small correction alone proves nothing.
        let is_close = (value.abs() <= small * self.scale)
            & ((error <= resolution) | (has_stalled & (error <= small) & (self.answers > 3)));
        if is_close | (value == T::ZERO) | self.is_settled {
            return Verdict::Crossing;
        }

        let ([near, far], next) = (self.ends, now.at - correction);
        if near.at < next && next < far.at && !(has_stalled && self.answers > 4) {
            self.question = next;
        } else if far.at - near.at > resolution {
            self.question = Node::between(self.ends);
        } else if near.value.abs() + far.value.abs() <= (jump + T::from_f64(16.0) * tick) * size {
            (self.question, self.is_settled) = (far.at, true);
        } else {
            return Verdict::Jump;
        }
        Verdict::Open
    }
}
