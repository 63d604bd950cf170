//! Every instruction set gives the same bits. The choice is process-wide, so this test runs alone.

mod common;

use splitgen::prelude::*;
use splitgen::{Chaos, Dense, DoubleDouble, Indicator, InstructionSet, Integrates, Real, System};

use crate::common::*;

#[derive(PolyPotential)]
#[potential(
    vars(u), sites(i, j), shape = size, boundary(periodic, free), mass = "m[i,j]",
    v = "(u[i+1,j] - u[i,j])^2 + (u[i,j+1] - u[i,j])^4/3"
)]
struct Sheet {
    size: [usize; 2],
    m: Vec<f64>,
}

#[derive(Potential)]
#[potential(
    vars(x, y), time = t,
    v = "cosh(x) + sinh(y)^2 + ln(2 + cos(1e13*x)/1e14) + tanh(x*y)*atan(y + t) + tan(y/4)*sin(x) + (1 + y^2)^0.3/exp(x)"
)]
struct Zoo;

/// Each function is a factor, or the force would hold only its derivative. In `f32` the last one has
/// rare arguments in some lanes.
#[derive(Potential)]
#[potential(
    vars(x, y),
    v = "x^2 + y^2 + asin(x/2)*acos(y/2)/4 + erf(3*x)*log1p(y^2) + expm1(-y)*atan2(y, x)/9 + asinh(y)*asinh(1e20*x)/99"
)]
struct SecondZoo;

#[derive(PolyPotential)]
#[potential(vars(u), sites(i), boundary = periodic, v = "(u[i+1] - u[i])^4", bath(friction = 1, temperature = 2))]
struct Warm;

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "x^2*y^2", damping("1/3", "2"))]
struct Damped;

/// So many sites draw some numbers from the far tails.
fn warm() -> String {
    let zeros = vec![0.0; 40_001];
    let mut run = Integrator::new(NB6, Warm, &zeros, &zeros, 0.05)
        .unwrap()
        .seeded(1);
    run.advance(20).unwrap();
    format!("{:?} {:?}", run.p(), run.heat())
}

fn collocated<T: Real>() -> String {
    let q = numbers::<T>(5, 2, 0.5);
    let p = numbers(6, 2, 0.5);
    // The long step needs more than an exact fixed point to stop.
    let runs = [0.5, 2.5].map(|h| {
        let mut run = Chaos::new(
            Gauss16,
            HENON_HEILES,
            &q,
            &p,
            T::from_f64(h),
            Indicator::Sali,
        )
        .unwrap();
        (
            run.advance_to(T::from_f64(100.1)),
            run.sample(),
            run.indicator(),
        )
    });
    format!("{runs:?}")
}

fn zoo<T: Real>() -> String {
    let ensemble = Ensemble::new(NB6, T::from_f64(0.1), 10).unwrap();
    let first: Vec<_> = ensemble.run(&Zoo, starts()).collect();
    let second: Vec<_> = ensemble.run(&SecondZoo, starts()).collect();
    format!("{first:?} {second:?}")
}

fn numbers<T: Real>(seed: u64, len: usize, size: f64) -> Vec<T> {
    noise(seed, len, size)
        .into_iter()
        .map(T::from_f64)
        .collect()
}

fn one_orbit<S: System<T> + Energy<T>, T: Real>(system: S, len: usize) -> String
where
    NB6: Integrates<S, T>,
{
    let q = numbers(1, len, 0.2);
    let p = numbers(2, len, 0.2);
    let mut run = Integrator::new(NB6, system, q, p, T::from_f64(0.1)).unwrap();
    let mut samples = Vec::new();
    run.record(&[0.31, 0.35, 2.03].map(T::from_f64), &mut samples)
        .unwrap();
    let all = samples
        .iter()
        .flat_map(|at| at.q().iter().chain(at.p()))
        .copied()
        .chain([run.energy()]);
    format!("{:?}", all.map(|x| x.into().parts()).collect::<Vec<_>>())
}

/// Some of them escape.
fn starts<T: Real>() -> Vec<([T; 2], [T; 2])> {
    numbers(3, 4 * 211, 0.6)
        .chunks(4)
        .map(|x| ([x[0], x[1]], [x[2], x[3]]))
        .collect()
}

/// Each result as text, in which different bits read differently.
fn results() -> Vec<(&'static str, String)> {
    let tensors = [1, 2, 3, 4].map(|rank| noise(rank.into(), 5_usize.pow(rank), 0.02));
    let dense = Dense::new(5, tensors.each_ref().map(Vec::as_slice)).unwrap();
    let m = noise(4, 35, 0.3).iter().map(|m| 1.0 + m).collect();

    let watched = Ensemble::new(NB6, 0.2, 100).unwrap().track_energy();
    let watched = watched.section(Direction::Rising, |_, q: &[f64; 2], _| q[0]);
    let watched = watched.stop_at(Direction::Rising, |_, q, _| q[1] - 2.0);
    let watched = watched
        .compensated()
        .average(|t, q, _| t * q[0])
        .at_times(&[0.33, 7.0])
        .unwrap();
    let watched = watched.indicator(Indicator::Lyapunov(2)).unwrap();
    let swept = starts().into_iter().zip(1..).map(|((q, p), i)| {
        (
            HenonHeiles {
                lambda: 1.0 / f64::from(i),
            },
            q,
            p,
        )
    });
    let chains = LatticeEnsemble::new(NB6, 0.1, 20).unwrap().track_energy();
    let chains = chains.stop_at(Direction::Rising, |_, q: &Vec<f64>, _| q[0]);
    let copies = (0..)
        .map(|copy| (noise(copy, 11, 0.5), noise(!copy, 11, 0.5)))
        .take(999);
    let single = Ensemble::new(CA12, 0.2_f32, 100).unwrap();
    vec![
        ("one orbit", one_orbit::<_, f64>(HENON_HEILES, 2)),
        ("one orbit in f32", one_orbit::<_, f32>(HENON_HEILES, 2)),
        (
            "one orbit in double-double",
            one_orbit::<_, DoubleDouble>(HENON_HEILES, 2),
        ),
        ("a chain", one_orbit::<_, f64>(Fput { beta: 1.0 }, 37)),
        (
            "a chain in f32",
            one_orbit::<_, f32>(Fput { beta: 1.0 }, 37),
        ),
        (
            "a long chain",
            one_orbit::<_, f64>(Fput { beta: 1.0 }, 5003),
        ),
        (
            "a sheet",
            one_orbit::<_, f64>(Sheet { size: [5, 7], m }, 35),
        ),
        (
            "a long chain in f32",
            one_orbit::<_, f32>(Fput { beta: 1.0 }, 1003),
        ),
        (
            "copies of a chain",
            format!(
                "{:?}",
                chains.run(&Fput { beta: 1.0 }, copies).collect::<Vec<_>>()
            ),
        ),
        ("baths", warm()),
        (
            "damping",
            format!(
                "{:?}",
                Vec::from_iter(Ensemble::new(NB6, 0.2, 20).unwrap().run(&Damped, starts()))
            ),
        ),
        ("collocation", collocated::<f64>()),
        ("collocation in f32", collocated::<f32>()),
        ("every function", zoo::<f64>()),
        ("every function in f32", zoo::<f32>()),
        (
            "sine-Gordon",
            one_orbit::<_, f64>(SineGordon { dx: 1.0 }, 37),
        ),
        ("dense", one_orbit::<_, f64>(dense, 5)),
        (
            "a watched sweep",
            format!("{:?}", watched.sweep(swept).collect::<Vec<_>>()),
        ),
        (
            "an ensemble in f32",
            format!(
                "{:?}",
                single.run(&HENON_HEILES, starts()).collect::<Vec<_>>()
            ),
        ),
    ]
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    assert_eq!(
        InstructionSet::available().next(),
        Some(InstructionSet::current())
    );
    let fastest = results();
    for set in InstructionSet::available() {
        set.select().unwrap();
        assert_eq!(InstructionSet::current(), set);
        println!("{set}");
        for (found, expected) in results().iter().zip(&fastest) {
            assert!(found == expected, "{} differs on {set}", found.0);
        }
    }
    // No processor has both.
    assert!(InstructionSet::Neon.select().is_err() || InstructionSet::Avx2.select().is_err());
}
