//! What is allocated, counted on the calling thread.

use std::hint::black_box;

use allocation_counter::measure;
use splitgen::prelude::*;
use splitgen::{Schrodinger, TrajectoryWriter};

use crate::common::*;
use crate::start;

#[test]
fn steps_do_not_allocate() {
    struct Spring;
    impl Force for Spring {
        type Real = f64;
        fn force(&self, q: &[f64], force: &mut [f64]) {
            force[0] = -q[0];
        }
    }
    let (mut q, mut p) = PAPER;
    let counted = measure(|| {
        CA12::steps(&HENON_HEILES, &mut q, &mut p, 0.1, 100);
        NB6::steps(&Spring, &mut q, &mut p, 0.1, 100);
        NB6::steps(
            &force_fn(|[x, y]: [f64; 2]| [-x, -y]),
            &mut q,
            &mut p,
            0.1,
            100,
        );
        black_box((q, p));
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn an_integrator_on_arrays_does_not_allocate() {
    let counted = measure(|| {
        let mut run = start(NB6, PAPER, 0.1).compensated();
        run.track_energy(10.03, 3).unwrap();
        assert_eq!(run.every(3).take(5).flatten().count(), 5);
        assert!(
            run.crossings(Direction::Either, 50.0, |_, q, _| q[0])
                .count()
                > 5
        );
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn phase_factors_are_tabulated_once() {
    let well = Schrodinger::new(&HENON_HEILES, [(-1.0..1.0, 8), (-1.0..1.0, 8)]).unwrap();
    let mut run = Integrator::new(NB6, well, [0.25; 64], [0.0; 64], 0.1).unwrap();
    run.advance_to(0.25).unwrap();
    assert_eq!(measure(|| run.advance(10).unwrap()).count_total, 0);
}

#[test]
fn trajectories_stream_in_constant_memory() {
    let folder = tempfile::tempdir().unwrap();
    for create in [TrajectoryWriter::csv, TrajectoryWriter::npy] {
        let mut file = create(folder.path().join("orbit")).unwrap();
        let counted = measure(|| {
            for sample in start(NB6, PAPER, 0.1).every(1).take(10_000) {
                file.write(&sample.unwrap()).unwrap();
            }
        });
        assert_eq!(counted.count_total, 0);
    }
}

#[test]
fn a_chain_needs_memory_in_proportion_to_its_length() {
    for sites in [1_000_000, 10_000_000] {
        let mut q = vec![0.1; sites];
        let mut p = vec![0.0; sites];
        let system = Fput { beta: 1.0 };
        let bare = measure(|| NB6::steps(&system, &mut q, &mut p, 0.1, 1));
        // The stages write `q` to a second list.
        assert!(bare.bytes_max < 8 * sites as u64 + (1 << 20), "{bare:?}");
        // Beside the state that it is given, a run keeps two copies.
        let run = measure(|| {
            Integrator::new(NB6, system, q, p, 0.1)
                .unwrap()
                .advance(1)
                .unwrap()
        });
        assert!(run.bytes_max < 32 * sites as u64 + (1 << 20), "{run:?}");
    }
}

#[test]
fn a_cube_needs_little_beyond_three_copies_of_its_state() {
    #[derive(PolyPotential)]
    #[potential(vars(u), sites(i, j, k), shape = size, boundary = periodic)]
    #[potential(v = "u[i,j,k]*(u[i+1,j,k] + u[i,j+1,k] + u[i,j,k+1])")]
    struct Cube {
        size: [usize; 3],
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let run = || {
        let mut run = Integrator::new(
            NB6,
            Cube { size: [100; 3] },
            vec![0.1; 1_000_000],
            vec![0.0; 1_000_000],
            0.1,
        )
        .unwrap();
        run.advance_to(0.25).unwrap();
    };
    let counted = pool.install(|| measure(run));
    assert!(counted.bytes_max <= 52_000_000, "{counted:?}");
}

#[test]
fn ten_million_orbits_run_in_bounded_memory() {
    // With one thread in the pool, the count covers all the work.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let counted = pool.install(|| {
        measure(|| {
            let starts = (0..10_000_000).map(|i| ([1e-8 * f64::from(i), 0.0], [0.0; 2]));
            let outcomes = Ensemble::new(NB6, 0.1, 1)
                .unwrap()
                .run(&HENON_HEILES, starts);
            assert_eq!(outcomes.flatten().count(), 10_000_000);
        })
    });
    assert!(counted.bytes_max < 4 << 20, "{counted:?}");
}
