use core::fmt::Debug;

use crate::error::Error;
use crate::number::Real;
use crate::stepper::{Sequence, Span};
use crate::system::{Autonomous, Collocator, Phase, System, or_panic};

/// A splitting or collocation method. Only [`splitgen!`](crate::splitgen) implements this trait.
///
/// [`step`](Self::step) and [`steps`](Self::steps) are the bare mechanism: they keep no time, and an
/// orbit that escapes, or a collocation step that does not converge, ends as NaN.
/// [`Integrator`](crate::Integrator) checks everything.
pub trait Method: Sequence + Copy + Default + Debug + Send + Sync {
    /// The name in the method's file.
    const NAME: &'static str;
    /// The order, proved when the method was generated.
    const ORDER: u32;
    /// The force evaluations per step in a long run, or per iteration of a collocation method.
    const STAGES: usize = Self::SCHEME.forces();

    /// Takes one step of size `h`.
    ///
    /// # Panics
    /// As [`steps`](Self::steps).
    #[inline]
    #[track_caller]
    fn step<S, T>(system: &S, q: &mut [T], p: &mut [T], h: T)
    where
        Self: Integrates<S, T>,
        S: System<T> + Autonomous,
        T: Real,
    {
        Self::steps(system, q, p, h, 1);
    }

    /// Takes `n` steps of size `h`, merging the last flow of each with the first of the next.
    ///
    /// # Panics
    /// If `h` is not finite, `q` or `p` has the wrong length, a mass or parameter is invalid, or a
    /// coefficient is beyond the range of `T`, and if the system has baths.
    #[inline]
    #[track_caller]
    fn steps<S, T>(system: &S, q: &mut [T], p: &mut [T], h: T, n: usize)
    where
        Self: Integrates<S, T>,
        S: System<T> + Autonomous,
        T: Real,
    {
        or_panic(Error::check_finite("the step size", h));
        let mut plan = or_panic(system.plan(q.len(), p.len()));
        or_panic(S::check_step(&plan, h));
        or_panic(Error::require(
            !system.environment().has_baths(),
            "`step` and `steps` keep no seed and no count of steps; run a system with baths by `Integrator`",
        ));
        let span = Span::whole(T::ZERO, h, n as u64);
        if const { Self::SCHEME.collocation.is_none() } {
            system.run_unrolled::<Self>(&mut plan, q, p, span);
        } else if let Some(collocate) = Self::collocator() {
            let _leaves_nan = collocate(system, &plan, Phase::plain(q, p), &mut [], span);
        }
    }
}

/// This method keeps its order on the system `S`, and has enough digits for the scalar `T`.
///
/// It is the bound to write in code that is generic over the method:
///
/// ```
/// use splitgen::{Integrates, prelude::*};
///
/// #[derive(PolyPotential)]
/// #[potential(vars(x), v = "x^4/4")]
/// struct Well;
///
/// fn position<M: Integrates<Well>>(_: M) -> f64 {
///     let mut q = [1.0];
///     let mut p = [0.0];
///     M::steps(&Well, &mut q, &mut p, 0.1, 100);
///     q[0]
/// }
///
/// splitgen!(method = "QA19");
/// splitgen!(method = "SS35");
/// assert!((position(QA19) - position(SS35)).abs() < 1e-12);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a method for `{S}`",
    note = "a method is the struct that `splitgen!(method = \"CA17\")` declares, and is the first argument"
)]
pub trait Integrates<S, T = f64>: Method {
    #[doc(hidden)]
    #[inline]
    fn collocator() -> Option<Collocator<S, T>>
    where
        S: System<T>,
        T: Real,
    {
        None
    }
}
