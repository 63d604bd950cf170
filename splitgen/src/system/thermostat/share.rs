//! The entries with a bath that one thread takes at a time, and their arithmetic.

use std::ops::Range;
use std::vec::Vec;

use super::Part;
use super::draws::{Coordinates, Counters, Draws};
use crate::number::functions::expm1;
use crate::number::{LaneSet, Number, Real, add_compensated, with_fma, with_widest};
use crate::system::Bath;

/// The entries of one loop. Where all baths are alike, only so many coefficients are kept.
const PIECE: usize = 256;

// The places in `Coefficients`. A loss is `exp(-γτ) - 1`, and a spread is the standard deviation of the noise.
const HALF_LOSS: usize = 0;
const LOSS: usize = 1;
const HALF_SPREAD: usize = 2;
const SPREAD: usize = 3;
/// The spread of the first half, once the noise of both is known.
const BRIDGE: usize = 4;
const HALF_INVERSE_MASS: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Coefficients<T>([T; 6]);

impl<T: Real> Coefficients<T> {
    pub fn new(bath: &Bath<T>, h: T) -> Self {
        // The square of a momentum may be beyond the range of `T`.
        let [friction, temperature, inverse_mass, h] =
            [bath.friction, bath.temperature, bath.inverse_mass, h]
                .map(|number| T::Long::rounded(number.into()));
        let [half, one, two] = [0.5, 1.0, 2.0].map(T::Long::from_f64);
        let half_loss = with_fma(
            #[inline(always)]
            || T::Long::elementary::<expm1, 1>([-half * friction * h]),
        );
        let loss = half_loss * (two + half_loss);
        let half_spread = (-loss).sqrt() * temperature.sqrt() / inverse_mass.sqrt();
        let growth = (one + (one + loss)).sqrt();
        Self(
            [
                half_loss,
                loss,
                half_spread,
                half_spread * growth,
                half_spread / growth,
                half * inverse_mass,
            ]
            .map(|number| T::rounded(number.into())),
        )
    }

    /// Those of the negative of the momentum.
    pub fn inverted_if(mut self, is_inverted: bool) -> Self {
        if is_inverted {
            for spread in [HALF_SPREAD, SPREAD, BRIDGE] {
                self.0[spread] = -self.0[spread];
            }
        }
        self
    }
}

pub(super) struct Share<T> {
    /// Where its entries lie in `p`.
    pub runs: Vec<Range<usize>>,
    len: usize,
    coefficients: [Vec<T>; 6],
    is_uniform: bool,
    coordinates: Coordinates,
    draws: [Draws; 2],
}

/// Consecutive entries: where they lie in `p`, and where they begin in the lists of the share.
struct Piece {
    entries: Range<usize>,
    first: usize,
}

/// Cuts `runs` into pieces. With some `lanes` of a `width`, each entry of those is one.
#[inline(always)]
fn for_each_piece(
    runs: &[Range<usize>],
    lanes: Option<LaneSet>,
    width: usize,
    mut visit: impl FnMut(Piece),
) {
    let longest = if lanes.is_some() { 1 } else { PIECE };
    let mut first = 0;
    for run in runs {
        let mut start = run.start;
        while start < run.end {
            let end = run.end.min(start + longest);
            if lanes.is_none_or(|lanes| lanes.contains(start % width)) {
                visit(Piece {
                    entries: start..end,
                    first,
                });
            }
            first += end - start;
            start = end;
        }
    }
}

impl<T: Real> Share<T> {
    pub fn new() -> Self {
        Self {
            runs: Vec::new(),
            len: 0,
            coefficients: Default::default(),
            is_uniform: true,
            coordinates: Coordinates::default(),
            draws: Default::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Just past its last entry in `p`.
    pub fn end(&self) -> usize {
        self.runs.last().map_or(0, |run| run.end)
    }

    pub fn push(&mut self, entry: usize, coordinate: u64, Coefficients(values): Coefficients<T>) {
        match self.runs.last_mut() {
            Some(run) if run.end == entry => run.end += 1,
            _ => self.runs.push(entry..entry + 1),
        }
        self.coordinates.set(self.len, coordinate);
        self.is_uniform &=
            self.len == 0 || self.coefficients.each_ref().map(|list| list[0]) == values;
        if !self.is_uniform || self.len < PIECE {
            for (list, value) in self.coefficients.iter_mut().zip(values) {
                list.resize(self.len, list.first().copied().unwrap_or(value));
                list.push(value);
            }
        }
        self.len += 1;
    }

    /// Applies the friction alone.
    pub fn damp(&self, part: Part, lanes: Option<LaneSet>, width: usize, p: &mut [T]) {
        let losses = &self.coefficients[if part == Part::Joining {
            LOSS
        } else {
            HALF_LOSS
        }];
        with_fma(
            #[inline(always)]
            || {
                for_each_piece(
                    &self.runs,
                    lanes,
                    width,
                    #[inline(always)]
                    |piece| {
                        let losses = &losses[if self.is_uniform { 0 } else { piece.first }..];
                        for (p, loss) in p[piece.entries].iter_mut().zip(losses) {
                            *p = loss.fma(*p, *p);
                        }
                    },
                )
            },
        );
    }

    /// The `lists` are `p`, the heat and its carries, each from the entry `origin` on.
    pub fn apply(
        &mut self,
        part: Part,
        lanes: Option<LaneSet>,
        counters: &[Counters],
        origin: usize,
        lists: [&mut [T]; 3],
    ) {
        let [merged, dividing] = &mut self.draws;
        let merged = merged.at(&counters[0], &self.coordinates);
        let dividing = counters
            .get(1)
            .map_or(merged, |counters| dividing.at(counters, &self.coordinates));
        let [p, heat, carries] = lists;
        with_widest(
            #[inline(always)]
            || {
                for_each_piece(
                    &self.runs,
                    lanes,
                    counters[0].width(),
                    #[inline(always)]
                    |piece| {
                        let len = piece.entries.len();
                        let own = piece.entries.start - origin..piece.entries.end - origin;
                        let first = if self.is_uniform { 0 } else { piece.first };
                        let list = |which: usize| &self.coefficients[which][first..][..len];
                        let [merged, dividing] = [
                            &merged[piece.first..][..len],
                            &dividing[piece.first..][..len],
                        ];
                        let normals = |i: usize| {
                            [
                                T::from_f64(merged[i].into()),
                                T::from_f64(dividing[i].into()),
                            ]
                        };
                        let [p, heat, carries] = [
                            &mut p[own.clone()],
                            &mut heat[own.clone()],
                            &mut carries[own],
                        ];
                        let [losses, spreads] = match part {
                            Part::Opening => [list(HALF_LOSS), list(HALF_SPREAD)],
                            Part::Joining => [list(LOSS), list(SPREAD)],
                            Part::Closing | Part::Resuming => [list(HALF_LOSS), list(BRIDGE)],
                        };
                        let coefficients = [losses, spreads, list(HALF_INVERSE_MASS)];
                        if counters.len() == 1 {
                            return exchange(
                                p,
                                heat,
                                carries,
                                coefficients,
                                #[inline(always)]
                                |i| normals(i)[0],
                            );
                        }
                        // Let ξ be the merged step's number, η the dividing one, and d the decay of a half.
                        // Then the halves have the noises dξ + η and ξ - dη.
                        exchange(
                            p,
                            heat,
                            carries,
                            coefficients,
                            #[inline(always)]
                            |i| {
                                let [merged, dividing] = normals(i);
                                let [own, other] = if part == Part::Closing {
                                    [merged, dividing]
                                } else {
                                    [-dividing, merged]
                                };
                                (T::ONE + losses[i]).fma(own, other)
                            },
                        );
                    },
                )
            },
        );
    }
}

/// The flow itself, with the account of its energy.
#[inline(always)]
fn exchange<T: Real>(
    p: &mut [T],
    heat: &mut [T],
    carries: &mut [T],
    [losses, spreads, half_inverse_masses]: [&[T]; 3],
    noise: impl Fn(usize) -> T,
) {
    for i in 0..p.len() {
        let before = p[i];
        let after = before + losses[i].fma(before, spreads[i] * noise(i));
        add_compensated(
            &mut heat[i],
            &mut carries[i],
            (after + before) * half_inverse_masses[i] * (after - before),
        );
        p[i] = after;
    }
}
