use splitgen::prelude::*;

#[derive(PolyPotential)]
#[potential(vars(x), v = "x^3", bath(friction = 1, temperature = "-1"))]
struct Well;

fn main() {}
