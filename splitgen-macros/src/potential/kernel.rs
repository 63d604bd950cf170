//! The code for a potential in named variables.

use quote::quote;
use splitgen_formula::{Degree, Environment, Named, Program};
use syn::Ident;

use super::code::{Context, Printer};
use super::system::{Parts, property, restrictions};

pub fn emit(program: &Program, kernel: &Named, fields: &[Ident]) -> Parts {
    let dimension = program.inverse_masses.outputs.len();
    let degree = match program.degree {
        Degree::Polynomial(degree) => Some(degree),
        Degree::Calls(_) => None,
    };
    let inline = kernel.kick.is_some();
    let operations = kernel.multiplications;
    let has_long_chains = kernel.has_long_chains;
    let scaled_count = kernel.scaled.outputs.len();

    let mut printer = Printer::new(fields);
    let mut print = |routine| printer.print(routine, Context::Arrays);
    let [inverse_masses, value, impulse, scaled, tangent_kick] = [
        &program.inverse_masses,
        &program.energy,
        &kernel.impulse,
        &kernel.scaled,
        &kernel.tangent_kick,
    ]
    .map(|routine| print(routine).array());
    let kick = kernel.kick.as_ref().map(|kick| print(kick).array());
    let k = quote!(k: &Self::Constants<__V>);
    let vector = quote!([__V; #dimension]);
    let restrictions = restrictions(program, print(&program.margins), &quote!(q: &#vector));
    let time = quote!((t, w): (__V, &Self::Drive<__V>));
    let properties = [
        ("frictions", &program.frictions),
        ("temperatures", &program.temperatures),
    ]
    .map(|(name, routine)| property(name, &quote!(c: __V), &quote!(c), print(routine)));
    // With functions or damping, a stage is too long to gain from being unrolled. Baths take one step at a time.
    let is_closed = program.environment == Environment::Closed;
    let unrolled = degree.filter(|_| is_closed).map(|_| {
        quote! {
            #[inline]
            fn run_unrolled<__M: __private::Sequence>(&self, plan: &mut Self::Plan, q: &mut [__V], p: &mut [__V], span: __private::Span<__V>) {
                plan.run_unrolled::<__M>(q, p, span);
            }
        }
    });
    let degree = degree.unwrap_or(u32::MAX);
    let kick = kick.map(|kick| {
        quote! {
            #[inline(always)]
            fn kick<__V: __private::Number>(#k, s: &Self::Scaled<__V>, #time, q: &#vector, p: &#vector) -> #vector {
                let like = t;
                #kick
            }
        }
    });
    let items = quote! {
        type Scaled<__V: __private::Number> = [__V; #scaled_count];

        const TRUE_DEGREE: u32 = #degree;
        const OPERATIONS: usize = #operations;
        const INLINE: bool = #inline;
        const HAS_LONG_CHAINS: bool = #has_long_chains;

        #[inline(always)]
        fn inverse_masses<__V: __private::Number>(#k, like: __V) -> #vector {
            #inverse_masses
        }

        #[inline(always)]
        fn value<__V: __private::Number>(#k, #time, q: &#vector) -> [__V; 2] {
            let like = t;
            #value
        }

        #[inline(always)]
        fn impulse<__V: __private::Number>(#k, c: __V, #time, q: &#vector) -> #vector {
            let like = c;
            #impulse
        }

        #[inline(always)]
        fn scaled<__V: __private::Number>(#k, c: __V) -> Self::Scaled<__V> {
            let like = c;
            #scaled
        }

        #kick
        #(#properties)*
        #restrictions

        #[inline(always)]
        fn tangent_kick<__V: __private::Number>(#k, s: &Self::Scaled<__V>, #time, q: &#vector, dq: &#vector, p: &#vector) -> #vector {
            let like = t;
            #tangent_kick
        }
    };
    Parts {
        code_trait: quote!(__private::Kernel<#dimension>),
        items,
        plan: quote!(__private::Prepared<Self, __V, #dimension>),
        energy: quote!(__private::energy::<Self, __V, #dimension>),
        engine: quote! {
            const TRACES: bool = true;

            __private::on_lanes!(__V);

            #[inline]
            fn trace(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, states: [&[__V]; 2], span: __private::Span<__V>, visit: impl ::core::ops::FnMut([&[__V]; 4])) {
                plan.trace(scheme, states, span, visit);
            }

            #[inline]
            fn run(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, q: &mut [__V], p: &mut [__V], span: __private::Span<__V>) {
                plan.run(scheme, [q, p], ::core::option::Option::None, span);
            }

            #unrolled

            #[inline]
            fn run_and_sync(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, states: [[&mut [__V]; 2]; 2], span: __private::Span<__V>, overhang: __V) {
                let [states, store] = states;
                plan.run(scheme, states, ::core::option::Option::Some((store, overhang)), span);
            }

            #[inline]
            fn inverse_mass(&self, plan: &Self::Plan, index: usize) -> __V {
                plan.inverse_mass(index)
            }

            #[inline(always)]
            fn energies(&self, plan: &mut Self::Plan, q: &[__V], p: &[__V]) -> ::core::option::Option<__private::Energies<__V>> {
                plan.energies(q, p)
            }
        },
        visit_lattice: quote!(),
    }
}
