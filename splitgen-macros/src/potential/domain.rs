//! Code that says which function an orbit has taken outside its domain.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Code, Context, Writer};
use crate::algebra::{Algebra, Domain, Function, Poly};
use crate::plan::{Planner, Value};

/// The functions of a potential that are not defined everywhere, and their arguments.
pub struct Restrictions {
    functions: Vec<Function>,
    arguments: Vec<Value>,
}

impl Restrictions {
    pub fn plan(
        potential: &Poly,
        algebra: &Algebra,
        planner: &mut Planner<'_>,
    ) -> Result<Self, String> {
        let mut calls = algebra.calls(potential);
        calls.retain(|(function, _)| {
            matches!(function.traits().domain, Domain::NonZero | Domain::Positive)
        });
        Ok(Self {
            functions: calls.iter().map(|call| call.0).collect(),
            arguments: calls
                .iter()
                .map(|call| planner.value(&call.1))
                .collect::<Result<_, _>>()?,
        })
    }

    /// The items that tell the runtime, if there is anything to tell. `state` declares how it is passed.
    pub fn items(
        &self,
        writer: &mut Writer<'_>,
        context: Context,
        state: &TokenStream,
    ) -> Option<TokenStream> {
        if self.functions.is_empty() {
            return None;
        }
        let Code {
            statements,
            outputs,
        } = writer.write(&self.arguments, context);
        let checks = self
            .functions
            .iter()
            .zip(outputs)
            .map(|(function, argument)| {
                let (description, zero) = (
                    function.description(),
                    quote!(<__V as __splitgen::Real>::ZERO),
                );
                let comparison = if function.traits().domain == Domain::NonZero {
                    quote!(==)
                } else {
                    quote!(<=)
                };
                quote!((#argument #comparison #zero, #description))
            });
        Some(quote! {
            const IS_RESTRICTED: bool = true;

            fn undefined<__V: __splitgen::Real>(k: &Self::Constants<__V>, t: __V, #state) -> ::core::option::Option<&'static str> {
                let (like, w) = (t, <Self as __private::Derived>::drive(k, t));
                #statements
                __private::first_fault(&[#(#checks),*])
            }
        })
    }
}
