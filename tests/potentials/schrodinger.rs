//! The split-operator system, against independent numbers and exact solutions.

use splitgen::prelude::*;
use splitgen::{Error, Integrates, Schrodinger};

use crate::common::*;

#[derive(PolyPotential)]
#[potential(vars(x), v = "-x^2/2 + x^4/20")]
struct DoubleWell;

fn double_well<M>(method: M, h: f64) -> Integrator<M, Schrodinger<DoubleWell, 1>, Vec<f64>>
where
    M: Integrates<Schrodinger<DoubleWell, 1>>,
{
    let well = Schrodinger::new(&DoubleWell, [(-10.0..10.0, 256)]).unwrap();
    let (re, im) = well
        .wave_function(|[x]| ((-x * x / 2.0).exp(), 0.0))
        .unwrap();
    Integrator::new(method, well, re, im, h).unwrap()
}

/// The last experiment of A. Escorihuela-Tomàs, *Efficient symplectic integrators for cubic and
/// quartic potentials*: `|E - E₀|` at t = 1000, as computed without splitgen, to two digits.
#[test]
fn the_double_well_has_the_known_energy_errors() {
    fn check<M: Integrates<Schrodinger<DoubleWell, 1>>>(method: M, errors: [f64; 2]) {
        for (h, expected) in [0.5, 0.25].into_iter().zip(errors) {
            let mut run = double_well(method, h);
            let initial = run.energy();
            assert_close(&[initial], &[0.0375], 1e-14);
            run.advance_to(1000.0).unwrap();
            let error = (run.energy() - initial).abs();
            println!("{} at h = {h}: {error:e}", M::NAME);
            // Round-off takes over near 1e-12.
            assert_close(&[error], &[expected], 0.04 * expected + 1e-12);
            assert_close(&[run.system().norm(run.q(), run.p())], &[1.0], 1e-10);
        }
    }
    splitgen!(method = "SS19");
    check(QA19, [1.9e-10, 8e-13]);
    check(NB18, [1.5e-8, 4.7e-11]);
    check(SS19, [4.7e-7, 1.8e-9]);
}

#[test]
fn samples_between_steps_leave_the_wave_function_alone() {
    let mut watched = double_well(NB18, 0.1);
    let mut unwatched = double_well(NB18, 0.1);
    let samples: Vec<_> = watched
        .at_times([0.03, 0.27, 0.55, 1.0])
        .map(Result::unwrap)
        .collect();
    unwatched.advance(10).unwrap();
    assert_eq!(watched.sample(), unwatched.sample());

    let mut on_grid = double_well(NB18, 0.05);
    on_grid.advance(11).unwrap();
    assert_close(samples[2].q(), on_grid.q(), 1e-11);
}

/// The coherent state of an oscillator, released from rest at `from`: its log-magnitude and phase.
fn coherent(x: f64, t: f64, [mass, frequency, from]: [f64; 3]) -> [f64; 2] {
    let (sin, cos) = (frequency * t).sin_cos();
    let centre = from * cos;
    let momentum = -mass * frequency * from * sin;
    let phase = momentum * (x - centre / 2.0) - frequency * t / 2.0;
    [-mass * frequency * (x - centre).powi(2) / 2.0, phase]
}

/// Each oscillator is its mass, frequency and starting point.
fn check_coherent_state<S, const D: usize>(system: Schrodinger<S, D>, oscillators: [[f64; 3]; D])
where
    Schrodinger<S, D>: splitgen::System + Clone,
    CA12: Integrates<Schrodinger<S, D>>,
{
    let exact = |t: f64| {
        let psi = |point: [f64; D]| {
            let factors = point
                .into_iter()
                .zip(oscillators)
                .map(|(x, axis)| coherent(x, t, axis));
            let [size, phase] =
                factors.fold([0.0; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]]);
            (size.exp() * phase.cos(), size.exp() * phase.sin())
        };
        system.wave_function(psi).unwrap()
    };
    let (re, im) = exact(0.0);
    let mut run = Integrator::new(CA12, system.clone(), re, im, 0.1).unwrap();
    run.advance_to(0.93).unwrap();
    let (re, im) = exact(0.93);
    assert_close(run.q(), &re, 1e-9);
    assert_close(run.p(), &im, 1e-9);
    let energy = oscillators.map(|[m, w, from]| w / 2.0 + m * (w * from).powi(2) / 2.0);
    assert_close(&[run.energy()], &[energy.iter().sum()], 1e-10);
}

#[test]
fn a_coherent_state_moves_exactly_in_two_dimensions() {
    #[derive(PolyPotential)]
    #[potential(vars(x, y), mass(1, "m"), v = "x^2/2 + m*(1.5*y)^2/2")]
    struct Trap {
        m: f64,
    }
    let system = Schrodinger::new(&Trap { m: 2.0 }, [(-9.0..9.0, 54), (-5.0..6.0, 61)]);
    check_coherent_state(system.unwrap(), [[1.0, 1.0, 1.0], [2.0, 1.5, -0.5]]);
}

#[test]
fn a_coherent_state_moves_exactly_in_three_dimensions() {
    #[derive(PolyPotential)]
    #[potential(vars(x, y, z), mass(1, 2, 0.5), v = "x^2/2 + y^2 + z^2")]
    struct Trap;
    let system = Schrodinger::new(&Trap, [(-7.5..7.5, 36), (-5.5..5.5, 40), (-7.5..7.5, 45)]);
    check_coherent_state(
        system.unwrap(),
        [[1.0, 1.0, 0.5], [2.0, 1.0, -0.3], [0.5, 2.0, 0.7]],
    );
}

#[test]
fn bad_grids_and_wave_functions_are_refused() {
    for axis in [(1.0..1.0, 8), (0.0..f64::INFINITY, 8), (0.0..1.0, 0)] {
        assert_error!(
            Schrodinger::new(&DoubleWell, [axis]),
            Error::InvalidArgument { .. }
        );
    }
    let well = Schrodinger::new(&DoubleWell, [(0.0..1.0, 4)]).unwrap();
    assert_eq!(
        well.points().collect::<Vec<_>>(),
        [[0.0], [0.25], [0.5], [0.75]]
    );
    assert_error!(
        well.wave_function(|_| (0.0, 0.0)),
        Error::InvalidArgument { .. }
    );
    assert_error!(
        well.wave_function(|[x]| (1.0 / x, 0.0)),
        Error::NonFinite { .. }
    );
    assert_error!(
        Integrator::new(QA19, well, vec![1.0; 5], vec![0.0; 5], 0.1),
        Error::Length { .. }
    );
}
