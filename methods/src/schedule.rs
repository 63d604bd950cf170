//! A method's flows, arranged for fusion within and across steps.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::Flow;

/// The nearest `f64` and the nearest `f64` to what remains, or `None` if the first is not finite.
pub fn double_double(value: &BigRational) -> Option<[f64; 2]> {
    let hi = value.to_f64()?;
    let rounded = BigRational::from_float(hi)?;
    // Left unreduced: the greatest common divisor would cost more than all the rest.
    let rest = BigRational::new_raw(
        value.numer() * rounded.denom() - rounded.numer() * value.denom(),
        value.denom() * rounded.denom(),
    );
    Some([hi, rest.to_f64()?])
}

/// The runtime's `Weight`, with the flow that it belongs to.
#[derive(Clone, Copy)]
pub struct Weight {
    /// Which.
    pub flow: Flow,
    /// Equal coefficients of one flow share it.
    pub slot: usize,
    /// The coefficient.
    pub value: [f64; 2],
    /// The sum of the drifts before it.
    pub elapsed: [f64; 2],
}

/// The flows of a step.
pub struct Schedule {
    /// One step without the flow that is deferred.
    pub unsynced_step: Vec<Weight>,
    /// Replaces the first flow in every step but the first.
    pub joining: Weight,
    /// The last flow, if it is of the same kind as the first.
    pub deferred: Option<Weight>,
}

impl Schedule {
    /// Each kick with the drift after it, as places in `unsynced_step`. The place 0 stands for `joining`. The table
    /// begins with a kick, so a drift that joins two steps goes last.
    pub fn stages(&self) -> Vec<[usize; 2]> {
        let mut places = Vec::from_iter(0..self.unsynced_step.len());
        places.rotate_left(usize::from(self.unsynced_step[0].flow == Flow::Drift));
        places.as_chunks().0.to_vec()
    }

    /// Arranges the `flows` of a method.
    pub fn new(flows: &[(Flow, BigRational)]) -> Result<Self, &'static str> {
        let mut slots = [Vec::new(), Vec::new()];
        let mut weigh = |flow: Flow, value: &BigRational, elapsed: &BigRational| {
            let [value, elapsed] = [value, elapsed].map(double_double);
            let (value, elapsed) = value
                .zip(elapsed)
                .ok_or("a coefficient is too large for f64")?;
            let seen = &mut slots[usize::from(flow == Flow::Kick)];
            let slot = seen
                .iter()
                .position(|&other| other == value)
                .unwrap_or_else(|| {
                    seen.push(value);
                    seen.len() - 1
                });
            Ok(Weight {
                flow,
                slot,
                value,
                elapsed,
            })
        };

        let [(first_flow, first), .., (last_flow, last)] = flows else {
            return Err("a method needs at least one drift and one kick");
        };
        let merges = first_flow == last_flow;
        let mut unsynced_step = Vec::new();
        let mut elapsed = BigRational::zero();
        for (flow, value) in &flows[..flows.len() - usize::from(merges)] {
            unsynced_step.push(weigh(*flow, value, &elapsed)?);
            if *flow == Flow::Drift {
                elapsed += value;
            }
        }
        // A flow between two steps is timed from the start of the later one.
        let start = BigRational::zero();
        let joining = if merges {
            weigh(*first_flow, &(first + last), &start)?
        } else {
            unsynced_step[0]
        };
        let deferred = merges
            .then(|| weigh(*last_flow, last, &start))
            .transpose()?;
        Ok(Self {
            unsynced_step,
            joining,
            deferred,
        })
    }
}
