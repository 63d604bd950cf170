//! One site and its neighbours, with the rules at the ends.

use super::Stencil;
use crate::number::{DoubleDouble, Real};

/// A displacement along each axis.
pub type Offset = [isize; 3];

/// What lies beyond the ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// The other end.
    Periodic,
    /// Sites held at zero.
    Fixed,
    /// Nothing: terms that reach there are dropped.
    Free,
}

/// A place in a lattice, or just beyond its ends.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    position: Offset,
    shape: [usize; 3],
    boundaries: [Boundary; 3],
    /// Whether every neighbour within reach is a real site.
    interior: bool,
}

/// The site that `coordinate` stands for, if any.
#[inline(always)]
pub(super) fn resolve(coordinate: isize, len: usize, boundary: Boundary) -> Option<usize> {
    match boundary {
        _ if (0..len as isize).contains(&coordinate) => Some(coordinate as usize),
        Boundary::Periodic => Some(coordinate.rem_euclid(len as isize) as usize),
        Boundary::Fixed | Boundary::Free => None,
    }
}

impl Site {
    /// Visits every site in order, and those up to `beyond` past the ends.
    #[inline(always)]
    pub(super) fn visit<S: Stencil>(
        shape: [usize; 3],
        beyond: [usize; 3],
        mut visit: impl FnMut(&Self),
    ) {
        let range = |axis: usize| -(beyond[axis] as isize)..(shape[axis] + beyond[axis]) as isize;
        let inner =
            |axis: usize| S::REACH[axis] as isize..shape[axis] as isize - S::REACH[axis] as isize;
        for i in range(0) {
            for j in range(1) {
                let inner_row = inner(0).contains(&i) && inner(1).contains(&j);
                for k in range(2) {
                    let interior = inner_row && inner(2).contains(&k);
                    visit(&Self {
                        position: [i, j, k],
                        shape,
                        boundaries: S::BOUNDARIES,
                        interior,
                    });
                }
            }
        }
    }

    /// The site with this index in the state.
    pub(super) fn at<S: Stencil>(shape: [usize; 3], index: usize) -> Self {
        let position = [
            index / shape[2] / shape[1],
            index / shape[2] % shape[1],
            index % shape[2],
        ];
        Self {
            position: position.map(|along| along as isize),
            shape,
            boundaries: S::BOUNDARIES,
            interior: false,
        }
    }

    #[inline(always)]
    fn flatten(&self, [i, j, k]: [usize; 3]) -> usize {
        (i * self.shape[1] + j) * self.shape[2] + k
    }

    fn along(&self, axis: usize, offset: Offset) -> Option<usize> {
        resolve(
            self.position[axis] + offset[axis],
            self.shape[axis],
            self.boundaries[axis],
        )
    }

    #[inline(always)]
    fn index(&self, offset: Offset) -> Option<usize> {
        if self.interior {
            let along = |axis: usize| (self.position[axis] + offset[axis]) as usize;
            return Some(self.flatten([along(0), along(1), along(2)]));
        }
        Some(self.flatten([
            self.along(0, offset)?,
            self.along(1, offset)?,
            self.along(2, offset)?,
        ]))
    }

    #[inline(always)]
    pub(super) fn own_index(&self) -> Option<usize> {
        self.index([0; 3])
    }

    /// The displacement of a neighbour; zero beyond an end.
    #[inline(always)]
    pub fn value<T: Real>(&self, q: &[T], offset: Offset) -> T {
        self.index(offset).map_or(T::ZERO, |index| q[index])
    }

    /// The entry of a parameter array for a neighbour; beyond an end, that of the nearest site.
    #[inline(always)]
    pub fn parameter<P: Real>(&self, values: &[P], offset: Offset) -> DoubleDouble {
        let nearest = |axis: usize| {
            let end = if self.position[axis] + offset[axis] < 0 {
                0
            } else {
                self.shape[axis] - 1
            };
            self.along(axis, offset).unwrap_or(end)
        };
        let index = self
            .index(offset)
            .unwrap_or_else(|| self.flatten([0, 1, 2].map(nearest)));
        values[index].into()
    }

    /// 1 if a term on these neighbours exists, else 0. It must touch a real site and cross no free end.
    #[inline(always)]
    pub fn presence(&self, offsets: &[Offset]) -> DoubleDouble {
        let crosses_free_end = |&offset: &Offset| {
            (0..3).any(|axis| {
                self.boundaries[axis] == Boundary::Free && self.along(axis, offset).is_none()
            })
        };
        let exists = self.interior
            || (offsets.iter().any(|&offset| self.index(offset).is_some())
                && !offsets.iter().any(crosses_free_end));
        u8::from(exists).into()
    }
}
