//! A working copy of a small lattice, among ghost sites that make every site an interior one.
//!
//! Every neighbour then lies at a constant distance, so nothing is gathered. That repays the copies in a call of
//! many stages. The kernel runs over the ghosts too, and they are set right after it.

use std::vec::Vec;

use super::AXES;
use super::geometry::Geometry;
use super::lists::{Call, Lists, Motion, Move, Place, Run, View};
use super::region::{Region, distance, strides};
use super::rows::{Inputs, LONGEST_CALL, Spaced, Tap};
use super::tiling::Cut;
use super::transfer::{Gathering, Layout, Transfer};
use crate::number::{Aligned, Real, per_line};

/// A block of this size stays in the second-level cache, and needs no tiles.
const CACHED_BYTES: usize = 400 << 10;
/// The least bytes of one list in a tile, and the stages that a tile takes at a time.
const TILE_BYTES: usize = 16 << 10;
const DEPTH: usize = 5;
/// The stages that are listed at a time where there are no tiles.
const LONGEST_PASS: usize = 64;
/// Rows of so many sites gain more from being aligned than they lose by the padding.
const LONG_ROW: usize = 48;

/// How many lists of each kind a run has.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Counts {
    /// Of `q`, and so of `p`.
    pub moving: usize,
    pub carries: usize,
}

impl Counts {
    pub fn of<T>(lists: &Lists<'_, T>) -> Self {
        Self {
            moving: lists.q[Place::Own as usize].len(),
            carries: lists.carries[0].len(),
        }
    }

    /// All that a stage reads or writes.
    pub fn all(self, geometry: &Geometry) -> usize {
        3 * self.moving + 2 * self.carries + geometry.site_constants
    }
}

/// A part of a block that takes each stage as a whole.
struct Unit {
    runs: Vec<Run>,
    /// The ghosts that follow from its sites, or lie among them.
    ghosts: Vec<Transfer>,
}

/// Where the sites and ghosts lie in each list of a block.
struct Map {
    layout: Layout,
    /// The numbers before the first ghost, which align the first site, and those of a whole list.
    lead: usize,
    len: usize,
    /// From the user's order to the block, and back.
    load: Transfer,
    store: Transfer,
    axis: usize,
    cut: Cut,
    /// Those of `cut`.
    units: Vec<Unit>,
    /// The ghosts that nothing overwrites.
    walls: Vec<Transfer>,
    taps: Vec<Tap>,
}

pub(super) struct Block<T> {
    pub counts: Counts,
    map: Map,
    /// Two of `q`, then `p` and the carries.
    moving: Aligned<T>,
    /// The site constants, and then the presences.
    fixed: Aligned<T>,
    scratch: Aligned<T>,
    /// Whether the walls have changed since they were last written.
    lacks_walls: bool,
}

/// The sites and ghosts of a block.
pub(super) fn padded<T>(geometry: &Geometry) -> Region {
    let mut region = Region::whole(geometry.shape).widened(geometry.reach);
    let row = &mut region.shape[AXES - 1];
    // Nothing resets the padding, so it may grow without bound, and functions are slow on huge arguments.
    if *row >= LONG_ROW && geometry.copies == 1 && !geometry.has_slow_calls {
        *row = row.next_multiple_of(per_line::<T>() / 2);
    }
    region
}

impl Map {
    fn new<T>(geometry: &Geometry, counts: Counts) -> Self {
        let line = per_line::<T>();
        let padded = padded::<T>(geometry);
        let layout = Layout {
            origin: padded.start,
            strides: strides(padded.shape, geometry.copies),
        };
        let whole = Region::whole(geometry.shape).extent(layout.origin, layout.strides);
        let lead = whole.start.next_multiple_of(line) - whole.start;
        // An odd number of lines spreads the lists over the sets of the cache.
        let lines = (lead + padded.sites() * geometry.copies + geometry.group).div_ceil(line) | 1;
        let own = (whole.start, layout.strides);
        let users = (0, geometry.strides);

        let axis = geometry.first_axis();
        let len = geometry.shape[axis];
        let unit = (TILE_BYTES / size_of::<T>()).div_ceil(layout.strides[axis]);
        let cut = Cut::new(
            len,
            unit,
            geometry.reach[axis],
            unit,
            geometry.ends[axis][0].wraps(),
        );
        let bytes = lines * line * counts.all(geometry) * size_of::<T>();
        let is_tiled = !geometry.is_chain && bytes > CACHED_BYTES && cut.deepest(1) >= DEPTH;
        let margin = distance(geometry.margins().map(usize::cast_signed), layout.strides);
        let mut map = Self {
            layout,
            lead,
            len: lines * line,
            load: Transfer::new(geometry.shape, users, own),
            store: Transfer::new(geometry.shape, own, users),
            axis,
            cut: if is_tiled { cut } else { Cut::whole(len) },

            units: Vec::new(),
            walls: Vec::new(),
            taps: (geometry.taps.iter())
                .map(|&(_, offset)| Tap::InList(distance(offset, layout.strides) - margin))
                .collect(),
        };
        map.units = (0..map.cut.units())
            .map(|unit| map.unit(geometry, unit))
            .collect();
        map.list_ghosts(geometry);
        map
    }

    /// A unit without its ghosts.
    fn unit(&self, geometry: &Geometry, unit: usize) -> Unit {
        let sites = self.cut.sites(unit..unit + 1);
        let parts = match geometry.is_chain && geometry.copies == 1 && !geometry.present.is_empty()
        {
            true => Vec::from_iter(geometry.parts(self.axis, sites)),
            false => std::vec![sites],
        };
        let mut runs = Vec::new();
        for part in parts {
            let region = Region::whole(geometry.shape).with(self.axis, part);
            let lacks_terms = geometry.lacks_terms(region);
            let mut rest = region.extent(self.layout.origin, self.layout.strides);
            while rest.len() > LONGEST_CALL {
                let end = rest.start + LONGEST_CALL.div_ceil(2);
                runs.push(Run {
                    range: rest.start..end,
                    lacks_terms,
                });
                rest.start = end;
            }
            runs.push(Run {
                range: rest,
                lacks_terms,
            });
        }
        Unit {
            runs,
            ghosts: Vec::new(),
        }
    }

    fn list_ghosts(&mut self, geometry: &Geometry) {
        let axis = self.axis;
        let len = geometry.shape[axis].cast_signed();
        let all = Region::whole(geometry.shape).widened(geometry.reach);
        // No site reads the ghosts in a corner, unless a tap is diagonal. With functions they are still kept from
        // growing without bound.
        let axes_of = |&(_, offset): &(usize, [isize; AXES])| {
            offset.iter().filter(|&&along| along != 0).count()
        };
        let most_axes = match geometry.has_slow_calls {
            true => AXES,
            false => geometry.taps.iter().map(axes_of).fold(1, usize::max),
        };
        // The kernel then runs past the last site, and over the ghosts of a wall.
        let overshoots = geometry.len() < geometry.group
            || (geometry.is_chain
                && geometry.copies > 1
                && !geometry.len().is_multiple_of(geometry.group));
        let units = self.units.len();
        let beyond = (all.along(axis).start..0).chain(len..all.along(axis).end);
        let inside = Vec::from_iter((0..units).map(|unit| (self.cut.sites(unit..unit + 1), false)));
        for (range, is_beyond) in inside
            .into_iter()
            .chain(beyond.map(|at| (at..at + 1, true)))
        {
            let unit = self.cut.unit_of(geometry.image(axis, range.start).index);
            let gathering = Gathering {
                geometry,
                region: all.with(axis, range),
                from: self.layout,
                to: self.layout,
            };
            gathering.for_each(&mut |transfer| match transfer.axes_outside {
                axes if axes == 0 || axes > most_axes => {}
                _ if is_beyond && transfer.rule.sign == 0 && !overshoots => {
                    self.walls.push(transfer)
                }
                _ => self.units[unit].ghosts.push(transfer),
            });
        }
    }
}

impl<T: Real> Block<T> {
    pub fn new(geometry: &Geometry, counts: Counts) -> Self {
        let map = Map::new::<T>(geometry, counts);
        let mut fixed =
            Aligned::zeros((geometry.site_constants + geometry.present.len()) * map.len);
        let presences = fixed.chunks_mut(map.len).skip(geometry.site_constants);
        for (list, &present) in presences.zip(&geometry.present) {
            map.layout.mark(&mut list[map.lead..], present);
        }
        Self {
            counts,
            moving: Aligned::zeros((3 * counts.moving + 2 * counts.carries) * map.len),
            scratch: Aligned::zeros(geometry.shared_calls * (map.len + per_line::<T>())),
            fixed,
            map,
            lacks_walls: true,
        }
    }

    /// The most stages of a pass.
    pub fn depth(&self) -> usize {
        if self.map.cut.units() > 1 {
            DEPTH
        } else {
            LONGEST_PASS
        }
    }

    /// Takes the site constants, and notes that the walls may be new.
    pub fn load_parameters(&mut self, geometry: &Geometry, parameters: &[T]) {
        self.lacks_walls = true;
        let map = &self.map;
        for (list, which) in self
            .fixed
            .chunks_mut(map.len)
            .zip(0..geometry.site_constants)
        {
            copy(
                &map.load,
                geometry.site_constants(parameters, 0).list(which),
                &mut list[map.lead..],
            );
        }
    }

    /// Takes the state that `users` has at a `place`.
    pub fn load<'a>(
        &'a mut self,
        geometry: &'a Geometry,
        motion: &'a Motion<'a, T>,
        users: &View<'_, '_, T>,
        place: Place,
    ) -> Loaded<'a, T> {
        let map = &self.map;
        let Counts { moving, carries } = self.counts;
        let mut lists = Lists::new(geometry.variables, users.layers);
        lists.carve(
            &mut self.moving,
            [moving, moving, moving, carries],
            map.len,
            map.lead,
        );
        for part in 0..2 {
            let targets = &mut [&mut lists.q, &mut lists.p][part][Place::Own as usize];
            for (index, target) in targets.iter_mut().enumerate() {
                copy(&map.load, users.read(part, place).list(index), target);
            }
            for (target, source) in lists.carries[part].iter_mut().zip(&*users.carries[part]) {
                copy(&map.load, source, target);
            }
        }
        let source = Source {
            geometry,
            motion,
            map,
            fixed: &self.fixed,
        };
        let view = &mut lists.view();
        if std::mem::take(&mut self.lacks_walls) {
            source.refresh(view, Place::Other, &map.walls);
            source.refresh(view, Place::Own, &map.walls);
        }
        map.units
            .iter()
            .for_each(|unit| source.refresh(view, Place::Own, &unit.ghosts));
        Loaded {
            source,
            lists,
            scratch: &mut self.scratch,
        }
    }
}

#[inline(never)]
fn copy<T: Real>(transfer: &Transfer, source: &[T], target: &mut [T]) {
    transfer.copy(source, 0, target, &[]);
}

/// A block that holds a state. Its momenta stay at `Place::Own`, and its positions begin there.
pub(super) struct Loaded<'a, T> {
    source: Source<'a, T>,
    lists: Lists<'a, T>,
    scratch: &'a mut [T],
}

/// What the stages on a block only read.
#[derive(Clone, Copy)]
struct Source<'a, T> {
    geometry: &'a Geometry,
    motion: &'a Motion<'a, T>,
    map: &'a Map,
    fixed: &'a [T],
}

impl<T: Real> Source<'_, T> {
    /// Plays stages on a unit, each on all of it. They all have a kick, or else there is only one.
    #[inline(always)]
    fn play(self, lists: &mut View<'_, '_, T>, scratch: &mut [T], moves: &[Move<T>], unit: &Unit) {
        let Self {
            geometry,
            map,
            motion,
            ..
        } = self;
        let refresh = |lists: &mut View<'_, '_, T>, place| self.refresh(lists, place, &unit.ghosts);
        // A stage of a small lattice costs little more than a call, so one call takes them all if it can.
        let is_one_call = lists.layers == 1;
        let fixed = |first: usize| {
            Spaced {
                numbers: self.fixed,
                stride: map.len,
            }
            .skip(first * map.len + map.lead + unit.runs[0].range.start)
        };
        for moves in moves.chunks(if is_one_call { moves.len() } else { 1 }) {
            for layer in 0..lists.layers {
                let inputs = Inputs {
                    taps: &map.taps,
                    presences: Some(fixed(geometry.site_constants)),
                    scratch,
                    ..Inputs::of_drift(fixed(0))
                };
                let is_last = layer + 1 == lists.layers;
                let after = (is_last && !unit.ghosts.is_empty()).then_some(&refresh as _);
                Call {
                    lists,
                    motion,
                    moves,
                    layer,
                    runs: &unit.runs,
                    inputs,
                    after,
                }
                .make();
            }
        }
    }

    /// Brings some ghosts of the positions at `place` up to date.
    fn refresh(&self, lists: &mut View<'_, '_, T>, place: Place, ghosts: &[Transfer]) {
        for (index, list) in lists.q[place as usize].iter_mut().enumerate() {
            let walls = self.geometry.walls(self.motion.parameters, index);
            ghosts
                .iter()
                .for_each(|ghost| ghost.copy_within(list, walls));
        }
    }
}

impl<T: Real> Loaded<'_, T> {
    /// Plays the stages of one pass.
    pub fn play(&mut self, moves: &[Move<T>]) {
        let source = self.source;
        let Map { cut, units, .. } = source.map;
        let lists = &mut self.lists.view();
        if let [unit] = &units[..] {
            let kicks = |first: &Move<T>, second: &Move<T>| {
                first.stage.kick.and(second.stage.kick).is_some()
            };
            return moves
                .chunk_by(kicks)
                .for_each(|moves| source.play(lists, self.scratch, moves, unit));
        }
        let zones = [cut.slab(0, 1)].into_iter().chain(cut.closing_seam());
        for tile in zones.flat_map(|zone| cut.tiles(zone, moves.len())) {
            for (index, next) in moves.iter().enumerate() {
                for piece in tile.pieces(index) {
                    source.play(
                        lists,
                        self.scratch,
                        std::slice::from_ref(next),
                        &units[cut.unit_of(piece.start.cast_unsigned())],
                    );
                }
            }
        }
    }

    /// Hands the state, whose positions are at `from`, to a place of the `users`.
    pub fn store(&self, from: Place, users: &mut Lists<'_, T>, to: Place) {
        let Lists { q, p, carries, .. } = &self.lists;
        let [carry_q, carry_p] = &mut users.carries;
        for (sources, targets) in [
            (&q[from as usize], &mut users.q[to as usize]),
            (&p[Place::Own as usize], &mut users.p[to as usize]),
            (&carries[0], carry_q),
            (&carries[1], carry_p),
        ] {
            for (source, target) in sources.iter().zip(targets) {
                copy(&self.source.map.store, source, target);
            }
        }
    }
}
