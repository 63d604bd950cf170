//! A working copy of a small lattice, among ghost sites that make every site an interior one.
//!
//! Every neighbour then lies at a constant distance, so nothing is gathered. That repays the copies in a call of
//! many stages. The kernel runs over the ghosts too, and they are set right after it.

use std::vec::Vec;

use super::block_map::{DEPTH, Map, Unit};
use super::geometry::Geometry;
use super::lists::{Call, Counts, Lists, Motion, Move, Place, View};
use super::rows::{Inputs, Spaced};
use super::stages;
use super::transfer::Transfer;
use crate::number::{Aligned, Real, per_line};
use crate::stepper::{Scheme, Span};

/// The stages that are listed at a time where there are no tiles.
const LONGEST_PASS: usize = 64;

pub(super) struct Block<T> {
    counts: Counts,
    map: Map,
    /// Two of `q`, then `p` and the carries.
    moving: Aligned<T>,
    /// The site constants, and then the presences.
    fixed: Aligned<T>,
    scratch: Aligned<T>,
    /// Whether the walls have changed since they were last written.
    lacks_walls: bool,
}

impl<T: Real> Block<T> {
    fn new(geometry: &Geometry, counts: Counts) -> Self {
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

    /// The block that is `kept`, made anew if it has other lists, and with the parameters if those `are_stale`.
    pub fn ready<'a>(
        kept: &'a mut Option<Self>,
        geometry: &Geometry,
        counts: Counts,
        parameters: &[T],
        are_stale: &mut bool,
    ) -> &'a mut Self {
        kept.take_if(|block| block.counts != counts);
        *are_stale |= kept.is_none();
        let block = kept.get_or_insert_with(|| Self::new(geometry, counts));
        if std::mem::take(are_stale) {
            block.load_parameters(geometry, parameters);
        }
        block
    }

    /// Takes the site constants, and notes that the walls may be new.
    fn load_parameters(&mut self, geometry: &Geometry, parameters: &[T]) {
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
            place: Place::Own,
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
    /// Of the positions.
    place: Place,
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
    /// Plays `span`. `moves` is an empty list to work in.
    pub fn play(&mut self, scheme: &Scheme, span: Span<T>, moves: &mut Vec<Move<T>>) {
        let depth = if self.source.map.units.len() > 1 {
            DEPTH
        } else {
            LONGEST_PASS
        };
        stages::for_each(scheme, span, |stage| {
            moves.push(Move {
                stage,
                q: [self.place, self.place.opposite()],
                p: [Place::Own; 2],
            });
            self.place = self.place.opposite();
            if moves.len() == depth {
                self.play_pass(moves);
                moves.clear();
            }
        });
        self.play_pass(moves);
        moves.clear();
    }

    /// Takes the user's `p`, and the momenta of the deviations.
    pub fn load_momenta(&mut self, momenta: [&[T]; 2]) {
        let Source { geometry, map, .. } = self.source;
        let sources = momenta
            .into_iter()
            .flat_map(|lists| lists.chunks(geometry.len()));
        sources
            .zip(&mut self.lists.p[Place::Own as usize])
            .for_each(|(source, target)| copy(&map.load, source, target));
    }

    /// Hands those back.
    pub fn store_momenta(&self, momenta: [&mut [T]; 2]) {
        let Source { geometry, map, .. } = self.source;
        let targets = momenta
            .into_iter()
            .flat_map(|lists| lists.chunks_mut(geometry.len()));
        targets
            .zip(&self.lists.p[Place::Own as usize])
            .for_each(|(target, source)| copy(&map.store, source, target));
    }

    fn play_pass(&mut self, moves: &[Move<T>]) {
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

    /// Hands the state to a place of the `users`.
    pub fn store(&self, users: &mut Lists<'_, T>, to: Place) {
        let Lists { q, p, carries, .. } = &self.lists;
        let [carry_q, carry_p] = &mut users.carries;
        for (sources, targets) in [
            (&q[self.place as usize], &mut users.q[to as usize]),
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
