//! The energy of a derived lattice, from its state where that lies.

use std::marker::PhantomData;

use super::ends::Rule;
use super::plan::checked_shape;
use super::region::Region;
use super::spot::Bounds;
use super::stages::Line;
use super::summation::{Layers, Terms, sum_layer, total};
use super::{Offset, Shape, Site, Stencil, WALLS};
use crate::number::{DoubleDouble, Number, Real};
use crate::system::derived::splat_constants;
use crate::system::{Energies, or_panic};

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
        rule.apply(real, |wall| self.walls[variable][wall])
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
    total((0..Layers::of(S::AXES, shape).cut.units()).map(sums))
}

/// As `sum_layer`. `state` and `arrays` are those of the `part`.
pub(super) fn layer_sums<S: Stencil, T: Real>(
    shape: Shape,
    part: Region,
    layer: usize,
    constants: &S::Constants<T>,
    arrays: impl Fn(usize, usize) -> DoubleDouble + Copy,
    state: [&[T]; 2],
) -> [T; 3] {
    let walls = S::walls(constants);
    let terms = Emitted {
        shape: part.shape,
        constants,
        walls: walls.as_ref(),
        arrays,
        state,
        system: PhantomData::<S>,
    };
    sum_layer(Bounds::of::<S>(), shape, part, layer, terms)
}

struct Emitted<'a, S: Stencil, T: Real, A> {
    shape: Shape,
    constants: &'a S::Constants<T>,
    walls: &'a [[T; WALLS]],
    arrays: A,
    state: [&'a [T]; 2],
    system: PhantomData<S>,
}

impl<S: Stencil, T: Real, A: Copy> Emitted<'_, S, T, A> {
    #[inline(always)]
    fn at<V: Number<Element = T>>(&self, like: V, site: Site<S>) -> Surroundings<'_, S, V, A> {
        Surroundings {
            like,
            site,
            q: self.state[0],
            walls: self.walls,
            arrays: self.arrays,
        }
    }
}

impl<S: Stencil, T: Real, A: Fn(usize, usize) -> DoubleDouble + Copy> Terms<T>
    for Emitted<'_, S, T, A>
{
    #[inline(always)]
    #[expect(
        clippy::if_same_then_else,
        reason = "the usual case is then compiled without the rules of the ends"
    )]
    fn on_lanes<V: Number<Element = T>>(
        &self,
        like: V,
        first: Offset,
        distances: impl Iterator<Item = usize>,
    ) -> [V; 3] {
        let k = splat_constants::<S, V>(self.constants, like);
        let first = Site::<S>::new(self.shape, first);
        let mut sums = [like.constant(0.0, 0.0); 3];
        if first.is_interior() {
            for distance in distances {
                sums = self
                    .at(like, first.further(distance))
                    .add(&k, self.state[1], sums);
            }
        } else {
            for distance in distances {
                sums = self
                    .at(like, first.further(distance))
                    .add(&k, self.state[1], sums);
            }
        }
        sums
    }

    #[inline(always)]
    fn add(&self, place: Offset, sums: [T; 3]) -> [T; 3] {
        self.at(T::ZERO, Site::new(self.shape, place))
            .add(self.constants, self.state[1], sums)
    }
}
