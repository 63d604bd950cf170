//! Saving a run, and resuming it with the same bits.

mod identity;

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::string::ToString;

use super::Integrator;
use crate::error::Error;
use crate::io::checkpoint::{self as format, Clock, Failure, Identity, Lists, Metadata, Reader};
use crate::io::{Sink, sync_trajectories};
use crate::method::Method;
use crate::number::Real;
use crate::state::State;
use crate::stepper::{Grid, Place, Scheme, Span};
use crate::system::System;

impl<M: Method, S: System<T>, Q: State<Real = T>, T: Real> Integrator<M, S, Q> {
    /// Writes a checkpoint. An earlier file at `path` is replaced only once the new one is whole.
    ///
    /// First it puts the rows of every open [`TrajectoryWriter`](crate::TrajectoryWriter) file on the
    /// disk, so that a job resumed from the checkpoint finds them all.
    ///
    /// # Errors
    /// If the file cannot be written, or an open trajectory file cannot.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, orbit) = (path.as_ref(), &self.orbit.track);
        sync_trajectories()?;
        let metadata = Metadata {
            identity: self.identity(format::VERSION),
            clock: Clock {
                origin: orbit.grid.origin.into(),
                h: orbit.grid.h.into(),
                steps: orbit.now.steps,
                overhang: orbit.now.overhang.into(),
                time: orbit.now.time.into(),
                surface: orbit.residual().map(Into::into),
            },
        };
        let carries = orbit.open.carries.as_ref();
        let lists = Lists {
            open: [&orbit.open.q, &orbit.open.p].map(Q::as_ref),
            carries: carries.map(|[q, p]| [q, p].map(Q::as_ref)),
            shown: [&orbit.shown.q, &orbit.shown.p].map(Q::as_ref),
            impulses: if orbit.now.steps > 0 {
                &orbit.open.impulses[..]
            } else {
                &[]
            },
        };
        let written = Sink::create(path).and_then(|mut sink| {
            format::write(&mut sink, &metadata, lists)?;
            sink.commit()
        });
        written.map_err(|cause| Error::io(path, &cause))
    }

    /// Takes the state, time and step size from a checkpoint, and goes on exactly as the saved run would.
    ///
    /// Build the integrator as the saved one was built, then call this:
    ///
    /// ```
    /// # use splitgen::prelude::*;
    /// # splitgen!(method = "NB6");
    /// # let pendulum = force_fn(|[x]: [f64; 1]| [-x.sin()]);
    /// # let path = std::env::temp_dir().join(format!("pendulum-{}.checkpoint", std::process::id()));
    /// let mut run = Integrator::new(NB6, pendulum, [1.0], [0.0], 0.1)?;
    /// if path.exists() {
    ///     run.restore(&path)?;
    /// }
    /// run.advance(1000)?;
    /// run.save(&path)?;
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), splitgen::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file is unreadable or damaged, or was written with another method, scalar, size, kind of
    /// summation, kind of system, derived formula, masses or parameter values. The run is then unchanged.
    pub fn restore(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        self.restore_from(path).map_err(|failure| match failure {
            Failure::Io(cause) => Error::io(path, &cause),
            Failure::Refused(reason) => Error::Checkpoint {
                path: path.into(),
                reason,
            },
        })
    }

    fn restore_from(&mut self, path: &Path) -> Result<(), Failure> {
        let mut input = BufReader::new(File::open(path)?);
        let reader = Reader::new(&mut input)?;
        let ours = self.identity(reader.version);
        identity::check_same(&reader.metadata.identity, &ours)?;
        let reopening = identity::reopening(&reader.metadata.identity, &ours);
        let clock = reader.metadata.clock;
        let (origin, h) = (T::rounded(clock.origin), T::rounded(clock.h));
        let refused = |error: Error| Failure::Refused(error.to_string());
        Error::check_step(h).map_err(refused)?;

        let stages = if clock.steps > 0 {
            self.orbit.stepper.kept_stages()
        } else {
            0
        };
        self.orbit.refill(|open, shown| {
            open.impulses.resize(stages * ours.lengths[0], T::ZERO);
            let carries = open.carries.as_mut();
            reader.read(Lists {
                open: [&mut open.q, &mut open.p].map(Q::as_mut),
                carries: carries.map(|[q, p]| [q, p].map(Q::as_mut)),
                shown: [&mut shown.q, &mut shown.p].map(Q::as_mut),
                impulses: &mut open.impulses,
            })
        })?;
        let (system, track) = (&self.orbit.stepper.system, &mut self.orbit.track);
        let (time, overhang) = (T::rounded(clock.time), T::rounded(clock.overhang));
        (track.grid, track.now) = (
            Grid { origin, h },
            Place {
                time,
                steps: clock.steps,
                overhang,
            },
        );
        track.surface = clock.surface.map(|residual| [time, T::rounded(residual)]);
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
            let [q, p] = track.open.state_mut();
            system.run(&mut plan, scheme, q, p, span);
        }
        Ok(())
    }

    fn identity(&self, version: u64) -> Identity {
        let open = &self.orbit.track.open;
        let lengths = [open.q.as_ref().len(), open.p.as_ref().len()];
        identity::describe::<M, S, T>(version, self.system(), lengths, open.carries.is_some())
    }
}
