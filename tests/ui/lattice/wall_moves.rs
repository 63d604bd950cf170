use splitgen::PolyPotential;

#[derive(PolyPotential)]
#[potential(vars(u), sites(i), time = t, boundary = fixed(t), v = "u[i]^2")]
struct Chain;

fn main() {}
