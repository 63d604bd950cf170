//! Fourier's law fails in the FPUT-β chain: between two heat baths, its conductivity grows with its length.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/heat_conduction.rs"]
mod picture;

use splitgen::prelude::*;

// With baths the flux is of second order, whatever the method.
splitgen!(method = "VelocityVerlet");

#[derive(PolyPotential)]
#[potential(
    vars(u), sites(i), boundary = fixed,
    v = "(u[i+1] - u[i])^2/2 + (u[i+1] - u[i])^4/4",
    bath(friction = "friction[i]", temperature = "temperature[i]"),
)]
struct Chain {
    friction: Vec<f64>,
    temperature: Vec<f64>,
}

const HOT: f64 = 2.0;
const COLD: f64 = 0.5;
const H: f64 = 0.1;
const STEPS: usize = 1_000_000;
const COPIES: usize = 8;

struct Conduction {
    sites: usize,
    conductivity: f64,
    standard_error: f64,
    /// The mean of p² at each site.
    profile: Vec<f64>,
}

fn conduct(sites: usize) -> Result<Conduction, splitgen::Error> {
    let mut chain = Chain {
        friction: vec![0.0; sites],
        temperature: vec![0.0; sites],
    };
    for (site, temperature) in [(0, HOT), (sites - 1, COLD)] {
        chain.friction[site] = 1.0;
        chain.temperature[site] = temperature;
    }

    // The first run reaches the steady state. The second, with other noise, measures it.
    let moving = Vec::from_iter((0..sites).map(|site| 2.0 * ((site * site) as f64).sin()));
    let warming = LatticeEnsemble::new(VelocityVerlet, H, STEPS / 4)?.seeded(1);
    let warm: Vec<_> = warming
        .run(&chain, vec![(vec![0.0; sites], moving); COPIES])
        .collect::<Result<_, _>>()?;
    let times = Vec::from_iter((1..=STEPS / 500).map(|sample| 500.0 * H * sample as f64));
    let measuring = LatticeEnsemble::new(VelocityVerlet, H, STEPS)?
        .seeded(2)
        .record(&times, |_, _, p| p.clone())?;

    let mut profile = vec![0.0; sites];
    let mut conductivities = Vec::new();
    for copy in measuring.run(
        &chain,
        warm.iter().map(|end| (end.q().clone(), end.p().clone())),
    ) {
        let copy = copy?;
        for (index, p) in copy.records().iter().enumerate() {
            profile[index % sites] += p * p / (times.len() * COPIES) as f64;
        }
        let flux = (copy.heat()[0] - copy.heat()[sites - 1]) / (2.0 * copy.time());
        conductivities.push(flux * sites as f64 / (HOT - COLD));
    }
    let conductivity = conductivities.iter().sum::<f64>() / COPIES as f64;
    let squares: f64 = conductivities
        .iter()
        .map(|each| (each - conductivity).powi(2))
        .sum();
    Ok(Conduction {
        sites,
        conductivity,
        standard_error: (squares / (COPIES * (COPIES - 1)) as f64).sqrt(),
        profile,
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut chains: Vec<Conduction> = Vec::new();
    for sites in [16, 32, 64, 128, 256, 512, 1024] {
        let chain = conduct(sites)?;
        let growth = chains.last().map_or(String::new(), |half| {
            format!(
                ", growing as N^{:.2}",
                (chain.conductivity / half.conductivity).log2()
            )
        });
        println!(
            "{:4} sites: T = {:.2} in the middle, conductivity {:.1} ± {:.1}{growth}",
            chain.sites,
            chain.profile[sites / 2],
            chain.conductivity,
            chain.standard_error
        );
        chains.push(chain);
    }

    #[cfg(feature = "pictures")]
    picture::draw(&chains)?;
    Ok(())
}
