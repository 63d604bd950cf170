use splitgen::prelude::*;

#[derive(PolyPotential)]
#[potential(vars(x), v = "x^3", damping = "x^2")]
struct Well;

fn main() {}
