//! Lattices against a list of their terms.

mod ensembles;
mod mirrors;
mod naive;
mod random;

use splitgen::prelude::*;
use splitgen::{DoubleDouble, Error, Integrates, Newtonian, Real};

use self::naive::{End, Naive, Neighbour};
use crate::common::plain::Plain;
use crate::common::*;

/// Up to a few vectors long, and shorter than the reach.
const SHORT: [usize; 12] = [1, 2, 3, 4, 5, 7, 8, 15, 16, 17, 33, 100];
/// Around the length from which a chain is cut into tiles, and a prime beyond it.
const LONG: [usize; 4] = [3839, 3840, 3841, 9973];

fn state(sites: usize) -> (Vec<f64>, Vec<f64>) {
    (noise(1, sites, 0.5), noise(2, sites, 0.5))
}

fn disorder(seed: u64, sites: usize) -> Vec<f64> {
    noise(seed, sites, 0.4)
        .iter()
        .map(|value| 1.0 + value)
        .collect()
}

fn check_run<M, S, const N: usize>(method: M, system: &S, naive: &Naive<N>)
where
    M: Integrates<S>,
    S: Newtonian + Clone,
{
    let (q, p) = state(naive.masses.len());
    let plain = Plain::new(M::NAME).with_masses(&naive.masses);
    let expected = plain.run(|t, q, force| naive.force(t, q, force), (&q, &p), 0.05, 9);
    let run = Integrator::new(method, system.clone(), q, p, 0.05).unwrap();
    for mut run in [run.clone(), run.compensated()] {
        run.advance(1).unwrap();
        run.advance(8).unwrap();
        assert_close(&[&run.q()[..], run.p()].concat(), &expected, 1e-13);
    }
}

fn check<S, const N: usize>(system: &S, naive: &Naive<N>)
where
    NB6: Integrates<S>,
    PositionVerlet: Integrates<S>,
    S: Newtonian + Energy + Clone,
{
    let (q, p) = state(naive.masses.len());
    println!("{} sites", q.len());
    let energy = naive.energy(&q, &p);
    assert_close(
        &[system.energy(&q, &p)],
        &[energy],
        2e-14 * (1.0 + energy.abs()),
    );
    check_run(NB6, system, naive);
    check_run(PositionVerlet, system, naive);
}

fn here<const N: usize>() -> [Neighbour<N>; 1] {
    [([0; N], 1.0)]
}

fn bond<const N: usize>(offset: [isize; N]) -> [Neighbour<N>; 2] {
    [(offset, 1.0), ([0; N], -1.0)]
}

/// A disordered chain with per-site masses, a longer reach and terms that are not bonds.
macro_rules! chains {
    ($($test:ident: $boundary:ident $end:ident;)*) => {$(
        #[test]
        fn $test() {
            #[derive(Clone, PolyPotential)]
            #[potential(
                vars(u), sites(i), boundary = $boundary, mass = "2*m[i]",
                v = "k[i]*(u[i+1] - u[i])^2/2 + g*((u[i+1] - u[i])^4 + (u[i+2] - u[i])^2)
                     + u[i-1]*u[i]*u[i+1]/k[i+1] + u[i+1]^2/2 + (u[i-1] - u[i])/4"
            )]
            struct Chain { g: f64, k: Vec<f64>, m: Vec<f64> }

            for sites in SHORT.into_iter().chain(LONG) {
                let chain = Chain { g: 0.3, k: disorder(3, sites), m: disorder(4, sites) };
                let mut naive = Naive::new([sites], [End::$end]);
                naive.masses = chain.m.iter().map(|m| 2.0 * m).collect();
                naive.add(0, &[&bond([1])[..]; 2], |naive, site| chain.k[naive.nearest(site)] / 2.0);
                naive.add(0, &[&bond([1])[..]; 4], |_, _| 0.3);
                naive.add(0, &[&bond([2])[..]; 2], |_, _| 0.3);
                let triple: [&[_]; 3] = [&[([-1], 1.0)], &here(), &[([1], 1.0)]];
                naive.add(0, &triple, |naive, [i]| 1.0 / chain.k[naive.nearest([i + 1])]);
                naive.add(0, &[triple[2]; 2], |_, _| 0.5);
                naive.add(0, &[&bond([-1])], |_, _| 0.25);
                check(&chain, &naive);
            }
        }
    )*};
}

chains! {
    a_periodic_chain: periodic Periodic;
    a_fixed_chain: fixed Fixed;
    a_free_chain: free Free;
}

macro_rules! sheets {
    ($($test:ident: $boundaries:tt [$($end:ident),*];)*) => {$(
        #[test]
        fn $test() {
            #[derive(Clone, PolyPotential)]
            #[potential(
                vars(u), sites(i, j), shape = size, boundary $boundaries, mass = 1.5,
                v = "(u[i+1,j] - u[i,j])^2/2 + (u[i][j+2] - u[i][j])^2/4
                     + w[i,j]*((u[i+1,j-1] - u[i,j])^3 + u[i,j]^4)"
            )]
            struct Sheet { size: [usize; 2], w: Vec<f64> }

            for size in [[1, 1], [1, 5], [5, 1], [2, 2], [3, 4], [7, 19], [18, 3]] {
                let sheet = Sheet { size, w: disorder(3, size[0] * size[1]) };
                let mut naive = Naive::new(size, [$(End::$end),*]);
                naive.masses.fill(1.5);
                naive.add(0, &[&bond([1, 0])[..]; 2], |_, _| 0.5);
                naive.add(0, &[&bond([0, 2])[..]; 2], |_, _| 0.25);
                naive.add(0, &[&bond([1, -1])[..]; 3], |naive, site| sheet.w[naive.nearest(site)]);
                naive.add(0, &[&here()[..]; 4], |naive, site| sheet.w[naive.nearest(site)]);
                check(&sheet, &naive);
            }
        }
    )*};
}

sheets! {
    a_periodic_sheet: (periodic) [Periodic, Periodic];
    a_fixed_sheet: (fixed) [Fixed, Fixed];
    a_free_sheet: (free) [Free, Free];
    a_fixed_and_free_sheet: (fixed, free) [Fixed, Free];
    a_free_and_periodic_sheet: (free, periodic) [Free, Periodic];
}

macro_rules! solids {
    ($($test:ident: $boundaries:tt [$($end:ident),*];)*) => {$(
        #[test]
        fn $test() {
            #[derive(Clone, PolyPotential)]
            #[potential(
                vars(u), sites(i, j, k), shape = size, boundary $boundaries,
                v = "(u[i+1,j,k] - u[i,j,k])^2 + (u[i,j+1,k] - u[i,j,k])^2/2
                     + (u[i,j,k-1] - u[i,j,k])^2/4 + u[i,j,k]^2*u[i+1,j-1,k+1]"
            )]
            struct Solid { size: [usize; 3] }

            for size in [[1, 1, 1], [2, 1, 3], [1, 4, 1], [3, 4, 5], [4, 2, 17]] {
                let mut naive = Naive::new(size, [$(End::$end),*]);
                naive.add(0, &[&bond([1, 0, 0])[..]; 2], |_, _| 1.0);
                naive.add(0, &[&bond([0, 1, 0])[..]; 2], |_, _| 0.5);
                naive.add(0, &[&bond([0, 0, -1])[..]; 2], |_, _| 0.25);
                naive.add(0, &[&here(), &here(), &[([1, -1, 1], 1.0)]], |_, _| 1.0);
                check(&Solid { size }, &naive);
            }
        }
    )*};
}

solids! {
    a_periodic_solid: (periodic) [Periodic, Periodic, Periodic];
    a_solid_with_free_rows: (periodic, fixed, free) [Periodic, Fixed, Free];
    a_solid_with_free_planes: (free, periodic, fixed) [Free, Periodic, Fixed];
}

#[test]
fn a_driven_chain_with_a_borrowed_array() {
    #[derive(Clone, PolyPotential)]
    #[potential(vars(u), sites(i), boundary = free, time = t, v = "t*(u[i+1] - u[i])^2 + f[i]*t^2*u[i]")]
    struct Shaken<'a> {
        f: &'a [f64],
    }
    for sites in [1, 9, 5000] {
        let f = &disorder(3, sites);
        let mut naive = Naive::new([sites], [End::Free]);
        naive.add(1, &[&bond([1])[..]; 2], |_, _| 1.0);
        naive.add(2, &[&here()], |naive, site| f[naive.nearest(site)]);
        check_run(NB6, &Shaken { f }, &naive);
        check_run(Ruth3, &Shaken { f }, &naive);
    }
}

/// A chain that repeats must move as one period of it does, whichever way it is cut into tiles.
#[test]
fn tiles_give_the_bits_of_an_untiled_chain() {
    #[derive(PolyPotential)]
    #[potential(vars(u), sites(i), boundary = periodic, v = "(u[i+1] - u[i])^2/2 + u[i]^4")]
    struct Ring;
    fn check<M: Integrates<Ring>>(_: M, period: usize, repeats: impl Iterator<Item = usize>) {
        let start = state(period);
        let (mut q, mut p) = start.clone();
        M::steps(&Ring, &mut q, &mut p, 0.5, 45);
        for repeats in repeats {
            let mut long_q = start.0.repeat(repeats);
            let mut long_p = start.1.repeat(repeats);
            M::steps(&Ring, &mut long_q, &mut long_p, 0.5, 45);
            assert!(
                long_q == q.repeat(repeats) && long_p == p.repeat(repeats),
                "{repeats}"
            );
        }
    }
    check(VelocityVerlet, 7, 580..800);
    check(QA19, 13, (310..400).step_by(2));
}

#[test]
fn both_ends_of_a_long_chain_move_as_those_of_a_short_one() {
    // Nothing travels further than one site for each kick.
    const SEEN: usize = 150;
    let short = state(4 * SEEN);
    let (mut q, mut p) = short.clone();
    NB6::steps(&Fput { beta: 1.0 }, &mut q, &mut p, 0.5, 20);
    for sites in (4090..5200).step_by(7) {
        let stretch = |part: &[f64]| {
            [
                &part[..2 * SEEN],
                &vec![0.1; sites - 4 * SEEN],
                &part[2 * SEEN..],
            ]
            .concat()
        };
        let mut long_q = stretch(&short.0);
        let mut long_p = stretch(&short.1);
        NB6::steps(&Fput { beta: 1.0 }, &mut long_q, &mut long_p, 0.5, 20);
        assert_eq!(long_q[..SEEN], q[..SEEN], "{sites}");
        assert_eq!(long_p[sites - SEEN..], p[3 * SEEN..], "{sites}");
    }
}

#[test]
fn a_normal_mode_has_its_exact_frequency_in_every_scalar() {
    fn check<T: Real>(tolerance: f64)
    where
        NB18: Integrates<Fput, T>,
    {
        // Of five sites between walls, this mode has the frequency 1.
        let mode = [1.0, 1.0, 0.0, -1.0, -1.0].map(T::from_f64);
        let mut q = mode;
        let mut p = [T::ZERO; 5];
        NB18::steps(
            &Fput { beta: 0.0 },
            &mut q,
            &mut p,
            T::from_f64(1.0 / 128.0),
            128,
        );
        let cos_1: DoubleDouble = "0.540302305868139717400936607442977".parse().unwrap();
        assert_close(
            &q.map(Into::into),
            &mode.map(|size| size.into() * cos_1),
            tolerance,
        );
    }
    check::<f32>(1e-5);
    check::<f64>(1e-14);
    check::<DoubleDouble>(1e-24);
}

#[test]
fn bad_lattices_are_refused() {
    #[derive(PolyPotential)]
    #[potential(vars(u), sites(i, j), shape = size, boundary = fixed, mass = "m[i,j]", v = "u[i,j]^2")]
    struct Sheet {
        size: [usize; 2],
        m: Vec<f64>,
    }
    let start = |size, m: &[f64], sites| {
        let sheet = Sheet {
            size,
            m: m.to_vec(),
        };
        Integrator::new(
            PositionVerlet,
            sheet,
            vec![0.0; sites],
            vec![0.0; sites],
            0.1,
        )
    };
    assert_error!(start([0, 2], &[], 0), Error::InvalidArgument { .. });
    assert_error!(
        start([2, 2], &[1.0; 4], 3),
        Error::Length {
            what: "q",
            expected: 4,
            ..
        }
    );
    assert_error!(start([usize::MAX, 2], &[1.0], 1), Error::Length { .. });
    assert_error!(
        start([2, 2], &[1.0; 3], 4),
        Error::Length {
            what: "the field `m`",
            ..
        }
    );
    assert_error!(
        start([1, 2], &[1.0, f64::NAN], 2),
        Error::NonFinite { index: Some(1), .. }
    );
    assert_error!(
        start([1, 2], &[1.0, 0.0], 2),
        Error::InvalidMass { index: 1, .. }
    );
}
