//! What the user's attributes mean for the items that are emitted beside the struct.

use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{Attribute, Ident, Meta, Path};

/// The attributes of every other item: the struct's `cfg`s, and leave to name it if deprecated.
pub fn inherited(attributes: &[Attribute]) -> TokenStream {
    let metas = attributes.iter().filter_map(|it| inherit(&it.meta, true));
    quote!(#(#[#metas])*)
}

/// The struct's `cfg`s alone, for an error.
pub fn conditions(attributes: &[Attribute]) -> TokenStream {
    let metas = attributes.iter().filter_map(|it| inherit(&it.meta, false));
    quote!(#(#[#metas])*)
}

/// The traits that every method derives, less those that the user derives already.
pub fn missing_derives(attributes: &[Attribute]) -> Vec<Ident> {
    let derives = attributes.iter().filter(|it| it.path().is_ident("derive"));
    let derived: Vec<Path> = derives
        .flat_map(|derive| arguments(&derive.meta))
        .filter_map(|path| syn::parse2(path).ok())
        .collect();
    let names = || derived.iter().filter_map(|path| path.segments.last());
    ["Clone", "Copy", "Debug", "Default", "PartialEq", "Eq"]
        .into_iter()
        .filter(|wanted| names().all(|name| name.ident != wanted))
        .map(|wanted| format_ident!("{wanted}"))
        .collect()
}

fn inherit(meta: &Meta, names_struct: bool) -> Option<TokenStream> {
    match meta.path().get_ident()?.to_string().as_str() {
        "cfg" => Some(quote!(#meta)),
        // Only where it is needed, since a crate may forbid the lint.
        "deprecated" if names_struct => Some(quote!(allow(deprecated))),
        "cfg_attr" => {
            let mut arguments = arguments(meta).into_iter();
            let predicate = arguments.next()?;
            let inner: Vec<TokenStream> = arguments
                .filter_map(|tokens| inherit(&syn::parse2(tokens).ok()?, names_struct))
                .collect();
            (!inner.is_empty()).then(|| quote!(cfg_attr(#predicate, #(#inner),*)))
        }
        _ => None,
    }
}

/// What stands between the commas of `name(..., ...)`.
fn arguments(meta: &Meta) -> Vec<TokenStream> {
    let Meta::List(list) = meta else {
        return Vec::new();
    };
    let tokens: Vec<TokenTree> = list.tokens.clone().into_iter().collect();
    tokens
        .split(|token| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ','))
        .map(|argument| argument.iter().cloned().collect())
        .collect()
}
