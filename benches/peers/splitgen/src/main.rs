//! splitgen, and the plain Rust loop. An argument names the instruction set to use.

#[path = "../../../common/mod.rs"]
mod common;
mod galaxies;
mod large;
mod open;
mod peak;
#[path = "../../protocol.rs"]
mod protocol;
mod small;
mod watching;

use common::Table;
use splitgen::InstructionSet;

fn main() {
    let wanted = std::env::args().nth(1);
    if let Some(set) = InstructionSet::available().find(|set| Some(set.to_string()) == wanted) {
        set.select().expect("the set is available");
    }
    protocol::serve(
        |request| match (request.job.as_str(), request.problem.as_str()) {
            ("coefficients", _) => {
                let table = Table::new(&request.method);
                let last = table.last_drift.map(|a| (a, 0.0));
                table
                    .stages
                    .into_iter()
                    .chain(last)
                    .flat_map(<[f64; 2]>::from)
                    .collect()
            }
            ("peak", _) => peak::fma_peak(request.steps),
            (_, "watching") => watching::answer(request),
            (_, "halo" | "barred") => galaxies::answer(request),
            (_, "fput") => large::fput(request),
            (_, "sine_gordon" | "toda") => large::smooth_chain(request),
            (_, "cube" | "periodic_cube") => large::cube(request),
            (_, "end_baths" | "warm_chain") => open::chain(request),
            (_, "gas") => open::gas(request),
            (_, "dense") => large::dense(request),
            (_, "schrodinger") => large::schrodinger(request),
            _ => small::answer(request),
        },
    );
}
