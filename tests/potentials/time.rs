//! Forces that depend on time.

use splitgen::prelude::*;
use splitgen::{DoubleDouble, Integrates, Real};

use crate::common::plain::Plain;
use crate::common::*;

#[test]
fn time_advances_with_the_drifts() {
    fn check<M: Integrates<Driven>>(method: M, h: f64) {
        let (q, p) = PAPER;
        let mut run = Integrator::new(method, Driven { m: 1.5 }, q, p, h).unwrap();
        run.set_time(-0.7).unwrap();
        run.advance(7).unwrap();
        run.advance(13).unwrap();
        let plain = Plain::new(M::NAME)
            .with_masses(&[1.5, 3.0])
            .starting_at(-0.7);
        assert_close(
            &[*run.q(), *run.p()].concat(),
            &plain.run(driven_force, (&q, &p), h, 20),
            1e-14,
        );
    }
    for h in [0.1, -0.1] {
        check(PositionVerlet, h);
        check(NB6, h);
        check(Ruth3, h);
    }
}

#[test]
fn a_cubic_method_keeps_its_order_when_time_counts_towards_the_degree() {
    #[derive(PolyPotential)]
    #[potential(vars(x, y), time = t, v = "(x^2 + y^2)/2 + x^2*y + t*x*y - t^2*y")]
    struct Ramp;
    let slope = |[x, y, px, py, t]: [DoubleDouble; 5]| {
        [
            px,
            py,
            -x - (x + x) * y - t * y,
            -y - x * x - t * x + t * t,
            DoubleDouble::ONE,
        ]
    };
    let [x, y, px, py, t] = [0.5, -0.25, 0.125, 0.5, 0.0].map(DoubleDouble::from);
    // The end is on neither grid.
    let end = ratio(10, 7);
    let truth = extrapolation::solve(slope, [x, y, px, py, t], end);
    let [coarse, fine] = [64, 128].map(|per_unit| {
        let mut run = Integrator::new(CA12, Ramp, [x, y], [px, py], ratio(1, per_unit)).unwrap();
        run.advance_to(end).unwrap();
        distance(&[*run.q(), *run.p()].concat(), &truth[..4])
    });
    assert_close(&[observed_order(coarse, fine)], &[8.0], 0.1);
}

#[test]
fn a_driven_closure_has_full_order() {
    // The drive is chosen so that (cos t, sin 2t) is a solution.
    let system = driven_fn(|t: f64, [x, y]| {
        let x0 = t.cos();
        let y0 = (2.0 * t).sin();
        [
            -x - x * y * y + x0 * y0 * y0,
            -4.0 * y - x * x * y + x0 * x0 * y0,
        ]
    });
    let [coarse, fine] = [0.05, 0.025].map(|h| {
        let mut run = Integrator::new(NB6, system, [1.0, 0.0], [0.0, 2.0], h).unwrap();
        run.advance_to(3.0).unwrap();
        distance(run.q(), &[3_f64.cos(), 6_f64.sin()])
    });
    assert_close(&[observed_order(coarse, fine)], &[4.0], 0.1);
}
