//! Saving a run, and resuming it with the same bits.

mod format;

use std::path::Path;
use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, fs};

use self::format::{Body, StoredPoint, Words};
use super::Integrator;
use super::orbit::Point;
use crate::Error;
use crate::method::Method;
use crate::output::AtomicFile;
use crate::scalar::{DoubleDouble, Real};
use crate::sequence::{Flows, Span, Weight};
use crate::state::State;
use crate::system::System;

/// Refining a table moves its coefficients by less than this, and leaves it the same method.
const SAME_COEFFICIENT: f64 = 1e-11;

impl<M: Method, S: System<T>, Q: State<Real = T>, T: Real> Integrator<M, S, Q> {
    /// Writes a checkpoint. An earlier file at `path` is replaced only once the new one is whole.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let orbit = &self.orbit;
        let body = Body {
            method: M::NAME.to_string(),
            flows: flows::<M>(),
            scalar: T::TYPE_NAME.to_string(),
            formula: S::FORMULA[0],
            parameters: self.parameter_checksum(),
            origin: words(&[orbit.grid.origin]),
            h: words(&[orbit.grid.h]),
            steps: orbit.steps,
            overhang: words(&[orbit.overhang]),
            time: words(&[orbit.time]),
            shown: stored(&orbit.shown),
            open: stored(&orbit.open),
        };
        let mut file = AtomicFile::create(path.as_ref())?;
        file.write_with(|file| body.write(file))?;
        file.commit()
    }

    /// Takes the state, time and step size from a checkpoint, and goes on exactly as the saved run would.
    ///
    /// Build the integrator as the saved one was built, then call this:
    ///
    /// ```
    /// # use splitgen::prelude::*;
    /// # splitgen!(method = "NB6");
    /// # let pendulum = force_fn(|[x]: [f64; 1]| [-x.sin()]);
    /// # let path = std::env::temp_dir().join(format!("pendulum-{}.checkpoint", std::process::id()));
    /// let mut run = Integrator::new(NB6, pendulum, [1.0], [0.0], 0.1)?;
    /// if path.exists() {
    ///     run.restore(&path)?;
    /// }
    /// run.advance(1000)?;
    /// run.save(&path)?;
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), splitgen::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file is unreadable or damaged, or was written with another method, scalar, size, kind of
    /// summation, derived formula or parameter values. The run is then unchanged.
    pub fn restore(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let bytes = fs::read(path).map_err(|cause| Error::io(path, &cause))?;
        let restored = Body::parse(&bytes).and_then(|body| self.restore_from(&body));
        restored.map_err(|reason| Error::Checkpoint {
            path: path.into(),
            reason,
        })
    }

    fn restore_from(&mut self, body: &Body) -> Result<(), String> {
        self.check_same_run(body)?;
        let mut orbit = self.orbit.clone();
        fill_point(&mut orbit.shown, &body.shown)?;
        fill_point(&mut orbit.open, &body.open)?;
        for (number, words) in [
            (&mut orbit.grid.origin, &body.origin),
            (&mut orbit.grid.h, &body.h),
            (&mut orbit.overhang, &body.overhang),
            (&mut orbit.time, &body.time),
        ] {
            fill(core::slice::from_mut(number), words)?;
        }
        Error::check_step(orbit.grid.h).map_err(|error| error.to_string())?;
        orbit.steps = body.steps;
        self.orbit = orbit;
        Ok(())
    }

    fn check_same_run(&self, body: &Body) -> Result<(), String> {
        let ours = flows::<M>();
        let same = |(a, b): (&(char, f64), &(char, f64))| {
            a.0 == b.0 && (a.1 - b.1).abs() < SAME_COEFFICIENT
        };
        let mismatch = if body.method != M::NAME {
            format!("the method {}, not {}", body.method, M::NAME)
        } else if ours.len() != body.flows.len() || !ours.iter().zip(&body.flows).all(same) {
            format!("another method named {}, with other coefficients", M::NAME)
        } else if body.scalar != T::TYPE_NAME {
            format!("the scalar {}, not {}", body.scalar, T::TYPE_NAME)
        } else if body.formula != S::FORMULA[0] {
            "another potential, or other masses or ends".to_string()
        } else if body.parameters != self.parameter_checksum() {
            "other values of the system's parameters (change them after restoring, with `set_system`)".to_string()
        } else {
            return Ok(());
        };
        Err(format!(
            "the checkpoint was written with {mismatch}; build the integrator as that run did"
        ))
    }

    fn parameter_checksum(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        self.system().visit_parameters(&mut |parameter| {
            for word in &T::rounded(parameter).into().parts()[..words_per_number::<T>()] {
                hasher.update(&word.to_le_bytes());
            }
        });
        hasher.finalize()
    }
}

/// The flows of one step, read by playing it.
fn flows<M: Method>() -> Vec<(char, f64)> {
    struct Recorder(Vec<(char, f64)>);
    impl Flows for Recorder {
        fn drift(&mut self, a: Weight) {
            self.0.push(('A', a.duration(1.0)));
        }
        fn kick(&mut self, b: Weight) {
            self.0.push(('B', b.duration(1.0)));
        }
    }
    let mut recorder = Recorder(Vec::new());
    Span::whole(0.0, 1.0, 1).play::<M, _>(&mut recorder);
    recorder.0
}

fn words_per_number<T: Real>() -> usize {
    size_of::<T>().div_ceil(size_of::<f64>())
}

fn words<T: Real>(numbers: &[T]) -> Words {
    let split = |&number: &T| {
        number
            .into()
            .parts()
            .into_iter()
            .take(words_per_number::<T>())
    };
    numbers.iter().flat_map(split).collect()
}

fn fill<T: Real>(numbers: &mut [T], words: &[f64]) -> Result<(), String> {
    let each = words_per_number::<T>();
    if words.len() != numbers.len() * each {
        let (stored, ours) = (words.len() / each, numbers.len());
        return Err(format!(
            "the checkpoint has {stored} coordinates and this run has {ours}; they must agree"
        ));
    }
    for (number, words) in numbers.iter_mut().zip(words.chunks_exact(each)) {
        *number = T::rounded(DoubleDouble::from_parts(
            words[0],
            words.get(1).copied().unwrap_or(0.0),
        ));
    }
    Ok(())
}

fn stored<Q: State>(point: &Point<Q>) -> StoredPoint {
    let carries = point
        .compensation
        .as_ref()
        .map(|[q, p, _]| [words(q.as_ref()), words(p.as_ref())]);
    StoredPoint {
        q: words(point.q.as_ref()),
        p: words(point.p.as_ref()),
        carries,
    }
}

fn fill_point<Q: State>(point: &mut Point<Q>, stored: &StoredPoint) -> Result<(), String> {
    fill(point.q.as_mut(), &stored.q)?;
    fill(point.p.as_mut(), &stored.p)?;
    match (&mut point.compensation, &stored.carries) {
        (None, None) => Ok(()),
        (Some([q, p, _]), Some([stored_q, stored_p])) => {
            fill(q.as_mut(), stored_q).and(fill(p.as_mut(), stored_p))
        }
        (None, Some(_)) => {
            Err("the checkpoint is of a compensated run; call `compensated()` first".to_string())
        }
        (Some(_), None) => Err(
            "the checkpoint is not of a compensated run; call `compensated()` afterwards"
                .to_string(),
        ),
    }
}
