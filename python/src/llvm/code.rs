//! The calls into compiled code, which are the package's only `unsafe`.
#![allow(unsafe_code)]

use std::ops::Range;

use pyo3::prelude::*;

use super::text::{Extent, Printed};

const MOST_LISTS: usize = 12;

/// Rows of numbers that begin so far apart.
pub enum List<'a> {
    Read(&'a [f64], usize),
    Write(&'a mut [f64], usize),
}

/// A list, as the printed code takes it.
#[repr(C)]
#[derive(Clone, Copy)]
struct Argument {
    start: *const f64,
    len: usize,
    stride: usize,
}

type Entry = unsafe extern "C" fn(*const Argument, usize, usize, u64);

pub struct Code {
    entry: Entry,
    lanes: usize,
    uses: Vec<(usize, Extent, bool)>,
    /// Owns the memory that `entry` points into.
    _engine: Py<PyAny>,
}

impl Code {
    /// The caller must not hold the GIL.
    pub fn new(Printed { text, lanes, uses }: Printed) -> Self {
        let compile = || {
            Python::attach(|py| {
                let compiled = py
                    .import("splitgen._jit")?
                    .call_method1("compile_text", (text,))?;
                compiled.extract::<(std::num::NonZeroUsize, Py<PyAny>)>()
            })
        };
        // Python raises KeyboardInterrupt only on its main thread, and a kernel could not pass it on.
        let compiled = std::thread::scope(|scope| scope.spawn(compile).join());
        let (address, engine) = compiled
            .expect("the compiler's thread ends")
            .expect("llvmlite compiles the printed text");
        Self {
            // SAFETY: `print` defines its function with this signature, and this is that function's address.
            entry: unsafe { std::mem::transmute::<usize, Entry>(address.get()) },
            lanes,
            uses,
            _engine: engine,
        }
    }

    pub fn call(&self, lists: &mut [List], lanes: Range<usize>, repeats: u64) {
        assert!(!lanes.is_empty() && lanes.len().is_multiple_of(self.lanes) && repeats > 0);
        let mut arguments = [Argument {
            start: std::ptr::null(),
            len: 0,
            stride: 0,
        }; MOST_LISTS];
        for (argument, list) in arguments.iter_mut().zip(&mut *lists) {
            let (start, len, stride) = match list {
                List::Read(list, stride) => (list.as_ptr(), list.len(), *stride),
                List::Write(list, stride) => (list.as_mut_ptr().cast_const(), list.len(), *stride),
            };
            *argument = Argument { start, len, stride };
        }
        for &(list, extent, is_written) in &self.uses {
            let Argument { len, stride, .. } = arguments[list];
            let fits = match extent {
                Extent::Lanes(row) => row.saturating_mul(stride).saturating_add(lanes.end) <= len,
                Extent::Shared(row) => row.saturating_mul(stride) < len,
                Extent::Table => len > 0 && len.is_multiple_of(4),
            };
            assert!(fits && (!is_written || matches!(lists[list], List::Write(..))));
        }
        // SAFETY: the printer has noted the last row of every load and store in `uses`. Each lies within its list, and
        // the lists that are written are borrowed exclusively. `_engine` keeps the code alive.
        unsafe { (self.entry)(arguments.as_ptr(), lanes.start, lanes.end, repeats) }
    }
}
