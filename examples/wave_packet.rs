//! A wave packet spreads in the disordered quartic Klein–Gordon chain, and its chaos slowly fades.
//! Senyange, Many Manda and Skokos (arXiv:1809.03173) find that the finite-time Lyapunov exponent falls
//! like t^(-1/4) in the regime of weak chaos, where a regular orbit's would fall like 1/t.
//!
//! A copy needs `cargo add fastrand`.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/wave_packet.rs"]
mod picture;

use splitgen::{Indicator, prelude::*};

splitgen!(method = "NB6");

#[derive(PolyPotential)]
#[potential(vars(u), sites(i), boundary = fixed, v = "e[i]*u[i]^2/2 + u[i]^4/4 + (u[i+1] - u[i])^2/(2*w)")]
struct KleinGordon {
    e: Vec<f64>,
    w: f64,
}

const SITES: usize = 384;
const REALISATIONS: u64 = 16;
const STEP: f64 = 0.35;

/// The middle site has the energy 0.4.
fn realisation(seed: u64) -> (KleinGordon, Vec<f64>, Vec<f64>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let e = (0..SITES).map(|_| 0.5 + random.f64()).collect();
    let p = (0..SITES).map(|site| {
        if site == SITES / 2 {
            0.8_f64.sqrt()
        } else {
            0.0
        }
    });
    (KleinGordon { e, w: 4.0 }, vec![0.0; SITES], p.collect())
}

/// The second moment of the packet, with u² + p² as the weight of a site.
fn width_squared(q: &[f64], p: &[f64]) -> f64 {
    let moment = |power| {
        (0..SITES)
            .map(|i| (i as f64).powi(power) * (q[i] * q[i] + p[i] * p[i]))
            .sum::<f64>()
    };
    moment(2) / moment(0) - (moment(1) / moment(0)).powi(2)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut widths = Vec::new();
    let mut exponents = Vec::new();
    // An ensemble gives its exponents at the end, so each time is a run. The last takes most of the work.
    for time in (4..=11).map(|half_decades| 10_f64.powf(f64::from(half_decades) / 2.0)) {
        let ensemble = LatticeEnsemble::new(NB6, STEP, (time / STEP) as usize)?
            .indicator(Indicator::Lyapunov(1))?;
        let mut width = 1.0;
        let mut exponent = 1.0;
        for outcome in ensemble.sweep((0..REALISATIONS).map(realisation)) {
            let outcome = outcome?;
            width *= width_squared(outcome.q(), outcome.p()).powf(1.0 / REALISATIONS as f64);
            exponent *= outcome.indicator()[0].powf(1.0 / REALISATIONS as f64);
        }
        println!("t = {time:6.0}: second moment {width:6.1}, exponent {exponent:.2e}");
        widths.push((time, width));
        exponents.push((time, exponent));
    }
    let slope = |points: &[(f64, f64)]| (points[7].1 / points[4].1).log10() / 1.5;
    println!(
        "from t = 10⁴ on, they go like t^{:.2} and t^{:.2}",
        slope(&widths),
        slope(&exponents)
    );

    #[cfg(feature = "pictures")]
    picture::draw(widths, exponents)?;
    Ok(())
}
