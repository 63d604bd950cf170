//! The traits by which a splitting method refuses a system or a scalar.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use splitgen_methods::{Class, Method, catalogue};

/// The digits that a table needs to be of use in double-double.
const DOUBLE_DOUBLE_DIGITS: u32 = 30;

pub fn domain(class: Class) -> &'static str {
    match class {
        Class::Cubic => "polynomial potentials of degree 3 or less",
        Class::Quartic => "polynomial potentials of degree 4 or less",
        Class::Rkn => "systems given by a force",
        Class::General => "any two flows",
    }
}

/// A method's name inside `on_unimplemented`, where braces mark placeholders.
fn quoted_name(method: &Method) -> String {
    method.name().replace(['{', '}'], "")
}

/// The error for a system outside `class`, which suggests the classes from `fitting` on.
fn class_error(method: &Method, class: Class, system: &str, fitting: Class) -> TokenStream {
    let name = quoted_name(method);
    let order = method.order();
    let domain = domain(class);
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
pub fn class_check(method: &Method, class: Class) -> TokenStream {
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
                #[diagnostic::do_not_recommend]
                impl SystemWithinClass for __private::Damped {}
                #[diagnostic::do_not_recommend]
                impl SystemWithinClass for __private::ExtendedWave {}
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
    let [damping_error, wave_error] = [
        "is damped, which needs the order conditions of any force",
        "is a wave with `nonlinear` or `absorbing`, which needs the order conditions of any force",
    ]
    .map(|reason| class_error(method, class, reason, Class::Rkn));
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
        impl SystemWithinClass for __private::Damped where for<'a> Self: Undamped {}
        impl SystemWithinClass for __private::ExtendedWave where for<'a> Self: PlainWave {}
        #damping_error
        pub trait Undamped {}
        #wave_error
        pub trait PlainWave {}

        #degree_error
        pub trait KeepsOrderAtDegree<const __N: u32> {}
        #(#[diagnostic::do_not_recommend] impl KeepsOrderAtDegree<#degrees> for __private::Degree<#degrees> {})*
    }
}

/// A trait that only the scalars implement for which the table has enough digits.
pub fn digits_check(method: &Method, digits: u32) -> TokenStream {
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
