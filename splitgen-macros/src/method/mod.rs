//! `splitgen!`: parse the arguments, load and prove the method, emit it.

mod args;
mod attributes;
mod checks;
mod collocation;
mod emit;
mod load;

mod splitting;

use proc_macro2::TokenStream;
use quote::quote;
use splitgen_methods::Definition;

pub fn expand(input: TokenStream, runtime: &TokenStream) -> TokenStream {
    let mut args = args::Args::default();
    let parsed = args.parse(input);
    let loaded = load::load(&args);
    let name = load::struct_name(&args, loaded.as_ref().ok());
    let generated = parsed.and(loaded).and_then(|loaded| {
        let generated = match &loaded.definition {
            Definition::Splitting(method) => {
                splitting::generate(method, args.check_class != Some(false))
            }
            Definition::Collocation(gauss) => collocation::generate(gauss),
        };
        let generated = generated.map_err(|message| loaded.error(message))?;
        Ok(emit::method(
            &args,
            &name.clone()?,
            &loaded,
            generated,
            runtime,
        ))
    });
    generated.unwrap_or_else(|error| {
        // A macro cannot evaluate `cfg`, so the compiler decides whether the error counts.
        let conditions = attributes::conditions(&args.attributes);
        let errors = error.into_iter().map(syn::Error::into_compile_error);
        let mut output = quote!(#(#conditions #errors)*);
        output.extend(name.map(|name| emit::stub(&args, &name, runtime)));
        output
    })
}

#[cfg(test)]
mod tests {
    use quote::quote;

    #[test]
    fn the_type_is_documented() {
        let input = quote!(
            #[doc = "My own words."]
            method = "CA12"
        );
        let output = super::expand(input, &quote!(::splitgen)).to_string();
        for words in [
            "My own words.",
            "| 8 | cubic | ABA | 12 | 4.74714 |",
            "Escorihuela",
        ] {
            assert!(output.contains(words), "{words}");
        }
    }
}
