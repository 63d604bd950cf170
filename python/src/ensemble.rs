//! Runs the library's ensemble driver, and writes each orbit's findings into NumPy's arrays as it ends.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArrayDyn, PyReadwriteArray1};
use pyo3::prelude::*;
use splitgen::__private::run_time::{Findings, Loaded, Monitor, Observers};
use splitgen::{Direction, EnsembleOf, Error, Fate, Indicator};

use crate::formula::Formula;
use crate::method::Method;
use crate::observable::{self, Texts};
use crate::{exception, refusal, work};

/// The arrays are flat, and have one orbit after the other.
#[derive(FromPyObject)]
pub struct Job<'py> {
    q0: PyReadonlyArray1<'py, f64>,
    p0: PyReadonlyArray1<'py, f64>,
    /// The parameters of each orbit, or of all.
    values: PyReadonlyArrayDyn<'py, f64>,
    /// The run goes from the first to the end of the step that holds the last.
    times: PyReadonlyArray1<'py, f64>,
    keeps_samples: bool,
    /// An event's direction is a sign.
    section: Option<(Texts, i8)>,
    stop_at: Option<(Texts, i8)>,
    stop_when: Option<(Texts, Vec<Vec<bool>>)>,
    average: Option<Texts>,
    record: Option<Texts>,
    indicator: Option<(String, usize)>,
    skip_transient: usize,
    stop_below: Option<f64>,
    is_compensated: bool,
    tracks_energy: bool,
    seed: Option<u64>,
    first_orbit: usize,
}

/// In the order of `FATES` in Python.
const FATES: [Fate; 5] = [
    Fate::Completed,
    Fate::Stopped,
    Fate::Escaped,
    Fate::Chaotic,
    Fate::Undefined,
];

/// Each orbit has an equal share of each list, which may be empty. The order is that of `write`.
struct Output<'a> {
    lists: Vec<&'a mut [f64]>,
    orbits: usize,
    crossings: Vec<f64>,
}

impl Output<'_> {
    fn write(&mut self, orbit: usize, found: &Findings<f64>) {
        let fate = FATES
            .iter()
            .position(|&fate| fate == found.fate)
            .expect("those are all the fates");
        let summary = [
            fate as f64,
            found.time,
            found.energy_error.unwrap_or(f64::NAN),
            (found.crossings.len() / (1 + found.state.len())) as f64,
        ];
        let [q, p] = found.flat_samples();
        let sources = [
            &summary,
            q,
            p,
            &found.state,
            &found.records,
            &found.averages,
            &found.indicator,
            &found.heat,
        ];
        for (list, source) in self.lists.iter_mut().zip(sources) {
            let each = list.len() / self.orbits;
            let (known, rest) = list[orbit * each..][..each].split_at_mut(source.len().min(each));
            known.copy_from_slice(&source[..known.len()]);
            rest.fill(f64::NAN);
        }
        self.crossings.extend(&found.crossings);
    }
}

/// The inputs that the drivers' threads read.
struct Starts<'a> {
    formula: &'a Formula,
    state: [&'a [f64]; 2],
    values: &'a [&'a [f64]],
}

fn drive<const INDICATOR: bool>(
    ensemble: EnsembleOf<Loaded, Vec<f64>, INDICATOR>,
    starts: Starts,
    output: &mut Output,
) -> PyResult<()> {
    let Starts {
        formula,
        state,
        values,
    } = starts;
    let [q, p] = state.map(|list| list.chunks(formula.coordinates()));
    let starts = q.zip(p).enumerate().map(|(orbit, (q, p))| {
        (
            (values.len() > 1).then(|| formula.system(values[orbit])),
            q,
            p,
        )
    });
    let mut outcomes = ensemble.run_rows(formula.system(values[0]), starts);
    for (orbit, found) in std::iter::from_fn(|| outcomes.next_findings()).enumerate() {
        match found {
            Ok(found) => output.write(orbit, &found),
            Err(error) if output.orbits > 1 => {
                return Err(refusal(format!("orbit {orbit}: {error}")));
            }
            Err(error) => return Err(exception(error)),
        }
    }
    Ok(())
}

/// The fewest steps that reach `end`.
fn steps_to(method: &Method, origin: f64, h: f64, end: f64) -> Result<usize, Error> {
    let nearest = ((end - origin) / h).round() as usize;
    let reaches = |steps| {
        EnsembleOf::of_scheme(
            method.scheme,
            origin,
            h,
            steps,
            Observers {
                times: vec![end],
                ..Observers::default()
            },
        )
        .map(|_| steps)
    };
    reaches(nearest).or_else(|_| reaches(nearest.saturating_add(1)))
}

/// Fills the `lists` of an [`Output`], and returns the time, `q` and `p` of all crossings.
#[pyfunction]
pub fn run_ensemble<'py>(
    py: Python<'py>,
    formula: &Formula,
    method: &Method,
    h: f64,
    job: Job<'py>,
    mut lists: Vec<PyReadwriteArray1<'py, f64>>,
    progress: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let state = [job.q0.as_slice()?, job.p0.as_slice()?];
    let times = job.times.as_slice()?;
    let values = match formula.value_count {
        0 => vec![&[][..]],
        count => job.values.as_slice()?.chunks(count).collect(),
    };
    let function = |texts| observable::function(py, formula, texts, &values);
    let event = |(texts, sign): (Texts, i8)| {
        let direction = [Direction::Falling, Direction::Either, Direction::Rising]
            [(sign.signum() + 1) as usize];
        function(texts).map(|function| (direction, function))
    };
    let monitor = Arc::<Monitor>::default();
    let observers = Observers {
        times: if job.keeps_samples || job.record.is_some() {
            times.to_vec()
        } else {
            Vec::new()
        },
        keeps_samples: job.keeps_samples,
        record: job.record.map(function).transpose()?,
        average: job.average.map(function).transpose()?,
        section: job.section.map(event).transpose()?,
        stop_at: job.stop_at.map(event).transpose()?,
        stop_when: job
            .stop_when
            .map(|(texts, clauses)| {
                function(texts).map(|sides| observable::condition(sides, clauses))
            })
            .transpose()?,
        monitor: Some(monitor.clone()),
    };
    let steps = steps_to(method, times[0], h, times[times.len() - 1]).map_err(exception)?;
    let mut ensemble = EnsembleOf::of_scheme(method.scheme, times[0], h, steps, observers)
        .map_err(exception)?
        .first_orbit(job.first_orbit);
    if job.is_compensated {
        ensemble = ensemble.compensated();
    }
    if job.tracks_energy {
        ensemble = ensemble.track_energy();
    }
    if let Some(seed) = job.seed {
        ensemble = ensemble.seeded(seed);
    }

    let orbits = state[0].len() / formula.coordinates();
    let lists = lists
        .iter_mut()
        .map(|list| list.as_slice_mut())
        .collect::<Result<_, _>>()?;
    let mut output = Output {
        lists,
        orbits,
        crossings: Vec::new(),
    };
    let starts = Starts {
        formula,
        state,
        values: &values,
    };
    let run = || {
        let Some((name, vectors)) = job.indicator else {
            return drive(ensemble, starts, &mut output);
        };
        let indicator = match &*name {
            "sali" => Indicator::Sali,
            "gali" => Indicator::Gali(vectors),
            _ => Indicator::Lyapunov(vectors),
        };
        let mut ensemble = ensemble.indicator(indicator).map_err(exception)?;
        if job.skip_transient > 0 {
            ensemble = ensemble
                .skip_transient(job.skip_transient)
                .map_err(exception)?;
        }
        if let Some(threshold) = job.stop_below {
            ensemble = ensemble.stop_below(threshold).map_err(exception)?;
        }
        drive(ensemble, starts, &mut output)
    };
    let pool = work::pool(py)?;
    let instructions = orbits as f64 * (steps + times.len() + 100) as f64 * method.work(formula);
    work::run(py, instructions, &monitor, progress, || pool.install(run))??;
    Ok(PyArray1::from_vec(py, output.crossings))
}
