use core::fmt;
#[cfg(feature = "std")]
use std::{path::Path, path::PathBuf, string::String, string::ToString};

/// Why a run could not start or go on.
///
/// `Debug` prints the same sentence as `Display`, so `?` in `main` gives a readable message.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The step size is zero, infinite or NaN.
    #[non_exhaustive]
    InvalidStep {
        /// The step size given.
        h: f64,
    },
    /// An input is infinite or NaN.
    #[non_exhaustive]
    NonFinite {
        /// Which input.
        what: &'static str,
        /// Which entry, if the input is a list.
        index: Option<usize>,
    },
    /// A list has the wrong number of entries.
    #[non_exhaustive]
    Length {
        /// Which list.
        what: &'static str,
        /// The number that the system needs.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// A mass is not a positive, finite number.
    #[non_exhaustive]
    InvalidMass {
        /// The coordinate that it belongs to.
        index: usize,
        /// Its value.
        mass: f64,
    },
    /// A friction or a temperature is negative or not finite.
    #[non_exhaustive]
    InvalidEnvironment {
        /// Which of the two.
        what: &'static str,
        /// The coordinate that it belongs to.
        index: usize,
        /// Its value.
        value: f64,
    },
    /// The time asked for lies behind the direction of travel.
    #[non_exhaustive]
    TargetBehind {
        /// The time of the run.
        time: f64,
        /// The time asked for.
        target: f64,
    },
    /// The state stopped being finite. The run keeps the last finite one.
    #[non_exhaustive]
    Escaped {
        /// The time of the last finite state.
        time: f64,
        #[doc(hidden)]
        cause: Cause,
    },
    /// A function in the formula left its domain, or a divisor was zero. The run keeps the state before.
    #[non_exhaustive]
    Undefined {
        /// The time of that state.
        time: f64,
        /// Which function, in words.
        function: &'static str,
        #[doc(hidden)]
        cause: Cause,
    },
    /// The iteration of a collocation method did not converge. The run keeps the state before that step.
    #[non_exhaustive]
    NotConverged {
        /// The time of that state.
        time: f64,
        #[doc(hidden)]
        cause: Cause,
    },
    /// No real momentum gives the energy asked for.
    #[non_exhaustive]
    EnergyUnreachable {
        /// The energy asked for.
        energy: f64,
        /// The energy with that momentum at zero.
        least: f64,
    },
    /// No step size gives the energy error asked for.
    #[non_exhaustive]
    AccuracyUnreachable {
        /// The error asked for.
        target: f64,
        /// The smallest error found.
        best: f64,
    },
    /// Another argument is out of range.
    #[non_exhaustive]
    InvalidArgument {
        /// The cause and the fix.
        reason: &'static str,
    },
    /// A file could not be read or written.
    #[cfg(feature = "std")]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The kind of failure.
        kind: std::io::ErrorKind,
        /// What the operating system said.
        reason: String,
    },
    /// A checkpoint is damaged, or belongs to another run.
    #[cfg(feature = "serde")]
    #[non_exhaustive]
    Checkpoint {
        /// The file.
        path: PathBuf,
        /// The cause and the fix.
        reason: String,
    },
}

/// How [`Error::NonFinite`] names a constant of a formula.
pub(crate) const COEFFICIENT: &str = "a coefficient of the potential";

/// What is to blame for a step that has failed. It only chooses the advice, and is no part of the API.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// Either the step is too long, or the orbit truly goes there.
    StepOrOrbit,
    /// Much shorter steps have failed too.
    Orbit,
    /// The force is not finite at the start, or right after it.
    Start,
    /// It is not finite `at` a time within the step, wherever the orbit is.
    Drive { at: f64 },
    /// It is not finite `at` a stage before the start of the step.
    EarlyStage { method: &'static str, at: f64 },
    /// The same, after its end.
    LateStage { method: &'static str, at: f64 },
}

impl Cause {
    /// The end of a message. `if_step_or_orbit` depends on how the step has failed.
    fn advise(self, f: &mut fmt::Formatter<'_>, if_step_or_orbit: &str) -> fmt::Result {
        const INSIDE: &str = "take a method whose stages lie within its step, such as NB6 or NB22";
        match self {
            Self::StepOrOrbit => f.write_str(if_step_or_orbit),
            Self::Orbit => f.write_str(
                "the shortest step that `tune_step` tried ends so too, so the orbit truly goes there; \
                 start elsewhere, or give the trial a shorter duration",
            ),
            Self::Start => f.write_str(
                "the force is not finite at the very start, which lies on a singularity, outside a domain \
                 or on the way out of one; start from another state, or at a time when the drive is defined",
            ),
            Self::Drive { at } => write!(
                f,
                "the drive is not defined at t = {at}, whatever the orbit does; \
                 end the run before then, or change the drive"
            ),
            Self::EarlyStage { method, at } => write!(
                f,
                "{method} has a stage before the start of its step, at t = {at}, where the force is not \
                 defined; {INSIDE}"
            ),
            Self::LateStage { method, at } => write!(
                f,
                "{method} has a stage after the end of its step, at t = {at}, where the drive is not \
                 defined; end the run earlier, or, to reach the very end of the drive, {INSIDE}"
            ),
        }
    }
}

impl Error {
    #[inline]
    pub(crate) fn require(holds: bool, reason: &'static str) -> Result<(), Self> {
        if holds {
            Ok(())
        } else {
            Err(Self::InvalidArgument { reason })
        }
    }

    #[inline]
    pub(crate) fn check_length(
        what: &'static str,
        expected: usize,
        found: usize,
    ) -> Result<(), Self> {
        if expected == found {
            Ok(())
        } else {
            Err(Self::Length {
                what,
                expected,
                found,
            })
        }
    }

    /// Both `q` and `p` must have `expected` entries.
    #[inline]
    pub(crate) fn check_lengths(expected: usize, q_len: usize, p_len: usize) -> Result<(), Self> {
        Self::check_length("q", expected, q_len)?;
        Self::check_length("p", expected, p_len)
    }

    /// The time and the cause, if this is the error of a step.
    pub(crate) fn of_step(&mut self) -> Option<(&mut f64, &mut Cause)> {
        match self {
            Self::Escaped { time, cause }
            | Self::Undefined { time, cause, .. }
            | Self::NotConverged { time, cause } => Some((time, cause)),
            _ => None,
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn io(path: &Path, cause: &std::io::Error) -> Self {
        Self::Io {
            path: path.into(),
            kind: cause.kind(),
            reason: cause.to_string(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidStep { h } => {
                write!(
                    f,
                    "the step size is {h}; give a finite, non-zero h (negative runs backwards)"
                )
            }
            Self::NonFinite {
                what,
                index: Some(index),
            } => {
                write!(
                    f,
                    "entry {index} of {what} is infinite or NaN; it must be finite"
                )
            }
            Self::NonFinite {
                what: COEFFICIENT, ..
            } => write!(
                f,
                "{COEFFICIENT} is not defined, or is beyond the range of the scalar, which is 1e-38 to 3e38 for \
                 `f32` and 1e-308 to 1e308 otherwise; look for a field that is not finite, a zero divisor or a \
                 function outside its domain, write `(x/l)^4` for `x^4/l^4`, or change the units"
            ),
            Self::NonFinite { what, index: None } => {
                write!(f, "{what} is infinite or NaN; it must be finite")
            }
            Self::Length {
                what,
                expected,
                found,
            } => {
                write!(
                    f,
                    "{what} has length {found}; it must have length {expected}"
                )
            }
            Self::InvalidMass { index, mass } => {
                write!(
                    f,
                    "the mass of coordinate {index} is {mass}; it must be positive and finite"
                )
            }
            Self::InvalidEnvironment { what, index, value } => write!(
                f,
                "the {what} of coordinate {index} is {value}; it must be finite, and positive or zero"
            ),
            Self::TargetBehind { time, target } => write!(
                f,
                "t = {target} lies behind t = {time}, where the run is by then; \
                 give times in the order of travel, or give h the other sign"
            ),
            Self::Escaped { time, cause } => {
                write!(
                    f,
                    "the orbit left the finite numbers after t = {time}, where the run has stopped; "
                )?;
                cause.advise(f, "either it escapes from the potential or h is too large")
            }
            Self::Undefined {
                time,
                function,
                cause,
            } => {
                write!(
                    f,
                    "{function} in the potential met a singularity or left its domain after t = {time}, where the \
                     run has stopped; "
                )?;
                cause.advise(f, "either the orbit truly goes there or h is too large")
            }
            Self::NotConverged { time, cause } => {
                write!(
                    f,
                    "the collocation step from t = {time} did not converge, and the run has stopped there; "
                )?;
                cause.advise(
                    f,
                    "h is too large for the motion, so shorten it, unless the orbit is escaping",
                )
            }
            Self::EnergyUnreachable { energy, least } => write!(
                f,
                "no momentum gives the energy {energy}: this point already has {least} without it; \
                 raise the energy or move the point"
            ),
            Self::AccuracyUnreachable { target, best } => write!(
                f,
                "no step size gave an energy error of {target:e}; the least was {best:.1e}. \
                 Ask for less, or use compensated summation, a higher order or `DoubleDouble`"
            ),
            Self::InvalidArgument { reason } => f.write_str(reason),
            #[cfg(feature = "std")]
            Self::Io { path, reason, .. } => write!(f, "{}: {reason}", path.display()),
            #[cfg(feature = "serde")]
            Self::Checkpoint { path, reason } => write!(f, "{}: {reason}", path.display()),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for Error {}
