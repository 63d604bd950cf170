//! A program as the library's row kernel. Stages and the potential are compiled. What only explains a failure is interpreted.

use std::sync::{Arc, Mutex, PoisonError};

use splitgen::__private::rows::{RowKernel, Rows, Stages};
use splitgen::__private::run_time::{Witness, check_impulses, is_in_doubt};
use splitgen::__private::{Environment, Number};
use splitgen::Error;
use splitgen_formula::{Function, Named, Program};

use crate::evaluate::Frame;
use crate::llvm::{Extent, List, Symbol, Widths, load, store};
use crate::stages::{self, Variant};

pub struct Compiled {
    pub program: Program,
    pub named: Named,
    stages: Mutex<Vec<(Variant, Arc<Widths>)>>,
    potential: Widths,
}

/// A function's description, kept once for the whole process.
fn describe(function: Function) -> &'static str {
    static KNOWN: Mutex<std::collections::BTreeMap<Function, &str>> =
        Mutex::new(std::collections::BTreeMap::new());
    KNOWN
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .entry(function)
        .or_insert_with(|| function.description().leak())
}

impl Compiled {
    pub fn new(program: Program, named: Named) -> Self {
        Self {
            program,
            named,
            stages: Mutex::default(),
            potential: Widths::default(),
        }
    }

    fn impulses<V: Number<Element = f64>>(
        &self,
        constants: &[V],
        [time, duration]: [V; 2],
        q: &[V],
    ) -> Vec<V> {
        Frame {
            duration,
            ..Frame::new(constants, time, q)
        }
        .run_driven(&self.program.drive, &self.named.impulse)
    }

    /// Replaces each lane of `p` by what `routine` makes of it.
    fn interpret(
        &self,
        rows: Rows<f64>,
        dq: &[f64],
        p: &mut [f64],
        routine: impl Fn(Frame<f64>) -> Vec<f64>,
    ) {
        for lane in 0..rows.count {
            let own =
                |list: &[f64]| Vec::from_iter(list.iter().skip(lane).step_by(rows.width).copied());
            let [constants, q, own_dq, own_p] = [rows.constants, rows.q, dq, p].map(own);
            let frame = Frame {
                duration: rows.durations[lane],
                dq: &own_dq,
                p: &own_p,
                ..Frame::new(&constants, rows.times[lane], &q)
            };
            let drive = &frame.run(&self.program.drive);
            let scaled = &frame.run(&self.named.scaled);
            for (row, result) in routine(Frame {
                drive,
                scaled,
                ..frame
            })
            .into_iter()
            .enumerate()
            {
                p[row * rows.width + lane] = result;
            }
        }
    }
}

impl RowKernel<f64> for Compiled {
    fn is_driven(&self) -> bool {
        self.program.is_driven
    }

    fn environment(&self) -> Environment {
        match self.program.environment {
            splitgen_formula::Environment::Closed => Environment::Closed,
            splitgen_formula::Environment::Damped => Environment::Damped,
            splitgen_formula::Environment::Baths => Environment::Baths,
        }
    }

    fn rates(&self) -> &[usize] {
        &self.program.rates
    }

    fn check_range(
        &self,
        parameters: &[f64],
        [q, p]: [&[f64]; 2],
        t: f64,
        h: f64,
    ) -> Result<(), Error> {
        if !is_in_doubt([parameters, q, p, &[h]].into_iter().flatten()) {
            return Ok(());
        }
        let wide = |list: &[f64]| Vec::from_iter(list.iter().copied().map(Witness::of));
        let inverse_masses = &parameters[parameters.len() - q.len()..];
        // A start at the origin shows nothing of the scale of the motion, and its first drift does.
        let drifted = Vec::from_iter((0..q.len()).map(|i| q[i] + h * inverse_masses[i] * p[i]));
        [q, &drifted].into_iter().try_for_each(|q| {
            let truth = self.impulses(&wide(parameters), [t, h].map(Witness::of), &wide(q));
            check_impulses(&self.impulses(parameters, [t, h], q), &truth, p)
        })
    }

    fn has_stages(&self) -> bool {
        true
    }

    fn play(&self, stages: Stages<'_, f64>) {
        if stages.table.is_empty() {
            return;
        }
        let variant = Variant::of(&stages);
        let code = {
            let mut known = self.stages.lock().unwrap_or_else(PoisonError::into_inner);
            let place = known
                .iter()
                .position(|entry| entry.0 == variant)
                .unwrap_or_else(|| {
                    known.push((variant, Arc::default()));
                    known.len() - 1
                });
            known[place].1.clone()
        };
        stages::play(&self.program, &self.named, &code, stages);
    }

    fn impulse(&self, rows: Rows<'_, f64>, impulse: &mut [f64]) {
        self.interpret(rows, &[], impulse, |frame| frame.run(&self.named.impulse));
    }

    fn kick(&self, rows: Rows<'_, f64>, p: &mut [f64]) {
        self.interpret(rows, &[], p, |frame| stages::kicked(&self.named, frame));
    }

    fn tangent_kick(&self, rows: Rows<'_, f64>, dq: &[f64], dp: &mut [f64]) {
        self.interpret(rows, dq, dp, |frame| frame.run(&self.named.tangent_kick));
    }

    fn potential(&self, rows: Rows<'_, f64>, parts: &mut [f64]) {
        let mut lists = [
            List::Read(rows.constants, rows.width),
            List::Read(rows.q, rows.width),
            List::Write(parts, rows.width),
        ];
        self.potential.run(1, rows.count, &mut lists, 1, || {
            let all = |list, len: usize| {
                Vec::from_iter((0..len).map(|row| load(list, Extent::Lanes(row))))
            };
            let constants = all(0, self.program.constants.outputs.len());
            let q = all(1, self.program.inverse_masses.outputs.len());
            // The drivers ask only for a potential that does not depend on time.
            let parts = Frame::new(&constants, Symbol::Constant(0.0), &q)
                .run_driven(&self.program.drive, &self.program.energy);
            parts
                .into_iter()
                .enumerate()
                .for_each(|(row, part)| store(2, row, part));
        });
    }

    fn undefined(&self, constants: &[f64], time: f64, q: &[f64]) -> Option<&'static str> {
        let margins =
            Frame::new(constants, time, q).run_driven(&self.program.drive, &self.program.margins);
        let fault = margins.iter().position(|&margin| margin <= 0.0)?;
        Some(describe(self.program.restricted[fault]))
    }
}
