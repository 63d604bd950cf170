use splitgen::prelude::*;

#[derive(Potential)]
#[potential(vars(x), v = "sech(x)^2")]
struct Well;

fn main() {}
