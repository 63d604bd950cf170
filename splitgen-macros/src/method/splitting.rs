//! The items of a splitting method.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use splitgen_methods::{Class, Flow, Method, Schedule, Weight};

use super::checks::{class_check, digits_check, domain};
use super::emit::Generated;

use crate::tokens::float_pair;

pub fn generate(method: &Method, checks_class: bool) -> Result<Generated, String> {
    let proof = method.verify().map_err(|cause| cause.to_string())?;
    let sequence = sequence(&Schedule::new(&method.flows())?, method.stability_limit());
    let class = if checks_class {
        method.class()
    } else {
        Class::General
    };
    let checks = [
        class_check(method, class),
        digits_check(method, proof.digits()),
    ];
    Ok(Generated {
        summary: format!(
            "A splitting method for {}.\n\n\
             | Order | Class | Kind | Stages | ℓ₁ |\n|---|---|---|---|---|\n| {} | {} | {} | {} | {:.5} |",
            domain(method.class()),
            method.order(),
            method.class(),
            method.kind(),
            method.stages(),
            method.l1(),
        ),
        items: quote! {
            #sequence
            #(#checks)*

            impl<S, T> __splitgen::Integrates<S, T> for __Method
            where
                S: __splitgen::System<T>,
                T: __splitgen::Real + ScalarWithinDigits,
                S::Class: SystemWithinClass,
            {}
        },
    })
}

fn weight_tokens(weight: Weight) -> TokenStream {
    let slot = Literal::usize_unsuffixed(weight.slot);
    let value = float_pair(weight.value);
    let elapsed = float_pair(weight.elapsed);
    quote!(__private::Weight::new(#slot, [#value], [#elapsed]))
}

fn single_flow(flow: Flow, weight: &impl ToTokens) -> TokenStream {
    match flow {
        Flow::Drift => quote!(flows.drift(#weight);),
        Flow::Kick => quote!(flows.kick(#weight);),
    }
}

fn sequence(schedule: &Schedule, stability_limit: f64) -> TokenStream {
    let unsynced_step = &schedule.unsynced_step;
    let joining = weight_tokens(schedule.joining);
    // The flows alternate, so these are the a₀, b₀, a₁, … of the literature.
    let constant = |index: usize| {
        format_ident!(
            "__{}{}",
            if unsynced_step[index].flow == Flow::Drift {
                "A"
            } else {
                "B"
            },
            index / 2
        )
    };
    let constants = unsynced_step
        .iter()
        .enumerate()
        .skip(1)
        .map(|(index, weight)| {
            let constant = constant(index);
            let weight = weight_tokens(*weight);
            quote!(const #constant: __private::Weight = #weight;)
        });
    let argument = |index: usize| {
        if index == 0 {
            format_ident!("first")
        } else {
            constant(index)
        }
    };
    let mut calls = TokenStream::new();
    let mut index = 0;
    while index < unsynced_step.len() {
        if unsynced_step[index].flow == Flow::Kick && index + 1 < unsynced_step.len() {
            let kick = argument(index);
            let drift = argument(index + 1);
            calls.extend(quote!(flows.kick_drift(#kick, #drift);));
            index += 2;
        } else {
            calls.extend(single_flow(unsynced_step[index].flow, &argument(index)));
            index += 1;
        }
    }
    let opening = weight_tokens(unsynced_step[0]);
    let drifts_first = unsynced_step[0].flow == Flow::Drift;
    let entry = |place| {
        if place == 0 {
            format_ident!("__JOINING")
        } else {
            constant(place)
        }
    };
    let stages = schedule.stages().into_iter().map(|stage| {
        let stage = stage.map(entry);
        quote!([#(#stage),*])
    });
    let deferred = schedule
        .deferred
        .map(weight_tokens)
        .map_or(quote!(None), |weight| quote!(Some(#weight)));
    quote! {
        #(#constants)*
        const __JOINING: __private::Weight = #joining;

        impl __private::Sequence for __Method {
            const SCHEME: &'static __private::Scheme = &__private::Scheme {
                drifts_first: #drifts_first,
                opening: #opening,
                joining: __JOINING,
                stages: &[#(#stages),*],
                deferred: ::core::option::Option::#deferred,
                stability_limit: #stability_limit,
                collocation: ::core::option::Option::None,
            };

            #[inline(always)]
            fn unsynced_step<F: __private::Flows>(flows: &mut F, first: __private::Weight) {
                #calls
            }
        }
    }
}
