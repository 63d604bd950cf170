//! Inputs too large or too many to keep as files. The other errors are in the workspace's `tests/ui`.

use fastrand::Rng;
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote;

/// The error for a formula, if it has one.
fn error(arguments: &TokenStream, formula: &str) -> Option<String> {
    let input = parse_quote! {
        #[potential(#arguments, v = #formula)]
        struct Well { a: f64, b: Vec<f64> }
    };
    let output = super::expand(&input, false, &quote!(::splitgen)).to_string();
    let (_, error) = output.split_once("compile_error")?;
    Some(error.chars().take(200).collect())
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn huge_formulas_are_refused() {
    let monomials = joined(5000, "+", |i| format!("x^{}*y^{}", i % 100, i / 100));
    let fractions = joined(9000, "*", |i| ["(7/3)^999", "(3/7)^999"][i % 2].into());
    for (formula, words) in [
        ("x+".repeat(200_000) + "x", "longer than"),
        ("(".repeat(100_000) + "x" + &")".repeat(100_000), "nests"),
        ("-".repeat(100_000) + "x", "nests"),
        ("x^".repeat(100_000) + "x", "nests"),
        ("x".repeat(100_000), "unknown name"),
        ("9".repeat(100_000), "digits"),
        ("sin(".repeat(50_000) + "x" + &")".repeat(50_000), "nests"),
        (
            joined(3000, "+", |i| format!("tan(x*y+{i})/(x+{i})")),
            "operations",
        ),
        ("9^9^9^9".into(), "exponent"),
        ("((x^999)^999)^999".into(), "degree"),
        (joined(1000, "*", |i| format!("(x+{i})")), "factors"),
        ("x+(".repeat(190) + &monomials + &")".repeat(190), "factors"),
        (fractions, "factors"),
        (joined(3000, "+", |i| format!("(x+{i})^1000")), "operations"),
    ] {
        let error = error(&quote!(vars(x, y)), &formula).unwrap_or_default();
        assert!(error.contains(words), "{formula:.40}: {error}");
    }
}

#[test]
fn a_high_power_of_a_sum_is_not_expanded() {
    assert_eq!(error(&quote!(vars(w, x, y, z)), "(w+x+y+z)^200"), None);
}

#[test]
fn deep_functions_are_differentiated_or_refused() {
    for opening in ["sin(", "1/(1+", "x^(", "sqrt(y+", "tanh(x*"] {
        let formula = opening.repeat(60) + "x" + &")".repeat(60);
        let error = error(&quote!(vars(x, y)), &formula);
        assert!(
            error
                .as_ref()
                .is_none_or(|error| error.contains("more than")),
            "{opening}: {error:?}"
        );
    }
}

#[test]
fn both_derives_give_a_polynomial_the_same_code() {
    let input = parse_quote! {
        #[potential(vars(x, y), time = t, v = "(x^2 + y^2)/2 + sqrt(a)*(x^2*y - y^3/3) + t*x")]
        struct Well { a: f64 }
    };
    let [strict, free] = [true, false]
        .map(|is_strict| super::expand(&input, is_strict, &quote!(::splitgen)).to_string());
    assert!(strict == free && strict.contains("Degree < 3"));
}

#[test]
fn an_inverse_cube_takes_one_root_and_one_division() {
    let input = parse_quote! {
        #[potential(vars(x, y, z), define(r = "sqrt(x^2 + y^2 + z^2)"), v = "-1/r")]
        struct Kepler;
    };
    let output = super::expand(&input, false, &quote!(::splitgen)).to_string();
    for name in ["impulse <", "kick <", "tangent_kick <"] {
        let body = output
            .split("impl ")
            .flat_map(|item| item.split("fn "))
            .find(|body| body.starts_with(name))
            .unwrap();
        assert_eq!(
            [":: sqrt", ":: division"].map(|call| body.matches(call).count()),
            [1, 1],
            "{body}"
        );
    }
}

#[test]
fn no_jumble_of_tokens_panics() {
    let operands = [
        "x",
        "x[i]",
        "x[i+1]",
        "b[i-2]",
        "a",
        "t",
        "i",
        "0",
        "2",
        "999",
        "1e400",
        "1e-320",
        "½",
        "pi",
        "sqrt(x)",
        "ln(0)",
        "tan(x[i])",
        "exp(t)",
        "(1/3)",
        "cos(a",
        "sin",
        "√b[i]",
    ];
    let others = [
        "+", "-", "*", "/", "^", "+", "*", "(", ")", "[", "]", ",", ".", "²", "⁻", "\n", "é",
    ];
    let kinds = [
        quote!(vars(x), time = t),
        quote!(vars(x), sites(i), boundary = free, time = t),
    ];
    let (mut rng, mut accepted) = (Rng::with_seed(1), 0);
    for round in 0..3000 {
        let mut token = |position: usize| {
            let is_operand = position.is_multiple_of(2) == (rng.u32(..12) > 0);
            let choices = if is_operand { &operands[..] } else { &others };
            choices[rng.usize(..choices.len())]
        };
        let formula: String = (0..round % 9).map(&mut token).collect();
        accepted += usize::from(error(&kinds[round % 2], &formula).is_none());
    }
    assert!(accepted > 100, "{accepted}");
}
