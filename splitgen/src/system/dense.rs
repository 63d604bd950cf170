//! Polynomials whose coefficients are known only at run time.

use std::collections::HashMap;
use std::vec::Vec;
use std::{fmt, vec};

use super::slices::{self, LatestForce};
use super::{Autonomous, Energies, Energy, Engine, Newtonian, Phase, or_panic};
use crate::error::Error;
use crate::number::{Aligned, DoubleDouble, Job, Number, Real, on_wide};
use crate::stepper::{Degree, Scheme, Span};

/// Dot products keep this many partial sums on every instruction set, so their bits agree.
const PARTIAL_SUMS: usize = 16;

/// The potential `Σ κᵢqᵢ + Σ μᵢⱼqᵢqⱼ + Σ νᵢⱼₖqᵢqⱼqₖ + …` of degree `DEGREE`, with unit masses.
///
/// The number of tensors is the degree, so it is checked against the method at compile time. The
/// tensors are symmetrised once, and each distinct monomial is computed once per force.
///
/// ```
/// use splitgen::{Dense, prelude::*};
///
/// splitgen!(method = "CA12");
///
/// let mu = [0.5, 0.0, 0.0, 0.5];
/// let nu = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0 / 3.0];
/// let henon_heiles = Dense::new(2, [&[], &mu, &nu])?;
/// let mut q = [0.25, 0.0];
/// let mut p = [0.0, 0.125];
/// CA12::steps(&henon_heiles, &mut q, &mut p, 0.1, 1000);
/// # Ok::<(), splitgen::Error>(())
/// ```
#[derive(Clone)]
pub struct Dense<const DEGREE: u32, T: Real = f64> {
    dimension: usize,
    /// The number of monomials below the top degree, rounded up to whole partial sums.
    width: usize,
    /// For each coordinate, its force's coefficient of each monomial.
    force: Aligned<T>,
    /// `1 / (degree + 1)` of each monomial, which turns `q · F` into the potential (Euler).
    euler: Vec<T>,
    recipe: Vec<Products>,
}

/// The next `len` monomials are `q[variable]` times those from index `from` on.
#[derive(Clone, Copy)]
struct Products {
    variable: usize,
    from: usize,
    len: usize,
}

/// Ties the number of tensors to the degree, which stable Rust cannot cast in a type.
pub trait Tensors<const DEGREE: u32> {}

macro_rules! tensors_up_to {
    ($($degree:literal)*) => {$( impl Tensors<$degree> for [(); $degree] {} )*};
}
tensors_up_to!(1 2 3 4 5 6 7 8);

impl<const DEGREE: u32, T: Real> Dense<DEGREE, T> {
    /// Takes the tensors of rank 1, 2, … (at most 8), each flat with `dimension^rank` entries. They
    /// need no symmetry, and an empty slice stands for zeros.
    ///
    /// # Errors
    /// If a tensor has the wrong length or an entry that is not finite.
    pub fn new<const RANKS: usize>(dimension: usize, tensors: [&[T]; RANKS]) -> Result<Self, Error>
    where
        [(); RANKS]: Tensors<DEGREE>,
    {
        Error::require(
            dimension > 0,
            "a dense potential needs a dimension of at least 1",
        )?;
        let given = || (1..).zip(tensors).filter(|(_, tensor)| !tensor.is_empty());
        for (rank, tensor) in given() {
            let what = "a tensor (they go in order of rank, from rank 1; `&[]` skips one)";
            Error::check_length(what, dimension.saturating_pow(rank), tensor.len())?;
            Error::check_all_finite("a tensor", tensor)?;
        }
        let top_rank = given().last().map_or(1, |(rank, _)| rank);
        let (monomials, recipe) = list_monomials(dimension, top_rank - 1);
        let width = monomials.len().next_multiple_of(PARTIAL_SUMS);
        let column: HashMap<&[usize], usize> =
            monomials.iter().map(Vec::as_slice).zip(0..).collect();

        let mut force = Aligned::zeros(dimension * width);
        let mut indices = Vec::new();
        let mut others = Vec::new();
        for (rank, tensor) in given() {
            for (flat, &entry) in tensor.iter().enumerate() {
                indices.clear();
                indices.extend((0..rank).map(|axis| flat / dimension.pow(axis) % dimension));
                indices.sort_unstable();
                for position in 0..indices.len() {
                    others.clone_from(&indices);
                    let row = others.remove(position);
                    force[row * width + column[others.as_slice()]] -= entry;
                }
            }
        }
        let euler = monomials
            .iter()
            .map(|m| T::ONE / T::from_f64(m.len() as f64 + 1.0))
            .collect();
        Ok(Self {
            dimension,
            width,
            force,
            euler,
            recipe,
        })
    }

    /// Room for the monomials, and for the vector that may run past the last of them.
    fn monomial_buffer(&self) -> Aligned<T> {
        Aligned::zeros(self.width + PARTIAL_SUMS)
    }
}

/// Writes the force to `out`, with each monomial weighted if `weights` has entries.
struct Contraction<'a, const DEGREE: u32, T: Real> {
    dense: &'a Dense<DEGREE, T>,
    weights: &'a [T],
    q: &'a [T],
    monomials: &'a mut [T],
    out: &'a mut [T],
}

impl<const DEGREE: u32, T: Real> Job<T> for Contraction<'_, DEGREE, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let Self {
            dense,
            weights,
            q,
            monomials,
            out,
        } = self;
        monomials[0] = T::ONE;
        let mut filled = 1;
        for run in &dense.recipe {
            let factor = like.splat(q[run.variable]);
            // The last vector may write past the run, where the next run then overwrites it.
            for done in (0..run.len).step_by(V::LANES) {
                (factor * like.load(&monomials[run.from + done..]))
                    .store(&mut monomials[filled + done..]);
            }
            filled += run.len;
        }
        like.splat(T::ZERO).store(&mut monomials[filled..]);
        for (monomial, &weight) in monomials.iter_mut().zip(weights) {
            *monomial *= weight;
        }
        for (out, row) in out.iter_mut().zip(dense.force.chunks_exact(dense.width)) {
            *out = dot(row, monomials, like);
        }
    }
}

/// Every monomial up to `degree`, as its sorted variables, and the recipe that computes them.
fn list_monomials(dimension: usize, degree: u32) -> (Vec<Vec<usize>>, Vec<Products>) {
    let mut monomials = vec![Vec::new()];
    let mut recipe = Vec::new();
    let mut previous = 0..1;
    for _ in 0..degree {
        for variable in 0..dimension {
            let usable = |m: &&Vec<usize>| m.last().is_none_or(|&last| last <= variable);
            let len = monomials[previous.clone()]
                .iter()
                .take_while(usable)
                .count();
            recipe.push(Products {
                variable,
                from: previous.start,
                len,
            });
            for parent in previous.start..previous.start + len {
                monomials.push([&monomials[parent][..], &[variable]].concat());
            }
        }
        previous = previous.end..monomials.len();
    }
    (monomials, recipe)
}

#[inline(always)]
fn dot<V: Number>(left: &[V::Element], right: &[V::Element], like: V) -> V::Element {
    let mut vectors = PARTIAL_SUMS / V::LANES;
    let mut sums = [like.constant(0.0, 0.0); PARTIAL_SUMS];
    for (left, right) in left
        .as_chunks::<PARTIAL_SUMS>()
        .0
        .iter()
        .zip(right.as_chunks::<PARTIAL_SUMS>().0)
    {
        for (vector, sum) in sums[..vectors].iter_mut().enumerate() {
            let at = vector * V::LANES;
            *sum = like.load(&left[at..]).fma(like.load(&right[at..]), *sum);
        }
    }
    // Halving vectors and then lanes adds in the same order at every width.
    while vectors > 1 {
        vectors /= 2;
        for vector in 0..vectors {
            sums[vector] = sums[vector] + sums[vector + vectors];
        }
    }
    let mut lanes = [V::Element::ZERO; PARTIAL_SUMS];
    sums[0].store(&mut lanes);
    for half in [8, 4, 2, 1] {
        for lane in 0..if half < V::LANES { half } else { 0 } {
            lanes[lane] += lanes[lane + half];
        }
    }
    lanes[0]
}

impl<const DEGREE: u32, T: Real> fmt::Debug for Dense<DEGREE, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut dense = f.debug_struct("Dense");
        dense
            .field("degree", &DEGREE)
            .field("dimension", &self.dimension)
            .finish_non_exhaustive()
    }
}

impl<const DEGREE: u32, T: Real> Autonomous for Dense<DEGREE, T> {}

impl<const DEGREE: u32, T: Real> Energy<T> for Dense<DEGREE, T> {
    fn energy(&self, q: &[T], p: &[T]) -> T {
        or_panic(Error::check_lengths(self.dimension, q.len(), p.len()));
        let mut monomials = self.monomial_buffer();
        let mut shares = vec![T::ZERO; q.len()];
        on_wide(Contraction {
            dense: self,
            weights: &self.euler,
            q,
            monomials: &mut monomials,
            out: &mut shares,
        });
        let terms = q.iter().zip(p).zip(shares);
        terms.fold(T::ZERO, |energy, ((&q, &p), share)| {
            energy + (T::from_f64(0.5) * p * p - q * share)
        })
    }
}

/// Scratch space.
pub struct DensePlan<T> {
    monomials: Aligned<T>,
    latest: LatestForce<T>,
}

impl<const DEGREE: u32, T: Real> Engine<T> for Dense<DEGREE, T> {
    type Class = Degree<DEGREE>;
    type Plan = DensePlan<T>;

    fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error> {
        Error::check_lengths(self.dimension, q_len, p_len)?;
        Ok(DensePlan {
            monomials: self.monomial_buffer(),
            latest: LatestForce::new(q_len)?,
        })
    }

    fn run(&self, plan: &mut Self::Plan, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
        self.play::<false>(plan, scheme, Phase::plain(q, p), span);
    }

    fn energies(&self, _: &mut Self::Plan, q: &[T], p: &[T]) -> Option<Energies<T>> {
        Some(Energies::with_masses(self.energy(q, p), p, |_| T::ONE))
    }

    fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
        // The padding is left out, so that checkpoints do not depend on it.
        for row in self.force.chunks_exact(self.width) {
            row[..self.euler.len()]
                .iter()
                .for_each(|&coefficient| visit(coefficient.into()));
        }
    }
}

#[diagnostic::do_not_recommend]
impl<const DEGREE: u32, T: Real> Newtonian<T> for Dense<DEGREE, T> {
    fn run_compensated(
        &self,
        plan: &mut Self::Plan,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        self.play::<true>(plan, scheme, phase, span);
    }
}

impl<const DEGREE: u32, T: Real> Dense<DEGREE, T> {
    fn play<const CARRY: bool>(
        &self,
        plan: &mut DensePlan<T>,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        let force = |q: &[T], out: &mut [T]| self.contract(&mut plan.monomials, q, out);
        slices::play::<T, CARRY>(force, |_| T::ONE, &mut plan.latest, scheme, phase, span);
    }

    #[inline(never)]
    fn contract(&self, monomials: &mut [T], q: &[T], out: &mut [T]) {
        on_wide(Contraction {
            dense: self,
            weights: &[],
            q,
            monomials,
            out,
        });
    }
}
