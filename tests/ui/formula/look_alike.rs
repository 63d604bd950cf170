#![allow(confusable_idents, mixed_script_confusables, uncommon_codepoints)]

use splitgen::prelude::*;

#[derive(PolyPotential)]
#[potential(vars(φ), v = "ϕ^4")]
struct Well;

fn main() {}
