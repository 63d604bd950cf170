use splitgen::prelude::*;

#[derive(Potential)]
#[potential(vars(x), v = "sin^2(x)")]
struct Well;

fn main() {}
