//! The items of a collocation method.

use proc_macro2::TokenStream;
use quote::quote;
use splitgen_methods::{Fixed, Gauss, Matrix};

use super::emit::Generated;
use crate::tokens::float_pair;

/// The bits after the point that `f32`, `f64` and `DoubleDouble` keep of every number below 1.
const BITS: [u32; 3] = [24, 53, 104];

fn list<'a>(numbers: impl IntoIterator<Item = &'a Fixed>) -> TokenStream {
    let pairs = numbers
        .into_iter()
        .map(|number| float_pair(number.to_pair()));
    quote!(&[#([#pairs]),*])
}

fn rows(matrix: &Matrix) -> TokenStream {
    let rows = matrix.iter().map(list);
    quote!(&[#(#rows),*])
}

pub fn generate(gauss: &Gauss) -> Result<Generated, String> {
    gauss.verify().map_err(|cause| cause.to_string())?;
    let rounded = BITS.map(|bits| gauss.rounded(bits));
    let nodes = rounded.iter().map(|(nodes, _)| list(nodes));
    let couplings = rounded.iter().map(|(_, couplings)| rows(couplings));
    let weights = list(gauss.weights());
    let forecast = rows(&gauss.forecast());
    let limit = gauss.stability_limit();
    Ok(Generated {
        summary: format!(
            "Gauss collocation of order {}, for one orbit of a derived potential in named variables.",
            gauss.header().order
        ),
        items: quote! {
            impl __private::Sequence for __Method {
                const SCHEME: &'static __private::Scheme = &__private::Scheme::collocating(
                    &__private::Tableau::new(#weights, [#(#nodes),*], [#(#couplings),*], #forecast),
                    #limit,
                );
            }

            impl<S: __private::Collocates<T>, T: __splitgen::Real> __splitgen::Integrates<S, T> for __Method {
                #[inline]
                fn collocator() -> ::core::option::Option<__private::Collocator<S, T>> {
                    ::core::option::Option::Some(S::collocate::<Self>)
                }
            }
        },
    })
}
