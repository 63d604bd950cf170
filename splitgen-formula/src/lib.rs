//! Turns the text of a potential into straight-line programs for its energy, force and Hessian.
//!
//! This crate is internal to `splitgen`, and may change in any release.
//!
//! ```
//! use splitgen_formula::{Degree, Description, Variable, compile};
//!
//! let x = Variable { name: "x".into(), lengths: vec![] };
//! let mut well = Description { variables: vec![x], ..Description::default() };
//!
//! well.potential = "(x + 1)^4 - x^4".into();
//! assert_eq!(compile(&well).unwrap().degree, Degree::Polynomial(3));
//!
//! well.potential = "x^2 + y".into();
//! assert_eq!(compile(&well).unwrap_err().place, Some(6..7));
//! ```

// The phases, in order. Each imports only from those above it.
mod description;
mod error;
mod function;
mod limits;
mod program;

mod algebra;

mod read;

mod model;

mod stabilise;

mod plan;

mod routines;

pub use crate::description::{Description, End, Field, Shape, Variable};
pub use crate::error::{Error, Part};
pub use crate::function::Function;

pub use crate::program::{
    AXES, Boundary, Degree, Environment, Input, Kernel, Literal, Named, NodeId, Observable, Offset,
    Operation, Parameter, Program, Routine, SharedCalls, Stencil, Table, Value,
};

/// Checks a system, differentiates it exactly, and plans its routines.
///
/// # Errors
/// If the description is wrong or ambiguous, or passes a limit.
pub fn compile(description: &Description) -> Result<Program, Error> {
    model::Model::new(description)
        .and_then(routines::program)
        .map_err(|error| error.with_excerpt(description))
}

/// Plans the value of a description's `potential`, as it is written. Only the names and the definitions count beside it.
///
/// # Errors
/// If the formula is wrong, or passes a limit. The error quotes `shown`, which must have the formula's places.
pub fn compile_observable(description: &Description, shown: &str) -> Result<Observable, Error> {
    routines::observable(description).map_err(|error| {
        error.with_excerpt(&Description {
            potential: shown.into(),
            ..description.clone()
        })
    })
}
