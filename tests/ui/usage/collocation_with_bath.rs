use splitgen::prelude::*;

#[derive(PolyPotential)]
#[potential(vars(x), v = "x^3", bath(friction = 1, temperature = 1))]
struct Well;
splitgen!(method = "Gauss16");

fn main() {
    let _ = Integrator::new(Gauss16, Well, [1.0], [0.0], 0.1);
}
