//! Unoptimised code gives every inlined temporary a stack slot of its own. The test profile is
//! optimised, so run this as `cargo test --profile dev --test small_stack`.

#![cfg(debug_assertions)]

mod common;

use std::thread;

use splitgen::prelude::*;
use splitgen::{Chaos, DoubleDouble, Fate, Indicator, Real};

use crate::common::*;

include!("potentials/generated/quartic.rs");

splitgen!(method = "SS35");

#[derive(PolyPotential)]
#[potential(
    vars(a, b, c, d, e, f),
    v = "(a - b)^4 + (b - c)^4 + (c - d)^4 + (d - e)^4 + (e - f)^4 + a*c*e + b*d*f"
)]
struct Six;

macro_rules! with_256_variables {
    ($($name:ident)*) => {
        #[derive(PolyPotential)]
        #[potential(vars($($name),*), v = "(a0 - pf)^4 + h7^2")]
        struct Wide;
    };
}
with_256_variables!(
    a0 a1 a2 a3 a4 a5 a6 a7 a8 a9 aa ab ac ad ae af
    b0 b1 b2 b3 b4 b5 b6 b7 b8 b9 ba bb bc bd be bf
    c0 c1 c2 c3 c4 c5 c6 c7 c8 c9 ca cb cc cd ce cf
    d0 d1 d2 d3 d4 d5 d6 d7 d8 d9 da db dc dd de df
    e0 e1 e2 e3 e4 e5 e6 e7 e8 e9 ea eb ec ed ee ef
    f0 f1 f2 f3 f4 f5 f6 f7 f8 f9 fa fb fc fd fe ff
    g0 g1 g2 g3 g4 g5 g6 g7 g8 g9 ga gb gc gd ge gf
    h0 h1 h2 h3 h4 h5 h6 h7 h8 h9 ha hb hc hd he hf
    i0 i1 i2 i3 i4 i5 i6 i7 i8 i9 ia ib ic id ie ig
    j0 j1 j2 j3 j4 j5 j6 j7 j8 j9 ja jb jc jd je jf
    k0 k1 k2 k3 k4 k5 k6 k7 k8 k9 ka kb kc kd ke kf
    l0 l1 l2 l3 l4 l5 l6 l7 l8 l9 la lb lc ld le lf
    m0 m1 m2 m3 m4 m5 m6 m7 m8 m9 ma mb mc md me mf
    n0 n1 n2 n3 n4 n5 n6 n7 n8 n9 na nb nc nd ne nf
    o0 o1 o2 o3 o4 o5 o6 o7 o8 o9 oa ob oc od oe of
    p0 p1 p2 p3 p4 p5 p6 p7 p8 p9 pa pb pc pd pe pf
);

fn one_orbit<S: splitgen::System<T> + Energy<T>, T: Real>(system: S, len: usize)
where
    SS35: splitgen::Integrates<S, T>,
{
    let [q, p] = [1, 2].map(|seed| {
        noise(seed, len, 0.3)
            .into_iter()
            .map(T::from_f64)
            .collect::<Vec<_>>()
    });
    let mut run = Integrator::new(SS35, system, q, p, T::from_f64(0.1)).unwrap();
    assert!(run.track_energy(T::from_f64(0.25), 1).unwrap().max() < 1e-10);
}

fn many_orbits<S: PolyPotential<D>, const D: usize>(system: &S)
where
    SS35: splitgen::Integrates<S>,
{
    let ensemble = Ensemble::new(SS35, 0.1, 2).unwrap().track_energy();
    let ensemble = ensemble.section(Direction::Rising, |t, _, _| t - 0.15);
    let ensemble = ensemble.indicator(Indicator::Sali).unwrap();
    // Enough of them that some run on the pool's threads, which also have 2 MB.
    for outcome in ensemble
        .run(system, [([0.1; D], [0.2; D]); 60])
        .map(Result::unwrap)
    {
        assert_eq!(
            (outcome.fate(), outcome.crossings().len()),
            (Fate::Completed, 1)
        );
        assert!(outcome.energy_error().unwrap() < 1e-10);
    }
}

#[test]
fn the_longest_method_fits_in_two_megabytes() {
    let work = || {
        one_orbit::<_, f64>(Six, 6);
        one_orbit::<_, DoubleDouble>(HENON_HEILES, 2);
        one_orbit::<_, f64>(LargeQuartic, 10);
        one_orbit::<_, f64>(Fput { beta: 1.0 }, 20);
        many_orbits(&HENON_HEILES);
        many_orbits(&Six);
        many_orbits(&Wide);
        many_orbits(&LargeQuartic);
        let mut chaos = Chaos::new(SS35, Six, &[0.1; 6], &[0.2; 6], 0.1, Indicator::Sali).unwrap();
        chaos.advance(2).unwrap();
    };
    thread::Builder::new()
        .stack_size(2 << 20)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}
