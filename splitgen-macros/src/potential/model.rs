//! A system that has passed every check, as exact polynomials.

use std::collections::{BTreeSet, HashSet};

use num_traits::Signed;
use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Ident, LitStr, Result, Type};

use super::attr::{Attr, Text, USAGE};
use crate::algebra::{Algebra, Input, Poly, digest};
use crate::formula::{self, Scope};
use crate::limits;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Boundary {
    // The numbers enter the fingerprint.
    Periodic = 0,
    Fixed = 1,
    Free = 2,
}

#[derive(Clone)]
pub struct Lattice {
    pub axes: usize,
    /// The last `axes` are the user's.
    pub boundaries: [Boundary; 3],
    pub shape: Option<Ident>,
}

pub struct Model {
    pub algebra: Algebra,
    pub potential: Poly,
    /// One for each variable.
    pub inverse_masses: Vec<Poly>,
    pub fields: Vec<Ident>,
    pub is_driven: bool,
    pub lattice: Option<Lattice>,
    pub formula_span: Span,
}

pub struct Identity {
    pub degree: u32,
    /// Of the potential, the masses and the ends, for each version of the checkpoint format. The first
    /// is blind to which terms a free end drops.
    pub fingerprints: [u64; 2],
}

fn refuse<T>(span: Span, message: impl std::fmt::Display) -> Result<T> {
    Err(Error::new(span, message))
}

impl Model {
    pub fn free_particle(dimension: usize) -> Self {
        Self {
            algebra: Algebra::default(),
            potential: Poly::default(),
            inverse_masses: vec![Poly::one(); dimension],
            fields: Vec::new(),
            is_driven: false,
            lattice: None,
            formula_span: Span::call_site(),
        }
    }

    pub fn new(input: &DeriveInput, attr: &Attr) -> Result<Self> {
        let name = input.ident.span();
        let Data::Struct(data) = &input.data else {
            return refuse(
                name,
                "a potential must be a struct, whose fields are its parameters",
            );
        };
        let (Some(vars), Some(formula)) = (&attr.vars, &attr.formula) else {
            return refuse(
                name,
                format!("a potential needs its variables and its formula; {USAGE}"),
            );
        };
        if let Some(extra) = vars.get(limits::VARIABLES) {
            return refuse(
                extra.span(),
                format!(
                    "there may be at most {} variables; use a lattice or `Dense`",
                    limits::VARIABLES
                ),
            );
        }
        let fields: Vec<Ident> = data
            .fields
            .iter()
            .filter_map(|field| field.ident.clone())
            .collect();
        let scope = scope(attr, vars, &fields)?;
        let lattice = lattice(attr, vars, &fields)?;

        let has_ends = lattice
            .as_ref()
            .is_some_and(|lattice| lattice.boundaries != [Boundary::Periodic; 3]);

        let mut algebra = Algebra::default();
        let potential = formula::read(&formula.value(), &scope, &mut algebra)
            .and_then(|potential| algebra.open_outer_brackets(potential, has_ends))
            .or_else(|message| refuse(formula.span(), message))?;
        let inverse_masses = match attr.masses.as_deref() {
            None => vec![Poly::one(); vars.len()],
            Some([Text(mass)]) => vec![inverse_mass(mass, &scope, &mut algebra)?; vars.len()],
            Some(masses) if masses.len() == vars.len() => masses
                .iter()
                .map(|Text(mass)| inverse_mass(mass, &scope, &mut algebra))
                .collect::<Result<_>>()?,
            Some(masses) => {
                let message = format!(
                    "there are {} masses for {} variables; give one, or one for each",
                    masses.len(),
                    vars.len()
                );
                return refuse(masses[0].0.span(), message);
            }
        };
        let is_driven = algebra.inputs(&potential).contains(&Input::Time);
        let model = Self {
            algebra,
            potential,
            inverse_masses,
            fields,
            is_driven,
            lattice,
            formula_span: formula.span(),
        };
        if let Some(field) = model
            .used_fields(false)
            .intersection(&model.used_fields(true))
            .next()
        {
            let message = format!(
                "`{}` stands both with and without a subscript; give it one everywhere",
                model.fields[*field]
            );
            return refuse(formula.span(), message);
        }
        // Any other type that cannot be indexed is left to the compiler.
        let is_float = |ty: &Type| matches!(ty, Type::Path(ty) if ty.path.is_ident("f64") || ty.path.is_ident("f32"));
        let arrays = model.used_fields(true);
        for (index, (field, name)) in data.fields.iter().zip(&model.fields).enumerate() {
            if arrays.contains(&index) && is_float(&field.ty) {
                let message = format!(
                    "`{name}` has a subscript in the formula; make it a `Vec` with an entry per site, or remove the subscript"
                );
                return refuse(name.span(), message);
            }
        }
        Ok(model)
    }

    /// The potential, with each term that a free end drops weighted by a mark of where that happens.
    /// Terms then cancel only if they do so at every site.
    fn with_free_ends(&mut self) -> std::result::Result<Poly, String> {
        let ends = self.lattice.as_ref().map(|lattice| lattice.boundaries);
        let Some(ends) = ends.filter(|ends| ends.contains(&Boundary::Free)) else {
            return Ok(self.potential.clone());
        };
        let mut marked = Poly::default();
        for term in self.potential.terms() {
            let neighbours = self.algebra.coordinates(&term);
            let corner = |pick: fn(i32, i32) -> i32| {
                [0, 1, 2].map(|axis| {
                    let along = neighbours.iter().map(|offset| offset[axis]);
                    along
                        .reduce(pick)
                        .filter(|_| ends[axis] == Boundary::Free)
                        .unwrap_or(0)
                })
            };
            let mark = self
                .algebra
                .input(Input::Presence(vec![corner(i32::min), corner(i32::max)]));
            marked += self.algebra.multiply(mark, term)?;
        }
        Ok(marked)
    }

    /// What a method's class is checked against, and what a checkpoint recognises.
    pub fn identity(&mut self) -> std::result::Result<Identity, String> {
        let with_ends = self.with_free_ends()?;
        Ok(Identity {
            degree: self.algebra.true_degree(&with_ends)?,
            fingerprints: [&self.potential, &with_ends]
                .map(|potential| self.fingerprint(potential)),
        })
    }

    fn fingerprint(&self, potential: &Poly) -> u64 {
        let used: Vec<usize> = self
            .used_fields(false)
            .union(&self.used_fields(true))
            .copied()
            .collect();
        let formulas = [potential].into_iter().chain(&self.inverse_masses);
        let ends = self.lattice.iter().flat_map(|lattice| lattice.boundaries);
        digest(
            formulas
                .map(|poly| self.algebra.fingerprint(poly, &used))
                .chain(ends.map(|end| end as u64)),
        )
    }

    /// The numbers of the fields that the formulas read as arrays, or else of those read as numbers.
    pub fn used_fields(&self, arrays: bool) -> BTreeSet<usize> {
        let inputs = self
            .inverse_masses
            .iter()
            .chain([&self.potential])
            .flat_map(|poly| self.algebra.inputs(poly));
        let field = |input| match input {
            Input::Parameter(field) if !arrays => Some(field),
            Input::SiteParameter(field, _) if arrays => Some(field),
            _ => None,
        };
        inputs.filter_map(field).collect()
    }
}

fn scope(attr: &Attr, vars: &[Ident], fields: &[Ident]) -> Result<Scope> {
    let sites = attr.sites.as_deref().unwrap_or_default();
    let name = |ident: &Ident| ident.unraw().to_string();
    let mut seen = HashSet::new();
    if let Some(repeat) = fields
        .iter()
        .chain(vars)
        .chain(&attr.time)
        .chain(sites)
        .find(|ident| !seen.insert(name(ident)))
    {
        return refuse(
            repeat.span(),
            format!("`{repeat}` already names a variable, a field or an index; rename one of them"),
        );
    }
    Ok(Scope {
        variables: vars.iter().map(name).collect(),
        fields: fields.iter().map(name).collect(),
        time: attr.time.as_ref().map(name),
        sites: sites.iter().map(name).collect(),
    })
}

fn inverse_mass(text: &LitStr, scope: &Scope, algebra: &mut Algebra) -> Result<Poly> {
    let mass = formula::read(&text.value(), scope, algebra)
        .or_else(|message| refuse(text.span(), message))?;
    if algebra.depends_on_state(&mass) {
        return refuse(
            text.span(),
            "a mass cannot depend on a variable or on time; use only numbers and fields",
        );
    }
    if algebra.is_zero(&mass) || mass.as_constant().is_some_and(|mass| mass.is_negative()) {
        return refuse(text.span(), "a mass must be positive");
    }
    Ok(algebra.reciprocal(mass))
}

fn lattice(attr: &Attr, vars: &[Ident], fields: &[Ident]) -> Result<Option<Lattice>> {
    let Some(sites) = &attr.sites else {
        let stray = attr
            .boundaries
            .as_ref()
            .map(|ends| ends[0].0.span())
            .or(attr.shape.as_ref().map(Ident::span));
        return stray.map_or(Ok(None), |span| {
            refuse(
                span,
                "only a lattice has a boundary and a shape; add `sites(i)`",
            )
        });
    };
    let axes = sites.len();
    if let Some(extra) = sites.get(3) {
        return refuse(
            extra.span(),
            "a lattice has at most three axes; for more, implement `Force`",
        );
    }
    if let Some(extra) = vars.get(1) {
        return refuse(
            extra.span(),
            "a lattice has one variable per site; for more, implement `Force`",
        );
    }
    match &attr.shape {
        None if axes > 1 => {
            let message = format!(
                "the lattice needs its size; add a field `size: [usize; {axes}]` and the argument `shape = size`"
            );
            return refuse(sites[1].span(), message);
        }
        Some(shape) if axes == 1 => {
            return refuse(
                shape.span(),
                "a chain is as long as its state; remove `shape`",
            );
        }
        Some(shape) if !fields.contains(shape) => {
            return refuse(
                shape.span(),
                format!("there is no field `{shape}`; add `{shape}: [usize; {axes}]`"),
            );
        }
        _ => {}
    }

    let choices = "`periodic`, `fixed` or `free`";
    let Some(ends) = &attr.boundaries else {
        return refuse(
            sites[0].span(),
            format!("the lattice needs its ends; add `boundary = ` and {choices}"),
        );
    };
    if ends.len() != 1 && ends.len() != axes {
        return refuse(
            ends[0].0.span(),
            format!(
                "there are {} boundaries and `sites` has {axes}; give one, or one for each axis",
                ends.len()
            ),
        );
    }
    let mut boundaries = [Boundary::Periodic; 3];
    for (boundary, Text(end)) in boundaries[3 - axes..].iter_mut().zip(ends.iter().cycle()) {
        *boundary = match end.value().to_lowercase().as_str() {
            "periodic" => Boundary::Periodic,
            "fixed" => Boundary::Fixed,
            "free" => Boundary::Free,
            other => {
                return refuse(
                    end.span(),
                    format!("unknown boundary `{other}`; write {choices}"),
                );
            }
        };
    }
    Ok(Some(Lattice {
        axes,
        boundaries,
        shape: attr.shape.clone(),
    }))
}
