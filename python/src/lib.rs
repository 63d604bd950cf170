//! The compiled half of the Python package. `source/splitgen` checks and shapes the arguments, and calls this.
//!
//! A formula becomes a program, as under the derive. `llvm` prints that program, llvmlite compiles it, and `kernel`
//! hands the machine code to the library's own drivers.

mod ensemble;
mod evaluate;
mod formula;
mod integrator;
mod kernel;
mod llvm;
mod method;
mod observable;
mod stages;
mod work;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

fn refusal(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

fn exception(error: splitgen::Error) -> PyErr {
    match error {
        splitgen::Error::Io { .. } => PyOSError::new_err(error.to_string()),
        _ => refusal(error),
    }
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{ensemble::run_ensemble, formula::Formula, integrator::Run, method::Method};
}
