//! One lattice over all ranks.

use std::path::Path;

use splitgen::__private::lattice::Slab;
use splitgen::{Autonomous, EnergyStats, Integrates, Integrator, Lattice, Method, System};

use crate::{Error, Scalar, Site, World};

/// An [`Integrator`] of one lattice, which is split over the ranks along its first axis.
///
/// Every rank must make the same calls with the same arguments, except those of [`sites`](Self::sites), [`time`](Self::time) and
/// [`steps_taken`](Self::steps_taken). All then get the same results and the same errors.
pub struct SplitIntegrator<'a, M, S: Lattice + System<T>, T: Scalar = f64> {
    world: &'a World,
    run: Integrator<M, Slab<'a, S, T>, Vec<T>>,
}

impl<'a, M: Method, S: Lattice + System<T>, T: Scalar> SplitIntegrator<'a, M, S, T> {
    /// Starts a lattice of so many `sites` at time 0, with steps of size `h`.
    ///
    /// `start` is called for each of this rank's sites, with its index in the whole lattice. It writes the site's `q` and
    /// `p`, which have an entry for each variable and begin as zeros.
    ///
    /// # Errors
    /// As [`Integrator::new`], and if the lattice is too small for so many ranks.
    pub fn new(
        world: &'a World,
        method: M,
        system: S,
        sites: usize,
        h: T,
        mut start: impl FnMut(usize, &mut [T], &mut [T]),
    ) -> Result<Self, Error>
    where
        M: Integrates<Slab<'a, S, T>, T>,
    {
        let slab = world.check(Slab::new(system, sites, Box::new(world)))?;
        let (len, own) = slab.extent();
        let [mut q, mut p] = [(); 2].map(|()| vec![T::ZERO; S::VARIABLES * len]);
        let [mut site_q, mut site_p] = [(); 2].map(|()| vec![T::ZERO; S::VARIABLES]);
        for entry in own {
            start(slab.index(entry), &mut site_q, &mut site_p);
            for (list, site) in [(&mut q, &mut site_q), (&mut p, &mut site_p)] {
                for (variable, value) in site.iter_mut().enumerate() {
                    list[variable * len + entry] = std::mem::replace(value, T::ZERO);
                }
            }
        }
        world.check(slab.check_finite("q", &q).and(slab.check_finite("p", &p)))?;
        slab.renew_halos(&mut q);
        slab.renew_halos(&mut p);
        let run = world.check(Integrator::new(method, slab, q, p, h))?;
        Ok(Self { world, run })
    }

    /// As [`Integrator::seeded`].
    #[must_use]
    pub fn seeded(mut self, seed: u64) -> Self {
        self.run = self.run.seeded(seed);
        self
    }

    /// The energy that baths have given so far to the coordinates for which `counts(site, variable)` holds. `site` is the
    /// index in the whole lattice.
    pub fn heat(&self, mut counts: impl FnMut(usize, usize) -> bool) -> T {
        let slab = self.run.system();
        let lists = self.run.heat().chunks(slab.extent().0).enumerate();
        let [heat] = slab.sum(|entry| {
            let counted = lists
                .clone()
                .filter(|(variable, _)| counts(slab.index(entry), *variable));
            [counted.fold(T::ZERO, |sum, (_, list)| sum + list[entry])]
        });
        heat
    }

    /// The present time.
    pub fn time(&self) -> T {
        self.run.time()
    }

    /// The whole steps taken since the start.
    pub fn steps_taken(&self) -> u64 {
        self.run.steps_taken()
    }

    /// This rank's own sites, in order.
    pub fn sites(&self) -> impl Iterator<Item = Site<'_, S, T>> {
        let slab = self.run.system();
        let (len, own) = slab.extent();
        let state = [self.run.q(), self.run.p()].map(Vec::as_slice);
        own.map(move |entry| Site {
            slab,
            state,
            entry,
            len,
        })
    }

    /// As [`Integrator::advance`].
    ///
    /// # Errors
    /// If the state does not stay finite. All ranks then stand at the last step where it was.
    pub fn advance(&mut self, steps: usize) -> Result<(), Error> {
        self.world.check(self.run.advance(steps))
    }

    /// As [`Integrator::advance_to`].
    ///
    /// # Errors
    /// As [`advance`](Self::advance), and if `time` lies behind.
    pub fn advance_to(&mut self, time: T) -> Result<(), Error> {
        self.world.check(self.run.advance_to(time))
    }

    /// The present energy of the whole lattice.
    pub fn energy(&self) -> T
    where
        S: Autonomous,
    {
        self.run.energy()
    }

    /// As [`Integrator::track_energy`].
    ///
    /// # Errors
    /// As [`advance_to`](Self::advance_to).
    pub fn track_energy(&mut self, end: T, every: usize) -> Result<EnergyStats, Error>
    where
        S: Autonomous,
    {
        self.world.check(self.run.track_energy(end, every))
    }

    /// The sums of a function of the time and a site, over the whole lattice.
    pub fn sum<const N: usize>(
        &self,
        mut function: impl FnMut(T, &Site<'_, S, T>) -> [T; N],
    ) -> [T; N] {
        let state = [self.run.q(), self.run.p()].map(Vec::as_slice);
        sum(self.run.system(), state, |site| function(self.time(), site))
    }

    /// Advances to `end`, and returns the time averages of such sums, as [`Integrator::average`] does.
    ///
    /// # Errors
    /// As [`advance_to`](Self::advance_to), and if an average is not finite.
    pub fn average<const N: usize>(
        &mut self,
        end: T,
        mut function: impl FnMut(T, &Site<'_, S, T>) -> [T; N],
    ) -> Result<[T; N], Error> {
        let averages = self.run.average_with_system(end, |slab, time, q, p| {
            sum(slab, [q, p], |site| function(time, site))
        });
        self.world.check(averages)
    }

    /// Writes one checkpoint in the ordinary format. Only rank 0 needs to reach `path`, where an earlier file is
    /// replaced once the new one is whole.
    ///
    /// # Errors
    /// As [`Integrator::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.world.check(self.run.save_together(path.as_ref()))
    }

    /// Goes on from a checkpoint of any number of ranks, or of an [`Integrator`] without compensated sums.
    ///
    /// # Errors
    /// As [`Integrator::restore`]. The run is then unchanged.
    pub fn restore(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.world.check(self.run.restore_together(path.as_ref()))
    }
}

/// It goes layer by layer, so that its rounding does not depend on the ranks.
fn sum<S: Lattice, T: Scalar, const N: usize>(
    slab: &Slab<'_, S, T>,
    state: [&[T]; 2],
    mut function: impl FnMut(&Site<'_, S, T>) -> [T; N],
) -> [T; N] {
    let len = slab.extent().0;
    slab.sum(|entry| {
        function(&Site {
            slab,
            state,
            entry,
            len,
        })
    })
}
