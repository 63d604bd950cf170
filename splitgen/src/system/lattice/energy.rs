//! The energy of a lattice, summed where the state lies, in an order that is the same on all vectors and processes.

use std::marker::PhantomData;

use super::ends::Rule;
use super::plan::checked_shape;
use super::region::Region;
use super::stages::Line;
use super::tiling::Cut;
use super::{AXES, Offset, Shape, Site, Stencil, WALLS};
use crate::number::{DoubleDouble, Job, Number, Real, add_compensated, on_wide, per_line};
use crate::system::derived::splat_constants;
use crate::system::{Energies, or_panic};

/// The terms that are added plainly, before their sum joins a compensated one.
const PLAIN_TERMS: usize = 16;
/// The fewest sites of a layer, and about the most layers of a lattice.
const LAYER: usize = 4096;

/// What the energy of a site reads. With more than one lane, it is that of so many sites along a row,
/// whose neighbours must all lie within the row's ends.
pub struct Surroundings<'a, S, V: Number, A> {
    pub(super) like: V,
    pub(super) site: Site<S>,
    pub(super) q: &'a [V::Element],
    pub(super) walls: &'a [[V::Element; WALLS]],
    /// An entry of a parameter array, from the array's number and the site's.
    pub(super) arrays: A,
}

impl<S: Stencil, V: Number, A: Fn(usize, usize) -> DoubleDouble> Surroundings<'_, S, V, A> {
    /// Any number of the kind in use.
    #[inline(always)]
    pub fn like(&self) -> V {
        self.like
    }

    /// A variable at a neighbour.
    #[inline(always)]
    pub fn value(&self, variable: usize, offset: Offset) -> V {
        let (index, rule) = self.site.neighbour(offset);
        let real = self
            .like
            .load(&self.q[variable * self.site.count() + index..]);
        if self.site.is_interior() || const { Rule::is_always_same(S::ENDS) } || rule == Rule::SAME
        {
            return real;
        }
        let shift = self
            .like
            .splat(rule.shift(|wall| self.walls[variable][wall]));
        match rule.sign {
            0 => shift,
            1 => shift + real,
            _ => shift - real,
        }
    }

    /// The entry of a parameter array for a neighbour.
    #[inline(always)]
    pub fn parameter(&self, which: usize, offset: Offset) -> V {
        let first = self.site.neighbour(offset).0;
        let mut lanes: Line<_> = [Real::ZERO; _];
        for (lane, entry) in lanes[..V::LANES].iter_mut().enumerate() {
            *entry = V::Element::rounded((self.arrays)(which, first + lane));
        }
        self.like.load(&lanes)
    }

    /// As [`Site::presence`].
    #[inline(always)]
    pub fn presence(&self, offsets: &[Offset]) -> V {
        self.like.nearest(self.site.presence(offsets))
    }

    /// How much of a term on these neighbours lies within the mirror ends.
    #[inline(always)]
    pub fn share(&self, offsets: &[Offset]) -> V {
        self.like.constant(self.site.share(offsets), 0.0)
    }

    /// The sums so far, plus the two parts of these sites' potential, and twice their kinetic energy.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add(&self, k: &S::Constants<V>, p: &[V::Element], sums: [V; 3]) -> [V; 3] {
        let mut twice_kinetic = self.like.constant(0.0, 0.0);
        if let Some(own) = self.site.index() {
            for (variable, &inverse) in S::site_inverse_masses(k, self).as_ref().iter().enumerate()
            {
                let p = self.like.load(&p[variable * self.site.count() + own..]);
                twice_kinetic = (p * inverse).fma(p, twice_kinetic);
            }
        }
        let [potential, offset] = S::site_energy(k, self);
        [
            sums[0] + potential,
            sums[1] + offset,
            sums[2] + twice_kinetic,
        ]
    }
}

/// The places that have terms. Bonds to a wall or across a mirror belong to those beyond the ends.
#[inline]
pub(super) fn with_terms<S: Stencil>(shape: Shape) -> Region {
    let beyond = |axis: usize| {
        if S::ENDS[axis][0].wraps() {
            0
        } else {
            S::REACH[axis]
        }
    };
    Region::whole(shape).widened(std::array::from_fn(beyond))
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
    pub fn of<S: Stencil>(shape: Shape) -> Self {
        let axis = AXES - S::AXES;
        let len = shape[axis];
        let plane: usize = shape[axis + 1..].iter().product();
        let thickness = LAYER.div_ceil(plane).max(len / LAYER);
        Self {
            axis,
            cut: Cut::new(len, thickness, 0, thickness, false),
        }
    }
}

/// `Energy::energy` of a lattice.
#[track_caller]
pub fn energy<S: Stencil, T: Real>(system: &S, q: &[T], p: &[T]) -> T {
    let shape = or_panic(checked_shape(system, q.len(), p.len()));
    let arrays = entries(system);
    energies::<S, T>(shape, &system.constants(), arrays, [q, p]).total
}

/// The parameter arrays of `system`. All callers share its type, and so one copy of the code.
pub(super) fn entries<S: Stencil>(system: &S) -> impl Fn(usize, usize) -> DoubleDouble + Copy {
    #[inline(always)]
    |which, index| system.array_entry(which, index)
}

pub(super) fn energies<S: Stencil, T: Real>(
    shape: Shape,
    constants: &S::Constants<T>,
    arrays: impl Fn(usize, usize) -> DoubleDouble + Copy,
    state: [&[T]; 2],
) -> Energies<T> {
    let sums =
        |layer| layer_sums::<S, T>(shape, Region::whole(shape), layer, constants, arrays, state);
    total((0..Layers::of::<S>(shape).cut.units()).map(sums))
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

/// The two parts of one layer's potential, and twice its kinetic energy. `state` and `arrays` are those of a
/// `part` of the lattice, which holds the layer and its neighbours.
pub(super) fn layer_sums<S: Stencil, T: Real>(
    shape: Shape,
    part: Region,
    layer: usize,
    constants: &S::Constants<T>,
    arrays: impl Fn(usize, usize) -> DoubleDouble + Copy,
    state: [&[T]; 2],
) -> [T; 3] {
    let layers = Layers::of::<S>(shape);
    let all = with_terms::<S>(shape);
    let [own, ends] = [layers.cut.sites(layer..layer + 1), all.along(layers.axis)];
    let start = if layer == 0 { ends.start } else { own.start };
    let end = if layer + 1 == layers.cut.units() {
        ends.end
    } else {
        own.end
    };
    let places = all.with(layers.axis, start..end);

    let reach = S::REACH[AXES - 1].cast_signed();
    let columns = places.along(AXES - 1);
    let first = columns.start.max(reach);
    let interior = first..columns.end.min(shape[AXES - 1].cast_signed() - reach);
    on_wide(Summation {
        shape: part.shape,
        places: places.shifted(part.start.map(|start| -start)),
        first: first - part.start[AXES - 1],
        lines: interior.len() / per_line::<T>(),
        constants,
        arrays,
        state,
        system: PhantomData::<S>,
    })
}

struct Summation<'a, S: Stencil, T: Real, A> {
    shape: Shape,
    places: Region,
    /// In each row: the first site that is taken on lanes, and the cache lines of such sites.
    first: isize,
    lines: usize,
    constants: &'a S::Constants<T>,
    arrays: A,
    state: [&'a [T]; 2],
    system: PhantomData<S>,
}

impl<S: Stencil, T: Real, A: Fn(usize, usize) -> DoubleDouble + Copy> Job<T>
    for Summation<'_, S, T, A>
{
    type Output = [T; 3];

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) -> [T; 3] {
        let Self {
            shape,
            places,
            first,
            lines,
            constants,
            arrays,
            state: [q, p],
            ..
        } = self;
        let walls = S::walls(constants);
        let wide = splat_constants::<S, V>(constants, like);
        let line = per_line::<T>();
        let walls = walls.as_ref();
        // The totals and their carries, for each place in a line and for the sites that fill no line.
        let mut totals: [[Line<T>; 2]; 3] = [[[T::ZERO; _]; 2]; 3];
        let mut rest = [[T::ZERO; 2]; 3];
        let columns = places.along(AXES - 1);
        let on_lanes = if lines > 0 {
            first..first + (lines * line).cast_signed()
        } else {
            columns.end..columns.end
        };

        for [i, j, k, _] in places.rows() {
            let first = Site::<S>::new(shape, [i, j, k, first]);
            for start in (0..lines).step_by(PLAIN_TERMS) {
                for column in (0..line).step_by(V::LANES) {
                    let mut sums = [like.constant(0.0, 0.0); 3];
                    let sites = (start..lines.min(start + PLAIN_TERMS))
                        .map(|at| first.further(at * line + column));
                    #[expect(
                        clippy::if_same_then_else,
                        reason = "the usual case is then compiled without the rules of the ends"
                    )]
                    if first.is_interior() {
                        for site in sites {
                            sums = Surroundings {
                                like,
                                site,
                                q,
                                walls,
                                arrays,
                            }
                            .add(&wide, p, sums);
                        }
                    } else {
                        for site in sites {
                            sums = Surroundings {
                                like,
                                site,
                                q,
                                walls,
                                arrays,
                            }
                            .add(&wide, p, sums);
                        }
                    }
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
                let site = Site::<S>::new(shape, [i, j, k, l]);
                sums = Surroundings {
                    like: T::ZERO,
                    site,
                    q,
                    walls,
                    arrays,
                }
                .add(constants, p, sums);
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
