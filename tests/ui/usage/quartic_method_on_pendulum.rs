use splitgen::prelude::*;

splitgen!(method = "QB21");

#[derive(Potential)]
#[potential(vars(x), v = "x^4 - cos(x)")]
struct Well;

fn main() {
    QB21::steps(&Well, &mut [1.0], &mut [0.0], 0.1, 10);
}
