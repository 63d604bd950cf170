//! One process's part of a lattice that is split along its first axis. `splitgen-mpi` builds on it.
//!
//! A slab is a lattice of its own, with a *halo* of its neighbours' sites beyond each cut. The wrong values at a
//! cut travel one reach with each stage, so the halo is renewed before they get through it. Between calls it is valid.

use std::boxed::Box;
use std::ops::Range;
use std::vec::Vec;

use super::energy::{Surroundings, layer_sums};
use super::plan::{Plan, checked_shape};
use super::region::Region;
use super::stepper::Halo;
use super::summation::{Layers, compensated_sums, total};
use super::tiling::Cut;
use super::{AXES, Boundary, Offset, Shape, Site, Stencil};
use crate::error::Error;
use crate::number::{DoubleDouble, Real, first_non_finite, is_finite_state};
use crate::stepper::{Scheme, Span};
use crate::system::{Autonomous, Bath, Energies, Energy, Engine, Environment, Passage, Phase};

/// A halo is computed twice, so it is at most this share of a slab, unless one reach is more.
const SHARE_OF_HALO: usize = 16;
/// The most stages between two exchanges.
const DEEPEST: usize = 40;

/// The processes that share a lattice. All must make the same calls.
pub trait Ranks<T> {
    /// The number of this process, and how many there are.
    fn place(&self) -> [usize; 2];
    /// Sends to one process while it receives from another.
    fn exchange(&self, send: Option<(usize, &[T])>, receive: Option<(usize, &mut [T])>);
    /// The numbers of all processes, in their order.
    fn gather_all(&self, numbers: &[T]) -> Vec<T>;
    /// Gives every process the bytes of the first.
    fn broadcast(&self, bytes: &mut Vec<u8>);
}

/// A system whose state is one process's part of a lattice, with its halos.
pub struct Slab<'a, S, T> {
    system: S,
    pub(crate) ranks: Box<dyn Ranks<T> + 'a>,
    shape: Shape,
    layers: Cut,
    /// The sites along the first axis that are its own, and its box with the halos.
    own: Range<isize>,
    part: Region,
    /// The processes before it and after it.
    neighbours: [Option<usize>; 2],
    /// The stages between two exchanges.
    depth: usize,
}

impl<'a, S: Stencil, T: Real> Slab<'a, S, T> {
    const AXIS: usize = AXES - S::AXES;
    const REACH: usize = S::REACH[Self::AXIS];
    const END: Boundary = S::ENDS[Self::AXIS][0];

    /// This process's part of a lattice of so many `sites`.
    pub fn new(system: S, sites: usize, ranks: Box<dyn Ranks<T> + 'a>) -> Result<Self, Error> {
        let len = sites.saturating_mul(S::VARIABLES);
        let shape = checked_shape(&system, len, len)?;
        let layers = Layers::of(S::AXES, shape).cut;
        let [rank, count] = ranks.place();
        let thinnest = layers.sites(0..layers.units() / count).len();
        Error::require(
            count == 1 || thinnest >= Self::REACH.max(1),
            "the lattice is too small for so many ranks; each needs whole planes across the first axis, with at least 4096 sites and as many planes as the formula reaches",
        )?;
        let depth = match Self::END {
            // A halo holds the negatives of real sites, whose forces might round differently. With one stage
            // between exchanges, nothing that is computed there is used.
            Boundary::Antiperiodic => 1,
            _ => (thinnest / SHARE_OF_HALO / Self::REACH.max(1)).clamp(1, DEEPEST),
        };
        let neighbours =
            [(rank > 0, rank + count - 1), (rank + 1 < count, rank + 1)].map(|(is_cut, other)| {
                (count > 1 && (is_cut || Self::END.wraps())).then_some(other % count)
            });
        let [before, after] =
            neighbours.map(|other| other.map_or(0, |_| (depth * Self::REACH).cast_signed()));
        let own = layers.sites(Self::share(layers, rank, count));
        Ok(Self {
            part: Region::whole(shape).with(Self::AXIS, own.start - before..own.end + after),
            system,
            ranks,
            shape,
            layers,
            own,
            neighbours,
            depth,
        })
    }

    fn share(layers: Cut, rank: usize, count: usize) -> Range<usize> {
        rank * layers.units() / count..(rank + 1) * layers.units() / count
    }

    fn own_layers(&self) -> Range<usize> {
        let [rank, count] = self.ranks.place();
        Self::share(self.layers, rank, count)
    }

    /// The sites for each step along the first axis.
    fn plane(&self) -> usize {
        self.shape[Self::AXIS + 1..].iter().product()
    }

    /// Where some sites along the first axis lie in the list of one variable.
    fn entries(&self, sites: Range<isize>) -> Range<usize> {
        let entry =
            |site: isize| (site - self.part.start[Self::AXIS]).cast_unsigned() * self.plane();
        entry(sites.start)..entry(sites.end)
    }

    /// The length of the list of one variable, and where this process's own sites lie in it.
    pub fn extent(&self) -> (usize, Range<usize>) {
        (self.part.sites(), self.entries(self.own.clone()))
    }

    /// How many sites a process has as its own.
    #[cfg(feature = "serde")]
    pub(crate) fn sites_of(&self, rank: usize) -> usize {
        let layers = Self::share(self.layers, rank, self.ranks.place()[1]);
        self.layers.sites(layers).len() * self.plane()
    }

    /// The whole lattice's index of the site at an entry.
    pub fn index(&self, entry: usize) -> usize {
        let first = self.part.start[Self::AXIS] * self.plane().cast_signed();
        let sites = Region::whole(self.shape).sites().cast_signed();
        (first + entry.cast_signed())
            .rem_euclid(sites)
            .cast_unsigned()
    }

    /// The size of the whole lattice along the user's axes.
    #[cfg(feature = "serde")]
    pub(crate) fn shape(&self) -> &[usize] {
        &self.shape[Self::AXIS..]
    }

    /// A variable at a neighbour of the site at an entry, unless the formula never looks so far.
    pub fn neighbour(&self, q: &[T], entry: usize, variable: usize, offset: &[isize]) -> Option<T> {
        let is_near = |(along, reach): (&isize, &usize)| along.unsigned_abs() <= *reach;
        if offset.len() != S::AXES || !offset.iter().zip(&S::REACH[Self::AXIS..]).all(is_near) {
            return None;
        }
        let mut padded: Offset = [0; AXES];
        padded[Self::AXIS..].copy_from_slice(offset);
        let site = Site::<S>::numbered(self.part.shape, entry);
        let walls = (!site.is_interior()).then(|| S::walls::<T>(&self.system.constants()));
        let walls = walls.as_ref().map_or(&[][..], AsRef::as_ref);
        let arrays = |_, _| 0.into();
        Some(
            Surroundings {
                like: T::ZERO,
                site,
                q,
                walls,
                arrays,
            }
            .value(variable, padded),
        )
    }

    /// The sums of a function of an entry, over all processes' own sites. They go layer by layer, and so do not
    /// depend on the processes.
    pub fn sum<const N: usize>(&self, mut function: impl FnMut(usize) -> [T; N]) -> [T; N] {
        let entries = |layer| self.entries(self.layers.sites(layer..layer + 1));
        let own = self
            .own_layers()
            .flat_map(|layer| compensated_sums(entries(layer).map(&mut function)));
        let all = self.ranks.gather_all(&Vec::from_iter(own));
        compensated_sums(
            all.chunks(N.max(1))
                .map(|sums| std::array::from_fn(|index| sums[index])),
        )
    }

    /// Whether `holds` is true on any process.
    pub(crate) fn any(&self, holds: bool) -> bool {
        let flag = if holds { T::ONE } else { T::ZERO };
        self.ranks.gather_all(&[flag]).contains(&T::ONE)
    }

    /// Checks this process's own part of `q` or `p`, and names a fault by its index in the whole.
    pub fn check_finite(&self, what: &'static str, numbers: &[T]) -> Result<(), Error> {
        let (len, own) = self.extent();
        for (variable, list) in numbers.chunks(len).enumerate() {
            if let Some(entry) = first_non_finite(&list[own.clone()]) {
                let index =
                    variable * Region::whole(self.shape).sites() + self.index(own.start + entry);
                return Err(Error::NonFinite {
                    what,
                    index: Some(index),
                });
            }
        }
        Ok(())
    }

    /// Renews the halos of all variables in `numbers`.
    pub fn renew_halos(&self, numbers: &mut [T]) {
        let (len, own) = self.extent();
        let halo = self.depth * Self::REACH * self.plane();
        let [before, after] = self.neighbours;
        let [rank, count] = self.ranks.place();
        for list in numbers.chunks_mut(len).filter(|_| count > 1 && halo > 0) {
            let (first, rest) = list.split_at_mut(own.start);
            let (own, last) = rest.split_at_mut(own.len());
            self.ranks
                .exchange(before.zip(Some(&own[..halo])), after.zip(Some(&mut *last)));
            self.ranks.exchange(
                after.zip(Some(&own[own.len() - halo..])),
                before.zip(Some(&mut *first)),
            );
            for (halo, is_end) in [(first, rank == 0), (last, rank + 1 == count)] {
                if is_end && Self::END == Boundary::Antiperiodic {
                    halo.iter_mut().for_each(|value| *value = T::ZERO - *value);
                }
            }
        }
    }

    fn all_energies(&self, state: [&[T]; 2]) -> Energies<T> {
        let constants = self.system.constants();
        let system = &self.system;
        let arrays = |which, entry| system.array_entry(which, self.index(entry));
        let sums =
            |layer| layer_sums::<S, T>(self.shape, self.part, layer, &constants, arrays, state);
        let sums = self
            .ranks
            .gather_all(&Vec::from_iter(self.own_layers().flat_map(sums)));
        total(sums.as_chunks().0.iter().copied())
    }
}

#[diagnostic::do_not_recommend]
impl<S: Stencil + Engine<T>, T: Real> Engine<T> for Slab<'_, S, T> {
    type Class = S::Class;
    type Plan = Plan<S, T>;
    const IS_LATTICE: bool = true;
    const IS_SHARED: bool = true;

    fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error> {
        Error::check_lengths(self.part.sites() * S::VARIABLES, q_len, p_len)?;
        Plan::of_part(&self.system, self.shape, self.part)
    }

    fn check_step(plan: &Self::Plan, h: T) -> Result<(), Error> {
        plan.check_step(h)
    }

    fn check_range(plan: &Self::Plan, q: &[T], p: &[T], t: T, h: T) -> Result<(), Error> {
        plan.check_range(q, p, t, h)
    }

    fn run(&self, plan: &mut Self::Plan, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
        self.pass(plan, scheme, Passage::within(Phase::plain(q, p)), span);
    }

    fn pass(
        &self,
        plan: &mut Self::Plan,
        scheme: &Scheme,
        mut states: Passage<'_, T>,
        span: Span<T>,
    ) {
        let mut exchange =
            |lists: &mut [&mut [T]]| lists.iter_mut().for_each(|list| self.renew_halos(list));
        let halo = (self.ranks.place()[1] > 1).then_some(Halo {
            depth: self.depth,
            exchange: &mut exchange,
        });
        let passage = Passage {
            from: states.from,
            to: states.to.reborrow(),
            synced: states.synced.as_mut().map(Phase::reborrow),
            spare: states.spare,
            before_step: states.before_step.map(|before| before as _),
        };
        plan.pass_with(scheme, passage, span, halo);
        // An escape anywhere must look like one everywhere, so that all processes take the same way back.
        let seen = states.synced.unwrap_or(states.to);
        if self.any(!is_finite_state(seen.q, seen.p)) {
            seen.p[0] = T::from_f64(f64::NAN);
        }
    }

    fn energies(&self, _: &mut Self::Plan, q: &[T], p: &[T]) -> Option<Energies<T>> {
        (!S::IS_DRIVEN).then(|| self.all_energies([q, p]))
    }

    fn environment(&self) -> Environment {
        S::ENVIRONMENT
    }

    /// The halos get the noise of the sites that they stand for, and so stay valid.
    fn visit_baths(&self, plan: &Self::Plan, visit: &mut dyn FnMut(Bath<T>)) {
        plan.visit_baths_of_part(&self.system, self.shape, self.part, visit);
    }

    fn shared_sum(&self, list: &[T]) -> Option<T> {
        let lists = list.chunks(self.part.sites());
        Some(self.sum(|entry| [lists.clone().fold(T::ZERO, |sum, list| sum + list[entry])])[0])
    }

    fn fingerprints(&self) -> [u64; 2] {
        self.system.fingerprints()
    }

    fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
        self.system.visit_parameters(visit);
    }
}

#[diagnostic::do_not_recommend]
impl<S: Stencil + Autonomous, T: Real> Energy<T> for Slab<'_, S, T> {
    fn energy(&self, q: &[T], p: &[T]) -> T {
        self.all_energies([q, p]).total
    }
}
