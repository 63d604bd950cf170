//! The Poincaré sections of Hénon and Heiles, at x = 0 with x rising: tori at E = 1/12, islands in
//! a chaotic sea at E = 1/8, and almost only the sea at E = 1/6.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/sections.rs"]
mod picture;

use splitgen::{Indicator, complete_to_energy, prelude::*};

splitgen!(method = "CA12");

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
struct HenonHeiles;

/// Points of a grid on the section, as far as this energy can reach them.
fn starts(energy: f64) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    let grid = (-6..12).flat_map(|i| (-4..5).map(move |j| (f64::from(i), f64::from(j))));
    grid.filter_map(move |(i, j)| {
        let q = [0.0, 0.08 * i];
        let mut p = [0.0, 0.12 * j];
        let reachable = complete_to_energy(&HenonHeiles, &q, &mut p, 0, energy).is_ok();
        reachable.then_some((q, p))
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ensemble = Ensemble::new(CA12, 0.25, 16_000)?
        .indicator(Indicator::Sali)?
        .section(Direction::Rising, |_, q, _| q[0]);

    let mut sections = Vec::new();
    for denominator in [12, 8, 6] {
        let energy = 1.0 / f64::from(denominator);
        let mut points = Vec::new();
        let mut orbits = 0;
        let mut chaotic = 0;
        let mut error = 0.0_f64;
        for outcome in ensemble.run(&HenonHeiles, starts(energy)) {
            let outcome = outcome?;
            let is_chaotic = *outcome.indicator().first().ok_or("an orbit escaped")? < 1e-8;
            (orbits, chaotic) = (orbits + 1, chaotic + usize::from(is_chaotic));
            for point in outcome.crossings() {
                points.push(([point.q()[1], point.p()[1]], is_chaotic));
                error = error.max((HenonHeiles.energy(point.q(), point.p()) / energy - 1.0).abs());
            }
        }
        let title = format!("E = 1/{denominator}");
        println!("{title}: {chaotic} of {orbits} orbits are chaotic; energy error {error:.1e}");
        sections.push((title, points));
    }
    #[cfg(feature = "pictures")]
    picture::draw(sections)?;
    Ok(())
}
