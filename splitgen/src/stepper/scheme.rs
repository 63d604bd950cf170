//! A method's flows, as a table and unrolled. The two give the same bits.

use super::collocation::Tableau;
use super::{Flows, Span, Weight};
use crate::number::Real;

/// A method's flows as plain data. Code that loops over it is compiled once for all methods.
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    /// Whether a step begins with a drift.
    pub drifts_first: bool,
    /// The first flow of the first step.
    pub opening: Weight,
    /// The first flow of later steps, merged with the deferred flow.
    pub joining: Weight,
    /// Each kick of a step with the drift after it. `joining` is the first of these kicks, or else the
    /// last of these drifts.
    pub stages: &'static [[Weight; 2]],
    /// The last flow of a step, if it is of the same kind as the first.
    pub deferred: Option<Weight>,
    /// The product of step and frequency from which a harmonic oscillator grows.
    pub stability_limit: f64,
    /// The coefficients of a collocation method, which has no flows.
    pub collocation: Option<&'static Tableau>,
}

/// What `splitgen!` emits.
pub trait Sequence: Sized + 'static {
    /// The table.
    const SCHEME: &'static Scheme;

    /// One step, unrolled, that begins with `first` and ends unsynchronised.
    fn unsynced_step<F: Flows>(_flows: &mut F, _first: Weight) {}
}

const WHOLE: Weight = Weight::new(0, [1.0, 0.0], [0.0; 2]);
const HALF: Weight = Weight::new(0, [0.5, 0.0], [0.5, 0.0]);

impl Scheme {
    /// A step that is one drift, with which a system's masses can be read.
    pub(crate) const DRIFT: &Self = &Self {
        drifts_first: true,
        opening: WHOLE,
        joining: WHOLE,
        stages: &[],
        deferred: None,
        stability_limit: 0.0,
        collocation: None,
    };
    /// A step that is one kick, with which its force can be read.
    pub const KICK: &Self = &Self {
        drifts_first: false,
        stages: &[[WHOLE, Weight::new(0, [0.0; 2], [0.0; 2])]],
        ..*Self::DRIFT
    };

    /// One step of Verlet's method, which is exact to round-off over a tiny fraction of a run's step.
    pub(crate) const NUDGE: &Self = &Self {
        opening: HALF,
        stages: &[[Weight::new(0, [1.0, 0.0], [0.5, 0.0]), HALF]],
        deferred: Some(HALF),
        ..*Self::DRIFT
    };

    /// A collocation method.
    pub const fn collocating(tableau: &'static Tableau, stability_limit: f64) -> Self {
        Self {
            collocation: Some(tableau),
            stability_limit,
            ..*Self::DRIFT
        }
    }

    /// The same method, for steps that each begin from a synchronised state. It plays only one at a time.
    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn unmerged(&self) -> Self {
        Self {
            joining: self.opening,
            ..*self
        }
    }

    /// The force evaluations of a step, or of one of its iterations.
    pub(crate) const fn forces(&self) -> usize {
        match self.collocation {
            Some(tableau) => tableau.stages,
            None => self.stages.len(),
        }
    }

    /// The share of a step that has passed at each of those forces.
    pub(crate) fn force_fractions<T: Real>(&self) -> impl Iterator<Item = T> + Clone {
        (0..self.forces()).map(|stage| match self.collocation {
            Some(tableau) => tableau.node(stage),
            None => self.stages[stage][0].time(T::ZERO, T::ONE),
        })
    }

    /// Whether the deferred flow is a kick, which takes one more force at the end of the step.
    pub(crate) fn ends_with_kick(&self) -> bool {
        self.deferred.is_some() && !self.drifts_first
    }

    /// The first flow of the step with this index.
    #[inline(always)]
    fn first_flow(&self, index: u64) -> &Weight {
        if index == 0 {
            &self.opening
        } else {
            &self.joining
        }
    }

    /// Plays `span`.
    #[inline(always)]
    pub(crate) fn play<T: Real>(&self, span: Span<T>, flows: &mut impl Flows) {
        self.play_unsynced(span, flows);
        if span.sync {
            self.sync(span.to, flows);
        }
    }

    /// Plays the steps of `span`, and leaves the state unsynchronised.
    #[inline(always)]
    pub(crate) fn play_unsynced<T: Real>(&self, span: Span<T>, flows: &mut impl Flows) {
        let (pairs, last) = match self.stages.split_last() {
            Some(([kick, _], pairs)) if self.drifts_first => (pairs, Some(kick)),
            _ => (self.stages, None),
        };
        if !self.drifts_first && span.from < span.to {
            flows.share_next_force();
        }
        for index in span.from..span.to {
            flows.begin_step(index);
            let mut first_kick = Some(self.first_flow(index));
            if let Some(drift) = first_kick.take_if(|_| self.drifts_first) {
                flows.drift(*drift);
            }
            for [kick, drift] in pairs {
                flows.kick_drift(*first_kick.take().unwrap_or(kick), *drift);
            }
            if let Some(kick) = last {
                flows.kick(*kick);
            }
        }
    }

    /// Plays the deferred flow after so many `steps`.
    #[inline(always)]
    pub(crate) fn sync(&self, steps: u64, flows: &mut impl Flows) {
        match &self.deferred {
            Some(_) if steps == 0 => {}
            Some(drift) if self.drifts_first => flows.drift(*drift),
            Some(kick) => {
                flows.begin_step(steps);
                flows.share_next_force();
                flows.kick(*kick);
            }
            None => {}
        }
    }

    /// As [`play`](Self::play), unrolled.
    #[inline(always)]
    pub(crate) fn play_unrolled<M: Sequence, T: Real>(span: Span<T>, flows: &mut impl Flows) {
        let mut first = *M::SCHEME.first_flow(span.from);
        for index in span.from..span.to {
            flows.begin_step(index);
            M::unsynced_step(flows, first);
            first = M::SCHEME.joining;
        }
        if span.sync {
            M::SCHEME.sync(span.to, flows);
        }
    }
}
