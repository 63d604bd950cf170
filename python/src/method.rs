//! Loads a method, proves its order, and checks it against a formula's class.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use splitgen::__private::{Scheme, Weight};
use splitgen_methods::{Class, Definition, Flow, Schedule, catalogue};

use crate::formula::Formula;
use crate::refusal;

#[pyclass(frozen, module = "splitgen._core")]
#[derive(Clone, Copy)]
pub struct Method {
    #[pyo3(get)]
    pub name: &'static str,
    #[pyo3(get)]
    order: u32,
    class: Class,
    pub scheme: &'static Scheme,
}

/// The drivers take a scheme for the life of the process, so each is made once. The key is a name, or a file's method as text.
static LOADED: Mutex<BTreeMap<String, Method>> = Mutex::new(BTreeMap::new());

fn loaded(
    key: String,
    definition: impl FnOnce() -> Result<Definition, splitgen_methods::Error>,
) -> PyResult<Method> {
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&method) = loaded.get(&key) {
        return Ok(method);
    }
    let Definition::Splitting(method) = definition().map_err(refusal)? else {
        return Err(refusal(
            "collocation methods run only from Rust; take a splitting method, such as NB22",
        ));
    };
    method.verify().map_err(refusal)?;
    let schedule = Schedule::new(&method.flows()).map_err(refusal)?;
    let weight =
        |weight: splitgen_methods::Weight| Weight::new(weight.slot, weight.value, weight.elapsed);
    let at = |place| {
        weight(if place == 0 {
            schedule.joining
        } else {
            schedule.unsynced_step[place]
        })
    };
    let scheme = Scheme {
        drifts_first: schedule.unsynced_step[0].flow == Flow::Drift,
        opening: weight(schedule.unsynced_step[0]),
        joining: at(0),
        stages: Vec::from_iter(schedule.stages().into_iter().map(|stage| stage.map(at))).leak(),
        deferred: schedule.deferred.map(weight),
        stability_limit: method.stability_limit(),
        collocation: None,
    };
    let method = Method {
        name: method.name().to_owned().leak(),
        order: method.order(),
        class: method.class(),
        scheme: Box::leak(Box::new(scheme)),
    };
    loaded.insert(key, method);
    Ok(method)
}

#[pymethods]
impl Method {
    #[staticmethod]
    fn named(name: &str) -> PyResult<Self> {
        loaded(name.trim().to_lowercase(), || catalogue::definition(name))
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        let definition = Definition::read(&path).map_err(refusal)?;
        loaded(definition.to_toml(), || Ok(definition))
    }

    fn check_class(&self, formula: &Formula) -> PyResult<()> {
        let (needed, reason) = formula.class();
        if self.class >= needed {
            return Ok(());
        }
        Err(refusal(format!(
            "{} has order {} only on {} potentials, and this system {reason}; use one of {}, or pass check_class=False to accept a lower order",
            self.name,
            self.order,
            self.class,
            catalogue::recommended(needed).join(", ")
        )))
    }
}

impl Method {
    /// About how many instructions a step takes.
    pub fn work(&self, formula: &Formula) -> f64 {
        let operations = &formula.kernel.named.impulse.operations;
        let calls = operations
            .iter()
            .filter(|operation| matches!(operation, splitgen_formula::Operation::Call(..)))
            .count();
        (self.scheme.stages.len() * (20 + operations.len() + 50 * calls)) as f64
    }
}
