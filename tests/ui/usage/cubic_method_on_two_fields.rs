use splitgen::prelude::*;

#[derive(PolyPotential)]
#[potential(vars(a, b), sites(i), boundary = periodic, v = "a[i]^2*b[i+1]^2")]
struct Ladder;
splitgen!(method = "CA12");

fn main() {
    let _ = LatticeEnsemble::new(CA12, 0.1_f64, 9).map(|ensemble| ensemble.run(&Ladder, []).count());
}
