//! What the neighbours of a place stand for, under any ends.

use super::ends::{Ends, Image, Rule};
use super::region::Region;
use super::{AXES, Offset, Shape, Stencil};

/// How a formula meets the ends of its lattice. Code for a derived lattice inlines these as constants.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// How many axes are the user's. They are the last.
    pub axes: usize,
    /// The two ends of each axis.
    pub ends: Ends,
    /// How far along each axis the formula looks.
    pub reach: Shape,
}

impl Bounds {
    #[inline(always)]
    pub(super) const fn of<S: Stencil>() -> Self {
        Self {
            axes: S::AXES,
            ends: S::ENDS,
            reach: S::REACH,
        }
    }

    /// Loops over the axes in use unroll, and leave nothing of the others.
    #[inline(always)]
    pub(super) const fn used(&self) -> core::ops::Range<usize> {
        AXES - self.axes..AXES
    }

    /// The places that have terms. Bonds to a wall or across a mirror belong to those beyond the ends.
    #[inline]
    pub(super) fn with_terms(&self, shape: Shape) -> Region {
        let beyond = |axis: usize| {
            if self.ends[axis][0].wraps() {
                0
            } else {
                self.reach[axis]
            }
        };
        Region::whole(shape).widened(std::array::from_fn(beyond))
    }
}

/// A place in a lattice, or just beyond its ends.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub position: Offset,
    pub shape: Shape,
    /// Whether every neighbour within reach is a real site.
    pub is_interior: bool,
}

impl Spot {
    #[inline(always)]
    pub fn new(bounds: &Bounds, shape: Shape, position: Offset) -> Self {
        let mut is_interior = true;
        for axis in bounds.used() {
            let reach = bounds.reach[axis].cast_signed();
            is_interior &= (reach..shape[axis].cast_signed() - reach).contains(&position[axis]);
        }
        Self {
            position,
            shape,
            is_interior,
        }
    }

    /// Its index in `q`, if it is a real site.
    #[inline(always)]
    pub fn index(&self, bounds: &Bounds) -> Option<usize> {
        let is_real = |axis: usize| self.position[axis].cast_unsigned() < self.shape[axis];
        (self.is_interior || bounds.used().all(is_real))
            .then(|| self.neighbour(bounds, [0; AXES]).0)
    }

    #[inline(always)]
    fn along(&self, bounds: &Bounds, axis: usize, offset: Offset) -> Image {
        Image::of(
            self.position[axis] + offset[axis],
            self.shape[axis],
            bounds.ends[axis],
        )
    }

    /// The index of the real site that a neighbour stands for, or else of the nearest, and how its value follows.
    #[inline(always)]
    pub fn neighbour(&self, bounds: &Bounds, offset: Offset) -> (usize, Rule) {
        let mut index = 0;
        let mut rule = Rule::SAME;
        for axis in bounds.used() {
            index *= self.shape[axis];
            if self.is_interior {
                index += (self.position[axis] + offset[axis]).cast_unsigned();
            } else {
                let image = self.along(bounds, axis, offset);
                index += image.index;
                rule = rule.and(axis, image);
            }
        }
        (index, rule)
    }

    /// Whether a term on these neighbours exists. It must touch a real site and cross no free end.
    #[inline(always)]
    pub fn has_term(&self, bounds: &Bounds, offsets: &[Offset]) -> bool {
        if self.is_interior {
            return true;
        }
        let mut touches = false;
        for &offset in offsets {
            let mut is_real = true;
            for axis in bounds.used() {
                let image = self.along(bounds, axis, offset);
                if image.is_missing {
                    return false;
                }
                is_real &= image.sign != 0;
            }
            touches |= is_real;
        }
        touches
    }

    /// How much of a term on these neighbours lies within the mirror ends, judged by its centre.
    #[inline(always)]
    pub fn share(&self, bounds: &Bounds, offsets: &[Offset]) -> f64 {
        let mut share = 1.0;
        for axis in bounds.used().filter(|_| !self.is_interior) {
            let along = || {
                offsets
                    .iter()
                    .map(|offset| self.position[axis] + offset[axis])
            };
            let twice_centre = along().min().unwrap_or(0) + along().max().unwrap_or(0);
            let twice_last = 2 * (self.shape[axis].cast_signed() - 1);
            let distances = [-twice_centre, twice_centre - twice_last];
            for (end, beyond) in bounds.ends[axis].into_iter().zip(distances) {
                match end.mirror() {
                    Some(plane) if beyond > plane => share = 0.0,
                    Some(plane) if beyond == plane => share *= 0.5,
                    _ => {}
                }
            }
        }
        share
    }
}
