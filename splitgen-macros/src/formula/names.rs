//! Names that are spelt with other characters than they seem to be.

use syn::Ident;
use syn::ext::IdentExt;
use syn::parse::Parser;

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
