//! The paper's claims on the quick version, and agreement with values that were computed without
//! splitgen, in Python and C.

use indicatif::ProgressBar;
use splitgen::Energy;
use splitgen_methods::Class;
use splitgen_methods::conditions::Family;

use crate::analysis::{Ratios, reaching, rivalries};
use crate::experiments::{Experiment, Lab, Point, Series};
use crate::methods::{self, Contender, Origin, Steps};
use crate::problems::{self, Problem};
use crate::tables::{self, Counts};

fn lab() -> Lab {
    Lab {
        quick: true,
        timed: false,
        progress: ProgressBar::hidden(),
    }
}

fn contender(name: &str) -> Contender {
    methods::all()
        .into_iter()
        .find(|method| method.label.name == name)
        .unwrap()
}

fn series<'a>(experiment: &'a Experiment, name: &str) -> &'a Series {
    experiment
        .series
        .iter()
        .find(|series| series.method.name == name)
        .unwrap()
}

/// Each method's error is smaller than its rival's at every point, and by this factor on average.
#[track_caller]
fn assert_wins(experiment: &Experiment, claims: &[(&str, &str, f64)]) {
    for &(method, rival, factor) in claims {
        let ratios = Ratios::new(
            experiment,
            series(experiment, method),
            series(experiment, rival),
        );
        let mean = ratios.geometric_mean();
        let what = format!("{method} against {rival}");
        assert!(ratios.finite().count() >= 3, "{what}: too few points");
        assert!(mean > factor, "{what}: {mean}");
        assert!(ratios.losses().is_empty(), "{what}: {:?}", ratios.losses());
    }
}

/// This project's methods of a class beat every older one of their order tenfold.
#[track_caller]
fn assert_found_methods_win(experiment: &Experiment, class: Class) {
    let claims: Vec<_> = rivalries(experiment)
        .map(|(method, rival)| (method.method, rival.method))
        .filter(|(method, _)| method.origin == Origin::Splitgen && method.class == class)
        .map(|(method, rival)| (method.name, rival.name, 10.0))
        .collect();
    assert!(!claims.is_empty());
    assert_wins(experiment, &claims);
}

#[track_caller]
fn assert_near(what: &str, found: f64, expected: f64, tolerance: f64) {
    let difference = (found - expected).abs();
    assert!(
        difference <= tolerance,
        "{what}: {found:e}, not {expected:e}"
    );
}

/// Half a unit in the last place of a value that is given to two digits.
fn two_digits(value: f64) -> f64 {
    0.05 * 10_f64.powf(value.log10().floor())
}

const CUBIC_CLAIMS: [(&str, &str, f64); 5] = [
    ("CA11", "CA6", 10.0),
    ("CA11", "NA14", 4.0),
    ("CA12", "NB18", 20.0),
    ("CA12", "SS19", 100.0),
    ("CA22", "SS35", 100.0),
];

#[test]
fn the_cubic_methods_win_on_henon_heiles() {
    assert_wins(&lab().figure1(), &CUBIC_CLAIMS);
    assert_wins(&lab().figure2(), &CUBIC_CLAIMS);
}

#[test]
fn the_cubic_methods_win_on_random_potentials() {
    let experiment = lab().figure4().unwrap();
    assert_wins(&experiment, &CUBIC_CLAIMS);
    assert_found_methods_win(&experiment, Class::Cubic);
}

#[test]
fn the_quartic_methods_win_on_random_potentials() {
    for d in [5, 10] {
        let claims = [("QA19", "NB18", 5.0), ("QA19", "SS19", 30.0)];
        let experiment = lab().figure5(d).unwrap();
        assert_wins(&experiment, &claims);
        assert_found_methods_win(&experiment, Class::Quartic);
    }
}

#[test]
fn qa19_wins_on_the_schrodinger_equation() {
    let claims = [("QA19", "NB18", 30.0), ("QA19", "SS19", 1000.0)];
    assert_wins(&lab().figure6().unwrap(), &claims);
}

#[test]
fn henon_heiles_errors_match_the_reference() {
    for (name, steps, expected) in [
        ("CA6", 5270, 3.4529e-9),
        ("CA11", 2875, 4.7675e-11),
        ("NA14", 2259, 1.9482e-10),
        ("CA12", 2635, 5.6763e-11),
        ("QA19", 1664, 3.3131e-11),
        ("NB18", 1757, 2.6002e-9),
        ("SS19", 1664, 1.7982e-8),
        ("CA22", 1437, 8.0350e-10),
        ("SS35", 904, 3.4800e-7),
    ] {
        let h = 1000.0 / f64::from(steps);
        let error = problems::henon_heiles(0.5).error(contender(name).henon_heiles, h);
        // Five digits are given, and both sides have round-off.
        assert_near(name, error, expected, 1e-4 * expected + 1e-13);
    }
}

#[test]
fn long_runs_match_the_reference() {
    let methods = ["CA22", "SS35"].map(contender);
    let experiment = lab().long_runs(&methods, &[0.1, 0.5, 0.9], 1e7);
    for (name, errors) in [
        ("CA22", [3.9e-8, 1.4e-6, 3.7e-6]),
        ("SS35", [3.2e-5, 2.5e-4, 9.7e-4]),
        ("RKN12", [5.9e-7, 1.5e-5, 6.6e-5]),
    ] {
        for (point, expected) in series(&experiment, name).points.iter().zip(errors) {
            assert_near(name, point.error, expected, two_digits(expected));
        }
    }
    assert_wins(
        &experiment,
        &[("CA22", "RKN12", 10.0), ("CA22", "SS35", 100.0)],
    );
}

#[test]
fn schrodinger_errors_match_the_reference() {
    let problem = problems::schrodinger().unwrap();
    for (name, h, expected) in [
        ("QA19", 0.5, 1.9e-10),
        ("NB18", 0.5, 1.5e-8),
        ("SS19", 0.5, 4.7e-7),
        ("QA19", 0.25, 8e-13),
        ("NB18", 0.25, 4.7e-11),
        ("SS19", 0.25, 1.8e-9),
    ] {
        let error = problem.error(contender(name).wave.unwrap(), h);
        // Each side has round-off of about 1e-12.
        assert_near(name, error, expected, two_digits(expected) + 2e-12);
    }
}

fn escapes<S: Energy>(mut problem: Problem<S>, method: Steps<S>) -> usize {
    let orbits = std::mem::take(&mut problem.orbits).into_iter();
    let errors = orbits.map(|orbit| {
        problem.orbits = vec![orbit];
        problem.error(method, 0.1)
    });
    errors.filter(|error| error.is_infinite()).count()
}

#[test]
fn random_potentials_escape_unless_scaled() {
    let method = contender("NB18");
    let cubic = |d, scale| escapes(problems::random_cubic(d, scale).unwrap(), method.cubic);
    let quartic = |d, scale| {
        escapes(
            problems::random_quartic(d, scale).unwrap(),
            method.quartic.unwrap(),
        )
    };
    assert_eq!([cubic(10, 1.0), quartic(5, 1.0), quartic(10, 1.0)], [10; 3]);
    assert_eq!([cubic(10, 0.1), quartic(5, 0.2), quartic(10, 0.1)], [0; 3]);
}

#[test]
fn the_tables_match_the_reference() {
    let commutators = Counts::table1();
    let stages = Counts::table2();
    let first_nine = |f| commutators.row(f)[..9].to_vec();
    let first_five = |f| stages.row(f)[..5].to_vec();
    assert_eq!(first_nine(Family::Composition), [1, 0, 1, 1, 2, 2, 4, 5, 8]);
    assert_eq!(first_nine(Family::General), [2, 1, 2, 3, 6, 9, 18, 30, 56]);
    assert_eq!(first_five(Family::Composition), [1, 3, 7, 15, 31]);
    assert_eq!(first_five(Family::General), [1, 3, 9, 27, 83]);
    // The paper prints 18 for the quartic 17, and 33 for the quartic 32.
    for (family, independent, least) in [
        (
            Family::Rkn,
            [2, 1, 2, 2, 4, 5, 10, 14, 25, 39, 69, 110],
            [1, 3, 7, 17, 42, 111],
        ),
        (
            Family::Cubic,
            [2, 1, 2, 2, 3, 3, 6, 6, 10, 13, 21, 27],
            [1, 3, 6, 12, 22, 43],
        ),
        (
            Family::Quartic,
            [2, 1, 2, 2, 4, 4, 8, 10, 17, 24, 41, 60],
            [1, 3, 7, 15, 32, 73],
        ),
    ] {
        assert_eq!(commutators.row(family), independent);
        assert_eq!(stages.row(family), least);
    }
    let (norms, _) = tables::norms().unwrap();
    for row in [
        "CA11,cubic,6,11,5.74799",
        "CA12,cubic,8,12,4.74714",
        "CA22,cubic,10,22,11.3722",
        "QA19,quartic,8,19,3.82253",
    ] {
        assert!(norms.contains(row), "{row} is not in\n{norms}");
    }
}

#[test]
fn a_target_is_interpolated_past_a_lucky_dip() {
    let point = |(x, error): (f64, f64)| Point {
        x,
        h: 1.0 / x,
        error,
        seconds: Some(x),
    };
    let points = [
        (1.0, 1e-2),
        (2.0, 1e-7),
        (4.0, 1e-4),
        (16.0, 1e-8),
        (32.0, 1e-9),
    ];
    let series = Series {
        method: contender("CA12").label,
        points: points.map(point).to_vec(),
    };
    let found = reaching(&series, 1e-6).unwrap();
    assert_near("cost", found.x, 8.0, 1e-12);
    assert_near("h", found.h, 0.125, 1e-12);
    assert!(reaching(&series, 1e-10).is_none());
}
