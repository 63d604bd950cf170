use splitgen_methods::{Class, catalogue};

use crate::ratio::{Experiment, Step, geometric_mean};
use crate::{baseline, problems, wave::Wave};

/// The expected values come from an independent run in 160-bit arithmetic.
#[test]
fn orbits_have_their_known_errors() {
    for (name, steps, expected) in [("CA12", 4686.0, 5.4399e-13), ("SS35", 1607.0, 2.7873e-10)] {
        let step = Step::new(&catalogue::find(name).unwrap(), 1000.0 / steps);
        let error = problems::henon_heiles().largest_error(&step);
        assert!((error / expected - 1.0).abs() < 1e-4, "{name}: {error:e}");
    }
}

/// An independent run ends with this error.
#[test]
fn the_wave_has_its_known_error() {
    let errors = Wave::new().errors(&Step::new(&catalogue::find("QA19").unwrap(), 0.5));
    assert_eq!(format!("{:.1e}", errors[1999]), "1.9e-10");
}

/// One draw of each random potential and no Schrödinger equation, which takes minutes.
#[test]
fn our_methods_beat_the_papers_by_the_promised_factors() {
    for (class, promises) in [
        (Class::Cubic, [(8, 10.0), (10, 10.0)]),
        (Class::Quartic, [(8, 2.0), (10, 5.0)]),
    ] {
        let mut problems = problems::paper(class, 1);
        problems.retain(|problem| problem.name != "Schrödinger");
        for (order, least) in promises {
            let mut ours = catalogue::all();
            ours.retain(|method| {
                method.found_by().is_some() && (method.class(), method.order()) == (class, order)
            });
            assert!(!ours.is_empty(), "no {class} method of order {order}");
            for method in &ours {
                let baseline = baseline(method, &mut problems).unwrap();
                let gains: Vec<f64> = problems
                    .iter_mut()
                    .map(|problem| problem.gain(method, &baseline, &baseline))
                    .collect();
                assert!(
                    geometric_mean(&gains) >= least,
                    "{}: {gains:?}",
                    method.name()
                );
            }
        }
    }
}

#[test]
fn our_method_for_any_force_beats_the_best_published_one_thirtyfold() {
    let [ours, published] = ["NB22", "NB19"].map(|name| catalogue::find(name).unwrap());
    let mut problems = problems::held_out(Class::Rkn);
    let gains = Vec::from_iter(
        problems
            .iter_mut()
            .map(|problem| problem.gain(&ours, &published, &ours)),
    );
    assert!(geometric_mean(&gains) >= 30.0, "{gains:?}");
}
