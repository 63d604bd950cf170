//! A lattice as a list of terms, built by the rules that the manual states.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Periodic,
    Antiperiodic,
    Fixed,
    /// The first variable is held at this value, the second at twice that, and so on.
    Wall(f64),
    Free,
}

/// `coefficient * t^time * Π (Σ weight * u[index])`. A wall has no index, and its value in the weight.
struct Term {
    coefficient: f64,
    time: i32,
    factors: Vec<Vec<(Option<usize>, f64)>>,
}

/// An offset along each axis, and a weight.
pub type Neighbour<const N: usize> = ([isize; N], f64);
/// A sum of weighted variables, each at a neighbour.
pub type Factor<const N: usize> = Vec<(usize, Neighbour<N>)>;

pub struct Naive<const N: usize> {
    shape: [usize; N],
    ends: [[End; 2]; N],
    terms: Vec<Term>,
    pub masses: Vec<f64>,
}

impl<const N: usize> Naive<N> {
    pub fn new(shape: [usize; N], ends: [End; N]) -> Self {
        Self::with_variables(1, shape, ends.map(|end| [end; 2]))
    }

    pub fn with_variables(variables: usize, shape: [usize; N], ends: [[End; 2]; N]) -> Self {
        Self {
            shape,
            ends,
            terms: Vec::new(),
            masses: vec![1.0; variables * shape.iter().product::<usize>()],
        }
    }

    fn wraps(&self, axis: usize) -> bool {
        matches!(self.ends[axis][0], End::Periodic | End::Antiperiodic)
    }

    fn along(&self, axis: usize, at: isize) -> Option<usize> {
        let len = self.shape[axis] as isize;
        (self.wraps(axis) || (0..len).contains(&at)).then_some(at.rem_euclid(len) as usize)
    }

    /// The index of a site, or of the nearest one if it lies beyond an end.
    pub fn nearest(&self, site: [isize; N]) -> usize {
        (0..N).fold(0, |flat, axis| {
            let clamped = site[axis].clamp(0, self.shape[axis] as isize - 1) as usize;
            flat * self.shape[axis] + self.along(axis, site[axis]).unwrap_or(clamped)
        })
    }

    /// Every site, and those up to 4 beyond an end.
    fn sites(&self) -> Vec<[isize; N]> {
        (0..N).fold(vec![[0; N]], |sites, axis| {
            let beyond = if self.wraps(axis) { 0 } else { 4 };
            let range = -beyond..self.shape[axis] as isize + beyond;
            let with = |mut site: [isize; N], at| {
                site[axis] = at;
                site
            };
            sites
                .into_iter()
                .flat_map(|site| range.clone().map(move |at| with(site, at)))
                .collect()
        })
    }

    /// Adds the product of `factors` at every site, times `t^time` and the site's `coefficient`.
    pub fn add(
        &mut self,
        time: i32,
        factors: &[&[Neighbour<N>]],
        coefficient: impl Fn(&Self, [isize; N]) -> f64,
    ) {
        let of_first =
            |factor: &&[Neighbour<N>]| factor.iter().map(|&neighbour| (0, neighbour)).collect();
        self.add_mixed(
            time,
            &factors.iter().map(of_first).collect::<Vec<_>>(),
            coefficient,
        );
    }

    /// The same with any variables.
    pub fn add_mixed(
        &mut self,
        time: i32,
        factors: &[Factor<N>],
        coefficient: impl Fn(&Self, [isize; N]) -> f64,
    ) {
        let sites: usize = self.shape.iter().product();
        for site in self.sites() {
            let mut crosses_free_end = false;
            let mut touches = false;
            let mut resolve = |&(variable, (offset, weight)): &(usize, Neighbour<N>)| {
                let at: [isize; N] = std::array::from_fn(|axis| site[axis] + offset[axis]);
                let outside = (0..N).filter(|&axis| self.along(axis, at[axis]).is_none());
                let mut ends = outside.map(|axis| self.ends[axis][usize::from(at[axis] > 0)]);
                crosses_free_end |= ends.clone().any(|end| end == End::Free);
                touches |= ends.clone().count() == 0;
                let flipping = (0..N).filter(|&axis| self.ends[axis][0] == End::Antiperiodic);
                let turns: isize = flipping
                    .map(|axis| at[axis].div_euclid(self.shape[axis] as isize))
                    .sum();
                match ends.next() {
                    None => Some((
                        Some(variable * sites + self.nearest(at)),
                        weight * (-1.0_f64).powi(turns as i32),
                    )),
                    Some(End::Wall(value)) => Some((None, weight * value * (variable + 1) as f64)),
                    Some(_) => None,
                }
            };
            let factors = factors
                .iter()
                .map(|factor| factor.iter().filter_map(&mut resolve).collect());
            let factors = factors.collect();
            if touches && !crosses_free_end {
                self.terms.push(Term {
                    coefficient: coefficient(self, site),
                    time,
                    factors,
                });
            }
        }
    }

    pub fn energy(&self, q: &[f64], p: &[f64]) -> f64 {
        let value = |term: &Term| {
            term.factors
                .iter()
                .fold(term.coefficient, |all, f| all * sum(f, q))
        };
        let kinetic = p
            .iter()
            .zip(&self.masses)
            .map(|(p, mass)| p * p / mass / 2.0);
        self.terms.iter().map(value).chain(kinetic).sum()
    }

    pub fn force(&self, t: f64, q: &[f64], force: &mut [f64]) {
        force.fill(0.0);
        for term in &self.terms {
            for (position, factor) in term.factors.iter().enumerate() {
                let others = term
                    .factors
                    .iter()
                    .enumerate()
                    .filter(|other| other.0 != position);
                let rest = others.fold(term.coefficient * t.powi(term.time), |all, f| {
                    all * sum(f.1, q)
                });
                for &(index, weight) in factor {
                    index
                        .into_iter()
                        .for_each(|index| force[index] -= weight * rest);
                }
            }
        }
    }
}

fn sum(factor: &[(Option<usize>, f64)], q: &[f64]) -> f64 {
    factor
        .iter()
        .map(|&(index, weight)| weight * index.map_or(1.0, |index| q[index]))
        .sum()
}
