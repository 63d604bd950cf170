use crate::{Flow, Kind, Scalar};

/// How a method's parameters make up the flows of one step.
///
/// The parameters are the numbers of its file in order of application: `a` and `b` interleaved,
/// or the weights of a composition. For a mirrored kind the last parameter is the centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// How the parameters are to be read.
    pub kind: Kind,
    /// How many parameters there are; at least one.
    pub parameters: usize,
}

impl Kind {
    pub(crate) fn shape(self, parameters: usize) -> Shape {
        Shape {
            kind: self,
            parameters,
        }
    }
}

impl Shape {
    /// The flow that a step starts with.
    pub fn first(self) -> Flow {
        self.kind.first()
    }

    /// The number of flows in one step.
    pub fn flows(self) -> usize {
        match self.kind {
            Kind::Ab | Kind::Ba => self.parameters,
            Kind::Aba | Kind::Bab => 2 * self.parameters - 1,
            Kind::Ss => 4 * self.parameters - 1,
        }
    }

    /// Force evaluations per step, once the last flow is merged with the next step's first.
    pub fn stages(self) -> usize {
        self.flows() / 2
    }

    /// The coefficient of every flow of one step.
    pub fn expand<T: Scalar>(self, parameters: &[T]) -> Vec<T> {
        let mut flows = Vec::with_capacity(self.flows());
        if self.kind == Kind::Ss {
            let mut previous = &T::whole(0);
            for weight in parameters {
                flows.extend([previous.plus(weight).over(2), weight.clone()]);
                previous = weight;
            }
        } else {
            flows.extend_from_slice(parameters);
        }
        for mirrored in (0..self.flows() - flows.len()).rev() {
            flows.push(flows[mirrored].clone());
        }
        flows
    }

    /// The derivative with respect to one parameter, from those with respect to every flow.
    #[inline]
    pub fn pull_back(self, by_flow: &[f64], parameter: usize) -> f64 {
        let last = by_flow.len() - 1;
        let both_halves = |flow: usize| {
            by_flow[flow]
                + if 2 * flow == last {
                    0.0
                } else {
                    by_flow[last - flow]
                }
        };
        match self.kind {
            Kind::Ab | Kind::Ba => by_flow[parameter],
            Kind::Aba | Kind::Bab => both_halves(parameter),
            Kind::Ss => {
                let kick = 2 * parameter + 1;
                let after = if 2 * kick == last {
                    0.0
                } else {
                    both_halves(kick + 1)
                };
                both_halves(kick) + 0.5 * (both_halves(kick - 1) + after)
            }
        }
    }

    /// The keys of the file's lists, with the parameters that each one holds.
    pub(crate) fn lists(self) -> Vec<(&'static str, Vec<usize>)> {
        let of = |flow| {
            (0..self.parameters)
                .filter(|&i| self.first().at(i) == flow)
                .collect()
        };
        match self.kind {
            Kind::Ss => vec![("weights", (0..self.parameters).collect())],
            _ => vec![("a", of(Flow::Drift)), ("b", of(Flow::Kick))],
        }
    }

    /// How often a parameter occurs in one step.
    pub fn occurrences(self, parameter: usize) -> i32 {
        if self.kind.is_mirrored() && parameter + 1 < self.parameters {
            2
        } else {
            1
        }
    }
}
