//! The stable and unstable manifolds of Hénon–Heiles at E = 1/8, drawn by a Lagrangian descriptor: the
//! integral of |p|^(1/2), summed over the coordinates, along each orbit from t = -50 to 50. The
//! descriptor has a crease wherever a manifold cuts the section x = 0, so the picture shows its slope.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/descriptors.rs"]
mod picture;

use std::time::Instant;

use splitgen::{complete_to_energy, prelude::*};

splitgen!(method = "CA12");

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
struct HenonHeiles;

const SIDE: usize = 512;
const Y: [f64; 2] = [-0.46, 0.7];
const PY: [f64; 2] = [-0.52, 0.52];
const STEP: f64 = 0.1;
const STEPS: usize = 500;

/// The state at the centre of a pixel, if the energy can reach it.
fn start(pixel: usize) -> Option<([f64; 2], [f64; 2])> {
    let centre = |[from, to]: [f64; 2], i| from + (to - from) * (i as f64 + 0.5) / SIDE as f64;
    let q = [0.0, centre(Y, pixel % SIDE)];
    let mut p = [0.0, centre(PY, pixel / SIDE)];
    complete_to_energy(&HenonHeiles, &q, &mut p, 0, 1.0 / 8.0).ok()?;
    Some((q, p))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let clock = Instant::now();
    let pixels: Vec<_> = (0..SIDE * SIDE)
        .filter(|&pixel| start(pixel).is_some())
        .collect();
    let mut descriptors = vec![None; SIDE * SIDE];
    for h in [STEP, -STEP] {
        let ensemble = Ensemble::new(CA12, h, STEPS)?
            .average(|_, _, p: &[f64; 2]| p[0].abs().sqrt() + p[1].abs().sqrt());
        let outcomes = ensemble.run(
            &HenonHeiles,
            pixels.iter().filter_map(|&pixel| start(pixel)),
        );
        for (&pixel, outcome) in pixels.iter().zip(outcomes) {
            *descriptors[pixel].get_or_insert(0.0) += outcome?.averages()[0] * STEP * STEPS as f64;
        }
    }
    println!(
        "{} orbits, both ways, in {:.1?}",
        pixels.len(),
        clock.elapsed()
    );

    #[cfg(feature = "pictures")]
    picture::draw(&pixels, &descriptors)?;
    Ok(())
}
