//! The struct that stands for a method.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

use super::args::Args;
use super::attributes::{inherited, missing_derives};
use super::load::Loaded;
use crate::tokens::reserve;

/// What depends on the kind of method.
pub struct Generated {
    pub summary: String,
    pub items: TokenStream,
}

pub fn method(
    args: &Args,
    name: &Ident,
    loaded: &Loaded,
    Generated { summary, items }: Generated,
    runtime: &TokenStream,
) -> TokenStream {
    let header = loaded.definition.header();
    // Including the file tells Cargo to rebuild when it changes.
    let watched_file = loaded.path.as_ref().map(|path| {
        let path = path.to_string_lossy();
        quote!(
            const _: &[u8] = ::core::include_bytes!(#path);
        )
    });
    let as_code = |text: &str| format!("`{}`", text.replace(['`', '\n'], " "));
    let mut documentation = format!("{}: {summary}", as_code(&header.name));
    documentation.extend(
        header
            .reference
            .iter()
            .map(|reference| format!("\n\nReference: {}", as_code(reference))),
    );
    definition(
        args,
        name,
        &documentation,
        (&header.name, header.order),
        &quote!(#watched_file #items),
        runtime,
    )
}

/// A type of the right name that accepts everything, so that one error is not followed by others.
pub fn stub(args: &Args, name: &Ident, runtime: &TokenStream) -> TokenStream {
    let items = quote! {
        impl __private::Sequence for __Method {
            const SCHEME: &'static __private::Scheme = __private::Scheme::KICK;
        }
        impl<S, T> __splitgen::Integrates<S, T> for __Method {}
    };
    definition(
        args,
        name,
        "A method that failed to generate.",
        ("", 0),
        &items,
        runtime,
    )
}

fn definition(
    args: &Args,
    name: &Ident,
    documentation: &str,
    (method_name, order): (&str, u32),
    items: &TokenStream,
    runtime: &TokenStream,
) -> TokenStream {
    let Args {
        attributes,
        visibility,
        ..
    } = args;
    let locals = reserve("first flows");
    let inherited = inherited(attributes);
    let derives = missing_derives(attributes);
    quote! {
        // First, so that the user's own lint levels override these.
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        #(#attributes)*
        #[doc = ""]
        #[doc = #documentation]
        #[derive(#(#derives),*)]
        #visibility struct #name;

        #inherited
        // A coefficient may well be 1/√2, which Clippy would refuse.
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use #runtime::{self as __splitgen, __private};
            type __Method = #name;
            #locals

            impl __splitgen::Method for __Method {
                const NAME: &'static str = #method_name;
                const ORDER: u32 = #order;
            }
            #items
        };
    }
}
