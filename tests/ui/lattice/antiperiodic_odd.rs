use splitgen::PolyPotential;

#[derive(PolyPotential)]
#[potential(vars(u), sites(i), boundary = antiperiodic, v = "u[i]*u[i+1] + u[i]^3")]
struct Chain;

fn main() {}
