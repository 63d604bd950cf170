//! The impls that make a derived struct a system.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use splitgen_formula::{Degree, Environment, Kernel, Program};
use syn::{DeriveInput, Ident, parse_quote};

use super::code::{Code, Context, Printer, function_type};
use super::fields;
use crate::tokens::reserve;

/// What differs between a potential in named variables and a lattice.
pub struct Parts {
    /// The trait that holds the straight-line code, and its items.
    pub code_trait: TokenStream,
    pub items: TokenStream,
    /// The type of the plan.
    pub plan: TokenStream,
    /// The function that computes the energy.
    pub energy: TokenStream,
    /// The items of `Engine` that differ.
    pub engine: TokenStream,
    /// Statements that pass a lattice's arrays and size to `visit`, after the other parameters.
    pub visit_lattice: TokenStream,
}

/// `fn name(arguments) -> [V; n]`, unless the system lacks that property.
pub fn property(
    name: &str,
    arguments: &TokenStream,
    like: &TokenStream,
    code: Code,
) -> Option<TokenStream> {
    let name = format_ident!("{name}");
    let count = code.outputs.len();
    let body = code.array();
    (count > 0).then(|| quote! {
        #[inline(always)]
        fn #name<__V: __private::Number>(k: &Self::Constants<__V>, #arguments) -> [__V; #count] {
            let like = #like;
            #body
        }
    })
}

/// The items that say which function an orbit has taken outside its domain, if there can be one.
/// `state` declares how the orbit is passed.
pub fn restrictions(program: &Program, margins: Code, state: &TokenStream) -> Option<TokenStream> {
    let Code {
        statements,
        outputs,
    } = margins;
    let descriptions = program
        .restricted
        .iter()
        .map(|function| function.description());
    (!outputs.is_empty()).then(|| quote! {
        const IS_RESTRICTED: bool = true;

        fn undefined<__V: __splitgen::Real>(k: &Self::Constants<__V>, t: __V, #state) -> ::core::option::Option<&'static str> {
            let like = t;
            let w = <Self as __private::Derived>::drive(k, t);
            #statements
            __private::first_fault(&[#((#outputs, #descriptions)),*])
        }
    })
}

pub fn emit(
    input: &DeriveInput,
    program: &Program,
    names: &[Ident],
    parts: Parts,
    runtime: &TokenStream,
) -> TokenStream {
    let Parts {
        code_trait,
        items,
        plan,
        energy,
        engine,
        visit_lattice,
    } = parts;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let name = &input.ident;
    let target = quote!(#name #arguments #bounds);
    let mut with_scalar = input.generics.clone();
    with_scalar.params.push(parse_quote!(__V: __splitgen::Real));
    let (with_scalar, ..) = with_scalar.split_for_impl();

    let Program {
        rates,
        addends,
        fingerprints,
        ..
    } = program;
    let mut printer = Printer::new(names);
    let constant_count = program.constants.outputs.len();
    let constants = printer
        .print(&program.constants, Context::Constants)
        .array();
    let drive_count = program.drive.outputs.len();
    let drive = printer.print(&program.drive, Context::Arrays).array();
    let numbers = program
        .parameters
        .iter()
        .map(|parameter| fields::read(names, parameter));
    let check_fields = fields::check_lengths(names, &program.parameters);
    let autonomous = (!program.is_driven).then(|| {
        quote! {
            impl #generics __splitgen::Autonomous for #target {}

            impl #with_scalar __splitgen::Energy<__V> for #target {
                #[inline]
                #[track_caller]
                fn energy(&self, q: &[__V], p: &[__V]) -> __V {
                    #energy(self, q, p)
                }
            }
        }
    });
    let environment = format_ident!("{}", format!("{:?}", program.environment));
    let class = match program.degree {
        _ if program.environment == Environment::Damped => quote!(__private::Damped),
        Degree::Polynomial(degree) => quote!(__private::Degree<#degree>),
        Degree::Calls(function) => {
            let function = function_type(function);
            quote!(__private::Calls<#function>)
        }
    };
    // A lattice's plan does not keep its arrays.
    let is_lattice = matches!(program.kernel, Kernel::Lattice(_));
    let system = is_lattice.then(|| quote!(self,));
    let collocates = (!is_lattice && program.environment == Environment::Closed).then(|| {
        quote! {
            impl #with_scalar __private::Collocates<__V> for #target {
                fn collocate<__M: __private::Sequence>(&self, plan: &Self::Plan, phase: __private::Phase<&mut [__V]>, impulses: &mut [__V], span: __private::Span<__V>) -> ::core::result::Result<(), __private::Unsolved> {
                    plan.collocate::<__M>(phase, impulses, span)
                }
            }
        }
    });
    let is_driven = program.is_driven;
    let driven = is_driven.then(|| quote!(impl #generics __private::Timed<true> for #target {}));
    let locals = reserve(
        "at c dq entry h impulses index k like overhang p p_len phase plan q q_len s scheme site sites span states store t visit w which",
    );
    quote! {
        #[allow(unused_variables, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use #runtime::{self as __splitgen, __private};
            #locals

            impl #generics __private::Derived for #target {
                type Constants<__V: __private::Number> = [__V; #constant_count];
                type Drive<__V: __private::Number> = [__V; #drive_count];
                const IS_DRIVEN: bool = #is_driven;
                const ENVIRONMENT: __private::Environment = __private::Environment::#environment;
                const RATES: &'static [usize] = &[#(#rates),*];

                #[inline]
                fn constants<__V: __splitgen::Real>(&self) -> [__V; #constant_count] {
                    let like = __private::Ranged::<__V>::ZERO;
                    __private::Ranged::<__V>::all_rounded({ #constants }, &[#(#addends),*])
                }

                #check_fields

                #[inline(always)]
                fn drive<__V: __private::Number>(k: &Self::Constants<__V>, t: __V) -> Self::Drive<__V> {
                    let like = t;
                    #drive
                }
            }

            impl #generics #code_trait for #target {
                #items
            }

            impl #with_scalar __private::Engine<__V> for #target {
                type Class = #class;
                type Plan = #plan;

                #[inline]
                fn plan(&self, q_len: usize, p_len: usize) -> ::core::result::Result<Self::Plan, __splitgen::Error> {
                    <#plan>::new(self, q_len, p_len)
                }

                #[inline]
                fn check_step(plan: &Self::Plan, h: __V) -> ::core::result::Result<(), __splitgen::Error> {
                    plan.check_step(h)
                }

                #[inline]
                fn check_range(plan: &Self::Plan, q: &[__V], p: &[__V], t: __V, h: __V) -> ::core::result::Result<(), __splitgen::Error> {
                    plan.check_range(q, p, t, h)
                }

                #engine

                #[inline]
                fn undefined(&self, plan: &Self::Plan, scheme: &__private::Scheme, states: [&[__V]; 2], span: __private::Span<__V>) -> ::core::option::Option<&'static str> {
                    plan.undefined(#system scheme, states, span)
                }

                #[inline(always)]
                fn environment(&self) -> __private::Environment {
                    <Self as __private::Derived>::ENVIRONMENT
                }
                fn visit_baths(&self, plan: &Self::Plan, visit: &mut dyn ::core::ops::FnMut(__private::Bath<__V>)) {
                    plan.visit_baths(#system visit);
                }
                fn fingerprints(&self) -> [u64; 2] {
                    [#(#fingerprints),*]
                }

                fn visit_parameters(&self, visit: &mut dyn ::core::ops::FnMut(__splitgen::DoubleDouble)) {
                    #(visit(#numbers);)*
                    #visit_lattice
                }
            }

            impl #with_scalar __splitgen::Newtonian<__V> for #target {
                fn run_compensated(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, phase: __private::Phase<&mut [__V]>, span: __private::Span<__V>) {
                    plan.run_compensated(scheme, phase, span);
                }
            }

            impl #with_scalar __splitgen::Differentiable<__V> for #target {
                fn run_tangent(&self, plan: &mut Self::Plan, scheme: &__private::Scheme, phase: __private::Phase<&mut [__V]>, span: __private::Span<__V>) {
                    plan.run_tangent(scheme, phase, span);
                }
            }

            #collocates
            #autonomous
            #driven
        };
    }
}
