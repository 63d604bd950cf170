//! The code for a lattice.

use proc_macro2::Literal;
use quote::{format_ident, quote, quote_spanned};

use super::code::{Code, Context, Writer};
use super::model::{Boundary, Lattice, Model};
use super::system::Parts;
use crate::algebra::{Algebra, Input, Offset, Poly};
use crate::plan::{Goal, Planner};

const HERE: Offset = [0; 3];

/// A site's share of the potential, and the force on it.
///
/// The ends act term by term, through a factor that is 0 where the term does not exist.
fn energy_and_force(
    algebra: &mut Algebra,
    potential: &Poly,
    boundaries: [Boundary; 3],
) -> Result<[Poly; 2], String> {
    let (mut energy, mut force) = (Poly::default(), Poly::default());
    for term in potential.terms() {
        let neighbours = algebra.coordinates(&term);
        let presence = algebra.input(Input::Presence(if neighbours.is_empty() {
            vec![HERE]
        } else {
            neighbours.clone()
        }));
        let guarded = algebra.multiply(presence, term.clone())?;

        // A term that pulls on a real site is missing only if it spans a free axis.
        let spans = |axis: usize| {
            neighbours
                .iter()
                .any(|offset| offset[axis] != neighbours[0][axis])
        };
        let may_be_missing = (0..3).any(|axis| boundaries[axis] == Boundary::Free && spans(axis));
        for &neighbour in &neighbours {
            let shifted =
                algebra.seen_from(if may_be_missing { &guarded } else { &term }, neighbour)?;
            let slope = algebra.partial(&shifted, HERE)?;
            algebra.add(&mut force, -slope)?;
        }
        algebra.add(
            &mut energy,
            if boundaries == [Boundary::Periodic; 3] {
                term
            } else {
                guarded
            },
        )?;
    }
    Ok([energy, force])
}

/// How far along each axis any of `polys` looks.
fn reach(algebra: &Algebra, polys: [&Poly; 3]) -> [usize; 3] {
    let offsets = polys
        .into_iter()
        .flat_map(|poly| algebra.inputs(poly))
        .flat_map(|input| match input {
            Input::Coordinate(offset) | Input::SiteParameter(_, offset) => vec![offset],
            Input::Presence(offsets) => offsets,
            _ => Vec::new(),
        });
    offsets.fold([0; 3], |reach, offset| {
        [0, 1, 2].map(|axis| reach[axis].max(offset[axis].unsigned_abs() as usize))
    })
}

pub fn emit(model: &mut Model, lattice: &Lattice) -> Result<Parts, String> {
    let [energy, force] =
        energy_and_force(&mut model.algebra, &model.potential, lattice.boundaries)?;
    let tangent_force = model.algebra.directional(&force)?;
    let reach = reach(&model.algebra, [&energy, &force, &model.inverse_masses[0]]);

    let mut planner = Planner::new(&model.algebra);
    let momentum = planner.graph.input(Input::Momentum(HERE));
    let kick = planner.kicks(&[(momentum, force)], Goal::Throughput)?;
    let tangent_kick = planner.kicks(&[(momentum, tangent_force)], Goal::Throughput)?;
    // A driven lattice conserves no energy, so none is offered.
    let energy = if model.is_driven {
        Poly::default()
    } else {
        energy
    };
    let [varying, offset] = model.algebra.split_off_constant(&energy);
    let energy = [planner.value(&varying)?, planner.value(&offset)?];
    let inverse_mass = [planner.value(&model.inverse_masses[0])?];

    let mut writer = Writer::new(&planner.graph, &model.fields)?;
    let [kick, tangent_kick, window_inverse_mass] = [&kick[..], &tangent_kick, &inverse_mass]
        .map(|output| writer.write(output, Context::Window).single());
    let energy = writer.write(&energy, Context::Site).array();
    let inverse_mass = writer.write(&inverse_mass, Context::Site).single();
    let Code {
        statements: site_statements,
        outputs: site_constants,
    } = writer.site_constants();
    let site_constant_count = site_constants.len();
    let site_constant_slots = 0..site_constant_count;

    let boundaries = lattice
        .boundaries
        .map(|boundary| format_ident!("{}", format!("{boundary:?}")));
    let (axes, is_chain) = (Literal::usize_unsuffixed(lattice.axes), lattice.axes == 1);
    let shape = lattice.shape.as_ref().map_or(quote!(::core::option::Option::None), |field| {
        let this = quote!(self);
        quote_spanned!(field.span()=> ::core::option::Option::Some(__private::lattice::three_axes::<#axes>(#this.#field)))
    });
    let arrays: Vec<_> = model
        .used_fields(true)
        .into_iter()
        .map(|field| &model.fields[field])
        .collect();
    let array_names = arrays.iter().map(|field| format!("the field `{field}`"));
    let (k, site) = (
        quote!(k: &Self::Constants<__V>),
        quote!(site: &__private::lattice::Site),
    );
    let window = quote!(&__private::lattice::Window<'_, __V>);
    let items = quote! {
        const BOUNDARIES: [__private::lattice::Boundary; 3] = [#(__private::lattice::Boundary::#boundaries),*];
        const REACH: [usize; 3] = [#(#reach),*];
        const CHAIN: bool = #is_chain;
        const SITE_CONSTANTS: usize = #site_constant_count;

        fn shape(&self) -> ::core::option::Option<[usize; 3]> {
            #shape
        }

        fn check_arrays(&self, sites: usize) -> ::core::result::Result<(), __splitgen::Error> {
            #(__private::lattice::check_array(#array_names, &self.#arrays[..], sites)?;)*
            ::core::result::Result::Ok(())
        }

        #[inline(always)]
        fn site_constants<__V: __splitgen::Real>(&self, #site, store: &mut impl ::core::ops::FnMut(usize, __private::Ranged<__V>)) {
            let like = __private::Ranged::<__V>::ZERO;
            #site_statements
            #(store(#site_constant_slots, #site_constants);)*
        }

        #[inline(always)]
        fn site_inverse_mass<__V: __splitgen::Real>(&self, #k, #site) -> __V {
            let like = __V::ZERO;
            #inverse_mass
        }

        #[inline(always)]
        fn site_energy<__V: __splitgen::Real>(&self, #k, #site, q: &[__V]) -> [__V; 2] {
            let like = __V::ZERO;
            #energy
        }

        #[inline(always)]
        fn inverse_mass<__V: __private::Number>(#k, q: #window) -> __V {
            let like = q.like();
            #window_inverse_mass
        }

        #[inline(always)]
        fn kick<__V: __private::Number>(#k, c: __V, t: __V, q: #window, p: __V) -> __V {
            let like = c;
            #kick
        }

        #[inline(always)]
        fn tangent_kick<__V: __private::Number>(#k, c: __V, t: __V, q: #window, dq: #window, p: __V) -> __V {
            let like = c;
            #tangent_kick
        }
    };
    Ok(Parts {
        code_trait: quote!(__private::lattice::Stencil),
        items,
        constants: writer.constants(),
        plan: quote!(__private::lattice::Lattice<Self, __V>),
        energy: quote!(__private::lattice::energy),
        engine: quote! {
            const IS_LATTICE: bool = true;

            fn run(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, q: &mut [__V], p: &mut [__V], span: __private::Span<__V>) {
                plan.run(scheme, q, p, span);
            }

            fn inverse_mass(&self, plan: &Self::Plan, index: usize) -> __V {
                plan.inverse_mass(self, index)
            }

            fn energies(&self, plan: &mut Self::Plan, q: &[__V], p: &[__V]) -> ::core::option::Option<__private::Energies<__V>> {
                (!<Self as __private::Derived>::IS_DRIVEN).then(|| __private::lattice::energies(self, q, p))
            }
        },
        visit_shape: lattice.shape.is_some().then(|| {
            quote! {
                for entry in __private::lattice::Stencil::shape(self).unwrap_or_default() {
                    visit(__private::parameter(&entry));
                }
            }
        }),
    })
}
