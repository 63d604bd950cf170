//! A lattice as plain data, for the code that is the same for all formulas.

use std::ops::Range;
use std::vec::Vec;

use super::ends::{Ends, Image};
use super::region::{Region, strides};
use super::rows::Spaced;
use super::spot::Bounds;
use super::{AXES, Offset, Shape, Stencil, WALLS};
use crate::number::{Real, SEVERAL, per_line};
use crate::system::Table;

/// The fewest sites of a long row, for each of the reach.
const LONG_ROW: usize = 32;
/// Copying more numbers than this costs more than another call of the kernel.
const LONG_PART: usize = 1024;

/// What the steps need to know of a formula, whatever the size of its lattice.
#[allow(missing_docs, reason = "`Stencil` has these")]
pub struct Outline {
    pub bounds: Bounds,
    pub has_slow_calls: bool,
    pub variables: usize,
    pub constants: usize,
    pub site_constants: usize,
    pub shared_calls: usize,
    pub taps: Vec<(usize, Offset)>,
    pub presences: Vec<Vec<Offset>>,
}

impl Outline {
    pub(super) fn of<S: Stencil>() -> Self {
        Self {
            bounds: Bounds::of::<S>(),
            has_slow_calls: S::HAS_SLOW_CALLS,
            variables: S::VARIABLES,
            constants: S::Constants::filled(0.0_f64).as_ref().len(),
            site_constants: S::SITE_CONSTANTS,
            shared_calls: S::SHARED_CALLS,
            taps: S::TAPS.to_vec(),
            presences: S::PRESENCES.iter().map(|term| term.to_vec()).collect(),
        }
    }
}

/// See [`Stencil`] for most fields.
#[derive(Clone)]
pub(super) struct Geometry {
    pub shape: Shape,
    pub reach: Shape,
    pub ends: Ends,
    pub is_chain: bool,
    pub has_slow_calls: bool,
    /// The numbers for each site of a list: 1, or a cache line of copies of the lattice.
    pub copies: usize,
    pub strides: Shape,
    /// The most numbers that a kernel takes at a time. It needs lists at least this long.
    pub group: usize,
    /// The fewest sites along each axis that make a group, and hold all that feel an end.
    edges: Shape,
    pub variables: usize,
    pub constants: usize,
    pub site_constants: usize,
    pub shared_calls: usize,
    pub taps: Vec<(usize, Offset)>,
    /// For each term that a free end may drop, the sites that have it.
    pub present: Vec<Region>,
    /// The sites that have them all.
    pub inner: Region,
}

impl Geometry {
    pub fn of<S: Stencil, T: Real>(shape: Shape, has_copies: bool) -> Self {
        Self::new::<T>(&Outline::of::<S>(), shape, has_copies)
    }

    pub fn new<T>(outline: &Outline, shape: Shape, has_copies: bool) -> Self {
        let Bounds { axes, ends, reach } = outline.bounds;
        let copies = if has_copies { per_line::<T>() } else { 1 };
        let takes_several = if has_copies {
            axes == 1
        } else {
            outline.has_slow_calls
        };
        let group = per_line::<T>() * if takes_several { SEVERAL } else { 1 };
        let strides = strides(shape, copies);
        let present = Vec::from_iter(
            outline
                .presences
                .iter()
                .map(|term| present(shape, ends, term)),
        );
        Self {
            shape,
            reach,
            ends,
            is_chain: axes == 1,
            has_slow_calls: outline.has_slow_calls,
            copies,
            strides,
            group,
            edges: std::array::from_fn(|axis| {
                reach[axis].next_multiple_of(group.div_ceil(strides[axis]))
            }),
            variables: outline.variables,
            constants: outline.constants,
            site_constants: outline.site_constants,
            shared_calls: outline.shared_calls,
            taps: outline.taps.clone(),
            inner: present.iter().fold(Region::whole(shape), Region::within),
            present,
        }
    }

    /// The numbers in the list of one variable.
    #[inline]
    pub fn len(&self) -> usize {
        self.shape[0] * self.strides[0]
    }

    /// The first axis that has more than one site.
    #[inline]
    pub fn first_axis(&self) -> usize {
        let first = self.shape.iter().position(|&len| len > 1);
        first.unwrap_or(AXES - 1)
    }

    /// The sites to either side that a tap holds beside its own.
    #[inline]
    pub fn margins(&self) -> Shape {
        if self.is_chain { self.reach } else { [0; AXES] }
    }

    #[inline]
    pub fn image(&self, axis: usize, coordinate: isize) -> Image {
        Image::of(coordinate, self.shape[axis], self.ends[axis])
    }

    /// The walls of a list of `q`. The lists after those of the variables are deviations, and have none.
    #[inline]
    pub fn walls<'a, T>(&self, parameters: &'a [T], list: usize) -> &'a [T] {
        if list >= self.variables {
            return &[];
        }
        &parameters[(self.constants + WALLS * list) * self.copies..][..WALLS * self.copies]
    }

    /// The lists of the site constants, from the entry `start` on.
    #[inline]
    pub fn site_constants<'a, T>(&self, parameters: &'a [T], start: usize) -> Spaced<'a, T> {
        let first = (self.constants + WALLS * self.variables) * self.copies;
        Spaced {
            numbers: parameters.get(first + start..).unwrap_or_default(),
            stride: self.len(),
        }
    }

    /// Whether the ends of the rows are so small a share of them that they are best computed apart.
    #[inline]
    pub fn has_long_rows(&self) -> bool {
        let reach = self.reach[AXES - 1];
        !self.is_chain && self.copies == 1 && reach > 0 && self.shape[AXES - 1] >= LONG_ROW * reach
    }

    /// Whether a free end drops a term of any of these sites.
    pub fn lacks_terms(&self, sites: Region) -> bool {
        sites.within(&self.inner) != sites
    }

    /// Cuts a long range of `sites` along an axis into those near each end, and the others. Only the former
    /// lack a neighbour or a term on that axis.
    #[inline(always)]
    pub fn parts(
        &self,
        axis: usize,
        sites: Range<isize>,
    ) -> impl Iterator<Item = Range<isize>> + use<> {
        let edge = self.edges[axis].cast_signed();
        let len = self.shape[axis].cast_signed();
        let is_long = sites.end - sites.start >= 16 * edge
            && (self.is_chain || sites.len() * self.strides[axis] > LONG_PART);
        let start = sites.start
            + if is_long && sites.start < edge {
                edge
            } else {
                0
            };
        let end = sites.end
            - if is_long && sites.end > len - edge {
                edge
            } else {
                0
            };
        [sites.start..start, start..end, end..sites.end]
            .into_iter()
            .filter(|part| !part.is_empty())
    }
}

/// The sites at which a term on these neighbours crosses no free end.
fn present(shape: Shape, ends: Ends, term: &[Offset]) -> Region {
    (0..AXES).fold(Region::whole(shape), |region, axis| {
        let is_whole = |coordinate: &isize| {
            let image =
                |offset: &Offset| Image::of(coordinate + offset[axis], shape[axis], ends[axis]);
            !term.iter().any(|offset| image(offset).is_missing)
        };
        let first = region.along(axis).find(is_whole).unwrap_or(0);
        let last = region.along(axis).rfind(is_whole).unwrap_or(-1);
        region.with(axis, first..last + 1)
    })
}
