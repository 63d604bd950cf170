//! Seeded random stencils in several variables, with every kind of end, at awkward sizes and on any
//! number of threads.

use std::fmt::Write;

use fastrand::Rng;
use splitgen::prelude::*;
use splitgen::{Differentiable, Integrates, Newtonian, Tangent};

use super::naive::End::{self, *};
use super::naive::{Factor, Naive};
use super::{disorder, state};
use crate::common::plain::Plain;
use crate::common::*;
use crate::generator::assert_current;

const VARIABLES: [&str; 3] = ["a", "b", "c"];
const INDICES: [&str; 4] = ["i", "j", "k", "l"];

/// The sum of `weight[site] * factor * factor * …` over some terms, with the masses `m[site]`, 2 and 3.
struct Stencil<const N: usize> {
    variables: usize,
    ends: [[End; 2]; N],
    terms: Vec<Vec<Factor<N>>>,
}

impl<const N: usize> Stencil<N> {
    /// Its terms are even, as an antiperiodic end requires.
    fn new(seed: u64, variables: usize, ends: [[End; 2]; N]) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut factor = |variable: usize| -> Factor<N> {
            // The second site is always another, so that nothing cancels.
            let near: [isize; N] = std::array::from_fn(|_| rng.isize(0..=1));
            let far =
                std::array::from_fn(|axis| rng.isize(if axis == N - 1 { -2..=-1 } else { 0..=1 }));
            vec![
                (variable % variables, (near, 1.0)),
                (rng.usize(..variables), (far, -0.5)),
            ]
        };
        let terms = [2, 4, 2].into_iter().zip(0..).map(|(degree, variable)| {
            [factor(variable), factor(variable + 1)]
                .into_iter()
                .cycle()
                .take(degree)
                .collect()
        });
        Self {
            variables,
            ends,
            terms: terms.collect(),
        }
    }

    fn source(&self, name: &str) -> String {
        let subscript = |offset: [isize; N]| {
            (0..N)
                .map(|axis| format!("{}{:+}", INDICES[axis], offset[axis]))
                .collect::<Vec<_>>()
                .join(",")
        };
        let here = subscript([0; N]);
        let mut formula = String::new();
        for (term, weight) in self.terms.iter().zip([&format!("w[{here}]"), "g/4", "1/2"]) {
            write!(formula, "\n    + {weight}").unwrap();
            for factor in term {
                let parts = factor.iter().map(|&(variable, (offset, weight))| {
                    format!("{weight:+}*{}[{}]", VARIABLES[variable], subscript(offset))
                });
                write!(formula, "*({})", parts.collect::<String>()).unwrap();
            }
        }
        let end = |end: End| match end {
            Wall(value) => format!(
                "fixed({})",
                (1..=self.variables)
                    .map(|times| format!("\"{times}*{value}*g\""))
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
            end => format!("{end:?}").to_lowercase(),
        };
        format!(
            "#[derive(Clone, PolyPotential)]\n#[potential(vars({}), sites({}), {}boundary({}), mass({}), v = \"{formula}\")]\n\
             struct {name} {{ {}g: f64, w: Vec<f64>, m: Vec<f64> }}\n",
            VARIABLES[..self.variables].join(", "),
            INDICES[..N].join(", "),
            if N > 1 { "shape = size, " } else { "" },
            self.ends
                .map(|[first, last]| format!("{}..{}", end(first), end(last)))
                .join(", "),
            [&format!("\"m[{here}]\""), "2", "3"][..self.variables].join(", "),
            if N > 1 {
                format!("size: [usize; {N}], ")
            } else {
                String::new()
            },
        )
    }

    fn check<S>(&self, sizes: &[[usize; N]], new: impl Fn([usize; N], Vec<f64>, Vec<f64>) -> S)
    where
        NB6: Integrates<S> + Integrates<Tangent<S>>,
        PositionVerlet: Integrates<S>,
        S: Newtonian + Differentiable + Energy + Clone + Sync,
    {
        for &size in sizes {
            println!("{size:?}");
            let sites = size.iter().product();
            let w = disorder(3, sites);
            let m = disorder(4, sites);
            let mut naive = Naive::with_variables(self.variables, size, self.ends);
            naive.masses =
                [m.clone(), vec![2.0; sites], vec![3.0; sites]][..self.variables].concat();
            naive.add_mixed(0, &self.terms[0], |naive, site| w[naive.nearest(site)]);
            naive.add_mixed(0, &self.terms[1], |_, _| 0.25);
            naive.add_mixed(0, &self.terms[2], |_, _| 0.5);
            let system = new(size, w, m);
            let (q, p) = state(naive.masses.len());
            assert_close(
                &[system.energy(&q, &p)],
                &[naive.energy(&q, &p)],
                2e-14 * q.len() as f64,
            );

            let plain = |name: &str, steps| {
                Plain::new(name).with_masses(&naive.masses).run(
                    |t, q, force| naive.force(t, q, force),
                    (&q, &p),
                    0.05,
                    steps,
                )
            };
            let [whole, ref threaded @ ..] = [1, 2, 5].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new()
                    .num_threads(threads)
                    .build()
                    .unwrap();
                pool.install(|| {
                    let run = Integrator::new(NB6, system.clone(), &q, &p, 0.05).unwrap();
                    let verlet =
                        Integrator::new(PositionVerlet, system.clone(), &q, &p, 0.05).unwrap();
                    [
                        after(run.clone(), 2),
                        after(run.compensated(), 2),
                        after(verlet, 12),
                    ]
                })
            });
            assert!(threaded.iter().all(|found| *found == whole));
            // Short calls move a small lattice where it lies, and long ones in a block.
            let mut verlet = Integrator::new(PositionVerlet, system.clone(), &q, &p, 0.05).unwrap();
            (0..11).for_each(|_| verlet.advance(1).unwrap());
            assert!(after(verlet, 1) == whole[2]);
            let expected = plain("NB6", 3);
            assert_close(&whole[0], &expected, 1e-13);
            assert_close(&whole[1], &expected, 1e-13);
            assert_close(&whole[2], &plain("PositionVerlet", 13), 1e-13);

            // With deviations a lattice is cut in another way.
            let [q, p] = [q, p].map(|part| part.repeat(4));
            let tangent = after(
                Integrator::new(NB6, Tangent::new(system, 3), q, p, 0.05).unwrap(),
                2,
            );
            let parts: Vec<_> = tangent.chunks(naive.masses.len()).collect();
            assert!([parts[0], parts[4]].concat() == whole[0] && parts[1] == parts[3]);
        }
    }
}

/// `q` and `p` after one step and then so many more.
fn after<M: Method, S: splitgen::System>(
    mut run: Integrator<M, S, Vec<f64>>,
    steps: usize,
) -> Vec<f64> {
    run.advance(1).unwrap();
    run.advance(steps).unwrap();
    [&run.q()[..], run.p()].concat()
}

/// One site, fewer than the reach, primes, just over a block, and enough for threads.
const CHAINS: [[usize; 1]; 9] = [[1], [2], [3], [7], [31], [127], [3839], [16_411], [40_009]];
/// The last ones have short rows, long ones, and ones that are cut into strips.
const SHEETS: [[usize; 2]; 8] = [
    [1, 1],
    [1, 3],
    [2, 1],
    [5, 7],
    [17, 9],
    [2309, 29],
    [251, 263],
    [7, 9403],
];
const SOLIDS: [[usize; 3]; 7] = [
    [1, 1, 1],
    [2, 1, 2],
    [1, 3, 1],
    [5, 3, 11],
    [29, 67, 37],
    [3, 701, 31],
    [29, 2, 1259],
];
const SPACETIMES: [[usize; 4]; 4] = [[1, 2, 1, 1], [3, 4, 2, 5], [8, 8, 8, 8], [23, 3, 7, 101]];

macro_rules! stencils {
    ($($test:ident: $name:ident $({$size:ident})? = $stencil:expr, $sizes:expr;)*) => {
        include!("../generated/lattices.rs");

        #[test]
        fn the_random_lattices_are_current() {
            assert_current("lattices.rs", &[$($stencil.source(stringify!($name))),*].concat());
        }

        $(#[test]
        fn $test() {
            $stencil.check(&$sizes, |_size, w, m| $name { $($size: _size,)? g: 1.0, w, m });
        })*
    };
}

stencils! {
    a_ladder_from_a_wall_to_a_free_end: Ladder = Stencil::new(1, 2, [[Wall(0.25), Free]]), CHAINS;
    an_antiperiodic_chain: Twisted = Stencil::new(2, 3, [[Antiperiodic; 2]]), CHAINS;
    a_sheet_between_walls: Walled {size} = Stencil::new(3, 2, [[Wall(0.5), Wall(-0.25)], [Fixed, Wall(0.125)]]), SHEETS;
    a_twisted_torus: Torus {size} = Stencil::new(4, 2, [[Antiperiodic; 2], [Periodic; 2]]), SHEETS;
    a_twisted_solid: Screw {size} = Stencil::new(5, 2, [[Antiperiodic; 2], [Antiperiodic; 2], [Free, Fixed]]), SOLIDS;
    a_solid_between_walls: Boxed {size} = Stencil::new(6, 2, [[Wall(0.25), Free], [Free, Wall(-0.5)], [Periodic; 2]]), SOLIDS;
    four_axes: Spacetime {size} = Stencil::new(7, 1, [[Periodic; 2], [Wall(0.25), Free], [Periodic; 2], [Free, Wall(0.5)]]), SPACETIMES;
}

#[test]
fn a_kink_between_two_vacua_has_its_exact_mass() {
    #[derive(PolyPotential)]
    #[potential(vars(u), sites(i), boundary = fixed(-1)..fixed(1), v = "((u[i+1] - u[i])/0.01)^2/2 + (u[i]^2 - 1)^2/4")]
    struct Kink;
    let q: Vec<_> = (-2000..=2000)
        .map(|site| (0.01 * f64::from(site) / 2_f64.sqrt()).tanh())
        .collect();
    assert_close(
        &[0.01 * Kink.energy(&q, &vec![0.0; q.len()])],
        &[8_f64.sqrt() / 3.0],
        2e-6,
    );
}

#[test]
fn a_checkpoint_tells_ends_walls_and_variables_apart() {
    macro_rules! fingerprints {
        ($(($($arguments:tt)*))*) => {[$({
            #[derive(PolyPotential)]
            #[potential(vars(a, b), sites(i), $($arguments)*)]
            struct Chain;
            splitgen::__private::Engine::<f64>::fingerprints(&Chain)[1]
        }),*]};
    }
    let all = fingerprints!((boundary = periodic, v = "a[i]*b[i+1]")(
        boundary = periodic,
        v = "b[i]*a[i+1]"
    )(boundary = antiperiodic, v = "a[i]*b[i+1]")(
        boundary = fixed, v = "a[i]*b[i+1]"
    )(boundary = fixed(1), v = "a[i]*b[i+1]")(
        boundary = fixed(1, 0), v = "a[i]*b[i+1]"
    )(boundary = fixed..free, v = "a[i]*b[i+1]")(
        boundary = free..fixed,
        v = "a[i]*b[i+1]"
    )(boundary = even, v = "a[i]*a[i+1]")(
        boundary = odd, v = "a[i]*a[i+1]"
    )(boundary = odd..even, v = "a[i]*a[i+1]"));
    assert_eq!(std::collections::HashSet::from(all).len(), all.len());
}
