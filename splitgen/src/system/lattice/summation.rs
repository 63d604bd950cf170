//! The order in which the energy of a lattice is summed. It is the same on all vectors and processes.

use super::region::Region;
use super::spot::Bounds;
use super::stages::Line;
use super::tiling::Cut;
use super::{AXES, Offset, Shape};
use crate::number::{Job, Number, Real, add_compensated, on_wide, per_line};
use crate::system::Energies;

/// The terms that are added plainly, before their sum joins a compensated one.
const PLAIN_TERMS: usize = 16;
/// The fewest sites of a layer, and about the most layers of a lattice.
const LAYER: usize = 4096;

/// For each site: the two parts of its potential, and twice its kinetic energy.
pub(super) trait Terms<T: Real> {
    /// Announces so many places of one row, from the `first` on.
    #[inline(always)]
    fn begin_row(&mut self, _first: Offset, _count: usize) {}

    /// The sums over some vectors of sites, which lie at these `distances` from `first`. Their neighbours along the row are real.
    fn on_lanes<V: Number<Element = T>>(
        &self,
        like: V,
        first: Offset,
        distances: impl Iterator<Item = usize>,
    ) -> [V; 3];

    /// Adds one place to the `sums`.
    fn add(&self, place: Offset, sums: [T; 3]) -> [T; 3];
}

/// The layers of a lattice along its first axis. Sums go through each by itself, and processes share out whole
/// layers, so no sum depends on the processes.
#[derive(Clone, Copy)]
pub(super) struct Layers {
    pub axis: usize,
    pub cut: Cut,
}

impl Layers {
    #[inline]
    pub fn of(axes: usize, shape: Shape) -> Self {
        let axis = AXES - axes;
        let len = shape[axis];
        let plane: usize = shape[axis + 1..].iter().product();
        let thickness = LAYER.div_ceil(plane).max(len / LAYER);
        Self {
            axis,
            cut: Cut::new(len, thickness, 0, thickness, false),
        }
    }
}

/// From the sums of all layers.
#[inline]
pub(super) fn total<T: Real>(layers: impl Iterator<Item = [T; 3]>) -> Energies<T> {
    let [potential, offset, twice_kinetic] = compensated_sums(layers);
    Energies::new(T::from_f64(0.5) * twice_kinetic, [potential, offset])
}

#[inline]
pub(super) fn compensated_sums<T: Real, const N: usize>(
    terms: impl Iterator<Item = [T; N]>,
) -> [T; N] {
    let mut totals = [[T::ZERO; 2]; N];
    for terms in terms {
        for ([total, carry], term) in totals.iter_mut().zip(terms) {
            add_compensated(total, carry, term);
        }
    }
    totals.map(|[total, _]| total)
}

/// The sums of one layer. The `terms` are those of a `part` of the lattice, which holds the layer and its neighbours.
#[inline]
pub(super) fn sum_layer<T: Real>(
    bounds: Bounds,
    shape: Shape,
    part: Region,
    layer: usize,
    terms: impl Terms<T>,
) -> [T; 3] {
    let layers = Layers::of(bounds.axes, shape);
    let all = bounds.with_terms(shape);
    let [own, ends] = [layers.cut.sites(layer..layer + 1), all.along(layers.axis)];
    let start = if layer == 0 { ends.start } else { own.start };
    let end = if layer + 1 == layers.cut.units() {
        ends.end
    } else {
        own.end
    };
    let places = all.with(layers.axis, start..end);
    let reach = bounds.reach[AXES - 1].cast_signed();
    let columns = places.along(AXES - 1);
    let first = columns.start.max(reach);
    let interior = first..columns.end.min(shape[AXES - 1].cast_signed() - reach);
    on_wide(Summation {
        places: places.shifted(part.start.map(|start| -start)),
        first: first - part.start[AXES - 1],
        lines: interior.len() / per_line::<T>(),
        terms,
    })
}

struct Summation<X> {
    places: Region,
    /// In each row: the first site that is taken on lanes, and the cache lines of such sites.
    first: isize,
    lines: usize,
    terms: X,
}

impl<T: Real, X: Terms<T>> Job<T> for Summation<X> {
    type Output = [T; 3];

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) -> [T; 3] {
        let Self {
            places,
            first,
            lines,
            mut terms,
        } = self;
        let line = per_line::<T>();
        // The totals and their carries, for each place in a line and for the sites that fill no line.
        let mut totals: [[Line<T>; 2]; 3] = [[[T::ZERO; _]; 2]; 3];
        let mut rest = [[T::ZERO; 2]; 3];
        let columns = places.along(AXES - 1);
        let on_lanes = if lines > 0 {
            first..first + (lines * line).cast_signed()
        } else {
            columns.end..columns.end
        };
        for row @ [i, j, k, _] in places.rows() {
            terms.begin_row(row, columns.len());
            for start in (0..lines).step_by(PLAIN_TERMS) {
                for column in (0..line).step_by(V::LANES) {
                    let distances =
                        (start..lines.min(start + PLAIN_TERMS)).map(|at| at * line + column);
                    let sums = terms.on_lanes(like, [i, j, k, first], distances);
                    for ([totals, carries], sum) in totals.iter_mut().zip(sums) {
                        let mut total = like.load(&totals[column..]);
                        let mut carry = like.load(&carries[column..]);
                        add_compensated(&mut total, &mut carry, sum);
                        total.store(&mut totals[column..]);
                        carry.store(&mut carries[column..]);
                    }
                }
            }
            let mut sums = [T::ZERO; 3];
            for l in (columns.start..on_lanes.start).chain(on_lanes.end..columns.end) {
                sums = terms.add([i, j, k, l], sums);
            }
            for ([total, carry], sum) in rest.iter_mut().zip(sums) {
                add_compensated(total, carry, sum);
            }
        }
        for lane in 0..line {
            for ([total, carry], [totals, carries]) in rest.iter_mut().zip(&totals) {
                *carry += carries[lane];
                add_compensated(total, carry, totals[lane]);
            }
        }
        [rest[0][0], rest[1][0], rest[2][0]]
    }
}
