use std::ops::{Deref, DerefMut};
use std::vec;
use std::vec::Vec;

use crate::number::Real;

const CACHE_LINE: usize = 64;

/// The numbers in a cache line, which is also the widest vector.
pub(crate) const fn per_line<T>() -> usize {
    CACHE_LINE / size_of::<T>()
}

/// A buffer that starts on a cache line, so that no vector in it straddles two.
pub(crate) struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Real> Aligned<T> {
    pub fn zeros(len: usize) -> Self {
        let mut storage = vec![T::ZERO; len + per_line::<T>()];
        let start = storage
            .as_ptr()
            .align_offset(CACHE_LINE)
            .min(per_line::<T>());
        storage.truncate(start + len);
        Self { storage, start }
    }
}

impl<T: Real> Clone for Aligned<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
