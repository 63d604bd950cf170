//! One site and its neighbours.

use std::marker::PhantomData;

use super::ends::{Image, Rule};
use super::{AXES, Offset, Shape, Stencil};
use crate::number::{DoubleDouble, Real};

/// A place in a lattice, or just beyond its ends.
pub struct Site<S> {
    position: Offset,
    shape: Shape,
    /// Whether every neighbour within reach is a real site.
    interior: bool,
    system: PhantomData<fn(S)>,
}

impl<S> Clone for Site<S> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<S> Copy for Site<S> {}

impl<S: Stencil> Site<S> {
    /// The first axis that is in use. Loops over the others unroll to nothing.
    const FIRST: usize = AXES - S::AXES;

    #[inline(always)]
    pub(super) fn new(shape: Shape, position: Offset) -> Self {
        let mut interior = true;
        for axis in Self::FIRST..AXES {
            let reach = S::REACH[axis].cast_signed();
            interior &= (reach..shape[axis].cast_signed() - reach).contains(&position[axis]);
        }
        Self {
            position,
            shape,
            interior,
            system: PhantomData,
        }
    }

    /// The site with this index in `q`.
    #[inline]
    pub(super) fn numbered(shape: Shape, mut index: usize) -> Self {
        let mut position = [0; AXES];
        for axis in (Self::FIRST + 1..AXES).rev() {
            position[axis] = (index % shape[axis]).cast_signed();
            index /= shape[axis];
        }
        position[Self::FIRST] = index.cast_signed();
        Self::new(shape, position)
    }

    /// The real site that a place stands for.
    #[inline(always)]
    pub(super) fn standing_for(shape: Shape, place: Offset) -> Self {
        let site = Self::new(shape, place);
        if site.interior {
            site
        } else {
            Self::numbered(shape, site.neighbour([0; AXES]).0)
        }
    }

    /// The site so much further along the row. It must be as far from the row's ends as this one.
    #[inline(always)]
    pub(super) fn further(mut self, sites: usize) -> Self {
        self.position[AXES - 1] += sites.cast_signed();
        self
    }

    #[inline(always)]
    pub(super) fn is_interior(&self) -> bool {
        self.interior
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.shape[Self::FIRST..].iter().product()
    }

    /// Its index in `q`, if it is a real site.
    #[inline(always)]
    pub(super) fn index(&self) -> Option<usize> {
        let is_real = |axis: usize| self.position[axis].cast_unsigned() < self.shape[axis];
        (self.interior || (Self::FIRST..AXES).all(is_real)).then(|| self.neighbour([0; AXES]).0)
    }

    #[inline(always)]
    fn along(&self, axis: usize, offset: Offset) -> Image {
        let coordinate = self.position[axis] + offset[axis];
        Image::of(coordinate, self.shape[axis], S::ENDS[axis])
    }

    /// The index of the real site that a neighbour stands for, or else of the nearest, and how its value follows.
    #[inline(always)]
    pub(super) fn neighbour(&self, offset: Offset) -> (usize, Rule) {
        let mut index = 0;
        let mut rule = Rule::SAME;
        for axis in Self::FIRST..AXES {
            index *= self.shape[axis];
            if self.interior {
                index += (self.position[axis] + offset[axis]).cast_unsigned();
            } else {
                let image = self.along(axis, offset);
                index += image.index;
                rule = rule.and(axis, image);
            }
        }
        (index, rule)
    }

    /// The entry of a parameter array for a neighbour.
    #[inline(always)]
    pub fn parameter<P: Real>(&self, values: &[P], offset: Offset) -> DoubleDouble {
        values[self.neighbour(offset).0].into()
    }

    /// 1 if a term on these neighbours exists, else 0. It must touch a real site and cross no free end.
    #[inline(always)]
    pub fn presence(&self, offsets: &[Offset]) -> DoubleDouble {
        if self.interior {
            return 1.into();
        }
        let mut touches = false;
        for &offset in offsets {
            let mut is_real = true;
            for axis in Self::FIRST..AXES {
                let image = self.along(axis, offset);
                if image.is_missing {
                    return 0.into();
                }
                is_real &= image.sign != 0;
            }
            touches |= is_real;
        }
        u8::from(touches).into()
    }

    /// How much of a term on these neighbours lies within the mirror ends, judged by its centre.
    #[inline(always)]
    pub(super) fn share(&self, offsets: &[Offset]) -> f64 {
        let mut share = 1.0;
        for axis in (Self::FIRST..AXES).filter(|_| !self.interior) {
            let along = || {
                offsets
                    .iter()
                    .map(|offset| self.position[axis] + offset[axis])
            };
            let twice_centre = along().min().unwrap_or(0) + along().max().unwrap_or(0);
            let twice_last = 2 * (self.shape[axis].cast_signed() - 1);
            let distances = [-twice_centre, twice_centre - twice_last];
            for (end, beyond) in S::ENDS[axis].into_iter().zip(distances) {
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
