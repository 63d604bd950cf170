//! All cores with the `threads` feature, and otherwise the calling one.

#[cfg(feature = "threads")]
use rayon::prelude::*;

pub(crate) fn count() -> usize {
    #[cfg(feature = "threads")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "threads"))]
    1
}

/// Calls `work` with each item and its index.
pub(crate) fn for_each<I: Send>(items: &mut [I], work: &(dyn Fn(usize, &mut I) + Sync)) {
    #[cfg(feature = "threads")]
    if items.len() > 1 {
        return items
            .par_iter_mut()
            .enumerate()
            .for_each(|(index, item)| work(index, item));
    }
    items
        .iter_mut()
        .enumerate()
        .for_each(|(index, item)| work(index, item));
}
