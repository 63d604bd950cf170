//! Fourier transforms in any number of dimensions.
//!
//! Each axis is transformed while it is the contiguous one, and a transposition brings up the next.
//! The spectrum is left in that rotated order, which saves two transpositions.

use std::sync::Arc;
use std::vec;
use std::vec::Vec;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

#[derive(Clone)]
pub(super) struct Fourier {
    /// The forward and inverse transform of each axis, last axis first.
    axes: Vec<[Arc<dyn Fft<f64>>; 2]>,
    len: usize,
}

pub(super) struct Scratch {
    fft: Vec<Complex64>,
    transposed: Vec<Complex64>,
}

impl Fourier {
    pub fn new(shape: &[usize]) -> Self {
        let mut planner = FftPlanner::new();
        let plan = |&points: &usize| {
            [
                planner.plan_fft_forward(points),
                planner.plan_fft_inverse(points),
            ]
        };
        Self {
            axes: shape.iter().rev().map(plan).collect(),
            len: shape.iter().product(),
        }
    }

    pub fn scratch(&self) -> Scratch {
        let needed = self
            .axes
            .iter()
            .flatten()
            .map(|fft| fft.get_inplace_scratch_len());
        Scratch {
            fft: vec![Complex64::ZERO; needed.max().unwrap_or(0)],
            transposed: vec![Complex64::ZERO; if self.axes.len() > 1 { self.len } else { 0 }],
        }
    }

    pub fn forward(&self, data: &mut Vec<Complex64>, scratch: &mut Scratch) {
        for (done, [forward, _]) in self.axes.iter().enumerate() {
            forward.process_with_scratch(data, &mut scratch.fft);
            if done + 1 < self.axes.len() {
                transpose(data, &mut scratch.transposed, forward.len());
            }
        }
    }

    /// Undoes `forward`, up to a factor of the number of points.
    pub fn inverse(&self, data: &mut Vec<Complex64>, scratch: &mut Scratch) {
        for (left, [_, inverse]) in self.axes.iter().enumerate().rev() {
            if left + 1 < self.axes.len() {
                transpose(data, &mut scratch.transposed, self.len / inverse.len());
            }
            inverse.process_with_scratch(data, &mut scratch.fft);
        }
    }

    /// Reorders a row-major table of modes as `forward` orders the spectrum.
    pub fn arrange_like_spectrum(&self, table: &mut Vec<f64>) {
        let mut spare = table.clone();
        for [forward, _] in &self.axes[..self.axes.len() - 1] {
            transpose(table, &mut spare, forward.len());
        }
    }
}

/// Transposes `data`, whose rows have `columns` entries, in blocks that stay in cache.
fn transpose<T: Copy>(data: &mut Vec<T>, spare: &mut Vec<T>, columns: usize) {
    const BLOCK: usize = 8;
    let rows = data.len() / columns;
    for (block, source) in data.chunks(BLOCK * columns).enumerate() {
        for (column, target) in spare.chunks_exact_mut(rows).enumerate() {
            for (target, row) in target[block * BLOCK..]
                .iter_mut()
                .zip(source.chunks_exact(columns))
            {
                *target = row[column];
            }
        }
    }
    std::mem::swap(data, spare);
}
