//! Plays a span on a lattice: where it lies, or in a block if it is small and the span is long. The bits are the same.

use std::vec::Vec;

use super::block::Block;
use super::block_map::padded;
use super::geometry::Geometry;
use super::in_place::{Pass, Tiling, useful_threads};
use super::lists::{Counts, Lists, Motion, Move, Place, Writing, cut_up};
use super::patch::Patches;
use super::stages::{self, Stage};
use crate::number::{Real, per_line, stagger};
use crate::stepper::{Scheme, Span};
use crate::system::phase::BeforeStep;
use crate::system::{Passage, Phase};

/// A block of this size stays in the last-level cache.
const LARGEST_BLOCK: usize = 8 << 20;
/// A longer chain gains more from tiles than from a block.
const LONGEST_CHAIN: usize = 16_384;
/// The fewest stages that repay the copies into a block and out of it.
const FEWEST_STAGES: u64 = 5;
/// The most places of a block, ghosts included, for each site.
const MOST_PLACES: f64 = 1.8;

/// The stages that are listed at a time where there are no tiles.
const UNTILED_PASS: usize = 16;

/// Where a lattice is a part of a larger one: how its outermost sites get their values from the other parts.
pub(super) struct Halo<'a, T> {
    /// The stages that may pass between two exchanges.
    pub depth: usize,
    /// It is given every list of `q` and `p` that has changed.
    pub exchange: &'a mut dyn FnMut(&mut [&mut [T]]),
}

pub(super) struct LatticeStepper<T> {
    pub geometry: Geometry,
    /// Whether the parameters differ from those of the last call.
    pub is_stale: bool,
    /// Not if the other threads have lattices of their own.
    may_use_threads: bool,
    block: Option<Block<T>>,
    /// One for each thread.
    patches: Vec<Patches<T>>,
    /// The other place of the positions, if the caller lends none.
    spare: Vec<T>,
    /// The stages of one pass.
    moves: Vec<Move<T>>,
}

/// What one call is to play.
#[derive(Clone, Copy)]
struct Order<'a, T> {
    scheme: &'a Scheme,
    span: Span<T>,
    /// Where the state is, and whether a synchronised copy is wanted.
    from: Place,
    syncs: bool,
}

impl<T: Real> Order<'_, T> {
    fn stages(&self) -> u64 {
        stages::count(self.scheme, self.span)
    }

    /// The stage that synchronises the copy, if that takes one.
    fn last_stage(&self) -> Option<Stage<T>> {
        let mut last = None;
        if self.syncs {
            stages::for_each(self.scheme, self.span.syncing(), |stage| last = Some(stage));
        }
        last
    }
}

impl<T: Real> LatticeStepper<T> {
    pub fn new(geometry: Geometry, may_use_threads: bool) -> Self {
        Self {
            geometry,
            is_stale: true,
            may_use_threads,
            block: None,
            patches: Vec::new(),
            spare: Vec::new(),
            moves: Vec::new(),
        }
    }

    pub fn play(
        &mut self,
        motion: &Motion<'_, T>,
        scheme: &Scheme,
        span: Span<T>,
        mut passage: Passage<'_, T>,
        halo: Option<Halo<'_, T>>,
    ) {
        if let Some(before_step) = passage.before_step.take() {
            return self.play_unmerged(
                motion,
                &scheme.unmerged(),
                span,
                passage,
                halo,
                before_step,
            );
        }

        // Carries move only in place, and a span without steps moves nothing.
        let has_carries = !passage.to.carries[0].is_empty();
        if let Some(from) = passage
            .from
            .take_if(|_| has_carries || span.from == span.to)
        {
            passage.to.copy_from(&from);
        }
        if let Some(mut synced) = passage.synced.take_if(|_| has_carries) {
            self.play(
                motion,
                scheme,
                span,
                Passage::within(passage.to.reborrow()),
                None,
            );
            synced.copy_from(&passage.to);
            return self.play(
                motion,
                scheme,
                span.syncing(),
                Passage::within(synced),
                None,
            );
        }

        let len = self.geometry.len();
        let order = Order {
            scheme,
            span,
            from: if passage.from.is_some() {
                Place::Start
            } else {
                Place::Own
            },
            syncs: passage.synced.is_some(),
        };

        let mut own_spare = std::mem::take(&mut self.spare);
        let mut lists = Lists::of(&self.geometry, passage.to);
        if let Some(synced) = passage.synced {
            lists.hold(Place::Other, synced, len);
        }
        if let Some(Phase {
            q,
            p,
            deviations: [dq, dp],
            ..
        }) = passage.from
        {
            for (lists, parts) in lists.start.iter_mut().zip([[q, dq], [p, dp]]) {
                for mut numbers in parts {
                    while let Some(list) = numbers.split_off(..len) {
                        lists.push(list);
                    }
                }
            }
        }
        let counts = Counts::of(&lists);
        let threads = useful_threads(&self.geometry, self.may_use_threads);
        if halo.is_none() && self.suits_block(counts, threads, order.stages()) {
            self.play_in_block(motion, order, &mut lists);
        } else {
            if !order.syncs {
                let like = lists.q[Place::Own as usize][0].as_ptr();
                let spare = passage
                    .spare
                    .unwrap_or_else(|| aligned_like(like, &mut own_spare, counts.moving * len));
                cut_up(&mut lists.q[Place::Other as usize], spare, len);
            }
            let tiling = Tiling::new::<T>(&self.geometry, counts.all(&self.geometry), threads);
            self.play_in_place(motion, order, &mut lists, tiling.as_ref(), halo);
        }
        drop(lists);
        self.spare = own_spare;
    }

    /// Plays each step of `span` by itself, as `Passage::before_step` says.
    fn play_unmerged(
        &mut self,
        motion: &Motion<'_, T>,
        scheme: &Scheme,
        span: Span<T>,
        passage: Passage<'_, T>,
        mut halo: Option<Halo<'_, T>>,
        before_step: BeforeStep<'_, T>,
    ) {
        let Passage {
            mut to, mut spare, ..
        } = passage;
        let len = self.geometry.len();
        let counts = Counts {
            moving: (to.q.len() + to.deviations[0].len()) / len,
            carries: to.carries[0].len() / len,
        };
        let threads = useful_threads(&self.geometry, self.may_use_threads);
        let steps = (span.from..span.to).map(|step| span.grid.whole_step(step));
        if halo.is_some()
            || span.to - span.from < 2
            || !self.suits_block(counts, threads, FEWEST_STAGES)
        {
            for step in steps {
                before_step(to.p, to.deviations[1]);
                let halo = halo.as_mut().map(|halo| Halo {
                    depth: halo.depth,
                    exchange: &mut *halo.exchange,
                });
                let passage = Passage {
                    spare: spare.as_deref_mut(),
                    ..Passage::within(to.reborrow())
                };
                self.play(motion, scheme, step, passage, halo);
            }
            return;
        }
        // Between the steps only the momenta leave the block.
        let geometry = &self.geometry;
        let block = Block::ready(
            &mut self.block,
            geometry,
            counts,
            motion.parameters,
            &mut self.is_stale,
        );
        let mut loaded = block.load(
            geometry,
            motion,
            &Lists::of(geometry, to.reborrow()).view(),
            Place::Own,
        );
        for step in steps {
            before_step(to.p, to.deviations[1]);
            loaded.load_momenta([to.p, to.deviations[1]]);
            loaded.play(scheme, step, &mut self.moves);
            loaded.store_momenta([to.p, to.deviations[1]]);
        }
        loaded.store(&mut Lists::of(geometry, to), Place::Own);
    }

    fn suits_block(&self, counts: Counts, threads: usize, stages: u64) -> bool {
        let geometry = &self.geometry;
        // These need the room that a block has after its last site.
        if geometry.len() < geometry.group || (geometry.is_chain && geometry.copies > 1) {
            return true;
        }
        if stages < FEWEST_STAGES || threads > 1 {
            return false;
        }
        if geometry.is_chain {
            return geometry.len() <= LONGEST_CHAIN;
        }
        let places = padded::<T>(geometry).sites() * geometry.copies;
        // Carries and deviations make the patches of a lattice in place dearer, so a block pays for longer.
        let is_plain = counts.carries == 0 && counts.moving == geometry.variables;
        let largest = if is_plain {
            LARGEST_BLOCK
        } else {
            2 * LARGEST_BLOCK
        };
        places as f64 <= MOST_PLACES * geometry.len() as f64
            && places * counts.all(geometry) * size_of::<T>() <= largest
    }

    fn play_in_block(
        &mut self,
        motion: &Motion<'_, T>,
        order: Order<'_, T>,
        users: &mut Lists<'_, T>,
    ) {
        let geometry = &self.geometry;
        let counts = Counts::of(users);
        let block = Block::ready(
            &mut self.block,
            geometry,
            counts,
            motion.parameters,
            &mut self.is_stale,
        );
        let mut loaded = block.load(geometry, motion, &users.view(), order.from);
        loaded.play(order.scheme, order.span, &mut self.moves);
        if order.stages() > 0 {
            loaded.store(users, Place::Own);
        }
        if order.syncs {
            loaded.play(order.scheme, order.span.syncing(), &mut self.moves);
            loaded.store(users, Place::Other);
        }
    }

    fn play_in_place(
        &mut self,
        motion: &Motion<'_, T>,
        order: Order<'_, T>,
        lists: &mut Lists<'_, T>,
        tiling: Option<&Tiling>,
        mut halo: Option<Halo<'_, T>>,
    ) {
        let count = order.stages();
        let last_stage = order.last_stage();
        let total = count + u64::from(last_stage.is_some());
        let depth = tiling.map_or(UNTILED_PASS, |tiling| tiling.depth);
        // Processes may tile their parts differently, and must still exchange after the same stages.
        let round = even_share(total, halo.as_ref().map_or(depth, |halo| halo.depth));

        // The positions change places with each stage, and must end at their own.
        let mut q = order.from;
        let mut p = order.from;
        let mut target = if count % 2 == 1 {
            Place::Own
        } else {
            Place::Other
        };
        if q == target {
            copy_to_other(&mut lists.q);
            q = Place::Other;
        }
        let Self {
            geometry,
            moves,
            patches,
            ..
        } = self;
        let mut flush = |moves: &mut Vec<Move<T>>| {
            for moves in moves.chunks(even_share(moves.len() as u64, depth)) {
                Pass {
                    geometry,
                    motion,
                    moves,
                }
                .run(tiling, lists, patches);
            }
            if let Some(halo) = &mut halo {
                exchange(halo, moves, lists);
            }
            moves.clear();
        };
        stages::for_each(order.scheme, order.span, |stage| {
            moves.push(Move {
                stage,
                q: [q, target],
                p: [p, Place::Own],
            });
            q = target;
            p = Place::Own;
            target = target.opposite();
            if moves.len() == round {
                flush(moves);
            }
        });
        assert!(q == Place::Own, "the stages were counted");
        let copying = [Place::Own, Place::Other];
        moves.extend(last_stage.map(|stage| Move {
            stage,
            q: copying,
            p: copying,
        }));
        if !moves.is_empty() {
            flush(moves);
        }
        if order.syncs && last_stage.is_none() {
            copy_to_other(&mut lists.q);
            copy_to_other(&mut lists.p);
        }
    }
}

/// The stages of each pass, if it may have `most`. Passes of equal length make the best use of their trips to memory.
#[inline]
fn even_share(stages: u64, most: usize) -> usize {
    if stages <= most as u64 {
        return most;
    }
    stages.div_ceil(stages.div_ceil(most as u64)) as usize
}

fn copy_to_other<T: Copy>([own, other]: &mut [Writing<'_, T>; 2]) {
    for (own, other) in own.iter().zip(other) {
        other.copy_from_slice(own);
    }
}

/// Renews the halos of what some `moves` have left: the state, and a synchronised copy if they have made one.
fn exchange<T>(halo: &mut Halo<'_, T>, moves: &[Move<T>], lists: &mut Lists<'_, T>) {
    let mut changed = Vec::new();
    let [own_q, other_q] = &mut lists.q;
    let [own_p, other_p] = &mut lists.p;
    let mut q = [Some(own_q), Some(other_q)];
    for (p, place) in [(own_p, Place::Own), (other_p, Place::Other)] {
        if let Some(last) = moves.iter().rfind(|last| last.p[1] == place) {
            let q = q[last.q[1] as usize].take().into_iter().flatten();
            changed.extend(q.chain(p).map(|list| &mut **list));
        }
    }
    (halo.exchange)(&mut changed);
}

/// So many numbers of `spare` that lie in their cache lines as those at `like` do.
fn aligned_like<T: Real>(like: *const T, spare: &mut Vec<T>, len: usize) -> &mut [T] {
    let line = per_line::<T>();
    if spare.len() < len + line {
        *spare = std::vec![T::ZERO; len + line + stagger::<T>(len)];
    }
    let skip = like.addr().wrapping_sub(spare.as_ptr().addr()) / size_of::<T>() % line;
    &mut spare[skip..][..len]
}
