//! The syntax of `#[potential(…)]`.

use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{
    DeriveInput, Error, Ident, Lit, LitInt, LitStr, Result, Token, bracketed, parenthesized,
};

pub const USAGE: &str = "write `#[potential(vars(x, y), v = \"x^2 + y^2\")]`";

#[derive(Default)]
pub struct Attr {
    pub vars: Option<Vec<Variable>>,
    pub formula: Option<LitStr>,
    pub definitions: Option<Vec<Definition>>,
    pub masses: Option<Vec<Text>>,
    pub damping: Option<Vec<Text>>,
    pub bath: Option<Bath>,
    pub time: Option<Ident>,
    pub sites: Option<Vec<Ident>>,
    pub boundaries: Option<Vec<Ends>>,
    pub shape: Option<Ident>,
}

/// A string, or a number or a name that may as well go without quotes.
pub struct Text(pub LitStr);

impl Parse for Text {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let span = input.span();
        let text = if input.peek(Ident::peek_any) {
            input.call(Ident::parse_any)?.unraw().to_string()
        } else {
            match input.parse() {
                Ok(Lit::Str(text)) => text.value(),
                Ok(Lit::Int(number)) => number.base10_digits().to_string(),
                Ok(Lit::Float(number)) => number.base10_digits().to_string(),
                _ => {
                    let message = "expected a name, a number or a string; \
                                   a list takes round brackets and no `=`, as in `mass(1, 2)`";
                    return Err(Error::new(span, message));
                }
            }
        };
        if !input.is_empty() && !input.peek(Token![,]) {
            return Err(Error::new(
                span,
                "put an expression in quotes, as in `mass = \"2*m\"`",
            ));
        }
        Ok(Self(LitStr::new(&text, span)))
    }
}

/// `name = "formula"`.
pub struct Definition(pub Ident, pub LitStr);

impl Parse for Definition {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let parse = || {
            let (name, _, Text(formula)): (_, Token![=], _) =
                (input.parse()?, input.parse()?, input.parse()?);
            Ok(Self(name, formula))
        };
        parse().map_err(|error: Error| {
            Error::new(error.span(), "write `define(r = \"sqrt(x^2 + y^2)\")`")
        })
    }
}

/// `fixed`, or `fixed(value, …)` with the values at the wall.
#[derive(Clone)]
pub struct End {
    pub kind: LitStr,
    pub walls: Vec<LitStr>,
}

impl Parse for End {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut walls = Vec::new();
        if !input.peek(Ident) {
            return input.parse().map(|Text(kind)| Self { kind, walls });
        }
        let kind: Ident = input.parse()?;
        if input.peek(syn::token::Paren) {
            let content;
            parenthesized!(content in input);
            walls.extend(
                Punctuated::<Text, Token![,]>::parse_terminated(&content)?
                    .into_iter()
                    .map(|Text(wall)| wall),
            );
        }
        Ok(Self {
            kind: LitStr::new(&kind.to_string(), kind.span()),
            walls,
        })
    }
}

/// The ends of one axis: `both`, or `first..last`.
pub struct Ends(pub [End; 2]);

impl Parse for Ends {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let first: End = input.parse()?;
        let last = if input.parse::<Option<Token![..]>>()?.is_some() {
            input.parse()?
        } else {
            first.clone()
        };
        Ok(Self([first, last]))
    }
}

/// Both `key = value` and `key(value, …)`.
fn list<T: Parse>(meta: &ParseNestedMeta<'_>) -> Result<Vec<T>> {
    if meta.input.peek(Token![=]) {
        return Ok(vec![meta.value()?.parse()?]);
    }
    let content;
    parenthesized!(content in meta.input);
    let values: Vec<T> = Punctuated::<T, Token![,]>::parse_terminated(&content)?
        .into_iter()
        .collect();
    if values.is_empty() {
        Err(meta.error("this list is empty; add at least one entry"))
    } else {
        Ok(values)
    }
}

/// `bath(friction = …, temperature = …)`.
pub struct Bath {
    pub frictions: Vec<Text>,
    pub temperatures: Vec<Text>,
}

impl Bath {
    fn parse(meta: &ParseNestedMeta<'_>) -> Result<Self> {
        let usage = "a bath has one friction and one temperature; write `bath(friction = \"gamma\", temperature = \"kt\")`";
        let mut frictions = None;
        let mut temperatures = None;
        if meta.input.peek(syn::token::Paren) {
            meta.parse_nested_meta(|inner| {
                let place = match inner.path.get_ident() {
                    Some(key) if key == "friction" && frictions.is_none() => &mut frictions,
                    Some(key) if key == "temperature" && temperatures.is_none() => {
                        &mut temperatures
                    }
                    _ => return Err(inner.error(usage)),
                };
                *place = Some(list(&inner)?);
                Ok(())
            })?;
        }
        let (frictions, temperatures) = frictions
            .zip(temperatures)
            .ok_or_else(|| meta.error(usage))?;
        Ok(Self {
            frictions,
            temperatures,
        })
    }
}

struct Name(Ident);

impl Parse for Name {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let hint = "expected a name without quotes, as in `vars(x, y)`";
        input
            .parse()
            .map(Self)
            .map_err(|error| Error::new(error.span(), hint))
    }
}

/// `x`, or an array such as `x[3]`, `x[6][3]` or `x[6, 3]`.
pub struct Variable {
    pub name: Ident,
    pub lengths: Vec<usize>,
}

impl Parse for Variable {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let Name(name) = input.parse()?;
        let mut lengths = Vec::new();
        while input.peek(syn::token::Bracket) {
            let content;
            let brackets = bracketed!(content in input);
            let written = Punctuated::<LitInt, Token![,]>::parse_separated_nonempty(&content)
                .and_then(|list| {
                    list.iter()
                        .map(LitInt::base10_parse)
                        .collect::<Result<Vec<usize>>>()
                });
            let hint = "the length of an array is a plain number, as in `vars(x[3])`";
            lengths.extend(written.map_err(|_| Error::new(brackets.span.join(), hint))?);
        }
        Ok(Self { name, lengths })
    }
}

impl Attr {
    /// Those of the damping, or of the bath.
    pub fn frictions(&self) -> &[Text] {
        let of_bath = self.bath.as_ref().map(|bath| &bath.frictions);
        self.damping.as_ref().or(of_bath).map_or(&[], Vec::as_slice)
    }

    pub fn temperatures(&self) -> &[Text] {
        self.bath.as_ref().map_or(&[], |bath| &bath.temperatures)
    }

    /// Keeps what it read before an error, so that a stub can still get the right dimension.
    pub fn parse(&mut self, input: &DeriveInput) -> Result<()> {
        let mut attributes = input
            .attrs
            .iter()
            .filter(|attribute| attribute.path().is_ident("potential"));
        attributes.try_for_each(|attribute| {
            attribute.parse_nested_meta(|meta| self.parse_argument(&meta))
        })
    }

    fn parse_argument(&mut self, meta: &ParseNestedMeta<'_>) -> Result<()> {
        let key = meta
            .path
            .get_ident()
            .map(Ident::to_string)
            .unwrap_or_default();
        let quoted =
            |error: Error| Error::new(error.span(), format!("the formula goes in quotes; {USAGE}"));
        let repeated = match key.as_str() {
            "vars" => self.vars.replace(list(meta)?).is_some(),
            "v" => self
                .formula
                .replace(meta.value()?.parse().map_err(quoted)?)
                .is_some(),
            "define" => self.definitions.replace(list(meta)?).is_some(),
            "mass" => self.masses.replace(list(meta)?).is_some(),
            "damping" => self.damping.replace(list(meta)?).is_some(),
            "bath" => self.bath.replace(Bath::parse(meta)?).is_some(),
            "time" => self.time.replace(meta.value()?.parse()?).is_some(),
            "sites" => {
                let names = list(meta)?.into_iter().map(|Name(name)| name);
                self.sites.replace(names.collect()).is_some()
            }
            "boundary" => self.boundaries.replace(list(meta)?).is_some(),
            "shape" => self.shape.replace(meta.value()?.parse()?).is_some(),
            _ => {
                let known = "`vars`, `v`, `define`, `mass`, `damping`, `bath`, `time`, `sites`, `boundary` or `shape`";
                return Err(meta.error(format!("unknown argument `{key}`; expected {known}")));
            }
        };
        if self.damping.is_some() && self.bath.is_some() {
            return Err(meta.error("a bath is a damping already; give only `bath`, with the temperature 0 where it should only damp"));
        }
        if repeated {
            Err(meta.error(format!("`{key}` is given twice; remove one")))
        } else {
            Ok(())
        }
    }
}
