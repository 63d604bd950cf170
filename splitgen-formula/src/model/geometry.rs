//! The axes of a lattice, and their ends.

use super::properties::share_out;
use crate::algebra::Poly;
use crate::description::{Description, End, Variable};
use crate::error::{Error, Part, refuse};
use crate::program::{AXES, Boundary, Input, Offset};
use crate::read::Reader;

const CHOICES: &str = "`periodic`, `antiperiodic`, `fixed`, `free`, `even` or `odd`";

impl Boundary {
    fn new(end: &End, [axis, side]: [usize; 2], variables: &[Variable]) -> Result<Self, Error> {
        let boundary = match end.kind.to_lowercase().as_str() {
            "periodic" => Self::Periodic,
            "antiperiodic" => Self::Antiperiodic,
            "fixed" => Self::Fixed,
            "free" => Self::Free,
            "even" => Self::Even,
            "odd" => Self::Odd,
            other => {
                let message = format!("unknown boundary `{other}`; write {CHOICES}");
                return refuse(Part::End(axis, side), message);
            }
        };
        let wall = Part::Wall(axis, side, 0);
        match end.walls.len() {
            0 => Ok(boundary),
            _ if !boundary.has_wall() => {
                refuse(wall, "only a `fixed` or `odd` end has a value; remove it")
            }
            count if share_out(count, variables).is_none() => refuse(
                wall,
                format!(
                    "the wall has {count} values for {} variables; give one, or one for each",
                    variables.len()
                ),
            ),
            _ => Ok(boundary),
        }
    }

    fn wraps(self) -> bool {
        matches!(self, Self::Periodic | Self::Antiperiodic)
    }

    pub(super) fn has_wall(self) -> bool {
        matches!(self, Self::Fixed | Self::Odd)
    }

    pub(super) fn is_mirror(self) -> bool {
        matches!(self, Self::Even | Self::Odd)
    }
}

#[derive(Clone)]
pub struct Lattice {
    pub axes: usize,
    /// The last `axes` are the user's.
    pub ends: [[Boundary; 2]; AXES],
    /// For each variable, the values of its walls: two for each axis.
    pub walls: Vec<Poly>,
}

impl Lattice {
    /// `None` for a potential in named variables.
    pub fn new(description: &Description) -> Result<Option<Self>, Error> {
        let axes = description.sites.len();
        let written = &description.boundaries;
        let first = Part::End(0, 0);
        match (axes, written.len()) {
            (0, 0) => return Ok(None),
            (0, _) => return refuse(first, "only a lattice has a boundary; add `sites(i)`"),
            _ if axes > AXES => {
                let message = "a lattice has at most four axes; for more, implement `Force`";
                return refuse(Part::Site(AXES), message);
            }
            (_, 0) => {
                let message =
                    format!("the lattice needs its ends; add `boundary = ` and {CHOICES}");
                return refuse(Part::Site(0), message);
            }
            (_, count) if count != 1 && count != axes => {
                return refuse(
                    first,
                    format!(
                        "there are {count} boundaries and `sites` has {axes}; give one, or one for each axis. Two different ends of one axis are written `fixed..free`"
                    ),
                );
            }
            _ => {}
        }
        let mut ends = [[Boundary::Periodic; 2]; AXES];
        for (axis, ends) in ends[AXES - axes..].iter_mut().enumerate() {
            let axis = axis % written.len();
            for (side, end) in written[axis].iter().enumerate() {
                ends[side] = Boundary::new(end, [axis, side], &description.variables)?;
            }
            if ends[0] != ends[1] && ends.iter().any(|end| end.wraps()) {
                return refuse(
                    Part::End(axis, 1),
                    "an axis that wraps round has no two ends; write `periodic` or `antiperiodic` alone",
                );
            }
        }
        Ok(Some(Self {
            axes,
            ends,
            walls: Vec::new(),
        }))
    }

    pub fn read_walls(
        &mut self,
        description: &Description,
        reader: &mut Reader<'_>,
    ) -> Result<(), Error> {
        let variables: usize = description.variables.iter().map(Variable::count).sum();
        self.walls = vec![Poly::default(); 2 * AXES * variables];
        for end in 0..2 * self.axes {
            let axis = end / 2 % description.boundaries.len();
            let texts = &description.boundaries[axis][end % 2].walls;
            let choices = share_out(texts.len(), &description.variables).unwrap_or_default();
            for (variable, choice) in choices.into_iter().enumerate() {
                let part = Part::Wall(axis, end % 2, choice);
                self.walls[2 * AXES * variable + 2 * (AXES - self.axes) + end] =
                    self.read_wall(&texts[choice], part, reader)?;
            }
        }
        Ok(())
    }

    fn read_wall(&self, text: &str, part: Part, reader: &mut Reader<'_>) -> Result<Poly, Error> {
        let wall = reader.read(text, part)?;
        let mut inputs = reader.algebra.inputs(&wall).into_iter();
        if !inputs.all(|input| matches!(input, Input::Parameter(_) | Input::Pi)) {
            return refuse(
                part,
                "a wall has one value, at all times; use only numbers and fields without a subscript",
            );
        }
        if self.has(Boundary::Antiperiodic) && !reader.algebra.is_zero(&wall) {
            return refuse(
                part,
                "an antiperiodic axis changes the sign of the variables, so the walls along it must be at zero",
            );
        }
        Ok(wall)
    }

    pub fn has(&self, boundary: Boundary) -> bool {
        self.ends.as_flattened().contains(&boundary)
    }

    pub fn has_mirrors(&self) -> bool {
        self.has(Boundary::Even) || self.has(Boundary::Odd)
    }

    /// Whether any axis stops somewhere.
    pub fn has_ends(&self) -> bool {
        !self.ends.iter().all(|ends| ends[0].wraps())
    }

    pub fn free_axes(&self) -> [bool; AXES] {
        self.ends.map(|ends| ends.contains(&Boundary::Free))
    }

    /// Whether a free end can lie between two of these `sites`.
    pub fn may_cut(&self, sites: &[Offset]) -> bool {
        (0..AXES).any(|axis| self.free_axes()[axis] && spans(sites, axis))
    }

    /// Whether the ends make the terms on these `sites` more or fewer than the sites of the lattice.
    pub fn miscounts(&self, sites: &[Offset]) -> bool {
        (0..AXES).any(|axis| !self.ends[axis][0].wraps() && spans(sites, axis))
    }
}

pub(super) fn spans(sites: &[Offset], axis: usize) -> bool {
    sites.iter().any(|site| site[axis] != sites[0][axis])
}
