//! One orbit with a state.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use numpy::PyArray1;
use pyo3::prelude::*;
use splitgen::__private::rows::RowSystem;
use splitgen::__private::run_time::{Loaded, Monitor};
use splitgen::{Error, Integrator};

use crate::formula::Formula;
use crate::method::Method;
use crate::{exception, work};

type Orbit = Integrator<Loaded, RowSystem<f64>, Vec<f64>>;

#[pyclass(module = "splitgen._core")]
pub struct Run {
    /// Python's borrow flag makes every access exclusive. The mutex only makes the type `Sync`.
    orbit: Mutex<Orbit>,
    formula: Py<Formula>,
    monitor: Arc<Monitor>,
    work_per_step: f64,
}

impl Run {
    fn orbit(&mut self) -> &mut Orbit {
        self.orbit.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does something that takes about so many `steps`. Any call may compile, which takes the GIL on another thread.
    fn with<R: Send>(
        &mut self,
        py: Python,
        steps: f64,
        progress: Option<&Bound<PyAny>>,
        job: impl FnOnce(&mut Orbit) -> Result<R, Error> + Send,
    ) -> PyResult<R> {
        let orbit = self.orbit.get_mut().unwrap_or_else(PoisonError::into_inner);
        work::run(
            py,
            steps * self.work_per_step,
            &self.monitor,
            progress,
            || job(orbit),
        )?
        .map_err(exception)
    }

    fn steps_to(&mut self, time: f64) -> f64 {
        let orbit = self.orbit();
        ((time - orbit.time()) / orbit.h()).abs()
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        formula: Bound<Formula>,
        method: &Method,
        values: Vec<f64>,
        state: [Vec<f64>; 2],
        clock: [f64; 2],
        is_compensated: bool,
        seed: Option<u64>,
    ) -> PyResult<Self> {
        let [time, h] = clock;
        let system = formula.get().system(&values);
        let monitor = Arc::<Monitor>::default();
        let start = || {
            let mut orbit = Orbit::of_scheme((method.name, method.scheme, None), system, state, h)?;
            orbit.set_time(time)?;
            if is_compensated {
                orbit = orbit.compensated();
            }
            if let Some(seed) = seed {
                orbit = orbit.seeded(seed);
            }
            orbit.watch(monitor.clone());
            Ok(orbit)
        };
        let orbit = formula.py().detach(start).map_err(exception)?;
        Ok(Self {
            orbit: Mutex::new(orbit),
            work_per_step: method.work(formula.get()),
            formula: formula.unbind(),
            monitor,
        })
    }

    fn q<'py>(&mut self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.orbit().q())
    }

    fn p<'py>(&mut self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.orbit().p())
    }

    fn heat<'py>(&mut self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.orbit().heat())
    }

    fn time(&mut self) -> f64 {
        self.orbit().time()
    }

    fn h(&mut self) -> f64 {
        self.orbit().h()
    }

    fn energy(&mut self, py: Python) -> PyResult<f64> {
        self.with(py, 0.0, None, |orbit| Ok(orbit.energy()))
    }

    fn advance(
        &mut self,
        py: Python,
        steps: usize,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<()> {
        self.with(py, steps as f64, progress, |orbit| orbit.advance(steps))
    }

    fn advance_to(
        &mut self,
        py: Python,
        time: f64,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<()> {
        let steps = self.steps_to(time);
        self.with(py, steps, progress, |orbit| orbit.advance_to(time))
    }

    fn track_energy(&mut self, py: Python, end: f64, every: usize) -> PyResult<f64> {
        let steps = self.steps_to(end);
        self.with(py, steps, None, |orbit| {
            Ok(orbit.track_energy(end, every)?.max())
        })
    }

    fn tune_step(&mut self, py: Python, target: f64, duration: f64) -> PyResult<f64> {
        self.with(py, f64::INFINITY, None, |orbit| {
            orbit.tune_step(target, duration)
        })
    }

    fn set_state(&mut self, py: Python, state: [Vec<f64>; 2]) -> PyResult<()> {
        self.with(py, 0.0, None, |orbit| orbit.replace_state(state))
    }

    fn set_values(&mut self, py: Python, values: Vec<f64>) -> PyResult<()> {
        let system = self.formula.get().system(&values);
        self.with(py, 0.0, None, |orbit| orbit.set_system(system))
    }

    fn set_step(&mut self, py: Python, h: f64) -> PyResult<()> {
        self.with(py, 0.0, None, |orbit| orbit.set_step(h))
    }

    fn set_time(&mut self, py: Python, time: f64) -> PyResult<()> {
        self.with(py, 0.0, None, |orbit| orbit.set_time(time))
    }

    fn save(&mut self, py: Python, path: PathBuf) -> PyResult<()> {
        self.with(py, 0.0, None, |orbit| orbit.save(path))
    }

    fn restore(&mut self, py: Python, path: PathBuf) -> PyResult<()> {
        self.with(py, 0.0, None, |orbit| orbit.restore(path))
    }
}
