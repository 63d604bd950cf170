//! The code for a potential in named variables.

use quote::quote;

use super::code::{Context, Writer};
use super::domain::Restrictions;
use super::model::Model;
use super::system::Parts;
use crate::algebra::{Input, Offset, Poly};
use crate::plan::{Goal, Planner, SMALL, Value, has_long_chains, multiplications, operations};

/// Only a polynomial has a `degree`.
pub fn emit(model: &mut Model, degree: Option<u32>) -> Result<Parts, String> {
    let dimension = model.inverse_masses.len();
    let variables: Vec<Offset> = (0..dimension as i32)
        .map(|index| [0, 0, index, 0])
        .collect();
    let (mut forces, mut tangent_forces) = (Vec::new(), Vec::new());
    for &variable in &variables {
        let force = -model.algebra.partial(&model.potential, variable)?;
        tangent_forces.push(model.algebra.directional(&force)?);
        forces.push(force);
    }

    let mut planner = Planner::new(&model.algebra);
    let momenta: Vec<Value> = variables
        .iter()
        .map(|&variable| planner.graph.input(Input::Momentum(variable)))
        .collect();
    let onto = |starts: &[Value], forces: &[Poly]| {
        starts
            .iter()
            .copied()
            .zip(forces.iter().cloned())
            .collect::<Vec<_>>()
    };
    let impulse = planner.kicks(&onto(&vec![Value::ZERO; dimension], &forces), Goal::Latency)?;
    let inline = operations(&planner.graph, &impulse) <= SMALL;
    let kick = inline
        .then(|| planner.kicks(&onto(&momenta, &forces), Goal::Throughput))
        .transpose()?;
    let tangent_kick = planner.kicks(&onto(&momenta, &tangent_forces), Goal::Throughput)?;
    let [varying, offset] = model.algebra.split_off_constant(&model.potential);
    let value = [planner.value(&varying)?, planner.value(&offset)?];
    let inverse_masses = model
        .inverse_masses
        .iter()
        .map(|mass| planner.value(mass))
        .collect::<Result<Vec<_>, _>>()?;
    let operations = multiplications(&planner.graph, kick.as_ref().unwrap_or(&impulse));
    let has_long_chains = has_long_chains(&planner.graph, &impulse);
    let restrictions = Restrictions::plan(&model.potential, &model.algebra, &mut planner)?;
    let duration = planner.graph.input(Input::Duration);

    let mut writer = Writer::new(&planner.graph, &model.fields)?;
    writer.put_first_in_scaled(duration);
    let tangent_kick = writer.write(&tangent_kick, Context::Scaled).array();
    let kick = kick.map(|kick| writer.write(&kick, Context::Scaled).array());
    let scaled = writer.scaled();
    let (scaled_count, scaled) = (scaled.outputs.len(), scaled.array());
    let mut write = |outputs: &[Value]| writer.write(outputs, Context::Arrays);
    let (inverse_masses, value) = (write(&inverse_masses).array(), write(&value).array());
    let impulse = write(&impulse).array();
    let (k, vector) = (quote!(k: &Self::Constants<__V>), quote!([__V; #dimension]));
    let restrictions = restrictions.items(&mut writer, Context::Arrays, &quote!(q: &#vector));
    let time = quote!((t, w): (__V, &Self::Drive<__V>));
    // With functions, a stage is too long to gain from being unrolled.
    let unrolled = degree.map(|_| {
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
        #restrictions

        #[inline(always)]
        fn tangent_kick<__V: __private::Number>(#k, s: &Self::Scaled<__V>, #time, q: &#vector, dq: &#vector, p: &#vector) -> #vector {
            let like = t;
            #tangent_kick
        }
    };
    Ok(Parts {
        code_trait: quote!(__private::Kernel<#dimension>),
        items,
        shared: writer.finish(),
        plan: quote!(__private::Prepared<Self, __V, #dimension>),
        energy: quote!(__private::energy::<Self, __V, #dimension>),
        engine: quote! {
            #[inline]
            fn lanes<'__a>(&self, plan: &'__a Self::Plan) -> ::core::option::Option<&'__a dyn __private::PartialSteps<__V>> {
                ::core::option::Option::Some(plan)
            }

            #[inline]
            fn run(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, q: &mut [__V], p: &mut [__V], span: __private::Span<__V>) {
                plan.run(scheme, [q, p], span);
            }

            #unrolled

            #[inline(always)]
            fn run_and_show(&self, like: impl __private::Number<Element = __V>, plan: &mut Self::Plan, scheme: &__private::Scheme, states: [[&mut [__V]; 2]; 2], span: __private::Span<__V>, overhang: __V) {
                plan.run_and_show(like, scheme, states, span, overhang);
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
        visit_shape: None,
    })
}
