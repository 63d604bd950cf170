use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use splitgen_methods::{Class, Flow, Method, Proof, catalogue};
use syn::Ident;

use super::args::Args;
use super::attributes::{inherited, missing_derives};
use super::load::Loaded;
use super::schedule::{Schedule, Weight};
use crate::tokens::{float_pair, reserve};

/// The digits that a table needs to be of use in double-double.
const DOUBLE_DOUBLE_DIGITS: u32 = 30;

pub fn method(
    args: &Args,
    name: &Ident,
    loaded: &Loaded,
    proof: &Proof,
    schedule: &Schedule,
    runtime: &TokenStream,
) -> TokenStream {
    let method = &loaded.method;
    // Including the file tells Cargo to rebuild when it changes.
    let watched_file = loaded.path.as_ref().map(|path| {
        let path = path.to_string_lossy();
        quote!(
            const _: &[u8] = ::core::include_bytes!(#path);
        )
    });
    let sequence = sequence(schedule, method.stability_limit());
    let class = if args.check_class == Some(false) {
        Class::General
    } else {
        method.class()
    };
    let checks = [
        class_check(method, class),
        digits_check(method, proof.digits()),
    ];
    let items = quote! {
        #watched_file
        #sequence
        #(#checks)*

        impl<S, T> __splitgen::Integrates<S, T> for __Method
        where
            S: __splitgen::System<T>,
            T: __splitgen::Real + ScalarWithinDigits,
            S::Class: SystemWithinClass,
        {}
    };
    definition(
        args,
        name,
        &documentation(method),
        (method.name(), method.order()),
        &items,
        runtime,
    )
}

/// A type of the right name that accepts everything, so that one error is not followed by others.
pub fn stub(args: &Args, name: &Ident, runtime: &TokenStream) -> TokenStream {
    let idle = Weight {
        flow: Flow::Kick,
        slot: 0,
        value: [0.0; 2],
        elapsed: [0.0; 2],
    };
    let sequence = sequence(
        &Schedule {
            open_step: vec![idle],
            joining: idle,
            owed: None,
        },
        0.0,
    );
    let items = quote! {
        #sequence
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
    let (inherited, derives) = (inherited(attributes), missing_derives(attributes));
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

fn documentation(method: &Method) -> String {
    let reference = method
        .reference()
        .map(|reference| format!("\n\nReference: `{}`", reference.replace(['`', '\n'], " ")));
    format!(
        "The splitting method `{}`, for {}.\n\n\
         | Order | Class | Kind | Stages | ℓ₁ |\n|---|---|---|---|---|\n| {} | {} | {} | {} | {:.5} |{}",
        method.name().replace('`', " "),
        domain(method.class()),
        method.order(),
        method.class(),
        method.kind(),
        method.stages(),
        method.l1(),
        reference.unwrap_or_default(),
    )
}

fn domain(class: Class) -> &'static str {
    match class {
        Class::Cubic => "polynomial potentials of degree 3 or less",
        Class::Quartic => "polynomial potentials of degree 4 or less",
        Class::Rkn => "systems given by a force",
        Class::General => "any two flows",
    }
}

impl ToTokens for Weight {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (slot, value, elapsed) = (
            Literal::usize_unsuffixed(self.slot),
            float_pair(self.value),
            float_pair(self.elapsed),
        );
        tokens.extend(quote!(__private::Weight::new(#slot, [#value], [#elapsed])));
    }
}

fn single_flow(flow: Flow, weight: &impl ToTokens) -> TokenStream {
    match flow {
        Flow::Drift => quote!(flows.drift(#weight);),
        Flow::Kick => quote!(flows.kick(#weight);),
    }
}

fn sequence(
    Schedule {
        open_step,
        joining,
        owed,
    }: &Schedule,
    stability_limit: f64,
) -> TokenStream {
    // The flows alternate, so these are the a₀, b₀, a₁, … of the literature.
    let constant = |index: usize| {
        format_ident!(
            "__{}{}",
            if open_step[index].flow == Flow::Drift {
                "A"
            } else {
                "B"
            },
            index / 2
        )
    };
    let constants = open_step.iter().enumerate().skip(1).map(|(index, weight)| {
        let constant = constant(index);
        quote!(const #constant: __private::Weight = #weight;)
    });
    let argument = |index: usize| {
        if index == 0 {
            format_ident!("first")
        } else {
            constant(index)
        }
    };
    let (mut calls, mut index) = (TokenStream::new(), 0);
    while index < open_step.len() {
        if open_step[index].flow == Flow::Kick && index + 1 < open_step.len() {
            let (kick, drift) = (argument(index), argument(index + 1));
            calls.extend(quote!(flows.kick_drift(#kick, #drift);));
            index += 2;
        } else {
            calls.extend(single_flow(open_step[index].flow, &argument(index)));
            index += 1;
        }
    }
    let (opening, drifts_first) = (open_step[0], open_step[0].flow == Flow::Drift);
    // The table begins with a kick, so a drift that joins two steps goes last.
    let mut table: Vec<_> = (1..open_step.len()).map(constant).collect();
    table.insert(
        if drifts_first { table.len() } else { 0 },
        format_ident!("__JOINING"),
    );
    let stages = table.chunks_exact(2).map(|stage| quote!([#(#stage),*]));
    let owed = owed.map_or(quote!(None), |weight| quote!(Some(#weight)));
    quote! {
        #(#constants)*
        const __JOINING: __private::Weight = #joining;

        impl __private::Sequence for __Method {
            const SCHEME: &'static __private::Scheme = &__private::Scheme {
                drifts_first: #drifts_first,
                opening: #opening,
                joining: __JOINING,
                stages: &[#(#stages),*],
                owed: ::core::option::Option::#owed,
                stability_limit: #stability_limit,
            };

            #[inline(always)]
            fn open_step<F: __private::Flows>(flows: &mut F, first: __private::Weight) {
                #calls
            }
        }
    }
}

/// A method's name inside `on_unimplemented`, where braces mark placeholders.
fn quoted_name(method: &Method) -> String {
    method.name().replace(['{', '}'], "")
}

/// The error for a system outside `class`, which suggests the classes from `fitting` on.
fn class_error(method: &Method, class: Class, system: &str, fitting: Class) -> TokenStream {
    let (name, order, domain) = (quoted_name(method), method.order(), domain(class));
    let message = format!("{name} has order {order} only on {domain}, and this system {system}");
    let wider = [
        (Class::Quartic, "for degree 4"),
        (Class::Rkn, "for any degree or any force"),
        (Class::General, "for any two flows"),
    ];
    let suggestions = wider
        .into_iter()
        .filter(|&(other, _)| other > class && other >= fitting);
    let notes = suggestions.map(|(class, purpose)| {
        format!(
            "{purpose}, use one of {}",
            catalogue::recommended(class).join(", ")
        )
    });
    quote! {
        #[diagnostic::on_unimplemented(
            message = #message,
            label = "the method would silently lose order on this system",
            #(note = #notes,)*
            note = "to accept the lower order, add `check_class = false` to `splitgen!`"
        )]
    }
}

/// A trait that only the classes of system within `class` implement.
fn class_check(method: &Method, class: Class) -> TokenStream {
    let highest_degree = match class {
        Class::Cubic => 3,
        Class::Quartic => 4,
        Class::Rkn => {
            let error = class_error(method, class, "is given by two flows", Class::General);
            return quote! {
                #error
                pub trait SystemWithinClass {}
                #[diagnostic::do_not_recommend]
                impl<const __N: u32> SystemWithinClass for __private::Degree<__N> {}
                #[diagnostic::do_not_recommend]
                impl<F> SystemWithinClass for __private::Calls<F> {}
                #[diagnostic::do_not_recommend]
                impl SystemWithinClass for __private::ArbitraryForce {}
            };
        }
        Class::General => {
            return quote! {
                pub trait SystemWithinClass {}
                impl<C> SystemWithinClass for C {}
            };
        }
    };
    let kind_error = class_error(method, class, "is not known to be a polynomial", Class::Rkn);
    let degree_error = class_error(method, class, "has degree {__N}", Class::Quartic);
    let function_error = class_error(
        method,
        class,
        "is not a polynomial, because of `{Self}`",
        Class::Rkn,
    );
    let degrees = (0..=highest_degree).map(Literal::u32_unsuffixed);
    quote! {
        #kind_error
        pub trait SystemWithinClass {}
        impl<const __N: u32> SystemWithinClass for __private::Degree<__N>
        where
            Self: KeepsOrderAtDegree<__N>,
        {}

        impl<F: Polynomial> SystemWithinClass for __private::Calls<F> {}

        #function_error
        pub trait Polynomial {}

        #degree_error
        pub trait KeepsOrderAtDegree<const __N: u32> {}
        #(#[diagnostic::do_not_recommend] impl KeepsOrderAtDegree<#degrees> for __private::Degree<#degrees> {})*
    }
}

/// A trait that only the scalars implement for which the table has enough digits.
fn digits_check(method: &Method, digits: u32) -> TokenStream {
    if digits >= DOUBLE_DOUBLE_DIGITS {
        return quote! {
            pub trait ScalarWithinDigits {}
            impl<T> ScalarWithinDigits for T {}
        };
    }
    let message = format!(
        "the coefficients of {} are good to {digits} digits, and `{{Self}}` needs {DOUBLE_DOUBLE_DIGITS}",
        quoted_name(method)
    );
    quote! {
        #[diagnostic::on_unimplemented(
            message = #message,
            note = "run `splitgen refine FILE --digits 36`, or integrate in `f64`"
        )]
        pub trait ScalarWithinDigits {}
        impl ScalarWithinDigits for f32 {}
        impl ScalarWithinDigits for f64 {}
    }
}
