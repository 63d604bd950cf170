//! The ranks of a job, and the messages between them.

use std::fmt::Display;
use std::ops::Range;

use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::point_to_point::send_receive_into;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Root, Source};
use mpi::{Count, Threading};
use splitgen::__private::lattice::Ranks;
use splitgen::{OutcomeOf, OutcomesOf, Real, State};

use crate::Error;

/// A scalar that can be sent: `f64` or `f32`. The trait is sealed, since [`Real`] is.
pub trait Scalar: Real + Equivalence {}
impl Scalar for f64 {}
impl Scalar for f32 {}

/// All ranks of the job. MPI runs for as long as it lives.
///
/// Every rank must call the methods that return a `Result`, in the same order. A panic on one rank ends them all.
pub struct World {
    ranks: SimpleCommunicator,
    _universe: Universe,
}

impl World {
    /// Starts MPI.
    ///
    /// # Errors
    /// If it has been started before.
    pub fn new() -> Result<Self, Error> {
        let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).ok_or(Error {
            rank: 0,
            message: "MPI has already been started; make one `World`, and lend it out".into(),
            own: None,
        })?;
        Ok(Self {
            ranks: universe.world(),
            _universe: universe,
        })
    }

    /// The number of this rank, from 0.
    pub fn rank(&self) -> usize {
        self.ranks.rank() as usize
    }

    /// How many ranks there are.
    pub fn size(&self) -> usize {
        self.ranks.size() as usize
    }

    /// Makes a failure of your own code on one rank an error on all. If that rank returned alone, the others would
    /// wait for it.
    ///
    /// # Errors
    /// If `result` is one on any rank.
    pub fn agree<R>(&self, result: Result<R, impl Display>) -> Result<R, Error> {
        let failed = self.gather(&[u8::from(result.is_err())], 0);
        let Some(rank) = failed.iter().position(|&failed| failed == 1) else {
            return result.map_err(|_| unreachable!("this rank has not failed"));
        };
        let mut message = result
            .err()
            .map(|error| error.to_string().into_bytes())
            .unwrap_or_default();
        self.broadcast_from(rank, &mut message);
        Err(Error {
            rank,
            message: String::from_utf8_lossy(&message).into_owned(),
            own: None,
        })
    }

    /// The same for a result of splitgen.
    pub(crate) fn check<R>(&self, result: Result<R, splitgen::Error>) -> Result<R, Error> {
        let own = result.as_ref().err().cloned();
        self.agree(result).map_err(|error| Error { own, ..error })
    }

    /// Shares out an ensemble of so many `orbits`, and gives every rank a row of numbers for each orbit, in order.
    ///
    /// `run` starts this rank's orbits, and `row` takes an orbit's number and its outcome. Rows may differ in length.
    /// Each orbit keeps its number in the whole ensemble, and so its noise. That is also the number that `steps_for` gets.
    /// Do not pass the range's start to `first_orbit`, which would count it twice.
    ///
    /// # Errors
    /// If any orbit's input is invalid, `run` gives more or fewer outcomes than orbits, or the rows hold more than 2³¹ numbers.
    pub fn shard<'a, Q: State, T: Scalar, R: IntoIterator<Item = T>>(
        &self,
        orbits: usize,
        run: impl FnOnce(Range<usize>) -> OutcomesOf<'a, Q>,
        mut row: impl FnMut(usize, OutcomeOf<Q>) -> R,
    ) -> Result<Vec<Vec<T>>, Error> {
        let first = |rank: usize| (orbits as u128 * rank as u128 / self.size() as u128) as usize;
        let own = first(self.rank())..first(self.rank() + 1);
        let mut numbers = Vec::new();
        let mut lengths = Vec::new();
        let outcomes = run(own.clone()).after_orbits(own.start).take(own.len() + 1);
        self.check(outcomes.zip(own.start..).try_for_each(|(outcome, orbit)| {
            let before = numbers.len();
            numbers.extend(row(orbit, outcome?));
            lengths.push(numbers.len() - before);
            Ok(())
        }))?;
        let total: usize = self.gather(&[numbers.len()], 0).iter().sum();
        self.agree(if lengths.len() != own.len() {
            Err("the ensemble must run just the orbits of the range that it is given")
        } else if total.max(orbits) > Count::MAX as usize {
            Err("the rows hold more than 2^31 numbers; run the ensemble in parts")
        } else {
            Ok(())
        })?;
        let mut numbers = self.gather(&numbers, T::ZERO).into_iter();
        let row = |len| numbers.by_ref().take(len).collect();
        Ok(self.gather(&lengths, 0).into_iter().map(row).collect())
    }

    /// The entries of all ranks, in their order.
    fn gather<X: Equivalence + Copy>(&self, entries: &[X], zero: X) -> Vec<X> {
        let mut counts = vec![0; self.size()];
        self.ranks
            .all_gather_into(&(entries.len() as Count), &mut counts[..]);
        let starts = counts.iter().scan(0, |start, count| {
            Some(std::mem::replace(start, *start + count))
        });
        let starts = Vec::from_iter(starts);
        let mut all = vec![zero; counts.iter().sum::<Count>() as usize];
        if !all.is_empty() {
            let mut parts = PartitionMut::new(&mut all[..], counts, starts);
            self.ranks.all_gather_varcount_into(entries, &mut parts);
        }
        all
    }

    fn broadcast_from(&self, rank: usize, bytes: &mut Vec<u8>) {
        let root = self.ranks.process_at_rank(rank as Count);
        let mut len = bytes.len();
        root.broadcast_into(&mut len);
        bytes.resize(len, 0);
        if len > 0 {
            root.broadcast_into(&mut bytes[..]);
        }
    }
}

impl Drop for World {
    fn drop(&mut self) {
        // Ending MPI in the usual way would wait for ranks that wait for this one.
        if std::thread::panicking() {
            self.ranks.abort(101);
        }
    }
}

impl<T: Scalar> Ranks<T> for &World {
    fn place(&self) -> [usize; 2] {
        [self.rank(), self.size()]
    }

    fn exchange(&self, send: Option<(usize, &[T])>, receive: Option<(usize, &mut [T])>) {
        let process = |rank: usize| self.ranks.process_at_rank(rank as Count);
        match (send, receive) {
            (Some((to, message)), Some((from, room))) => {
                _ = send_receive_into(message, &process(to), room, &process(from))
            }
            (Some((to, message)), None) => process(to).send(message),
            (None, Some((from, room))) => _ = process(from).receive_into(room),
            (None, None) => {}
        }
    }

    fn gather_all(&self, numbers: &[T]) -> Vec<T> {
        self.gather(numbers, T::ZERO)
    }

    fn broadcast(&self, bytes: &mut Vec<u8>) {
        self.broadcast_from(0, bytes);
    }
}
