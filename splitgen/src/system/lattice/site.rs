//! One site of a derived lattice, and its neighbours.

use std::marker::PhantomData;

use super::ends::Rule;
use super::spot::{Bounds, Spot};
use super::{AXES, Offset, Shape, Stencil};
use crate::number::{DoubleDouble, Real};

/// A place in a lattice, or just beyond its ends. Most of its methods are those of a `Spot`.
pub struct Site<S>(Spot, PhantomData<fn(S)>);

impl<S> Clone for Site<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Site<S> {}

impl<S: Stencil> Site<S> {
    const BOUNDS: &Bounds = &Bounds::of::<S>();
    const FIRST: usize = AXES - S::AXES;

    #[inline(always)]
    pub(super) fn new(shape: Shape, position: Offset) -> Self {
        Self(Spot::new(Self::BOUNDS, shape, position), PhantomData)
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
        if site.is_interior() {
            site
        } else {
            Self::numbered(shape, site.neighbour([0; AXES]).0)
        }
    }

    /// The site so much further along the row. It must be as far from the row's ends as this one.
    #[inline(always)]
    pub(super) fn further(mut self, sites: usize) -> Self {
        self.0.position[AXES - 1] += sites.cast_signed();
        self
    }

    #[inline(always)]
    pub(super) fn is_interior(&self) -> bool {
        self.0.is_interior
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.0.shape[Self::FIRST..].iter().product()
    }

    #[inline(always)]
    pub(super) fn index(&self) -> Option<usize> {
        self.0.index(Self::BOUNDS)
    }

    #[inline(always)]
    pub(super) fn neighbour(&self, offset: Offset) -> (usize, Rule) {
        self.0.neighbour(Self::BOUNDS, offset)
    }

    /// The entry of a parameter array for a neighbour.
    #[inline(always)]
    pub fn parameter<P: Real>(&self, values: &[P], offset: Offset) -> DoubleDouble {
        values[self.neighbour(offset).0].into()
    }

    /// 1 if a term on these neighbours exists, else 0.
    #[inline(always)]
    pub fn presence(&self, offsets: &[Offset]) -> DoubleDouble {
        u8::from(self.0.has_term(Self::BOUNDS, offsets)).into()
    }

    #[inline(always)]
    pub(super) fn share(&self, offsets: &[Offset]) -> f64 {
        self.0.share(Self::BOUNDS, offsets)
    }
}
