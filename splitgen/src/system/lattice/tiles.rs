//! Long chains, taken through many stages one cache-sized tile at a time.
//!
//! A tile is integrated as a chain of its own, with a halo on each side. The error from its cut ends
//! travels one reach per kick, so it never crosses the halo, and the sites inside get the very bits
//! that a sweep over the whole chain would give.

use std::vec;

use super::block::Block;
use super::{Boundary, Stencil};
use crate::number::Real;
use crate::stepper::{Scheme, Span};
use crate::system::Phase;

/// Three arrays of this many `f64` fit in the first-level cache.
const SMALLEST_TILE: usize = 1024;
/// A pass over memory takes as many steps as fit in a halo of about this many sites.
const PREFERRED_HALO: usize = 80;

#[derive(Clone, Copy)]
pub(super) struct Tiling {
    /// The sites in a tile, halos included.
    pub width: usize,
    halo: usize,
    steps_per_pass: u64,
}

impl Tiling {
    /// `None` if the lattice is not a chain, or short enough to stay in cache.
    pub fn choose<S: Stencil>(scheme: &Scheme, sites: usize) -> Option<Self> {
        let (reach, kicks) = (S::REACH[2].max(1), scheme.stages.len().max(1));
        let steps = (PREFERRED_HALO / (reach * kicks)).max(1);
        // The one more is the closing kick.
        let halo = reach * (steps * kicks + 1);
        let width = SMALLEST_TILE.max(8 * halo);
        (S::CHAIN && sites >= 4 * width).then_some(Self {
            width,
            halo,
            steps_per_pass: steps as u64,
        })
    }

    pub fn block<S: Stencil, T: Real>(self, constants: S::Constants<T>) -> Block<S, T> {
        Block::new([1, 1, self.width], [Boundary::Fixed; 3], constants)
    }

    pub fn play<S: Stencil, T: Real>(
        self,
        scheme: &Scheme,
        tile: &mut Block<S, T>,
        site_constants: &[T],
        [q, p]: [&mut [T]; 2],
        span: Span<T>,
    ) {
        let mut from = span.from;
        loop {
            let to = span.to.min(from + self.steps_per_pass);
            let part = Span {
                from,
                to,
                close: span.close && to == span.to,
                ..span
            };
            self.pass(scheme, tile, site_constants, [q, p], part);
            if to == span.to {
                return;
            }
            from = to;
        }
    }

    fn pass<S: Stencil, T: Real>(
        self,
        scheme: &Scheme,
        tile: &mut Block<S, T>,
        site_constants: &[T],
        mut state: [&mut [T]; 2],
        span: Span<T>,
    ) {
        let Self { width, halo, .. } = self;
        let sites = state[0].len();
        let periodic = S::BOUNDARIES[2] == Boundary::Periodic;
        // Halos need the old values of sites that earlier tiles have already overwritten.
        let heads = state.each_ref().map(|values| values[..halo].to_vec());
        let mut window = [(); 2].map(|()| vec![T::ZERO; width]);
        let mut tails = state
            .each_ref()
            .map(|values| values[sites - halo..].to_vec());

        for start in (0..sites).step_by(width - 2 * halo) {
            let len = (width - 2 * halo).min(sites - start);
            // At a real end, the tile's end must coincide with it.
            let before = if periodic {
                halo
            } else {
                start - start.saturating_sub(halo).min(sites - width)
            };
            let first = (start + sites - before) % sites;
            for (which, values) in site_constants.chunks_exact(sites).enumerate() {
                copy_wrapping(values, first, &mut window[0]);
                tile.load_site_constant(which, &window[0]);
            }
            for (part, values) in window.iter_mut().enumerate() {
                copy_wrapping(state[part], first, values);
                if before > 0 {
                    values[before - halo..before].copy_from_slice(&tails[part]);
                }
                if periodic && start + len + halo > sites {
                    let wrapped = &heads[part][..start + len + halo - sites];
                    values[before + sites - start..][..wrapped.len()].copy_from_slice(wrapped);
                }
                tails[part].copy_from_slice(&values[before + len - halo..][..halo]);
            }
            let [q, p] = &mut window;
            tile.play::<false, false>(scheme, Phase::plain(q, p), span);
            for (state, values) in state.iter_mut().zip(&window) {
                state[start..][..len].copy_from_slice(&values[before..][..len]);
            }
        }
    }
}

/// Fills `target` from `ring`, starting at `first`.
fn copy_wrapping<T: Copy>(ring: &[T], first: usize, target: &mut [T]) {
    let (unwrapped, wrapped) = target.split_at_mut(target.len().min(ring.len() - first));
    unwrapped.copy_from_slice(&ring[first..][..unwrapped.len()]);
    wrapped.copy_from_slice(&ring[..wrapped.len()]);
}
