use splitgen::prelude::*;

#[derive(PolyPotential)]
#[potential(vars(x), v = "x^3", damping = 1)]
struct Well;
splitgen!(method = "CA12");

fn main() {
    let _ = Integrator::new(CA12, Well, [1.0], [0.0], 0.1);
}
