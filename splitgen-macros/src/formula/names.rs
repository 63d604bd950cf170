//! Names that are built in, misspelt, or spelt with other characters than they seem to be.

use syn::Ident;
use syn::ext::IdentExt;
use syn::parse::Parser;

use crate::algebra::Function;

/// `name` as the compiler spells it (in NFC), so that a pasted ohm sign finds the field `Ω`.
pub fn normalised(name: String) -> String {
    if name.is_ascii() {
        return name;
    }
    Ident::parse_any
        .parse_str(&name)
        .map_or(name, |ident| ident.to_string())
}

/// Whether two names differ only in letters that Unicode has twice, which the compiler keeps apart.
pub fn look_alike(left: &str, right: &str) -> bool {
    const VARIANTS: &str = "\u{b5}ϕϵϑϱϰℓℏАВСЕНКМОРТХасеорхуΑΒΕΖΗΙΚΜΝΟΡΤΧο";
    const USUAL: &str = "\u{3bc}φεθρκlħABCEHKMOPTXaceopxyABEZHIKMNOPTXo";
    let usual = |letter: char| {
        let mut pairs = VARIANTS.chars().zip(USUAL.chars());
        pairs
            .find(|pair| pair.0 == letter)
            .map_or(letter, |pair| pair.1)
    };
    left.chars().map(usual).eq(right.chars().map(usual))
}

pub fn is_pi(name: &str) -> bool {
    matches!(name, "pi" | "π")
}

pub fn unknown_function(name: &str) -> String {
    let instead = match name.to_lowercase().as_str() {
        lower if Function::named(lower).is_some() => format!("write `{lower}`"),
        "pow" | "powf" | "powi" | "cbrt" => "write a power, as in `x^(1/3)`".into(),
        "arctan" => "write `atan`".into(),
        "hypot" => "write `sqrt(x^2 + y^2)`".into(),
        "sech" => "write `1/cosh(x)`".into(),
        "log10" | "log2" => "write `ln(x)/ln(10)` or the like".into(),
        "abs" | "min" | "max" | "sign" | "floor" => {
            "a potential with a corner costs a method its order, but `force_fn` takes any force"
                .into()
        }
        _ => {
            let names = Function::WRITTEN.map(|function| function.traits().name);
            format!(
                "the functions are {}, and `force_fn` takes any other force",
                names.join(", ")
            )
        }
    };
    format!("there is no function `{name}`; {instead}")
}
