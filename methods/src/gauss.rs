//! Gauss collocation in Nyström form: its coefficients, and the proof of its order.

use crate::scalar::sum;
use crate::{Error, Fixed, Header, Scalar};

/// The conditions are evaluated to 115 places, of which the arithmetic loses a few.
const TOLERANCE: f64 = 1e-100;

/// A row for each stage.
pub type Matrix = Vec<Vec<Fixed>>;

/// Collocation at the Gauss–Legendre nodes. Its order is a claim until [`Gauss::verify`].
#[derive(Clone, Debug)]
pub struct Gauss {
    pub(crate) header: Header,
    nodes: Vec<Fixed>,
    weights: Vec<Fixed>,
    /// The A of Butcher's tableau.
    butcher: Matrix,
}

/// The shifted Legendre polynomial of this degree at `x`, and its slope.
fn legendre(degree: i32, x: &Fixed) -> [Fixed; 2] {
    let whole = Fixed::whole;
    let mut coefficient = whole(1);
    let coefficients = (0..=degree).map(|k| {
        let next = coefficient
            .times(&whole((k - degree) * (degree + k + 1)))
            .over((k + 1) * (k + 1));
        std::mem::replace(&mut coefficient, next)
    });
    let highest_first = Vec::from_iter(coefficients).into_iter().rev();
    highest_first.fold([whole(0), whole(0)], |[value, slope], coefficient| {
        [
            value.times(x).plus(&coefficient),
            slope.times(x).plus(&value),
        ]
    })
}

/// The polynomial that is 1 at `nodes[index]` and 0 at the others, at `x`.
fn lagrange(nodes: &[Fixed], index: usize, x: &Fixed) -> Fixed {
    let others = nodes
        .iter()
        .enumerate()
        .filter(|&(other, _)| other != index);
    let [above, below] = [x, &nodes[index]].map(|x| {
        others.clone().fold(Fixed::whole(1), |product, (_, node)| {
            product.times(&x.minus(node))
        })
    });
    above.divided_by(&below)
}

fn power(x: &Fixed, exponent: i32) -> Fixed {
    (0..exponent).fold(Fixed::whole(1), |power, _| power.times(x))
}

fn matrix(stages: usize, entry: impl Fn(usize, usize) -> Fixed) -> Matrix {
    (0..stages)
        .map(|i| (0..stages).map(|j| entry(i, j)).collect())
        .collect()
}

impl Gauss {
    pub(crate) fn new(header: Header) -> Self {
        let stages = header.order.cast_signed() / 2;
        let node = |index: i32| {
            let angle =
                std::f64::consts::PI * (f64::from(index) + 0.75) / (f64::from(stages) + 0.5);
            let guess = Fixed::from_f64((1.0 - angle.cos()) / 2.0).unwrap_or(Fixed::whole(0));
            (0..9).fold(guess, |x, _| {
                let [value, slope] = legendre(stages, &x);
                x.minus(&value.divided_by(&slope))
            })
        };
        let weight = |x: &Fixed| {
            let [_, slope] = legendre(stages, x);
            let one = Fixed::whole(1);
            one.divided_by(&x.times(&one.minus(x)).times(&power(&slope, 2)))
        };
        let nodes: Vec<Fixed> = (0..stages).map(node).collect();
        let weights: Vec<Fixed> = nodes.iter().map(weight).collect();
        // The quadrature itself integrates each Lagrange polynomial up to each node.
        let butcher = matrix(nodes.len(), |i, j| {
            let terms = nodes.iter().zip(&weights);
            sum(terms.map(|(x, weight)| weight.times(&lagrange(&nodes, j, &x.times(&nodes[i])))))
                .times(&nodes[i])
        });
        Self {
            header,
            nodes,
            weights,
            butcher,
        }
    }

    /// Everything that the file says.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The number of nodes, which is half the order.
    pub fn stages(&self) -> usize {
        self.nodes.len()
    }

    /// The b of the tableau.
    pub fn weights(&self) -> &[Fixed] {
        &self.weights
    }

    /// The product of step and frequency up to which the iteration at least halves its error. The method
    /// itself is stable at any step.
    pub fn stability_limit(&self) -> f64 {
        self.stages() as f64
    }

    /// ηᵢⱼ = (A²)ᵢⱼ / bⱼ, by which the impulse of stage j moves stage i.
    fn couplings(&self) -> Matrix {
        let a = &self.butcher;
        matrix(self.stages(), |i, j| {
            sum(a[i].iter().zip(a).map(|(entry, row)| entry.times(&row[j])))
                .divided_by(&self.weights[j])
        })
    }

    /// The nodes c and the couplings η as multiples of `2^-bits`, for which ηᵢⱼ + cⱼ = ηⱼᵢ + cᵢ holds
    /// exactly. That makes a step symplectic, whatever the weights are rounded to.
    pub fn rounded(&self, bits: u32) -> (Vec<Fixed>, Matrix) {
        let nodes: Vec<Fixed> = self.nodes.iter().map(|node| node.to_bits(bits)).collect();
        let exact = self.couplings();
        let couplings = matrix(self.stages(), |i, j| {
            let upper = exact[i.min(j)][i.max(j)].to_bits(bits);
            if i > j {
                upper.plus(&nodes[i]).minus(&nodes[j])
            } else {
                upper
            }
        });
        (nodes, couplings)
    }

    /// As the couplings, from the impulses of the step before: their polynomial is carried on.
    pub fn forecast(&self) -> Matrix {
        let ahead = matrix(self.stages(), |k, j| {
            let later = lagrange(&self.nodes, j, &self.nodes[k].plus(&Fixed::whole(1)));
            later.times(&self.weights[k]).divided_by(&self.weights[j])
        });
        let couplings = self.couplings();
        matrix(self.stages(), |i, j| {
            sum(couplings[i]
                .iter()
                .zip(&ahead)
                .map(|(entry, row)| entry.times(&row[j])))
        })
    }

    /// The largest residual of Butcher's conditions B(2s), C(s) and D(s), which give order 2s, and of
    /// those that make the method symplectic.
    pub fn residual(&self) -> f64 {
        let Self {
            nodes: c,
            weights: b,
            butcher: a,
            ..
        } = self;
        let stages = 0..self.stages();
        let one = Fixed::whole(1);
        let couplings = self.couplings();
        let mut residuals = Vec::new();
        for k in 1..=self.header.order.cast_signed() {
            let lower: Vec<Fixed> = c.iter().map(|c| power(c, k - 1)).collect();
            let moment = |factor: &dyn Fn(usize) -> Fixed| {
                sum(stages.clone().map(|j| factor(j).times(&lower[j])))
            };
            residuals.push(moment(&|j| b[j].clone()).minus(&one.over(k)));
            for i in stages.clone().filter(|_| k as usize <= stages.end) {
                let own = lower[i].times(&c[i]);
                residuals.push(moment(&|j| a[i][j].clone()).minus(&own.over(k)));
                residuals.push(
                    moment(&|j| b[j].times(&a[j][i])).minus(&b[i].times(&one.minus(&own)).over(k)),
                );
            }
        }
        let gaps = matrix(stages.end, |i, j| {
            couplings[i][j]
                .plus(&c[j])
                .minus(&couplings[j][i])
                .minus(&c[i])
        });
        residuals
            .iter()
            .chain(gaps.iter().flatten())
            .map(|residual| residual.to_f64().abs())
            .fold(0.0, f64::max)
    }

    /// Checks the order, and that the method is symplectic.
    pub fn verify(&self) -> Result<(), Error> {
        match self.residual() {
            ..TOLERANCE => Ok(()),
            residual => Err(Error::new(format!(
                "the nodes of {} miss their conditions by {residual:.1e}; this is a fault of splitgen",
                self.header.name
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Definition;

    fn gauss(order: u32) -> Gauss {
        let text = format!("name = 'G'\nkind = 'Gauss'\nclass = 'rkn'\norder = {order}");
        match Definition::parse(&text, "test") {
            Ok(Definition::Collocation(gauss)) => gauss,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn two_stages_give_the_tableau_of_hammer_and_hollingsworth() {
        let method = gauss(4);
        let root = 3_f64.sqrt() / 6.0;
        let found = method
            .nodes
            .iter()
            .chain(&method.weights)
            .chain(&method.butcher[0]);
        for (found, known) in found.zip([0.5 - root, 0.5 + root, 0.5, 0.5, 0.25, 0.25 - root]) {
            assert!((found.to_f64() - known).abs() < 2e-16);
        }
    }

    #[test]
    fn the_proof_holds_and_notices_a_changed_digit() {
        for order in (2..=16).step_by(2) {
            let mut method = gauss(order);
            method.verify().unwrap();
            method.butcher[0][0] = method.butcher[0][0].plus(&Fixed::from_f64(1e-90).unwrap());
            assert!(method.verify().is_err());
        }
    }

    #[test]
    fn the_numbers_that_are_emitted_are_exactly_symplectic() {
        for bits in [24, 53, 104] {
            let stored = |value: &Fixed| {
                let [hi, lo] = value.to_pair();
                let parts = match bits {
                    24 => [f64::from(hi as f32), 0.0],
                    53 => [hi, 0.0],
                    _ => [hi, lo],
                };
                sum(parts.map(|part| Fixed::from_f64(part).unwrap()))
            };
            let (c, eta) = gauss(16).rounded(bits);
            for (i, j) in (0..64).map(|entry| (entry / 8, entry % 8)) {
                assert_eq!(
                    stored(&eta[i][j]).plus(&stored(&c[j])),
                    stored(&eta[j][i]).plus(&stored(&c[i]))
                );
                assert_eq!(stored(&c[i]).plus(&stored(&c[7 - i])), Fixed::whole(1));
            }
        }
    }
}
