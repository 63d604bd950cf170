//! Saving a run, and resuming it with the same bits.

mod identity;
mod shared;

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::string::ToString;

use super::Orbit;
use crate::error::Error;
use crate::io::checkpoint::{self as format, Clock, Failure, Identity, Lists, Metadata, Reader};
use crate::io::{Sink, sync_trajectories};
use crate::number::Real;
use crate::state::State;
use crate::stepper::{Grid, Place, Scheme, Span};
use crate::system::Engine;
use crate::system::thermostat::Noise;

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        let track = &self.track;
        sync_trajectories()?;
        let metadata = self.metadata(self.lengths());
        let weights = track
            .indicator
            .as_ref()
            .map(|observer| observer.weights())
            .unwrap_or_default();
        let carries = track.unsynced.carries.as_ref();
        let lists = Lists {
            unsynced: [&track.unsynced.q, &track.unsynced.p].map(Q::as_ref),
            carries: carries.map(|[q, p]| [q, p].map(Q::as_ref)),
            synced: [&track.synced.q, &track.synced.p].map(Q::as_ref),
            impulses: if track.now.steps > 0 {
                &track.unsynced.impulses[..]
            } else {
                &[]
            },
            deviations: [&track.unsynced, &track.synced]
                .map(|point| point.deviations.each_ref().map(|list| &list[..])),
            weights: &weights,
            heat: [&track.unsynced, &track.synced]
                .map(|point| point.heat.each_ref().map(|list| &list[..])),
        };
        let written = Sink::create(path).and_then(|mut sink| {
            format::write(&mut sink, &metadata, lists)?;
            sink.commit()
        });
        written.map_err(|cause| Error::io(path, &cause))
    }

    /// Of a run whose `q` and `p` have these lengths.
    fn metadata(&self, lengths: [usize; 2]) -> Metadata {
        let track = &self.track;
        Metadata {
            identity: self.identity(format::VERSION, lengths),
            indicator: track.indicator.as_ref().map(|observer| observer.memory()),
            noise: self.stepper.has_baths().then_some(track.noise),
            clock: Clock {
                origin: track.grid.origin.into(),
                h: track.grid.h.into(),
                steps: track.now.steps,
                overhang: track.now.overhang.into(),
                time: track.now.time.into(),
                surface: track.residual().map(Into::into),
            },
        }
    }

    pub fn restore(&mut self, path: &Path) -> Result<(), Error> {
        self.restore_from(path).map_err(|failure| failure.at(path))
    }

    fn restore_from(&mut self, path: &Path) -> Result<(), Failure> {
        let mut input = BufReader::new(File::open(path)?);
        let reader = Reader::new(&mut input)?;
        let ours = self.identity(reader.version, self.lengths());
        identity::check_same(&reader.metadata.identity, &ours)?;
        let reopening = identity::reopening(&reader.metadata.identity, &ours);
        let clock = reader.metadata.clock;
        let noise = reader.metadata.noise;
        let h = T::rounded(clock.h);
        let refused = |error: Error| Failure::Refused(error.to_string());
        Error::check_step(h).map_err(refused)?;

        let mut indicator = self.track.indicator.clone();
        let memory = reader.metadata.indicator.clone();
        let mut weights = std::vec![T::ZERO; if indicator.is_some() { ours.lengths[0] } else { 0 }];
        if let (Some(observer), Some(memory)) = (&mut indicator, &memory) {
            observer
                .recall(memory, clock.steps)
                .ok_or_else(Failure::damaged)?;
        }
        let stages = if clock.steps > 0 {
            self.stepper.kept_stages()
        } else {
            0
        };
        self.refill(|_, unsynced, synced| {
            unsynced.impulses.resize(stages * ours.lengths[0], T::ZERO);
            unsynced.deviations.clone_from(&synced.deviations);
            let carries = unsynced.carries.as_mut();
            reader.read(Lists {
                unsynced: [&mut unsynced.q, &mut unsynced.p].map(Q::as_mut),
                carries: carries.map(|[q, p]| [q, p].map(Q::as_mut)),
                synced: [&mut synced.q, &mut synced.p].map(Q::as_mut),
                impulses: &mut unsynced.impulses,
                deviations: [&mut unsynced.deviations, &mut synced.deviations]
                    .map(|lists| lists.each_mut().map(|list| &mut list[..])),
                weights: &mut weights,
                heat: [&mut unsynced.heat, &mut synced.heat]
                    .map(|lists| lists.each_mut().map(|list| &mut list[..])),
            })
        })?;
        if let Some(observer) = &mut indicator {
            observer.set_weights(weights);
        }
        self.track.indicator = indicator;
        self.resume(clock, noise);
        let system = &self.stepper.system;
        let track = &mut self.track;
        for (flow, weight) in reopening.into_iter().filter(|_| clock.steps > 0) {
            let mut plan = system
                .plan(ours.lengths[0], ours.lengths[1])
                .map_err(refused)?;
            let scheme = if flow == 'B' {
                Scheme::KICK
            } else {
                Scheme::DRIFT
            };
            let span = Span::whole(track.grid.time(clock.steps), T::from_f64(weight) * h, 1);
            let [q, p] = track.unsynced.state_mut();
            system.run(&mut plan, scheme, q, p, span);
        }
        Ok(())
    }

    fn resume(&mut self, clock: Clock, noise: Option<Noise>) {
        self.has_escaped = false;
        let track = &mut self.track;
        // A run that was saved before it had a seed has drawn nothing.
        if let Some(noise) = noise {
            track.noise = Noise {
                seed: noise.seed.or(track.noise.seed),
                ..noise
            };
        }
        let time = T::rounded(clock.time);
        track.grid = Grid {
            origin: T::rounded(clock.origin),
            h: T::rounded(clock.h),
        };
        track.now = Place {
            time,
            steps: clock.steps,
            overhang: T::rounded(clock.overhang),
        };
        track.surface = clock.surface.map(|residual| [time, T::rounded(residual)]);
    }

    fn lengths(&self) -> [usize; 2] {
        self.track.unsynced.state().map(<[T]>::len)
    }

    fn identity(&self, version: u64, lengths: [usize; 2]) -> Identity {
        let unsynced = &self.track.unsynced;
        let indicator = self
            .track
            .indicator
            .as_ref()
            .map(|observer| observer.recipe.indicator);
        identity::describe(
            version,
            &self.stepper,
            lengths,
            unsynced.carries.is_some(),
            indicator,
        )
    }
}
