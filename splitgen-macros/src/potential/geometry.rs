//! The axes of a lattice, and their ends.

use syn::{Ident, LitStr, Result};

use super::attr::{Attr, End, Ends};
use super::model::refuse;
use crate::algebra::{Algebra, Input, Poly};
use crate::formula::{self, Scope};
use crate::limits;

const CHOICES: &str = "`periodic`, `antiperiodic`, `fixed` or `free`";

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Boundary {
    // The numbers enter the fingerprint.
    Periodic = 0,
    Fixed = 1,
    Free = 2,
    Antiperiodic = 3,
}

impl Boundary {
    fn new(End { kind, walls }: &End, variables: usize) -> Result<Self> {
        let boundary = match kind.value().to_lowercase().as_str() {
            "periodic" => Self::Periodic,
            "antiperiodic" => Self::Antiperiodic,
            "fixed" => Self::Fixed,
            "free" => Self::Free,
            other => {
                return refuse(
                    kind.span(),
                    format!("unknown boundary `{other}`; write {CHOICES}"),
                );
            }
        };
        match &walls[..] {
            [wall, ..] if boundary != Self::Fixed => {
                refuse(wall.span(), "only a `fixed` end has a value; remove it")
            }
            [wall, _, ..] if walls.len() != variables => refuse(
                wall.span(),
                format!(
                    "the wall has {} values for {variables} variables; give one, or one for each",
                    walls.len()
                ),
            ),
            _ => Ok(boundary),
        }
    }

    fn wraps(self) -> bool {
        matches!(self, Self::Periodic | Self::Antiperiodic)
    }
}

#[derive(Clone)]
pub struct Lattice {
    pub axes: usize,
    pub variables: usize,
    /// The last `axes` are the user's.
    pub ends: [[Boundary; 2]; 3],
    pub shape: Option<Ident>,
    /// For each variable, its value beyond each of the six ends.
    pub walls: Vec<Poly>,
    /// The same as written, for each end.
    written_walls: [[Vec<LitStr>; 2]; 3],
}

impl Lattice {
    /// `None` for a potential in named variables.
    pub fn new(attr: &Attr, vars: &[Ident], fields: &[Ident]) -> Result<Option<Self>> {
        let Some(sites) = &attr.sites else {
            let stray = attr
                .boundaries
                .as_ref()
                .map(|ends| ends[0].0[0].kind.span())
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
        if let Some(extra) = vars.get(limits::SITE_VARIABLES) {
            return refuse(
                extra.span(),
                format!(
                    "a site has at most {} variables; for more, give the lattice another axis",
                    limits::SITE_VARIABLES
                ),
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

        let Some(written) = &attr.boundaries else {
            return refuse(
                sites[0].span(),
                format!("the lattice needs its ends; add `boundary = ` and {CHOICES}"),
            );
        };
        if written.len() != 1 && written.len() != axes {
            let message = format!(
                "there are {} boundaries and `sites` has {axes}; give one, or one for each axis. Two different ends of one axis are written `fixed..free`",
                written.len()
            );
            return refuse(written[0].0[0].kind.span(), message);
        }
        let mut lattice = Self {
            axes,
            variables: vars.len(),
            ends: [[Boundary::Periodic; 2]; 3],
            shape: attr.shape.clone(),
            walls: Vec::new(),
            written_walls: Default::default(),
        };
        for (axis, Ends([first, last])) in (3 - axes..3).zip(written.iter().cycle()) {
            let ends = [
                Boundary::new(first, vars.len())?,
                Boundary::new(last, vars.len())?,
            ];
            if ends[0] != ends[1] && ends.iter().any(|end| end.wraps()) {
                return refuse(
                    last.kind.span(),
                    "an axis that wraps round has no two ends; write `periodic` or `antiperiodic` alone",
                );
            }
            (lattice.ends[axis], lattice.written_walls[axis]) =
                (ends, [first.walls.clone(), last.walls.clone()]);
        }
        Ok(Some(lattice))
    }

    pub fn read_walls(&mut self, scope: &Scope, algebra: &mut Algebra) -> Result<()> {
        for (variable, texts) in (0..self.variables).flat_map(|variable| {
            self.written_walls
                .as_flattened()
                .iter()
                .map(move |texts| (variable, texts))
        }) {
            let Some(text) = texts.get(variable).or(texts.first()) else {
                self.walls.push(Poly::default());
                continue;
            };
            let wall = formula::read(&text.value(), scope, algebra)
                .or_else(|message| refuse(text.span(), message))?;
            if !algebra
                .inputs(&wall)
                .iter()
                .all(|input| matches!(input, Input::Parameter(_) | Input::Pi))
            {
                return refuse(
                    text.span(),
                    "a wall has one value, at all times; use only numbers and fields without a subscript",
                );
            }
            if self.has(Boundary::Antiperiodic) && !algebra.is_zero(&wall) {
                return refuse(
                    text.span(),
                    "an antiperiodic axis changes the sign of the variables, so the walls along it must be at zero",
                );
            }
            self.walls.push(wall);
        }
        Ok(())
    }

    pub fn has(&self, boundary: Boundary) -> bool {
        self.ends.as_flattened().contains(&boundary)
    }

    /// Whether any axis stops somewhere.
    pub fn has_ends(&self) -> bool {
        !self.ends.iter().all(|ends| ends[0].wraps())
    }

    pub fn free_axes(&self) -> [bool; 3] {
        self.ends.map(|ends| ends.contains(&Boundary::Free))
    }
}
