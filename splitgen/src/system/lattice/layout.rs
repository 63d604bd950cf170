//! Where sites lie in the padded arrays of a block.
//!
//! A lattice of two or three axes keeps its order, with ghost sites around each row and plane. A chain
//! is cut into as many pieces as a cache line has numbers, and the pieces are laid side by side. Its
//! neighbours are then whole aligned vectors, and consecutive vectors share the work on their bond.
//!
//! Sweeps run over the ghosts too, since that is cheaper than stopping. What they write there is
//! overwritten or never read.

use std::marker::PhantomData;
use std::vec::Vec;

use super::site::resolve;
use super::{Boundary, Offset, Stencil};
use crate::number::per_line;

/// The cache lines that a sweep takes at a time.
pub(super) const LINES: usize = 4;

pub(super) struct Layout<S, T> {
    pub shape: [usize; 3],
    /// The distances between planes and between rows.
    row_strides: [usize; 2],
    /// The sites in each piece of a chain.
    piece: usize,
    /// The entries that a sweep runs over.
    pub len: usize,
    kind: PhantomData<fn(S, T)>,
}

/// The distance in memory to the neighbour at an offset.
#[inline(always)]
pub(super) fn distance(strides: [usize; 3], [i, j, k]: Offset) -> isize {
    i * strides[0] as isize + j * strides[1] as isize + k * strides[2] as isize
}

impl<S: Stencil, T> Layout<S, T> {
    pub fn new(shape: [usize; 3]) -> Self {
        let row = shape[2] + 2 * S::REACH[2];
        let row_strides = [row * (shape[1] + 2 * S::REACH[1]), row];
        let piece = shape[2].div_ceil(per_line::<T>());
        let mut layout = Self {
            shape,
            row_strides,
            piece,
            len: shape[2],
            kind: PhantomData,
        };
        if !S::CHAIN {
            layout.len = layout.index(shape.map(|len| len - 1)) + 1;
        }
        layout.len = layout.len.next_multiple_of(LINES * per_line::<T>());
        layout
    }

    /// In a chain these are constants, which removes the bounds checks within a window.
    #[inline(always)]
    pub fn strides(&self) -> [usize; 3] {
        if S::CHAIN {
            [0, 0, per_line::<T>()]
        } else {
            [self.row_strides[0], self.row_strides[1], 1]
        }
    }

    /// The farthest that a neighbour lies in memory.
    #[inline(always)]
    pub fn reach(&self) -> usize {
        distance(self.strides(), S::REACH.map(|reach| reach as isize)) as usize
    }

    /// The entries of `q` before the first site, and after those that a sweep runs over.
    #[inline(always)]
    pub fn margin(&self) -> usize {
        self.reach().next_multiple_of(per_line::<T>())
    }

    /// The place of a real site, counted from the first.
    fn index(&self, site: [usize; 3]) -> usize {
        if S::CHAIN {
            site[2] % self.piece * per_line::<T>() + site[2] / self.piece
        } else {
            distance(self.strides(), site.map(|at| at as isize)) as usize
        }
    }

    /// Each ghost's place in `q`, and that of the site it copies. One that copies none is zero.
    pub fn ghosts(&self, boundaries: [Boundary; 3]) -> Vec<(usize, Option<usize>)> {
        let mut ghosts = Vec::new();
        // The ghosts at both ends of a row with `real` sites and room for `len`.
        let mut surround = |start: isize, [i, j, first]: Offset, real: usize, len: usize| {
            let reach = S::REACH[2] as isize;
            for k in (-reach..0).chain(real as isize..len as isize + reach) {
                let along = |axis: usize, at| resolve(at, self.shape[axis], boundaries[axis]);
                let source = || {
                    Some(
                        self.margin()
                            + self.index([along(0, i)?, along(1, j)?, along(2, first + k)?]),
                    )
                };
                let place = start + distance(self.strides(), [0, 0, k]);
                ghosts.push((self.margin().wrapping_add_signed(place), source()));
            }
        };
        let [planes, rows, columns] = self.shape;
        if S::CHAIN {
            for (piece, first) in (0..).zip((0..columns).step_by(self.piece)) {
                let len = self.piece.min(columns - first);
                surround(piece, [0, 0, first as isize], len, len);
            }
            return ghosts;
        }
        let padded =
            |axis: usize| -(S::REACH[axis] as isize)..(self.shape[axis] + S::REACH[axis]) as isize;
        for (i, j) in padded(0).flat_map(|i| padded(1).map(move |j| (i, j))) {
            let is_real = (0..planes as isize).contains(&i) && (0..rows as isize).contains(&j);
            surround(
                distance(self.strides(), [i, j, 0]),
                [i, j, 0],
                if is_real { columns } else { 0 },
                columns,
            );
        }
        ghosts
    }
}

impl<S: Stencil, T: Copy> Layout<S, T> {
    fn row_starts(&self) -> impl Iterator<Item = usize> {
        (0..self.shape[0]).flat_map(move |i| (0..self.shape[1]).map(move |j| self.index([i, j, 0])))
    }

    /// Copies values in the user's order to their places, counted from the first site.
    pub fn pad(&self, compact: &[T], padded: &mut [T]) {
        if S::CHAIN {
            for (column, piece) in compact.chunks(self.piece).enumerate() {
                padded
                    .chunks_exact_mut(per_line::<T>())
                    .zip(piece)
                    .for_each(|(line, &value)| line[column] = value);
            }
        } else {
            for (start, row) in self.row_starts().zip(compact.chunks_exact(self.shape[2])) {
                padded[start..][..row.len()].copy_from_slice(row);
            }
        }
    }

    /// Undoes `pad`.
    pub fn unpad(&self, padded: &[T], compact: &mut [T]) {
        if S::CHAIN {
            for (column, piece) in compact.chunks_mut(self.piece).enumerate() {
                padded
                    .chunks_exact(per_line::<T>())
                    .zip(piece)
                    .for_each(|(line, value)| *value = line[column]);
            }
        } else {
            for (start, row) in self
                .row_starts()
                .zip(compact.chunks_exact_mut(self.shape[2]))
            {
                row.copy_from_slice(&padded[start..][..row.len()]);
            }
        }
    }
}
