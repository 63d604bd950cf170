//! Prints straight-line code as LLVM text, and calls what llvmlite makes of it.
//!
//! The text holds only instructions, numbered values and the bits of numbers. No name from a formula reaches it.

mod code;
mod symbol;
mod text;

use std::sync::OnceLock;

use splitgen::InstructionSet;

pub use self::code::{Code, List};
pub use self::symbol::Symbol;
pub use self::text::{Extent, branch, each_stage, load, print, store};

/// The numbers in one of the processor's vectors.
fn vector_lanes() -> usize {
    match InstructionSet::current() {
        InstructionSet::Avx512 => 8,
        InstructionSet::Avx2 => 4,
        _ => 2,
    }
}

/// One function for several vectors at once, for one vector, and for one lane. Each is compiled when it is first needed.
#[derive(Default)]
pub struct Widths([OnceLock<Code>; 3]);

impl Widths {
    /// Runs it on the first `count` lanes of the `lists`. `body` is traced to print it.
    pub fn run(
        &self,
        vectors: usize,
        count: usize,
        lists: &mut [List],
        repeats: u64,
        body: impl Fn(),
    ) {
        let vector = vector_lanes();
        let mut first = 0;
        for (code, lanes) in self.0.iter().zip([vectors * vector, vector, 1]) {
            let last = count - (count - first) % lanes;
            if last > first {
                code.get_or_init(|| Code::new(print(lanes, &body))).call(
                    lists,
                    first..last,
                    repeats,
                );
            }
            first = last;
        }
    }
}
