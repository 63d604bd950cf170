//! From the attribute to a description, and from an error in that to the user's tokens.

use proc_macro2::Span;
use splitgen_formula::{Description, End, Part, Program, Variable};
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Ident, LitStr, Result};

use super::attr::{Attr, Definition, Ends, Text, USAGE};
use super::fields;

fn refuse<T>(span: Span, message: impl std::fmt::Display) -> Result<T> {
    Err(Error::new(span, message))
}

fn text(name: &Ident) -> String {
    name.unraw().to_string()
}

pub fn compile(input: &DeriveInput, attr: &Attr, is_strict: bool) -> Result<Program> {
    let name = input.ident.span();
    if !matches!(input.data, Data::Struct(_)) {
        return refuse(
            name,
            "a potential must be a struct, whose fields are its parameters",
        );
    }
    let (Some(_), Some(formula)) = (&attr.vars, &attr.formula) else {
        return refuse(
            name,
            format!("a potential needs its variables and its formula; {USAGE}"),
        );
    };
    let end = |end: &super::attr::End| End {
        kind: end.kind.value(),
        walls: end.walls.iter().map(LitStr::value).collect(),
    };
    let definition = |Definition(name, formula): &Definition| (text(name), formula.value());
    let values = |texts: &[Text]| Vec::from_iter(texts.iter().map(|Text(text)| text.value()));
    let description = Description {
        variables: variables(attr),
        fields: fields::describe(input),
        potential: formula.value(),
        definitions: attr.definitions.iter().flatten().map(definition).collect(),
        masses: values(attr.masses.as_deref().unwrap_or_default()),
        frictions: values(attr.frictions()),
        temperatures: values(attr.temperatures()),
        time: attr.time.as_ref().map(text),
        sites: attr.sites.iter().flatten().map(text).collect(),
        boundaries: attr
            .boundaries
            .iter()
            .flatten()
            .map(|Ends(ends)| ends.each_ref().map(end))
            .collect(),
        is_strict,
    };
    let names = fields::names(input);
    let program = splitgen_formula::compile(&description).or_else(|error| {
        refuse(
            span_of(error.part, attr, &names).unwrap_or(formula.span()),
            error,
        )
    })?;
    check_shape(attr, &names)?;
    Ok(program)
}

fn variables(attr: &Attr) -> Vec<Variable> {
    let variables = attr.vars.iter().flatten();
    variables
        .map(|variable| Variable {
            name: text(&variable.name),
            lengths: variable.lengths.clone(),
        })
        .collect()
}

/// A system with no potential, and with as many coordinates as `attr` has if those are allowed.
pub fn free_particle(attr: &Attr) -> Option<Program> {
    let count = variables(attr).iter().fold(0, |count: usize, variable| {
        count.saturating_add(variable.count())
    });
    [count, 1].into_iter().find_map(|count| {
        let description = Description {
            variables: vec![Variable {
                name: "q".into(),
                lengths: vec![count],
            }],
            potential: "0".into(),
            ..Description::default()
        };
        splitgen_formula::compile(&description).ok()
    })
}

fn span_of(part: Part, attr: &Attr, fields: &[Ident]) -> Option<Span> {
    let end = |axis: usize, side: usize| Some(&attr.boundaries.as_ref()?[axis].0[side]);
    Some(match part {
        Part::Potential => attr.formula.as_ref()?.span(),
        Part::Variable(index) => attr.vars.as_ref()?[index].name.span(),
        Part::Field(index) => fields[index].span(),
        Part::Time => attr.time.as_ref()?.span(),
        Part::Site(axis) => attr.sites.as_ref()?[axis].span(),
        Part::DefinedName(index) => attr.definitions.as_ref()?[index].0.span(),
        Part::Definition(index) => attr.definitions.as_ref()?[index].1.span(),
        Part::Mass(index) => attr.masses.as_ref()?[index].0.span(),
        Part::Friction(index) => attr.frictions()[index].0.span(),
        Part::Temperature(index) => attr.temperatures()[index].0.span(),
        Part::End(axis, side) => end(axis, side)?.kind.span(),
        Part::Wall(axis, side, index) => end(axis, side)?.walls[index].span(),
    })
}

/// A program leaves the size of its lattice open. Here it comes from the state or from a field.
fn check_shape(attr: &Attr, fields: &[Ident]) -> Result<()> {
    let sites = attr.sites.as_deref().unwrap_or_default();
    let axes = sites.len();
    match &attr.shape {
        None if axes > 1 => refuse(
            sites[1].span(),
            format!(
                "the lattice needs its size; add a field `size: [usize; {axes}]` and the argument `shape = size`"
            ),
        ),
        Some(shape) if axes == 0 => refuse(
            shape.span(),
            "only a lattice has a shape; add `sites(i, j)`",
        ),
        Some(shape) if axes == 1 => refuse(
            shape.span(),
            "a chain is as long as its state; remove `shape`",
        ),
        Some(shape) if !fields.contains(shape) => refuse(
            shape.span(),
            format!("there is no field `{shape}`; add `{shape}: [usize; {axes}]`"),
        ),
        _ => Ok(()),
    }
}
