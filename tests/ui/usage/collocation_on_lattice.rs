use splitgen::prelude::*;

splitgen!(method = "Gauss16");

#[derive(Potential)]
#[potential(vars(u), sites(i), boundary = fixed, v = "(u[i+1] - u[i])^4")]
struct Chain;

fn main() {
    let _ = Integrator::new(Gauss16, Chain, vec![0.0; 8], vec![0.0; 8], 0.1);
}
