//! What a system exchanges energy with, and the drift of one that is damped.

use crate::error::Error;
use crate::number::functions::{division, expm1};
use crate::number::{Number, Real};

/// What a system exchanges energy with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Environment {
    /// Nothing.
    Closed,
    /// Friction takes it away within the flows, and no account is kept.
    Damped,
    /// Heat baths, which the drivers apply between the steps. The flows are those of the closed system.
    Baths,
}

impl Environment {
    #[inline(always)]
    pub(crate) const fn is_damped(self) -> bool {
        matches!(self, Self::Damped)
    }

    #[inline(always)]
    pub(crate) const fn has_baths(self) -> bool {
        matches!(self, Self::Baths)
    }
}

/// The surroundings of one coordinate. In a closed system its friction is zero.
#[derive(Clone, Copy, PartialEq)]
pub struct Bath<T> {
    /// Its place in `p`.
    pub(crate) index: usize,
    /// The same in the whole system, if this process holds only a part. It selects the noise.
    pub(crate) coordinate: usize,
    pub(crate) friction: T,
    pub(crate) temperature: T,
    pub(crate) inverse_mass: T,
    /// Whether `p` holds the negative of that coordinate's momentum, as beyond an antiperiodic end.
    pub(crate) is_inverted: bool,
}

impl<T: Real> Bath<T> {
    #[inline]
    pub(crate) fn new(index: usize, friction: T, temperature: T, inverse_mass: T) -> Self {
        Self {
            index,
            coordinate: index,
            friction,
            temperature,
            inverse_mass,
            is_inverted: false,
        }
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        Error::check_inverse_mass(self.coordinate, self.inverse_mass)?;
        for (what, value) in [
            ("friction", self.friction),
            ("temperature", self.temperature),
        ] {
            if !(value.is_finite() && value >= T::ZERO) {
                return Err(Error::InvalidEnvironment {
                    what,
                    index: self.coordinate,
                    value: value.to_f64(),
                });
            }
        }
        Ok(())
    }
}

/// The `[friction, temperature, 1 / m]` of each coordinate, or of each of some equal shares of the coordinates.
#[cfg(feature = "std")]
#[derive(Clone)]
pub(crate) struct Properties<T>(pub std::sync::Arc<[[T; 3]]>);

#[cfg(feature = "std")]
impl<T: Real> Properties<T> {
    /// Those of one among `len` coordinates.
    pub fn bath(&self, index: usize, len: usize) -> Bath<T> {
        let [friction, temperature, inverse_mass] = self.0[index / (len / self.0.len())];
        Bath::new(index, friction, temperature, inverse_mass)
    }

    pub fn check(&self, len: usize) -> Result<(), Error> {
        (0..len)
            .step_by(len / self.0.len())
            .try_for_each(|index| self.bath(index, len).check())
    }
}

/// The exact flow of `q' = p / m`, `p' = -γ p`, as corrections to a free drift.
#[derive(Clone, Copy)]
pub struct Damping<V> {
    /// The share of the free distance that is covered: `(1 - exp(-γτ)) / γτ`.
    pub share: V,
    /// `exp(-γτ) - 1`, which keeps the digits of a weak friction.
    pub loss: V,
}

impl<V: Number> Damping<V> {
    /// That of one drift.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(friction: V, duration: V) -> Self {
        let one = duration.constant(1.0, 0.0);
        // Below this the share is 1 in every scalar.
        let tiny = one.constant(1e-35, 0.0);
        let exponent = -(friction * duration);
        let size = exponent.if_below(one.constant(0.0, 0.0), -exponent, exponent);
        let loss = V::elementary::<expm1, 1>([exponent]);
        let inverse = V::elementary::<division, 1>([size.if_below(tiny, one, exponent)]);
        Self {
            share: size.if_below(tiny, one, loss * inverse),
            loss,
        }
    }

    /// The momentum afterwards.
    #[inline(always)]
    pub fn slowed(self, p: V) -> V {
        self.loss.fma(p, p)
    }
}
