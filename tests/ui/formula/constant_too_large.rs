use splitgen::prelude::*;

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "1e300^100*x")]
struct Well;

fn main() {
    Well.energy(&[0.0; 2], &[0.0; 2]);
    Well.force(&[0.0; 2]);
}
