//! The steps of a batch with heat baths. Each frame has two more lists after those of its layout: the heat, and its carries.

use std::sync::Arc;
use std::vec;
use std::vec::Vec;

use super::Start;
use crate::number::{LaneSet, Real};
use crate::system::batch::{Advance, Layout, Stepper, halves};
use crate::system::thermostat::{Addresses, Bathed, Part, Thermostat};
use crate::system::{Bath, Phase};

pub(super) struct Baths<T> {
    layout: Layout,
    seed: u64,
    /// For each lane: its orbit's number, the steps that it has taken, and the coordinates that have a friction.
    orbits: Vec<u64>,
    steps: Vec<u64>,
    lanes: Vec<Arc<[Bath<T>]>>,
    /// The coordinates that have had a friction in any lane. The heat of all others is zero in every frame.
    rows: Vec<usize>,
    thermostat: Thermostat<T>,
    is_stale: bool,
}

impl<T: Real> Baths<T> {
    pub fn new(layout: Layout, h: T, seed: u64) -> Self {
        let width = layout.width;
        Self {
            layout,
            seed,
            orbits: vec![0; width],
            steps: vec![0; width],
            lanes: vec![Arc::default(); width],
            rows: Vec::new(),
            thermostat: Thermostat::new(h, width),
            is_stale: false,
        }
    }

    /// Its coefficients, counters and normal numbers, if every coordinate has a bath of its own.
    pub fn bytes(&self) -> usize {
        self.layout.list() * (6 * size_of::<T>() + 12 * size_of::<u32>())
    }

    pub fn load(&mut self, lane: usize, start: &Start<T>) {
        self.orbits[lane] = start.number;
        if let Some(baths) = &start.baths
            && !Arc::ptr_eq(baths, &self.lanes[lane])
        {
            self.is_stale |= *baths != self.lanes[lane];
            self.lanes[lane] = baths.clone();
        }
    }

    fn rebuild(&mut self) {
        self.rows.extend(
            self.lanes
                .iter()
                .flat_map(|baths| baths.iter().map(|bath| bath.index)),
        );
        self.rows.sort_unstable();
        self.rows.dedup();
        self.thermostat = Thermostat::new(self.thermostat.h, self.layout.width);
        let mut lanes = Vec::from_iter(
            self.lanes
                .iter()
                .map(|baths| baths.iter().copied().peekable()),
        );
        for &row in &self.rows {
            for (lane, baths) in lanes.iter_mut().enumerate() {
                let none = Bath::new(row, T::ZERO, T::ZERO, T::ONE);
                self.thermostat.push(
                    baths.next_if(|bath| bath.index == row).unwrap_or(none),
                    lane,
                );
            }
        }
    }

    /// The heat in a frame.
    pub fn heat<'a>(&self, frame: &'a [T]) -> &'a [T] {
        &frame[self.layout.size()..][..self.layout.list()]
    }

    pub fn subtract_heat(&self, frame: &[T], energies: &mut [T]) {
        self.thermostat.subtract_heat(self.heat(frame), energies);
    }

    fn copy(&self, from: &[T], to: &mut [T]) {
        let size = self.layout.size();
        let heat = size..size + 2 * self.layout.list();
        to[..size].copy_from_slice(&from[..size]);
        self.thermostat.copy_heat(
            from[heat.clone()].split_at(self.layout.list()).into(),
            halves(&mut to[heat]),
        );
    }

    /// `heat` has the carries too.
    fn apply(
        &mut self,
        part: Part,
        lanes: Option<LaneSet>,
        [p, deviations]: [&mut [T]; 2],
        heat: &mut [T],
    ) {
        let bathed = Bathed {
            p,
            heat: halves(&mut heat[..2 * self.layout.list()]),
            deviations,
        };
        let addresses = Addresses {
            seed: self.seed,
            orbits: &self.orbits,
            steps: &self.steps,
        };
        self.thermostat.apply(part, lanes, addresses, bathed);
    }

    fn apply_to_frame(&mut self, part: Part, lanes: Option<LaneSet>, frame: &mut [T]) {
        let (frame, heat) = frame.split_at_mut(self.layout.size());
        let Phase {
            p,
            deviations: [_, deviations],
            ..
        } = self.layout.phase(frame);
        self.apply(part, lanes, [p, deviations], heat);
    }

    /// Takes one lane of a synchronised frame, after so many `steps`, to where the flows of its next step begin.
    pub fn resume(&mut self, lane: usize, steps: u64, frame: &mut [T]) {
        self.steps.fill(steps);
        let part = if steps == 0 {
            Part::Opening
        } else {
            Part::Resuming
        };
        self.apply_to_frame(part, Some(LaneSet::from_iter([lane])), frame);
    }

    /// As `Stepper::advance`.
    pub fn advance(&mut self, stepper: &mut dyn Stepper<T>, advance: Advance<'_, T>) {
        if std::mem::take(&mut self.is_stale) {
            self.rebuild();
        }
        let Advance {
            from, to, running, ..
        } = advance;
        // Idle lanes keep step with a running one, since lanes that differ need more draws.
        let leader = running.into_iter().next().unwrap_or(0);
        for (lane, steps) in self.steps.iter_mut().enumerate() {
            *steps = advance.taken[if running.contains(lane) { lane } else { leader }] as u64;
        }
        let mut taken = [0.0; LaneSet::CAPACITY];
        let taken = &mut taken[..self.layout.width];
        taken.copy_from_slice(advance.taken);
        let mut fresh: LaneSet = running.filter(|&lane| self.steps[lane] == 0).collect();
        self.copy(from, to);
        for frame in advance
            .frames
            .chunks_mut(advance.frame_stride)
            .take(advance.legs)
        {
            let (state, heat) = to.split_at_mut(self.layout.size());
            stepper.advance_unmerged(
                state,
                taken,
                running,
                advance.steps_per_leg,
                &mut |p, dp| {
                    match std::mem::take(&mut fresh) {
                        fresh if fresh.is_empty() => self.apply(Part::Joining, None, [p, dp], heat),
                        fresh if fresh == running => self.apply(Part::Opening, None, [p, dp], heat),
                        fresh => {
                            self.apply(Part::Opening, Some(fresh), [p, dp], heat);
                            self.apply(Part::Joining, Some(running.without(fresh)), [p, dp], heat);
                        }
                    }
                    self.steps.iter_mut().for_each(|steps| *steps += 1);
                },
            );
            taken
                .iter_mut()
                .for_each(|taken| *taken += advance.steps_per_leg as f64);
            self.copy(to, frame);
            self.apply_to_frame(Part::Closing, None, frame);
        }
    }
}
