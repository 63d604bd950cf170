//! Sections and events of one orbit.

use std::f64::consts::PI;

use splitgen::prelude::*;
use splitgen::{DoubleDouble, Error, Real};

use crate::common::plain::Plain;
use crate::common::*;
use crate::{point, start};

/// The crossings of `x = sin t`, in units of π.
fn zeros_of_sine(direction: Direction, h: f64, end: f64) -> Vec<f64> {
    let mut run = Integrator::new(NB18, force_fn(|[x]: [f64; 1]| [-x]), [0.0], [1.0], h).unwrap();
    let times = run
        .crossings(direction, end, |_, q, _| q[0])
        .map(|at| at.unwrap().time() / PI)
        .collect();
    assert_eq!(run.time(), end);
    times
}

#[test]
fn crossings_have_a_direction_in_time() {
    assert_close(
        &zeros_of_sine(Direction::Rising, 0.1, 13.0),
        &[2.0, 4.0],
        1e-14,
    );
    assert_close(
        &zeros_of_sine(Direction::Falling, 0.1, 13.0),
        &[1.0, 3.0],
        1e-14,
    );
    assert_close(
        &zeros_of_sine(Direction::Rising, -0.1, -13.0),
        &[-2.0, -4.0],
        1e-14,
    );
    assert_close(
        &zeros_of_sine(Direction::Falling, -0.1, -13.0),
        &[-1.0, -3.0],
        1e-14,
    );
}

#[test]
fn a_start_on_the_surface_gives_no_error_and_no_duplicate() {
    assert_close(
        &zeros_of_sine(Direction::Either, 0.1, 7.0),
        &[1.0, 2.0],
        1e-14,
    );
}

#[test]
fn the_last_partial_step_is_searched_to_its_end_and_no_further() {
    assert_close(&zeros_of_sine(Direction::Either, 0.1, 3.15), &[1.0], 1e-14);
    assert!(zeros_of_sine(Direction::Either, 0.1, 3.139).is_empty());
}

#[test]
fn a_crossing_on_a_step_is_found_once() {
    let mut run = start(NB6, PAPER, 0.25);
    let found = run.crossings(Direction::Either, 2.0, |t, _, _| (t - 1.0) * (t - 2.0));
    assert_eq!(
        found.map(|at| at.unwrap().time()).collect::<Vec<_>>(),
        [1.0, 2.0]
    );
}

#[test]
fn a_crossing_at_the_end_time_is_found() {
    // Three steps of 0.3 fall short of 0.9 by a rounding error, and three of 0.1 pass 0.3.
    for (h, end) in [(0.3, 0.9), (0.1, 0.3)] {
        let mut run = start(NB6, PAPER, h);
        let found = run.crossings(Direction::Either, end, |t, _, _| t - end);
        assert_close(
            &found.map(|at| at.unwrap().time()).collect::<Vec<_>>(),
            &[end],
            1e-15,
        );
        assert_eq!(run.time(), end);
    }
}

#[test]
fn crossings_are_as_accurate_as_the_method() {
    let on_circle = |_, q: &[f64; 2], _: &[f64; 2]| q[0] * q[0] + q[1] * q[1] - 0.09;
    let mut run = start(CA12, REGULAR, 0.1);
    let crossings: Vec<_> = run
        .crossings(Direction::Either, 20.0, on_circle)
        .map(Result::unwrap)
        .collect();
    let dense: Vec<_> = start(CA12, REGULAR, 0.01)
        .every(1)
        .take(2000)
        .map(Result::unwrap)
        .collect();
    let is_inside = |index: usize| on_circle(0.0, dense[index].q(), dense[index].p()) < 0.0;
    assert_eq!(
        crossings.len(),
        (1..2000)
            .filter(|&i| is_inside(i) != is_inside(i - 1))
            .count()
    );
    assert!(crossings.len() > 8);
    for crossing in crossings {
        let (q, p) = REGULAR;
        let truth =
            Plain::new("SS35").run(henon_heiles_force, (&q, &p), crossing.time() / 200.0, 200);
        assert_close(&point(&crossing), &truth, 1e-12);
        assert_close(&[on_circle(0.0, crossing.q(), crossing.p())], &[0.0], 1e-16);
    }
}

#[test]
fn crossings_reach_double_double_precision() {
    let falling = force_fn(|_: [DoubleDouble; 1]| [-DoubleDouble::ONE]);
    let mut run = Integrator::new(
        PositionVerlet,
        falling,
        [1.into()],
        [0.into()],
        ratio(1, 10),
    )
    .unwrap();
    let landing = run
        .crossings(Direction::Falling, 5.into(), |_, q, _| q[0])
        .next()
        .unwrap()
        .unwrap();
    assert_close(&[landing.time()], &[DoubleDouble::from(2).sqrt()], 1e-30);
}

#[test]
fn an_event_stops_the_run_and_the_search_goes_on_from_there() {
    let section = |_, q: &[f64; 2], _: &[f64; 2]| q[0];
    let mut whole = start(NB6, CHAOTIC, 0.1);
    let mut stopping = whole.clone();
    for expected in whole.crossings(Direction::Either, 2000.0, section) {
        assert_eq!(
            stopping
                .crossings(Direction::Either, 2000.0, section)
                .next(),
            Some(expected.clone())
        );
        assert_eq!(Ok(stopping.sample()), expected);
    }
    assert!(stopping.time() > 1990.0);
}

#[test]
fn an_event_must_not_be_nan() {
    let mut run = start(NB6, PAPER, 0.1);
    let results: Vec<_> = run
        .crossings(Direction::Either, 2.0, |t, _, _| (1.0 - t).sqrt() + 1.0)
        .collect();
    assert!(
        matches!(results[..], [Err(Error::InvalidArgument { .. })]),
        "{results:?}"
    );
}
