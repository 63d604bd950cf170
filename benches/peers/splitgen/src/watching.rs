//! Hénon–Heiles at E = 1/8 while it is looked at. The method names the job; `watching.py` has the rest.

use splitgen::prelude::*;
use splitgen::{Chaos, Error, Indicator, Sample};

use crate::common::{HenonHeiles, Start};
use crate::protocol::{Request, timed};
use crate::small::CA17;

const START: Start<2> = ([0.0, 0.1], [0.49058, 0.0]);
const SAMPLES: usize = 100_000;

pub fn answer(request: &Request) -> Vec<f64> {
    let times: Vec<_> = (1..=SAMPLES)
        .map(|i| request.end * i as f64 / SAMPLES as f64)
        .collect();
    // Both sides write into memory that has been touched before.
    let mut samples = vec![integrator(request).sample(); SAMPLES];
    samples.clear();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .expect("a thread starts");
    let mut answer = pool.install(|| match request.job.as_str() {
        "energy" => vec![
            integrator(request)
                .track_energy(request.end, 1)
                .map_or(f64::INFINITY, |errors| errors.max()),
        ],
        _ if request.size == 1 => {
            timed(|| one_orbit(request, &times, &mut samples).expect("a bound orbit"))
        }
        _ => timed(|| ensemble(request).expect("bound orbits")),
    });
    if request.job != "energy" {
        answer[0] /= request.size as f64;
    }
    answer
}

fn integrator(request: &Request) -> Integrator<CA17, HenonHeiles, [f64; 2]> {
    Integrator::new(CA17, HenonHeiles::opaque(), START.0, START.1, request.h())
        .expect("a valid start")
}

/// The number of points, and the time of the last.
fn summary(section: &[Sample<[f64; 2]>]) -> Vec<f64> {
    vec![section.len() as f64, section[section.len() - 1].time()]
}

fn one_orbit(
    request: &Request,
    times: &[f64],
    samples: &mut Vec<Sample<[f64; 2]>>,
) -> Result<Vec<f64>, Error> {
    let mut run = integrator(request);
    match request.method.as_str() {
        "energy" => run.track_energy(request.end, 1).map(|_| run.q().to_vec()),
        "section" => {
            let section: Result<Vec<_>, _> = run
                .crossings(Direction::Rising, request.end, |_, q, _| q[0])
                .collect();
            Ok(summary(&section?))
        }
        "samples" => run
            .record(times, samples)
            .map(|()| samples[SAMPLES / 3].q().to_vec()),
        _ => {
            let mut run = Chaos::new(
                CA17,
                HenonHeiles::opaque(),
                &START.0,
                &START.1,
                request.h(),
                Indicator::Sali,
            )?;
            run.advance(request.steps).map(|()| run.q().to_vec())
        }
    }
}

fn ensemble(request: &Request) -> Result<Vec<f64>, Error> {
    let system = HenonHeiles::opaque();
    let plain = Ensemble::new(CA17, request.h(), request.steps)?;
    let starts = (0..request.size).map(|orbit| {
        (
            START.0,
            START
                .1
                .map(|p| p * (1.0 - 0.01 * orbit as f64 / request.size as f64)),
        )
    });
    let outcomes = match request.method.as_str() {
        "section" => plain
            .section(Direction::Rising, |_, q, _| q[0])
            .run(&system, starts),
        _ => plain.indicator(Indicator::Sali)?.run(&system, starts),
    };
    let first = outcomes.collect::<Result<Vec<_>, _>>()?.swap_remove(0);
    Ok(if first.crossings().is_empty() {
        first.q().to_vec()
    } else {
        summary(first.crossings())
    })
}
