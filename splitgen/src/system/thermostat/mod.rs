//! Heat baths: the exact Ornstein–Uhlenbeck flow O of the momenta, around whole steps Φ of the closed system.
//!
//! A step is O(h/2) Φ(h) O(h/2) (Bou-Rabee and Owhadi, SIAM J. Numer. Anal. 48, 2010; Abdulle, Vilmart and Zygalakis,
//! doi:10.1137/140962644). Between steps the last half is deferred, and merges with the next first half into one O(h),
//! which draws one number. To synchronise a copy, a second number says how that noise is shared between the halves,
//! as in a Brownian bridge. So looking changes nothing, and the copy lies on the same path.

mod draws;
mod share;

use std::vec::Vec;

pub(crate) use self::draws::Addresses;
use self::draws::Counters;
use self::share::{Coefficients, Share};
use super::Bath;
use crate::error::Error;
use crate::number::{LaneSet, Real};
use crate::threads;

/// The most entries that one thread takes at a time.
const LARGEST_SHARE: usize = 1 << 14;

pub(crate) const NO_SEED: Error = Error::InvalidArgument {
    reason: "a system with baths needs a seed for its noise; call `.seeded(7)` on the run, with any number",
};

pub(crate) const NO_EVENTS: Error = Error::InvalidArgument {
    reason: "with baths the momenta jump at each step, so a crossing has no exact time; test the ends of the steps with `advance_until` or `stop_when`",
};

/// Where one orbit stands in its noise.
#[derive(Clone, Copy, Default)]
pub struct Noise {
    pub seed: Option<u64>,
    /// The steps whose noise was spent before the run last started afresh.
    pub spent: u64,
}

impl Noise {
    /// Plays a `part` on the momenta of an orbit and of its deviations, after so many `steps`.
    #[inline]
    pub(crate) fn apply<T: Real>(
        self,
        thermostat: &mut Thermostat<T>,
        part: Part,
        steps: u64,
        [p, deviations]: [&mut [T]; 2],
        heat: &mut [Vec<T>; 2],
    ) {
        let addresses = Addresses {
            seed: self.seed.unwrap_or_default(),
            orbits: &[0],
            steps: &[self.spent + steps],
        };
        let heat = heat.each_mut().map(Vec::as_mut_slice);
        thermostat.apply(
            part,
            None,
            addresses,
            Bathed {
                p,
                heat,
                deviations,
            },
        );
    }
}

/// A part of the flow between two steps.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    /// The half before the first step of a run.
    Opening,
    /// Both halves.
    Joining,
    /// The first half alone, which synchronises a state.
    Closing,
    /// The second half, after that.
    Resuming,
}

impl Part {
    /// The one that comes before the step with this index.
    #[inline]
    pub fn before(step: u64) -> Self {
        if step == 0 {
            Self::Opening
        } else {
            Self::Joining
        }
    }
}

/// What the baths change.
pub(crate) struct Bathed<'a, T> {
    pub p: &'a mut [T],
    /// The energy that each entry has got from its bath, and the carries of those sums.
    pub heat: [&'a mut [T]; 2],
    /// The momenta of all deviation vectors, which feel the friction and no noise.
    pub deviations: &'a mut [T],
}

/// The baths of a batch of orbits, for one step size. It knows only the rows that have a friction in some lane.
pub(crate) struct Thermostat<T> {
    pub h: T,
    width: usize,
    shares: Vec<Share<T>>,
    /// The addresses of two streams: the noise of a merged step, and that which divides it between the halves.
    counters: [Counters; 2],
    /// The bath that was added last. Neighbours are often alike, and then share its coefficients.
    latest: Option<([T; 3], Coefficients<T>)>,
}

impl<T: Real> Thermostat<T> {
    pub fn new(h: T, width: usize) -> Self {
        Self {
            h,
            width,
            shares: Vec::new(),
            counters: [0, 1].map(Counters::new),
            latest: None,
        }
    }

    /// Adds the next entry. Rows come in order, each with all its lanes.
    pub fn push(&mut self, bath: Bath<T>, lane: usize) {
        if lane == 0
            && self
                .shares
                .last()
                .is_none_or(|share| share.len() >= LARGEST_SHARE)
        {
            self.shares.push(Share::new());
        }
        let key = [bath.friction, bath.temperature, bath.inverse_mass];
        self.latest.take_if(|latest| latest.0 != key);
        let coefficients = self
            .latest
            .get_or_insert_with(|| (key, Coefficients::new(&bath, self.h)))
            .1;
        if let Some(share) = self.shares.last_mut() {
            share.push(
                bath.index * self.width + lane,
                bath.coordinate as u64,
                coefficients.inverted_if(bath.is_inverted),
            );
        }
    }

    /// Plays a `part` on some `lanes`, or on all.
    pub fn apply(
        &mut self,
        part: Part,
        lanes: Option<LaneSet>,
        addresses: Addresses<'_>,
        bathed: Bathed<'_, T>,
    ) {
        let streams = if matches!(part, Part::Opening | Part::Joining) {
            1
        } else {
            2
        };
        self.counters[..streams]
            .iter_mut()
            .for_each(|counters| counters.set(addresses));
        let counters = &self.counters[..streams];
        let Bathed {
            p,
            heat: [heat, carries],
            deviations,
        } = bathed;
        if !deviations.is_empty() {
            for dp in deviations.chunks_exact_mut(p.len()) {
                self.shares
                    .iter()
                    .for_each(|share| share.damp(part, lanes, self.width, dp));
            }
        }
        let mut lists = [p, heat, carries];
        if let [share] = &mut self.shares[..] {
            return share.apply(part, lanes, counters, 0, lists);
        }
        let mut first = 0;
        let mut tasks = Vec::new();
        for share in &mut self.shares {
            let end = share.end();
            let own = lists
                .each_mut()
                .map(|list| list.split_off_mut(..end - first).unwrap_or_default());
            tasks.push((share, first, own));
            first = end;
        }
        threads::for_each(&mut tasks, &|_, (share, first, own)| {
            share.apply(
                part,
                lanes,
                counters,
                *first,
                own.each_mut().map(|list| &mut **list),
            )
        });
    }

    /// Copies the entries of the heat that the baths can have changed.
    pub fn copy_heat(&self, from: [&[T]; 2], to: [&mut [T]; 2]) {
        for (from, to) in from.into_iter().zip(to) {
            for run in self.shares.iter().flat_map(|share| &share.runs) {
                to[run.clone()].copy_from_slice(&from[run.clone()]);
            }
        }
    }

    /// Takes the `heat` of all its baths from each lane's energy.
    pub fn subtract_heat(&self, heat: &[T], energies: &mut [T]) {
        let mut totals = [T::Long::ZERO; LaneSet::CAPACITY];
        let totals = &mut totals[..self.width];
        for run in self.shares.iter().flat_map(|share| &share.runs) {
            for row in heat[run.clone()].chunks_exact(self.width) {
                totals
                    .iter_mut()
                    .zip(row)
                    .for_each(|(total, &heat)| *total += T::Long::rounded(heat.into()));
            }
        }
        energies
            .iter_mut()
            .zip(totals)
            .for_each(|(energy, total)| *energy -= T::rounded((*total).into()));
    }
}
