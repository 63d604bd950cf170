//! The code of whole stages, with the state in registers. Its arithmetic is that of the library's `rows/flows.rs`.

use splitgen::__private::Number;
use splitgen::__private::rows::Stages;
use splitgen::__private::run_time::{Damping, add_compensated};
use splitgen_formula::{Environment, Named, Program};

use crate::evaluate::Frame;
use crate::llvm::{Extent, List, Symbol, Widths, branch, each_stage, load, store};

// The order of the lists. Those of the phase follow: `q`, `p`, their carries and their deviations.
const PARAMETERS: usize = 0;
const H: usize = 1;
const STARTS: usize = 2;
const TABLE: usize = 3;
const PHASE: usize = 4;

/// What a call decides about the code.
#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    is_for_latency: bool,
    is_uniform: bool,
    /// The rows of each list of the phase.
    rows: [usize; 6],
}

impl Variant {
    pub fn of(stages: &Stages<f64>) -> Self {
        let phase = &stages.phase;
        let lists = [
            &phase.q,
            &phase.p,
            &phase.carries[0],
            &phase.carries[1],
            &phase.deviations[0],
            &phase.deviations[1],
        ];
        Self {
            is_for_latency: stages.is_for_latency,
            // One lane is the same either way, and need not be compiled twice.
            is_uniform: stages.is_uniform || stages.width == 1,
            rows: lists.map(|list| list.len() / stages.width),
        }
    }
}

/// `p + c F`, with the fewest instructions.
pub fn kicked<V: Number<Element = f64>>(named: &Named, frame: Frame<V>) -> Vec<V> {
    match &named.kick {
        Some(kick) => frame.run(kick),
        None => frame
            .run(&named.impulse)
            .into_iter()
            .zip(frame.p)
            .map(|(impulse, &p)| impulse + p)
            .collect(),
    }
}

pub fn play(program: &Program, named: &Named, code: &Widths, stages: Stages<f64>) {
    let variant = Variant::of(&stages);
    let width = stages.width;
    let phase = stages.phase;
    let [carry_q, carry_p] = phase.carries;
    let [dq, dp] = phase.deviations;
    let mut lists = [
        List::Read(stages.parameters, width),
        List::Read(stages.h, width),
        List::Read(stages.starts, width),
        List::Read(stages.table.as_flattened(), 0),
        List::Write(phase.q, width),
        List::Write(phase.p, width),
        List::Write(carry_q, width),
        List::Write(carry_p, width),
        List::Write(dq, width),
        List::Write(dp, width),
    ];
    // Several vectors hide each other's waits, until their states no longer fit the registers.
    let vectors = match variant.rows.iter().sum() {
        0..=4 => 4,
        _ if named.has_long_chains => 4,
        5..=12 => 2,
        _ => 1,
    };
    let parameters = stages.parameters.len() / width;
    code.run(vectors, stages.count, &mut lists, stages.repeats, || {
        trace(program, named, variant, parameters)
    });
}

fn trace(program: &Program, named: &Named, variant: Variant, parameters: usize) {
    let row = if variant.is_uniform {
        Extent::Shared
    } else {
        Extent::Lanes
    };
    let parameters = Vec::from_iter((0..parameters).map(|index| load(PARAMETERS, row(index))));
    let h = load(H, row(0));
    let start = if program.is_driven {
        load(STARTS, row(0))
    } else {
        h
    };
    let places = Vec::from_iter(
        (0..6).flat_map(|list| (0..variant.rows[list]).map(move |row| (PHASE + list, row))),
    );
    let state = places
        .iter()
        .map(|&(list, row)| load(list, Extent::Lanes(row)))
        .collect();
    let state = each_stage(TABLE, state, |state, [kicks, b, elapsed, a]| {
        let moved = |kick: bool| {
            let mut rest = state.iter().copied();
            let lists = variant.rows.map(|rows| rest.by_ref().take(rows).collect());
            let mut motion = Motion {
                program,
                named,
                parameters: &parameters,
                lists,
            };
            let has_carries = variant.rows[2] > 0;
            let mut impulses = None;
            if kick {
                let looks_ahead = !has_carries && program.environment != Environment::Damped;
                impulses = motion.kick(
                    b * h,
                    elapsed.fma(h, start),
                    variant.is_for_latency,
                    looks_ahead,
                );
            }
            if !(kick && has_carries) {
                motion.drift(a * h, impulses);
            }
            motion.lists.concat()
        };
        branch(kicks, [&|| moved(true), &|| moved(false)])
    });
    for (&(list, row), number) in places.iter().zip(state) {
        store(list, row, number);
    }
}

struct Motion<'a> {
    program: &'a Program,
    named: &'a Named,
    /// The constants, the frictions if it is damped, and the inverse masses.
    parameters: &'a [Symbol],
    lists: [Vec<Symbol>; 6],
}

impl Motion<'_> {
    /// With `is_for_latency` and `looks_ahead` it returns the impulses, and leaves it to the drift to add them.
    fn kick(
        &mut self,
        duration: Symbol,
        time: Symbol,
        is_for_latency: bool,
        looks_ahead: bool,
    ) -> Option<Vec<Symbol>> {
        let [q, p, _, carries, dq, dp] = &mut self.lists;
        let frame = Frame {
            duration,
            ..Frame::new(self.parameters, time, q)
        };
        let drive = &frame.run(&self.program.drive);
        let scaled = &frame.run(&self.named.scaled);
        let frame = Frame {
            drive,
            scaled,
            ..frame
        };
        for (dq, dp) in dq.chunks(q.len()).zip(dp.chunks_mut(q.len())) {
            let after = Frame { dq, p: dp, ..frame }.run(&self.named.tangent_kick);
            dp.copy_from_slice(&after);
        }
        if is_for_latency {
            let impulses = frame.run(&self.named.impulse);
            if looks_ahead {
                return Some(impulses);
            }
            for (index, impulse) in impulses.into_iter().enumerate() {
                match carries.get_mut(index) {
                    Some(carry) => add_compensated(&mut p[index], carry, impulse),
                    None => p[index] = p[index] + impulse,
                }
            }
        } else if carries.is_empty() {
            *p = kicked(self.named, Frame { p, ..frame });
        } else {
            // The carry goes in where the momentum would, which saves Kahan's first addition.
            *carries = kicked(
                self.named,
                Frame {
                    p: carries,
                    ..frame
                },
            );
            for (p, carry) in p.iter_mut().zip(carries) {
                let total = *p + *carry;
                *carry = *carry - (total - *p);
                *p = total;
            }
        }
        None
    }

    fn drift(&mut self, duration: Symbol, impulses: Option<Vec<Symbol>>) {
        let [q, p, carry_q, carry_p, dq, dp] = &mut self.lists;
        let len = q.len();
        let (others, inverse_masses) = self.parameters.split_at(self.parameters.len() - len);
        for index in 0..len {
            let is_damped = self.program.environment == Environment::Damped;
            let damping =
                is_damped.then(|| Damping::new(others[others.len() - len + index], duration));
            let free = inverse_masses[index] * duration;
            let factor = damping.map_or(free, |damping| free * damping.share);
            let drift = |q: &mut Symbol, p: &mut Symbol| {
                *q = factor.fma(*p, *q);
                *p = damping.map_or(*p, |damping| damping.slowed(*p));
            };
            if carry_q.is_empty() {
                drift(&mut q[index], &mut p[index]);
            } else {
                add_compensated(&mut q[index], &mut carry_q[index], factor * p[index]);
                if let Some(damping) = damping {
                    let increment = damping.loss * p[index];
                    add_compensated(&mut p[index], &mut carry_p[index], increment);
                }
            }
            if let Some(impulses) = &impulses {
                q[index] = factor.fma(impulses[index], q[index]);
                p[index] = p[index] + impulses[index];
            }
            for at in (index..dq.len()).step_by(len) {
                drift(&mut dq[at], &mut dp[at]);
            }
        }
    }
}
