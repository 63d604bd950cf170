use splitgen::prelude::*;

#[derive(Potential)]
#[potential(vars(x), v = "1 - cos x")]
struct Well;

fn main() {}
