//! The code for a lattice.

use proc_macro2::Literal;
use quote::{format_ident, quote, quote_spanned};
use splitgen_formula::{AXES, Operation, Program, Stencil, Table};
use syn::Ident;

use super::code::{Code, Context, Printer, offset_tokens, offsets_tokens};
use super::system::{Parts, property, restrictions};

/// `shape` is the field that holds the size of the lattice.
pub fn emit(
    program: &Program,
    lattice: &Stencil,
    fields: &[Ident],
    shape_field: Option<&Ident>,
) -> Parts {
    let variables = program.inverse_masses.outputs.len();
    let reach = lattice.reach;
    let mut printer = Printer::new(fields);
    printer.is_chain = lattice.axes == 1;
    printer.taps = (0..variables as i32)
        .map(|variable| [0, 0, 0, 0, variable])
        .collect();
    printer.arrays.clone_from(&lattice.arrays);
    let [kick, tangent_kick, window_inverse_masses] = [
        &lattice.kick,
        &lattice.tangent_kick,
        &lattice.stored_inverse_masses,
    ]
    .map(|routine| printer.print(routine, Context::Window).array());
    let [energy, inverse_masses] = [&program.energy, &program.inverse_masses]
        .map(|routine| printer.print(routine, Context::Site).array());
    let Code {
        statements: wall_statements,
        outputs: walls,
    } = printer.print(&lattice.walls, Context::Site);
    let walls = walls.chunks(2 * AXES).map(|walls| quote!([#(#walls),*]));
    let at = quote!(at: &__private::lattice::Surroundings<'_, Self, __V, impl ::core::ops::Fn(usize, usize) -> __splitgen::DoubleDouble>);
    let restrictions = restrictions(program, printer.print(&program.margins, Context::Site), &at);
    let window = quote!(&__private::lattice::Window<'_, __V>);
    let properties = [
        ("site_frictions", &program.frictions),
        ("site_temperatures", &program.temperatures),
    ]
    .map(|(name, routine)| {
        property(
            name,
            &at,
            &quote!(at.like()),
            printer.print(routine, Context::Site),
        )
    });
    let frictions = printer.print(&lattice.stored_frictions, Context::Window);
    let frictions = property(
        "frictions",
        &quote!(q: #window),
        &quote!(q.like()),
        frictions,
    );
    let taps: Vec<_> = printer
        .taps
        .iter()
        .map(|&offset| {
            let variable = offset[AXES] as usize;
            let offset = offset_tokens(offset);
            quote!((#variable, #offset))
        })
        .collect();
    let tap_count = taps.len();
    let Code {
        statements: site_statements,
        outputs: site_constants,
    } = printer.print(&lattice.site_constants, Context::Constants);
    let site_constant_count = site_constants.len();
    let site_constant_slots = 0..site_constant_count;

    let ends = lattice.ends.map(|ends| {
        let ends = ends.map(|end| format_ident!("{}", format!("{end:?}")));
        quote!([#(__private::lattice::Boundary::#ends),*])
    });
    let axes = Literal::usize_unsuffixed(lattice.axes);
    let shape = shape_field.map_or(quote!(::core::option::Option::None), |field| {
        let this = quote!(self);
        quote_spanned!(field.span()=> ::core::option::Option::Some(__private::lattice::all_axes::<#axes>(#this.#field)))
    });
    let arrays = Vec::from_iter(lattice.arrays.iter().map(|&field| &fields[field]));
    let array_names = arrays.iter().map(|field| format!("the field `{field}`"));
    let array_count = arrays.len();
    let array_numbers = 0..array_count;
    let time = quote!((t, w): (__V, &Self::Drive<__V>));
    let k = quote!(k: &Self::Constants<__V>);
    let site = quote!(site: &__private::lattice::Site<Self>);
    let kick_arguments = quote!(#k, c: __V, #time, q: #window, p: [__V; #variables]);
    let shared_count =
        (lattice.shared_calls.as_ref()).map_or(0, |shared| shared.calls.outputs.len());
    let shared_calls = lattice.shared_calls.as_ref().map(|shared| {
        let span = shared.span;
        let [calls, kick] = [&shared.calls, &shared.kick]
            .map(|routine| printer.print(routine, Context::Window).array());
        quote! {
            const SHARED_CALLS: usize = #shared_count;
            const SHARED_SPAN: usize = #span;

            #[inline(always)]
            fn shared_calls<__V: __private::Number>(#k, #time, q: #window) -> [__V; #shared_count] {
                let like = t;
                #calls
            }

            #[inline(always)]
            fn kick_after_calls<__V: __private::Number>(#kick_arguments) -> [__V; #variables] {
                let like = c;
                #kick
            }
        }
    });
    let presences = printer.presences.iter().map(|sites| offsets_tokens(sites));
    let has_site_frictions = lattice
        .stored_frictions
        .operations
        .iter()
        .any(|operation| matches!(operation, Operation::Load(Table::SiteConstants, _)));
    let has_slow_calls = lattice.has_slow_calls;
    let items = quote! {
        const AXES: usize = #axes;
        const ENDS: [[__private::lattice::Boundary; 2]; #AXES] = [#(#ends),*];
        const REACH: [usize; #AXES] = [#(#reach),*];
        const HAS_SLOW_CALLS: bool = #has_slow_calls;
        const SITE_CONSTANTS: usize = #site_constant_count;
        const HAS_SITE_FRICTIONS: bool = #has_site_frictions;
        const VARIABLES: usize = #variables;
        const TAPS: &'static [(usize, __private::lattice::Offset)] = &[#(#taps),*];
        const PRESENCES: &'static [&'static [__private::lattice::Offset]] = &[#(#presences),*];
        const ARRAYS: usize = #array_count;

        type PerVariable<__X> = [__X; #variables];
        type PerTap<__X> = [__X; #tap_count];
        type PerSiteConstant<__X> = [__X; #site_constant_count];
        type PerSharedCall<__X> = [__X; #shared_count];

        #restrictions
        #(#properties)*
        #frictions
        #shared_calls

        fn shape(&self) -> ::core::option::Option<[usize; #AXES]> {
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
        fn walls<__V: __splitgen::Real>(#k) -> [[__V; 2 * #AXES]; #variables] {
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
        fn kick<__V: __private::Number>(#kick_arguments) -> [__V; #variables] {
            let like = c;
            #kick
        }

        #[inline(always)]
        fn tangent_kick<__V: __private::Number>(#k, c: __V, #time, q: #window, dq: #window, p: [__V; #variables]) -> [__V; #variables] {
            let like = c;
            #tangent_kick
        }
    };
    // Checkpoints record a lattice of up to three axes as one of three.
    let unused_axes = usize::from(lattice.axes < AXES);
    Parts {
        code_trait: quote!(__private::lattice::Stencil),
        items,
        plan: quote!(__private::lattice::Plan<Self, __V>),
        energy: quote!(__private::lattice::energy),
        engine: quote! {
            const IS_LATTICE: bool = true;

            fn run(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, q: &mut [__V], p: &mut [__V], span: __private::Span<__V>) {
                plan.run(scheme, q, p, span);
            }

            fn pass(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, states: __private::Passage<'_, __V>, span: __private::Span<__V>) {
                plan.pass(scheme, states, span);
            }

            fn inverse_mass(&self, plan: &Self::Plan, index: usize) -> __V {
                plan.inverse_mass(self, index)
            }

            fn energies(&self, plan: &mut Self::Plan, q: &[__V], p: &[__V]) -> ::core::option::Option<__private::Energies<__V>> {
                plan.energies(self, q, p)
            }
        },
        visit_lattice: quote! {
            #(for entry in &self.#arrays[..] {
                visit(__private::parameter(entry));
            })*
            for entry in __private::lattice::Stencil::shape(self).into_iter().flatten().skip(#unused_axes) {
                visit(__private::parameter(&entry));
            }
        },
    }
}
