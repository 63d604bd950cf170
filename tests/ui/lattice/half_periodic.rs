use splitgen::PolyPotential;

#[derive(PolyPotential)]
#[potential(vars(u), sites(i), boundary = fixed..periodic, v = "u[i]^2")]
struct Chain;

fn main() {}
