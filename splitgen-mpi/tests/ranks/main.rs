//! Holds 1, 2 and 3 ranks against one plain process. Without arguments it starts itself under `mpirun`.

mod random;

use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use splitgen::__private::lattice::Slab;
use splitgen::prelude::*;
use splitgen::{Autonomous, Indicator, Integrates, Lattice, System};
use splitgen_mpi::{SplitIntegrator, World};

splitgen!(method = "NB6");
splitgen!(method = "PositionVerlet");

#[derive(Clone, Potential)]
#[potential(vars(u), sites(i), boundary = fixed(0.5)..free, mass = "m[i]", v = "(exp(u[i] - u[i+1]) + u[i+1] - u[i] - 1)")]
struct Toda {
    m: Vec<f64>,
}

#[derive(Clone, PolyPotential)]
#[potential(
    vars(a, b), sites(i, j), shape = size, boundary(antiperiodic, even),
    v = "(a[i+2,j] - a[i,j])^2 + (b[i,j+1] - b[i,j])^2 + (a[i+1,j] - b[i,j])^4 + (a[i,j] - 1)^2*(a[i,j] + 1)^2",
)]
struct Twisted {
    size: [usize; 2],
}

#[derive(Clone, PolyPotential)]
#[potential(
    vars(u), sites(i, j, k), shape = size, boundary(periodic, odd(1), periodic),
    v = "((u[i+1,j,k] - u[i,j,k])^2 + (u[i,j+1,k] - u[i,j,k])^2 + (u[i,j,k+1] - u[i,j,k])^2)/2 + g[i+1,j,k]*u[i,j,k]^4",
)]
struct Cube {
    size: [usize; 3],
    g: Vec<f64>,
}

#[derive(Clone, PolyPotential)]
#[potential(
    vars(u), sites(i, j), shape = size, boundary = periodic,
    v = "(u[i+1,j] - u[i,j])^2 + (u[i,j+1] - u[i,j])^2 + u[i,j]^4",
)]
struct Sheet {
    size: [usize; 2],
}

#[derive(Clone, PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
struct HenonHeiles;

const H: f64 = 0.05;
/// No number of ranks but 1 divides its layers.
const CUBE: [usize; 3] = [109, 33, 40];

/// A number between ½ and 1 that looks random.
fn noise(index: usize) -> f64 {
    0.75 + 0.25 * (index as f64 * 12.9898).sin()
}

fn cube() -> Cube {
    Cube {
        size: CUBE,
        g: (0..CUBE.iter().product()).map(noise).collect(),
    }
}

fn start(site: usize, q: &mut [f64], p: &mut [f64]) {
    for variable in 0..q.len() {
        q[variable] = noise(4 * site + variable);
        p[variable] = noise(4 * site + 2 + variable) - 0.75;
    }
}

fn plain<M: Integrates<S>, S: Lattice + System>(
    method: M,
    system: S,
    sites: usize,
) -> Integrator<M, S, Vec<f64>> {
    let entries =
        || (0..S::VARIABLES).flat_map(|variable| (0..sites).map(move |site| 4 * site + variable));
    let q = Vec::from_iter(entries().map(noise));
    let p = Vec::from_iter(entries().map(|entry| noise(entry + 2) - 0.75));
    Integrator::new(method, system, q, p, H).unwrap()
}

#[track_caller]
fn assert_same<M: Method, S: Lattice + System>(
    split: &SplitIntegrator<'_, M, S>,
    whole: &Integrator<M, S, Vec<f64>>,
) {
    let sites = whole.q().len() / S::VARIABLES;
    assert_eq!(split.sum(|_, _| [1.0]), [sites as f64]);
    assert_eq!(split.time(), whole.time());
    for site in split.sites() {
        for variable in 0..S::VARIABLES {
            let index = variable * sites + site.index();
            let found = [site.q(variable), site.p(variable)];
            assert_eq!(
                found.map(f64::to_bits),
                [whole.q()[index], whole.p()[index]].map(f64::to_bits)
            );
        }
    }
}

/// Returns averages, which must not depend on the ranks.
fn same_bits<'a, M, S>(
    world: &'a World,
    method: M,
    system: S,
    sites: usize,
    offset: &[isize],
) -> [f64; 2]
where
    M: Integrates<S> + Integrates<Slab<'a, S, f64>> + Copy,
    S: Lattice + System + Autonomous + Energy + Clone,
{
    let mut split = SplitIntegrator::new(world, method, system.clone(), sites, H, start).unwrap();
    let mut whole = plain(method, system, sites);
    assert!(split.sites().count() < sites || world.size() == 1);
    assert_eq!(split.energy(), whole.energy());
    for steps in [1, 9] {
        split.advance(steps).unwrap();
        whole.advance(steps).unwrap();
        assert_same(&split, &whole);
    }
    split.advance_to(0.63).unwrap();
    whole.advance_to(0.63).unwrap();
    assert_same(&split, &whole);
    assert_eq!(
        split.track_energy(0.8, 1).unwrap().max(),
        whole.track_energy(0.8, 1).unwrap().max()
    );
    assert_eq!(split.energy(), whole.energy());

    let averages = split
        .average(1.01, |t, site| {
            [t * site.p(0).powi(2), site.q(0) * site.neighbour(0, offset)]
        })
        .unwrap();
    let expected = whole
        .average(1.01, |t, _, p| {
            t * p[..sites].iter().map(|p| p * p).sum::<f64>()
        })
        .unwrap();
    assert!((averages[0] / expected - 1.0).abs() < 1e-12);
    assert_same(&split, &whole);
    averages
}

fn lattices(world: &World) {
    let toda = Toda {
        m: (0..30_011).map(noise).collect(),
    };
    let sites = CUBE.iter().product();
    let averages = [
        same_bits(world, NB6, toda.clone(), 30_011, &[1]),
        same_bits(world, PositionVerlet, toda, 30_011, &[-1]),
        same_bits(world, NB6, Twisted { size: [301, 97] }, 301 * 97, &[2, 1]),
        // Some ranks tile their part of this one, and others do not.
        same_bits(world, NB6, Sheet { size: [320, 64] }, 320 * 64, &[0, 1]),
        same_bits(world, NB6, cube(), sites, &[1, -1, 0]),
        same_bits(world, PositionVerlet, cube(), sites, &[-1, 0, 1]),
    ];
    if world.rank() == 0 {
        println!("{averages:?}");
    }
}

fn single_precision(world: &World) {
    let sites = 12_288;
    let toda = Toda {
        m: vec![1.0; sites],
    };
    let q = Vec::from_iter((0..sites).map(|site| noise(site) as f32));
    let mut split =
        SplitIntegrator::new(world, NB6, toda.clone(), sites, 0.05_f32, |site, own, _| {
            own[0] = q[site]
        })
        .unwrap();
    let mut whole = Integrator::new(NB6, toda, &q, vec![0.0; sites], 0.05).unwrap();
    split.advance(20).unwrap();
    whole.advance(20).unwrap();
    assert!(
        split
            .sites()
            .all(|site| site.q(0) == whole.q()[site.index()])
    );
    assert_eq!(split.energy(), whole.energy());
}

fn ensembles(world: &World) {
    let start = |orbit: usize| ([0.0, 0.01 * orbit as f64], [0.4, 0.0]);
    let ensemble = Ensemble::new(NB6, 0.1, 500)
        .unwrap()
        .indicator(Indicator::Sali)
        .unwrap();
    // Orbits that escape have no indicator, so the rows differ in length.
    let row = |orbit: usize, outcome: splitgen::Outcome<f64, 2>| {
        [&[orbit as f64][..], outcome.q(), outcome.indicator()].concat()
    };
    for orbits in [0, 2, 101] {
        let rows = world.shard(
            orbits,
            |orbits| ensemble.run(&HenonHeiles, orbits.map(start)),
            row,
        );
        let alone = ensemble.run(&HenonHeiles, (0..orbits).map(start)).zip(0..);
        assert_eq!(
            rows.unwrap(),
            Vec::from_iter(alone.map(|(outcome, orbit)| row(orbit, outcome.unwrap())))
        );
    }
    let spoilt = |orbit| {
        if orbit == 100 {
            ([f64::NAN; 2], [0.0; 2])
        } else {
            start(orbit)
        }
    };
    let error = world
        .shard(
            101,
            |orbits| ensemble.run(&HenonHeiles, orbits.map(spoilt)),
            row,
        )
        .unwrap_err();
    assert_eq!(error.rank(), world.size() - 1);
    let error = world
        .shard(3, |_| ensemble.run(&HenonHeiles, (0..).map(start)), row)
        .unwrap_err();
    assert!(error.to_string().contains("just the orbits"));

    let chain = Toda { m: vec![1.0; 8] };
    let start = |copy: usize| (vec![0.1 * copy as f64; 8], vec![0.0; 8]);
    let ensemble = LatticeEnsemble::new(NB6, 0.1, 20).unwrap();
    let rows = world.shard(
        11,
        |copies| ensemble.run(&chain, copies.map(start)),
        |_, outcome| outcome.q().clone(),
    );
    let alone = ensemble
        .run(&chain, (0..11).map(start))
        .map(|outcome| outcome.unwrap().q().clone());
    assert_eq!(rows.unwrap(), Vec::from_iter(alone));
}

fn errors(world: &World) {
    let sites = CUBE.iter().product();
    let last = world.size() - 1;
    let error = SplitIntegrator::new(world, NB6, cube(), sites, H, |site, _, p| {
        p[0] = 1.0 / (sites - 1 - site) as f64
    });
    let error = error.err().unwrap();
    assert!(
        error.rank() == last && error.to_string().contains(&(sites - 1).to_string()),
        "{error}"
    );
    let mut toda = Toda {
        m: vec![1.0; 20_000],
    };
    toda.m[19_000] = -1.0;
    let error = SplitIntegrator::new(world, NB6, toda, 20_000, H, start)
        .err()
        .unwrap();
    assert!(
        error.rank() == last && error.to_string().contains("19000"),
        "{error}"
    );
    let small = SplitIntegrator::new(world, NB6, Twisted { size: [9, 9] }, 81, H, start);
    assert_eq!(small.is_ok(), last == 0);
    assert_eq!(
        world
            .agree(if world.rank() == last {
                Err("mine")
            } else {
                Ok(())
            })
            .unwrap_err()
            .rank(),
        last
    );

    // One site of the last rank runs away.
    let mut unstable = cube();
    unstable.g[sites - 9000] = -20.0;
    let mut split = SplitIntegrator::new(world, NB6, unstable.clone(), sites, H, start).unwrap();
    let mut whole = plain(NB6, unstable, sites);
    let error = split.advance(20).unwrap_err();
    assert_eq!(error.own(), Some(&whole.advance(20).unwrap_err()));
    assert!(split.steps_taken() > 0);
    assert_same(&split, &whole);
}

/// Goes on from the file of the job before, which had another number of ranks.
fn checkpoints(world: &World, folder: &Path) {
    let [path, damaged] = ["run", "damaged"].map(|name| folder.join(name));
    let size = [301, 97];
    let mut split =
        SplitIntegrator::new(world, NB6, Twisted { size }, 301 * 97, H, |_, _, _| {}).unwrap();
    let mut whole = plain(NB6, Twisted { size }, 301 * 97);
    split.restore(&path).unwrap();
    whole.advance_to(split.time()).unwrap();
    assert_same(&split, &whole);

    if world.rank() == 0 {
        let bytes = std::fs::read(&path).unwrap();
        std::fs::write(&damaged, &bytes[..bytes.len() / 2]).unwrap();
    }
    assert!(
        split
            .restore(&damaged)
            .unwrap_err()
            .to_string()
            .contains("truncated")
    );
    assert!(split.restore(folder.join("missing")).is_err());
    assert!(split.save(path.join("below a file")).is_err());
    let mut other =
        SplitIntegrator::new(world, NB6, Twisted { size: [97, 301] }, 301 * 97, H, start).unwrap();
    assert!(other.restore(&path).is_err());
    assert_same(&split, &whole);

    let end = split.time() + 0.12;
    split.advance_to(end).unwrap();
    whole.advance_to(end).unwrap();
    assert_same(&split, &whole);
    split.save(&path).unwrap();
    if world.rank() == 0 {
        whole.save(&damaged).unwrap();
        assert!(std::fs::read(&path).unwrap() == std::fs::read(&damaged).unwrap());
    }
}

/// Saves again and again, until the last rank dies.
fn killed(world: &World, path: &Path) {
    let mut split =
        SplitIntegrator::new(world, NB6, cube(), CUBE.iter().product(), H, start).unwrap();
    split.advance(2).unwrap();
    split.save(path).unwrap();
    if world.rank() > 0 {
        std::thread::spawn(|| {
            std::thread::sleep(Duration::from_millis(100));
            std::process::abort()
        });
    }
    loop {
        split.save(path).unwrap();
    }
}

fn launch(ranks: usize, job: &str, path: &Path) -> Output {
    // Ranks talk through shared memory, and the launcher through the loopback interface.
    let options = "--allow-run-as-root --oversubscribe --bind-to none --timeout 120 --mca mpi_yield_when_idle 1 \
                   --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
    let mut command = Command::new("mpirun");
    command
        .env("RAYON_NUM_THREADS", "2")
        .args(options.split_whitespace())
        .args(["-np", &ranks.to_string()]);
    command
        .arg(std::env::current_exe().unwrap())
        .args(["job", job])
        .arg(path);
    command
        .stdin(Stdio::null())
        .output()
        .expect("mpirun is installed")
}

fn launch_all() {
    let folder = tempfile::tempdir().unwrap();
    let mut whole = plain(NB6, Twisted { size: [301, 97] }, 301 * 97);
    whole.advance(3).unwrap();
    whole.save(folder.path().join("run")).unwrap();
    let printed = [2, 3, 1].map(|ranks| {
        let output = launch(ranks, "all", folder.path());
        assert!(
            output.status.success(),
            "{ranks} ranks: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    });
    assert!(!printed[0].is_empty() && printed.iter().all(|averages| *averages == printed[0]));

    let path = folder.path().join("killed");
    assert!(!launch(2, "killed", &path).status.success());
    let [mut restored, mut whole] = [(); 2].map(|()| plain(NB6, cube(), CUBE.iter().product()));
    restored.restore(&path).unwrap();
    whole.advance(2).unwrap();
    assert!(restored.q() == whole.q());

    // A job that hangs ends with another code.
    assert_eq!(launch(2, "panic", &path).status.code(), Some(101));
    println!("1, 2 and 3 ranks gave the bits of one process");
}

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip_while(|word| word != "job"));
    let [_, job, path] = &arguments[..] else {
        return launch_all();
    };
    let world = World::new().unwrap();
    match job.as_str() {
        "killed" => killed(&world, path.as_ref()),
        "panic" => {
            assert_eq!(world.rank(), 0);
            world.agree(Ok::<_, String>(())).unwrap();
        }
        _ => {
            lattices(&world);
            single_precision(&world);
            ensembles(&world);
            errors(&world);
            random::lattices(&world, path.as_ref());
            random::sweeps(&world);
            random::memory(&world);
            checkpoints(&world, path.as_ref());
        }
    }
}
