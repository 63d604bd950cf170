//! Lyapunov exponents sharded over MPI ranks: of Hénon–Heiles orbits along a line, or with the argument
//! `chains`, of FPUT chains of rising energy.
//!
//! Rank 0 prints one CSV row per orbit, with enough digits to tell any two `f64` apart. An orbit's
//! bits do not depend on its neighbours, so the output is the same for any number of ranks.

use std::ops::Range;

use mpi::traits::{Communicator, Destination, Source};
use splitgen::{Error, Indicator, OutcomesOf, State, complete_to_energy, prelude::*};

splitgen!(method = "CA12");

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
struct HenonHeiles;

splitgen!(method = "QB21");

#[derive(PolyPotential)]
#[potential(vars(u), sites(i), boundary = fixed, v = "(u[i+1] - u[i])^2/2 + (u[i+1] - u[i])^4/4")]
struct Fput;

const ORBITS: usize = 1001;
const COLUMNS: [&str; 4] = ["orbit", "q0", "p0", "exponent"];

fn henon_heiles(orbits: Range<usize>) -> Result<Vec<f64>, Error> {
    let start = |orbit: usize| {
        let (q, mut p) = ([0.0, -0.4 + orbit as f64 / ORBITS as f64], [0.0; 2]);
        complete_to_energy(&HenonHeiles, &q, &mut p, 0, 0.125).map(|()| (q, p))
    };
    let starts = orbits.clone().map(start).collect::<Result<Vec<_>, _>>()?;
    let ensemble = Ensemble::new(CA12, 0.25, 4000)?.indicator(Indicator::Lyapunov(1))?;
    rows(orbits, ensemble.run(&HenonHeiles, starts))
}

fn chains(orbits: Range<usize>) -> Result<Vec<f64>, Error> {
    let start = |orbit: usize| (vec![0.0; 32], vec![0.5 + orbit as f64 / ORBITS as f64; 32]);
    let ensemble = LatticeEnsemble::new(QB21, 0.25, 1000)?.indicator(Indicator::Lyapunov(1))?;
    rows(orbits.clone(), ensemble.run(&Fput, orbits.map(start)))
}

/// The rows of these orbits, one after the other.
fn rows<Q: State<Real = f64>>(
    orbits: Range<usize>,
    outcomes: OutcomesOf<'_, Q>,
) -> Result<Vec<f64>, Error> {
    let mut rows = Vec::new();
    for (orbit, outcome) in orbits.zip(outcomes) {
        let outcome = outcome?;
        // An orbit that escaped has no exponent.
        let exponent = outcome.indicator().first().copied().unwrap_or(f64::NAN);
        rows.extend([
            orbit as f64,
            outcome.q().as_ref()[0],
            outcome.p().as_ref()[0],
            exponent,
        ]);
    }
    Ok(rows)
}

fn shard(rank: usize, ranks: usize) -> Result<Vec<f64>, Error> {
    let orbits = ORBITS * rank / ranks..ORBITS * (rank + 1) / ranks;
    eprintln!("rank {rank} of {ranks}: orbits {orbits:?}");
    if std::env::args().any(|word| word == "chains") {
        chains(orbits)
    } else {
        henon_heiles(orbits)
    }
}

fn print(rows: &[f64]) {
    for row in rows.chunks(COLUMNS.len()) {
        let cells: Vec<String> = row.iter().map(|value| format!("{value:e}")).collect();
        println!("{}", cells.join(","));
    }
}

fn main() {
    let universe = mpi::initialize().expect("MPI is initialised only here");
    let world = universe.world();
    let rows = shard(world.rank() as usize, world.size() as usize).unwrap_or_else(|error| {
        // Returning would leave rank 0 waiting for these rows.
        eprintln!("rank {}: {error}", world.rank());
        world.abort(1)
    });

    if world.rank() == 0 {
        println!("{}", COLUMNS.join(","));
        print(&rows);
        for rank in 1..world.size() {
            print(&world.process_at_rank(rank).receive_vec().0);
        }
    } else {
        world.process_at_rank(0).send(&rows[..]);
    }
}
