//! Where Hénon–Heiles is regular and where chaotic at E = 1/8: the smaller alignment index at
//! t = 1000, from each point of a 512 × 512 grid on the section x = 0.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/sali_map.rs"]
mod picture;

use std::time::Instant;

use splitgen::{Indicator, complete_to_energy, prelude::*};

splitgen!(method = "CA12");

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
struct HenonHeiles;

const ENERGY: f64 = 1.0 / 8.0;
const SIDE: usize = 512;
const Y: [f64; 2] = [-0.46, 0.7];
const PY: [f64; 2] = [-0.52, 0.52];

/// The state at the centre of a pixel, if the energy can reach it.
fn start(column: usize, row: usize) -> Option<([f64; 2], [f64; 2])> {
    let centre = |[from, to]: [f64; 2], i| from + (to - from) * (i as f64 + 0.5) / SIDE as f64;
    let q = [0.0, centre(Y, column)];
    let mut p = [0.0, centre(PY, row)];
    complete_to_energy(&HenonHeiles, &q, &mut p, 0, ENERGY).ok()?;
    Some((q, p))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let clock = Instant::now();
    let (pixels, starts): (Vec<_>, Vec<_>) = (0..SIDE * SIDE)
        .map(|pixel| (pixel % SIDE, pixel / SIDE))
        .filter_map(|(column, row)| Some(((column, row), start(column, row)?)))
        .unzip();
    let ensemble = Ensemble::new(CA12, 0.4, 2500)?.indicator(Indicator::Sali)?;
    let outcomes = ensemble.run(&HenonHeiles, starts);

    let mut salis = Vec::new();
    let mut error = 0.0_f64;
    for outcome in outcomes {
        let outcome = outcome?;
        salis.push(*outcome.indicator().first().ok_or("an orbit escaped")?);
        error = error.max((HenonHeiles.energy(outcome.q(), outcome.p()) / ENERGY - 1.0).abs());
    }
    let chaotic = salis.iter().filter(|&&sali| sali < 1e-8).count();
    let percent = 100.0 * chaotic as f64 / pixels.len() as f64;
    println!("{} orbits in {:.1?}", pixels.len(), clock.elapsed());
    println!("{percent:.1}% are chaotic (SALI < 1e-8); largest final energy error {error:.1e}");

    #[cfg(feature = "pictures")]
    picture::draw(&pixels, &salis)?;
    Ok(())
}
