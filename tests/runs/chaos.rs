//! The tangent map and the indicators that are built on it.
//!
//! The laws for SALI are those of Skokos, Antonopoulos, Bountis and Vrahatis, J. Phys. A 37 (2004)
//! 6269, and for GALI those of Skokos, Bountis and Antonopoulos, arXiv:0704.3155.

use splitgen::prelude::*;
use splitgen::{Chaos, Differentiable, Error, Indicator, Integrates, Tangent};

use crate::common::plain::Plain;
use crate::common::*;

#[derive(Clone, PolyPotential)]
#[potential(
    vars(u), sites(i, j), shape = size, boundary(free, periodic), mass = "m[i,j]",
    v = "(u[i+1,j] - u[i,j])^4 + (u[i,j+1] - u[i,j])^2 + m[i,j]*u[i,j]^3"
)]
struct Sheet {
    size: [usize; 2],
    m: Vec<f64>,
}

/// The state after 30 steps.
fn advanced<S: splitgen::System>(system: S, q: &[f64], p: &[f64]) -> [Vec<f64>; 2]
where
    NB6: Integrates<S>,
{
    let mut run = Integrator::new(NB6, system, q, p, 0.05).unwrap();
    run.advance(30).unwrap();
    [run.q().clone(), run.p().clone()]
}

fn check_tangent_map<S: Differentiable + Clone>(system: &S, len: usize)
where
    NB6: Integrates<S> + Integrates<Tangent<S>>,
{
    let origin = noise(1, 2 * len, 0.3);
    let unit = |column: usize| (0..2 * len).map(move |row| f64::from(row == column));
    let mut q = origin[..len].to_vec();
    let mut p = origin[len..].to_vec();
    for column in 0..2 * len {
        q.extend(unit(column).take(len));
        p.extend(unit(column).skip(len));
    }
    let [q, p] = advanced(Tangent::new(system.clone(), 2 * len), &q, &p);
    let parts: Vec<_> = q
        .chunks(len)
        .zip(p.chunks(len))
        .map(|(q, p)| [q, p].concat())
        .collect();
    let moved = |column: usize, by: f64| {
        let start: Vec<_> = origin
            .iter()
            .zip(unit(column))
            .map(|(x, unit)| x + by * unit)
            .collect();
        advanced(system.clone(), &start[..len], &start[len..]).concat()
    };
    assert_close(&parts[0], &moved(0, 0.0), 1e-14);

    for (i, u) in parts[1..].iter().enumerate() {
        let [ahead, behind] = [1e-6, -1e-6].map(|by| moved(i, by));
        let slope: Vec<_> = ahead
            .iter()
            .zip(behind)
            .map(|(a, b)| (a - b) / 2e-6)
            .collect();
        assert_close(u, &slope, 1e-8);
        for (j, v) in parts[1..].iter().enumerate() {
            let product: f64 = (0..len)
                .map(|k| u[k] * v[len + k] - u[len + k] * v[k])
                .sum();
            assert_close(
                &[product],
                &[f64::from(j == i + len) - f64::from(i == j + len)],
                2e-14,
            );
        }
    }
}

#[test]
fn the_tangent_map_of_a_potential_is_symplectic_and_matches_differences() {
    check_tangent_map(&HENON_HEILES, 2);
    check_tangent_map(&Driven { m: 0.7 }, 2);
}

#[test]
fn the_tangent_map_of_a_lattice_is_symplectic_and_matches_differences() {
    check_tangent_map(&Fput { beta: 1.5 }, 5);
    let m = noise(2, 6, 0.3).iter().map(|m| 1.0 + m).collect();
    check_tangent_map(&Sheet { size: [2, 3], m }, 6);
}

fn orbit((q, p): Start, indicator: Indicator) -> Chaos<CA12, HenonHeiles> {
    Chaos::new(CA12, HENON_HEILES, &q, &p, 0.25, indicator).unwrap()
}

fn indicator_at(start: Start, indicator: Indicator, time: usize) -> Vec<f64> {
    let mut orbit = orbit(start, indicator);
    orbit.advance(4 * time).unwrap();
    orbit.indicator()
}

#[test]
fn the_exponents_of_a_saddle_are_exact() {
    // At (0, 1) the Hessian has the eigenvalues 3 and -1.
    let spectrum = indicator_at(([0.0, 1.0], [0.0, 0.0]), Indicator::Lyapunov(4), 10_000);
    assert_close(&spectrum, &[1.0, 0.0, 0.0, -1.0], 5e-4);
}

#[test]
fn the_largest_exponent_is_the_rate_at_which_neighbours_part() {
    // Two plain orbits, whose distance is reset after each unit of time.
    let plain = Plain::new("CA12");
    let step = |x: &[f64]| plain.run(henon_heiles_force, (&x[..2], &x[2..]), 0.25, 4);
    let mut orbit = orbit(CHAOTIC, Indicator::Lyapunov(1));
    let mut offset = vec![0.5e-8; 4];
    let mut growth = 0.0;
    for _ in 0..20_000 {
        let here = [orbit.q(), orbit.p()].concat();
        let near: Vec<_> = here.iter().zip(&offset).map(|(x, dx)| x + dx).collect();
        offset = step(&near)
            .iter()
            .zip(step(&here))
            .map(|(a, b)| a - b)
            .collect();
        let stretch = offset.iter().map(|dx| dx * dx).sum::<f64>().sqrt() / 1e-8;
        offset.iter_mut().for_each(|dx| *dx /= stretch);
        growth += stretch.ln();
        orbit.advance(4).unwrap();
    }
    assert!(growth / 20_000.0 > 0.01);
    assert_close(&orbit.indicator(), &[growth / 20_000.0], 3e-4);
}

#[test]
fn the_spectrum_comes_in_pairs_that_sum_to_zero() {
    let [a, b, c, d] = indicator_at(CHAOTIC, Indicator::Lyapunov(4), 100_000)[..] else {
        panic!()
    };
    println!("chaotic spectrum {:?}", [a, b, c, d]);
    assert!(a > 0.01);
    assert_close(&[a + d, b, c], &[0.0; 3], 2e-4);
    assert_close(&[a + b + c + d], &[0.0], 1e-14);
    // On a torus the vectors grow only linearly.
    assert_close(
        &indicator_at(REGULAR, Indicator::Lyapunov(4), 100_000),
        &[0.0; 4],
        2e-4,
    );

    let q = noise(1, 4, 2.0);
    let p = noise(2, 4, 2.0);
    let mut chain = Chaos::new(
        NB6,
        Fput { beta: 1.0 },
        &q,
        &p,
        0.05,
        Indicator::Lyapunov(8),
    )
    .unwrap();
    chain.advance(40_000).unwrap();
    let spectrum = chain.indicator();
    assert!(spectrum[0] > 0.02, "{spectrum:?}");
    assert_close(
        &[0, 1, 2, 3].map(|i| spectrum[i] + spectrum[7 - i]),
        &[0.0; 4],
        4e-3,
    );
}

#[test]
fn on_a_chaotic_orbit_sali_and_gali_fall_with_the_exponents() {
    let time = 300;
    let growth = indicator_at(CHAOTIC, Indicator::Lyapunov(2), time);
    let expected = -(growth[0] - growth[1]) * time as f64;
    assert!(expected < -8.0, "{expected}");
    // The laws hold up to a factor of order one.
    for indicator in [Indicator::Sali, Indicator::Gali(2)] {
        assert_close(
            &[indicator_at(CHAOTIC, indicator, time)[0].ln()],
            &[expected],
            2.0,
        );
        assert!(indicator_at(CHAOTIC, indicator, 2000)[0] < 1e-12);
    }
    let growth = indicator_at(CHAOTIC, Indicator::Lyapunov(1), 100)[0] * 100.0;
    assert_close(
        &[indicator_at(CHAOTIC, Indicator::Gali(4), 100)[0].ln()],
        &[-4.0 * growth],
        4.0,
    );
}

#[test]
fn on_a_torus_sali_stays_level_and_gali_follows_power_laws() {
    for (indicator, power) in [
        (Indicator::Sali, 0.0),
        (Indicator::Gali(2), 0.0),
        (Indicator::Gali(3), -2.0),
        (Indicator::Gali(4), -4.0),
    ] {
        let mut orbit = orbit(REGULAR, indicator);
        // The values fluctuate, so their logarithm is averaged over a doubling of time.
        let [early, late] = [20_000, 200_000].map(|steps| {
            orbit
                .advance(steps - (4.0 * orbit.time()) as usize)
                .unwrap();
            let logarithms = (0..500).map(|_| {
                orbit.advance(steps / 500).unwrap();
                orbit.indicator()[0].log10()
            });
            logarithms.sum::<f64>() / 500.0
        });
        assert_close(&[late - early], &[power], 0.15);
        assert!(power < 0.0 || late > -2.0, "{late}");
    }
}

#[test]
fn an_indicator_does_not_depend_on_how_the_run_is_cut() {
    let mut cut = orbit(CHAOTIC, Indicator::Lyapunov(3));
    assert_eq!(cut.indicator(), [0.0; 3]);
    for steps in [0, 1, 15, 0, 16, 7, 100, 261] {
        cut.advance(steps).unwrap();
    }
    assert_eq!(
        cut.indicator(),
        indicator_at(CHAOTIC, Indicator::Lyapunov(3), 100)
    );
}

#[test]
fn impossible_indicators_and_escapes_are_errors() {
    for indicator in [
        Indicator::Lyapunov(0),
        Indicator::Lyapunov(5),
        Indicator::Gali(1),
    ] {
        let orbit = Chaos::new(CA12, HENON_HEILES, &PAPER.0, &PAPER.1, 0.1, indicator);
        assert_error!(orbit, Error::InvalidArgument { .. });
    }
    assert_error!(
        orbit(ESCAPING, Indicator::Sali).advance(1000),
        Error::Escaped { .. }
    );
}

/// The range is that of galpy's tests, after Benettin, Galgani and Strelcyn, Phys. Rev. A 14 (1976) 2338.
#[test]
fn the_largest_exponent_has_its_published_value() {
    let q = [0.0, -0.016];
    let mut p = [0.0; 2];
    splitgen::complete_to_energy(&HENON_HEILES, &q, &mut p, 0, 0.125).unwrap();
    let exponent = indicator_at((q, p), Indicator::Lyapunov(1), 100_000)[0];
    assert!((0.04..0.08).contains(&exponent), "{exponent}");
}

/// Both drivers' indicators, in units of the frequency `w`.
fn in_units<T: splitgen::Real>(
    [m, w, l]: [f64; 3],
    (q, p): Start,
    h: f64,
    steps: usize,
    indicator: Indicator,
) -> [Vec<f64>; 2] {
    #[derive(Clone, Copy, PolyPotential)]
    #[potential(
        vars(x, y),
        v = "m*w^2*((x^2 + y^2)/2 + (x^2*y - y^3/3)/l)",
        mass = "m"
    )]
    struct Trap {
        m: f64,
        w: f64,
        l: f64,
    }
    let trap = Trap { m, w, l };
    let h = T::from_f64(h / w);
    let q = q.map(|q| T::from_f64(q * l));
    let p = p.map(|p| T::from_f64(p * m * w * l));
    let mut one = Chaos::new(CA12, trap, &q, &p, h, indicator).unwrap();
    one.advance(steps).unwrap();
    let many = Ensemble::new(CA12, h, steps)
        .unwrap()
        .indicator(indicator)
        .unwrap();
    let unit = if matches!(indicator, Indicator::Lyapunov(_)) {
        w
    } else {
        1.0
    };
    let outcome = many.run(&trap, [(q, p)]).next().unwrap().unwrap();
    [&one.indicator()[..], outcome.indicator()]
        .map(|values| values.iter().map(|value| value / unit).collect())
}

#[test]
fn indicators_do_not_depend_on_units() {
    for indicator in [Indicator::Lyapunov(4), Indicator::Sali, Indicator::Gali(3)] {
        let expected = indicator_at(REGULAR, indicator, 200);
        for units in [
            [1.0; 3],
            [6.6e-26, 6e6, 1e-6],
            [2e30, 1e-15, 3e19],
            [1.0, 1e3, 1.0],
            [1.0, 1.0, 1e-9],
        ] {
            for found in in_units::<f64>(units, REGULAR, 0.25, 800, indicator) {
                assert_close(&found, &expected, 1e-9);
            }
        }
    }
}

#[test]
fn vectors_stay_apart_however_fast_they_grow() {
    let saddle = ([0.0, 1.0], [0.0; 2]);
    for h in [0.3, 0.62, 1.0] {
        let spectra = [in_units::<f64>, in_units::<f32>]
            .map(|run| run([1.0; 3], saddle, h, 4000, Indicator::Lyapunov(4)));
        for spectrum in spectra.as_flattened() {
            assert_close(spectrum, &[1.0, 0.0, 0.0, -1.0], 5e-3);
        }
    }
}

#[test]
fn a_transient_is_left_out() {
    let growth = |time: usize| indicator_at(CHAOTIC, Indicator::Lyapunov(1), time)[0] * time as f64;
    let mut late = orbit(CHAOTIC, Indicator::Lyapunov(1)).skip_transient(100);
    late.advance(99).unwrap();
    assert_eq!(late.indicator(), [0.0]);
    late.advance(301).unwrap();
    assert_close(
        &late.indicator(),
        &[(growth(100) - growth(25)) / 75.0],
        1e-14,
    );

    // SALI starts afresh, after a transient in which it has fallen to round-off.
    assert!(indicator_at(CHAOTIC, Indicator::Sali, 2000)[0] < 1e-12);
    let mut late = orbit(CHAOTIC, Indicator::Sali).skip_transient(8000);
    late.advance(8001).unwrap();
    assert!(late.indicator()[0] > 1.0);

    for indicator in [Indicator::Sali, Indicator::Lyapunov(2)] {
        let mut one = orbit(CHAOTIC, indicator).skip_transient(100);
        one.advance(400).unwrap();
        let many = Ensemble::new(CA12, 0.25, 400)
            .unwrap()
            .indicator(indicator)
            .unwrap();
        assert!(many.clone().skip_transient(400).is_err());
        let outcome = many
            .skip_transient(100)
            .unwrap()
            .run(&HENON_HEILES, [CHAOTIC])
            .next();
        assert_close(
            outcome.unwrap().unwrap().indicator(),
            &one.indicator(),
            1e-9,
        );
    }
}

#[test]
fn sali_stops_an_orbit_once_it_is_decided() {
    let many = Ensemble::new(CA12, 0.25, 4000)
        .unwrap()
        .indicator(Indicator::Sali)
        .unwrap()
        .stop_below(1e-5)
        .unwrap();
    let starts = [CHAOTIC, REGULAR, CHAOTIC].repeat(50);
    for (outcome, start) in many.run(&HENON_HEILES, starts.clone()).zip(starts) {
        let outcome = outcome.unwrap();
        let mut one = orbit(start, Indicator::Sali);
        assert_eq!(one.advance_until_below(1e-5, 4000), Ok(start == CHAOTIC));
        assert_eq!(
            (outcome.fate() == splitgen::Fate::Chaotic, outcome.time()),
            (start == CHAOTIC, one.time())
        );
        assert_eq!(outcome.indicator()[0] < 1e-5, start == CHAOTIC);
        assert!(indicator_at(start, Indicator::Sali, one.time() as usize - 4)[0] >= 1e-5);
    }
    assert!(
        orbit(CHAOTIC, Indicator::Lyapunov(1))
            .advance_until_below(1e-5, 10)
            .is_err()
    );
    assert!(many.stop_below(f64::NAN).is_err());
}
