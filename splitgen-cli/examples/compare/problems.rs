//! The paper's problems, and others that played no part in choosing the catalogue's methods.

use splitgen_methods::Class;

use crate::orbit::{Orbit, Term};
use crate::ratio::Problem;
use crate::wave::Wave;

/// The paper's problems for a class. It takes ten draws of each random potential.
pub fn paper(class: Class, draws: u64) -> Vec<Problem> {
    let random =
        |name, degree, d| Problem::new(name, (0..draws).map(|seed| random(degree, d, seed)));
    if class == Class::Cubic {
        vec![
            Problem::new("Hénon–Heiles", [henon_heiles()]),
            random("random cubic, d = 10", 3, 10),
        ]
    } else {
        vec![
            random("random quartic, d = 5", 4, 5),
            random("random quartic, d = 10", 4, 10),
            Problem::new("Schrödinger", [Wave::new()]),
        ]
    }
}

pub fn held_out(class: Class) -> Vec<Problem> {
    let single = |name, terms: &[(f64, &[usize])], q: &[f64], p: &[f64]| {
        Problem::new(name, [Orbit::new(&owned(terms), q, p, 200.0)])
    };
    if class == Class::Rkn {
        crate::smooth::held_out()
    } else if class == Class::Cubic {
        let barbanis: [(f64, &[usize]); 3] = [(0.8, &[0, 0]), (0.45, &[1, 1]), (-0.5, &[0, 1, 1])];
        vec![
            Problem::new("FPUT-α chain", [chain(3, 0.5)]),
            single("Barbanis", &barbanis, &[0.3, 0.5], &[0.4, -0.3]),
            single(
                "cubic well near its rim",
                &[(0.5, &[0, 0]), (-1.0 / 3.0, &[0; 3])],
                &[0.0],
                &[0.56],
            ),
        ]
    } else {
        let pullen_edmonds: [(f64, &[usize]); 3] =
            [(0.5, &[0, 0]), (0.5, &[1, 1]), (0.5, &[0, 0, 1, 1])];
        vec![
            Problem::new("FPUT-β chain", [chain(4, 1.0)]),
            single("Pullen–Edmonds", &pullen_edmonds, &[1.0, 0.2], &[0.3, 0.9]),
            single(
                "Duffing double well",
                &[(-0.5, &[0, 0]), (0.25, &[0; 4])],
                &[0.0],
                &[0.7],
            ),
            single("pure quartic", &[(0.25, &[0; 4])], &[1.0], &[0.0]),
        ]
    }
}

fn owned(terms: &[(f64, &[usize])]) -> Vec<Term> {
    terms
        .iter()
        .map(|&(coefficient, coordinates)| (coefficient, coordinates.to_vec()))
        .collect()
}

pub fn henon_heiles() -> Orbit {
    let terms = owned(&[
        (0.5, &[0, 0]),
        (0.5, &[1, 1]),
        (1.0, &[0, 0, 1]),
        (-1.0 / 3.0, &[1; 3]),
    ]);
    Orbit::new(&terms, &[0.25, 0.0], &[0.0, 0.125], 1000.0)
}

/// The paper's random potential, with every random coefficient divided by `d` so that orbits stay
/// bounded.
fn random(degree: u32, d: usize, seed: u64) -> Orbit {
    let mut generator = fastrand::Rng::with_seed(seed);
    let mut terms = vec![];
    for coordinates in (2..=degree).flat_map(|degree| tuples(d, degree)) {
        let is_diagonal = matches!(coordinates[..], [i, j] if i == j);
        let coefficient = if is_diagonal {
            0.5
        } else {
            (generator.f64() - 0.5) / d as f64
        };
        terms.push((coefficient, coordinates));
    }
    let state: Vec<f64> = (0..2 * d).map(|_| generator.f64() / 5.0).collect();
    Orbit::new(&terms, &state[..d], &state[d..], 100.0)
}

/// Eight masses between walls. A spring stretched by r holds r²/2 + `strength` r^`degree`/`degree`.
fn chain(degree: u32, strength: f64) -> Orbit {
    const MASSES: usize = 8;
    let mut terms = vec![];
    for spring in 0..=MASSES {
        for (degree, coefficient) in [(2, 0.5), (degree, strength / f64::from(degree))] {
            // Each factor of the power picks the left end, with a minus sign, or the right end.
            for ends in tuples(2, degree) {
                let masses = ends
                    .iter()
                    .map(|end| (spring + end).checked_sub(1).filter(|&mass| mass < MASSES));
                let sign: f64 = ends
                    .iter()
                    .map(|&end| if end == 0 { -1.0 } else { 1.0 })
                    .product();
                terms.extend(
                    masses
                        .collect::<Option<_>>()
                        .map(|masses| (sign * coefficient, masses)),
                );
            }
        }
    }
    let p = [0.3, -0.2, 0.1, 0.4, -0.3, 0.0, 0.2, -0.1];
    Orbit::new(&terms, &[0.0; MASSES], &p, 200.0)
}

/// Every list of `length` numbers below `base`.
fn tuples(base: usize, length: u32) -> impl Iterator<Item = Vec<usize>> {
    (0..base.pow(length)).map(move |code| {
        (0..length)
            .map(|place| code / base.pow(place) % base)
            .collect()
    })
}
