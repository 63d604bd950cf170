//! From a model to its program: differentiate, plan, and cut into routines.

mod domain;
mod lattice;
mod named;
mod observable;
mod sharing;

pub use self::observable::observable;
use crate::error::Error;
use crate::function::Function;
use crate::model::Model;
use crate::plan::Shared;
use crate::program::{Kernel, Program, Routine};

/// What each kind of system plans in its own way. See [`Program`].
struct Parts {
    energy: Routine,
    inverse_masses: Routine,
    frictions: Routine,
    temperatures: Routine,
    restricted: Vec<Function>,
    margins: Routine,
    kernel: Kernel,
    shared: Shared,
}

pub fn program(mut model: Model) -> Result<Program, Error> {
    let degree = model.degree()?;
    let parts = match model.lattice.clone() {
        Some(lattice) => lattice::parts(&mut model, &lattice)?,
        None => named::parts(&mut model)?,
    };
    Ok(Program {
        degree,
        fingerprints: model.fingerprints()?,
        is_driven: model.is_driven,
        environment: model.environment(),
        parameters: Vec::from_iter(model.parameters),
        constants: parts.shared.constants,
        rates: parts.shared.rates,
        addends: parts.shared.addends,
        drive: parts.shared.drive,
        energy: parts.energy,
        inverse_masses: parts.inverse_masses,
        frictions: parts.frictions,
        temperatures: parts.temperatures,
        restricted: parts.restricted,
        margins: parts.margins,
        kernel: parts.kernel,
    })
}
