//! Many orbits of one small potential, on SIMD lanes and threads.

mod batch;
mod lanes;
mod ledger;
mod outcome;
mod watch;

use std::boxed::Box;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::vec::Vec;

use self::batch::Block;
pub use self::outcome::{Fate, Outcome, Outcomes};
use self::watch::{Event, Start};
use crate::method::{Integrates, Method};
use crate::progress::Progress;
use crate::scalar::Real;
use crate::sequence::Grid;
use crate::systems::kernel::Bound;
use crate::{Direction, Error, Indicator, PolyPotential, simd};

/// Orbits that each thread has in memory at a time.
const ORBITS_PER_THREAD: usize = 4096;

/// Integrates many orbits of a derived potential in `D` variables, on SIMD lanes and, with the
/// `threads` feature, on all cores.
///
/// Orbits are read, integrated and handed back a block at a time and in order, so any number of them
/// runs in bounded memory. An orbit's bits do not depend on the others, the instruction set or the
/// number of threads. They differ by round-off from an [`Integrator`](crate::Integrator)'s, whose
/// arithmetic is arranged for latency rather than throughput.
///
/// ```
/// use splitgen::prelude::*;
///
/// #[derive(PolyPotential)]
/// #[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
/// struct HenonHeiles;
/// splitgen!(method = "CA12");
///
/// let starts = (1..=100).map(|i| ([0.003 * f64::from(i), 0.0], [0.0, 0.125]));
/// let ensemble = Ensemble::new(CA12, 0.25, 400)?.track_energy();
/// for outcome in ensemble.run(&HenonHeiles, starts) {
///     assert!(outcome?.energy_error().is_some_and(|error| error < 1e-10));
/// }
/// # Ok::<(), splitgen::Error>(())
/// ```
#[derive(Clone)]
pub struct Ensemble<M, T: Real, const D: usize, const INDICATOR: bool = false> {
    settings: Settings<T, D>,
    method: PhantomData<M>,
}

#[derive(Clone)]
struct Settings<T: Real, const D: usize> {
    grid: Grid<T>,
    steps: u64,
    track_energy: bool,
    section: Option<Event<T, D>>,
    stop: Option<Event<T, D>>,
    /// With the `dq` and `dp` that every orbit starts from.
    indicator: Option<(Indicator, [Vec<T>; 2])>,
    #[cfg(feature = "progress")]
    show_progress: bool,
}

impl<M: Method, T: Real, const D: usize> Ensemble<M, T, D> {
    /// Each orbit will take `steps` steps of size `h`, from time 0.
    ///
    /// # Errors
    /// If `h` is zero or not finite.
    pub fn new(method: M, h: T, steps: usize) -> Result<Self, Error> {
        let _ = method;
        Error::check_step(h)?;
        let settings = Settings {
            grid: Grid { origin: T::ZERO, h },
            steps: steps as u64,
            track_energy: false,
            section: None,
            stop: None,
            indicator: None,
            #[cfg(feature = "progress")]
            show_progress: false,
        };
        Ok(Self {
            settings,
            method: PhantomData,
        })
    }

    /// Computes [`Outcome::indicator`], from the same deviation vectors as [`Chaos`](crate::Chaos).
    ///
    /// # Errors
    /// If the indicator needs more vectors than phase space has dimensions.
    pub fn indicator(self, indicator: Indicator) -> Result<Ensemble<M, T, D, true>, Error> {
        let indicator = Some((indicator, indicator.initial_vectors(D)?));
        Ok(Ensemble {
            settings: Settings {
                indicator,
                ..self.settings
            },
            method: PhantomData,
        })
    }
}

impl<M: Method, T: Real, const D: usize, const INDICATOR: bool> Ensemble<M, T, D, INDICATOR> {
    /// Measures the energy after every step, for [`Outcome::energy_error`]. A potential that depends on
    /// time conserves none, and gets no figure.
    #[must_use]
    pub fn track_energy(mut self) -> Self {
        self.settings.track_energy = true;
        self
    }

    /// Records in [`Outcome::crossings`] wherever `event(t, q, p)` crosses zero, as
    /// [`Integrator::crossings`](crate::Integrator::crossings) would. It replaces an earlier section.
    #[must_use]
    pub fn section(
        mut self,
        direction: Direction,
        event: impl Fn(T, &[T; D], &[T; D]) -> T + Send + Sync + 'static,
    ) -> Self {
        self.settings.section = Some(Event {
            direction,
            function: Arc::new(event),
        });
        self
    }

    /// Ends each orbit, as [`Fate::Stopped`], where `event(t, q, p)` first crosses zero. It replaces an
    /// earlier stopping event.
    #[must_use]
    pub fn stop_at(
        mut self,
        direction: Direction,
        event: impl Fn(T, &[T; D], &[T; D]) -> T + Send + Sync + 'static,
    ) -> Self {
        self.settings.stop = Some(Event {
            direction,
            function: Arc::new(event),
        });
        self
    }

    /// Shows a progress bar on standard error, if that is a terminal.
    #[cfg(feature = "progress")]
    #[must_use]
    pub fn show_progress(mut self) -> Self {
        self.settings.show_progress = true;
        self
    }

    /// Integrates `system` from each `(q, p)`, as the outcomes are asked for.
    ///
    /// An item is an error if that orbit's input is invalid. One that escapes is an [`Outcome`].
    pub fn run<'a, S, I>(&self, system: &S, starts: I) -> Outcomes<'a, T, D>
    where
        M: Integrates<S, T>,
        S: PolyPotential<D> + 'a,
        I: IntoIterator<Item = ([T; D], [T; D]), IntoIter: 'a>,
    {
        let (bound, h) = (Bound::new(system, D, D), self.settings.grid.h);
        self.outcomes::<S, _, true>(
            starts
                .into_iter()
                .map(move |(q, p)| Start::new(bound.clone()?, q, p, h)),
        )
    }

    /// As [`run`](Self::run), with parameters of its own for each `(system, q, p)`.
    pub fn sweep<'a, S, I>(&self, starts: I) -> Outcomes<'a, T, D>
    where
        M: Integrates<S, T>,
        S: PolyPotential<D> + 'a,
        I: IntoIterator<Item = (S, [T; D], [T; D]), IntoIter: 'a>,
    {
        let h = self.settings.grid.h;
        self.outcomes::<S, _, false>(
            starts
                .into_iter()
                .map(move |(system, q, p)| Start::new(Bound::new(&system, D, D)?, q, p, h)),
        )
    }

    fn outcomes<'a, S, I, const SHARED: bool>(&self, mut starts: I) -> Outcomes<'a, T, D>
    where
        S: PolyPotential<D> + 'a,
        I: Iterator<Item = Result<Start<S, T, D>, Error>> + 'a,
    {
        let mut settings = self.settings.clone();
        settings.track_energy &= !S::IS_DRIVEN;
        let progress = settings.progress(starts.size_hint());
        let blocks = std::iter::from_fn(move || {
            let starts: Vec<_> = starts
                .by_ref()
                .take(ORBITS_PER_THREAD * batch::threads())
                .collect();
            let block = Block::<M, S, T, D, SHARED, INDICATOR> {
                settings: &settings,
                starts: &starts,
                progress: &progress,
                method: PhantomData,
            };
            (!starts.is_empty()).then(|| simd::on_wide(block))
        });
        Outcomes(Box::new(blocks.flatten().flatten()))
    }
}

impl<T: Real, const D: usize> Settings<T, D> {
    fn has_events(&self) -> bool {
        self.section.is_some() || self.stop.is_some()
    }

    fn progress(&self, size_hint: (usize, Option<usize>)) -> Progress {
        let _ = size_hint;
        #[cfg(feature = "progress")]
        if self.show_progress {
            let exact = size_hint.1.filter(|&most| most == size_hint.0);
            return Progress::new(exact.map(|orbits| orbits as u64), "orbits");
        }
        Progress::default()
    }
}

impl<M: Method, T: Real, const D: usize, const INDICATOR: bool> fmt::Debug
    for Ensemble<M, T, D, INDICATOR>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ensemble")
            .field("method", &M::NAME)
            .field("h", &self.settings.grid.h)
            .field("steps", &self.settings.steps)
            .finish_non_exhaustive()
    }
}
