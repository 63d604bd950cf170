//! A system that has passed every check, as exact polynomials.

use std::collections::{BTreeSet, HashSet};

use num_traits::Signed;
use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Ident, LitStr, Result, Type};

use super::attr::{Attr, Definition, Text, USAGE};
use super::geometry::{Boundary, Lattice};
use crate::algebra::{Algebra, Function, Input, Poly, digest};
use crate::formula::{self, Scope};
use crate::limits;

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
    /// The degree of a polynomial, or else the first function that keeps it from being one.
    pub degree: std::result::Result<u32, Function>,
    /// Of the potential, the masses and the ends, for each version of the checkpoint format. The first
    /// is blind to which terms a free end drops.
    pub fingerprints: [u64; 2],
}

pub fn refuse<T>(span: Span, message: impl std::fmt::Display) -> Result<T> {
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

    /// If it `is_strict`, it takes only polynomials.
    pub fn new(input: &DeriveInput, attr: &Attr, is_strict: bool) -> Result<Self> {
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
        let mut scope = Scope {
            is_strict,
            ..scope(attr, vars, &fields)?
        };
        let mut lattice = Lattice::new(attr, vars, &fields)?;
        let has_ends = lattice.as_ref().is_some_and(Lattice::has_ends);

        let mut algebra = Algebra::default();
        for Definition(name, text) in attr.definitions.iter().flatten() {
            let value = formula::read(&text.value(), &scope, &mut algebra)
                .or_else(|message| refuse(text.span(), message))?;
            scope
                .definitions
                .insert(name.unraw().to_string(), algebra.as_one_term(value));
        }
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
        if let Some(lattice) = &mut lattice {
            lattice.read_walls(&scope, &mut algebra)?;
        }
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
        let is_free = self.lattice.as_ref().map(Lattice::free_axes);
        let Some(is_free) = is_free.filter(|is_free| is_free.contains(&true)) else {
            return Ok(self.potential.clone());
        };
        let mut marked = Poly::default();
        for term in self.potential.terms() {
            let neighbours = self.algebra.coordinates(&term);
            let corner = |pick: fn(i32, i32) -> i32| {
                [0, 1, 2, 3].map(|axis| {
                    let along = neighbours.iter().map(|offset| offset[axis]);
                    along
                        .reduce(pick)
                        .filter(|_| is_free.get(axis) == Some(&true))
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
        let flips = self
            .lattice
            .as_ref()
            .is_some_and(|lattice| lattice.has(Boundary::Antiperiodic));
        if flips && !self.algebra.is_even(&with_ends) {
            return Err("an antiperiodic end changes the sign of the variables, which must leave the formula as it is; remove its odd terms, or take other ends".into());
        }
        Ok(Identity {
            degree: match self.algebra.calls(&with_ends).first() {
                Some(&(function, _)) => Err(function),
                None => Ok(self.algebra.true_degree(&with_ends)?),
            },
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
        let walls: Vec<_> = self
            .lattice
            .iter()
            .flat_map(|lattice| &lattice.walls)
            .collect();
        let has_walls = walls.iter().any(|wall| !wall.0.is_empty());
        let formulas = [potential]
            .into_iter()
            .chain(&self.inverse_masses)
            .chain(walls.into_iter().filter(|_| has_walls));
        let ends = self.lattice.iter().flat_map(|lattice| lattice.ends);
        let ends = ends.map(|[first, last]| {
            first as u64
                + if first == last {
                    0
                } else {
                    4 + 4 * last as u64
                }
        });
        digest(
            formulas
                .map(|poly| self.algebra.fingerprint(poly, &used))
                .chain(ends),
        )
    }

    /// The numbers of the fields that the formulas read as arrays, or else of those read as numbers.
    pub fn used_fields(&self, arrays: bool) -> BTreeSet<usize> {
        let inputs = self
            .inverse_masses
            .iter()
            .chain([&self.potential])
            .chain(self.lattice.iter().flat_map(|lattice| &lattice.walls))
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
        .chain(
            attr.definitions
                .iter()
                .flatten()
                .map(|definition| &definition.0),
        )
        .find(|ident| !seen.insert(name(ident)))
    {
        return refuse(
            repeat.span(),
            format!(
                "`{repeat}` already names a variable, a field, an index or a value; rename one of them"
            ),
        );
    }
    Ok(Scope {
        variables: vars.iter().map(name).collect(),
        fields: fields.iter().map(name).collect(),
        time: attr.time.as_ref().map(name),
        sites: sites.iter().map(name).collect(),
        ..Scope::default()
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
