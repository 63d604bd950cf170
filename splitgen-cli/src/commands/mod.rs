//! One module for each command: its arguments and its output.

pub mod check;
pub mod conditions;
pub mod list;
pub mod refine;
pub mod search;
pub mod show;

use std::path::Path;

use anyhow::Result;
use splitgen_methods::{Definition, Method, catalogue};

/// The method in the file `source`, or else the catalogue's method of that name.
fn definition(source: &str) -> Result<Definition> {
    let path = Path::new(source);
    let is_file = path.is_file() || source.contains(['.', '/', '\\']);
    Ok(if is_file {
        Definition::read(path)?
    } else {
        catalogue::definition(source)?
    })
}

/// The same, where it must be a splitting method.
fn load(source: &str) -> Result<Method> {
    Ok(definition(source)?.splitting()?)
}
