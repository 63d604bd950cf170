//! A kink meets an antikink in the φ⁴ field theory, at many speeds. Above a critical one they bounce once
//! and part. Below it they are captured, except in narrow windows where they part after more bounces.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/kink_collision.rs"]
mod picture;

use splitgen::prelude::*;

splitgen!(method = "NB6");

#[derive(PolyPotential)]
#[potential(
    vars(phi), sites(i), boundary = fixed(-1),
    v = "((phi[i+1] - phi[i])/dx)^2/2 + (phi[i]^2 - 1)^2/4",
)]
struct Field {
    dx: f64,
}

const DX: f64 = 0.1;
/// The site at x = 0. The walls are too far away for their echoes to come back.
const CENTRE: usize = 1200;
const SPEEDS: [f64; 2] = [0.18, 0.27];
const COLLISIONS: usize = 900;
const TIMES: usize = 440;
const END: f64 = 220.0;

/// A kink at x = -8 and an antikink at x = 8, each moving inwards at `speed`.
fn collision(speed: f64) -> (Vec<f64>, Vec<f64>) {
    let steepness = (2.0 * (1.0 - speed * speed)).sqrt().recip();
    let site = |site: usize| {
        let x = (site as f64 - CENTRE as f64) * DX;
        let [left, right] = [8.0 + x, 8.0 - x].map(|offset| (steepness * offset).tanh());
        let rate = -speed * steepness * (2.0 - left * left - right * right);
        (left + right - 1.0, rate)
    };
    (0..=2 * CENTRE).map(site).unzip()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let speed =
        |column: usize| SPEEDS[0] + (SPEEDS[1] - SPEEDS[0]) * column as f64 / COLLISIONS as f64;
    let times: Vec<f64> = (0..TIMES)
        .map(|row| END * row as f64 / TIMES as f64)
        .collect();
    // φ(0) turns negative at each bounce.
    let ensemble = LatticeEnsemble::new(NB6, 0.1, (END / 0.1).round() as usize)?
        .record(&times, |_, phi, _| phi[CENTRE])?
        .section(Direction::Falling, |_, phi, _| phi[CENTRE]);
    let outcomes = ensemble.run(
        &Field { dx: DX },
        (0..COLLISIONS).map(|column| collision(speed(column))),
    );

    let mut centres = Vec::new();
    let mut bounces = Vec::new();
    for (column, outcome) in outcomes.enumerate() {
        let outcome = outcome?;
        centres.push(outcome.records().to_vec());
        bounces.push((speed(column), outcome.crossings().len()));
    }
    for window in bounces
        .chunk_by(|a, b| a.1 == b.1)
        .filter(|window| window[0].1 <= 2)
    {
        let (from, count) = window[0];
        let (to, _) = window[window.len() - 1];
        println!("v = {from:.4} to {to:.4}: {count} bounce(s) by t = {END}");
    }

    #[cfg(feature = "pictures")]
    picture::draw(&centres)?;
    Ok(())
}
