//! Seeded random jobs, with baths, and on two threads in each rank. Every rank draws the same numbers.

use std::path::Path;

use fastrand::Rng;
use splitgen::prelude::*;
use splitgen_mpi::{SplitIntegrator, World};

use crate::{H, NB6, PositionVerlet, Sheet, assert_same, plain, same_bits, start};

#[derive(Clone, PolyPotential)]
#[potential(
    vars(a, b), sites(i, j), shape = size, boundary(antiperiodic, free),
    v = "(a[i+1,j] - a[i,j])^2 + (b[i,j+1] - b[i,j])^2 + (a[i,j] - b[i,j])^4",
    bath(friction("g[i,j]", "0.5"), temperature = "0.1"),
)]
struct Warm {
    size: [usize; 2],
    g: Vec<f64>,
}

fn warm(random: &mut Rng, size: [usize; 2]) -> Warm {
    Warm {
        size,
        g: (0..size[0] * size[1])
            .map(|_| (random.f64() - 0.5).max(0.0))
            .collect(),
    }
}

/// The largest are shared between the threads of a rank.
fn size(random: &mut Rng) -> [usize; 2] {
    let columns = random.usize(1..200);
    [random.usize(14_000..300_000) / columns, columns]
}

pub fn lattices(world: &World, folder: &Path) {
    let mut random = Rng::with_seed(1);
    for _ in 0..6 {
        let size = size(&mut random);
        same_bits(
            world,
            PositionVerlet,
            Sheet { size },
            size[0] * size[1],
            &[1, 0],
        );
    }
    for seed in 0..4 {
        let size = size(&mut random);
        let sites = size[0] * size[1];
        let system = warm(&mut random, size);
        let new = || SplitIntegrator::new(world, NB6, system.clone(), sites, H, start).unwrap();
        let mut split = new().seeded(seed);
        let mut whole = plain(NB6, system.clone(), sites).seeded(seed);
        for _ in 0..2 {
            let time = split.time() + 0.3 * random.f64();
            let errors = [
                split.track_energy(time, 2).unwrap().max(),
                whole.track_energy(time, 2).unwrap().max(),
            ];
            assert!((errors[0] - errors[1]).abs() < 1e-12, "{errors:?}");
            assert_same(&split, &whole);
            let heat: f64 = whole.heat()[..sites / 2].iter().sum();
            assert!(
                (split.heat(|site, variable| variable == 0 && site < sites / 2) - heat).abs()
                    <= 1e-10 * heat.abs()
            );
            let [path, plain_path] = ["warm", "warm, plain"].map(|name| folder.join(name));
            split.save(&path).unwrap();
            if world.rank() == 0 {
                whole.save(&plain_path).unwrap();
                assert!(std::fs::read(&path).unwrap() == std::fs::read(&plain_path).unwrap());
            }
            split = new();
            split.restore(&path).unwrap();
        }
    }
}

pub fn sweeps(world: &World) {
    let mut random = Rng::with_seed(2);
    for seed in 0..4 {
        let copies = random.usize(..40);
        let starts = Vec::from_iter(
            (0..copies).map(|_| (warm(&mut random, [3, 2]), vec![0.1; 12], vec![0.0; 12])),
        );
        let ensemble = LatticeEnsemble::new(NB6, H, 20)
            .unwrap()
            .seeded(seed)
            .steps_for(|copy, _, _| 1 + copy % 7);
        let rows = world.shard(
            copies,
            |own| ensemble.sweep(starts[own].to_vec()),
            |_, outcome| outcome.p().clone(),
        );
        assert_eq!(
            rows.unwrap(),
            Vec::from_iter(
                ensemble
                    .sweep(starts)
                    .map(|outcome| outcome.unwrap().p().clone())
            )
        );
    }
}

/// No rank holds more than its share, with its halos and some room to work in.
pub fn memory(world: &World) {
    let size = [2048, 512];
    let sites = size[0] * size[1];
    let used = allocation_counter::measure(|| {
        let mut split = SplitIntegrator::new(world, NB6, Sheet { size }, sites, H, start).unwrap();
        split.track_energy(2.5 * H, 1).unwrap();
    });
    let per_site = used.bytes_max as f64 * world.size() as f64 / sites as f64;
    assert!(
        (48.0..58.0).contains(&per_site),
        "{per_site} bytes for each site"
    );
}
