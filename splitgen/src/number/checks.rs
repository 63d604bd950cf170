//! The checks that every input passes.

use super::{Real, first_non_finite};
use crate::error::Error;

impl Error {
    #[inline]
    pub(crate) fn check_finite<T: Real>(what: &'static str, value: T) -> Result<(), Self> {
        if value.is_finite() {
            Ok(())
        } else {
            Err(Self::NonFinite { what, index: None })
        }
    }

    #[inline]
    pub(crate) fn check_all_finite<T: Real>(what: &'static str, values: &[T]) -> Result<(), Self> {
        match first_non_finite(values) {
            None => Ok(()),
            index => Err(Self::NonFinite { what, index }),
        }
    }

    #[inline]
    pub(crate) fn check_step<T: Real>(h: T) -> Result<(), Self> {
        if h.is_finite() && h != T::ZERO {
            Ok(())
        } else {
            Err(Self::InvalidStep { h: h.to_f64() })
        }
    }

    #[inline]
    pub(crate) fn check_inverse_mass<T: Real>(index: usize, inverse: T) -> Result<(), Self> {
        if inverse.is_finite() && inverse > T::ZERO {
            return Ok(());
        }
        Err(Self::InvalidMass {
            index,
            mass: 1.0 / inverse.to_f64(),
        })
    }
}
