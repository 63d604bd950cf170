use splitgen::prelude::*;

#[derive(Potential)]
#[potential(vars(x), define(a = "r^2", r = "sqrt(x)"), v = "a")]
struct Well;

fn main() {}
