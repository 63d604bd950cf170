//! The derives of potentials: parse the attribute, validate it into a model, plan, emit.

mod attr;
mod code;
mod domain;
mod geometry;
mod kernel;
mod lattice;
mod model;
mod system;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;
use syn::{DeriveInput, Error};

use self::attr::Attr;
use self::model::Model;

/// If it `is_strict`, it takes only polynomials.
pub fn expand(input: &DeriveInput, is_strict: bool, runtime: &TokenStream) -> TokenStream {
    let mut attr = Attr::default();
    let generated = attr.parse(input).and_then(|()| {
        let model = Model::new(input, &attr, is_strict)?;
        let span = model.formula_span;
        emit(input, model, runtime).map_err(|message| Error::new(span, message))
    });
    generated.unwrap_or_else(|error| {
        // A free particle stands in, so that no second error follows where the system is used.
        let mut output = error.into_compile_error();
        output.extend(emit(
            input,
            Model::free_particle(attr.vars.map_or(1, |vars| vars.len())),
            runtime,
        ));
        output
    })
}

fn emit(
    input: &DeriveInput,
    mut model: Model,
    runtime: &TokenStream,
) -> Result<TokenStream, String> {
    let identity = model.identity()?;
    let parts = match model.lattice.clone() {
        Some(lattice) => lattice::emit(&mut model, &lattice)?,
        None => kernel::emit(&mut model, identity.degree.ok())?,
    };
    Ok(system::emit(input, &model, &identity, parts, runtime))
}
