use splitgen::PolyPotential;

#[derive(PolyPotential)]
#[potential(vars(a, b, c), sites(i), boundary = fixed(1, 2), v = "a[i]*b[i]*c[i]")]
struct Chain;

fn main() {}
