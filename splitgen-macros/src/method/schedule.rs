//! A method's flows, arranged for fusion within and across steps.

use num_rational::BigRational;
use num_traits::Zero;
use splitgen_formula::double_double;
use splitgen_methods::Flow;

/// The runtime's `Weight`, with the flow that it belongs to.
#[derive(Clone, Copy)]
pub struct Weight {
    pub flow: Flow,
    pub slot: usize,
    pub value: [f64; 2],
    pub elapsed: [f64; 2],
}

pub struct Schedule {
    /// One step without the flow that is deferred.
    pub unsynced_step: Vec<Weight>,
    /// Replaces the first flow in every step but the first.
    pub joining: Weight,
    /// The last flow, if it is of the same kind as the first.
    pub deferred: Option<Weight>,
}

impl Schedule {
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
