use splitgen::prelude::*;

#[derive(PolyPotential)]
#[potential(vars(x), v = "x^3")]
struct Well;
splitgen!(method = "CA12");

fn main() {
    let wave = splitgen::Schrodinger::new(&Well, [(0.0..1.0, 1)]).unwrap();
    CA12::step(&wave.nonlinear(1.0), &mut [1.0], &mut [0.0], 0.1);
}
