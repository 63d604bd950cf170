//! Plays a stage on a box of sites where they lie, in the user's order.

use std::vec::Vec;

use super::AXES;
use super::geometry::Geometry;
use super::lists::{Lists, Motion, Move, Place, View};
use super::neighbours::{Neighbours, RowEnds, Taps};
use super::region::{Region, distance};
use super::rows::{Inputs, Spaced};
use crate::number::{Aligned, Real, per_line};

/// The most bytes of one list in a patch, so that its buffers stay in the first-level cache.
const PATCH_BYTES: usize = 8 << 10;
/// The same for long rows, which gather little.
const LONG_PATCH_BYTES: usize = 64 << 10;
/// The most kinds of patch that a thread remembers.
const MOST_KINDS: usize = 256;
/// In a kind of patch, the start along an axis whose ends it does not feel.
const ANYWHERE: isize = -1;

/// One stage, and the lists that it moves.
pub(super) struct Task<'a, 'b, T> {
    pub geometry: &'a Geometry,
    pub motion: &'a Motion<'a, T>,
    pub next: &'a Move<T>,
    pub lists: View<'a, 'b, T>,
}

/// Copies of what the sites at the ends of the rows read and write.
struct RowEndLists<T> {
    /// For the lattice itself, and for a deviation.
    taps: [Vec<T>; 2],
    site_constants: Vec<T>,
    moving: Vec<T>,
}

/// What one thread needs to play patches.
pub(super) struct Patches<T> {
    /// For the lattice itself and for a deviation, a list of `room` numbers for each tap.
    buffers: [Aligned<T>; 2],
    room: usize,
    scratch: Aligned<T>,
    row_ends: RowEndLists<T>,
    /// Each kind of patch that has occurred, after a digest of it.
    digests: Vec<u32>,
    kinds: Vec<(Region, Neighbours<T>)>,
}

impl<T: Real> Patches<T> {
    pub fn new(geometry: &Geometry) -> Self {
        let line = per_line::<T>();
        let margins = 2 * geometry.margins()[AXES - 1] * geometry.copies;
        // An odd number of lines spreads the buffers over the sets of the cache.
        let room = ((Self::most(geometry).min(geometry.len()) + margins).div_ceil(line) | 1) * line;
        Self {
            buffers: [geometry.taps.len() * room + line, line].map(Aligned::zeros),
            room,
            scratch: Aligned::zeros(geometry.shared_calls * room),
            row_ends: RowEndLists {
                taps: Default::default(),
                site_constants: Vec::new(),
                moving: Vec::new(),
            },
            digests: Vec::new(),
            kinds: Vec::new(),
        }
    }

    /// The most numbers in a patch.
    #[inline]
    fn most(geometry: &Geometry) -> usize {
        let bytes = match geometry.is_chain {
            true => 2 * PATCH_BYTES,
            false if geometry.has_long_rows() => LONG_PATCH_BYTES,
            false => PATCH_BYTES,
        };
        bytes / size_of::<T>()
    }

    /// Cuts `region` into patches: boxes of consecutive sites that are small enough for the buffers.
    pub fn play(&mut self, task: &mut Task<'_, '_, T>, region: &Region) {
        let geometry = task.geometry;
        let axis = (0..AXES - 1)
            .find(|&axis| region.shape[axis] > 1)
            .unwrap_or(AXES - 1);
        let is_dense = (axis + 1..AXES).all(|inner| region.shape[inner] == geometry.shape[inner]);
        let len = region.shape[axis];
        let most = Self::most(geometry);
        if !is_dense || len * geometry.strides[axis] > most {
            let thickest = if is_dense {
                (most / geometry.strides[axis]).max(1)
            } else {
                1
            };
            let parts = len.div_ceil(thickest);
            for part in 0..parts {
                let [start, end] = [part, part + 1]
                    .map(|part| region.start[axis] + (part * len / parts).cast_signed());
                self.play(task, &region.with(axis, start..end));
            }
        } else if task.next.stage.kick.is_none() {
            let start = distance(region.start, geometry.strides).cast_unsigned();
            for layer in 0..task.lists.layers {
                let inputs =
                    Inputs::of_drift(geometry.site_constants(task.motion.parameters, start));
                task.lists.play(
                    task.motion,
                    task.next,
                    layer,
                    start..start + len * geometry.strides[axis],
                    inputs,
                );
            }
        } else {
            for part in geometry.parts(axis, region.along(axis)) {
                self.kick(task, region.with(axis, part));
            }
        }
    }

    #[inline(always)]
    fn kick(&mut self, task: &mut Task<'_, '_, T>, patch: Region) {
        let Task {
            geometry,
            motion,
            next,
            ..
        } = *task;
        let start = distance(patch.start, geometry.strides).cast_unsigned();
        let kind = self.kind(geometry, patch);
        let Neighbours {
            trimmed,
            main,
            row_ends,
        } = &self.kinds[kind].1;
        let range = start + trimmed..start + main.len - trimmed;
        // The kernel aligns its stores, and then finds the buffers aligned too.
        let address = task.lists.q[next.q[1] as usize][0].as_ptr().addr() / size_of::<T>();
        let skew = (address + start - task.lists.first) % per_line::<T>();
        for layer in 0..task.lists.layers {
            let own = layer.min(1);
            if self.buffers[own].len() < self.buffers[0].len() {
                self.buffers[own] = self.buffers[0].clone();
            }
            if let Some(ends) = row_ends {
                task.kick_row_ends(ends, layer, start, &mut self.row_ends);
            }
            task.gather(main, layer, start, &mut self.buffers[own][skew..]);
            let inputs = Inputs {
                taps: &main.taps,
                buffers: [&self.buffers[own][skew..], &self.buffers[0][skew..]],
                site_constants: geometry.site_constants(motion.parameters, range.start),
                presences: main.presences(*trimmed),
                scratch: &mut self.scratch,
            };
            task.lists.play(motion, next, layer, range.clone(), inputs);
            if let Some(ends) = row_ends {
                task.store_row_ends(ends, layer, start, &self.row_ends.moving);
            }
        }
    }

    /// The number of a patch's kind. Patches are of one kind if they have one shape, and feel the same ends.
    #[inline(always)]
    fn kind(&mut self, geometry: &Geometry, patch: Region) -> usize {
        let mut kind = patch;
        let mut digest = 0_isize;
        for axis in 0..AXES {
            let reach = geometry.reach[axis].cast_signed();
            let range = patch.along(axis);
            let feels_ends =
                range.start < reach || range.end + reach > geometry.shape[axis].cast_signed();
            kind.start[axis] = if feels_ends { range.start } else { ANYWHERE };
            digest =
                digest.rotate_left(7) ^ (67 * kind.start[axis] + kind.shape[axis].cast_signed());
        }
        let digest = digest as u32;
        let is_it = |known: &Region| (0..AXES).all(|axis| known.along(axis) == kind.along(axis));
        let mut candidates = self.digests.iter().zip(&self.kinds);
        if let Some(index) =
            candidates.position(|(&other, (known, _))| other == digest && is_it(known))
        {
            return index;
        }
        if self.kinds.len() == MOST_KINDS {
            self.kinds.clear();
            self.digests.clear();
        }
        self.digests.push(digest);
        self.kinds
            .push((kind, Neighbours::new(geometry, patch, self.room)));
        self.kinds.len() - 1
    }
}

impl<T: Real> Task<'_, '_, T> {
    /// Fills the buffers of a layer's taps, for the patch that begins at the entry `start`.
    #[inline]
    fn gather(&self, taps: &Taps<T>, layer: usize, start: usize, buffers: &mut [T]) {
        for (variable, transfer) in &taps.transfers {
            let list = layer * self.geometry.variables + variable;
            let source = self.lists.read(0, self.next.q[0]).list(list);
            let walls = self.geometry.walls(self.motion.parameters, list);
            transfer.copy(source, start - self.lists.first, buffers, walls);
        }
    }

    /// The lists of a layer that move: how many there are of `q`, and so of `p`, and of each of their carries.
    fn counts(&self, layer: usize) -> [usize; 2] {
        [
            self.geometry.variables,
            if layer == 0 {
                self.lists.carries[0].len()
            } else {
                0
            },
        ]
    }

    /// Plays the stage on copies of the sites at the ends of the rows, and leaves them in `lists.moving`.
    #[inline(never)]
    fn kick_row_ends(
        &self,
        ends: &RowEnds<T>,
        layer: usize,
        start: usize,
        lists: &mut RowEndLists<T>,
    ) {
        let Self {
            geometry,
            motion,
            next,
            ..
        } = *self;
        let len = ends.taps.len;
        let [variables, carries] = self.counts(layer);
        let own = layer.min(1);
        let RowEndLists {
            taps,
            site_constants,
            moving,
        } = lists;
        for (list, count) in [
            (&mut taps[own], geometry.taps.len()),
            (site_constants, geometry.site_constants),
            (moving, 2 * (variables + carries)),
        ] {
            list.resize(list.len().max(count * len), T::ZERO);
        }
        self.gather(&ends.taps, layer, start, &mut taps[own]);
        let load = |source, start, target: &mut [T]| {
            ends.load
                .iter()
                .for_each(|load| load.copy(source, start, target, &[]))
        };
        for (which, target) in site_constants
            .chunks_mut(len)
            .take(geometry.site_constants)
            .enumerate()
        {
            load(
                geometry.site_constants(motion.parameters, 0).list(which),
                start,
                target,
            );
        }

        let mut copies = Lists::new(variables, 1);
        copies.carve(moving, [variables, 0, variables, carries], len, 0);
        let start = start - self.lists.first;
        for (variable, target) in copies.p[0].iter_mut().enumerate() {
            load(
                self.lists
                    .read(1, next.p[0])
                    .list(layer * variables + variable),
                start,
                target,
            );
        }
        for (sources, targets) in self.lists.carries.iter().zip(&mut copies.carries) {
            sources
                .iter()
                .zip(targets)
                .for_each(|(source, target)| load(source, start, target));
        }
        let inputs = Inputs {
            taps: &ends.taps.taps,
            buffers: [&taps[own], &taps[0]],
            site_constants: Spaced {
                numbers: site_constants,
                stride: len,
            },
            presences: ends.taps.presences(0),
            scratch: &mut [],
        };
        let next = Move {
            q: [Place::Other, Place::Own],
            p: [Place::Own; 2],
            ..*next
        };
        let motion = Motion {
            kernels: motion.kernels.of_layer(layer),
            ..*motion
        };
        copies.view().play(&motion, &next, 0, 0..len, inputs);
    }

    /// Puts those sites in place of the wrong ones that the main call has left.
    #[inline(never)]
    fn store_row_ends(&mut self, ends: &RowEnds<T>, layer: usize, start: usize, moving: &[T]) {
        let [variables, carries] = self.counts(layer);
        let View {
            q,
            p,
            carries: [carry_q, carry_p],
            first,
            ..
        } = &mut self.lists;
        let own = layer * variables..(layer + 1) * variables;
        let targets = [
            &mut q[self.next.q[1] as usize][own.clone()],
            &mut p[self.next.p[1] as usize][own],
            &mut carry_q[..carries],
            &mut carry_p[..carries],
        ];
        for (source, target) in moving
            .chunks(ends.taps.len)
            .zip(targets.into_iter().flatten())
        {
            for store in &ends.store {
                store.copy(source, 0, &mut target[start - *first..], &[]);
            }
        }
    }
}
