use splitgen::prelude::*;

splitgen!(method = "CA12");

// The quartic terms cancel, except at the last site, where the first is dropped.
#[derive(PolyPotential)]
#[potential(vars(u), sites(i), boundary = free, v = "(u[i]^2 + u[i+1])^2 - u[i]^4")]
struct Chain;

fn main() {
    CA12::steps(&Chain, &mut [1.0], &mut [0.0], 0.1, 1);
}
