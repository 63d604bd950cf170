//! The code for a lattice.

use proc_macro2::Literal;
use quote::{format_ident, quote, quote_spanned};

use super::code::{Code, Context, Writer};
use super::domain::Restrictions;
use super::geometry::Lattice;
use super::model::Model;
use super::system::Parts;
use crate::algebra::{Algebra, Input, Offset, Poly};
use crate::plan::{Goal, Planner};

/// One variable of the site itself.
fn here(variable: usize) -> Offset {
    [0, 0, 0, variable as i32]
}

/// A site's share of the potential, and the force on each of its variables.
///
/// The ends act term by term, through a factor that is 0 where the term does not exist.
fn energy_and_forces(
    algebra: &mut Algebra,
    potential: &Poly,
    lattice: &Lattice,
) -> Result<(Poly, Vec<Poly>), String> {
    let (mut energy, mut forces) = (Poly::default(), vec![Poly::default(); lattice.variables]);
    for term in potential.terms() {
        let sites = algebra.sites(&term);
        let presence = algebra.input(Input::Presence(if sites.is_empty() {
            vec![here(0)]
        } else {
            sites.clone()
        }));
        let guarded = algebra.guarded(&term, presence)?;

        // A term that pulls on a real site is missing only if it spans a free axis.
        let spans = |axis: usize| sites.iter().any(|offset| offset[axis] != sites[0][axis]);
        let may_be_missing = (0..3).any(|axis| lattice.free_axes()[axis] && spans(axis));
        for neighbour @ [.., variable] in algebra.coordinates(&term) {
            let shifted =
                algebra.seen_from(if may_be_missing { &guarded } else { &term }, neighbour)?;
            let slope = algebra.partial(&shifted, here(variable as usize))?;
            algebra.add(&mut forces[variable as usize], -slope)?;
        }
        algebra.add(&mut energy, if lattice.has_ends() { guarded } else { term })?;
    }
    Ok((energy, forces))
}

/// How far along each axis any of `polys` looks.
fn reach<'a>(algebra: &Algebra, polys: impl Iterator<Item = &'a Poly>) -> [usize; 3] {
    let offsets = polys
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
    let (energy, forces) = energy_and_forces(&mut model.algebra, &model.potential, lattice)?;
    let tangent_forces: Vec<_> = forces
        .iter()
        .map(|force| model.algebra.directional(force))
        .collect::<Result<_, _>>()?;
    let reach = reach(
        &model.algebra,
        forces.iter().chain(&model.inverse_masses).chain([&energy]),
    );

    let mut planner = Planner::new(&model.algebra);
    let variables = lattice.variables;
    let momenta: Vec<_> = (0..variables)
        .map(|variable| planner.graph.input(Input::Momentum(here(variable))))
        .collect();
    let mut kicks = |forces: Vec<Poly>| {
        planner.kicks(
            &momenta.iter().copied().zip(forces).collect::<Vec<_>>(),
            Goal::Throughput,
        )
    };
    let (kick, tangent_kick) = (kicks(forces)?, kicks(tangent_forces)?);
    let restrictions = Restrictions::plan(&energy, &model.algebra, &mut planner)?;
    // A driven lattice conserves no energy, so none is offered.
    let energy = if model.is_driven {
        Poly::default()
    } else {
        energy
    };
    let mut values = |polys: &[Poly]| {
        polys
            .iter()
            .map(|poly| planner.value(poly))
            .collect::<Result<Vec<_>, _>>()
    };
    let energy = values(&model.algebra.split_off_constant(&energy))?;
    let (inverse_masses, walls) = (values(&model.inverse_masses)?, values(&lattice.walls)?);

    let mut writer = Writer::new(&planner.graph, &model.fields)?;
    writer.taps = (0..variables as i32)
        .map(|variable| [variable, 0, 0])
        .collect();
    writer.arrays = model.used_fields(true).into_iter().collect();
    let [kick, tangent_kick, window_inverse_masses] = [&kick, &tangent_kick, &inverse_masses]
        .map(|output| writer.write(output, Context::Window).array());
    let [energy, inverse_masses] =
        [&energy, &inverse_masses].map(|output| writer.write(output, Context::Site).array());
    let Code {
        statements: wall_statements,
        outputs: walls,
    } = writer.write(&walls, Context::Site);
    let walls = walls.chunks(6).map(|walls| quote!([#(#walls),*]));
    let at = quote!(at: &__private::lattice::Surroundings<'_, __V, impl ::core::ops::Fn(usize, usize) -> __splitgen::DoubleDouble>);
    let restrictions = restrictions.items(&mut writer, Context::Site, &at);
    let taps: Vec<_> = writer
        .taps
        .iter()
        .map(|&[variable, i, j]| {
            let [variable, i, j] = [variable, i, j].map(Literal::i32_unsuffixed);
            quote!((#variable, [#i, #j]))
        })
        .collect();
    let tap_count = taps.len();
    let Code {
        statements: site_statements,
        outputs: site_constants,
    } = writer.site_constants();
    let site_constant_count = site_constants.len();
    let site_constant_slots = 0..site_constant_count;

    let ends = lattice.ends.map(|ends| {
        let ends = ends.map(|end| format_ident!("{}", format!("{end:?}")));
        quote!([#(__private::lattice::Boundary::#ends),*])
    });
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
    let (array_count, array_numbers) = (arrays.len(), 0..arrays.len());
    let time = quote!((t, w): (__V, &Self::Drive<__V>));
    let (k, site) = (
        quote!(k: &Self::Constants<__V>),
        quote!(site: &__private::lattice::Site),
    );
    let window = quote!(&__private::lattice::Window<'_, __V>);
    let items = quote! {
        const ENDS: [[__private::lattice::Boundary; 2]; 3] = [#(#ends),*];
        const REACH: [usize; 3] = [#(#reach),*];
        const CHAIN: bool = #is_chain;
        const SITE_CONSTANTS: usize = #site_constant_count;
        const VARIABLES: usize = #variables;
        const TAPS: &'static [(usize, [isize; 2])] = &[#(#taps),*];
        const ARRAYS: usize = #array_count;

        type PerVariable<__X> = [__X; #variables];
        type PerTap<__X> = [__X; #tap_count];
        type PerSiteConstant<__X> = [__X; #site_constant_count];

        #restrictions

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
        fn array_entry(&self, which: usize, index: usize) -> __splitgen::DoubleDouble {
            #(if which == #array_numbers {
                return __private::parameter(&self.#arrays[index]);
            })*
            ::core::unreachable!()
        }

        #[inline(always)]
        fn walls<__V: __splitgen::Real>(#k) -> [[__V; 6]; #variables] {
            let like = __V::ZERO;
            #wall_statements
            [#(#walls),*]
        }

        #[inline(always)]
        fn site_inverse_masses<__V: __private::Number>(#k, #at) -> [__V; #variables] {
            let like = at.like();
            #inverse_masses
        }

        #[inline(always)]
        fn site_energy<__V: __private::Number>(#k, #at) -> [__V; 2] {
            let like = at.like();
            #energy
        }

        #[inline(always)]
        fn inverse_masses<__V: __private::Number>(#k, q: #window) -> [__V; #variables] {
            let like = q.like();
            #window_inverse_masses
        }

        #[inline(always)]
        fn kick<__V: __private::Number>(#k, c: __V, #time, q: #window, p: [__V; #variables]) -> [__V; #variables] {
            let like = c;
            #kick
        }

        #[inline(always)]
        fn tangent_kick<__V: __private::Number>(#k, c: __V, #time, q: #window, dq: #window, p: [__V; #variables]) -> [__V; #variables] {
            let like = c;
            #tangent_kick
        }
    };
    Ok(Parts {
        code_trait: quote!(__private::lattice::Stencil),
        items,
        shared: writer.finish(),
        plan: quote!(__private::lattice::Plan<Self, __V>),
        energy: quote!(__private::lattice::energy),
        engine: quote! {
            const IS_LATTICE: bool = true;

            fn run(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, q: &mut [__V], p: &mut [__V], span: __private::Span<__V>) {
                plan.run(scheme, q, p, span);
            }

            fn run_and_show(&self, like: impl __private::Number<Element = __V>, plan: &mut Self::Plan, scheme: &__private::Scheme, states: [[&mut [__V]; 2]; 2], span: __private::Span<__V>, overhang: __V) {
                plan.run_and_show(scheme, states, span, overhang);
            }

            fn inverse_mass(&self, plan: &Self::Plan, index: usize) -> __V {
                plan.inverse_mass(self, index)
            }

            fn energies(&self, plan: &mut Self::Plan, q: &[__V], p: &[__V]) -> ::core::option::Option<__private::Energies<__V>> {
                plan.energies(self, q, p)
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
