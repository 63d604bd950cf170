//! The checkpoint of a lattice that processes share: one ordinary file, which streams through the first of them.
//!
//! If the file fails, that process still sends and receives to the end, so that no other is left waiting.

use std::fs::File;
use std::io::{self, BufReader};
use std::ops::Range;
use std::path::Path;
use std::string::ToString;
use std::vec;
use std::vec::Vec;

use super::identity;
use crate::error::Error;
use crate::io::checkpoint::{self as format, Failure, Numbers, Reader};
use crate::io::{Sink, sync_trajectories};
use crate::number::Real;
use crate::run::orbit::Orbit;
use crate::system::Engine;
use crate::system::lattice::{Slab, Stencil};

/// The most numbers in a message.
const MESSAGE: usize = 1 << 16;

/// The messages of `q` or of `p`, in the order of the file: whose each is, and where it lies if that is this process.
fn messages<S: Stencil, T: Real>(slab: &Slab<'_, S, T>) -> Vec<(usize, Range<usize>)> {
    let [this, count] = slab.ranks.place();
    let (len, own) = slab.extent();
    let mut messages = Vec::new();
    for variable in 0..S::VARIABLES {
        for rank in (0..count).filter(|&rank| this == 0 || rank == this) {
            let first = variable * len + own.start;
            let end = first + slab.sites_of(rank);
            let starts = (first..end).step_by(MESSAGE);
            messages.extend(starts.map(|start| (rank, start..end.min(start + MESSAGE))));
        }
    }
    messages
}

impl<S: Stencil + Engine<T>, T: Real> Orbit<Slab<'_, S, T>, Vec<T>> {
    fn whole_lengths(&self) -> [usize; 2] {
        [S::VARIABLES * self.stepper.system.shape().iter().product::<usize>(); 2]
    }

    pub fn save_together(&self, path: &Path) -> Result<(), Error> {
        let slab = &self.stepper.system;
        let synced = sync_trajectories();
        let may_write = !slab.any(synced.is_err());
        let points = [&self.track.unsynced, &self.track.synced];
        let heat = points
            .into_iter()
            .flat_map(|point| &point.heat)
            .filter(|list| !list.is_empty());
        let lists = Vec::from_iter(
            points
                .into_iter()
                .flat_map(|point| [&point.q, &point.p])
                .chain(heat),
        );
        if !may_write {
            return synced;
        }
        if slab.ranks.place()[0] > 0 {
            for list in &lists {
                for (_, range) in messages(slab) {
                    slab.ranks.exchange(Some((0, &list[range])), None);
                }
            }
            return Ok(());
        }
        let mut file = Sink::create(path).and_then(|mut sink| {
            format::write_description::<T>(&mut sink, &self.metadata(self.whole_lengths()))?;
            Ok(sink)
        });
        let mut numbers = Numbers::default();
        let mut buffer = vec![T::ZERO; MESSAGE].into_boxed_slice();
        for list in &lists {
            for (rank, range) in messages(slab) {
                let message = &mut buffer[..range.len()];
                match rank {
                    0 => message.copy_from_slice(&list[range]),
                    _ => slab.ranks.exchange(None, Some((rank, message))),
                }
                file = file.and_then(|mut sink| numbers.write(&mut sink, message).map(|()| sink));
            }
        }
        let written = file.and_then(|mut sink| {
            numbers.finish_writing(&mut sink)?;
            sink.commit()
        });
        written.map_err(|cause| Error::io(path, &cause))
    }

    pub fn restore_together(&mut self, path: &Path) -> Result<(), Error> {
        self.receive(path).map_err(|failure| failure.at(path))
    }

    fn receive(&mut self, path: &Path) -> Result<(), Failure> {
        let slab = &self.stepper.system;
        let mut description = Vec::new();
        let file = (slab.ranks.place()[0] == 0).then(|| {
            let mut input = BufReader::new(File::open(path)?);
            description = format::read_description(&mut input)?;
            io::Result::Ok(input)
        });
        slab.ranks.broadcast(&mut description);
        // Without a description the others fail too.
        let mut file = file.transpose()?;
        let mut lines = &description[..];
        let Reader {
            version, metadata, ..
        } = Reader::new(&mut lines)?;
        if version == 1 {
            let advice = "the checkpoint has format version 1; restore it into an `Integrator`, and save it again";
            return Err(Failure::Refused(advice.into()));
        }
        identity::check_same(
            &metadata.identity,
            &self.identity(version, self.whole_lengths()),
        )?;
        Error::check_step(T::rounded(metadata.clock.h))
            .map_err(|error| Failure::Refused(error.to_string()))?;
        self.refill(|slab, unsynced, synced| {
            let mut lists = vec![
                &mut unsynced.q[..],
                &mut unsynced.p,
                &mut synced.q,
                &mut synced.p,
            ];
            let heat = unsynced
                .heat
                .iter_mut()
                .chain(&mut synced.heat)
                .map(Vec::as_mut_slice);
            lists.extend(heat.filter(|list| !list.is_empty()));
            let read = distribute(slab, file.as_mut(), &mut lists);
            if slab.any(read.is_err()) {
                return read.and(Err(Failure::damaged()));
            }
            // Nothing reads the heat of a halo.
            lists[..4]
                .iter_mut()
                .for_each(|list| slab.renew_halos(list));
            Ok(())
        })?;
        self.resume(metadata.clock, metadata.noise);
        Ok(())
    }
}

/// Gives each process its part of the `lists`. Only the first has the file.
fn distribute<S: Stencil, T: Real>(
    slab: &Slab<'_, S, T>,
    file: Option<&mut BufReader<File>>,
    lists: &mut [&mut [T]],
) -> Result<(), Failure> {
    let Some(input) = file else {
        for list in lists {
            for (_, range) in messages(slab) {
                slab.ranks.exchange(None, Some((0, &mut list[range])));
            }
        }
        return Ok(());
    };
    let mut read = Ok(());
    let mut numbers = Numbers::default();
    let mut buffer = vec![T::ZERO; MESSAGE].into_boxed_slice();
    for list in lists {
        for (rank, range) in messages(slab) {
            let message = &mut buffer[..range.len()];
            read = read.and_then(|()| numbers.read(input, message));
            match rank {
                0 => list[range].copy_from_slice(message),
                _ => slab.ranks.exchange(Some((rank, message)), None),
            }
        }
    }
    read?;
    numbers.finish_reading(input)
}
