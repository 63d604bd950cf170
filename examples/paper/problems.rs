//! The paper's test problems, and its two measures of error.

use splitgen::{Dense, Error, Schrodinger, prelude::*};

use crate::methods::Steps;

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
pub struct HenonHeiles;

#[derive(PolyPotential)]
#[potential(vars(x), v = "-x^2/2 + x^4/20")]
pub struct DoubleWell;

pub type Wave = Schrodinger<DoubleWell, 1>;
/// The `(q, p)` of Hénon–Heiles.
pub type Start = ([f64; 2], [f64; 2]);

const DRAWS: u64 = 10;

pub struct Orbit<S> {
    pub system: S,
    pub q: Vec<f64>,
    pub p: Vec<f64>,
}

pub enum Measure {
    /// The largest `|E/E₀ - 1|` over the ends of all steps.
    LargestRelative,
    /// `|E - E₀|` at the end.
    FinalAbsolute,
}

pub struct Problem<S> {
    pub name: String,
    pub orbits: Vec<Orbit<S>>,
    pub end: f64,
    pub measure: Measure,
}

impl<S: Energy> Problem<S> {
    /// The whole number of steps that ends nearest to `end`.
    pub fn steps(&self, h: f64) -> usize {
        (self.end / h).round() as usize
    }

    /// The geometric mean over the orbits. It is infinite if one escapes.
    pub fn error(&self, method: Steps<S>, h: f64) -> f64 {
        let (looks, between) = match self.measure {
            Measure::LargestRelative => (self.steps(h), 1),
            Measure::FinalAbsolute => (1, self.steps(h)),
        };
        let error = |Orbit { system, q, p }: &Orbit<S>| {
            let mut q = q.clone();
            let mut p = p.clone();
            let initial = system.energy(&q, &p);
            let mut worst = 0.0_f64;
            for _ in 0..looks {
                method(system, &mut q, &mut p, h, between);
                let difference = system.energy(&q, &p) - initial;
                if !difference.is_finite() {
                    return f64::INFINITY;
                }
                worst = worst.max(difference.abs());
            }
            match self.measure {
                Measure::LargestRelative => worst / initial.abs(),
                Measure::FinalAbsolute => worst,
            }
        };
        let logs = self.orbits.iter().map(|orbit| error(orbit).ln());
        (logs.sum::<f64>() / self.orbits.len() as f64).exp()
    }
}

/// The paper's family of starts. Figure 1 has α = 1/2.
pub fn start(alpha: f64) -> Start {
    ([alpha / 2.0, 0.0], [0.0, alpha / 4.0])
}

pub fn henon_heiles(alpha: f64) -> Problem<HenonHeiles> {
    let system = HenonHeiles;
    let (q, p) = start(alpha);
    let q = q.to_vec();
    let p = p.to_vec();
    Problem {
        name: "Hénon–Heiles".to_owned(),
        orbits: vec![Orbit { system, q, p }],
        end: 1000.0,
        measure: Measure::LargestRelative,
    }
}

/// Random potentials in `d` dimensions. The paper's have `scale` = 1, and their orbits escape.
fn random<S>(
    name: &str,
    d: usize,
    scale: f64,
    build: fn(usize, [&[f64]; 3]) -> Result<S, Error>,
) -> Result<Problem<S>, Error> {
    let draw = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let [q, p] = [(); 2].map(|()| (0..d).map(|_| random.f64() / 5.0).collect());
        let mut entry = || scale * (random.f64() - 0.5);
        let [mut mu, nu, rho]: [Vec<f64>; 3] =
            [2, 3, 4].map(|rank| (0..d.pow(rank)).map(|_| entry()).collect());
        for diagonal in mu.iter_mut().step_by(d + 1) {
            *diagonal = 0.5;
        }
        build(d, [&mu, &nu, &rho]).map(|system| Orbit { system, q, p })
    };
    Ok(Problem {
        name: format!("{name} (d = {d}; scaled)"),
        orbits: (1..=DRAWS).map(draw).collect::<Result<_, _>>()?,
        end: 100.0,
        measure: Measure::LargestRelative,
    })
}

pub fn random_cubic(d: usize, scale: f64) -> Result<Problem<Dense<3>>, Error> {
    random("Random cubic", d, scale, |d, [mu, nu, _]| {
        Dense::new(d, [&[], mu, nu])
    })
}

pub fn random_quartic(d: usize, scale: f64) -> Result<Problem<Dense<4>>, Error> {
    random("Random quartic", d, scale, |d, [mu, nu, rho]| {
        Dense::new(d, [&[], mu, nu, rho])
    })
}

pub fn schrodinger() -> Result<Problem<Wave>, Error> {
    let system = Schrodinger::new(&DoubleWell, [(-10.0..10.0, 256)])?;
    let (q, p) = system.wave_function(|[x]| ((-x * x / 2.0).exp(), 0.0))?;
    Ok(Problem {
        name: "Schrödinger".to_owned(),
        orbits: vec![Orbit { system, q, p }],
        end: 1000.0,
        measure: Measure::FinalAbsolute,
    })
}
