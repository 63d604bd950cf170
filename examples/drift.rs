//! Round-off over 10⁸ steps of Gauss collocation. Without a bias the energy error is a random walk and
//! grows like √t (Brouwer's law); with one it would grow like t.
//!
//! A copy needs `cargo add rayon`.

use rayon::prelude::*;
use splitgen::prelude::*;

splitgen!(method = "Gauss16");

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
struct HenonHeiles;

const ORBITS: u32 = 16;
const DECADES: [u32; 6] = [3, 4, 5, 6, 7, 8];

/// The relative energy error after each power of ten of steps.
fn errors(orbit: u32) -> Result<Vec<f64>, splitgen::Error> {
    let q = [0.25 + 0.002 * f64::from(orbit), 0.0];
    let mut run = Integrator::new(Gauss16, HenonHeiles, q, [0.0, 0.125], 0.6)?.compensated();
    let initial = run.energy();
    let error_after = |decade| {
        run.advance(10_usize.pow(decade) - run.steps_taken() as usize)?;
        Ok(run.energy() / initial - 1.0)
    };
    DECADES.map(error_after).into_iter().collect()
}

fn main() -> Result<(), splitgen::Error> {
    let orbits: Vec<Vec<f64>> = (0..ORBITS)
        .into_par_iter()
        .map(errors)
        .collect::<Result<_, _>>()?;
    println!("steps  rms error  over √steps  mean error");
    for (index, decade) in DECADES.into_iter().enumerate() {
        let mean = |power| {
            orbits
                .iter()
                .map(|errors| errors[index].powi(power))
                .sum::<f64>()
                / f64::from(ORBITS)
        };
        let rms = mean(2).sqrt();
        let root = 10_f64.powf(f64::from(decade) / 2.0);
        println!(
            "  1e{decade}  {rms:9.1e}  {:11.1e}  {:10.1e}",
            rms / root,
            mean(1)
        );
    }
    Ok(())
}
