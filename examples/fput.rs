//! The Fermi–Pasta–Ulam–Tsingou recurrence: energy put into the lowest mode of a nonlinear chain
//! spreads to a few others, and then nearly all of it comes back.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/fput.rs"]
mod picture;

use std::f64::consts::{PI, TAU};

use splitgen::prelude::*;

splitgen!(method = "CA12");

#[derive(PolyPotential)]
#[potential(
    vars(u), sites(i), boundary = fixed,
    v = "(u[i+1] - u[i])^2/2 + alpha*(u[i+1] - u[i])^3/3",
)]
struct Chain {
    alpha: f64,
}

const SPRINGS: usize = 32;
const MODES: usize = 5;

/// The displacement of each moving mass in a normal mode of the linear chain.
fn shape(mode: usize) -> impl Iterator<Item = f64> {
    (1..SPRINGS).map(move |mass| (PI * (mode * mass) as f64 / SPRINGS as f64).sin())
}

fn frequency(mode: usize) -> f64 {
    2.0 * (PI * mode as f64 / (2 * SPRINGS) as f64).sin()
}

fn mode_energy(mode: usize, q: &[f64], p: &[f64]) -> f64 {
    let overlap = |values: &[f64]| shape(mode).zip(values).map(|(s, v)| s * v).sum::<f64>();
    (overlap(p).powi(2) + (frequency(mode) * overlap(q)).powi(2)) / SPRINGS as f64
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (q, p): (Vec<f64>, _) = (shape(1).collect(), vec![0.0; SPRINGS - 1]);
    let mut run = Integrator::new(CA12, Chain { alpha: 0.25 }, q, p, 0.5)?;
    let energy = run.energy();
    let period = TAU / frequency(1);

    let mut shares = vec![Vec::new(); MODES];
    for sample in run.at_times((0..=200).map(|periods| f64::from(periods) * period)) {
        let sample = sample?;
        for (mode, share) in (1..).zip(&mut shares) {
            let part = mode_energy(mode, sample.q(), sample.p());
            share.push((sample.time() / period, part / energy));
        }
    }

    let by_share = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
    let (_, least) = shares[0].iter().min_by(by_share).ok_or("no samples")?;
    let (when, most) = shares[0][100..]
        .iter()
        .max_by(by_share)
        .ok_or("no samples")?;
    println!("mode 1 falls to {:.1}% of the energy", 100.0 * least);
    println!(
        "and returns to {:.1}% after {when:.0} periods",
        100.0 * most
    );
    println!("energy error {:.1e}", (run.energy() / energy - 1.0).abs());

    #[cfg(feature = "pictures")]
    picture::draw(shares)?;
    Ok(())
}
