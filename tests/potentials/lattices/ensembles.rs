//! Ensembles of lattices, against one `Integrator` or `Chaos` for each copy.

use splitgen::prelude::*;
use splitgen::{Chaos, Differentiable, Error, Fate, Indicator, Integrates, Lattice, Newtonian};

use super::disorder;
use crate::common::*;

#[derive(Clone, PolyPotential)]
#[potential(
    vars(u, w), sites(i), boundary = fixed(g, 0)..free, mass(1, "m[i]"),
    v = "(u[i+1] - u[i])^2/2 + (w[i+1] - w[i])^2/m[i] + g*u[i]^2*w[i]^2 + u[i]^3/5"
)]
struct Ladder {
    g: f64,
    m: Vec<f64>,
}

#[derive(Clone, PolyPotential)]
#[potential(
    vars(u), sites(i, j), shape = size, boundary(antiperiodic, fixed), time = t,
    v = "(u[i+1,j] - u[i,j])^2 + (u[i,j+1] - u[i,j])^4 + g*t*u[i,j]^2"
)]
struct Shaken {
    size: [usize; 2],
    g: f64,
}

fn start(copy: u64, len: usize) -> (Vec<f64>, Vec<f64>) {
    (noise(copy, len, 0.4), noise(copy + 1000, len, 0.4))
}

/// Copies stop at different steps, so that lanes are taken over in the middle of the others' runs.
fn check<M, S>(method: M, len: usize, system: impl Fn(u64) -> S + Sync)
where
    M: Integrates<S>,
    S: Lattice + Newtonian + Differentiable + Clone,
{
    let times = [0.0, 0.13, 0.3];
    let event = |t: f64, q: &Vec<f64>, _: &Vec<f64>| t + q[1] - 0.9;
    let copies = || (0..21).map(|copy| (system(copy), start(copy, len).0, start(copy, len).1));
    let watched = LatticeEnsemble::new(method, 0.05, 22)
        .unwrap()
        .stop_at(Direction::Rising, event)
        .at_times(&times)
        .unwrap();
    let watched = watched
        .average(|_, q, _| q[0])
        .indicator(Indicator::Lyapunov(2))
        .unwrap();
    let [many, threaded] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            watched
                .sweep(copies())
                .map(Result::unwrap)
                .collect::<Vec<_>>()
        })
    });
    assert!(many == threaded);
    assert!(
        [Fate::Stopped, Fate::Completed]
            .map(|fate| many.iter().any(|outcome| outcome.fate() == fate))
            == [true; 2]
    );

    let compensated = LatticeEnsemble::new(method, 0.05, 22)
        .unwrap()
        .compensated()
        .indicator(Indicator::Sali)
        .unwrap();
    for ((outcome, careful), (system, q, p)) in
        many.iter().zip(compensated.sweep(copies())).zip(copies())
    {
        // Alone, a copy is vectorised along its sites.
        assert!(
            watched
                .run(&system, [(q.clone(), p.clone())])
                .eq([Ok(outcome.clone())])
        );
        let run = Integrator::new(method, system.clone(), &q, &p, 0.05).unwrap();
        assert!(
            run.clone()
                .at_times(times)
                .flatten()
                .eq(outcome.samples().iter().cloned())
        );
        assert_close(
            outcome.averages(),
            &[run.clone().average(outcome.time(), |_, q, _| q[0]).unwrap()],
            1e-14,
        );
        let mut stopping = run.clone();
        stopping.crossings(Direction::Rising, 1.1, event).next();
        assert_close(outcome.q(), stopping.q(), 1e-13);
        if outcome.fate() == Fate::Completed {
            let mut chaos =
                Chaos::new(method, system, &q, &p, 0.05, Indicator::Lyapunov(2)).unwrap();
            chaos.advance(22).unwrap();
            assert!(outcome.p() == chaos.p() && outcome.indicator() == chaos.indicator());
        }
        let mut run = run.compensated();
        run.advance(22).unwrap();
        assert!(careful.unwrap().q() == run.q());
    }
}

fn ladder(copy: u64, sites: usize) -> Ladder {
    Ladder {
        g: 0.1 + 0.01 * copy as f64,
        m: disorder(copy, sites),
    }
}

#[test]
fn copies_of_a_chain_have_the_bits_of_one_run() {
    for sites in [1, 3, 32, 101] {
        check(NB6, 2 * sites, |copy| ladder(copy, sites));
        check(PositionVerlet, 2 * sites, |copy| ladder(copy, sites));
    }
}

#[test]
fn copies_of_a_driven_sheet_keep_their_own_clocks() {
    for size in [[1, 2], [5, 3], [33, 37]] {
        check(NB6, size[0] * size[1], |copy| Shaken {
            size,
            g: 0.1 * copy as f64,
        });
    }
}

#[test]
fn a_bad_or_escaping_copy_harms_no_other() {
    let mut starts: Vec<_> = (0..40).map(|copy| start(copy, 14)).collect();
    starts[3].1.fill(-30.0);
    (starts[5].0[2], starts[6]) = (f64::NAN, start(6, 15));
    let system = ladder(0, 7);
    let ensemble = LatticeEnsemble::new(NB6, 0.1, 30).unwrap().track_energy();
    for (copy, (outcome, (q, p))) in ensemble
        .run(&system, starts.clone())
        .zip(starts)
        .enumerate()
    {
        match copy {
            3 => assert_eq!(outcome.unwrap().fate(), Fate::Escaped),
            5 => assert_error!(outcome, Error::NonFinite { .. }),
            6 => assert_error!(outcome, Error::InvalidArgument { .. }),
            _ => {
                let expected = Integrator::new(NB6, system.clone(), q, p, 0.1)
                    .unwrap()
                    .track_energy(3.0, 1)
                    .unwrap();
                assert_eq!(outcome.unwrap().energy_error(), Some(expected.max()));
            }
        }
    }
    let sizes = [7, 8, 7].map(|sites| {
        (
            ladder(0, sites),
            start(0, 2 * sites).0,
            start(0, 2 * sites).1,
        )
    });
    let errors: Vec<_> = ensemble
        .sweep(sizes)
        .map(|outcome| outcome.err().map(|error| error.to_string()))
        .collect();
    assert!(matches!(&errors[..], [None, Some(error), None] if error.contains("another size")));
}

/// One chain evaluates the function of each bond once, and copies on lanes do so for each of its sites.
#[test]
fn shared_calls_change_no_bit() {
    #[derive(Clone, Potential)]
    #[potential(
        vars(u), sites(i), boundary = fixed(0.5)..free,
        v = "exp(sin(u[i] - u[i+1])) + sqrt(1 + (u[i+3] - u[i])^2) + cos(u[i]*u[i+1])",
    )]
    struct Chain;
    const { assert!(<Chain as splitgen::__private::lattice::Stencil>::SHARED_CALLS > 1) };
    let mut rng = fastrand::Rng::with_seed(23);
    for sites in [1, 2, 5, 31, 33, 97, 160] {
        let [q, p] = [(); 2].map(|()| Vec::from_iter((0..sites).map(|_| rng.f64())));
        let [mut long, mut short] =
            [(); 2].map(|()| Integrator::new(VelocityVerlet, Chain, &q, &p, 0.01).unwrap());
        long.advance(10).unwrap();
        (0..10).for_each(|_| short.advance(1).unwrap());
        let ensemble = LatticeEnsemble::new(VelocityVerlet, 0.01, 10).unwrap();
        let copy = ensemble
            .run(&Chain, std::iter::repeat_with(|| (q.clone(), p.clone())))
            .next();
        assert!(
            copy.unwrap().unwrap().q() == long.q() && short.q() == long.q(),
            "{sites}"
        );
    }
}
